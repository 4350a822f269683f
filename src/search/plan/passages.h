/* Finds the passages that hold an anchor, so that a block's codes alone can rule it out. */
#ifndef WH_SEARCH_PLAN_PASSAGES_H
#define WH_SEARCH_PLAN_PASSAGES_H

#include "read/segment.h"

/* Gives `mark` to each passage that has a symbol with it. `marks` is by rank. */
wh_status wh_mark_passages(wh_access *access, const wh_segment *segment, uint8_t *marks,
                           uint8_t mark);

#endif
