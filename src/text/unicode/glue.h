/* *Glue* is text that a search takes as nothing or as a boundary, whichever gives a hit:
 *
 *  - invisible characters and terminal colour sequences;
 *  - a hyphen with a line break, between two letters;
 *  - a line break between two characters of an unspaced script.
 *
 * A reading makes glue of other text, such as an inline tag, by giving an invisible character in
 * its place. U+034F is a word character, so that a wildcard takes the whole word; U+2060 is not. */
#ifndef WH_TEXT_UNICODE_GLUE_H
#define WH_TEXT_UNICODE_GLUE_H

#include "text/unicode/colour.h"

/* ---- Characters ---- */

enum {
    WH_TRAIT_INVISIBLE = 1,
    WH_TRAIT_FAINT =
        2, /* invisible, or WH_LETTER_APOSTROPHE: it need not count as a word character */
    WH_TRAIT_SOLID = 4, /* any other word character */
    WH_TRAIT_LETTER = 8,
    WH_TRAIT_VARIANT = 16, /* faint, or else WH_FOLD_LOOSE or WH_FOLD_DOTS may change it */
    WH_TRAIT_HANGUL = 32,  /* a syllable, or a part of one */
    WH_TRAIT_JAMO = 64     /* a letter of Hangul that stands alone */
};

uint32_t wh_traits(int32_t character);
/* Those of the character at `at`; none at the end of the text. */
uint32_t wh_traits_at(const uint8_t *text, size_t len, size_t at);

/* As wh_classify(), but halfwidth kana's signs of voicing are the marks that they fold to. */
wh_char_class wh_loose_class(int32_t character);
/* Whether the last character before `at`, marks and invisible ones aside, is unspaced. */
bool wh_follows_unspaced(const uint8_t *text, size_t at);

/* ---- Glue ---- */

/* An LF, or the vertical tab that a reading gives for one that must not end a line. */
static inline bool wh_is_feed(uint8_t byte)
{
    return byte == '\n' || byte == '\v';
}

static inline bool wh_starts_line_break(uint8_t byte)
{
    return byte == '\r' || wh_is_feed(byte);
}

size_t wh_skip_invisible(const uint8_t *text, size_t len, size_t at);
size_t wh_skip_invisible_back(const uint8_t *text, size_t at);

/* The end of the glue that `at` starts or is in, or else `at`. */
size_t wh_glue_end(const uint8_t *text, size_t len, size_t at);

/* Whether the line that ends with the LF at `feed` ends in a letter and a hyphen, so that a word
 * may go on after it. The second also says yes if that depends on what came before the text. */
bool wh_line_runs_on(const uint8_t *text, size_t feed);
bool wh_line_may_run_on(const uint8_t *text, size_t feed);

/* Whether `at` may lie inside a colour sequence, or at glue inside a word, however the text goes on
 * after `len`. */
bool wh_may_cut_glue(const uint8_t *text, size_t len, size_t at);

/* Whether a token may have, at one of its ends, glue that is inside a word. */
bool wh_may_end_in_glue(const uint8_t *text, size_t len);

/* ---- Runs ---- */

/* The first solid character from `at` on that is in no colour sequence, or `len`. */
size_t wh_skip_gap(const uint8_t *text, size_t len, size_t at);

/* For these two, a run has a solid character, and goes on across glue, but not across a bare line
 * break. They move out of any run that `at` is inside, then over `*runs` more, to the far edge of
 * the last. A run that touches `at` on the side of travel is one that it is inside. They lower
 * `*runs` by those passed in full; where it stays above 0, the text ran out and the result is the
 * text's edge. */
size_t wh_skip_runs_back(const uint8_t *text, size_t at, size_t *runs);
size_t wh_skip_runs_forward(const uint8_t *text, size_t len, size_t at, size_t *runs);

#endif
