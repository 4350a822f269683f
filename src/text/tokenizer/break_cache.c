#include "text/tokenizer/break_cache.h"

#include "base/hash.h"

#include <stdlib.h>
#include <string.h>

#define SLOTS (1U << 14)

/* A newcomer takes the slot over. */
typedef struct wh_cached_breaks {
    uint64_t ends; /* bit n is set if a piece ends at n */
    uint8_t len;
    uint8_t text[WH_MAX_CACHED_BYTES];
} cached_pieces;

wh_status wh_break_words_cached(wh_break_cache *cache, wh_word_breaker *breaker,
                                const uint8_t *text, size_t len, const uint32_t **ends,
                                size_t *count)
{
    if (len > WH_MAX_CACHED_BYTES) return wh_break_words(breaker, text, len, ends, count);
    if (!cache->slots) cache->slots = calloc(SLOTS, sizeof *cache->slots);
    if (!cache->slots) return wh_fail_nomem();

    cached_pieces *slot = &cache->slots[wh_hash(text, len, 0) % SLOTS];
    if (slot->len == len && memcmp(slot->text, text, len) == 0) {
        *ends = cache->ends;
        *count = 0;
        for (uint64_t left = slot->ends; left; left &= left - 1)
            cache->ends[(*count)++] = (uint32_t)__builtin_ctzll(left);
        return WH_OK;
    }
    WH_TRY(wh_break_words(breaker, text, len, ends, count));
    slot->ends = 0;
    for (size_t i = 0; i < *count; i++) slot->ends |= UINT64_C(1) << (*ends)[i];
    slot->len = (uint8_t)len;
    memcpy(slot->text, text, len);
    return WH_OK;
}

void wh_break_cache_free(wh_break_cache *cache)
{
    free(cache->slots);
}
