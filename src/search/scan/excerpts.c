#include "search/scan/excerpts.h"

#include "base/lines.h"

#include <stdlib.h>

enum {
    /* The anchors of one excerpt lie within this, unless it must have whole lines. */
    MAX_ANCHORED_BYTES = 2 << 20
};

void wh_findings_clear(wh_findings *findings)
{
    wh_buffer_free(&findings->text);
    free(findings->excerpts.items);
    free(findings->found.items);
    free(findings->postponed.items);
    *findings = (wh_findings){0};
}

/* ---- Anchors ---- */

/* Gives what is still due of the next anchor, if there is one. */
static bool peek_anchor(wh_examiner *examiner, wh_stream_range *anchor)
{
    for (; examiner->next_anchor < examiner->finder.anchors.count; examiner->next_anchor++) {
        *anchor = examiner->finder.anchors.items[examiner->next_anchor];
        anchor->start = WH_MAX(anchor->start, examiner->examined);
        if (anchor->start < anchor->end) return true;
    }
    return false;
}

/* Passes to the next anchor in a wanted document, and points the window at that document. WH_DONE
 * if there is none. */
static wh_status find_document(wh_examiner *examiner, const wh_plan *plan, wh_window *window,
                               wh_stream_range *anchor)
{
    const wh_segment *const segment = plan->segment;
    const wh_segment_row *const row = segment->row;
    while (peek_anchor(examiner, anchor)) {
        const uint32_t piece = wh_piece_at(segment, anchor->start - row->first_byte);
        const wh_piece_entry *const entry = &segment->directory.pieces.items[piece];
        const uint64_t piece_end = row->first_byte + entry[1].byte;
        if (!plan->wanted_pieces[piece] && anchor->start < piece_end) {
            examiner->examined = piece_end;
            continue;
        }
        /* This is checked only now, since the start of a removed document may be gone. */
        const wh_piece_entry before =
            piece == 0 ? segment->directory.before : (wh_piece_entry){0, 0};
        if (before.byte > row->first_byte || before.line > row->first_line ||
            anchor->start >= piece_end)
            return wh_fail_damaged(segment->archive->db, "a segment's directory");
        window->document =
            (wh_origin){row->first_document + piece, row->first_byte + entry->byte - before.byte,
                        row->first_line + entry->line - before.line};
        window->document_end = piece_end;
        window->last_segment = segment->index;
        return WH_OK;
    }
    return WH_DONE;
}

/* Loads the window from `anchor` on. Any anchor in the text that this loads joins it, which may
 * load more. One that goes on past the piece is taken in part. */
static wh_status load_anchors(wh_examiner *examiner, wh_window *window, wh_stream_range anchor)
{
    uint64_t limit = window->document_end;
    if (!window->goal->clues->whole_lines) limit = WH_MIN(limit, anchor.start + MAX_ANCHORED_BYTES);
    WH_TRY(wh_window_open(window, anchor.start));
    const uint64_t origin = window->start + window->needed.start;
    examiner->anchors.count = 0;
    for (bool joins = true; joins;) {
        examiner->examined = WH_MIN(anchor.end, limit);
        WH_TRY(WH_PUSH(examiner->anchors, (wh_range){(size_t)(anchor.start - origin),
                                                     (size_t)(examiner->examined - origin)}));
        const bool has_next = peek_anchor(examiner, &anchor) && anchor.start < limit;
        if (!has_next || anchor.start >= window->end)
            WH_TRY(wh_window_cover(window, examiner->examined));
        joins = has_next && anchor.start < window->end;
    }
    WH_TRY(wh_window_stretch(window, &examiner->examined));
    examiner->anchors.items[examiner->anchors.count - 1].end =
        (size_t)(examiner->examined - origin);
    return WH_OK;
}

/* ---- Excerpts ---- */

/* Makes an excerpt of the next anchors, or gives WH_DONE. A `most_bytes` of SIZE_MAX lets the
 * matcher take all it may. */
static wh_status open_excerpt(wh_examiner *examiner, const wh_goal *goal, const wh_plan *plan,
                              size_t most_bytes, wh_findings *findings)
{
    wh_open_excerpt *const open = &examiner->open;
    wh_window *const window = &open->window;
    *window = (wh_window){.reader = examiner->reader,
                          .goal = goal,
                          .buffer = &findings->text,
                          .base = findings->text.len,
                          .most_bytes = most_bytes};
    wh_stream_range anchor = {0, 0};
    WH_TRY(find_document(examiner, plan, window, &anchor));
    WH_TRY(load_anchors(examiner, window, anchor));
    findings->stats.bytes_decoded += window->end - window->start;

    uint8_t *const text = wh_window_text(window);
    wh_range part = window->needed;
    WH_TRY(WH_PUSH(findings->excerpts,
                   (wh_excerpt){window->document, window->start + part.start,
                                window->start + part.end, window->base + part.start,
                                part.start > 0 && text[part.start - 1] != '\n'}));
    /* The matcher takes whole lines, so one that was cut gets an LF. The buffer has slack for it.
     */
    if (text[part.end - 1] != '\n') text[part.end++] = '\n';
    open->task = (wh_match_task){text + part.start,       part.end - part.start,
                                 examiner->anchors.items, examiner->anchors.count,
                                 goal->tells_choices,     .is_brief = most_bytes != SIZE_MAX};
    open->has_more = true;
    open->has_matches = false;
    open->counted = open->line_start = part.start;
    open->line = window->line + (goal->wants_text ? wh_count_lines(text, part.start) : 0);
    const wh_query *const query = goal->clues->query;
    if (!query->is_grep) query->methods->begin(examiner->matcher, &open->task);
    return WH_OK;
}

