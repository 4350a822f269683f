/* A query's filter, pruned and flattened for planning. Its leaves are *clues*: things that can be
 * looked up in a vocabulary. */
#ifndef WH_SEARCH_NEEDS_H
#define WH_SEARCH_NEEDS_H

#include "query/query.h"

/* Nodes are in prefix order: a node's first child follows it, and `end` leads to its next sibling.
 */
typedef struct wh_need {
    const wh_filter *filter;
    size_t end;
} wh_need;

typedef struct wh_needs {
    const wh_query *query;
    WH_ARRAY(wh_need) nodes; /* none if all text must be decoded */
    bool has_all;            /* some node is WH_FILTER_ALL */
    /* Whether a match depends on all of its line, however long, and not just on nearby words. */
    bool whole_lines;
} wh_needs;

static inline bool wh_is_clue(const wh_filter *filter)
{
    return filter->kind != WH_FILTER_ALL && filter->kind != WH_FILTER_ANY;
}

/* `needs` must be cleared also after a failure. */
wh_status wh_needs_init(wh_needs *needs, const wh_query *query);
void wh_needs_clear(wh_needs *needs);

#endif
