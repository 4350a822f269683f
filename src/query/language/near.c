/* NEAR: pairs the matches of two operands that have few enough words between them. */
#include "query/language/matcher.h"
#include "query/language/units.h"

#include <stdlib.h>

/* A NEAR inside another keeps every pair, and their number can be the square of the words. */
#define MAX_INNER_PAIRS 1000000
#define MAX_PAIRS_AN_OPERAND 8

wh_status wh_add_operands(wh_language_matcher *matcher, const wh_node *sequence, size_t start)
{
    matcher->atoms_counted += wh_count_atoms(matcher->text, matcher->counted_to, start);
    matcher->counted_to = start;
    wh_operand operand = {start, start, matcher->atoms_counted, matcher->atoms_counted};
    for (size_t i = 0; i < matcher->places.count; i++) {
        const size_t end = matcher->places.items[i].at;
        operand.atoms_to_end += wh_count_atoms(matcher->text, operand.end, end);
        operand.end = end;
        WH_TRY(WH_PUSH(matcher->lists[sequence->list], operand));
    }
    return WH_OK;
}

static int compare_operands(const void *a, const void *b)
{
    const wh_operand *left = a, *right = b;
    if (left->start != right->start) return left->start < right->start ? -1 : 1;
    return (left->end > right->end) - (left->end < right->end);
}

/* By start, the shortest first, and none twice. */
static void put_in_order(wh_operand_list *list)
{
    size_t kept = 1;
    while (kept < list->count && compare_operands(&list->items[kept - 1], &list->items[kept]) < 0)
        kept++;
    if (kept >= list->count) return;
    qsort(list->items, list->count, sizeof *list->items, compare_operands);
    kept = 1;
    for (size_t i = 1; i < list->count; i++)
        if (compare_operands(&list->items[kept - 1], &list->items[i]) != 0)
            list->items[kept++] = list->items[i];
    list->count = kept;
}

static size_t first_starting_from(const wh_operand_list *list, size_t at)
{
    size_t low = 0, high = list->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (list->items[middle].start < at)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Pairs each of `firsts` with those of `seconds` that follow it closely enough. A term wants only
 * its shortest pair, but an outer NEAR may need any of them. */
static wh_status pair_in_order(const wh_node *near, const wh_operand_list *firsts,
                               const wh_operand_list *seconds, wh_operand_list *out)
{
    const size_t most_pairs =
        out->count + MAX_INNER_PAIRS + MAX_PAIRS_AN_OPERAND * (firsts->count + seconds->count);
    for (size_t i = 0; i < firsts->count; i++) {
        const wh_operand first = firsts->items[i];
        size_t end_below = SIZE_MAX;
        for (size_t j = first_starting_from(seconds, first.end); j < seconds->count; j++) {
            const wh_operand second = seconds->items[j];
            if (second.atoms_before - first.atoms_to_end > near->distance) break;
            if (second.start >= end_below) break;
            if (second.end >= end_below) continue;
            if (near->list == WH_NO_LIST) end_below = second.end;
            WH_TRY(WH_PUSH(*out, (wh_operand){first.start, second.end, first.atoms_before,
                                              second.atoms_to_end}));
        }
        if (out->count > most_pairs)
            return wh_fail(WH_ERR_LIMIT, "a NEAR inside another matches in too many ways; "
                                         "use a smaller distance or rarer words");
    }
    return WH_OK;
}

static wh_status add_shortest(wh_operand_list *pairs, uint32_t term, wh_match_list *out)
{
    put_in_order(pairs);
    for (size_t i = 0; i < pairs->count; i++) {
        const wh_operand pair = pairs->items[i];
        if (i == 0 || pair.start != pairs->items[i - 1].start)
            WH_TRY(WH_PUSH(*out, (wh_match){pair.start, pair.end, term}));
    }
    pairs->count = 0;
    return WH_OK;
}

wh_status wh_pair_operands(wh_language_matcher *matcher, wh_match_list *out)
{
    const wh_node_list *nears = &matcher->query->nears;
    for (size_t i = 0; i < nears->count; i++) {
        const wh_node *near = nears->items[i];
        const bool is_term = near->list == WH_NO_LIST;
        wh_operand_list *left = &matcher->lists[near->sides], *right = left + 1;
        wh_operand_list *pairs = &matcher->lists[is_term ? 2 * nears->count : near->list];
        put_in_order(left);
        put_in_order(right);
        WH_TRY(pair_in_order(near, left, right, pairs));
        WH_TRY(pair_in_order(near, right, left, pairs));
        left->count = right->count = 0;
        if (is_term) WH_TRY(add_shortest(pairs, near->first_term, out));
    }
    return WH_OK;
}