static void count_lines_to(wh_open_excerpt *open, size_t at)
{
    const uint8_t *const text = wh_window_text(&open->window);
    const size_t feeds = wh_count_lines(text + open->counted, at - open->counted);
    if (feeds) open->line_start = wh_line_start(text, at);
    open->line += feeds;
    open->counted = at;
}

static wh_status keep_matches(wh_examiner *examiner, const wh_segment_row *row,
                              wh_findings *findings)
{
    wh_open_excerpt *const open = &examiner->open;
    const wh_window *const window = &open->window;
    const wh_goal *const goal = window->goal;
    /* A neighbouring segment may be answering from its counts. */
    const bool keeps_to_segment =
        goal->wants_total_only && goal->clues->query->matches_single_atoms;
    const uint64_t origin = window->start + window->needed.start;
    WH_TRY(WH_RESERVE(findings->found, findings->found.count + examiner->matches.count));
    for (size_t i = 0; i < examiner->matches.count; i++) {
        const wh_match match = examiner->matches.items[i];
        if (goal->wants_text) count_lines_to(open, window->needed.start + match.start);
        const wh_found found = {origin + match.start, origin + match.end,
                                open->line,           window->start + open->line_start,
                                match.term,           (uint32_t)findings->excerpts.count - 1};
        if (!keeps_to_segment ||
            (found.end > row->first_byte && found.start < row->first_byte + row->text_bytes))
            findings->found.items[findings->found.count++] = found;
    }
    return WH_OK;
}

/* Appends the open excerpt's next matches. After the last, it drops what none of them needs. */
static wh_status match_stride(wh_examiner *examiner, const wh_plan *plan, wh_findings *findings)
{
    wh_open_excerpt *const open = &examiner->open;
    const wh_window *const window = &open->window;
    const wh_query *const query = window->goal->clues->query;
    const wh_match_task *const task = &open->task;
    examiner->matches.count = 0;
    open->has_more = false;
    WH_TRY(query->is_grep
               ? query->methods->match(examiner->matcher, task->text, task->len, task->anchors,
                                       task->anchor_count, &examiner->matches)
               : query->methods->resume(examiner->matcher, &examiner->matches, &open->has_more));
    open->has_matches |= examiner->matches.count > 0;
    WH_TRY(keep_matches(examiner, plan->segment->row, findings));
    if (open->has_more) return WH_OK;
    findings->text.len = window->base;
    if (!open->has_matches)
        findings->excerpts.count--;
    else if (window->goal->wants_text)
        findings->text.len += window->needed.start + task->len;
    return WH_OK;
}

static wh_status match_briefly(wh_examiner *examiner, const wh_goal *goal, const wh_plan *plan,
                               size_t most_bytes, wh_findings *findings)
{
    WH_TRY(open_excerpt(examiner, goal, plan, most_bytes, findings));
    while (examiner->open.has_more) {
        if (findings->found.count * sizeof(wh_found) +
                findings->excerpts.count * sizeof(wh_excerpt) + findings->text.len >
            most_bytes)
            return wh_fail(WH_ERR_LIMIT,
                           "there are too many matches for one thread's share of memory");
        WH_TRY(match_stride(examiner, plan, findings));
    }
    return WH_OK;
}

static void release_room(wh_findings *findings)
{
    const wh_search_stats stats = findings->stats;
    wh_findings_clear(findings);
    findings->stats = stats;
}

wh_status wh_examine_briefly(wh_examiner *examiner, const wh_goal *goal, const wh_plan *plan,
                             size_t most_bytes, wh_findings *findings)
{
    for (;;) {
        const size_t next_anchor = examiner->next_anchor, found = findings->found.count;
        const uint64_t examined = examiner->examined;
        const wh_status status = match_briefly(examiner, goal, plan, most_bytes, findings);
        if (status == WH_OK) continue;
        if (status != WH_ERR_LIMIT) return status == WH_DONE ? WH_OK : status;

        /* That excerpt is taken back, to be matched afresh. */
        findings->found.count = found;
        if (found == 0) release_room(findings);
        examiner->open.has_more = false;
        examiner->next_anchor = next_anchor;
        examiner->examined = examined;
        for (wh_stream_range anchor; peek_anchor(examiner, &anchor); examiner->next_anchor++)
            WH_TRY(WH_PUSH(findings->postponed, anchor));
        return WH_OK;
    }
}

wh_status wh_examine_stride(wh_examiner *examiner, const wh_goal *goal, const wh_plan *plan,
                            wh_findings *findings)
{
    findings->found.count = 0;
    if (!examiner->open.has_more) {
        findings->text.len = findings->excerpts.count = 0;
        WH_TRY(open_excerpt(examiner, goal, plan, SIZE_MAX, findings));
    }
    return match_stride(examiner, plan, findings);
}
