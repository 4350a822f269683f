/* The scalar walker, compiled once for each instruction set, and what the vector one shares. */
#ifndef WH_HUFFMAN_WALK_LOOPS_H
#define WH_HUFFMAN_WALK_LOOPS_H

#include "base/buffer.h"
#include "base/sort.h"
#include "huffman/decode_loops.h"
#include "huffman/walk.h"

void wh_walk_avx2(const wh_walker *walker, const wh_spans *spans, uint8_t *holds);
void wh_walk_avx512(const wh_walker *walker, const wh_spans *spans, uint8_t *holds);

/* A window's cell is its first 6 bits; near the end of the code, where lengths change fastest, it
 * comes from its first 11. */
#define WH_COARSE_SHIFT 26
#define WH_FINE_SHIFT 21
#define WH_FINE_OFFSET ((1 << (32 - WH_FINE_SHIFT)) - (int32_t)WH_VECTOR_TABLE)

enum {
    WH_WALK_LANES = 8,
    WH_WALK_ROUND = 16, /* loads of each lane between two looks at where they are */
    /* A load has 57 bits, which must reach over two codes to the first bits of a third. */
    WH_LONGEST_SKIP = (57 - WH_SKIP_BITS) / 2
};

static inline uint32_t wh_hash_of_code(uint32_t bits)
{
    return bits * 0x9e3779b1U >> (32 - WH_WALK_HASH_BITS);
}

static inline void wh_note_wanted(const wh_spans *spans, size_t bit, uint8_t *holds)
{
    size_t span = 0;
    WH_PARTITION_POINT(span, spans->count, spans->starts[span + 1] <= bit);
    if (span < spans->count) holds[span] = 1;
}

static WH_ALWAYS_INLINE size_t wh_skip_three(const wh_walker *restrict walker,
                                             const wh_spans *spans, const uint8_t *restrict bytes,
                                             size_t bit, uint8_t *holds)
{
    /* After a length of 0 the window stays, so the later lengths are 0 too. */
    const uint64_t window = wh_bits_at(bytes, bit);
    const size_t first = walker->skip[window >> (64 - WH_SKIP_BITS)];
    const size_t second = walker->skip[window << first >> (64 - WH_SKIP_BITS)];
    const size_t third = walker->skip[window << first << second >> (64 - WH_SKIP_BITS)];
    bit += first + second + third;
    if (!WH_UNLIKELY(third == 0)) return bit;
    uint32_t rank = 0;
    const uint32_t length = wh_decode_one(walker->code, wh_bits_at(bytes, bit), &rank);
    if (walker->marks[rank] & 1) wh_note_wanted(spans, bit, holds);
    return bit + length;
}

/* Spans lie end to end, so a lane takes a run of them, and may go on into the next lane's. */
static WH_ALWAYS_INLINE void wh_walk_lanes(const wh_walker *restrict walker, const wh_spans *spans,
                                           uint8_t *holds)
{
    const uint8_t *const bytes = spans->bytes;
    const size_t last = spans->starts[spans->count];
    size_t bit[WH_WALK_LANES], end[WH_WALK_LANES];
    for (size_t lane = 0; lane < WH_WALK_LANES; lane++) {
        bit[lane] = spans->starts[spans->count * lane / WH_WALK_LANES];
        end[lane] = spans->starts[spans->count * (lane + 1) / WH_WALK_LANES];
    }
    for (bool goes_on = true; goes_on;) {
        for (size_t load = 0; load < WH_WALK_ROUND; load++) {
#pragma GCC unroll 8
            for (size_t lane = 0; lane < WH_WALK_LANES; lane++)
                bit[lane] = wh_skip_three(walker, spans, bytes, bit[lane], holds);
        }
        goes_on = false;
#pragma GCC unroll 8
        for (size_t lane = 0; lane < WH_WALK_LANES; lane++) {
            goes_on |= bit[lane] < end[lane];
            if (bit[lane] >= last) bit[lane] = end[lane] = 0;
        }
    }
}

#endif
