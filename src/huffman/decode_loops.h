/* The scalar decoder, compiled once for each instruction set that shifts and swaps faster. */
#ifndef WH_HUFFMAN_DECODE_LOOPS_H
#define WH_HUFFMAN_DECODE_LOOPS_H

#include "huffman/decode.h"

void wh_decode_avx2(const wh_code *code, const uint8_t *bytes, wh_lane *lanes, size_t lane_count,
                    uint32_t symbols, uint32_t *ranks);

void wh_decode_avx512(const wh_code *code, const uint8_t *bytes, wh_lane *lanes, size_t lane_count,
                      uint32_t symbols, uint32_t *ranks);

/* Decodes the code at the top of `window`, and returns its length. */
static WH_ALWAYS_INLINE uint32_t wh_decode_one(const wh_code *code, uint64_t window, uint32_t *rank)
{
    uint32_t length = code->length_of_prefix[window >> (64 - WH_PREFIX_BITS)];
    if (WH_UNLIKELY(length == 0)) {
        length = WH_MAX_CODE_BITS;
        while (length > code->shortest && window >> 32 <= code->last_window[length - 1]) length--;
    }
    *rank = (uint32_t)(window >> (-length & 63)) + code->rank_less_code[length];
    return length;
}

/* Spare lanes repeat the last. That costs less than another pass, in which each code would wait for
 * the one before. */
static WH_ALWAYS_INLINE void wh_decode_lanes(const wh_code *restrict code,
                                             const uint8_t *restrict bytes, wh_lane *lanes,
                                             size_t count, const size_t width, uint32_t symbols,
                                             uint32_t *restrict ranks)
{
    size_t bit[8];
    uint32_t *out[8];
    for (size_t lane = 0; lane < width; lane++) {
        const wh_lane start = lanes[lane < count ? lane : count - 1];
        bit[lane] = start.bit;
        out[lane] = ranks + start.place;
    }
    size_t done = 0;
    for (; done + 2 <= symbols; done += 2) {
#pragma GCC unroll 8
        for (size_t lane = 0; lane < width; lane++) {
            const uint64_t window = wh_bits_at(bytes, bit[lane]);
            const uint32_t first = wh_decode_one(code, window, &out[lane][done]);
            bit[lane] += first + wh_decode_one(code, window << first, &out[lane][done + 1]);
        }
    }
    for (size_t lane = 0; lane < width; lane++) {
        if (done < symbols)
            bit[lane] += wh_decode_one(code, wh_bits_at(bytes, bit[lane]), &out[lane][done]);
        if (lane < count) lanes[lane].bit = (uint32_t)bit[lane];
    }
}

static WH_ALWAYS_INLINE void wh_decode_all_lanes(const wh_code *code, const uint8_t *bytes,
                                                 wh_lane *lanes, size_t count, uint32_t symbols,
                                                 uint32_t *ranks)
{
    for (size_t taken; count > 0; count -= taken, lanes += taken) {
        taken = count < 8 ? count : 8;
        if (taken > 4)
            wh_decode_lanes(code, bytes, lanes, taken, 8, symbols, ranks);
        else if (taken > 2)
            wh_decode_lanes(code, bytes, lanes, taken, 4, symbols, ranks);
        else if (taken > 1)
            wh_decode_lanes(code, bytes, lanes, 2, 2, symbols, ranks);
        else
            wh_decode_lanes(code, bytes, lanes, 1, 1, symbols, ranks);
    }
}

#endif
