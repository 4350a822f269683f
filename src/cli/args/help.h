/* The help, laid out from the tables of commands and options. */
#ifndef WH_CLI_ARGS_HELP_H
#define WH_CLI_ARGS_HELP_H

#include "cli/args/options.h"
#include "cli/base/output.h"
#include "cli/base/units.h"

/* The program as a whole, described as its commands are. */
extern const cli_command program;

void show_overview(output *out);
void show_command_help(const cli_command *command);

/* "-o, --output=ARCHIVE", "--kwic[=N]" or "-NUM". */
short_text option_spelling(const cli_option *option);

/* Removes the first of the parts that `separator` divides, and returns it. */
wh_text take_part(const char **parts, char separator);

#endif
