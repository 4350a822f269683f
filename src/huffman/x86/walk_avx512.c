/* Walks a span in each lane, and sifts the codes of each load together. */
#include "huffman/walk_loops.h"
#include "huffman/x86/lanes_avx512.h"
#include "huffman/x86/sieve_avx512.h"

enum {
    MAX_GROUPS = 3, /* more would not fit in the registers */
    MAX_SUSPECTS = 32,
    MIN_SPANS = 12 /* the scalar loop is as fast for fewer */
};

typedef struct tables {
    __m512i least_length[2], last_window[2];

} tables;

static WH_ALWAYS_INLINE __m512i least_lengths(const tables *held, __m512i windows)
{
    const __m512i fine = _mm512_sub_epi32(_mm512_srli_epi32(windows, WH_FINE_SHIFT),
                                          _mm512_set1_epi32(WH_FINE_OFFSET));
    return look_up_bytes(held->least_length,
                         _mm512_max_epi32(_mm512_srli_epi32(windows, WH_COARSE_SHIFT), fine));
}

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

/* The groups take turns code by code, since each code waits long for the one before. Returns a bit
 * for each lane whose span may hold a wanted code. */
static WH_ALWAYS_INLINE uint64_t walk_groups(const wh_walker *walker, const tables *held,
                                             const wh_spans *spans, const uint32_t *starts,
                                             const size_t groups)
{
    __m512i bit[MAX_GROUPS], highest[MAX_GROUPS], words[MAX_GROUPS][4],
        codes[MAX_GROUPS][CODES_A_LOAD];
    suspects kept;
    size_t count = 0;
    uint64_t lanes = 0;
    for (size_t group = 0; group < groups; group++) {
        bit[group] = _mm512_loadu_si512(starts + group * LANES);
        highest[group] = _mm512_setzero_si512();
    }
    for (uint32_t done = 0; done < spans->symbols; done += CODES_A_LOAD) {
#pragma GCC unroll 4
        for (size_t group = 0; group < groups; group++)
            load_words(spans->bytes, bit[group], words[group]);
#pragma GCC unroll 4
        for (size_t i = 0; i < CODES_A_LOAD; i++) {
            __m512i lengths[MAX_GROUPS];
#pragma GCC unroll 4
            for (size_t group = 0; group < groups; group++)
                lengths[group] = step_lengths(held->last_window, words[group][0],
                                              least_lengths(held, words[group][0]));
            for (uint32_t step = 1; WH_UNLIKELY(step < walker->steps); step++) {
#pragma GCC unroll 4
                for (size_t group = 0; group < groups; group++)
                    lengths[group] =
                        step_lengths(held->last_window, words[group][0], lengths[group]);
            }
#pragma GCC unroll 4
            for (size_t group = 0; group < groups; group++) {
                highest[group] = _mm512_max_epu32(highest[group], words[group][0]);
                codes[group][i] =
                    _mm512_shldv_epi32(_mm512_setzero_si512(), words[group][0], lengths[group]);
                bit[group] = _mm512_add_epi32(bit[group], lengths[group]);
                shift_words(words[group], lengths[group], CODES_A_LOAD - 1 - i);
            }
        }
#pragma GCC unroll 4
        for (size_t group = 0; group < groups; group++) {
            const uint64_t passed = sift_vectors(&walker->sieve, codes[group]);
            for (size_t i = 0; i < CODES_A_LOAD; i++)
                _mm512_store_si512(kept.codes[count] + i * LANES, codes[group][i]);
            kept.passed[count] = passed;
            kept.first_lane[count] = (uint8_t)(group * LANES);
            count += passed != 0;
        }
        if (count + MAX_GROUPS <= MAX_SUSPECTS) continue;
        lanes |= look_closely(walker, &kept, count);
        count = 0;
    }
    lanes |= look_closely(walker, &kept, count);
    for (size_t group = 0; group < groups; group++)
        lanes |= (uint64_t)_mm512_cmpgt_epu32_mask(highest[group],
                                                   _mm512_set1_epi32((int)walker->last_exact))
                 << group * LANES;
    return lanes;
}

static uint64_t walk_batch(const wh_walker *walker, const wh_spans *spans, uint32_t first,
                           uint32_t count)
{
    tables held;
    load_table(walker->least_length, held.least_length);
    load_table(walker->code->last_window, held.last_window);
    uint32_t starts[MAX_GROUPS * LANES]; /* spare lanes repeat the last span */
    for (uint32_t i = 0; i < MAX_GROUPS * LANES; i++)
        starts[i] = spans->starts[first + WH_MIN(i, count - 1)];
    if (count <= LANES) return walk_groups(walker, &held, spans, starts, 1);
    if (count <= 2 * LANES) return walk_groups(walker, &held, spans, starts, 2);
    return walk_groups(walker, &held, spans, starts, MAX_GROUPS);
}

void wh_walk_avx512(const wh_walker *walker, const wh_spans *spans, uint8_t *holds)
{
    if (spans->count < MIN_SPANS || spans->symbols % CODES_A_LOAD) {
        wh_walk_avx2(walker, spans, holds);
        return;
    }
    for (uint32_t first = 0, count; first < spans->count; first += count) {
        const uint32_t left = spans->count - first;
        count = left <= MAX_GROUPS * LANES ? left
                : left <= 4 * LANES        ? 2 * LANES
                                           : MAX_GROUPS * LANES;
        const uint64_t lanes = walk_batch(walker, spans, first, count);
        for (uint32_t lane = 0; lane < count; lane++) holds[first + lane] |= lanes >> lane & 1;
    }
}
