/* What a program needs to lay out and sort text for people. */
#include "text/unicode/unicode.h"

#include <unicode/uchar.h>

#define SOFT_HYPHEN 0xad

static size_t char_width(int32_t character)
{
    if (character < 0 || character == SOFT_HYPHEN) return 1;
    if (character < 0x80) return character >= ' ' && character != 0x7f;
    if (U_GET_GC_MASK(character) & (U_GC_MN_MASK | U_GC_ME_MASK | U_GC_CF_MASK | U_GC_CC_MASK))
        return 0;
    /* The later parts of a Hangul syllable share the columns of its first. */
    const int32_t jamo = u_getIntPropertyValue(character, UCHAR_HANGUL_SYLLABLE_TYPE);
    if (jamo == U_HST_VOWEL_JAMO || jamo == U_HST_TRAILING_JAMO) return 0;
    const int32_t width = u_getIntPropertyValue(character, UCHAR_EAST_ASIAN_WIDTH);
    return width == U_EA_WIDE || width == U_EA_FULLWIDTH ? 2 : 1;
}

size_t wh_display_width(const char *text, size_t len)
{
    size_t width = 0;
    for (size_t at = 0; at < len;)
        width += char_width(wh_next_char((const uint8_t *)text, len, &at));
    return width;
}

bool wh_starts_with_mark(const uint8_t *text, size_t len)
{
    size_t at = 0;
    return len > 0 && text[0] >= 0x80 &&
           (U_GET_GC_MASK(wh_next_char(text, len, &at)) & U_GC_M_MASK) != 0;
}

/* Takes the first word, or the last, out of the part of `text` that is `*left`. */
static bool take_word(const uint8_t *text, bool backwards, wh_range *left, wh_range *word)
{
    if (backwards) {
        if (!wh_previous_atom(text, left->end, word)) return false;
        left->end = word->start;
    } else {
        if (!wh_next_atom(text, left->end, left->start, word)) return false;
        left->start = word->end;
    }
    return true;
}

size_t wh_sort_key(wh_text text, bool backwards, char *key, size_t capacity)
{
    const uint8_t *const bytes = (const uint8_t *)text.bytes;
    size_t len = 0;
    for (wh_range rest = {0, text.len}, word; take_word(bytes, backwards, &rest, &word); len++) {
        while (word.start < word.end) {
            uint8_t part[WH_MAX_CHAR_KEY_BYTES];
            const size_t part_len = wh_char_key(wh_next_char(bytes, word.end, &word.start), part);
            for (size_t i = 0; i < part_len; i++, len++)
                if (len < capacity) key[len] = (char)part[i];
        }
        if (len < capacity) key[len] = '\0'; /* puts a word before those that it starts */
    }
    return len;
}
