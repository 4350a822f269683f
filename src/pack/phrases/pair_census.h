/* Counts symbols and adjacent pairs in some of a draft's blocks, to find pairs worth merging. */
#ifndef WH_PACK_PHRASES_PAIR_CENSUS_H
#define WH_PACK_PHRASES_PAIR_CENSUS_H

#include "pack/draft.h"

typedef struct wh_candidate {
    wh_phrase pair;
    uint32_t gain;     /* bits saved in the blocks counted */
    uint32_t priority; /* sixteenths of a bit saved each time: 1 to 255 */
} wh_candidate;

typedef WH_ARRAY(wh_candidate) wh_candidates;

typedef struct wh_pair_rules {
    uint32_t min_count;
    uint32_t min_gain; /* in bits; not scaled down for a sample, which flatters its rare pairs */
    int64_t min_gain_each; /* in WH_ONE_BIT */
} wh_pair_rules;

typedef struct wh_pair_census wh_pair_census;

/* The census takes in one of the `blocks` in every `stride`. */
wh_status wh_pair_census_new(wh_draft *draft, const wh_draft_blocks *blocks, size_t stride,
                             wh_pool *pool, wh_pair_census **out);
void wh_pair_census_free(wh_pair_census *census);

/* Sets the draft's counts to those of these blocks. */
wh_status wh_pair_census_count_symbols(wh_pair_census *census);

/* Needs a fresh count of symbols. The result does not depend on the number of threads. */
wh_status wh_pair_census_find_pairs(wh_pair_census *census, const wh_pair_rules *rules,
                                    wh_candidates *found);

#endif
