#include "query/language/sequence.h"

#include "query/language/chain.h"
#include "query/language/element.h"
#include "query/language/leads.h"

#include <stdlib.h>

#define FREE_STEPS 64 /* for each try; so an ordinary one leaves no debt */
#define MAX_PLACES ((size_t)1 << 20)

/* Where a node stands in the whole that is being matched. */
typedef struct standing {
    bool is_first;      /* no space comes before it */
    bool wants_longest; /* nothing comes after it, and only the longest match counts */
    uint32_t weight;    /* of its choice in that of the whole; 0 if they are not told apart */
} standing;

/* Each of the functions below takes the places from `base` up off the matcher's stack, and leaves
 * there those that they lead to. */
static wh_status follow_node(wh_language_matcher *matcher, const wh_node *node, standing where,
                             size_t base);

static int compare_places(const void *a, const void *b)
{
    const wh_place *left = a, *right = b;
    if (left->choice != right->choice) return left->choice < right->choice ? -1 : 1;
    if (left->at != right->at) return left->at < right->at ? -1 : 1;
    return (left->edits > right->edits) - (left->edits < right->edits);
}

/* Moves the places from `top` up down to `base`, keeping only the cheapest way to each. */
static wh_status merge_places(wh_language_matcher *matcher, size_t base, size_t top)
{
    wh_place *places = matcher->places.items;
    const size_t end = matcher->places.count;
    size_t sorted = top + 1;
    while (sorted < end && compare_places(&places[sorted - 1], &places[sorted]) <= 0) sorted++;
    if (sorted < end) {
        matcher->debt += 4 * (end - top);
        qsort(places + top, end - top, sizeof *places, compare_places);
    }
    size_t kept = base;
    for (size_t i = top; i < end; i++)
        if (kept == base || places[i].at != places[kept - 1].at ||
            places[i].choice != places[kept - 1].choice)
            places[kept++] = places[i];
    matcher->places.count = kept;
    return wh_check_debt(matcher);
}

static inline wh_status advance(wh_language_matcher *matcher, size_t base, size_t top)
{
    if (matcher->places.count > top + 1) return merge_places(matcher, base, top);
    if (matcher->places.count > top) matcher->places.items[base++] = matcher->places.items[top];
    matcher->places.count = base;
    return wh_check_debt(matcher);
}

static inline wh_status check_places(const wh_language_matcher *matcher)
{
    if (matcher->places.count <= MAX_PLACES) return WH_OK;
    return wh_fail(WH_ERR_LIMIT, "a phrase matches at one place in more than a million ways; use "
                                 "fewer wildcards or groups");
}

/* ---- Sequences ---- */

/* Also takes the element after the chain. */
static wh_status try_chain(wh_language_matcher *matcher, const wh_chain *chain,
                           const wh_element *after, wh_place from, bool wants_longest)
{
    if (!wh_has_space_at(matcher, from.at)) return WH_OK;
    from = (wh_place){wh_gap_end(matcher, from.at), 0, from.choice};
    bool passed = false;
    WH_TRY(wh_try_chain(matcher, chain, &from.at, &passed));
    return passed ? wh_try_element(matcher, after, from, wants_longest) : WH_OK;
}

static wh_status follow_sequence(wh_language_matcher *matcher, const wh_node *sequence,
                                 standing where, size_t base)
{
    const wh_chain *chain = matcher->uses_chains ? sequence->chains : NULL;
    for (size_t i = 0; i < sequence->element_count && matcher->places.count > base; i++) {
        const bool is_chained = chain && chain->first == i;
        if (is_chained) i += chain->count;
        const wh_element *element = sequence->elements[i];
        const bool follows_space = element->starts_word && (i > 0 || !where.is_first);
        const bool wants_longest = where.wants_longest && i + 1 == sequence->element_count;
        const size_t top = matcher->places.count;
        for (size_t way = base; way < top; way++) {
            const wh_place from = matcher->places.items[way];
            WH_TRY(is_chained      ? try_chain(matcher, chain, element, from, wants_longest)
                   : follows_space ? wh_try_after_space(matcher, element, from, wants_longest)
                                   : wh_try_after_glue(matcher, element, from, wants_longest));
            WH_TRY(check_places(matcher));
        }
        WH_TRY(advance(matcher, base, top));
        if (is_chained) chain = chain->next;
    }
    return WH_OK;
}

