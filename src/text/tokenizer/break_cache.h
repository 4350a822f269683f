/* Remembers how ICU cut short stretches of text, which recur in logs, tables and chat. */
#ifndef WH_TEXT_TOKENIZER_BREAK_CACHE_H
#define WH_TEXT_TOKENIZER_BREAK_CACHE_H

#include "text/tokenizer/word_breaker.h"

#define WH_MAX_CACHED_BYTES 63

/* Starts as all zeros, and serves one breaker. */
typedef struct wh_break_cache {
    struct wh_cached_breaks *slots;
    uint32_t ends[WH_MAX_CACHED_BYTES];
} wh_break_cache;

/* As wh_break_words(). */
wh_status wh_break_words_cached(wh_break_cache *cache, wh_word_breaker *breaker,
                                const uint8_t *text, size_t len, const uint32_t **ends,
                                size_t *count);
void wh_break_cache_free(wh_break_cache *cache);

#endif
