/* A rare compound or a long number may be spelled as its first part, which is a word like any
 * other, and then *tails*. So `spin_lock` can be `spin` and `_lock`, and `1234567` can be `123`,
 * `456` and `7`. */
#ifndef WH_FORMAT_TAILS_H
#define WH_FORMAT_TAILS_H

#include "format/limits.h"

/* Beside a token's other flags. A tail has no spaced start, and is no word. */
#define WH_TOKEN_TAIL 32U

/* An atom is cut only if it is all ASCII digits, at most this many, and then after every third. */
#define WH_MAX_CUT_DIGITS 24U
#define WH_DIGIT_GROUP 3U

static inline bool wh_is_digit(uint8_t byte)
{
    return (uint8_t)(byte - '0') < 10;
}

static inline bool wh_is_alphanumeric(uint8_t byte)
{
    return wh_is_digit(byte) || (uint8_t)((byte | 0x20) - 'a') < 26;
}

static inline bool wh_are_digits(const uint8_t *text, size_t len)
{
    for (size_t i = 0; i < len; i++) {
        if (!wh_is_digit(text[i])) return false;
    }
    return true;
}

static inline bool wh_may_cut_number(const uint8_t *atom, size_t len)
{
    return len > WH_DIGIT_GROUP && len <= WH_MAX_CUT_DIGITS && wh_are_digits(atom, len);
}

/* Any other tail starts between atoms. */
static inline bool wh_continues_number(uint32_t flags, const uint8_t *text)
{
    return (flags & WH_TOKEN_TAIL) && wh_is_digit(text[0]);
}

#define WH_MAX_PARTS 128U
#define WH_MAX_CUT_WORD (2 * WH_MAX_PARTS - 1) /* bytes */

/* Lists where each part of a word would end, and returns how many; 0 if it may not be cut. */
size_t wh_find_cuts(const uint8_t *word, size_t len, bool cuts_numbers,
                    uint32_t ends[WH_MAX_PARTS]);

#endif
