/* Works out what the text of any hit must contain. */
#include "query/language/state.h"
#include "query/language/units.h"

#include <stdlib.h>
#include <string.h>

/* A sequence is anchored on one of its clues. Each costs a look-up, so only so many are offered. */
#define MAX_CLUES 32

typedef struct clue_builder {
    wh_language *query;
    WH_ARRAY(const wh_clue *) stack; /* the children of each clue that is being built */
    wh_buffer composed, key;
    bool has_gap; /* an element of the sequence in hand is not just the atoms that got clues */
} clue_builder;

static const wh_clue anything = {.kind = WH_CLUE_ANYTHING};

static wh_status push(clue_builder *state, wh_clue clue)
{
    const wh_clue *kept = wh_language_keep(state->query, &clue, sizeof clue);
    return kept ? WH_PUSH(state->stack, kept) : WH_ERR_NOMEM;
}

/* Replaces the clues from `base` up with an ALL or ANY of them, or with something simpler. */
static wh_status join(clue_builder *state, wh_clue_kind kind, size_t base, size_t within_atoms)
{
    size_t count = 0;
    bool unbounded = false;
    for (size_t i = base; i < state->stack.count; i++) {
        if (state->stack.items[i] == &anything)
            unbounded |= kind == WH_CLUE_ANY;
        else
            state->stack.items[base + count++] = state->stack.items[i];
    }
    state->stack.count = base;
    if (unbounded || count == 0) return WH_PUSH(state->stack, &anything);
    if (count == 1) {
        state->stack.count++;
        return WH_OK;
    }
    wh_clue joined = {.kind = kind, .child_count = count};
    joined.within_atoms = within_atoms == SIZE_MAX ? 0 : within_atoms;
    joined.is_in_order = kind == WH_CLUE_ALL && !state->has_gap;
    joined.children =
        wh_language_keep(state->query, state->stack.items + base, count * sizeof *joined.children);
    return joined.children ? push(state, joined) : WH_ERR_NOMEM;
}

static wh_status make_key(clue_builder *state, const uint8_t *text, size_t len)
{
    state->key.len = 0;
    return wh_fold(text, len, WH_FOLD_LOOSE_KEY, &state->key);
}

/* Pushes `clue` with the first `len` bytes of the key that was last made. */
static wh_status push_keyed(clue_builder *state, wh_clue clue, size_t len)
{
    clue.key_len = len;
    clue.key = wh_language_keep(state->query, state->key.bytes, len);
    return clue.key ? push(state, clue) : WH_ERR_NOMEM;
}

/* ---- Literals ---- */

static wh_status push_atom(clue_builder *state)
{
    const wh_clue atom = {.kind = WH_CLUE_ATOM};
    const size_t base = state->stack.count, len = state->key.len;
    WH_TRY(push_keyed(state, atom, len));
    /* The Burmese letter UU is one atom when composed, and two when not. */
    const size_t first_len = wh_unit_end(state->key.bytes, len, 0);
    if (first_len < len) WH_TRY(push_keyed(state, atom, first_len));
    return join(state, WH_CLUE_ANY, base, 0);
}

/* Pushes a clue for each atom of a literal, or for each character that is in none. */
static wh_status push_literal(clue_builder *state, const wh_element *element, wh_clue_kind kind,
                              size_t most)
{
    const bool has_controls =
        element->has_controls || (element->strict && element->strict->has_controls);
    state->has_gap |= has_controls || kind != WH_CLUE_ATOM;
    if (has_controls) return WH_OK;
    state->composed.len = 0;
    WH_TRY(wh_compose(element->text, element->len, &state->composed));
    const uint8_t *text = state->composed.bytes;
    const size_t len = state->composed.len;
    for (size_t at = 0, end; at < len && state->stack.count < most; at = end) {
        end = wh_unit_end(text, len, at);
        const bool is_atom = wh_class_at(text, len, at) != WH_CHAR_OTHER;
        if (is_atom != (kind == WH_CLUE_ATOM)) continue;
        WH_TRY(make_key(state, text + at, end - at));
        state->has_gap |= state->key.len == 0;
        if (state->key.len == 0) continue;
        WH_TRY(is_atom ? push_atom(state)
                       : push_keyed(state, (wh_clue){.kind = kind}, state->key.len));
    }
    return WH_OK;
}

/* ---- Patterns ---- */

/* The text is an atom, a form, or both. */
static wh_status passes_pattern(const wh_clue *clue, wh_matcher *matcher, wh_text atom, wh_text key,
                                bool *accepted)
{
    const wh_element *element = clue->test, *strict = element->strict ? element->strict : element;
    wh_pattern_scratch *scratch = &((wh_language_matcher *)matcher)->pattern;
    const uint8_t *word = (const uint8_t *)atom.bytes;
    const bool is_ascii = atom.len == key.len && wh_is_ascii(word, atom.len);
    uint32_t edits = element->edits;
    WH_TRY((strict->fold & WH_FOLD_CASE) && is_ascii
               ? wh_pattern_test(strict, scratch, (const uint8_t *)key.bytes, key.len, &edits,
                                 accepted)
               : wh_pattern_test_atom(strict, scratch, word, atom.len, &edits, accepted));
    const bool may_differ =
        !element->equals_strict || (!is_ascii && wh_has_variants(word, atom.len));
    if (!*accepted && element->strict && may_differ)
        WH_TRY(wh_pattern_test_form(element, scratch, word, atom.len, &edits, accepted));
    if (*accepted || !element->turkic) return WH_OK;
    return wh_pattern_test_form(element->turkic, scratch, word, atom.len, &edits, accepted);
}

