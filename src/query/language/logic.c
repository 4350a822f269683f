#include "query/language/logic.h"

#include "base/lines.h"

#include <stdlib.h>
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

/* ---- Lines ---- */

void wh_lines_begin(wh_line_judge *judge)
{
    for (size_t i = 0; i < judge->present.count; i++)
        judge->terms[judge->present.items[i]] = (wh_term_on_lines){0};
    for (size_t i = 0; i < judge->verdicts.count; i++)
        judge->terms[judge->verdicts.items[i].term] = (wh_term_on_lines){0};
    judge->present.count = judge->verdicts.count = 0;
}

void wh_lines_free(wh_line_judge *judge)
{
    free(judge->has_term);
    free(judge->terms);
    free(judge->present.items);
    free(judge->verdicts.items);
}

/* Notes that a term's matches on the line in hand are hits. There is room for it. */
static void add_verdict(wh_line_judge *judge, uint32_t number)
{
    wh_term_on_lines *term = &judge->terms[number];
    wh_verdict *const verdicts = judge->verdicts.items;
    const uint32_t last = term->last_verdict; /* counted from 1 */
    if (last && verdicts[last - 1].end == judge->line.start) {
        verdicts[last - 1].end = (uint32_t)judge->line.end;
        return;
    }
    verdicts[judge->verdicts.count++] =
        (wh_verdict){(uint32_t)judge->line.start, (uint32_t)judge->line.end, number, 0};
    term->last_verdict = (uint32_t)judge->verdicts.count;
    *(last ? &verdicts[last - 1].next : &term->next_verdict) = term->last_verdict;
}

static void enter_line(wh_language_matcher *matcher, size_t at)
{
    matcher->lines.line = (wh_range){at, wh_line_end(matcher->text, matcher->len, at) + 1};
}

/* Settles the line in hand, and goes on to the next with the terms whose matches do. */
static wh_status settle_line(wh_language_matcher *matcher)
{
    wh_line_judge *judge = &matcher->lines;
    const size_t count = judge->present.count, most = judge->verdicts.count + count;
    if (most > matcher->memory / sizeof(wh_verdict))
        return wh_fail(WH_ERR_LIMIT,
                       "AND or NOT would take more than %zu MiB to keep track of its terms; use "
                       "fewer terms, or a smaller distance for NEAR",
                       matcher->memory >> 20);
    WH_TRY(WH_RESERVE(judge->verdicts, most));
    uint32_t *present = judge->present.items;
    for (size_t i = 0; i < count; i++) judge->has_term[present[i]] = true;
    const bool holds = settle(matcher->query->root, judge->has_term);

    judge->present.count = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t term = present[i];
        if (holds && judge->has_term[term]) add_verdict(judge, term);
        judge->has_term[term] = false;
        if (judge->terms[term].end > judge->line.end)
            present[judge->present.count++] = term;
        else
            judge->terms[term].end = 0;
    }
    if (judge->present.count > 0) enter_line(matcher, judge->line.end);
    return WH_OK;
}

wh_status wh_lines_add(wh_language_matcher *matcher, const wh_match_list *matches, size_t first)
{
    wh_line_judge *judge = &matcher->lines;
    for (size_t i = first; i < matches->count; i++) {
        const wh_match match = matches->items[i];
        while (judge->present.count > 0 && match.start >= judge->line.end)
            WH_TRY(settle_line(matcher));
        if (judge->present.count == 0) enter_line(matcher, match.start);
        wh_term_on_lines *term = &judge->terms[match.term];
        if (term->end == 0) WH_TRY(WH_PUSH(judge->present, match.term));
        term->end = WH_MAX(term->end, (uint32_t)match.end);
    }
    return WH_OK;
}

wh_status wh_lines_end(wh_language_matcher *matcher)
{
    while (matcher->lines.present.count > 0) WH_TRY(settle_line(matcher));
    return WH_OK;
}

bool wh_is_line_hit(wh_line_judge *judge, wh_match match)
{
    for (uint32_t *next = &judge->terms[match.term].next_verdict; *next;) {
        const wh_verdict *verdict = &judge->verdicts.items[*next - 1];
        if (verdict->end > match.start) return verdict->start < match.end;
        *next = verdict->next;
    }
    return false;
}
