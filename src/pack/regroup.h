/* Writes a draft's blocks anew: with the tokens' new numbers, with compounds in parts, and with
 * neighbours joined so that copies reach further. */
#ifndef WH_PACK_REGROUP_H
#define WH_PACK_REGROUP_H

#include "pack/compounds.h"

typedef struct wh_regrouping {
    wh_cuts *cuts;               /* its parts are renumbered too */
    const uint32_t *new_numbers; /* see wh_order_tokens() */
    uint32_t joined_bytes;       /* blocks are joined up to this much text */
    /* The region that the blocks point into. If the new ones do not fit in `spare_bytes` after its
     * `used_bytes`, they get another, and its memory goes back as they leave. */
    uint8_t *store;
    size_t used_bytes, spare_bytes;
    size_t batch_bytes; /* about so many are in both regions at once */
} wh_regrouping;

/* Counts the tokens' blocks again, where those have changed. */
wh_status wh_regroup(wh_draft *draft, const wh_regrouping *how, wh_pool *pool);

#endif
