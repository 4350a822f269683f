/* Cuts text into the words and separators that become symbols. */
#ifndef WH_TEXT_TOKENIZER_TOKENIZER_H
#define WH_TEXT_TOKENIZER_TOKENIZER_H

#include "base/buffer.h"
#include "base/cpu.h"

#define WH_MAX_TOKENIZED_BYTES (1U << 20)

/* A *word* is a piece between two of ICU's word boundaries that has a letter, a decimal digit or a
 * letter number (L, Nd, Nl). A *separator* is everything between two words. Three more rules:
 *  - A colour sequence is part of a separator: the text is cut as if it were masked.
 *  - A separator that is one space, after a WH_TOKEN_SPACED_END and before a WH_TOKEN_SPACED_START,
 *    is implied: it has no token.
 *  - A *join*, a token of length 0, stands between two such words that have nothing between them,
 *    and between any two tokens that meet inside an atom. */
typedef struct wh_token {
    uint32_t start, len;
} wh_token;

enum {
    WH_TOKEN_SPACED_START = 1, /* a word whose first character is not WH_CHAR_UNSPACED */
    WH_TOKEN_SPACED_END = 2,   /* a word whose last atom is not an unspaced one */
    WH_TOKEN_WORD = 4
};

/* These depend on the token's bytes alone. */
uint32_t wh_token_flags(const uint8_t *text, size_t len);

/* One for each thread. */
typedef struct wh_tokenizer wh_tokenizer;

/* `locale` may be NULL. `icu_only` sends all text through ICU; the tokens are the same. */
wh_status wh_tokenizer_new(const char *locale, wh_cpu cpu, bool icu_only, wh_tokenizer **out);
void wh_tokenizer_free(wh_tokenizer *tokenizer);

/* Cuts up to WH_MAX_TOKENIZED_BYTES of any bytes, followed by WH_SLACK readable ones. The tokens
 * depend on those `len` bytes alone, and are the tokenizer's until its next call. */
wh_status wh_tokenize(wh_tokenizer *tokenizer, const uint8_t *text, size_t len,
                      const wh_token **tokens, size_t *count);

/* The last place in 1..len-1 where ICU has a boundary whatever comes before and after `text`, and
 * which is outside any atom or glue; 0 if none is found. It is for lines too long for one block. */
size_t wh_find_safe_cut(const uint8_t *text, size_t len);

/* How much of a text of any length to tokenize at once: at most `usual`, unless that would cut a
 * word. */
size_t wh_tokenizable_length(const uint8_t *text, size_t len, size_t usual);

/* ICU's version, as major * 256 + minor. */
uint32_t wh_tokenizer_version(void);

#endif
