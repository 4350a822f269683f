/* A query's tree of clues, pruned and flattened for planning. Its leaves can be looked up in a
 * vocabulary. */
#ifndef WH_SEARCH_PLAN_CLUES_H
#define WH_SEARCH_PLAN_CLUES_H

#include "query/query.h"

/* Nodes are in prefix order: a node's first child follows it, and `end` leads to its next sibling.
 */
typedef struct wh_clue_node {
    const wh_clue *clue;
    size_t end;
} wh_clue_node;

typedef struct wh_clues {
    const wh_query *query;
    WH_ARRAY(wh_clue_node) nodes; /* none if all text must be decoded */
    bool has_all;                 /* some node is WH_CLUE_ALL */
    /* Whether a match depends on all of its line, however long, and not just on nearby words. */
    bool whole_lines;
    bool by_record; /* such a line is a record, which may be many stored lines */
} wh_clues;

static inline bool wh_clue_is_leaf(const wh_clue *clue)
{
    return clue->kind != WH_CLUE_ALL && clue->kind != WH_CLUE_ANY;
}

/* `clues` must be cleared also after a failure. */
wh_status wh_clues_init(wh_clues *clues, const wh_query *query);
void wh_clues_clear(wh_clues *clues);

#endif
