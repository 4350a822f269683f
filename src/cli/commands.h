/* Every command of the program. */
#ifndef WH_CLI_COMMANDS_H
#define WH_CLI_COMMANDS_H

#include "cli/args/options.h"
#include "cli/base/output.h"

extern const cli_command pack_command;
extern const cli_command add_command;
extern const cli_command remove_command;
extern const cli_command compact_command;
extern const cli_command merge_command;
extern const cli_command unpack_command;
extern const cli_command cat_command;
extern const cli_command list_command;
extern const cli_command info_command;
extern const cli_command verify_command;
extern const cli_command repair_command;
extern const cli_command search_command;
extern const cli_command grep_command;
extern const cli_command words_command;
extern const cli_command ngrams_command;
extern const cli_command collocates_command;
extern const cli_command keywords_command;
extern const cli_command dispersion_command;
extern const cli_command overlap_command;
extern const cli_command compare_command;
extern const cli_command codes_command;
extern const cli_command serve_command;
extern const cli_command help_command;

/* The help of the program as a whole. */
void show_overview(output *out);

/* Shows an error with a suggestion, and returns NULL, if there is none of this name. */
const cli_command *find_command(const char *name);

#endif
