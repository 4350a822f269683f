/* Puts a parse into effect. */
#ifndef WH_PACK_REPEATS_SIDE_H
#define WH_PACK_REPEATS_SIDE_H

#include "format/block.h"
#include "pack/repeats/parser.h"

/* One thread's. It starts as all zeros. */
typedef struct wh_side_writer {
    wh_sync_points points;
    wh_buffer bytes;
} wh_side_writer;

void wh_side_writer_clear(wh_side_writer *writer);

/* Replaces the steps' symbols with repeats, and gives the block its side. A block with no text is
 * one of the anthology. `span_log` is the segment's. */
wh_status wh_apply_steps(wh_side_writer *writer, const wh_draft *draft, const wh_steps *steps,
                         uint32_t span_log, wh_draft_block *block);

#endif
