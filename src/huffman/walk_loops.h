/* The scalar walker, compiled once for each instruction set, and what the vector one shares. */
#ifndef WH_HUFFMAN_WALK_LOOPS_H
#define WH_HUFFMAN_WALK_LOOPS_H

#include "base/buffer.h"
#include "base/sort.h"
#include "huffman/decode_loops.h"
#include "huffman/walk.h"

void wh_walk_avx2(const wh_walker *walker, const wh_spans *spans, uint8_t *holds);
void wh_walk_avx512(const wh_walker *walker, const wh_spans *spans, uint8_t *holds);

enum {
    WH_WALK_LANES = 8,
    WH_WALK_ROUND = 16, /* loads of each lane between two looks at where they are */
    /* A load has 57 bits. After two longer codes, it has only the head of a third. */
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

/* Decodes the three codes at each suspect bit. */
static inline void wh_check_suspects(const wh_walker *walker, const wh_spans *spans,
                                     const uint32_t *suspects, size_t count, uint8_t *holds)
{
    for (size_t i = 0; i < count; i++) {
        size_t bit = suspects[i];
#pragma GCC unroll 3
        for (size_t code = 0; code < 3; code++) {
            uint32_t rank = 0;
            const uint32_t length =
                wh_decode_one(walker->code, wh_bits_at(spans->bytes, bit), &rank);
            if (WH_UNLIKELY(walker->marks[rank] & 1)) wh_note_wanted(spans, bit, holds);
            bit += length;
        }
    }
}

/* The sum of the entries of three codes. */
static WH_ALWAYS_INLINE uint32_t wh_skip_three(const uint8_t *skip, uint64_t window)
{
    const uint32_t first = skip[window >> (64 - WH_SKIP_BITS)];
    window <<= first & 63;
    const uint32_t second = skip[window >> (64 - WH_SKIP_BITS)];
    window <<= second & 63;
    return first + second + skip[window >> (64 - WH_SKIP_BITS)];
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
        uint32_t suspects[WH_WALK_ROUND * WH_WALK_LANES]; /* they wait, since a branch on each would
                                                             often be mispredicted */
        size_t count = 0;
        for (size_t load = 0; load < WH_WALK_ROUND; load++) {
#pragma GCC unroll 8
            for (size_t lane = 0; lane < WH_WALK_LANES; lane++) {
                const uint32_t sum = wh_skip_three(walker->skip, wh_bits_at(bytes, bit[lane]));
                suspects[count] = (uint32_t)bit[lane];
                count += sum >= WH_SKIP_IS_SUSPECT;
                bit[lane] += sum % WH_SKIP_IS_SUSPECT;
            }
        }
        wh_check_suspects(walker, spans, suspects, count, holds);
        goes_on = false;
#pragma GCC unroll 8
        for (size_t lane = 0; lane < WH_WALK_LANES; lane++) {
            goes_on |= bit[lane] < end[lane];
            if (bit[lane] >= last) bit[lane] = end[lane] = 0;
        }
    }
}

#endif
