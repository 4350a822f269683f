/* What the scanners of each instruction set share. */
#ifndef WH_HUFFMAN_SCAN_KERNELS_H
#define WH_HUFFMAN_SCAN_KERNELS_H

#include "huffman/scan.h"

size_t wh_scan_avx2(const wh_bit_pattern *pattern, const uint8_t *bytes, size_t len,
                    uint32_t *found);
size_t wh_scan_avx512(const wh_bit_pattern *pattern, const uint8_t *bytes, size_t len,
                      uint32_t *found);
size_t wh_scan_neon(const wh_bit_pattern *pattern, const uint8_t *bytes, size_t len,
                    uint32_t *found);

/* Checks the whole code at each of `alignments` in byte `at`, and returns the new count. */
static inline size_t wh_confirm_alignments(const wh_bit_pattern *pattern, const uint8_t *bytes,
                                           size_t at, uint32_t alignments, uint32_t *found,
                                           size_t count)
{
    for (; alignments; alignments &= alignments - 1) {
        const size_t bit = at * 8 + (size_t)__builtin_ctz(alignments);
        found[count] = (uint32_t)bit;
        count += wh_bits_at(bytes, bit) >> (64 - pattern->word.length) == pattern->word.bits;
    }
    return count;
}

#endif
