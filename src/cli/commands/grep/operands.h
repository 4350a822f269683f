/* From grep's operands to files: standard input, devices, and the walk through folders. */
#ifndef WH_CLI_COMMANDS_GREP_OPERANDS_H
#define WH_CLI_COMMANDS_GREP_OPERANDS_H

#include "cli/commands/searching.h"

extern const cli_option grep_operand_options[];

/* Whether -r or its like was given, so that no operand means the current folder. */
bool grep_was_told_to_recurse(void);

/* Returns the exit status. */
int grep_operands(search_run run, string_list operands);

#endif
