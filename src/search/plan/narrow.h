/* Uses the block index to find where a query's clues can be together, and picks the rarest of each
 * ALL to anchor on. */
#ifndef WH_SEARCH_PLAN_NARROW_H
#define WH_SEARCH_PLAN_NARROW_H

#include "read/reader.h"
#include "search/plan/clues.h"

/* What one segment holds of a node of the needs. */
typedef struct wh_supply {
    uint64_t occurrences; /* of the tokens that it would anchor on */
    size_t anchor_child;  /* for ALL */
    bool in_phrase;       /* for a clue: one of its tokens is part of a phrase */
    bool in_passage;      /* or is in the anthology */
    bool has_split;       /* or is a split, so that the glue tokens stand for it */
} wh_supply;

/* `supplies` is by node, and `blocks` by block; both start as zeros. A block's byte becomes 1 if
 * it can hold the anchor of a match. */
wh_status wh_narrow(wh_access *access, const wh_segment *segment, const wh_clues *clues,
                    const wh_numbers *tokens, wh_supply *supplies, uint8_t *blocks);

/* Sets the bytes of the blocks that may hold one token, whose chunk is loaded. */
wh_status wh_blocks_of_token(wh_access *access, const wh_segment *segment, uint32_t rank,
                             uint8_t *blocks);

/* Each segment picks its own anchors, so a match that starts in the one before could have its
 * anchor there by our choice, and here by that one's. In this many blocks from the start, every
 * clue must therefore count as an anchor. */
uint32_t wh_border_blocks(const wh_segment *segment, const wh_clues *clues);

#endif