static wh_status holds_key(const wh_clue *clue, wh_matcher *matcher, wh_text atom, wh_text key,
                           bool *accepted)
{
    (void)matcher;
    (void)atom;
    *accepted = memmem(key.bytes, key.len, clue->key, clue->key_len) != NULL;
    return WH_OK;
}

/* The letters that a regex starts with, if every match must start with them too. */
static wh_range regex_prefix(const wh_element *element)
{
    wh_range prefix = {0, 0};
    if (memchr(element->text, '|', element->len)) return prefix;
    size_t ahead = 0;
    while (ahead < element->len &&
           wh_take_class(element->text, element->len, &ahead) != WH_CHAR_OTHER) {
        /* A quantifier could follow, even behind \E or a comment. */
        const bool may_be_optional =
            ahead < element->len &&
            wh_class_at(element->text, element->len, ahead) == WH_CHAR_OTHER &&
            element->text[ahead] != '.' && element->text[ahead] != '[';
        if (may_be_optional) break;
        prefix.end = ahead;
    }
    return prefix;
}

static wh_range longest_between_stars(const wh_element *element)
{
    wh_range longest = {0, 0};
    for (size_t start = 0, at = 0; at <= element->len; at++) {
        if (at < element->len && element->text[at] != '*') continue;
        if (at - start > longest.end - longest.start) longest = (wh_range){start, at};
        start = at + 1;
    }
    return longest;
}

/* Pushes a clue for each of the first unspaced characters in a stretch of a pattern. */
static wh_status push_unspaced(clue_builder *state, const wh_element *element, wh_range stretch,
                               size_t most)
{
    const wh_clue clue = {.kind = WH_CLUE_ATOM_TEST, .accepts = holds_key};
    for (size_t at = stretch.start; at < stretch.end && state->stack.count < most;) {
        const size_t start = at;
        if (wh_take_class(element->text, stretch.end, &at) != WH_CHAR_UNSPACED) continue;
        WH_TRY(make_key(state, element->text + start, at - start));
        if (state->key.len > 0) WH_TRY(push_keyed(state, clue, state->key.len));
    }
    return WH_OK;
}

/* Of one more character than there are edits, at least one is left as it was. */
static wh_status push_unspaced_fuzzy(clue_builder *state, const wh_element *element)
{
    const size_t base = state->stack.count, enough = base + element->edits + 1;
    WH_TRY(push_unspaced(state, element, (wh_range){0, element->len}, enough));
    if (state->stack.count == enough) return join(state, WH_CLUE_ANY, base, 0);
    state->stack.count = base;
    return WH_OK;
}

static wh_status push_pattern(clue_builder *state, const wh_element *element, size_t most)
{
    if (element->kind == WH_ELEMENT_WHOLE_WORD) return WH_OK;
    wh_range required = {0, 0};
    if (element->kind == WH_ELEMENT_REGEX) required = regex_prefix(element);
    if (element->kind == WH_ELEMENT_WILDCARD) {
        if (element->len == 1) return WH_OK; /* any word will do */
        required =
            element->spans_atoms ? (wh_range){0, element->len} : longest_between_stars(element);
    }
    if (element->spans_atoms)
        return element->kind == WH_ELEMENT_FUZZY ? push_unspaced_fuzzy(state, element)
                                                 : push_unspaced(state, element, required, most);
    const wh_clue test = {.kind = WH_CLUE_ATOM_TEST, .accepts = passes_pattern, .test = element};
    WH_TRY(make_key(state, element->text + required.start, required.end - required.start));
    return push_keyed(state, test, state->key.len);
}

/* ---- The tree ---- */

static wh_status push_sequence(clue_builder *state, const wh_node *sequence)
{
    const size_t base = state->stack.count, most = base + MAX_CLUES;
    state->has_gap = false;
    for (size_t i = 0; i < sequence->element_count && state->stack.count < most; i++) {
        const wh_element *element = sequence->elements[i];
        state->has_gap |= element->kind != WH_ELEMENT_LITERAL;
        WH_TRY(element->kind == WH_ELEMENT_LITERAL
                   ? push_literal(state, element, WH_CLUE_ATOM, most)
                   : push_pattern(state, element, most));
    }
    if (state->stack.count == base)
        for (size_t i = 0; i < sequence->element_count; i++)
            if (sequence->elements[i]->kind == WH_ELEMENT_LITERAL)
                WH_TRY(push_literal(state, sequence->elements[i], WH_CLUE_CHARACTER, most));
    return join(state, WH_CLUE_ALL, base, sequence->most.atoms);
}

static wh_status push_node(clue_builder *state, const wh_node *node)
{
    if (node->kind == WH_NODE_SEQUENCE) return push_sequence(state, node);
    const bool by_document = state->query->base.by_document;
    const size_t base = state->stack.count;
    for (size_t i = 0; i < node->child_count; i++)
        if (by_document || !node->children[i]->negated) WH_TRY(push_node(state, node->children[i]));
    state->has_gap = true;
    if (node->kind == WH_NODE_NEAR || node->kind == WH_NODE_SERIES)
        return join(state, WH_CLUE_ALL, base, node->most.atoms);
    const bool needs_all = node->kind == WH_NODE_AND && !by_document;
    return join(state, needs_all ? WH_CLUE_ALL : WH_CLUE_ANY, base, 0);
}

wh_status wh_build_clues(wh_language *query)
{
    clue_builder state = {.query = query};
    const wh_status status = push_node(&state, query->root);
    if (status == WH_OK) query->base.clue = state.stack.items[0];
    free(state.stack.items);
    wh_buffer_free(&state.composed);
    wh_buffer_free(&state.key);
    return status;
}
