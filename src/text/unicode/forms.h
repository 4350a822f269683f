/* The ways to take a word that has glue in it.
 *
 * *Edges* are the boundaries, both sides of each faint character, and the places where Hangul meets
 * another script. They cut text into *fragments*. Two are *linked* if they would be one atom
 * without the glue between them, and a *form* is one or more linked fragments in a row. So
 * `light-\nhouse` has the forms `light`, `house` and itself. In most text, the forms are just the
 * atoms. */
#ifndef WH_TEXT_UNICODE_FORMS_H
#define WH_TEXT_UNICODE_FORMS_H

#include "text/unicode/glue.h"

/* These two need masked text. */
bool wh_is_edge(const uint8_t *text, size_t len, size_t at);
/* Whether the edge at `at` is one where Hangul meets another script. */
bool wh_changes_script(const uint8_t *text, size_t len, size_t at);

/* The end of the fragment that starts at `at`, which is below `len`. */
size_t wh_fragment_end(const uint8_t *text, size_t len, size_t at);

/* The start of the fragment that is linked to the one that ends at `at`, or 0 if none is. */
size_t wh_next_link(const uint8_t *text, size_t len, size_t at);

/* Finds the first *seen word* from `from` on: from solid character to solid character, as much as
 * links and atoms hold together. */
bool wh_next_seen_word(const uint8_t *text, size_t len, size_t from, wh_range *word);

/* In masked text, finds the one that goes on across `at`, if there is one that ends past `*done`.
 * That moves on, so that rising places take one pass between them. */
bool wh_seen_word_across(const uint8_t *text, size_t len, size_t at, size_t *done, wh_range *word);

/* False only if the text's forms are its atoms, line ends aside, and WH_FOLD_LOOSE and WH_FOLD_DOTS
 * change nothing in it. */
bool wh_has_variants(const uint8_t *text, size_t len);

/* Goes through a text's forms. Set the first two fields, and leave the rest zero. */
typedef struct wh_forms {
    const uint8_t *text;
    size_t len;
    wh_range form;
    size_t first_end;   /* of the form's first fragment */
    uint32_t fragments; /* of the form */
    bool is_tangled;    /* it stopped early, at a word with too many forms to list */
} wh_forms;

bool wh_next_form(wh_forms *forms);

/* Appends a form without its glue. */
wh_status wh_append_form(const uint8_t *form, size_t len, wh_buffer *out);

#endif
