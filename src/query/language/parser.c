/* Builds the tree of a query. From loosest to tightest:
 *
 *     either = all { OR all }
 *     all    = near { (AND | NOT | AND NOT) near }
 *     near   = sequence { NEAR/n sequence }
 *     sequence = (word | "(" either ")") { word | "(" either ")" }
 *
 * Chains are loops, so only parentheses recurse. */
#include "query/language/language.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Groups side by side multiply: (a OR b) (c OR d) is four sequences, and each is a term. */
#define MAX_CHOICES 100000
#define MAX_DISTANCE 1000000000

typedef struct parser {
    wh_language *query;
    wh_query_text source;
    const wh_lexeme *first, *next;
    wh_node_list stack; /* the operands of each chain that is being read */
    wh_element_list elements;
    size_t choices; /* of every series so far */
} parser;

static wh_status parse_either(parser *state, wh_node **out);

static bool is_operator(const wh_lexeme *lexeme)
{
    return lexeme->kind >= WH_LEXEME_AND && lexeme->kind <= WH_LEXEME_NEAR;
}

static bool is_word(const wh_lexeme *lexeme)
{
    return lexeme->kind <= WH_LEXEME_REGEX;
}

static void report_missing_term(const parser *state)
{
    const wh_lexeme *here = state->next;
    const bool after_operator = here > state->first && is_operator(here - 1);
    if (!after_operator && !is_operator(here)) {
        wh_set_error("the query is empty; give a word or a phrase to search for");
        return;
    }
    const wh_lexeme *lacking = is_operator(here) ? here : here - 1;
    const int len = (int)WH_MIN(lacking->end - lacking->start, 16);
    const char *name = (const char *)state->source.text + lacking->start;
    char cause[160];
    snprintf(cause, sizeof cause,
             "%.*s needs a term %s it, as in 'tea %.*s jam'; for the word, use double quotes", len,
             name, lacking == here ? "before" : "after", len, name);
    wh_set_query_error(state->source, lacking->start, cause);
}

/* ---- Nodes ---- */

/* Joins the operands on the stack from `base` up, and takes them off. One alone needs no parent. */
static wh_status join_operands(parser *state, wh_node_kind kind, size_t base, wh_node **out)
{
    wh_node **operands = state->stack.items + base;
    const size_t count = state->stack.count - base;
    state->stack.count = base;
    if (count == 1) {
        *out = operands[0];
        return WH_OK;
    }
    wh_node node = {.kind = kind, .has_and = kind == WH_NODE_AND, .child_count = count};
    for (size_t i = 0; i < count; i++) {
        operands[i]->first_choice = node.choices;
        node.choices += operands[i]->choices;
        node.has_and |= operands[i]->has_and;
        node.near_depth = WH_MAX(node.near_depth, operands[i]->near_depth);
    }
    node.near_depth += kind == WH_NODE_NEAR;
    node.children = wh_language_keep(state->query, operands, count * sizeof *operands);
    *out = node.children ? wh_language_keep(state->query, &node, sizeof node) : NULL;
    return *out ? WH_OK : WH_ERR_NOMEM;
}

/* Pushes a sequence of the elements that have been gathered. */
static wh_status push_sequence(parser *state)
{
    wh_node node = {.kind = WH_NODE_SEQUENCE, .choices = 1, .element_count = state->elements.count};
    state->elements.count = 0;
    node.elements = wh_language_keep(state->query, state->elements.items,
                                     node.element_count * sizeof *node.elements);
    wh_node *kept = node.elements ? wh_language_keep(state->query, &node, sizeof node) : NULL;
    return kept ? WH_PUSH(state->stack, kept) : WH_ERR_NOMEM;
}

/* ---- Sequences ---- */

/* Makes a series of the sequences and groups on the stack from `base` up. */
static wh_status join_series(parser *state, const wh_lexeme *place, size_t base, wh_node **out)
{
    const bool is_series = state->stack.count > base + 1;
    uint64_t choices = 1;
    for (size_t i = base; is_series && i < state->stack.count; i++) {
        const wh_node *member = state->stack.items[i];
        if (member->has_and || member->near_depth > 0)
            return wh_fail_in_query(WH_ERR_QUERY, state->source, place->start,
                                    "a group with AND, NOT or NEAR cannot be part of a phrase; "
                                    "put an operator between it and the terms beside it");
        choices = WH_MIN(choices * member->choices, MAX_CHOICES + 1);
    }
    if (is_series && (state->choices += (size_t)choices) > MAX_CHOICES)
        return wh_fail_in_query(WH_ERR_LIMIT, state->source, place->start,
                                "the groups in this phrase spell too many phrases, more than "
                                "100,000; use fewer");
    WH_TRY(join_operands(state, WH_NODE_SERIES, base, out));
    if (is_series) (*out)->choices = (uint32_t)choices;
    return WH_OK;
}

