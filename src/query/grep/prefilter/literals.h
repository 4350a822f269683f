/* Finds the literals that patterns cannot match without. */
#ifndef WH_QUERY_GREP_PREFILTER_LITERALS_H
#define WH_QUERY_GREP_PREFILTER_LITERALS_H

#include "query/grep/prefilter/clues.h"

/* The clue of a line that matches one of `patterns`. It belongs to the pool. */
wh_status wh_grep_derive_clue(grep_clue_pool *pool, const grep_tree *tree,
                              const grep_slice_list *patterns, grep_extent extent,
                              const grep_clue **out);

#endif
