/* Running an automaton over text. */
#ifndef WH_QUERY_GREP_AUTOMATON_SCAN_H
#define WH_QUERY_GREP_AUTOMATON_SCAN_H

#include "query/grep/automaton/dfa.h"
#include "query/query.h"

#include <string.h>

/* The line around `at`, up to its LF. `lines` is a stretch of whole lines that holds `at`. */
static inline wh_match grep_line_at(const uint8_t *text, wh_range lines, size_t at)
{
    const uint8_t *before = memrchr(text + lines.start, '\n', at - lines.start);
    const uint8_t *after = memchr(text + at, '\n', lines.end - at);
    return (wh_match){before ? (size_t)(before + 1 - text) : lines.start, (size_t)(after - text),
                      0};
}

/* Each look-up in the table must wait for the last, so several lanes of text go side by side. */
#define GREP_LANES 4

/* For one thread. Starts as all zeros but for `dfa.program`. */
typedef struct grep_scanner {
    grep_dfa dfa;
    wh_match_list found[GREP_LANES];
    grep_numbers dead_ends;
    uint64_t bytes_offered; /* to grep_scanner_suits() */
} grep_scanner;

/* Filling an automaton's memory costs about as much as backtracking over a few MB. So after each
 * time, it should rest until the text so far makes that cost small. */
static inline bool grep_scanner_suits(grep_scanner *scanner, wh_range lines)
{
    scanner->bytes_offered += lines.end - lines.start;
    return scanner->bytes_offered >= (uint64_t)scanner->dfa.restarts << 25;
}

void wh_grep_scanner_free(grep_scanner *scanner);

/* Appends in order those of the whole `lines` that hold a match. WH_SLACK bytes must follow. */
wh_status wh_grep_scan_lines(grep_scanner *scanner, const uint8_t *text, wh_range lines,
                             wh_match_list *out);

/* Finds the leftmost and then longest match that is not empty and starts at or after `from`. The
 * line's LF is at `len`. With no such match `*where` is empty. Calls on one line must start with
 * `from` at 0, and move only forwards. */
wh_status wh_grep_scan_longest(grep_scanner *scanner, const uint8_t *line, size_t len, size_t from,
                               wh_range *where);

#endif
