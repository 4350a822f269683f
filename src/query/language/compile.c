/* Compiles a query of the search language, and measures how much text its matches can take. */
#include "query/language/chain.h"
#include "query/language/leads.h"
#include "query/language/logic.h"
#include "query/language/matcher.h"
#include "query/language/units.h"

#include <stdlib.h>

/* Where AND and NOT are settled by line and a match can cross lines, the first ring holds the
 * matches at an anchor; the second, the hits that share their lines; and the third, whatever shares
 * a line with one of those hits. */
#define RINGS_BY_LINE 3

typedef struct survey {
    wh_language *query;
    uint32_t lists;
    bool crosses_lines;
    bool has_longer_sequence; /* than one atom */
} survey;

static size_t add_sizes(size_t a, size_t b)
{
    return a > SIZE_MAX - b ? SIZE_MAX : a + b;
}

static wh_bounds add_bounds(wh_bounds a, wh_bounds b)
{
    return (wh_bounds){add_sizes(a.runs, b.runs), add_sizes(a.atoms, b.atoms),
                       add_sizes(a.letters, b.letters)};
}

static wh_bounds wider_bounds(wh_bounds a, wh_bounds b)
{
    return (wh_bounds){WH_MAX(a.runs, b.runs), WH_MAX(a.atoms, b.atoms),
                       WH_MAX(a.letters, b.letters)};
}

static wh_status measure_sequence(survey *state, wh_node *sequence)
{
    const wh_element *first = sequence->elements[0],
                     *last = sequence->elements[sequence->element_count - 1];
    /* Punctuation at either end counts as a run: a match can reach up to the next one. */
    sequence->most.runs = (size_t)first->opens_outside + (size_t)last->closes_outside;
    sequence->breadth = 1;
    state->has_longer_sequence |=
        sequence->most.runs > 0 || sequence->element_count > 1 || first->atoms != 1;
    for (size_t i = 0; i < sequence->element_count; i++) {
        const wh_element *element = sequence->elements[i];
        sequence->most = add_bounds(
            sequence->most, (wh_bounds){element->runs, element->atoms, wh_most_letters(element)});
        state->crosses_lines |= element->wraps || (i > 0 && element->starts_word);
    }
    return wh_make_chains(state->query, sequence);
}

/* Measures a node and those below it. `in_series` says that one is above it. */
static wh_status measure_node(survey *state, wh_node *node, bool in_series)
{
    if (node->kind == WH_NODE_SEQUENCE) return measure_sequence(state, node);
    const bool is_series = node->kind == WH_NODE_SERIES, is_near = node->kind == WH_NODE_NEAR;
    state->crosses_lines |= is_series || is_near;
    if (is_near) node->most = (wh_bounds){node->distance, node->distance, SIZE_MAX};
    for (size_t i = 0; i < node->child_count; i++) {
        wh_node *child = node->children[i];
        WH_TRY(measure_node(state, child, in_series || is_series));
        node->most = (is_series || is_near ? add_bounds : wider_bounds)(node->most, child->most);
        node->breadth =
            is_series ? WH_MAX(node->breadth, child->breadth) : node->breadth + child->breadth;
    }
    return in_series && node->kind == WH_NODE_OR ? wh_index_group(state->query, node) : WH_OK;
}

/* Numbers the terms, and the lists of the operands of NEAR. */
static wh_status number_node(survey *state, wh_node *node, uint32_t list)
{
    wh_language *query = state->query;
    node->list = list;
    node->first_term = query->base.term_count;
    if (node->kind == WH_NODE_SEQUENCE || node->kind == WH_NODE_SERIES) {
        WH_TRY(WH_PUSH(query->sequences, node));
        if (list == WH_NO_LIST) query->base.term_count += node->choices;
    } else if (node->kind == WH_NODE_NEAR) {
        node->sides = state->lists;
        state->lists += 2;
        WH_TRY(number_node(state, node->children[0], node->sides));
        WH_TRY(number_node(state, node->children[1], node->sides + 1));
        WH_TRY(WH_PUSH(query->nears, node));
        if (list == WH_NO_LIST) query->base.term_count++;
    } else {
        for (size_t i = 0; i < node->child_count; i++)
            WH_TRY(number_node(state, node->children[i], list));
    }
    node->end_term = query->base.term_count;
    return WH_OK;
}

