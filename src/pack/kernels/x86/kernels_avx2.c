#define LANES 8
#include "pack/kernels/x86/vector_loops.h"
#include "text/tokenizer/bit_places.h"

static WH_ALWAYS_INLINE uint32_t zero_lanes(lanes values)
{
    return (uint32_t)_mm256_movemask_ps((__m256)(values == 0));
}

static WH_ALWAYS_INLINE void store_chosen(uint32_t *out, uint32_t chosen, lanes values)
{
    const __m256i order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((int64_t)bit_places[chosen]));
    store(out, (lanes)_mm256_permutevar8x32_epi32((__m256i)values, order));
}

static WH_ALWAYS_INLINE lanes gather(const uint32_t *table, lanes places)
{
    return (lanes)_mm256_i32gather_epi32((const int *)table, (__m256i)places, sizeof *table);
}

static WH_ALWAYS_INLINE rows load_rows(const void *base, const uint32_t *offsets, size_t stride)
{
    const uint8_t *const bytes = base;
    __m256i in[4];
    for (size_t i = 0; i < 4; i++)
        in[i] = _mm256_loadu2_m128i((const void *)(bytes + offsets[(i + 4) * stride]),
                                    (const void *)(bytes + offsets[i * stride]));
    const __m256i low = _mm256_unpacklo_epi32(in[0], in[1]),
                  next_low = _mm256_unpacklo_epi32(in[2], in[3]);
    const __m256i high = _mm256_unpackhi_epi32(in[0], in[1]),
                  next_high = _mm256_unpackhi_epi32(in[2], in[3]);
    return (rows){{(lanes)_mm256_unpacklo_epi64(low, next_low),
                   (lanes)_mm256_unpackhi_epi64(low, next_low),
                   (lanes)_mm256_unpacklo_epi64(high, next_high),
                   (lanes)_mm256_unpackhi_epi64(high, next_high)}};
}

static WH_ALWAYS_INLINE lanes lengths_of(const wh_token *tokens)
{
    const __m256 odd =
        _mm256_shuffle_ps((__m256)load((const uint32_t *)tokens),
                          (__m256)load((const uint32_t *)tokens + LANES), _MM_SHUFFLE(3, 1, 3, 1));
    return (lanes)_mm256_permute4x64_epi64((__m256i)odd, _MM_SHUFFLE(3, 1, 2, 0));
}

static WH_ALWAYS_INLINE lanes least(lanes values, uint32_t bound)
{
    return (lanes)_mm256_min_epu32((__m256i)values, _mm256_set1_epi32((int)bound));
}

static WH_ALWAYS_INLINE lanes shift_right(uint32_t value, lanes counts)
{
    return (lanes)_mm256_srlv_epi32(_mm256_set1_epi32((int)value), (__m256i)counts);
}

const wh_pack_kernels wh_pack_kernels_avx2 = {ask_cache, renumber, list_landmarks, list_pairs,
                                              close_gaps};
