/* One thread's memory of the short tokens that it met last, and of their numbers. */
#ifndef WH_PACK_KERNELS_TOKEN_CACHE_H
#define WH_PACK_KERNELS_TOKEN_CACHE_H

#include "base/bytes.h"

#define WH_SHORT_TOKEN_BYTES 11U
#define WH_TOKEN_CACHE_BITS 14U

/* Twelve bytes, little-endian: the token, padded with zeros, and its length plus one. */
typedef struct wh_token_key {
    uint32_t words[3];
} wh_token_key;

typedef struct wh_cached_token {
    wh_token_key key;
    uint32_t number;
} wh_cached_token;

/* It starts as all zeros. */
typedef struct wh_token_cache {
    wh_cached_token entries[1U << WH_TOKEN_CACHE_BITS];
} wh_token_cache;

/* For numbers, or vectors of them. */
#define WH_CACHE_PLACE(first, second, third)                                                       \
    (((first)*0x9e3779b1U + (second)*0x85ebca6bU + (third)*0xc2b2ae35U) >>                         \
     (32 - WH_TOKEN_CACHE_BITS))

static inline uint32_t wh_cache_place(wh_token_key key)
{
    return WH_CACHE_PLACE(key.words[0], key.words[1], key.words[2]);
}

/* It reads 16 bytes. With one byte too many, it gives a key that no short token has. */
static inline wh_token_key wh_short_key(const uint8_t *text, size_t len)
{
    /* Sixteen bytes from `keep + 16 - len` on mask all but the first `len`. */
    static const uint8_t keep[32] = {255, 255, 255, 255, 255, 255, 255, 255,
                                     255, 255, 255, 255, 255, 255, 255, 255};
    const uint64_t head = wh_load_le64(text) & wh_load_le64(keep + 16 - len),
                   rest = wh_load_le64(text + 8) & wh_load_le64(keep + 24 - len);
    return (wh_token_key){
        {(uint32_t)head, (uint32_t)(head >> 32), (uint32_t)(rest | (len + 1) << 24)}};
}

static inline bool wh_keys_differ(wh_token_key a, wh_token_key b)
{
    return (a.words[0] ^ b.words[0]) | (a.words[1] ^ b.words[1]) | (a.words[2] ^ b.words[2]);
}

#endif
