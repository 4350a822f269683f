/* NEAR: pairs the matches of two operands that have few enough words between them. */
#ifndef WH_QUERY_LANGUAGE_NEAR_H
#define WH_QUERY_LANGUAGE_NEAR_H

#include "query/language/state.h"

/* Adds the matches in the matcher's places to its sightings. Their starts must come in order. */
wh_status wh_add_sightings(wh_language_matcher *matcher, const wh_node *sequence, size_t start);

/* The most that it takes before it refuses. */
size_t wh_most_sightings(const wh_language_matcher *matcher);

/* Appends the matches that start before `cut` of each NEAR that is a term. There are sightings. */
wh_status wh_pair_sightings(wh_language_matcher *matcher, size_t cut, wh_match_list *out);

void wh_near_free(wh_language_matcher *matcher);

#endif
