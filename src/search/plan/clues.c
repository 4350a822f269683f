#include "search/plan/clues.h"

#include <stdlib.h>

enum {
    MAX_ALL_CHILDREN = 10 /* more would cost look-ups and narrow little further */
};

/* A guess at how rare the clue is, from its shortest key; 0 if it lets everything through. */
static size_t promise_of(const wh_clue *clue)
{
    if (clue->kind == WH_CLUE_ANYTHING) return 0;
    if (wh_clue_is_leaf(clue)) return 1 + clue->key_len * (clue->kind == WH_CLUE_ATOM ? 2 : 1);
    const bool is_all = clue->kind == WH_CLUE_ALL;
    size_t promise = is_all ? 0 : SIZE_MAX;
    for (size_t i = 0; i < clue->child_count; i++) {
        const size_t child = promise_of(clue->children[i]);
        promise = is_all ? WH_MAX(promise, child) : WH_MIN(promise, child);
    }
    return promise;
}

/* Keeps the most promising children, best first. */
static size_t pick_children(const wh_clue *clue, const wh_clue *picked[MAX_ALL_CHILDREN + 1])
{
    size_t promises[MAX_ALL_CHILDREN + 1], count = 0;
    for (size_t i = 0; i < clue->child_count; i++) {
        const size_t promise = promise_of(clue->children[i]);
        if (promise == 0) continue;
        size_t at = count;
        for (; at > 0 && promises[at - 1] < promise; at--) {
            promises[at] = promises[at - 1];
            picked[at] = picked[at - 1];
        }
        promises[at] = promise;
        picked[at] = clue->children[i];
        count = WH_MIN(count + 1, MAX_ALL_CHILDREN);
    }
    return count;
}

static wh_status flatten(wh_clues *clues, const wh_clue *clue)
{
    const wh_clue *picked[MAX_ALL_CHILDREN + 1];
    const wh_clue *const *children = clue->children;
    size_t count = wh_clue_is_leaf(clue) ? 0 : clue->child_count;
    if (clue->kind == WH_CLUE_ALL) {
        count = pick_children(clue, picked);
        children = picked;
    }
    if (count == 1) return flatten(clues, children[0]);
    clues->has_all |= clue->kind == WH_CLUE_ALL;
    const size_t node = clues->nodes.count;
    WH_TRY(WH_PUSH(clues->nodes, (wh_clue_node){clue, 0}));
    for (size_t i = 0; i < count; i++) WH_TRY(flatten(clues, children[i]));
    clues->nodes.items[node].end = clues->nodes.count;
    return WH_OK;
}

wh_status wh_clues_init(wh_clues *clues, const wh_query *query)
{
    *clues = (wh_clues){.query = query, .whole_lines = query->is_grep || query->by_line};
    return promise_of(query->clue) ? flatten(clues, query->clue) : WH_OK;
}

void wh_clues_clear(wh_clues *clues)
{
    free(clues->nodes.items);
    *clues = (wh_clues){0};
}
