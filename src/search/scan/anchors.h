/* Finds, in one block's coded bits, the symbols that a plan anchors on. */
#ifndef WH_SEARCH_SCAN_ANCHORS_H
#define WH_SEARCH_SCAN_ANCHORS_H

#include "read/feed.h"
#include "search/plan/plan.h"

/* One thread's. It starts as all zeros. */
typedef struct wh_anchor_finder {
    WH_ARRAY(wh_stream_range) anchors; /* in order, and apart */
    wh_buffer wanted_spans;
    wh_numbers bit_matches, places;
} wh_anchor_finder;

/* Appends the block's anchors. */
wh_status wh_find_anchors(wh_anchor_finder *finder, wh_reader *reader, const wh_plan *plan,
                          uint32_t block, wh_search_stats *stats);
void wh_anchor_finder_clear(wh_anchor_finder *finder);

#endif
