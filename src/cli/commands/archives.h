/* What the commands that use an archive share. */
#ifndef WH_CLI_COMMANDS_ARCHIVES_H
#define WH_CLI_COMMANDS_ARCHIVES_H

#include "cli/args/options.h"
#include "wordhuff.h"

extern const cli_option wait_options[];   /* --wait */
extern const cli_option filter_options[]; /* --include and --exclude */

/* Makes ? and [...] in a glob stand for a character, not a byte, whatever the user's locale. That
 * takes time, so it is done only when a glob is given. */
void use_utf8_globs(void);

uint32_t chosen_wait_ms(void);
wh_name_filter chosen_filter(void);

/* Whether an argument names a .whf file that exists, and so is hardly meant as a query. */
bool looks_like_archive(const char *argument);

/* Both with the chosen threads and wait. */
wh_open_options chosen_open_options(void);
wh_status open_archive(const char *path, wh_archive **out);

/* Opens the first operand, calls `use` with the others, and returns the exit status. */
int with_archive(string_list operands, wh_status (*use)(wh_archive *archive, string_list rest));

#endif
