/* AND, OR and NOT over the terms that a line or a document has. */
#include "query/language/matcher.h"

#include <string.h>

static void clear_terms(const wh_node *node, bool *has_term)
{
    memset(has_term + node->first_term, false, node->end_term - node->first_term);
}

/* Whether the node holds. Leaves set only those of its terms that help it to. */
static bool settle(const wh_node *node, bool *has_term)
{
    if (!memchr(has_term + node->first_term, true, node->end_term - node->first_term)) return false;
    if (!node->has_and) return true;

    bool holds = node->kind == WH_NODE_AND;
    for (size_t i = 0; i < node->child_count; i++) {
        const wh_node *child = node->children[i];
        if (node->kind == WH_NODE_OR) {
            holds |= settle(child, has_term);
        } else if (settle(child, has_term) == child->negated) {
            clear_terms(node, has_term);
            return false;
        }
    }
    return holds;
}

bool wh_select_terms(const wh_query *query, bool *has_term)
{
    return settle(((const wh_language *)query)->root, has_term);
}

/* Marks the hits among the matches on one line, and keeps in `on_line` those that go on past it. */
static void settle_line(wh_language_matcher *matcher, const wh_match *matches, size_t line_end)
{
    size_t *on_line = matcher->on_line.items;
    const size_t count = matcher->on_line.count;
    bool *has_term = matcher->has_term;
    for (size_t i = 0; i < count; i++) has_term[matches[on_line[i]].term] = true;
    if (settle(matcher->query->root, has_term))
        for (size_t i = 0; i < count; i++)
            matcher->is_hit.items[on_line[i]] |= has_term[matches[on_line[i]].term];

    matcher->on_line.count = 0;
    for (size_t i = 0; i < count; i++) {
        const wh_match *match = &matches[on_line[i]];
        has_term[match->term] = false;
        if (match->end > line_end) on_line[matcher->on_line.count++] = on_line[i];
    }
}

wh_status wh_keep_line_hits(wh_language_matcher *matcher, wh_match_list *list, size_t first)
{
    const size_t count = list->count - first;
    if (count == 0) return WH_OK;
    wh_match *matches = list->items + first;
    WH_TRY(WH_RESERVE(matcher->is_hit, count));
    WH_TRY(WH_RESERVE(matcher->on_line, count));
    memset(matcher->is_hit.items, false, count);

    for (size_t next = 0, at = 0; next < count || matcher->on_line.count > 0;) {
        if (matcher->on_line.count == 0) at = matches[next].start;
        const uint8_t *feed = memchr(matcher->text + at, '\n', matcher->len - at);
        at = (size_t)(feed - matcher->text) + 1;
        for (; next < count && matches[next].start < at; next++)
            matcher->on_line.items[matcher->on_line.count++] = next;
        settle_line(matcher, matches, at);
    }

    list->count = first;
    for (size_t i = 0; i < count; i++)
        if (matcher->is_hit.items[i]) list->items[list->count++] = matches[i];
    return WH_OK;
}
