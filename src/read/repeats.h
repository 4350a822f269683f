/* Puts what a block's copies and passages stand for in their places. */
#ifndef WH_READ_REPEATS_H
#define WH_READ_REPEATS_H

#include "format/repeats.h"
#include "read/codes.h"

/* A segment's repeats, and the resident part of its anthology. Both are loaded when first needed.
 * Threads share it. */
wh_status wh_repeat_table_new(wh_repeat_table **out);
void wh_repeat_table_free(wh_repeat_table *table);
/* `*repeat` becomes NULL for a token or a phrase. */
wh_status wh_find_repeat(wh_access *access, const wh_segment *segment, uint32_t rank,
                         const wh_repeat **repeat);

/* One thread's. It starts as all zeros. */
typedef struct wh_expander {
    wh_numbers places;           /* of the repeats among the codes of a block of text */
    wh_numbers anthology_places; /* likewise, for one of the anthology */
    wh_code_reader anthology_codes;
    /* The latest block of an anthology that is not resident. */
    uint64_t held_segment_id;
    uint32_t held_block;
    wh_numbers held;
} wh_expander;

void wh_expander_clear(wh_expander *expander);

/* These two write ranks of tokens and phrases to `out`, which has WH_SLACK bytes more than they
 * need. */
wh_status wh_expand_block(wh_expander *expander, wh_access *access, wh_code_reader *codes,
                          uint32_t *out);
wh_status wh_read_anthology(wh_expander *expander, wh_access *access, const wh_segment *segment,
                            uint32_t from, uint32_t length, uint32_t *out);

#endif
