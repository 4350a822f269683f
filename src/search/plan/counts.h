/* Answers a count of single words from the index, with no block read. */
#ifndef WH_SEARCH_PLAN_COUNTS_H
#define WH_SEARCH_PLAN_COUNTS_H

#include "read/reader.h"
#include "search/plan/clues.h"

/* Gives the hits in every use of these tokens, whose ranks rise. */
wh_status wh_add_up_counts(wh_access *access, const wh_segment *segment, const wh_query *query,
                           wh_matcher *matcher, const wh_numbers *ranks, uint64_t *total);

#endif
