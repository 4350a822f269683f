#include "study/counts/letters.h"

#include "text/unicode/utf8.h"

#include <stdlib.h>

enum {
    DOTTED_CAPITAL_I = 0x130,
    DOTLESS_I = 0x131,
    LETTER_APOSTROPHE = 0x2bc,
    DOT_ABOVE = 0x307,
    TATWEEL = 0x640
};

typedef struct char_range {
    int32_t first, last;
} char_range;

/* Alphabets in which ICU never cuts between two letters or digits. */
static const char_range alphabets[] = {
    {0, 0x2af}, {0x300, 0xdff}, {0x10a0, 0x10ff}, {0x1e00, 0x1fff}};

/* Unicode's default ignorables, and tatweel. */
static const char_range invisibles[] = {
    {0xad, 0xad},       {0x34f, 0x34f},     {0x61c, 0x61c},    {TATWEEL, TATWEEL}, {0x115f, 0x1160},
    {0x17b4, 0x17b5},   {0x180b, 0x180f},   {0x200b, 0x200f},  {0x202a, 0x202e},   {0x2060, 0x206f},
    {0x3164, 0x3164},   {0xfe00, 0xfe0f},   {0xfeff, 0xfeff},  {0xffa0, 0xffa0},   {0xfff0, 0xfff8},
    {0x1bca0, 0x1bca3}, {0x1d173, 0x1d17a}, {0xe0000, 0xe0fff}};

static bool is_among(const char_range *ranges, size_t count, int32_t character)
{
    for (size_t i = 0; i < count && ranges[i].first <= character; i++)
        if (character <= ranges[i].last) return true;
    return false;
}

static bool is_invisible(int32_t character)
{
    return is_among(invisibles, WH_COUNT(invisibles), character);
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
    if (is_invisible(character) || character == DOTTED_CAPITAL_I) return false;
    const wh_char_class kind = wh_classify(character);
    if (kind == WH_CHAR_OTHER) return !folds_to_letter(character);
    if (kind == WH_CHAR_MARK && (wh_classify(before) == WH_CHAR_OTHER ||
                                 (character == DOT_ABOVE && (before | 0x20) == 'i')))
        return false;
    return is_among(alphabets, WH_COUNT(alphabets), character);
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
    bool has_hyphen = false, has_break = false;
    for (size_t at = 0; at < len;) {
        const int32_t next = wh_decode_char(text, len, &at);
        if (next == '-' || next == 0x2010 || next == 0x2011 || next == 0xff0d) {
            if (has_hyphen) return false;
            has_hyphen = true;
        } else if ((next >= '\n' && next <= '\r') || next == 0x85 || next == 0x2028 ||
                   next == 0x2029) {
            has_break = true;
        } else if (next > ' ' && next < 0x80) {
            return false;
        }
    }
    return has_hyphen && has_break;
}

static bool is_ascii_letter(uint8_t byte)
{
    return (uint8_t)((byte | 0x20) - 'a') < 26;
}

bool wh_is_tied(const uint8_t *text, wh_range before, wh_range atom)
{
    const size_t gap = atom.start - before.end;
    return before.end > 0 && is_ascii_letter(text[before.end - 1]) &&
           is_ascii_letter(text[atom.start]) &&
           ((gap == 1 && text[before.end] == '\'') ||
            (gap == 3 && memcmp(text + before.end, "\xe2\x80\x99", 3) == 0));
}

void wh_skeleton_clear(wh_skeleton *skeleton)
{
    wh_buffer_free(&skeleton->letters);
    free(skeleton->places.items);
}

/* Where the control sequence that may start at `at` ends; or else just past the escape. */
static size_t skip_colour(const uint8_t *text, size_t at, size_t len)
{
    size_t end = at + 1;
    if (end == len || (text[end] != '[' && text[end] != '(')) return end;
    for (end++; end < len && text[end] >= ' ' && text[end] < '@';) end++;
    return end < len && text[end] >= '@' && text[end] <= '~' ? end + 1 : at + 1;
}

static void add_letters(wh_skeleton *skeleton, const uint8_t *key, size_t len, size_t place)
{
    for (size_t at = 0, next = 0; at < len; at = next) {
        const int32_t character = wh_decode_char(key, len, &next);
        const wh_char_class kind = wh_classify(character);
        if (kind == WH_CHAR_OTHER || character == LETTER_APOSTROPHE || is_invisible(character) ||
            wh_starts_with_mark(key + at, next - at))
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
            at = skip_colour(text, at, range.end);
        else
            add_letters(skeleton, key, wh_loose_char_key(wh_decode_char(text, range.end, &at), key),
                        start);
    }
    return WH_OK;
}
