/* Finds a code's bits in coded text, at any of the eight alignments, without decoding. A match is
 * only a candidate: it may start inside another code. */
#ifndef WH_HUFFMAN_SCAN_H
#define WH_HUFFMAN_SCAN_H

#include "base/cpu.h"
#include "huffman/code.h"

#define WH_PATTERN_BYTES 3

/* Bit a of an entry says: if the code starts a bits into byte 0, byte i may have this nibble. */
typedef struct wh_bit_pattern {
    uint8_t high[WH_PATTERN_BYTES][16], low[WH_PATTERN_BYTES][16];
    uint8_t but_top_bit[WH_PATTERN_BYTES][WH_VECTOR_TABLE]; /* likewise, for its other seven bits */
    wh_codeword word;
} wh_bit_pattern;

void wh_bit_pattern_init(wh_bit_pattern *pattern, wh_codeword word);

/* Writes the bit offset of each match that starts within `len` bytes, in order, and returns how
 * many. `found` has room for 8 * len of them, and WH_SLACK bytes after `len` are readable. */
typedef size_t (*wh_scan_fn)(const wh_bit_pattern *pattern, const uint8_t *bytes, size_t len,
                             uint32_t *found);

wh_scan_fn wh_pick_scanner(wh_cpu cpu);

#endif
