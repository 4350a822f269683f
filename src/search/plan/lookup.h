/* Finds the tokens of a segment that satisfy each clue. */
#ifndef WH_SEARCH_PLAN_LOOKUP_H
#define WH_SEARCH_PLAN_LOOKUP_H

#include "read/reader.h"
#include "search/plan/clues.h"

/* Fills `tokens[node]` with rising ranks for each clue, from arrays that start as all zeros. The
 * join is among them if an atom that the clue wants may have been cut in two. */
wh_status wh_look_up_clues(wh_access *access, const wh_segment *segment, const wh_clues *clues,
                           wh_matcher *matcher, wh_numbers *tokens);

#endif
