/* Which text can be matched by the ids of its atoms, and a looser view of all other text.
 *
 * Text is *ordinary* if its atoms lie each in one token, equal a query's only when their foldings
 * do, and are never read as joined. The *skeleton* of any text is the keys of its letters and
 * digits alone. Whatever the rules make of the rest, a literal hit has the skeleton of its query.
 */
#ifndef WH_STUDY_COUNTS_LETTERS_H
#define WH_STUDY_COUNTS_LETTERS_H

#include "text/unicode/glue.h"

/* The length of the text's ordinary start. */
size_t wh_ordinary_length(const uint8_t *text, size_t len);

/* Whether an ordinary separator may be a hyphen with a line break. */
bool wh_breaks_word(const uint8_t *text, size_t len);

/* Whether an atom follows an apostrophe between two letters, where no token ends. */
bool wh_is_tied(const uint8_t *text, wh_range before, wh_range atom);

/* It starts as all zeros. */
typedef struct wh_skeleton {
    wh_buffer letters;
    wh_numbers places; /* by byte of `letters`: where its character starts in the text */
} wh_skeleton;

void wh_skeleton_clear(wh_skeleton *skeleton);

/* Appends that of a range of the text. A colour sequence has no letters or digits. */
wh_status wh_skeleton_add(wh_skeleton *skeleton, const uint8_t *text, wh_range range);

#endif
