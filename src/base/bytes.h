/* Numbers in byte strings, whatever the CPU's byte order and alignment rules. */
#ifndef WH_BASE_BYTES_H
#define WH_BASE_BYTES_H

#include <endian.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define WH_ALWAYS_INLINE inline __attribute__((always_inline))
#define WH_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

static inline uint64_t wh_load_le64(const uint8_t *bytes)
{
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    return le64toh(value);
}

static inline uint64_t wh_load_be64(const uint8_t *bytes)
{
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    return be64toh(value);
}

static inline void wh_store_le64(uint8_t *bytes, uint64_t value)
{
    value = htole64(value);
    memcpy(bytes, &value, sizeof value);
}

static inline void wh_store_be64(uint8_t *bytes, uint64_t value)
{
    value = htobe64(value);
    memcpy(bytes, &value, sizeof value);
}

/* The bits needed to write `value`; 0 for 0. */
static inline uint32_t wh_bit_width(uint64_t value)
{
    return value ? 64U - (uint32_t)__builtin_clzll(value) : 0;
}

/* Orders byte strings as memcmp does, with a prefix before what extends it. */
static inline int wh_compare_bytes(const void *a, size_t a_len, const void *b, size_t b_len)
{
    const size_t shared = a_len < b_len ? a_len : b_len;
    const int order = shared ? memcmp(a, b, shared) : 0;
    return order ? order : (a_len > b_len) - (a_len < b_len);
}

/* Reads bytes that cannot be trusted. A read that fails yields 0 and sets `failed` for good. */
typedef struct wh_cursor {
    const uint8_t *at, *end;
    bool failed;
} wh_cursor;

static inline wh_cursor wh_cursor_over(const uint8_t *bytes, size_t len)
{
    return (wh_cursor){bytes, bytes + len, false};
}

static inline size_t wh_cursor_left(const wh_cursor *in)
{
    return (size_t)(in->end - in->at);
}

/* A little-endian base-128 number, which fails if it is above `max`. */
static inline uint64_t wh_take_varint(wh_cursor *in, uint64_t max)
{
    uint64_t value = 0;
    for (uint32_t shift = 0; shift < 64 && in->at < in->end; shift += 7) {
        const uint8_t byte = *in->at++;
        value |= (uint64_t)(byte & 0x7f) << shift;
        if (byte & 0x80) continue;
        if (value <= max) return value;
        break;
    }
    in->failed = true;
    return 0;
}

static inline uint32_t wh_take_varint32(wh_cursor *in, uint32_t max)
{
    return (uint32_t)wh_take_varint(in, max);
}

/* The next `len` bytes, or NULL. */
static inline const uint8_t *wh_take_bytes(wh_cursor *in, size_t len)
{
    if (len > wh_cursor_left(in)) {
        in->failed = true;
        return NULL;
    }
    in->at += len;
    return in->at - len;
}

#endif
