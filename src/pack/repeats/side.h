/* Puts a parse into effect. */
#ifndef WH_PACK_REPEATS_SIDE_H
#define WH_PACK_REPEATS_SIDE_H

#include "format/block.h"
#include "pack/repeats/steps.h"

/* For each token and phrase, what placing it in the text takes, in few enough bytes to stay in a
 * near cache. A region; NULL when out of memory. */
uint16_t *wh_list_extents(const wh_draft *draft);

/* One thread's. It starts as all zeros. */
typedef struct wh_side_writer {
    wh_sync_points points;
    wh_buffer bytes;
    wh_numbers codes;
} wh_side_writer;

void wh_side_writer_clear(wh_side_writer *writer);

/* Replaces the steps' symbols with repeats, and gives the block its side. A block with no text is
 * one of the anthology. `span_log` is the segment's. */
wh_status wh_apply_steps(wh_side_writer *writer, const wh_draft *draft, const uint16_t *extents,
                         const wh_steps *steps, uint32_t span_log, wh_draft_block *block);

#endif
