/* Walks a span in each lane, and sifts the codes of each load together. */
#include "huffman/walk_loops.h"
#include "huffman/x86/lanes_avx512.h"
#include "huffman/x86/sieve_avx512.h"

enum {
    MOST_GROUPS = 3, /* more would not fit in the registers */
    MAX_SUSPECTS = 32,
    MIN_SPANS = 12 /* the scalar loop is as fast for fewer */
};

/* Loads with a code that passed. They wait here, since a branch on each would often be
 * mispredicted. */
typedef struct suspects {
    _Alignas(64) uint32_t codes[MAX_SUSPECTS][CODES_A_LOAD * LANES];
    uint64_t passed[MAX_SUSPECTS];
    uint8_t first_lane[MAX_SUSPECTS];
} suspects;

/* Returns the lanes in which one may be wanted. */
static uint64_t look_closely(const wh_walker *walker, const suspects *kept, size_t count)
{
    uint64_t lanes = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t passed = kept->passed[i];
        do {
            const uint32_t at = (uint32_t)_tzcnt_u64(passed),
                           hash = wh_hash_of_code(kept->codes[i][at]);
            lanes |= (uint64_t)(walker->hashes[hash / 8] >> hash % 8 & 1)
                     << (kept->first_lane[i] + at % LANES);
        } while (passed &= passed - 1);
    }
    return lanes;
}

/* Returns a bit for each lane whose span may hold a wanted code. */
static WH_ALWAYS_INLINE uint64_t walk_groups(const wh_walker *walker, const wh_spans *spans,
                                             const uint32_t *starts, const size_t groups)
{
    __m512i table[2], bit[MOST_GROUPS];
    suspects kept;
    size_t count = 0;
    uint64_t lanes = 0;
    load_table(walker->code->least_length[0], table);
    for (size_t group = 0; group < groups; group++)
        bit[group] = _mm512_loadu_si512(starts + group * LANES);
    for (uint32_t done = 0; done < spans->symbols; done += CODES_A_LOAD) {
        load taken[MOST_GROUPS];
        take_aligned_codes(table, spans->bytes, bit, groups, taken);
#pragma GCC unroll 4
        for (size_t group = 0; group < groups; group++) {
            const uint64_t passed =
                walker->sieve.count <= WH_SIEVE_FEW
                    ? sift_vectors(&walker->sieve, WH_SIEVE_FEW_LAYERS, taken[group].codes)
                    : sift_vectors(&walker->sieve, WH_SIEVE_LAYERS, taken[group].codes);
            for (size_t i = 0; i < CODES_A_LOAD; i++)
                _mm512_store_si512(kept.codes[count] + i * LANES, taken[group].codes[i]);
            kept.passed[count] = passed;
            kept.first_lane[count] = (uint8_t)(group * LANES);
            count += passed != 0;
        }
        if (count + MOST_GROUPS <= MAX_SUSPECTS) continue;
        lanes |= look_closely(walker, &kept, count);
        count = 0;
    }
    return lanes | look_closely(walker, &kept, count);
}

static uint64_t walk_batch(const wh_walker *walker, const wh_spans *spans, uint32_t first,
                           uint32_t count)
{
    uint32_t starts[MOST_GROUPS * LANES]; /* spare lanes repeat the last span */
    for (uint32_t i = 0; i < MOST_GROUPS * LANES; i++)
        starts[i] = spans->starts[first + WH_MIN(i, count - 1)];
    if (count <= LANES) return walk_groups(walker, spans, starts, 1);
    if (count <= 2 * LANES) return walk_groups(walker, spans, starts, 2);
    return walk_groups(walker, spans, starts, MOST_GROUPS);
}

void wh_walk_avx512(const wh_walker *walker, const wh_spans *spans, uint8_t *holds)
{
    if (spans->count < MIN_SPANS || spans->symbols % CODES_A_LOAD) {
        wh_walk_avx2(walker, spans, holds);
        return;
    }
    for (uint32_t first = 0, count; first < spans->count; first += count) {
        const uint32_t left = spans->count - first;
        count = left <= MOST_GROUPS * LANES ? left
                : left <= 4 * LANES         ? 2 * LANES
                                            : MOST_GROUPS * LANES;
        const uint64_t lanes = walk_batch(walker, spans, first, count);
        for (uint32_t lane = 0; lane < count; lane++) holds[first + lane] |= lanes >> lane & 1;
    }
}
