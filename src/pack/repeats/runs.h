/* A quick estimate of what copies would cover: *runs* that start with four symbols seen before. */
#ifndef WH_PACK_REPEATS_RUNS_H
#define WH_PACK_REPEATS_RUNS_H

#include "pack/draft.h"
#include "text/unicode/unicode.h"

#define WH_PLACE_SLOT_BITS 14

/* The latest place of a block for each hash. A slot has a place, under more bits of its hash. */
typedef struct wh_latest_places {
    uint32_t slots[1U << WH_PLACE_SLOT_BITS];
} wh_latest_places;

/* Gives the distance to the place before. One that is 0 or beyond `at` is none. */
static inline uint32_t wh_note_place(wh_latest_places *places, uint64_t hash, uint32_t at)
{
    uint32_t *const slot = &places->slots[hash >> (64 - WH_PLACE_SLOT_BITS)];
    const uint32_t check =
        (uint32_t)(hash >> (32 - WH_PLACE_SLOT_BITS)) & ~0U << WH_COPY_NUMBER_BITS;
    const uint32_t distance = (check | at) - *slot;
    *slot = check | at;
    return distance;
}

/* It starts as all zeros for each block. */
typedef struct wh_run_finder {
    wh_latest_places places;
    uint32_t at; /* every place before this has been noted */
} wh_run_finder;

/* The same number on every machine, and one load on most. */
static inline uint64_t wh_two_symbols(const uint32_t *symbols)
{
    return (uint64_t)symbols[1] << 32 | symbols[0];
}

/* How many of the first `most` symbols are the same. Most answers are small and hard to predict,
 * so eight are compared without a branch. */
static inline uint32_t wh_common_length(const uint32_t *a, const uint32_t *b, uint32_t most)
{
    uint32_t length = 0;
    for (; length + 8 <= most; length += 8) {
        uint32_t differing = 0;
#pragma GCC unroll 1
        for (size_t i = 0; i < 8; i++) {
            static const uint32_t bits[8] = {1, 2, 4, 8, 16, 32, 64, 128};
            differing |= bits[i] & -(uint32_t)((a + length)[i] != (b + length)[i]);
        }
        if (differing) return length + (uint32_t)__builtin_ctz(differing);
    }
    while (length < most && a[length] == b[length]) length++;
    return length;
}

/* The next run of `min_length` or more that starts before `end`, and stops there at the latest.
 * With none, it is empty and at `end`. */
wh_range wh_next_run(wh_run_finder *finder, const wh_draft_block *block, uint32_t end,
                     uint32_t min_length);
/* Notes the places up to `end` without looking for runs. */
void wh_pass_over(wh_run_finder *finder, const wh_draft_block *block, uint32_t end);

#endif
