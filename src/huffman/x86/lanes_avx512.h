/* Sixteen lanes of codes in a vector, without gathers, which are slow on many CPUs. Each lane's
 * next 16 bytes are loaded and transposed into four vectors of 32-bit words, which hold four codes.
 */
#ifndef WH_HUFFMAN_X86_LANES_AVX512_H
#define WH_HUFFMAN_X86_LANES_AVX512_H

#include "huffman/code.h"

#include <immintrin.h>

enum {
    LANES = 16,
    MAX_GROUPS = 5, /* of lanes, which take turns, since each code waits long for the one before */
    CODES_A_LOAD = 4
};

static inline void load_table(const void *table, __m512i halves[2])
{
    halves[0] = _mm512_loadu_si512(table);
    halves[1] = _mm512_loadu_si512((const __m512i *)table + 1);
}

static WH_ALWAYS_INLINE __m512i look_up_bytes(const __m512i table[2], __m512i indexes)
{
    return _mm512_maskz_permutex2var_epi8(0x1111111111111111U, table[0], indexes, table[1]);
}

static WH_ALWAYS_INLINE __m512i look_up_words(const __m512i table[2], __m512i indexes)
{
    return _mm512_permutex2var_epi32(table[0], indexes, table[1]);
}

/* Within each 128-bit quarter. */
static WH_ALWAYS_INLINE void transpose(__m512i rows[4])
{
    const __m512i a = _mm512_unpacklo_epi32(rows[0], rows[1]),
                  b = _mm512_unpackhi_epi32(rows[0], rows[1]);
    const __m512i c = _mm512_unpacklo_epi32(rows[2], rows[3]),
                  d = _mm512_unpackhi_epi32(rows[2], rows[3]);
    rows[0] = _mm512_unpacklo_epi64(a, c);
    rows[1] = _mm512_unpackhi_epi64(a, c);
    rows[2] = _mm512_unpacklo_epi64(b, d);
    rows[3] = _mm512_unpackhi_epi64(b, d);
}

/* From the byte that holds each lane's `bit`. */
static WH_ALWAYS_INLINE void load_words(const uint8_t *bytes, __m512i bit, __m512i words[4])
{
    uint32_t stored[LANES];
    _mm512_storeu_si512(stored, _mm512_srli_epi32(bit, 3));
    const volatile uint32_t *const at = stored; /* loads are cheaper than extracting lanes */
    const __m512i swap = _mm512_set4_epi32(0x0c0d0e0f, 0x08090a0b, 0x04050607, 0x00010203);
#pragma GCC unroll 4
    for (size_t i = 0; i < 4; i++) {
        __m512i row = _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)(bytes + at[i])));
#pragma GCC unroll 4
        for (size_t quarter = 1; quarter < 4; quarter++)
            row = _mm512_mask_broadcast_i32x4(
                row, (__mmask16)(15U << 4 * quarter),
                _mm_loadu_si128((const __m128i *)(bytes + at[4 * quarter + i])));
        words[i] = _mm512_shuffle_epi8(row, swap);
    }
    transpose(words);
}

static WH_ALWAYS_INLINE __m512i bits_in_byte(__m512i bit)
{
    return _mm512_and_si512(bit, _mm512_set1_epi32(7));
}

/* Only the first `count` words are wanted afterwards. */
static WH_ALWAYS_INLINE void shift_words(__m512i words[4], __m512i bits, const size_t count)
{
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        words[i] = i < 3 ? _mm512_shldv_epi32(words[i], words[i + 1], bits)
                         : _mm512_sllv_epi32(words[i], bits);
}

static WH_ALWAYS_INLINE __m512i code_in(__m512i window, __m512i length)
{
    return _mm512_shldv_epi32(_mm512_setzero_si512(), window, length);
}

/* The codes of one load in each lane of a group. */
typedef struct load {
    __m512i codes[CODES_A_LOAD], lengths[CODES_A_LOAD];
} load;

/* For an aligned code, whose lengths by head are in `table`. */
static WH_ALWAYS_INLINE void take_aligned_codes(const __m512i table[2], const uint8_t *bytes,
                                                __m512i *bit, const size_t groups, load *taken)
{
    __m512i words[MAX_GROUPS][4];
#pragma GCC unroll 8
    for (size_t group = 0; group < groups; group++) load_words(bytes, bit[group], words[group]);
#pragma GCC unroll 4
    for (size_t i = 0; i < CODES_A_LOAD; i++) {
#pragma GCC unroll 8
        for (size_t group = 0; group < groups; group++) {
            const __m512i skipped = i == 0 ? bits_in_byte(bit[group]) : _mm512_setzero_si512();
            const __m512i window =
                i == 0 ? _mm512_sllv_epi32(words[group][0], skipped) : words[group][0];
            const __m512i length =
                look_up_bytes(table, _mm512_srli_epi32(window, 32 - WH_HEAD_BITS));
            taken[group].codes[i] = code_in(window, length);
            taken[group].lengths[i] = length;
            bit[group] = _mm512_add_epi32(bit[group], length);
            shift_words(words[group], _mm512_add_epi32(skipped, length), CODES_A_LOAD - 1 - i);
        }
    }
}

#endif
