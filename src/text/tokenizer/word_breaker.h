/* ICU's word iterator, made to take any bytes and to forget what it has seen. */
#ifndef WH_TEXT_TOKENIZER_WORD_BREAKER_H
#define WH_TEXT_TOKENIZER_WORD_BREAKER_H

#include "base/buffer.h"

typedef enum wh_dictionary {
    WH_DICTIONARY_NONE,
    WH_DICTIONARY_SOUTHEAST_ASIAN, /* Thai, Lao, Khmer, Burmese and their kin */
    WH_DICTIONARY_CHINESE_JAPANESE,
    WH_DICTIONARY_KOREAN
} wh_dictionary;

/* The kind of dictionary that ICU's rules hand a character to, whether or not it has one. */
wh_dictionary wh_dictionary_of(int32_t character);

typedef struct wh_word_breaker wh_word_breaker;

/* `locale` may be NULL. */
wh_status wh_word_breaker_new(const char *locale, wh_word_breaker **out);
void wh_word_breaker_free(wh_word_breaker *breaker);

/* Gives the end of each piece of `text` (under 2 GiB), in order. A stray byte counts as U+FFFD, and
 * WH_MASK as a line break. The array is the breaker's until its next call. */
wh_status wh_break_words(wh_word_breaker *breaker, const uint8_t *text, size_t len,
                         const uint32_t **ends, size_t *count);

#endif
