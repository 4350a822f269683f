/* A segment's codes as they are stored. */
#ifndef WH_STUDY_CODES_STORED_H
#define WH_STUDY_CODES_STORED_H

#include "read/reader.h"

/* Adds how often each code is stored to `counts`, which is by rank. If the segment has contexts, it
 * also counts `pairs`, unless that is NULL. */
wh_status wh_count_codes(wh_reader *reader, uint32_t *counts, wh_pair_counts *pairs);

/* For a segment with contexts, from those counts. */
wh_status wh_cost_with_contexts(wh_reader *reader, const uint32_t *counts,
                                const wh_pair_counts *pairs, wh_stored_cost *cost);

typedef struct wh_stored_symbol {
    wh_text text; /* a repeat's is in `description` */
    uint32_t flags;
    wh_symbol_kind kind;
    wh_grouping grouping;
    char description[80];
} wh_stored_symbol;

/* Of the reader's segment. */
wh_status wh_describe_symbol(wh_reader *reader, uint32_t rank, wh_stored_symbol *symbol);

static inline bool wh_is_repeat(wh_symbol_kind kind)
{
    return kind == WH_SYMBOL_COPY || kind == WH_SYMBOL_PASSAGE;
}

/* The nearest of the kinds that programs built against release 1.0 know. */
static inline wh_symbol_kind wh_kind_for_release_1(wh_symbol_kind kind)
{
    return wh_is_repeat(kind) ? WH_SYMBOL_PHRASE : kind == WH_SYMBOL_TAIL ? WH_SYMBOL_WORD : kind;
}

#endif
