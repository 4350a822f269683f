/* What a program needs to lay out and sort text for people. */
#include "text/unicode.h"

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

/* Takes the first word, or the last, out of the part of `text` that is `*left`. */
static bool take_word(const uint8_t *text, bool backwards, wh_range *left, wh_range *word)
{
    if (!backwards) {
        if (!wh_next_atom(text, left->end, left->start, word)) return false;
        left->start = word->end;
        return true;
    }
    for (size_t at = left->end; at > 0;) {
        if (wh_classify(wh_previous_char(text, &at)) == WH_CHAR_OTHER) continue;
        if (!wh_is_boundary(text, left->end, at)) continue;
        wh_next_atom(text, left->end, at, word);
        left->end = at;
        return true;
    }
    return false;
}

/* Gives the key of a word byte by byte, so that comparing needs no memory and cannot fail. */
typedef struct key_reader {
    const uint8_t *text;
    wh_range left;
    uint8_t key[WH_MAX_CHAR_KEY_BYTES];
    size_t at, len;
} key_reader;

/* -1 at the end. */
static int next_key_byte(key_reader *reader)
{
    while (reader->at == reader->len) {
        if (reader->left.start == reader->left.end) return -1;
        const int32_t character = wh_next_char(reader->text, reader->left.end, &reader->left.start);
        reader->len = wh_char_key(character, reader->key);
        reader->at = 0;
    }
    return reader->key[reader->at++];
}

static int compare_keys(key_reader *a, key_reader *b)
{
    for (;;) {
        const int a_byte = next_key_byte(a), b_byte = next_key_byte(b);
        if (a_byte != b_byte || a_byte < 0) return a_byte - b_byte;
    }
}

int wh_compare_words(wh_text left, wh_text right, bool backwards)
{
    key_reader a = {.text = (const uint8_t *)left.bytes},
               b = {.text = (const uint8_t *)right.bytes};
    wh_range a_rest = {0, left.len}, b_rest = {0, right.len};
    for (;;) {
        const bool a_has_word = take_word(a.text, backwards, &a_rest, &a.left);
        const bool b_has_word = take_word(b.text, backwards, &b_rest, &b.left);
        if (!a_has_word || !b_has_word) return a_has_word - b_has_word;
        const int order = compare_keys(&a, &b);
        if (order) return order;
    }
}