static wh_status plan(wh_language *query, uint32_t flags)
{
    survey state = {.query = query};
    WH_TRY(measure_node(&state, query->root, false));
    WH_TRY(number_node(&state, query->root, WH_NO_LIST));

    const bool has_and = query->root->has_and;
    query->base.by_document = has_and && (flags & WH_QUERY_IN_DOCUMENT);
    query->base.by_line = has_and && !query->base.by_document;
    query->base.reach = query->root->most.runs - 1;
    if (state.crosses_lines) query->base.rings = query->base.by_line ? RINGS_BY_LINE : 1;
    query->base.matches_single_atoms =
        !has_and && !state.crosses_lines && !state.has_longer_sequence;
    WH_TRY(wh_index_sequences(query));
    return wh_build_clues(query);
}

static bool may_span(const wh_query *handle, wh_text run, size_t more_atoms)
{
    const wh_bounds most = ((const wh_language *)handle)->root->most;
    const uint8_t *const text = (const uint8_t *)run.bytes;
    if (more_atoms == 0 && wh_has_more_letters(text, run.len, most.letters)) return false;
    return wh_count_atoms(text, 0, run.len) <= add_sizes(most.atoms, more_atoms);
}

typedef wh_status (*lex_fn)(wh_query_text source, wh_lexeme_list *out);

static wh_status compile(const char *text, size_t len, uint32_t flags, lex_fn lex, wh_query **out)
{
    static const wh_query_methods methods = {.matcher_new = wh_language_matcher_new,
                                             .matcher_free = wh_language_matcher_free,
                                             .match = wh_language_match,
                                             .begin = wh_language_begin,
                                             .resume = wh_language_resume,
                                             .may_span = may_span,
                                             .select_document = wh_select_terms,
                                             .free = wh_language_free};
    if (flags > (WH_QUERY_CASE_SENSITIVE | WH_QUERY_IGNORE_ACCENTS | WH_QUERY_IN_DOCUMENT |
                 WH_QUERY_WHOLE_WORDS))
        return wh_fail(WH_ERR_ARGUMENT, "unknown query flags %#x; use only WH_QUERY_ ones", flags);
    if (len > WH_MAX_QUERY_BYTES)
        return wh_fail(WH_ERR_LIMIT,
                       "the query has %zu bytes, and the limit is 256 KiB; split it, or give a "
                       "long list of words to %s",
                       len, wh_wording("wh_query_grep() as fixed whole words", "grep -F -w -f"));
    wh_language *query = calloc(1, sizeof *query);
    if (!query) return wh_fail_nomem();
    query->base.methods = &methods;
    query->fold = WH_FOLD_LOOSE;
    if (!(flags & WH_QUERY_CASE_SENSITIVE)) query->fold |= WH_FOLD_CASE | WH_FOLD_DOTS;
    if (flags & WH_QUERY_IGNORE_ACCENTS) query->fold |= WH_FOLD_ACCENTS | WH_FOLD_KEEP_SYLLABLES;
    query->base.whole_words = flags & WH_QUERY_WHOLE_WORDS;

    const wh_query_text source = {(const uint8_t *)text, len};
    wh_lexeme_list lexemes = {0};
    wh_status status = lex(source, &lexemes);
    if (status == WH_OK) status = wh_parse(query, source, lexemes.items);
    free(lexemes.items);
    if (status == WH_OK) status = plan(query, flags);
    if (status == WH_OK)
        *out = &query->base;
    else
        wh_language_free(&query->base);
    return status;
}

wh_status wh_query_parse(const char *text, size_t len, uint32_t flags, wh_query **out)
{
    return compile(text, len, flags, wh_lex, out);
}

wh_status wh_query_literal(const char *text, size_t len, uint32_t flags, wh_query **out)
{
    return compile(text, len, flags, wh_lex_literally, out);
}
