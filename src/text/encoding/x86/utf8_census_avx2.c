/* Checks 32 bytes at once. Bit masks say which bytes must be continuations and which are; then the
 * four lead bytes that narrow the range of their second byte are looked at. */
#include "text/encoding/utf8_census.h"

#include <immintrin.h>

static __m256i load(const uint8_t *bytes)
{
    return _mm256_loadu_si256((const __m256i *)bytes);
}

static uint32_t top_bits(__m256i bytes)
{
    return (uint32_t)_mm256_movemask_epi8(bytes);
}

static __m256i equals(__m256i bytes, uint8_t value)
{
    return _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8((char)value));
}

/* A signed comparison: in order among bytes from 0x80 up, and true for all ASCII. */
static __m256i above(__m256i bytes, uint8_t value)
{
    return _mm256_cmpgt_epi8(bytes, _mm256_set1_epi8((char)value));
}

/* Among leads of three or four bytes: overlong forms, surrogates, and what is above U+10FFFF. */
static uint32_t out_of_range(__m256i leads, __m256i seconds)
{
    const __m256i from_a0 = above(seconds, 0x9f), from_90 = above(seconds, 0x8f);
    __m256i bad = above(leads, 0xf4);
    bad = _mm256_or_si256(bad, _mm256_andnot_si256(from_a0, equals(leads, 0xe0)));
    bad = _mm256_or_si256(bad, _mm256_and_si256(from_a0, equals(leads, 0xed)));
    bad = _mm256_or_si256(bad, _mm256_andnot_si256(from_90, equals(leads, 0xf0)));
    bad = _mm256_or_si256(bad, _mm256_and_si256(from_90, equals(leads, 0xf4)));
    return top_bits(bad);
}

size_t wh_skip_utf8_avx2(const uint8_t *bytes, size_t len, uint64_t *multibyte)
{
    size_t at = 0;
    uint64_t count = 0;
    uint64_t owed = 0; /* continuations that the bytes so far call for, from `at` on */
    for (; len - at > 32; at += 32) {
        const __m256i block = load(bytes + at);
        const uint32_t high = top_bits(block);
        if (!(high | owed)) continue;
        const uint64_t leads = top_bits(above(block, 0xc1)) & high;
        const uint64_t long_leads = top_bits(above(block, 0xdf)) & high;
        uint64_t wanted = owed | leads << 1;
        if (long_leads) {
            if (out_of_range(block, load(bytes + at + 1)) & long_leads) break;
            wanted |= long_leads << 2 | (top_bits(above(block, 0xef)) & long_leads) << 3;
        }
        const uint32_t continuations = ~top_bits(above(block, 0xbf));
        if ((uint32_t)wanted != continuations || (leads | continuations) != high) break;
        owed = wanted >> 32;
        count += (uint64_t)_mm_popcnt_u64(leads);
    }
    if (owed) { /* give back the unfinished character */
        while (bytes[--at] < 0xc0) continue;
        count--;
    }
    *multibyte += count;
    return at;
}
