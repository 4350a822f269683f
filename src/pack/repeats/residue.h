/* The *residue* of a draft is what repeats would leave of it. Phrases are learnt from that, since a
 * pair that only recurs inside copies and passages would never get a code. */
#ifndef WH_PACK_REPEATS_RESIDUE_H
#define WH_PACK_REPEATS_RESIDUE_H

#include "pack/draft.h"

/* It starts as all zeros, and needs clearing also after a failure. */
typedef struct wh_residue {
    wh_draft_blocks blocks; /* none if little is repeated */
    size_t stride;          /* they are of one block in so many */
    uint32_t percent;       /* of those blocks' symbols that are left */
    bool has_echoes;        /* passages are worth seeking */
    uint32_t *symbols;      /* what the blocks point into */
} wh_residue;

/* Sets the draft's `repeated_percent` and `is_repetitive`, from a few of its blocks. */
wh_status wh_probe_repetition(wh_draft *draft, wh_pool *pool);

wh_status wh_take_residue(const wh_draft *draft, uint64_t most_symbols, wh_pool *pool,
                          wh_residue *residue);
void wh_residue_clear(wh_residue *residue);

#endif
