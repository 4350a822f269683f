/* Tests of a word against a wildcard, a fuzzy word or a regex. */
#ifndef WH_QUERY_LANGUAGE_PATTERN_H
#define WH_QUERY_LANGUAGE_PATTERN_H

#include "query/language/language.h"

/* Starts as all zeros. */
typedef struct wh_pattern_scratch {
    wh_buffer folded, word, form;
    wh_regex_scratch *regex;
} wh_pattern_scratch;

void wh_pattern_scratch_free(wh_pattern_scratch *scratch);

/* Appends `text` in the form that patterns see: each unit folded, then composed, so that a star or
 * an edit cannot part a letter from its accent. */
wh_status wh_pattern_add_text(wh_pattern_scratch *scratch, const uint8_t *text, size_t len,
                              uint32_t fold, wh_buffer *out);

/* Tests a word in that form. `*edits` is what a fuzzy element may spend, and becomes what is left.
 */
wh_status wh_pattern_test(const wh_element *element, wh_pattern_scratch *scratch,
                          const uint8_t *word, size_t len, uint32_t *edits, bool *passed);

/* Likewise for one atom as the text has it. Only a regex takes a copy of a huge one. */
wh_status wh_pattern_test_atom(const wh_element *element, wh_pattern_scratch *scratch,
                               const uint8_t *atom, size_t len, uint32_t *edits, bool *passed);

/* Likewise for a form, which may have glue in it. */
wh_status wh_pattern_test_form(const wh_element *element, wh_pattern_scratch *scratch,
                               const uint8_t *form, size_t len, uint32_t *edits, bool *passed);

/* A wildcard's test in two steps, for trying many ends of one word. The first gives the least
 * length at which the word can pass, or false if it cannot. The second takes such a length. */
bool wh_wildcard_opens(const wh_element *wildcard, const uint8_t *word, size_t len, size_t *least);
bool wh_wildcard_closes(const wh_element *wildcard, const uint8_t *word, size_t len);

/* The most letters, as wh_has_more_letters() counts them, that an element matches; or SIZE_MAX. */
size_t wh_most_letters(const wh_element *element);

bool wh_is_ascii(const uint8_t *text, size_t len);
size_t wh_count_chars(const uint8_t *text, size_t len);

#endif
