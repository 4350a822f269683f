/* The *wide* encodings: UTF-16 and UTF-32, in both byte orders. They need no converter. */
#ifndef WH_TEXT_ENCODING_WIDE_H
#define WH_TEXT_ENCODING_WIDE_H

#include "base/bytes.h"

#define WH_NO_CHARACTER (-1)
#define WH_MARK_CHARACTER 0xfeff
#define WH_REPLACEMENT_CHARACTER 0xfffd

typedef struct wh_wide {
    const char *name;
    size_t unit; /* bytes */
    bool is_big_endian;
} wh_wide;

/* The order is part of the format: exceptions name these by number. Neighbours differ in byte
 * order alone. */
#define WH_WIDE_ENCODINGS 4U
extern const wh_wide wh_wide_encodings[WH_WIDE_ENCODINGS];

/* NULL for any other encoding. */
const wh_wide *wh_wide_named(const char *name);

static inline uint32_t wh_wide_unit(const wh_wide *wide, const uint8_t *bytes)
{
    const uint32_t first = bytes[0], second = bytes[1];
    if (wide->unit == 2) return wide->is_big_endian ? first << 8 | second : second << 8 | first;
    uint32_t value;
    memcpy(&value, bytes, sizeof value);
    return wide->is_big_endian ? be32toh(value) : le32toh(value);
}

/* Whether this unit lies at `at`, wholly below `len`. */
static inline bool wh_wide_has(const wh_wide *wide, const uint8_t *bytes, size_t len, size_t at,
                               uint32_t unit)
{
    return at < len && len - at >= wide->unit && wh_wide_unit(wide, bytes + at) == unit;
}

/* Passes the character at `*at`, or the unit or part of one that is WH_NO_CHARACTER. */
static inline int32_t wh_wide_next(const wh_wide *wide, const uint8_t *bytes, size_t len,
                                   size_t *at)
{
    if (len - *at < wide->unit) {
        *at = len;
        return WH_NO_CHARACTER;
    }
    const uint32_t first = wh_wide_unit(wide, bytes + *at);
    *at += wide->unit;
    if (first < 0xd800 || (first > 0xdfff && first <= 0x10ffff)) return (int32_t)first;
    if (wide->unit == 4 || first > 0xdbff || len - *at < 2) return WH_NO_CHARACTER;
    const uint32_t second = wh_wide_unit(wide, bytes + *at);
    if (second < 0xdc00 || second > 0xdfff) return WH_NO_CHARACTER;
    *at += 2;
    return (int32_t)(0x10000 + ((first - 0xd800) << 10) + (second - 0xdc00));
}

static inline void wh_wide_put_unit(const wh_wide *wide, uint32_t unit, uint8_t *out)
{
    const uint32_t value =
        wide->is_big_endian ? htobe32(wide->unit == 2 ? unit << 16 : unit) : htole32(unit);
    memcpy(out, &value, sizeof value);
}

/* Returns the character's length, but may write as many as 6 bytes. */
static inline size_t wh_wide_put(const wh_wide *wide, uint32_t character, uint8_t *out)
{
    if (wide->unit == 4 || character < 0x10000) {
        wh_wide_put_unit(wide, character, out);
        return wide->unit;
    }
    wh_wide_put_unit(wide, 0xd800 + ((character - 0x10000) >> 10), out);
    wh_wide_put_unit(wide, 0xdc00 + (character & 0x3ff), out + 2);
    return 4;
}

#endif
