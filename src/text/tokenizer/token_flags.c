#include "text/tokenizer/tokenizer.h"

#include "text/unicode/colour.h"
#include "text/unicode/utf8.h"

#include <unicode/uchar.h>

static bool makes_word(int32_t character)
{
    if (wh_classify(character) == WH_CHAR_SPACED) return true;
    return character >= 0x80 &&
           (U_GET_GC_MASK(character) & (U_GC_L_MASK | U_GC_ND_MASK | U_GC_NL_MASK)) != 0;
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
    for (int32_t next = first; !makes_word(next); next = wh_decode_char(text, len, &at)) {
        if (next == WH_ESCAPE) at = wh_leave_colour(text, len, at);
        if (at == len) return 0;
    }
    uint32_t flags = WH_TOKEN_WORD;
    if (wh_classify(first) != WH_CHAR_UNSPACED) flags |= WH_TOKEN_SPACED_START;
    if (!ends_in_unspaced_atom(text, len)) flags |= WH_TOKEN_SPACED_END;
    return flags;
}
