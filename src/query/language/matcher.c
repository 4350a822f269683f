/* Turns anchors into regions of text, and reports the matches in each.
 *
 * Anchors whose surroundings meet form one region, so no byte is searched twice. The *core* of a
 * region runs from its first anchor to its last, and what is reported is exactly the matches that
 * touch the core: all that overlaps one of those from the left is then in sight too. */
#include "query/language/matcher.h"
#include "query/language/units.h"

#include <stdlib.h>
#include <string.h>

static size_t count_lists(const wh_language *query)
{
    return 2 * query->nears.count + 1;
}

wh_status wh_language_matcher_new(const wh_query *query, wh_matcher **out)
{
    const wh_language *language = (const wh_language *)query;
    wh_language_matcher *matcher = calloc(1, sizeof *matcher);
    if (!matcher) return wh_fail_nomem();
    matcher->query = language;
    matcher->barren = calloc(language->elements.count, sizeof *matcher->barren);
    matcher->lists = calloc(count_lists(language), sizeof *matcher->lists);
    matcher->has_term = calloc(query->term_count, sizeof *matcher->has_term);
    if (!matcher->barren || !matcher->lists || !matcher->has_term) {
        wh_language_matcher_free((wh_matcher *)matcher);
        return wh_fail_nomem();
    }
    *out = (wh_matcher *)matcher;
    return WH_OK;
}

void wh_language_matcher_free(wh_matcher *handle)
{
    wh_language_matcher *matcher = (wh_language_matcher *)handle;
    if (!matcher) return;
    wh_pattern_scratch_free(&matcher->pattern);
    wh_buffer_free(&matcher->folded);
    free(matcher->places.items);
    free(matcher->next_places.items);
    free(matcher->barren);
    for (size_t i = 0; matcher->lists && i < count_lists(matcher->query); i++)
        free(matcher->lists[i].items);
    free(matcher->lists);
    free(matcher->has_term);
    free(matcher->on_line.items);
    free(matcher->is_hit.items);
    free(matcher);
}

/* ---- Regions ---- */

/* Steps back stop at `floor`, where the previous region ends, to keep the whole pass linear. */
static size_t runs_back(const wh_language_matcher *matcher, size_t floor, size_t at)
{
    size_t runs = matcher->query->base.reach;
    while (at > floor && at < matcher->len && wh_is_continuation(matcher->text[at])) at--;
    return floor + wh_skip_runs_back(matcher->text + floor, at - floor, &runs);
}

static size_t next_char_start(const wh_language_matcher *matcher, size_t at)
{
    while (at < matcher->len && wh_is_continuation(matcher->text[at])) at++;
    return at;
}

static size_t runs_forward(const wh_language_matcher *matcher, size_t at)
{
    size_t runs = matcher->query->base.reach;
    return wh_skip_runs_forward(matcher->text, matcher->len, next_char_start(matcher, at), &runs);
}

/* These two take in the rest of the line, then rings as query.h describes them. */
static size_t rings_back(const wh_language_matcher *matcher, size_t floor, size_t at,
                         uint32_t rings)
{
    for (;; at = runs_back(matcher, floor, at)) {
        const uint8_t *feed = memrchr(matcher->text + floor, '\n', at - floor);
        at = feed ? (size_t)(feed - matcher->text) + 1 : floor;
        if (rings-- == 0) return at;
    }
}

static size_t rings_forward(const wh_language_matcher *matcher, size_t at, uint32_t rings)
{
    for (;; at = runs_forward(matcher, at)) {
        const uint8_t *feed = memchr(matcher->text + at, '\n', matcher->len - at);
        if (!feed) return matcher->len;
        at = (size_t)(feed - matcher->text);
        if (rings-- == 0) return at + 1;
    }
}

/* An anchor that ends with an LF is not on the next line, whose rings may be out of sight. */
static size_t last_place(const wh_language_matcher *matcher, wh_range anchor)
{
    return anchor.end - (anchor.end > anchor.start && matcher->text[anchor.end - 1] == '\n');
}

/* A region holds the start of every sequence that bears on the matches at its anchors. */
static size_t region_start(const wh_language_matcher *matcher, size_t floor, wh_range anchor)
{
    const wh_language *query = matcher->query;
    return query->base.by_line ? rings_back(matcher, floor, anchor.start, query->base.rings)
                               : runs_back(matcher, floor, anchor.start);
}

static size_t region_end(const wh_language_matcher *matcher, size_t last)
{
    const wh_language *query = matcher->query;
    if (query->base.by_line) return rings_forward(matcher, last, query->base.rings);
    if (query->nears.count > 0) last = runs_forward(matcher, last);
    return next_char_start(matcher, WH_MIN(last + 1, matcher->len));
}

/* ---- Matches ---- */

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

static wh_status match_region(wh_language_matcher *matcher, wh_range region, wh_range core,
                              wh_match_list *out)
{
    const wh_language *query = matcher->query;
    const size_t first = out->count;
    WH_TRY(wh_find_sequences(matcher, region, out));
    if (query->nears.count > 0) WH_TRY(wh_pair_operands(matcher, out));
    put_in_order(out, first);
    if (query->base.by_line) {
        WH_TRY(wh_keep_line_hits(matcher, out, first));
        /* The core grows to the lines of every match at the anchors, less the last LF. */
        const uint32_t rings = WH_MIN(query->base.rings, 1);
        core.start = rings_back(matcher, region.start, core.start, rings);
        core.end = rings_forward(matcher, core.end, rings) - 1;
    }
    size_t kept = first;
    for (size_t i = first; i < out->count; i++)
        if (out->items[i].end >= core.start && out->items[i].start <= core.end)
            out->items[kept++] = out->items[i];
    out->count = kept;
    return WH_OK;
}

wh_status wh_language_match(wh_matcher *handle, const uint8_t *text, size_t len,
                            const wh_range *anchors, size_t anchor_count, wh_match_list *out)
{
    if (len == 0 || anchor_count == 0) return WH_OK;
    wh_language_matcher *matcher = (wh_language_matcher *)handle;
    matcher->text = text;
    matcher->len = len;
    matcher->call++;

    wh_range core = anchors[0], region = {region_start(matcher, 0, core), 0};
    for (size_t i = 0; i < anchor_count;) {
        core.end = last_place(matcher, anchors[i++]);
        region.end = region_end(matcher, core.end);
        if (i < anchor_count && anchors[i].start <= region.end) {
            while (i + 1 < anchor_count && anchors[i + 1].start <= region.end) i++;
            continue;
        }
        if (i == anchor_count) break;
        const size_t next_start = region_start(matcher, region.end, anchors[i]);
        if (next_start == region.end) continue;
        WH_TRY(match_region(matcher, region, core, out));
        region.start = next_start;
        core.start = anchors[i].start;
    }
    return match_region(matcher, region, core, out);
}
