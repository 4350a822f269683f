#include "text/tokenizer/token_passes.h"

#include <immintrin.h>

static WH_ALWAYS_INLINE void look_up_ascii(const uint8_t *text, const uint8_t *ascii,
                                           uint8_t *roles)
{
    const __m512i bytes = _mm512_loadu_si512(text);
    const __m512i low = _mm512_loadu_si512(ascii), high = _mm512_loadu_si512(ascii + WH_STRIDE);
    _mm512_storeu_si512(
        roles, _mm512_maskz_permutex2var_epi8(~_mm512_movepi8_mask(bytes), low, bytes, high));
}

static WH_ALWAYS_INLINE uint64_t find_leads(const uint8_t *text)
{
    const __m512i lowest_lead = _mm512_set1_epi8(-0x40);
    return _mm512_cmpge_epu8_mask(_mm512_loadu_si512(text), lowest_lead) &
           _mm512_cmplt_epi8_mask(_mm512_loadu_si512(text + 1), lowest_lead);
}

static WH_ALWAYS_INLINE uint64_t having(const uint8_t *roles, uint32_t role)
{
    return _mm512_test_epi8_mask(_mm512_loadu_si512(roles), _mm512_set1_epi8((char)role));
}

static WH_ALWAYS_INLINE void store_places(__m128i places, __m512i base, uint32_t *out)
{
    _mm512_storeu_si512(out, _mm512_add_epi32(_mm512_cvtepu8_epi32(places), base));
}

static WH_ALWAYS_INLINE uint32_t *list_bits(uint64_t bits, uint32_t base, uint32_t *out)
{
    const __m512i every_place = _mm512_set_epi64(
        0x3f3e3d3c3b3a3938, 0x3736353433323130, 0x2f2e2d2c2b2a2928, 0x2726252423222120,
        0x1f1e1d1c1b1a1918, 0x1716151413121110, 0x0f0e0d0c0b0a0908, 0x0706050403020100);
    const __m512i places = _mm512_maskz_compress_epi8(bits, every_place);
    const __m512i bases = _mm512_set1_epi32((int)base);
    const int count = __builtin_popcountll(bits);
    /* Prose has about 16 tokens a stride, so a test at 16 would often be mispredicted. */
    store_places(_mm512_castsi512_si128(places), bases, out);
    store_places(_mm512_extracti32x4_epi32(places, 1), bases, out + 16);
    if (count > 32) {
        store_places(_mm512_extracti32x4_epi32(places, 2), bases, out + 32);
        store_places(_mm512_extracti32x4_epi32(places, 3), bases, out + 48);
    }
    return out + count;
}

const wh_token_kernels wh_token_kernels_avx512 = {scan_bytes, find_words, list_tokens};
