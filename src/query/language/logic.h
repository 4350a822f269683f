/* AND, OR and NOT over the terms that a line or a document has. */
#ifndef WH_QUERY_LANGUAGE_LOGIC_H
#define WH_QUERY_LANGUAGE_LOGIC_H

#include "query/language/state.h"

bool wh_select_terms(const wh_query *query, bool *has_term);

/* The matches of a region pass by twice, in order of start. The first time, between these two
 * calls, they are added from `first` on, and only a verdict for each line and term is kept. */
void wh_lines_begin(wh_line_judge *judge);
wh_status wh_lines_add(wh_language_matcher *matcher, const wh_match_list *matches, size_t first);
wh_status wh_lines_end(wh_language_matcher *matcher);

/* The second time, this says whether one is a hit on any of its lines. */
bool wh_is_line_hit(wh_line_judge *judge, wh_match match);

void wh_lines_free(wh_line_judge *judge);

#endif
