/* Small steps through text, for the search language. A *unit* is an atom, or one character that is
 * no word character; so units are what lies between boundaries. */
#ifndef WH_QUERY_LANGUAGE_UNITS_H
#define WH_QUERY_LANGUAGE_UNITS_H

#include "text/unicode/forms.h"
#include "text/unicode/utf8.h"

/* The class of the character at `*at` (below `len`), which moves past it. */
static inline wh_char_class wh_take_class(const uint8_t *text, size_t len, size_t *at)
{
    const uint32_t byte = text[*at];
    if (byte >= 0x80) return wh_classify(wh_next_char(text, len, at));
    ++*at;
    return (byte | 0x20) - 'a' < 26 || byte - '0' < 10 ? WH_CHAR_SPACED : WH_CHAR_OTHER;
}

static inline wh_char_class wh_class_at(const uint8_t *text, size_t len, size_t at)
{
    return at < len ? wh_take_class(text, len, &at) : WH_CHAR_OTHER;
}

static inline wh_char_class wh_class_before(const uint8_t *text, size_t at)
{
    return at > 0 ? wh_classify(wh_previous_char(text, &at)) : WH_CHAR_OTHER;
}

/* The end of the unit that starts at `at`, which is below `len`. */
static inline size_t wh_unit_end(const uint8_t *text, size_t len, size_t at)
{
    wh_range unit = {at, at};
    if (wh_take_class(text, len, &unit.end) != WH_CHAR_OTHER) wh_next_atom(text, len, at, &unit);
    return unit.end;
}

/* The atoms between two boundaries. */
static inline size_t wh_count_atoms(const uint8_t *text, size_t start, size_t end)
{
    size_t count = 0;
    for (wh_range atom = {start, start}; wh_next_atom(text, end, atom.end, &atom);) count++;
    return count;
}

/* Whether more than `most` of the characters are neither accents nor invisible, and so outlast any
 * folding. It spares folding a huge word only to find that it is too long. */
static inline bool wh_has_more_letters(const uint8_t *text, size_t len, size_t most)
{
    size_t letters = 0;
    for (size_t at = 0; len > most && at < len && letters <= most;) {
        uint8_t key[WH_MAX_CHAR_KEY_BYTES];
        letters += wh_loose_char_key(wh_next_char(text, len, &at), key) > 0;
    }
    return letters > most;
}

static inline bool wh_has_class(const uint8_t *text, size_t len, wh_char_class wanted)
{
    for (size_t at = 0; at < len;)
        if (wh_take_class(text, len, &at) == wanted) return true;
    return false;
}

static inline bool wh_has_trait(const uint8_t *text, size_t len, uint32_t trait)
{
    for (size_t at = 0; at < len;)
        if (wh_traits(wh_next_char(text, len, &at)) & trait) return true;
    return false;
}

/* The end of the halfwidth signs of voicing at `at`. They are atoms, but fold to marks. */
static inline size_t wh_skip_voicing(const uint8_t *text, size_t len, size_t at)
{
    while (len - at >= 3 && text[at] == 0xef && text[at + 1] == 0xbe && (text[at + 2] | 1) == 0x9f)
        at += 3;
    return at;
}

static inline bool wh_has_word_char(const uint8_t *text, size_t len)
{
    wh_range atom;
    return wh_next_atom(text, len, 0, &atom);
}

#endif
