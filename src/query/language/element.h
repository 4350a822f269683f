/* Tries one element at one place. */
#ifndef WH_QUERY_LANGUAGE_ELEMENT_H
#define WH_QUERY_LANGUAGE_ELEMENT_H

#include "query/language/state.h"

/* Pushes on the matcher's places each end of a match that starts at the edge `from`. With
 * `wants_longest` it may leave out all but the last. */
wh_status wh_try_element(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                         bool wants_longest);

/* Likewise for a later element of one word of the query, which glue may come before. */
wh_status wh_try_after_glue(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                            bool wants_longest);

/* Likewise after a space of the query: any run of characters that are not solid, or none beside an
 * unspaced one or where Hangul meets another script. */
wh_status wh_try_after_space(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                             bool wants_longest);

/* Whether such a space can start at a boundary. */
bool wh_has_space_at(const wh_language_matcher *matcher, size_t at);

/* The first solid character from an edge on, or the end of the text. */
size_t wh_gap_end(wh_language_matcher *matcher, size_t at);

#endif
