/* grep's --include, --exclude and --exclude-dir. Unlike the library's filter, they follow grep -r:
 * a pattern sees one component of a name, and the last one that matches decides. */
#ifndef WH_CLI_COMMANDS_GREP_NAMES_H
#define WH_CLI_COMMANDS_GREP_NAMES_H

#include "cli/args/options.h"
#include "wordhuff.h"

extern const cli_option grep_name_options[];

/* Lets through at least the wanted names, so that the library can skip most others. */
wh_name_filter grep_rough_filter(void);

bool grep_wants_name(const char *name);

#endif
