#include "text/tokenizer.h"

#include "text/unicode.h"
#include "text/utf8.h"
#include "text/word_breaker.h"

#include <stdlib.h>
#include <unicode/uchar.h>
#include <unicode/uversion.h>

struct wh_tokenizer {
    wh_word_breaker *breaker;
    WH_ARRAY(wh_token) tokens;
};

static bool makes_word(int32_t character)
{
    if (character < 0x80) return wh_classify(character) == WH_CHAR_SPACED;
    return (U_GET_GC_MASK(character) & (U_GC_L_MASK | U_GC_ND_MASK | U_GC_NL_MASK)) != 0;
}

static bool ends_in_unspaced_atom(const uint8_t *text, size_t at)
{
    wh_char_class last = WH_CHAR_OTHER;
    while (at > 0 && last == WH_CHAR_OTHER) last = wh_classify(wh_previous_char(text, &at));
    while (at > 0 && last == WH_CHAR_MARK) last = wh_classify(wh_previous_char(text, &at));
    return last == WH_CHAR_UNSPACED;
}

uint32_t wh_token_flags(const uint8_t *text, size_t len)
{
    if (len == 0) return 0;
    size_t at = 0;
    const int32_t first = wh_decode_char(text, len, &at);
    for (int32_t next = first; !makes_word(next); next = wh_decode_char(text, len, &at))
        if (at == len) return 0;
    uint32_t flags = WH_TOKEN_WORD;
    if (wh_classify(first) != WH_CHAR_UNSPACED) flags |= WH_TOKEN_SPACED_START;
    if (!ends_in_unspaced_atom(text, len)) flags |= WH_TOKEN_SPACED_END;
    return flags;
}

wh_status wh_tokenizer_new(const char *locale, wh_cpu cpu, bool icu_only, wh_tokenizer **out)
{
    (void)cpu;
    (void)icu_only;
    wh_tokenizer *tokenizer = calloc(1, sizeof *tokenizer);
    if (!tokenizer) return wh_fail_nomem();
    const wh_status status = wh_word_breaker_new(locale, &tokenizer->breaker);
    if (status == WH_OK)
        *out = tokenizer;
    else
        wh_tokenizer_free(tokenizer);
    return status;
}

void wh_tokenizer_free(wh_tokenizer *tokenizer)
{
    if (!tokenizer) return;
    wh_word_breaker_free(tokenizer->breaker);
    free(tokenizer->tokens.items);
    free(tokenizer);
}

wh_status wh_tokenize(wh_tokenizer *tokenizer, const uint8_t *text, size_t len,
                      const wh_token **tokens, size_t *count)
{
    const uint32_t *ends;
    size_t pieces;
    WH_TRY(wh_break_words(tokenizer->breaker, text, len, &ends, &pieces));
    WH_TRY(WH_RESERVE(tokenizer->tokens, 2 * pieces + 1));
    wh_token *out = tokenizer->tokens.items;
    uint32_t done = 0, previous = 0;
    for (size_t i = 0; i < pieces; i++) {
        const uint32_t start = i ? ends[i - 1] : 0, end = ends[i];
        const uint32_t flags = wh_token_flags(text + start, end - start);
        if (!flags) continue;
        const bool spaced = (previous & WH_TOKEN_SPACED_END) && (flags & WH_TOKEN_SPACED_START);
        if (start > done && !(spaced && start == done + 1 && text[done] == ' ')) {
            if (!wh_is_boundary(text, len, done)) *out++ = (wh_token){done, 0};
            *out++ = (wh_token){done, start - done};
        }
        if ((spaced && start == done) || !wh_is_boundary(text, len, start))
            *out++ = (wh_token){start, 0};
        *out++ = (wh_token){start, end - start};
        done = end;
        previous = flags;
    }
    if (!wh_is_boundary(text, len, done)) *out++ = (wh_token){done, 0};
    if (done < len) *out++ = (wh_token){done, (uint32_t)len - done};
    *tokens = tokenizer->tokens.items;
    *count = (size_t)(out - *tokens);
    return WH_OK;
}

size_t wh_find_safe_cut(const uint8_t *text, size_t len)
{
    for (size_t at = len ? len - 1 : 0; at > 0; at--)
        if (text[at - 1] == '\n' || (text[at - 1] == ' ' && text[at] > ' ' && text[at] < 0x80))
            return at;
    return 0;
}

uint32_t wh_tokenizer_version(void)
{
    UVersionInfo version;
    u_getVersion(version);
    return version[0] * 256U + version[1];
}
