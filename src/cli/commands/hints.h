/* One line on a terminal, for a slip that would otherwise just find nothing. */
#ifndef WH_CLI_COMMANDS_HINTS_H
#define WH_CLI_COMMANDS_HINTS_H

#include "cli/args/options.h"

/* For a query that found nothing and looks like another tool's syntax. */
void hint_at_query(const char *query);

/* The same for the pattern of `words`. */
void hint_at_word_pattern(const char *pattern);
/* If --include and --exclude leave no document in any of these. */
void hint_at_filter(string_list archives);

#endif
