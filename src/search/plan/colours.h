/* Where colour sequences are in separators, an atom of the stored text such as `31mERROR` lies in
 * two tokens with no join. Only grep can want such an atom, and one of the tokens then stands for
 * it. */
#ifndef WH_SEARCH_PLAN_COLOURS_H
#define WH_SEARCH_PLAN_COLOURS_H

#include "query/query.h"
#include "read/segment.h"

/* Whether the clue could want an atom that starts in one of the segment's colour sequences. */
bool wh_meets_colours(const wh_segment *segment, const wh_query *query, const wh_clue *clue);

/* True for one of the tokens of every such atom that it could want. `key` is the token's. */
bool wh_may_hold_coloured_atom(const wh_clue *clue, wh_text token, uint32_t flags,
                               const wh_buffer *key);

#endif
