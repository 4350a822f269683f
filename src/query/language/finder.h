/* Finds the matches of all terms, a stride of text at a time. */
#ifndef WH_QUERY_LANGUAGE_FINDER_H
#define WH_QUERY_LANGUAGE_FINDER_H

#include "query/language/state.h"

/* Appends the matches that start at the front of `*rest`, which shrinks: about WH_STRIDE_MATCHES,
 * or all. They go by start, the longest first. Operands of NEAR count only if they start in it. */
wh_status wh_find_terms(wh_language_matcher *matcher, wh_range *rest, wh_match_list *out);

#endif
