/* Learns phrase symbols by rounds of merging adjacent pairs. */
#ifndef WH_PACK_PHRASES_PHRASES_H
#define WH_PACK_PHRASES_PHRASES_H

#include "pack/repeats/residue.h"

typedef struct wh_phrase_effort {
    uint32_t rounds;         /* up to WH_MAX_PHRASE_DEPTH; fewer are run if they stop paying */
    uint32_t opening_rounds; /* those in which the bar for a pair falls to its lowest */
    uint32_t worthwhile;     /* a later round must save one part in so many to earn another */
    uint32_t cost_bits; /* what a phrase must save: its entry takes about 24, and readers load it */
    uint32_t max_phrases;
    uint32_t max_bytes, max_total_bytes; /* of the phrases' spellings */
    uint64_t max_sampled_symbols;        /* in a larger draft, pairs are counted in a sample */
} wh_phrase_effort;

/* Adds phrases to the draft, puts them in its blocks, and updates its counts. They are learnt from
 * the residue, which is used up, if that has blocks. */
wh_status wh_learn_phrases(wh_draft *draft, const wh_phrase_effort *effort, wh_residue *residue,
                           wh_pool *pool);

#endif
