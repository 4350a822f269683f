/* Decodes sixteen lanes a vector. */
#include "huffman/decode_loops.h"
#include "huffman/x86/lanes_avx512.h"

enum {
    MIN_LANES = 9 /* the scalar loop is as fast for fewer */
};

typedef struct tables {
    __m512i coarse[2], fine[2], last_window[2], rank_less_code[2];
    uint32_t steps;
    bool is_aligned;
} tables;

static WH_ALWAYS_INLINE __m512i least_lengths(const tables *code, __m512i windows)
{
    const __m512i fine_start = _mm512_set1_epi32((1 << WH_PREFIX_BITS) - WH_VECTOR_TABLE);
    const __m512i fine =
        _mm512_max_epu32(_mm512_srli_epi32(windows, 32 - WH_PREFIX_BITS), fine_start);
    return _mm512_max_epu32(
        look_up_bytes(code->coarse, _mm512_srli_epi32(windows, 32 - WH_HEAD_BITS)),
        look_up_bytes(code->fine, fine));
}

static WH_ALWAYS_INLINE __m512i step_lengths(const tables *code, __m512i windows, __m512i lengths)
{
    const __mmask16 is_longer =
        _mm512_cmpgt_epu32_mask(windows, look_up_words(code->last_window, lengths));
    return _mm512_mask_add_epi32(lengths, is_longer, lengths, _mm512_set1_epi32(1));
}

static WH_ALWAYS_INLINE void take_any_codes(const tables *code, const uint8_t *bytes, __m512i *bit,
                                            const size_t groups, load *taken)
{
    __m512i words[MAX_GROUPS][4];
#pragma GCC unroll 8
    for (size_t group = 0; group < groups; group++) {
        load_words(bytes, bit[group], words[group]);
        shift_words(words[group], bits_in_byte(bit[group]), 4);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < CODES_A_LOAD; i++) {
        __m512i lengths[MAX_GROUPS];
#pragma GCC unroll 8
        for (size_t group = 0; group < groups; group++)
            lengths[group] = least_lengths(code, words[group][0]);
        for (uint32_t step = 0; step < code->steps; step++) {
#pragma GCC unroll 8
            for (size_t group = 0; group < groups; group++)
                lengths[group] = step_lengths(code, words[group][0], lengths[group]);
        }
#pragma GCC unroll 8
        for (size_t group = 0; group < groups; group++) {
            taken[group].codes[i] = code_in(words[group][0], lengths[group]);
            taken[group].lengths[i] = lengths[group];
            bit[group] = _mm512_add_epi32(bit[group], lengths[group]);
            shift_words(words[group], lengths[group], CODES_A_LOAD - 1 - i);
        }
    }
}

/* Writes sixteen ranks of each lane. Whole cache lines at a time matter, since the lanes'
 * places are a power of two apart and would keep evicting each other. */
static void store_ranks(__m512i decoded[LANES], const uint32_t *places, uint32_t *ranks)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < LANES; i += 4) transpose(decoded + i);
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        const __m512i a = _mm512_shuffle_i32x4(decoded[i], decoded[4 + i], 0x44);
        const __m512i b = _mm512_shuffle_i32x4(decoded[i], decoded[4 + i], 0xee);
        const __m512i c = _mm512_shuffle_i32x4(decoded[8 + i], decoded[12 + i], 0x44);
        const __m512i d = _mm512_shuffle_i32x4(decoded[8 + i], decoded[12 + i], 0xee);
        _mm512_storeu_si512(ranks + places[i], _mm512_shuffle_i32x4(a, c, 0x88));
        _mm512_storeu_si512(ranks + places[4 + i], _mm512_shuffle_i32x4(a, c, 0xdd));
        _mm512_storeu_si512(ranks + places[8 + i], _mm512_shuffle_i32x4(b, d, 0x88));
        _mm512_storeu_si512(ranks + places[12 + i], _mm512_shuffle_i32x4(b, d, 0xdd));
    }
}

static WH_ALWAYS_INLINE void decode_groups(const tables *code, const uint8_t *bytes, uint32_t *bits,
                                           const uint32_t *places, const size_t groups,
                                           uint32_t symbols, uint32_t *ranks)
{
    __m512i bit[MAX_GROUPS], decoded[MAX_GROUPS][LANES];
    for (size_t group = 0; group < groups; group++)
        bit[group] = _mm512_loadu_si512(bits + group * LANES);
    for (uint32_t done = 0; done < symbols; done += CODES_A_LOAD) {
        load taken[MAX_GROUPS];
        if (code->is_aligned)
            take_aligned_codes(code->coarse, bytes, bit, groups, taken);
        else
            take_any_codes(code, bytes, bit, groups, taken);
#pragma GCC unroll 8
        for (size_t group = 0; group < groups; group++) {
#pragma GCC unroll 4
            for (size_t i = 0; i < CODES_A_LOAD; i++)
                decoded[group][done % LANES + i] =
                    _mm512_add_epi32(taken[group].codes[i],
                                     look_up_words(code->rank_less_code, taken[group].lengths[i]));
        }
        if ((done + CODES_A_LOAD) % LANES) continue;
        for (size_t group = 0; group < groups; group++)
            store_ranks(decoded[group], places + group * LANES, ranks + done / LANES * LANES);
    }
    for (size_t group = 0; group < groups; group++)
        _mm512_storeu_si512(bits + group * LANES, bit[group]);
}

/* Spare lanes repeat the last lane, and so write the same ranks to the same place. */
static void decode_batch(const tables *code, const uint8_t *bytes, wh_lane *lanes, size_t count,
                         uint32_t symbols, uint32_t *ranks)
{
    uint32_t bits[MAX_GROUPS * LANES], places[MAX_GROUPS * LANES];
    for (size_t i = 0; i < (size_t)MAX_GROUPS * LANES; i++) {
        bits[i] = lanes[i < count ? i : count - 1].bit;
        places[i] = lanes[i < count ? i : count - 1].place;
    }
    switch ((count + LANES - 1) / LANES) {
    case 1: decode_groups(code, bytes, bits, places, 1, symbols, ranks); break;
    case 2: decode_groups(code, bytes, bits, places, 2, symbols, ranks); break;
    case 3: decode_groups(code, bytes, bits, places, 3, symbols, ranks); break;
    case 4: decode_groups(code, bytes, bits, places, 4, symbols, ranks); break;
    default: decode_groups(code, bytes, bits, places, MAX_GROUPS, symbols, ranks); break;
    }
    for (size_t i = 0; i < count; i++) lanes[i].bit = bits[i];
}

void wh_decode_avx512(const wh_code *code, const uint8_t *bytes, wh_lane *lanes, size_t lane_count,
                      uint32_t symbols, uint32_t *ranks)
{
    if (lane_count < MIN_LANES || symbols % LANES) {
        wh_decode_avx2(code, bytes, lanes, lane_count, symbols, ranks);
        return;
    }
    tables held = {.steps = code->most_steps, .is_aligned = code->is_aligned};
    load_table(code->least_length[0], held.coarse);
    load_table(code->least_length[1], held.fine);
    load_table(code->last_window, held.last_window);
    load_table(code->rank_less_code, held.rank_less_code);
    while (lane_count > 0) {
        const size_t count =
            lane_count > (size_t)MAX_GROUPS * LANES ? (size_t)4 * LANES : lane_count;
        decode_batch(&held, bytes, lanes, count, symbols, ranks);
        lanes += count;
        lane_count -= count;
    }
}
