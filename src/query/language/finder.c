#include "query/language/finder.h"

#include "base/sort.h"
#include "query/language/leads.h"
#include "query/language/near.h"
#include "query/language/sequence.h"
#include "query/language/units.h"

#include <stdlib.h>

#define STEPS_A_BYTE 64

/* A term goes to `out`, or is passed over if that is NULL. An operand of NEAR is a sighting. */
static inline wh_status try_sequence(wh_language_matcher *matcher, const wh_node *sequence,
                                     size_t start, wh_match_list *out)
{
    if (!out && sequence->list == WH_NO_LIST) return WH_OK;
    WH_TRY(wh_match_sequence(matcher, sequence, start));
    const wh_place *ends = matcher->places.items;
    const size_t count = matcher->places.count;
    if (count == 0) return WH_OK;
    if (sequence->list != WH_NO_LIST) return wh_add_sightings(matcher, sequence, start);
    for (size_t i = 0; out && i < count; i++)
        if (i + 1 == count || ends[i + 1].choice != ends[i].choice)
            WH_TRY(WH_PUSH(*out,
                           (wh_match){start, ends[i].at, sequence->first_term + ends[i].choice}));
    return WH_OK;
}

static inline wh_status try_place(wh_language_matcher *matcher, size_t at, wh_match_list *out)
{
    const wh_leads *leads = matcher->query->leads;
    for (size_t i = 0; i < leads->everywhere_count; i++)
        WH_TRY(try_sequence(matcher, leads->everywhere[i], at, out));
    if (!leads->buckets) return WH_OK;
    wh_found_leads found;
    WH_TRY(wh_find_leads(leads, matcher->text, matcher->len, at, &matcher->folded, &found));
    for (size_t i = 0; i < found.count; i++)
        for (const wh_lead *lead = found.firsts[i]; lead; lead = wh_next_lead(lead))
            WH_TRY(try_sequence(matcher, lead->node, at, out));
    return WH_OK;
}

/* Tries each place from the front of `*stretch`, which shrinks, until `out` and the sightings have
 * `enough` between them. */
static wh_status find_sequences(wh_language_matcher *matcher, wh_range *stretch, size_t enough,
                                wh_match_list *out)
{
    const bool *may_start = matcher->query->may_start;
    const uint8_t *text = matcher->text;
    const size_t end = stretch->end;
    for (size_t at = stretch->start; at < end; at++) {
        if (!may_start[text[at]]) continue;
        if (!wh_is_edge(text, matcher->len, at)) {
            /* There is no edge in the rest of a word of ASCII either. */
            while (at + 1 < end && (text[at] | text[at + 1]) < 0x80 &&
                   wh_class_at(text, end, at + 1) != WH_CHAR_OTHER)
                at++;
            continue;
        }
        wh_pay_debt(matcher, STEPS_A_BYTE * (uint64_t)(at - stretch->start));
        stretch->start = at;
        if ((out ? out->count : 0) + matcher->near.sightings.count >= enough) return WH_OK;
        WH_TRY(try_place(matcher, at, out));
    }
    wh_pay_debt(matcher, STEPS_A_BYTE * (uint64_t)(end - stretch->start));
    stretch->start = end;
    return WH_OK;
}

/* No match that starts before `rest` has an operand that starts past the result. */
static size_t end_of_reach(const wh_language_matcher *matcher, wh_range rest)
{
    const wh_bounds most = matcher->query->root->most;
    if (most.atoms == SIZE_MAX) {
        size_t runs = most.runs;
        return wh_skip_runs_forward(matcher->text, rest.end, rest.start, &runs);
    }
    wh_range atom = {rest.start, rest.start};
    for (size_t atoms = 0; atoms <= most.atoms; atoms++)
        if (!wh_next_seen_word(matcher->text, rest.end, atom.end, &atom)) return rest.end;
    return atom.end;
}

/* What is sighted ahead will be sighted again. So that this cannot be most of the work, the next
 * stride is as long, as far as memory allows. */
static wh_status finish_nears(wh_language_matcher *matcher, wh_range rest, wh_match_list *out)
{
    wh_near_state *near = &matcher->near;
    const size_t in_stride = near->sightings.count;
    wh_range ahead = {rest.start, end_of_reach(matcher, rest)};
    WH_TRY(find_sequences(matcher, &ahead, SIZE_MAX, NULL));
    near->stride = near->sightings.count - in_stride;
    return wh_pair_sightings(matcher, rest.start, out);
}

static int compare_matches(const void *a, const void *b)
{
    const wh_match *left = a, *right = b;
    if (left->start != right->start) return left->start < right->start ? -1 : 1;
    if (left->end != right->end) return left->end > right->end ? -1 : 1;
    return (left->term > right->term) - (left->term < right->term);
}

static void put_in_order(wh_match_list *list, size_t first)
{
    for (size_t i = first + 1; i < list->count; i++) {
        if (compare_matches(&list->items[i - 1], &list->items[i]) <= 0) continue;
        qsort(list->items + first, list->count - first, sizeof *list->items, compare_matches);
        return;
    }
}

static wh_status find_stride(wh_language_matcher *matcher, wh_range *rest, wh_match_list *out)
{
    const size_t first = out->count;
    const size_t for_near = WH_MIN(matcher->near.stride, wh_most_sightings(matcher) / 8);
    matcher->near.sightings.count = 0;
    WH_TRY(find_sequences(matcher, rest, first + WH_MAX(for_near, WH_STRIDE_MATCHES), out));
    if (matcher->near.sightings.count > 0) WH_TRY(finish_nears(matcher, *rest, out));
    put_in_order(out, first);
    return WH_OK;
}

/* The text is made to end at the next wall, so nothing else need know of walls. */
wh_status wh_find_terms(wh_language_matcher *matcher, wh_range *rest, wh_match_list *out)
{
    const uint32_t *const walls = matcher->task.walls;
    const size_t len = matcher->len, count = matcher->task.wall_count, first = out->count;
    if (count == 0) return find_stride(matcher, rest, out);
    size_t wall = 0;
    WH_PARTITION_POINT(wall, count, walls[wall] <= rest->start);
    for (;; wall++) {
        matcher->len = wall < count ? WH_MIN(walls[wall], len) : len;
        matcher->call++;
        wh_range cell = {rest->start, WH_MIN(rest->end, matcher->len)};
        const wh_status status = find_stride(matcher, &cell, out);
        matcher->len = len;
        rest->start = cell.start;
        if (status != WH_OK || cell.start < cell.end || rest->start >= rest->end ||
            out->count - first >= WH_STRIDE_MATCHES)
            return status;
    }
}
