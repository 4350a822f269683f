/* From the text of one pattern to open branches of a tree, one for each of its alternatives. */
#ifndef WH_QUERY_GREP_SYNTAX_PARSE_H
#define WH_QUERY_GREP_SYNTAX_PARSE_H

#include "query/grep/syntax/tree.h"

#include <string.h>

typedef struct grep_source {
    const uint8_t *text;
    size_t len;
    size_t at; /* after a failure, where the fault was found; the message is then only its cause */
} grep_source;

static inline bool grep_sees(const grep_source *source, const char *expected)
{
    const size_t len = strlen(expected);
    return len <= source->len - source->at && memcmp(source->text + source->at, expected, len) == 0;
}

static inline bool grep_takes(grep_source *source, const char *expected)
{
    if (!grep_sees(source, expected)) return false;
    source->at += strlen(expected);
    return true;
}

static inline int32_t grep_take_char(grep_source *source)
{
    return wh_decode_char(source->text, source->len, &source->at);
}

/* Reads digits, if there are any. A number too large to be a count stops growing. */
static inline bool grep_take_count(grep_source *source, uint32_t *count)
{
    const size_t start = source->at;
    uint32_t value = 0;
    for (; source->at < source->len; source->at++) {
        const uint32_t digit = source->text[source->at] - (uint32_t)'0';
        if (digit > 9) break;
        value = WH_MIN(value * 10 + digit, 1U << 20);
    }
    if (source->at > start) *count = value;
    return source->at > start;
}

wh_status wh_grep_parse_fixed(grep_tree *tree, grep_source *source);

/* A basic or extended regular expression, with GNU's extensions. */
wh_status wh_grep_parse_posix(grep_tree *tree, grep_source *source, bool extended,
                              bool *has_backref);

/* Pushes the set of a bracket expression whose "[" has been read. */
wh_status wh_grep_parse_bracket(grep_tree *tree, grep_source *source);

/* An *outline* of a pattern that PCRE2 has accepted: it matches every line that the pattern does,
 * and maybe more. WH_DONE means that the pattern uses something that is not understood here. */
wh_status wh_grep_outline_perl(grep_tree *tree, grep_source *source, bool stands_alone);

/* Whether a part of such a pattern might turn on caseless matching. */
bool wh_grep_perl_may_ignore_case(const grep_source *source);

#endif
