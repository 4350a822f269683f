/* Turns anchors into regions of text, and reports the matches in each.
 *
 * Anchors whose surroundings meet form one region, so no byte is searched twice. The *core* of a
 * region runs from its first anchor to its last, and what is reported is exactly the matches that
 * touch the core: all that overlaps one of those from the left is then in sight too. */
#include "query/language/matcher.h"

#include "query/language/finder.h"
#include "query/language/logic.h"
#include "query/language/near.h"
#include "query/language/units.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* What pairing NEAR and settling lines may hold. The text counts against the full amount. */
    BRIEF_MEMORY = 4 << 20,
    FULL_MEMORY = 64 << 20,
    LEAST_MEMORY = 16 << 20,
    /* A second or two of steps. */
    FULL_DEBT = 100000000,
    BRIEF_DEBT = FULL_DEBT / 16
};

static bool equip(wh_language_matcher *matcher)
{
    const wh_language *query = matcher->query;
    /* Each has a spare item, since calloc() may answer a size of 0 with NULL. */
    matcher->barren = calloc(query->elements.count + 1, sizeof *matcher->barren);
    matcher->chains.cursors = calloc(query->chain_count + 1, sizeof *matcher->chains.cursors);
    matcher->chains.bits = calloc(query->chain_words + 1, sizeof *matcher->chains.bits);
    matcher->chains.tests = calloc(query->elements.count + 1, sizeof *matcher->chains.tests);
    matcher->near.lists = calloc(2 * query->nears.count + 1, sizeof *matcher->near.lists);
    matcher->lines.has_term = calloc(query->base.term_count + 1, sizeof *matcher->lines.has_term);
    matcher->lines.terms = calloc(query->base.term_count + 1, sizeof *matcher->lines.terms);
    return matcher->barren && matcher->chains.cursors && matcher->chains.bits &&
           matcher->chains.tests && matcher->near.lists && matcher->lines.has_term &&
           matcher->lines.terms;
}

