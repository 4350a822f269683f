#include "text/tokenizer/token_passes.h"

#include "text/unicode/utf8.h"

/* Brings the low bits of eight bytes together. */
static WH_ALWAYS_INLINE uint64_t gather_low_bits(uint64_t bytes)
{
    return (bytes & WH_EACH_BYTE(1)) * UINT64_C(0x0102040810204080) >> 56;
}

static WH_ALWAYS_INLINE void look_up_ascii(const uint8_t *text, const uint8_t *ascii,
                                           uint8_t *roles)
{
    for (size_t at = 0; at < WH_STRIDE; at += 8) {
        const uint64_t bytes = wh_load_le64(text + at), low = bytes & WH_EACH_BYTE(0x7f);
        uint64_t found = 0;
        for (uint32_t shift = 0; shift < 64; shift += 8)
            found |= (uint64_t)ascii[low >> shift & 0xff] << shift;
        wh_store_le64(roles + at, found & (~bytes >> 7 & WH_EACH_BYTE(1)) * 0xff);
    }
}

static WH_ALWAYS_INLINE uint64_t find_leads(const uint8_t *text)
{
    uint64_t leads = 0;
    for (size_t at = 0; at < WH_STRIDE; at += 8) {
        const uint64_t bytes = wh_load_le64(text + at), next = wh_load_le64(text + at + 1);
        leads |= gather_low_bits((bytes & bytes << 1 & next & ~(next << 1)) >> 7) << at;
    }
    return leads;
}

static WH_ALWAYS_INLINE uint64_t having(const uint8_t *roles, uint32_t role)
{
    uint64_t bits = 0;
    for (size_t at = 0; at < WH_STRIDE; at += 8)
        bits |= gather_low_bits(wh_load_le64(roles + at) >> __builtin_ctz(role)) << at;
    return bits;
}

static WH_ALWAYS_INLINE uint32_t *list_bits(uint64_t bits, uint32_t base, uint32_t *out)
{
    for (; bits; bits &= bits - 1) *out++ = base + (uint32_t)__builtin_ctzll(bits);
    return out;
}

const wh_token_kernels wh_token_kernels_portable = {scan_bytes, find_words, list_tokens};
