#include "study/counts/letters.h"

#include "text/unicode/utf8.h"

#include <stdlib.h>

enum {
    DOTTED_CAPITAL_I = 0x130,
    DOTLESS_I = 0x131,
    DOT_ABOVE = 0x307
};

typedef struct char_range {
    int32_t first, last;
} char_range;

/* Alphabets in which ICU never cuts between two letters or digits. */
static const char_range alphabets[] = {
    {0, 0x2af}, {0x300, 0xdff}, {0x10a0, 0x10ff}, {0x1e00, 0x1fff}};

static bool is_of_alphabet(int32_t character)
{
    for (size_t i = 0; i < WH_COUNT(alphabets) && alphabets[i].first <= character; i++)
        if (character <= alphabets[i].last) return true;
    return false;
}

static bool folds_to_letter(int32_t character)
{
    uint8_t key[WH_MAX_CHAR_KEY_BYTES];
    wh_range atom;
    return wh_next_atom(key, wh_loose_char_key(character, key), 0, &atom);
}

static bool is_ordinary(int32_t before, int32_t character)
{
    if (character < 0x80) return character != WH_ESCAPE && character != WH_MASK;
    const uint32_t traits = wh_traits(character);
    if ((traits & WH_TRAIT_FAINT) || character == DOTTED_CAPITAL_I) return false;
    const wh_char_class kind = wh_classify(character);
    if (kind == WH_CHAR_OTHER) return !(traits & WH_TRAIT_VARIANT) && !folds_to_letter(character);
    if (kind == WH_CHAR_MARK && (wh_classify(before) == WH_CHAR_OTHER ||
                                 (character == DOT_ABOVE && (before | 0x20) == 'i')))
        return false;
    return is_of_alphabet(character);
}

size_t wh_ordinary_length(const uint8_t *text, size_t len)
{
    size_t at = 0;
    int32_t before = ' ';
    for (size_t next = 0; at < len; at = next) {
        const int32_t character = wh_decode_char(text, len, &next);
        if (!is_ordinary(before, character)) break;
        before = character;
    }
    return at;
}

bool wh_breaks_word(const uint8_t *text, size_t len)
{
    size_t hyphens = 0;
    for (size_t at = 0; at < len; at++) {
        if (text[at] == '-')
            hyphens++;
        else if (text[at] > ' ')
            return false;
    }
    return hyphens == 1 && memchr(text, '\n', len);
}

static bool is_ascii_letter(uint8_t byte)
{
    return (uint8_t)((byte | 0x20) - 'a') < 26;
}

bool wh_is_tied(const uint8_t *text, wh_range before, wh_range atom)
{
    const size_t gap = atom.start - before.end;
    const bool is_apostrophe = (gap == 1 && text[before.end] == '\'') ||
                               (gap == 3 && memcmp(text + before.end, "\xe2\x80\x99", 3) == 0);
    return before.end > 0 && is_apostrophe &&
           (wh_traits(wh_previous_char(text, &before.end)) &
            wh_traits_at(text, atom.end, atom.start) & WH_TRAIT_LETTER);
}

void wh_skeleton_clear(wh_skeleton *skeleton)
{
    wh_buffer_free(&skeleton->letters);
    free(skeleton->places.items);
}

static void add_letters(wh_skeleton *skeleton, const uint8_t *key, size_t len, size_t place)
{
    for (size_t at = 0, next = 0; at < len; at = next) {
        const int32_t character = wh_decode_char(key, len, &next);
        if (!(wh_traits(character) & WH_TRAIT_SOLID) || wh_starts_with_mark(key + at, next - at))
            continue;
        for (size_t i = at; i < (character == DOTLESS_I ? at + 1 : next); i++) {
            skeleton->letters.bytes[skeleton->letters.len++] =
                character == DOTLESS_I ? 'i' : key[i];
            skeleton->places.items[skeleton->places.count++] = (uint32_t)place;
        }
    }
}

wh_status wh_skeleton_add(wh_skeleton *skeleton, const uint8_t *text, wh_range range)
{
    for (size_t at = range.start; at < range.end;) {
        WH_TRY(wh_buffer_reserve(&skeleton->letters, range.end - at + WH_MAX_CHAR_KEY_BYTES));
        WH_TRY(WH_RESERVE(skeleton->places, skeleton->letters.capacity));
        uint8_t *const letters = skeleton->letters.bytes;
        uint32_t *const places = skeleton->places.items;
        size_t count = skeleton->letters.len;
        for (; at < range.end && text[at] < 0x80 && text[at] != WH_ESCAPE; at++) {
            const uint8_t byte = text[at];
            letters[count] = byte | 0x20;
            places[count] = (uint32_t)at;
            count += (size_t)is_ascii_letter(byte) | ((uint8_t)(byte - '0') < 10);
        }
        skeleton->letters.len = skeleton->places.count = count;
        if (at == range.end) break;
        const size_t start = at;
        uint8_t key[WH_MAX_CHAR_KEY_BYTES];
        if (text[at] == WH_ESCAPE)
            at += WH_MAX(wh_colour_length(text, range.end, at), 1);
        else
            add_letters(skeleton, key, wh_loose_char_key(wh_decode_char(text, range.end, &at), key),
                        start);
    }
    return WH_OK;
}
