/* The options that choose and show the fields of JSON records. */
#ifndef WH_CLI_COMMANDS_FIELDS_H
#define WH_CLI_COMMANDS_FIELDS_H

#include "cli/args/options.h"

extern const cli_option field_options[]; /* --field and --no-field-check */

string_list chosen_fields(void);
bool skips_field_check(void);

/* Shows an error unless some archive has each chosen field, and each of `shown`. An archive that
 * cannot be opened is left for the command to report. Returns the exit status. */
int check_fields(string_list archives, string_list shown);

#endif
