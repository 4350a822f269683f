/* What the commands that make or change an archive share. */
#ifndef WH_CLI_COMMANDS_WRITING_H
#define WH_CLI_COMMANDS_WRITING_H

#include "cli/args/options.h"
#include "wordhuff.h"

extern const cli_option coding_options[]; /* the level, --memory, --locale and the tuning */
extern const cli_option parity_options[]; /* --parity */

/* The chosen options, with a progress bar for `activity`. Also starts the clock of the summary. */
wh_pack_options start_writing(const char *activity);

/* "-" is standard input. The second refuses more than one, and returns the exit status. */
size_t count_dashes(string_list paths);
int check_one_dash(size_t dashes);

/* "-" names standard output in other programs, but an archive has to be a file. */
bool check_output_path(const char *path);

/* The closing line: the archive, what `change` says, then its sizes and ratio, and the time. */
void show_summary(const char *path, const char *change, const wh_write_summary *summary);

void suggest_compacting(const char *path);

#endif