/* ---- Groups ---- */

static wh_status try_alternative(wh_language_matcher *matcher, const wh_node *alternative,
                                 standing where, wh_place from)
{
    from.choice += alternative->first_choice * where.weight;
    WH_TRY(WH_PUSH(matcher->places, from));
    return follow_node(matcher, alternative, where, matcher->places.count - 1);
}

static wh_status follow_group(wh_language_matcher *matcher, const wh_leads *leads, standing where,
                              size_t base)
{
    const size_t top = matcher->places.count;
    for (size_t way = base; way < top; way++) {
        const wh_place from = matcher->places.items[way];
        for (size_t i = 0; i < leads->everywhere_count; i++)
            WH_TRY(try_alternative(matcher, leads->everywhere[i], where, from));
        if (!leads->buckets) continue;
        const size_t atom = wh_gap_end(matcher, from.at);
        wh_found_leads found;
        WH_TRY(wh_find_leads(leads, matcher->text, matcher->len, atom, &matcher->folded, &found));
        for (size_t i = 0; i < found.count; i++)
            for (const wh_lead *lead = found.firsts[i]; lead; lead = wh_next_lead(lead))
                WH_TRY(try_alternative(matcher, lead->node, where, from));
    }
    return advance(matcher, base, top);
}

/* A series' choice is a number whose digits are its members' choices, the lowest first. */
static wh_status follow_series(wh_language_matcher *matcher, const wh_node *series, standing where,
                               size_t base)
{
    standing member = where;
    for (size_t i = 0; i < series->child_count && matcher->places.count > base; i++) {
        member.wants_longest = where.wants_longest && i + 1 == series->child_count;
        WH_TRY(follow_node(matcher, series->children[i], member, base));
        member.is_first = false;
        member.weight *= series->children[i]->choices;
    }
    return WH_OK;
}

static wh_status follow_node(wh_language_matcher *matcher, const wh_node *node, standing where,
                             size_t base)
{
    if (node->kind == WH_NODE_SEQUENCE) return follow_sequence(matcher, node, where, base);
    return node->kind == WH_NODE_OR ? follow_group(matcher, node->leads, where, base)
                                    : follow_series(matcher, node, where, base);
}

/* ICU's word takes in the invisible characters after it, which a hit need not. */
static void keep_word_ends(wh_language_matcher *matcher)
{
    size_t kept = 0;
    for (size_t i = 0; i < matcher->places.count; i++) {
        const wh_place place = matcher->places.items[i];
        if (!wh_is_inside_word(&matcher->words, place.at) ||
            !wh_is_inside_word(&matcher->words,
                               wh_skip_invisible(matcher->text, matcher->len, place.at)))
            matcher->places.items[kept++] = place;
    }
    matcher->places.count = kept;
}

wh_status wh_match_sequence(wh_language_matcher *matcher, const wh_node *sequence, size_t start)
{
    const bool is_term = sequence->list == WH_NO_LIST;
    const bool whole_words = matcher->query->base.whole_words;
    const standing whole = {true, is_term && !whole_words, is_term && matcher->task.tells_choices};
    const wh_place from = {.at = start};
    const uint64_t debt = matcher->debt;
    matcher->places.count = 0;
    matcher->start = start;
    if (whole_words && wh_is_inside_word(&matcher->words, start)) return WH_OK;
    if (sequence->element_count == 1) {
        WH_TRY(wh_try_element(matcher, sequence->elements[0], from, whole.wants_longest));
        WH_TRY(wh_check_debt(matcher));
    } else {
        WH_TRY(WH_PUSH(matcher->places, from));
        WH_TRY(follow_node(matcher, sequence, whole, 0));
    }
    if (whole_words) keep_word_ends(matcher);
    wh_pay_debt(matcher,
                WH_MIN(matcher->debt - debt, FREE_STEPS + 2 * (uint64_t)sequence->breadth));
    return WH_OK;
}
