/* Runs a grep query on plain text. */
#ifndef WH_TESTS_GREP_RUNNER_H
#define WH_TESTS_GREP_RUNNER_H

#include "query/query.h"
#include "support/harness.h"

typedef struct grep_runner {
    wh_query *query;
    wh_matcher *matcher;
    wh_match_list lines, marks;
    wh_buffer shown;
} grep_runner;

/* Here the last pattern needs no LF, unless it is empty. */
grep_runner grep_start(const char *patterns, uint32_t flags);
void grep_finish(grep_runner *runner);

/* Sets `lines` to those selected in all of `text`. */
wh_status grep_select(grep_runner *runner, const void *text, size_t len);

/* The numbers of the selected lines, or what -o prints, each followed by "|". */
const char *grep_line_numbers(grep_runner *runner, const char *text);
const char *grep_marks(grep_runner *runner, const char *text);

#endif
