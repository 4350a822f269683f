/* PCRE2 patterns over UTF-8 text in which stray bytes match nothing. */
#ifndef WH_QUERY_REGEX_H
#define WH_QUERY_REGEX_H

#include "text/unicode/unicode.h"

enum {
    WH_REGEX_IGNORE_CASE = 1,
    WH_REGEX_UNICODE_CLASSES = 2, /* \w, \d, \b and [:alpha:] know more than ASCII */
    WH_REGEX_WHOLE = 4            /* a match is all of the text from where the search starts */
};

/* Never changes, so threads can share it. */
typedef struct wh_regex wh_regex;

/* A faulty pattern is WH_ERR_QUERY and one that is too large WH_ERR_LIMIT. The message is then only
 * the cause, for the caller to put in context, and `*error_offset` says where it was found. */
wh_status wh_regex_compile(const uint8_t *pattern, size_t len, uint32_t flags, wh_regex **out,
                           size_t *error_offset);
void wh_regex_free(wh_regex *regex);

/* What one thread needs to run any number of patterns. */
typedef struct wh_regex_scratch wh_regex_scratch;

wh_status wh_regex_scratch_new(wh_regex_scratch **out);
void wh_regex_scratch_free(wh_regex_scratch *scratch);

/* Finds the first match that starts at or after `from`; `where` may be NULL. A search that runs out
 * of its backtracking budget is WH_ERR_LIMIT. */
wh_status wh_regex_find(const wh_regex *regex, wh_regex_scratch *scratch, const uint8_t *text,
                        size_t len, size_t from, bool *found, wh_range *where);

#endif
