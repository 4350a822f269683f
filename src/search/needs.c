#include "search/needs.h"

#include <stdlib.h>

enum {
    MAX_ALL_CHILDREN = 10 /* more would cost look-ups and narrow little further */
};

/* A guess at how rare the filter is, from its shortest key; 0 if it lets everything through. */
static size_t promise_of(const wh_filter *filter)
{
    if (filter->kind == WH_FILTER_ANYTHING) return 0;
    if (wh_is_clue(filter)) return 1 + filter->key_len * (filter->kind == WH_FILTER_ATOM ? 2 : 1);
    const bool is_all = filter->kind == WH_FILTER_ALL;
    size_t promise = is_all ? 0 : SIZE_MAX;
    for (size_t i = 0; i < filter->child_count; i++) {
        const size_t child = promise_of(filter->children[i]);
        promise = is_all ? WH_MAX(promise, child) : WH_MIN(promise, child);
    }
    return promise;
}

/* Keeps the most promising children, best first. */
static size_t pick_children(const wh_filter *filter, const wh_filter *picked[MAX_ALL_CHILDREN + 1])
{
    size_t promises[MAX_ALL_CHILDREN + 1], count = 0;
    for (size_t i = 0; i < filter->child_count; i++) {
        const size_t promise = promise_of(filter->children[i]);
        if (promise == 0) continue;
        size_t at = count;
        for (; at > 0 && promises[at - 1] < promise; at--) {
            promises[at] = promises[at - 1];
            picked[at] = picked[at - 1];
        }
        promises[at] = promise;
        picked[at] = filter->children[i];
        count = WH_MIN(count + 1, MAX_ALL_CHILDREN);
    }
    return count;
}

static wh_status flatten(wh_needs *needs, const wh_filter *filter)
{
    const wh_filter *picked[MAX_ALL_CHILDREN + 1];
    const wh_filter *const *children = filter->children;
    size_t count = wh_is_clue(filter) ? 0 : filter->child_count;
    if (filter->kind == WH_FILTER_ALL) {
        count = pick_children(filter, picked);
        children = picked;
    }
    if (count == 1) return flatten(needs, children[0]);
    needs->has_all |= filter->kind == WH_FILTER_ALL;
    const size_t node = needs->nodes.count;
    WH_TRY(WH_PUSH(needs->nodes, (wh_need){filter, 0}));
    for (size_t i = 0; i < count; i++) WH_TRY(flatten(needs, children[i]));
    needs->nodes.items[node].end = needs->nodes.count;
    return WH_OK;
}

wh_status wh_needs_init(wh_needs *needs, const wh_query *query)
{
    *needs = (wh_needs){.query = query, .whole_lines = query->is_grep || query->by_line};
    return promise_of(query->filter) ? flatten(needs, query->filter) : WH_OK;
}

void wh_needs_clear(wh_needs *needs)
{
    free(needs->nodes.items);
    *needs = (wh_needs){0};
}
