/* A compiled grep query. A line is selected if any of its finders has a match there. */
#ifndef WH_QUERY_GREP_QUERY_H
#define WH_QUERY_GREP_QUERY_H

#include "query/grep/prefilter/clues.h"
#include "query/regex.h"

#define GREP_MAX_BYTE_STRINGS 64

typedef struct grep_query {
    wh_query base;
    grep_chars chars;
    grep_tree tree;
    grep_clue_pool clues;
    grep_extent extent;
    bool inverted, has_null_data;

    /* The finders. A program with no code has no patterns. */
    grep_program regular;   /* an automaton settles these */
    grep_program tentative; /* an automaton finds lines for `perl`, or else for the backtracker */
    wh_regex *perl;
    bool perl_tests_line_end;
    /* Literals found with memmem: very long ones, and those with stray bytes, which may match
     * part of a character. */
    wh_buffer byte_strings[GREP_MAX_BYTE_STRINGS];
    size_t byte_string_count;
} grep_query;

/* For wh_query_methods. */
wh_status wh_grep_matcher_new(const wh_query *query, wh_matcher **out);
void wh_grep_matcher_free(wh_matcher *handle);
wh_status wh_grep_match(wh_matcher *handle, const uint8_t *text, size_t len,
                        const wh_range *anchors, size_t anchor_count, wh_match_list *out);
wh_status wh_grep_mark(wh_matcher *handle, const uint8_t *line, size_t len, wh_match_list *out);

/* Whether one line, given as for `mark`, is selected. */
wh_status wh_grep_selects(wh_matcher *handle, const uint8_t *line, size_t len, bool *selected);

#endif
