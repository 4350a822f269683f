/* A segment of format 1 has no loose keys in its filters and no splits, and its tokens cut colour
 * sequences. One pass over its vocabulary makes up for that. */
#ifndef WH_SEARCH_PLAN_OLD_WORDS_H
#define WH_SEARCH_PLAN_OLD_WORDS_H

#include "read/reader.h"
#include "search/plan/clues.h"

/* Adds to wh_look_up_clues()'s tokens those with a form that a clue wants, and any glue that a hit
 * could have inside it. */
wh_status wh_add_old_words(wh_access *access, const wh_segment *segment, const wh_clues *clues,
                           wh_numbers *tokens, bool *may_be_glued);

#endif
