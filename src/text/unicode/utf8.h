/* UTF-8 and ASCII for inner loops. Elsewhere, call wh_next_char(). */
#ifndef WH_TEXT_UNICODE_UTF8_H
#define WH_TEXT_UNICODE_UTF8_H

#include "base/bytes.h"

#define WH_CODE_POINTS 0x110000
#define WH_MAX_CHAR_BYTES 4

/* A byte's value in all eight bytes of a number. */
#define WH_EACH_BYTE(value) (UINT64_C(0x0101010101010101) * (value))

/* The top bit of each of eight ASCII bytes that lies in `first` to `last`. */
static inline uint64_t wh_ascii_in_range(uint64_t eight, uint32_t first, uint32_t last)
{
    return (eight + WH_EACH_BYTE(0x80 - first)) & ~(eight + WH_EACH_BYTE(0x7f - last)) &
           WH_EACH_BYTE(0x80);
}

static inline bool wh_is_continuation(uint8_t byte)
{
    return (byte & 0xc0) == 0x80;
}

/* As wh_next_char(). Overlong forms, surrogates and numbers past Unicode are stray bytes. */
static WH_ALWAYS_INLINE int32_t wh_decode_char(const uint8_t *text, size_t len, size_t *at)
{
    const uint8_t *bytes = text + *at;
    const size_t left = len - *at;
    const int32_t lead = bytes[0];
    *at += 1;
    if (lead < 0x80) return lead;
    if (lead < 0xc2 || left < 2 || !wh_is_continuation(bytes[1])) return -lead;
    int32_t character = (lead & 0x1f) << 6 | (bytes[1] & 0x3f);
    if (lead < 0xe0) {
        *at += 1;
        return character;
    }
    if (left < 3 || !wh_is_continuation(bytes[2])) return -lead;
    character = character << 6 | (bytes[2] & 0x3f);
    if (lead < 0xf0) {
        if (character < 0x800 || (character & 0xf800) == 0xd800) return -lead;
        *at += 2;
        return character;
    }
    if (left < 4 || !wh_is_continuation(bytes[3])) return -lead;
    character = (character & 0xffff) << 6 | (bytes[3] & 0x3f);
    if (character < 0x10000 || character >= WH_CODE_POINTS) return -lead;
    *at += 3;
    return character;
}

/* Writes what wh_decode_char() read, stray bytes included, and returns its length. */
static inline size_t wh_encode_char(int32_t character, uint8_t *out)
{
    if (character < 0x80) {
        out[0] = (uint8_t)(character < 0 ? -character : character);
        return 1;
    }
    const size_t len = character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
    uint32_t bits = (uint32_t)character;
    for (size_t i = len - 1; i > 0; i--, bits >>= 6) out[i] = (uint8_t)(0x80 | (bits & 0x3f));
    out[0] = (uint8_t)(0xff00U >> len | bits);
    return len;
}

#endif
