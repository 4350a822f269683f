/* The part of the naive search that matches one word of a query. */
#ifndef WH_TESTS_SUPPORT_NAIVE_WORDS_H
#define WH_TESTS_SUPPORT_NAIVE_WORDS_H

#include "support/naive_search.h"

typedef struct naive_unit {
    size_t start, line;
    int32_t first;                    /* its first character */
    bool is_boundary;                 /* it starts at one, and not just at an edge */
    bool starts_word, is_inside_word; /* one of ICU's */
} naive_unit;

/* A text cut at every edge. Ranges here count these units, not bytes. */
typedef struct naive_text {
    const naive_query *query;
    const uint8_t *bytes;       /* masked */
    WH_ARRAY(naive_unit) units; /* and last, an empty one */
    size_t count;
    uint32_t fold;
    wh_buffer masked, joined, folded, other;
} naive_text;

void naive_text_init(naive_text *text, const naive_query *query, const uint8_t *bytes, size_t len);
void naive_text_clear(naive_text *text);

void add_range(range_list *list, size_t start, size_t end);

bool is_solid(const naive_text *text, size_t unit);
size_t skip_invisible(const naive_text *text, size_t unit);
/* Past the glue that the unit starts or is in. */
size_t skip_glue(const naive_text *text, size_t unit);
/* Whether a space of the query may stand for nothing before this unit. */
bool needs_no_gap(const naive_text *text, size_t unit);
/* The fewest words that these units can be read as. */
size_t count_words(const naive_text *text, size_t from, size_t to);

bool has_word_char(const char *word);

/* These add the ends of the matches from a unit. `is_last` says that the pattern ends a term. */
void add_literal_ends(naive_text *text, const char *word, size_t from, range_list *ends);
void add_pattern_ends(naive_text *text, const naive_element *element, size_t from, bool is_last,
                      range_list *ends);

#endif
