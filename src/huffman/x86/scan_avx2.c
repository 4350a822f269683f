#include "huffman/scan_kernels.h"

#include <immintrin.h>

static __m256i load_table(const uint8_t table[16])
{
    return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table));
}

size_t wh_scan_avx2(const wh_bit_pattern *pattern, const uint8_t *bytes, size_t len,
                    uint32_t *found)
{
    __m256i high[WH_PATTERN_BYTES], low[WH_PATTERN_BYTES];
    for (size_t i = 0; i < WH_PATTERN_BYTES; i++) {
        high[i] = load_table(pattern->high[i]);
        low[i] = load_table(pattern->low[i]);
    }
    const __m256i nibble = _mm256_set1_epi8(15);
    size_t count = 0;
    for (size_t at = 0; at < len; at += 32) {
        __m256i possible = _mm256_set1_epi8(-1);
        for (size_t i = 0; i < WH_PATTERN_BYTES; i++) {
            const __m256i next = _mm256_loadu_si256((const __m256i *)(bytes + at + i));
            const __m256i tops = _mm256_and_si256(_mm256_srli_epi16(next, 4), nibble);
            const __m256i bottoms = _mm256_and_si256(next, nibble);
            possible = _mm256_and_si256(possible, _mm256_shuffle_epi8(high[i], tops));
            possible = _mm256_and_si256(possible, _mm256_shuffle_epi8(low[i], bottoms));
        }
        if (!WH_UNLIKELY(!_mm256_testz_si256(possible, possible))) continue;

        uint8_t alignments[32];
        _mm256_storeu_si256((__m256i *)alignments, possible);
        uint32_t lanes =
            ~(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(possible, _mm256_setzero_si256()));
        if (len - at < 32) lanes = _bzhi_u32(lanes, (uint32_t)(len - at));
        for (; lanes; lanes &= lanes - 1) {
            const size_t lane = _tzcnt_u32(lanes);
            count =
                wh_confirm_alignments(pattern, bytes, at + lane, alignments[lane], found, count);
        }
    }
    return count;
}
