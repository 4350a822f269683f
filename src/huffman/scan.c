#include "huffman/scan_kernels.h"

void wh_bit_pattern_init(wh_bit_pattern *pattern, wh_codeword word)
{
    *pattern = (wh_bit_pattern){.word = word};
    for (uint32_t alignment = 0; alignment < 8; alignment++) {
        const uint64_t value = (uint64_t)word.bits << (64 - word.length) >> alignment;
        const uint64_t known = UINT64_MAX << (64 - word.length) >> alignment;
        for (uint32_t place = 0; place < 2 * WH_PATTERN_BYTES; place++) {
            uint8_t *const table = place & 1 ? pattern->low[place / 2] : pattern->high[place / 2];
            const uint32_t shift = 60 - 4 * place;
            for (uint64_t nibble = 0; nibble < 16; nibble++) {
                if (((nibble ^ value >> shift) & known >> shift & 15) == 0)
                    table[nibble] |= (uint8_t)(1U << alignment);
            }
        }
    }
    for (size_t i = 0; i < WH_PATTERN_BYTES; i++) {
        for (size_t byte = 0; byte < WH_VECTOR_TABLE; byte++)
            pattern->but_top_bit[i][byte] =
                (pattern->high[i][byte / 16] | pattern->high[i][8 + byte / 16]) &
                pattern->low[i][byte % 16];
    }
}

static size_t scan_portable(const wh_bit_pattern *pattern, const uint8_t *bytes, size_t len,
                            uint32_t *found)
{
    size_t count = 0;
    for (size_t at = 0; at < len; at++) {
        uint32_t alignments = 0xff;
        for (size_t i = 0; i < WH_PATTERN_BYTES; i++)
            alignments &=
                pattern->high[i][bytes[at + i] >> 4] & pattern->low[i][bytes[at + i] & 15];
        count = wh_confirm_alignments(pattern, bytes, at, alignments, found, count);
    }
    return count;
}

wh_scan_fn wh_pick_scanner(wh_cpu cpu)
{
#ifdef WH_X86
    if (cpu >= WH_CPU_AVX512) return wh_scan_avx512;
    if (cpu >= WH_CPU_AVX2) return wh_scan_avx2;
#elif defined(WH_AARCH64)
    if (cpu >= WH_CPU_NEON) return wh_scan_neon;
#endif
    (void)cpu;
    return scan_portable;
}
