#include "huffman/scan_kernels.h"

#include <arm_neon.h>

size_t wh_scan_neon(const wh_bit_pattern *pattern, const uint8_t *bytes, size_t len,
                    uint32_t *found)
{
    uint8x16_t high[WH_PATTERN_BYTES], low[WH_PATTERN_BYTES];
    for (size_t i = 0; i < WH_PATTERN_BYTES; i++) {
        high[i] = vld1q_u8(pattern->high[i]);
        low[i] = vld1q_u8(pattern->low[i]);
    }
    size_t count = 0;
    for (size_t at = 0; at < len; at += 16) {
        uint8x16_t possible = vdupq_n_u8(0xff);
        for (size_t i = 0; i < WH_PATTERN_BYTES; i++) {
            const uint8x16_t next = vld1q_u8(bytes + at + i);
            possible = vandq_u8(possible, vqtbl1q_u8(high[i], vshrq_n_u8(next, 4)));
            possible = vandq_u8(possible, vqtbl1q_u8(low[i], vandq_u8(next, vdupq_n_u8(15))));
        }
        /* NEON cannot take one bit from each byte, but a narrowing shift takes four. */
        const uint8x8_t nibbles =
            vshrn_n_u16(vreinterpretq_u16_u8(vtstq_u8(possible, possible)), 4);
        uint64_t lanes = vget_lane_u64(vreinterpret_u64_u8(nibbles), 0);
        if (!WH_UNLIKELY(lanes)) continue;

        uint8_t alignments[16];
        vst1q_u8(alignments, possible);
        for (lanes &= UINT64_C(0x1111111111111111); lanes; lanes &= lanes - 1) {
            const size_t lane = (size_t)__builtin_ctzll(lanes) / 4;
            if (at + lane >= len) break;
            count =
                wh_confirm_alignments(pattern, bytes, at + lane, alignments[lane], found, count);
        }
    }
    return count;
}
