#include "huffman/scan_kernels.h"
#include "huffman/x86/lanes_avx512.h"

size_t wh_scan_avx512(const wh_bit_pattern *pattern, const uint8_t *bytes, size_t len,
                      uint32_t *found)
{
    __m512i tables[WH_PATTERN_BYTES][2];
    for (size_t i = 0; i < WH_PATTERN_BYTES; i++) load_table(pattern->but_top_bit[i], tables[i]);
    size_t count = 0;
    for (size_t at = 0; at < len; at += 64) {
        __m512i possible = _mm512_set1_epi8(-1);
        for (size_t i = 0; i < WH_PATTERN_BYTES; i++)
            possible = _mm512_and_si512(
                possible, _mm512_permutex2var_epi8(tables[i][0], _mm512_loadu_si512(bytes + at + i),
                                                   tables[i][1]));
        uint64_t lanes = _mm512_test_epi8_mask(possible, possible);
        if (!WH_UNLIKELY(lanes)) continue;

        uint8_t alignments[64];
        _mm512_storeu_si512(alignments, possible);
        if (len - at < 64) lanes = _bzhi_u64(lanes, len - at);
        for (; lanes; lanes &= lanes - 1) {
            const size_t lane = _tzcnt_u64(lanes);
            count =
                wh_confirm_alignments(pattern, bytes, at + lane, alignments[lane], found, count);
        }
    }
    return count;
}
