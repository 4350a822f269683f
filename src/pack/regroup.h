/* Writes a draft's blocks anew: with compounds in parts, and with neighbours joined so that copies
 * reach further. */
#ifndef WH_PACK_REGROUP_H
#define WH_PACK_REGROUP_H

#include "pack/compounds.h"

typedef struct wh_regrouping {
    const wh_cuts *cuts;
    uint32_t joined_bytes; /* blocks are joined up to this much text */
    uint32_t token_count;
    wh_tally *tallies; /* their blocks are counted again */
    uint8_t
        *old_store; /* the region that the blocks point into; its memory goes back as they leave */
} wh_regrouping;

/* Call it before the draft's tokens are settled. */
wh_status wh_regroup(wh_draft *draft, const wh_regrouping *how, wh_pool *pool);

#endif