static wh_status parse_sequence(parser *state, wh_node **out)
{
    const wh_lexeme *start = state->next;
    const size_t base = state->stack.count;
    while (is_word(state->next) || state->next->kind == WH_LEXEME_OPEN) {
        if (is_word(state->next)) {
            for (; is_word(state->next); state->next++)
                WH_TRY(
                    wh_compile_word(state->query, state->source, *state->next, &state->elements));
            WH_TRY(push_sequence(state));
        } else {
            wh_node *group;
            state->next++;
            WH_TRY(parse_either(state, &group));
            state->next++; /* the lexer has paired the parentheses */
            WH_TRY(WH_PUSH(state->stack, group));
        }
    }
    if (state->stack.count > base) return join_series(state, start, base, out);
    report_missing_term(state);
    return WH_ERR_QUERY;
}

/* ---- Operators ---- */

static wh_status read_distance(const parser *state, const wh_lexeme *near, size_t *out)
{
    const size_t first = WH_MIN(near->start + strlen("NEAR/"), near->end);
    uint64_t distance = 0;
    size_t at = first;
    for (; at < near->end && state->source.text[at] >= '0' && state->source.text[at] <= '9'; at++)
        distance = WH_MIN(distance * 10 + (uint64_t)(state->source.text[at] - '0'), MAX_DISTANCE);
    if (at == first || at < near->end)
        return wh_fail_in_query(WH_ERR_QUERY, state->source, at,
                                "NEAR needs a number of words, as in 'tea NEAR/5 jam'");
    *out = (size_t)distance;
    return WH_OK;
}

static wh_status parse_near(parser *state, wh_node **out)
{
    WH_TRY(parse_sequence(state, out));
    while (state->next->kind == WH_LEXEME_NEAR) {
        const wh_lexeme *near = state->next++;
        size_t distance = 0;
        WH_TRY(read_distance(state, near, &distance));
        WH_TRY(WH_PUSH(state->stack, *out));
        WH_TRY(parse_sequence(state, out));
        WH_TRY(WH_PUSH(state->stack, *out));
        WH_TRY(join_operands(state, WH_NODE_NEAR, state->stack.count - 2, out));
        (*out)->distance = distance;
        if ((*out)->has_and)
            return wh_fail_in_query(WH_ERR_QUERY, state->source, near->start,
                                    "NEAR cannot measure from a group with AND or NOT; "
                                    "move those outside, as in '(tea NEAR/5 jam) AND bun'");
        if ((*out)->near_depth > WH_MAX_QUERY_DEPTH)
            return wh_fail_in_query(WH_ERR_LIMIT, state->source, near->start,
                                    "more than 100 levels of NEAR; use fewer");
    }
    return WH_OK;
}

static wh_status parse_all(parser *state, wh_node **out)
{
    const size_t base = state->stack.count;
    for (bool negated = false;;) {
        wh_node *operand;
        WH_TRY(parse_near(state, &operand));
        operand->negated = negated;
        WH_TRY(WH_PUSH(state->stack, operand));

        const wh_lexeme *after = state->next;
        if (state->next->kind == WH_LEXEME_AND) state->next++;
        negated = state->next->kind == WH_LEXEME_NOT;
        if (negated) state->next++;
        if (state->next == after) return join_operands(state, WH_NODE_AND, base, out);
    }
}

static wh_status parse_either(parser *state, wh_node **out)
{
    const size_t base = state->stack.count;
    for (;; state->next++) {
        wh_node *operand;
        WH_TRY(parse_all(state, &operand));
        /* An OR inside an OR is flattened, so that one look-up finds any alternative. */
        const bool is_or = operand->kind == WH_NODE_OR;
        for (size_t i = 0; i < (is_or ? operand->child_count : 1); i++)
            WH_TRY(WH_PUSH(state->stack, is_or ? operand->children[i] : operand));
        if (state->next->kind != WH_LEXEME_OR) return join_operands(state, WH_NODE_OR, base, out);
    }
}

wh_status wh_parse(wh_language *query, wh_query_text source, const wh_lexeme *lexemes)
{
    parser state = {.query = query, .source = source, .first = lexemes, .next = lexemes};
    const wh_status status = parse_either(&state, &query->root);
    free(state.stack.items);
    free(state.elements.items);
    return status;
}
