/* Tests of a word against a wildcard, a fuzzy word or a regex. */
#ifndef WH_QUERY_LANGUAGE_PATTERN_H
#define WH_QUERY_LANGUAGE_PATTERN_H

#include "query/language/language.h"

/* Starts as all zeros. */
typedef struct wh_pattern_scratch {
    wh_buffer folded, word;
    wh_regex_scratch *regex;
} wh_pattern_scratch;

void wh_pattern_scratch_free(wh_pattern_scratch *scratch);

/* Appends `text` to `scratch->word` in the form that patterns see: each unit folded, then composed,
 * so that a star or an edit cannot part a letter from its accent. */
wh_status wh_pattern_add_text(wh_pattern_scratch *scratch, const uint8_t *text, size_t len,
                              uint32_t fold);

/* Tests a word in that form. `*edits` is what a fuzzy element may spend, and becomes what is left.
 */
wh_status wh_pattern_test(const wh_element *element, wh_pattern_scratch *scratch,
                          const uint8_t *word, size_t len, uint32_t *edits, bool *passed);

/* False if no word that starts with this one can pass. */
bool wh_pattern_may_grow(const wh_element *element, const uint8_t *word, size_t len);

bool wh_is_ascii(const uint8_t *text, size_t len);
size_t wh_count_chars(const uint8_t *text, size_t len);

#endif
