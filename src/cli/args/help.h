/* The help, laid out from the tables of commands and options. */
#ifndef WH_CLI_ARGS_HELP_H
#define WH_CLI_ARGS_HELP_H

#include "cli/args/options.h"
#include "cli/base/output.h"
#include "cli/base/units.h"

typedef struct cli_program {
    cli_command whole;                  /* described as its commands are */
    const cli_command *const *commands; /* in the order of the help, and ended by NULL */
} cli_program;

void show_program_help(output *out, const cli_program *program);
void show_command_help(const cli_command *command);

/* "-o, --output=ARCHIVE", "--kwic[=N]" or "-NUM". */
short_text option_spelling(const cli_option *option);

#endif
