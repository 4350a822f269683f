/* Matches a sequence at one place. An element can end at several places, so the search carries all
 * of them forward together and never backtracks. */
#ifndef WH_QUERY_LANGUAGE_SEQUENCE_H
#define WH_QUERY_LANGUAGE_SEQUENCE_H

#include "query/language/state.h"

/* Fills the matcher's places with the ends of the matches of a SEQUENCE or SERIES from the boundary
 * `start`, by choice and then in order. Of a term, it may give only the last of each choice. */
wh_status wh_match_sequence(wh_language_matcher *matcher, const wh_node *sequence, size_t start);

#endif
