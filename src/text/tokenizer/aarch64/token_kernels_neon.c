#include "text/tokenizer/bit_places.h"
#include "text/tokenizer/token_passes.h"

#include <arm_neon.h>

#define QUARTERS 4
#define QUARTER 16

/* A bit from each byte, which is all ones or all zeros. Each keeps a bit of its own, and three
 * rounds of adding neighbours bring eight together. */
static WH_ALWAYS_INLINE uint64_t bits_of(const uint8x16_t masks[QUARTERS])
{
    const uint8x16_t own = vreinterpretq_u8_u64(vdupq_n_u64(UINT64_C(0x8040201008040201)));
    const uint8x16_t low = vpaddq_u8(vandq_u8(masks[0], own), vandq_u8(masks[1], own));
    const uint8x16_t high = vpaddq_u8(vandq_u8(masks[2], own), vandq_u8(masks[3], own));
    const uint8x16_t fours = vpaddq_u8(low, high);
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0);
}

/* A look-up takes 64 entries. For an index past them, the first gives 0 and the second keeps what
 * the first gave. */
static WH_ALWAYS_INLINE void look_up_ascii(const uint8_t *text, const uint8_t *ascii,
                                           uint8_t *roles)
{
    const uint8x16x4_t low = vld1q_u8_x4(ascii), high = vld1q_u8_x4(ascii + 64);
    for (size_t at = 0; at < WH_STRIDE; at += QUARTER) {
        const uint8x16_t bytes = vld1q_u8(text + at);
        vst1q_u8(roles + at,
                 vqtbx4q_u8(vqtbl4q_u8(low, bytes), high, vsubq_u8(bytes, vdupq_n_u8(64))));
    }
}

static WH_ALWAYS_INLINE uint64_t find_leads(const uint8_t *text)
{
    uint8x16_t leads[QUARTERS];
    for (size_t i = 0; i < QUARTERS; i++, text += QUARTER)
        leads[i] = vandq_u8(vcgeq_u8(vld1q_u8(text), vdupq_n_u8(0xc0)),
                            vcltq_s8(vreinterpretq_s8_u8(vld1q_u8(text + 1)), vdupq_n_s8(-0x40)));
    return bits_of(leads);
}

static WH_ALWAYS_INLINE uint64_t having(const uint8_t *roles, uint32_t role)
{
    uint8x16_t masks[QUARTERS];
    for (size_t i = 0; i < QUARTERS; i++)
        masks[i] = vtstq_u8(vld1q_u8(roles + i * QUARTER), vdupq_n_u8((uint8_t)role));
    return bits_of(masks);
}

static WH_ALWAYS_INLINE uint32_t *list_bits(uint64_t bits, uint32_t base, uint32_t *out)
{
    const uint64_t counts = vget_lane_u64(vreinterpret_u64_u8(vcnt_u8(vcreate_u8(bits))), 0);
    for (uint32_t shift = 0; shift < WH_STRIDE; shift += 8) {
        const uint16x8_t found = vmovl_u8(vcreate_u8(bit_places[bits >> shift & 0xff]));
        const uint32x4_t bases = vdupq_n_u32(base + shift);
        vst1q_u32(out, vaddw_u16(bases, vget_low_u16(found)));
        vst1q_u32(out + 4, vaddw_high_u16(bases, found));
        out += counts >> shift & 0xff;
    }
    return out;
}

const wh_token_kernels wh_token_kernels_neon = {scan_bytes, find_words, list_tokens};
