#define LANES 16
#include "pack/kernels/x86/vector_loops.h"

static WH_ALWAYS_INLINE uint32_t zero_lanes(lanes values)
{
    return _mm512_testn_epi32_mask((__m512i)values, (__m512i)values);
}

/* Compressing straight into memory is many times slower on AMD's processors. */
static WH_ALWAYS_INLINE void store_chosen(uint32_t *out, uint32_t chosen, lanes values)
{
    store(out,
          (lanes)_mm512_mask_compress_epi32((__m512i)values, (__mmask16)chosen, (__m512i)values));
}

static WH_ALWAYS_INLINE lanes gather(const uint32_t *table, lanes places)
{
    return (lanes)_mm512_i32gather_epi32((__m512i)places, table, sizeof *table);
}

static WH_ALWAYS_INLINE rows load_rows(const void *base, const uint32_t *offsets, size_t stride)
{
    const uint8_t *const bytes = base;
    __m512i in[4];
    for (size_t i = 0; i < 4; i++) {
        in[i] =
            _mm512_castsi128_si512(_mm_loadu_si128((const void *)(bytes + offsets[i * stride])));
        for (size_t part = 1; part < 4; part++)
            in[i] = _mm512_mask_broadcast_i32x4(
                in[i], (__mmask16)(15U << 4 * part),
                _mm_loadu_si128((const void *)(bytes + offsets[(i + 4 * part) * stride])));
    }
    const __m512i low = _mm512_unpacklo_epi32(in[0], in[1]),
                  next_low = _mm512_unpacklo_epi32(in[2], in[3]);
    const __m512i high = _mm512_unpackhi_epi32(in[0], in[1]),
                  next_high = _mm512_unpackhi_epi32(in[2], in[3]);
    return (rows){{(lanes)_mm512_unpacklo_epi64(low, next_low),
                   (lanes)_mm512_unpackhi_epi64(low, next_low),
                   (lanes)_mm512_unpacklo_epi64(high, next_high),
                   (lanes)_mm512_unpackhi_epi64(high, next_high)}};
}

static WH_ALWAYS_INLINE lanes lengths_of(const wh_token *tokens)
{
    return (lanes)_mm512_permutex2var_epi32(_mm512_loadu_si512(tokens),
                                            (__m512i)(places_from(0) * 2 + 1),
                                            _mm512_loadu_si512(tokens + LANES / 2));
}

static WH_ALWAYS_INLINE lanes least(lanes values, uint32_t bound)
{
    return (lanes)_mm512_min_epu32((__m512i)values, _mm512_set1_epi32((int)bound));
}

static WH_ALWAYS_INLINE lanes shift_right(uint32_t value, lanes counts)
{
    return (lanes)_mm512_srlv_epi32(_mm512_set1_epi32((int)value), (__m512i)counts);
}

const wh_pack_kernels wh_pack_kernels_avx512 = {ask_cache, renumber, list_landmarks, list_pairs,
                                                close_gaps};
