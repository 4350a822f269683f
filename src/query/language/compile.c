/* Compiles a query of the search language, and measures how much text its matches can take. */
#include "query/language/matcher.h"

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

static wh_status survey_sequence(survey *state, wh_node *sequence)
{
    const wh_element *first = sequence->elements[0],
                     *last = sequence->elements[sequence->element_count - 1];
    /* Punctuation at either end counts as a run: a match can reach up to the next one. */
    sequence->runs = (size_t)first->opens_outside + (size_t)last->closes_outside;
    state->has_longer_sequence |=
        sequence->runs > 0 || sequence->element_count > 1 || first->atoms != 1;
    for (size_t i = 0; i < sequence->element_count; i++) {
        const wh_element *element = sequence->elements[i];
        sequence->runs += element->runs;
        sequence->atoms = add_sizes(sequence->atoms, element->atoms);
        state->crosses_lines |= i > 0 && element->starts_word;
    }
    return WH_PUSH(state->query->sequences, sequence);
}

/* Numbers the terms and the lists, and measures each node. */
static wh_status survey_node(survey *state, wh_node *node, uint32_t list)
{
    wh_query *query = &state->query->base;
    const bool is_near = node->kind == WH_NODE_NEAR;
    node->list = list;
    node->first_term = query->term_count;
    if (is_near) {
        node->sides = state->lists;
        state->lists += 2;
        state->crosses_lines = true;
        node->runs = node->atoms = node->distance;
    }
    for (uint32_t i = 0; i < node->child_count; i++) {
        wh_node *child = node->children[i];
        WH_TRY(survey_node(state, child, is_near ? node->sides + i : list));
        node->runs = is_near ? add_sizes(node->runs, child->runs) : WH_MAX(node->runs, child->runs);
        node->atoms =
            is_near ? add_sizes(node->atoms, child->atoms) : WH_MAX(node->atoms, child->atoms);
    }
    if (is_near) WH_TRY(WH_PUSH(state->query->nears, node));
    if (node->kind == WH_NODE_SEQUENCE) WH_TRY(survey_sequence(state, node));
    if (list == WH_NO_LIST && (is_near || node->kind == WH_NODE_SEQUENCE)) query->term_count++;
    node->end_term = query->term_count;
    return WH_OK;
}

static wh_status plan(wh_language *query, uint32_t flags)
{
    survey state = {.query = query};
    WH_TRY(survey_node(&state, query->root, WH_NO_LIST));

    const bool has_and = query->root->has_and;
    query->base.by_document = has_and && (flags & WH_QUERY_IN_DOCUMENT);
    query->base.by_line = has_and && !query->base.by_document;
    query->base.reach = query->root->runs - 1;
    if (state.crosses_lines) query->base.rings = query->base.by_line ? RINGS_BY_LINE : 1;
    query->base.matches_single_atoms =
        !has_and && !state.crosses_lines && !state.has_longer_sequence;
    WH_TRY(wh_index_sequences(query));
    return wh_build_clues(query);
}

wh_status wh_query_parse(const char *text, size_t len, uint32_t flags, wh_query **out)
{
    static const wh_query_methods methods = {.matcher_new = wh_language_matcher_new,
                                             .matcher_free = wh_language_matcher_free,
                                             .match = wh_language_match,
                                             .select_document = wh_select_terms,
                                             .free = wh_language_free};
    if (flags > (WH_QUERY_CASE_SENSITIVE | WH_QUERY_IGNORE_ACCENTS | WH_QUERY_IN_DOCUMENT))
        return wh_fail(WH_ERR_ARGUMENT, "unknown query flags %#x; use only WH_QUERY_ ones", flags);
    if (len > WH_MAX_QUERY_BYTES)
        return wh_fail(WH_ERR_LIMIT,
                       "the query has %zu bytes, and the limit is 256 KiB; split it, or give a "
                       "long list of words to %s",
                       len, wh_wording("wh_query_grep() as fixed whole words", "grep -F -w -f"));
    wh_language *query = calloc(1, sizeof *query);
    if (!query) return wh_fail_nomem();
    query->base.methods = &methods;
    if (!(flags & WH_QUERY_CASE_SENSITIVE)) query->fold |= WH_FOLD_CASE;
    if (flags & WH_QUERY_IGNORE_ACCENTS) query->fold |= WH_FOLD_ACCENTS;

    const wh_query_text source = {(const uint8_t *)text, len};
    wh_lexeme_list lexemes = {0};
    wh_status status = wh_lex(source, &lexemes);
    if (status == WH_OK) status = wh_parse(query, source, lexemes.items);
    free(lexemes.items);
    if (status == WH_OK) status = plan(query, flags);
    if (status == WH_OK)
        *out = &query->base;
    else
        wh_language_free(&query->base);
    return status;
}
