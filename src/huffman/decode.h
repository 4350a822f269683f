/* From bits to ranks, in several *lanes* at once so that their table look-ups overlap. */
#ifndef WH_HUFFMAN_DECODE_H
#define WH_HUFFMAN_DECODE_H

#include "base/cpu.h"
#include "huffman/code.h"

typedef struct wh_lane {
    uint32_t bit;   /* where its next code starts */
    uint32_t place; /* where in `ranks` its symbols go */
} wh_lane;

/* The bytes that decoding `symbols` may read from a lane's start, whatever the bits are. */
#define WH_DECODE_REACH(symbols) ((size_t)(symbols)*WH_MAX_CODE_BITS / 8 + 16)

/* Decodes `symbols` ranks from each lane, and leaves its `bit` after them. A rank is below the
 * code's symbol count or below 2, so tables by rank need two entries at least. */
typedef void (*wh_decode_fn)(const wh_code *code, const uint8_t *bytes, wh_lane *lanes,
                             size_t lane_count, uint32_t symbols, uint32_t *ranks);

wh_decode_fn wh_pick_decoder(wh_cpu cpu);

#endif
