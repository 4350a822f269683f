/* Finds the tokens of a segment that satisfy each clue. */
#ifndef WH_SEARCH_PLAN_LOOKUP_H
#define WH_SEARCH_PLAN_LOOKUP_H

#include "read/reader.h"
#include "search/plan/clues.h"

/* Another version of Unicode may cut and fold a few characters differently, and then what was
 * worked out at packing cannot be relied on. */
static inline bool wh_has_our_unicode(const wh_segment *segment)
{
    return segment->row->unicode_version == wh_unicode_version();
}

/* False if the segment has such a character. Its tokens can then meet inside an atom with no join
 * between them, so that no token holds the clue of a hit. */
wh_status wh_can_look_up(wh_access *access, const wh_segment *segment, bool *can);

/* Fills `tokens[node]` with rising ranks for each clue, from arrays that start as all zeros. The
 * join is among them if an atom that the clue wants may have been cut in two. If
 * `*may_be_glued`, so are tokens of glue that no split speaks for, and stored counts cannot answer.
 */
wh_status wh_look_up_clues(wh_access *access, const wh_segment *segment, const wh_clues *clues,
                           wh_matcher *matcher, wh_numbers *tokens, bool *may_be_glued);

#endif
