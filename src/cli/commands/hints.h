/* One line on a terminal, for a query that found nothing and looks like another tool's syntax. */
#ifndef WH_CLI_COMMANDS_HINTS_H
#define WH_CLI_COMMANDS_HINTS_H

void hint_at_query(const char *query);

/* The same for the pattern of `words`. */
void hint_at_word_pattern(const char *pattern);

#endif