wh_status wh_language_matcher_new(const wh_query *query, wh_matcher **out)
{
    wh_language_matcher *matcher = calloc(1, sizeof *matcher);
    if (!matcher) return wh_fail_nomem();
    matcher->query = (const wh_language *)query;
    if (!equip(matcher)) {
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
    wh_buffer_free(&matcher->refolded);
    wh_buffer_free(&matcher->masked);
    wh_word_map_free(&matcher->words);
    for (size_t i = 0; i < WH_COUNT(matcher->runs); i++) {
        free(matcher->runs[i].edges.items);
        wh_buffer_free(&matcher->runs[i].text);
    }
    free(matcher->places.items);
    free(matcher->barren);
    free(matcher->chains.cursors);
    free(matcher->chains.bits);
    free(matcher->chains.tests);
    wh_near_free(matcher);
    wh_lines_free(&matcher->lines);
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

static bool runs_on(const wh_language_matcher *matcher, const uint8_t *feed)
{
    return wh_line_runs_on(matcher->text, (size_t)(feed - matcher->text));
}

/* These two take in the rest of the line, then rings as query.h describes them. */
static size_t rings_back(const wh_language_matcher *matcher, size_t floor, size_t at,
                         uint32_t rings)
{
    for (;; at = runs_back(matcher, floor, at)) {
        const uint8_t *feed = memrchr(matcher->text + floor, '\n', at - floor);
        while (feed && runs_on(matcher, feed))
            feed = memrchr(matcher->text + floor, '\n', (size_t)(feed - matcher->text) - floor);
        at = feed ? (size_t)(feed - matcher->text) + 1 : floor;
        if (rings-- == 0) return at;
    }
}

static size_t rings_forward(const wh_language_matcher *matcher, size_t at, uint32_t rings)
{
    for (;; at = runs_forward(matcher, at)) {
        const uint8_t *feed = memchr(matcher->text + at, '\n', matcher->len - at);
        while (feed && runs_on(matcher, feed))
            feed = memchr(feed + 1, '\n', matcher->len - (size_t)(feed + 1 - matcher->text));
        if (!feed) return matcher->len;
        at = (size_t)(feed - matcher->text);
        if (rings-- == 0) return at + 1;
    }
}

/* An anchor that ends with an LF is not on the next line, whose rings may be out of sight. One
 * that ends in a colour sequence reaches the word after it, which format 1 has in one token. */
static size_t last_place(const wh_language_matcher *matcher, wh_range anchor)
{
    if (anchor.end > anchor.start && matcher->text[anchor.end - 1] == '\n') return anchor.end - 1;
    return wh_leave_colour(matcher->task.text, matcher->len, anchor.end);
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

/* Makes the region of the next anchors the one in hand. */
static void take_region(wh_language_matcher *matcher)
{
    const wh_range *anchors = matcher->task.anchors;
    const size_t count = matcher->task.anchor_count;
    size_t i = matcher->next_anchor;
    wh_range region = {matcher->next_region_start, 0}, core = anchors[i];
    for (;;) {
        core.end = last_place(matcher, anchors[i++]);
        region.end = region_end(matcher, core.end);
        if (i == count) break;
        if (anchors[i].start <= region.end) {
            while (i + 1 < count && anchors[i + 1].start <= region.end) i++;
            continue;
        }
        matcher->next_region_start = region_start(matcher, region.end, anchors[i]);
        if (matcher->next_region_start > region.end) break;
    }
    const wh_query *query = &matcher->query->base;
    if (query->by_line) {
        /* The core grows to the lines of every match at the anchors, less the last LF. */
        const uint32_t rings = WH_MIN(query->rings, 1);
        core.start = rings_back(matcher, region.start, core.start, rings);
        core.end = rings_forward(matcher, core.end, rings) - 1;
    }
    matcher->next_anchor = i;
    matcher->rest = region;
    matcher->core = core;
}

/* ---- Matches ---- */

/* Settles AND and NOT on each line of the region. If one stride covers it, its matches are left in
 * `out`. Else they are too many to keep, and must be found a second time. */
static wh_status settle_region(wh_language_matcher *matcher, wh_match_list *out)
{
    const wh_range region = matcher->rest;
    const size_t first = out->count;
    size_t strides = 0;
    wh_lines_begin(&matcher->lines);
    for (; matcher->rest.start < region.end; strides++) {
        out->count = first;
        WH_TRY(wh_find_terms(matcher, &matcher->rest, out));
        WH_TRY(wh_lines_add(matcher, out, first));
    }
    WH_TRY(wh_lines_end(matcher));
    if (strides > 1) out->count = first;
    if (strides > 1 && matcher->lines.verdicts.count > 0) matcher->rest = region;
    return WH_OK;
}

static wh_status take_stride(wh_language_matcher *matcher, wh_match_list *out)
{
    const bool by_line = matcher->query->base.by_line;
    const bool opens_region = matcher->rest.start >= matcher->rest.end;
    const size_t first = out->count;
    if (opens_region) take_region(matcher);
    WH_TRY(opens_region && by_line ? settle_region(matcher, out)
                                   : wh_find_terms(matcher, &matcher->rest, out));
    size_t kept = first;
    for (size_t i = first; i < out->count; i++) {
        const wh_match match = out->items[i];
        if (match.end >= matcher->core.start && match.start <= matcher->core.end &&
            (!by_line || wh_is_line_hit(&matcher->lines, match)))
            out->items[kept++] = match;
    }
    out->count = kept;
    return WH_OK;
}

void wh_language_begin(wh_matcher *handle, const wh_match_task *task)
{
    wh_language_matcher *matcher = (wh_language_matcher *)handle;
    if (task->is_brief != matcher->task.is_brief) {
        const uint64_t debt = matcher->debt;
        matcher->debt = matcher->other_debt;
        matcher->other_debt = debt;
    }
    matcher->max_debt = task->is_brief ? BRIEF_DEBT : FULL_DEBT;
    if (matcher->debt > matcher->max_debt) matcher->debt = 0; /* that task was refused */
    matcher->memory =
        task->is_brief ? BRIEF_MEMORY : FULL_MEMORY - WH_MIN(task->len, FULL_MEMORY - LEAST_MEMORY);
    matcher->task = *task;
    matcher->text = task->text;
    matcher->len = task->len;
    matcher->call++;
    matcher->rest = (wh_range){0, 0};
    matcher->next_anchor = task->len > 0 ? 0 : task->anchor_count;
    matcher->is_prepared = false;
}

static bool may_have_glue(const uint8_t *text, size_t len)
{
    for (size_t at = 0; at < len; at++)
        if (wh_is_feed(text[at]) && wh_line_runs_on(text, at)) return true;
    return wh_has_variants(text, len);
}

/* The part of beginning a task that can fail. */
static wh_status prepare(wh_language_matcher *matcher)
{
    const wh_match_task *const task = &matcher->task;
    WH_TRY(wh_mask_colours(task->text, task->len, &matcher->masked, &matcher->text));
    if (matcher->query->base.whole_words) WH_TRY(wh_map_words(&matcher->words, task));
    matcher->is_turkic = wh_is_turkic(task->locale);
    matcher->uses_chains =
        matcher->query->chain_count > 0 && !may_have_glue(matcher->text, matcher->len);
    matcher->next_region_start = region_start(matcher, 0, task->anchors[0]);
    matcher->is_prepared = true;
    return WH_OK;
}

wh_status wh_language_resume(wh_matcher *handle, wh_match_list *out, bool *has_more)
{
    wh_language_matcher *matcher = (wh_language_matcher *)handle;
    for (const size_t enough = out->count + WH_STRIDE_MATCHES;;) {
        *has_more = matcher->rest.start < matcher->rest.end ||
                    matcher->next_anchor < matcher->task.anchor_count;
        if (!*has_more || out->count >= enough) return WH_OK;
        if (!matcher->is_prepared) WH_TRY(prepare(matcher));
        WH_TRY(take_stride(matcher, out));
    }
}

wh_status wh_language_match(wh_matcher *handle, const uint8_t *text, size_t len,
                            const wh_range *anchors, size_t anchor_count, wh_match_list *out)
{
    wh_language_begin(
        handle, &(wh_match_task){
                    .text = text, .len = len, .anchors = anchors, .anchor_count = anchor_count});
    for (bool has_more = true; has_more;) WH_TRY(wh_language_resume(handle, out, &has_more));
    return WH_OK;
}
