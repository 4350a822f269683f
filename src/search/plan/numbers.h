/* Where long numbers are cut into groups of digits, no token holds such an atom. A clue that could
 * want one is then satisfied by one of its groups. */
#ifndef WH_SEARCH_PLAN_NUMBERS_H
#define WH_SEARCH_PLAN_NUMBERS_H

#include "query/query.h"
#include "read/segment.h"

/* Whether a number that the segment has cut, or a group of one, could pass for the clue's atom. */
bool wh_meets_cut_numbers(const wh_segment *segment, const wh_clue *clue);

/* The group that stands for a WH_CLUE_ATOM's number, or NULL if that is too short or long to cut.
 */
const uint8_t *wh_telling_group(const wh_clue *clue);

/* True for some token of every cut number that the clue could want. */
bool wh_has_wanted_group(const wh_clue *clue, wh_text token, uint32_t flags);

#endif
