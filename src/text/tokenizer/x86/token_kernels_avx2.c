#include "text/tokenizer/bit_places.h"
#include "text/tokenizer/token_passes.h"

#include <immintrin.h>

#define HALF 32

static WH_ALWAYS_INLINE __m256i load(const uint8_t *bytes)
{
    return _mm256_loadu_si256((const __m256i *)bytes);
}

static WH_ALWAYS_INLINE uint64_t top_bits(__m256i low, __m256i high)
{
    return (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)(uint32_t)_mm256_movemask_epi8(high)
                                                     << HALF;
}

/* A shuffle looks up 16 entries, and gives 0 for a negative index. Each row of the table is stored
 * as its difference from the row before, so the rows up to a byte's own add up to its entry. */
static WH_ALWAYS_INLINE __m256i look_up_half(__m256i bytes, const uint8_t *ascii)
{
    __m256i found = _mm256_setzero_si256(), previous = found;
    for (size_t at = 0; at < WH_ASCII_CHARS; at += 16) {
        const __m256i row =
            _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)(ascii + at)));
        found =
            _mm256_xor_si256(found, _mm256_shuffle_epi8(_mm256_xor_si256(row, previous), bytes));
        bytes = _mm256_subs_epi8(bytes, _mm256_set1_epi8(16));
        previous = row;
    }
    return found;
}

static WH_ALWAYS_INLINE void look_up_ascii(const uint8_t *text, const uint8_t *ascii,
                                           uint8_t *roles)
{
    for (size_t at = 0; at < WH_STRIDE; at += HALF)
        _mm256_storeu_si256((__m256i *)(roles + at), look_up_half(load(text + at), ascii));
}

static WH_ALWAYS_INLINE __m256i leads_of_half(const uint8_t *text)
{
    const __m256i bytes = load(text);
    const __m256i continued = _mm256_cmpgt_epi8(_mm256_set1_epi8(-0x40), load(text + 1));
    return _mm256_and_si256(_mm256_and_si256(bytes, _mm256_slli_epi16(bytes, 1)), continued);
}

static WH_ALWAYS_INLINE uint64_t find_leads(const uint8_t *text)
{
    return top_bits(leads_of_half(text), leads_of_half(text + HALF));
}

static WH_ALWAYS_INLINE uint64_t having(const uint8_t *roles, uint32_t role)
{
    const int shift = 7 - __builtin_ctz(role);
    return top_bits(_mm256_slli_epi16(load(roles), shift),
                    _mm256_slli_epi16(load(roles + HALF), shift));
}

static WH_ALWAYS_INLINE uint32_t *list_bits(uint64_t bits, uint32_t base, uint32_t *out)
{
    __m256i bases = _mm256_set1_epi32((int)base);
    for (uint32_t shift = 0; shift < WH_STRIDE; shift += 8) {
        const uint32_t byte = bits >> shift & 0xff;
        const __m256i found =
            _mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&bit_places[byte]));
        _mm256_storeu_si256((__m256i *)out, _mm256_add_epi32(found, bases));
        bases = _mm256_add_epi32(bases, _mm256_set1_epi32(8));
        out += __builtin_popcount(byte);
    }
    return out;
}

const wh_token_kernels wh_token_kernels_avx2 = {scan_bytes, find_words, list_tokens};
