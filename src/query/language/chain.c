#include "query/language/chain.h"

#include "query/language/element.h"
#include "query/language/units.h"

#include <stdlib.h>

#define MIN_LINKS 8    /* fewer are as quickly tried one by one */
#define LINKS_A_STEP 8 /* whose test is known */

/* Equal elements share one test of each atom. */
typedef struct wh_link {
    const wh_element *element; /* the same one for all its equals in the chain */
    uint64_t equals;           /* their bits in this link's machine word */
} wh_link;

/* ---- Building ---- */

static int compare_elements(const wh_element *a, const wh_element *b)
{
    if (a->kind != b->kind) return a->kind < b->kind ? -1 : 1;
    if (a->fold != b->fold) return a->fold < b->fold ? -1 : 1;
    if (a->edits != b->edits) return a->edits < b->edits ? -1 : 1;
    return wh_compare_bytes(a->text, a->len, b->text, b->len);
}

static int by_element(const void *a, const void *b)
{
    return compare_elements((*(wh_link *const *)a)->element, (*(wh_link *const *)b)->element);
}

static wh_status share_tests(wh_link *links, size_t count)
{
    wh_link **sorted = calloc(count, sizeof *sorted);
    if (!sorted) return wh_fail_nomem();
    for (size_t i = 0; i < count; i++) sorted[i] = &links[i];
    qsort(sorted, count, sizeof *sorted, by_element);
    for (size_t i = 1; i < count; i++)
        if (by_element(&sorted[i - 1], &sorted[i]) == 0)
            sorted[i]->element = sorted[i - 1]->element;
    free(sorted);

    for (size_t i = 0; i < count; i++)
        for (size_t other = i - i % 64; other < count && other / 64 == i / 64; other++)
            links[i].equals |= (uint64_t)(links[other].element == links[i].element) << other % 64;
    return WH_OK;
}

/* Puts a chain in front of the sequence's others. */
static wh_status add_chain(wh_language *query, wh_node *sequence, size_t first, size_t count)
{
    wh_link *links = wh_language_keep(query, NULL, count * sizeof *links);
    if (!links) return WH_ERR_NOMEM;
    for (size_t i = 0; i < count; i++) links[i].element = sequence->elements[first + i];
    WH_TRY(share_tests(links, count));
    const wh_chain chain = {sequence->chains,   first, count, query->chain_count++,
                            query->chain_words, links};
    query->chain_words += (count + 63) / 64;
    sequence->chains = wh_language_keep(query, &chain, sizeof chain);
    return sequence->chains ? WH_OK : WH_ERR_NOMEM;
}

/* Whether it is sure to be tried at the next atom of the text, and nowhere else. */
static bool starts_with_atom(const wh_element *element)
{
    return element->starts_word && !element->opens_outside;
}

static bool can_be_link(const wh_node *sequence, size_t index)
{
    const wh_element *const *element = sequence->elements + index;
    return index > 0 && element[0]->atoms == 1 && starts_with_atom(element[0]) &&
           starts_with_atom(element[1]);
}

wh_status wh_make_chains(wh_language *query, wh_node *sequence)
{
    size_t links = 0;
    for (size_t i = sequence->element_count - 1; i-- > 0;) {
        const bool is_link = can_be_link(sequence, i);
        if (!is_link && links >= MIN_LINKS) WH_TRY(add_chain(query, sequence, i + 1, links));
        links = is_link ? links + 1 : 0;
    }
    return WH_OK;
}

/* ---- Matching ---- */

static wh_status test_atom(wh_language_matcher *matcher, const wh_element *element, size_t atom,
                           wh_chain_test *test)
{
    const size_t top = matcher->places.count;
    WH_TRY(wh_try_element(matcher, element, (wh_place){.at = atom}, true));
    test->atom = matcher->chains.atoms_read;
    test->passed =
        matcher->places.count > top && wh_has_space_at(matcher, matcher->places.items[top].at);
    matcher->places.count = top;
    return WH_OK;
}

/* Starts a try at the atom, and moves each older one on to its next link. Only the elements that
 * some try has come to are tested. */
static wh_status read_atom(wh_language_matcher *matcher, const wh_chain *chain, size_t depth,
                           size_t atom)
{
    wh_chain_state *state = &matcher->chains;
    uint64_t *bits = state->bits + chain->first_word, carry = 1;
    state->atoms_read++;
    for (size_t word = 0; word <= depth / 64; word++) {
        uint64_t alive = bits[word] << 1 | carry;
        carry = bits[word] >> 63;
        if (word == depth / 64) alive &= UINT64_MAX >> (63 - depth % 64);
        for (uint64_t untested = alive; untested;) {
            const wh_link link = chain->links[64 * word + (size_t)__builtin_ctzll(untested)];
            wh_chain_test *test = &state->tests[link.element->id];
            if (test->atom != state->atoms_read)
                WH_TRY(test_atom(matcher, link.element, atom, test));
            if (!test->passed) alive &= ~link.equals;
            untested &= ~link.equals;
            matcher->debt += ++state->links_read % LINKS_A_STEP == 0;
        }
        bits[word] = alive;
    }
    return wh_check_debt(matcher);
}

wh_status wh_try_chain(wh_language_matcher *matcher, const wh_chain *chain, size_t *at,
                       bool *passed)
{
    wh_chain_cursor *cursor = &matcher->chains.cursors[chain->id];
    if (cursor->call != matcher->call || *at < cursor->read.start || *at >= cursor->read.end) {
        *cursor = (wh_chain_cursor){matcher->call, {*at, *at}, 0};
    } else {
        cursor->depth -= wh_count_atoms(matcher->text, cursor->read.start, *at);
        cursor->read.start = *at;
    }
    /* The try that was asked about is now the oldest, so it has the highest bit. */
    const uint64_t *bits = matcher->chains.bits + chain->first_word;
    for (;;) {
        const size_t depth = cursor->depth;
        *passed = false;
        if (depth > 0 && !(bits[(depth - 1) / 64] >> (depth - 1) % 64 & 1)) return WH_OK;
        *at = wh_gap_end(matcher, cursor->read.end);
        if (*at == matcher->len) return WH_OK;
        *passed = depth == chain->count;
        if (*passed) return WH_OK;
        WH_TRY(read_atom(matcher, chain, depth, *at));
        cursor->read.end = wh_unit_end(matcher->text, matcher->len, *at);
        cursor->depth++;
    }
}
