/* Finds the literals that patterns cannot match without. */
#ifndef WH_QUERY_GREP_FILTER_H
#define WH_QUERY_GREP_FILTER_H

#include "query/grep_needs.h"

/* What a line needs in order to match one of `patterns`. It belongs to the pool. */
wh_status wh_grep_derive_need(grep_need_pool *pool, const grep_tree *tree,
                              const grep_slice_list *patterns, grep_extent extent,
                              const grep_need **out);

#endif
