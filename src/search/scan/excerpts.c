#include "search/scan/excerpts.h"

#include "base/lines.h"

#include <stdlib.h>

enum {
    /* The anchors of one excerpt lie within this, unless it must have whole lines. */
    MAX_ANCHORED_BYTES = 2 << 20,
    MAX_VIEWED_BYTES = 256 << 10 /* of one long anchor at a time, since a view's map takes room */
};

void wh_findings_clear(wh_findings *findings)
{
    wh_buffer_free(&findings->text);
    wh_buffer_free(&findings->text_as_read);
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

static uint32_t find_piece(wh_examiner *examiner, const wh_segment *segment, uint64_t byte)
{
    const wh_piece_entry *const pieces = segment->directory.pieces.items;
    const uint32_t last = examiner->last_piece;
    if (last >= wh_piece_count(&segment->directory) || byte < pieces[last].byte ||
        byte >= pieces[last + 1].byte)
        examiner->last_piece = wh_piece_at(segment, byte);
    return examiner->last_piece;
}

/* Passes to the next anchor in a wanted document, and points the window at that document. WH_DONE
 * if there is none. */
static wh_status find_document(wh_examiner *examiner, const wh_plan *plan, wh_window *window,
                               wh_stream_range *anchor, wh_syntax *syntax)
{
    const wh_segment *const segment = plan->segment;
    const wh_segment_row *const row = segment->row;
    while (peek_anchor(examiner, anchor)) {
        const uint32_t piece = find_piece(examiner, segment, anchor->start - row->first_byte);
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
        *syntax = wh_syntax_at(segment, piece);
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

/* Likewise for a view. Anchors are taken as far as its margin goes, so that a long line is read
 * once. */
static wh_status view_anchors(wh_examiner *examiner, wh_window *window, wh_syntax syntax,
                              wh_stream_range anchor)
{
    wh_view_window *const viewer = &examiner->viewer;
    const uint64_t end = window->document_end, first = anchor.start;
    const bool whole_lines = window->goal->clues->whole_lines;
    WH_TRY(wh_view_window_open(viewer, window, syntax, first));
    const uint64_t limit = WH_MIN(end, first + MAX_VIEWED_BYTES);
    for (bool joins = true; joins;) {
        examiner->examined = anchor.end =
            WH_MIN(anchor.end, WH_MAX(limit, WH_MIN(window->end, end)));
        WH_TRY(wh_view_window_add(viewer, anchor));
        const bool has_next = peek_anchor(examiner, &anchor) && anchor.start < end &&
                              (whole_lines || anchor.start < first + MAX_ANCHORED_BYTES);
        if (!has_next || anchor.start >= window->end) WH_TRY(wh_view_window_cover(viewer));
        joins = has_next && anchor.start < window->end;
    }
    return wh_view_window_finish(viewer, end, &examiner->examined);
}

/* ---- Excerpts ---- */

/* Keeps what hits will show of the view. */
static wh_status keep_text_as_read(const wh_view_window *viewer, wh_excerpt *excerpt,
                                   wh_buffer *kept)
{
    const wh_view *const view = &viewer->view;
    const wh_range part = viewer->needed;
    excerpt->read_at = (uint32_t)kept->len;
    excerpt->read_len = (uint32_t)(part.end - part.start);
    WH_TRY(wh_buffer_append(kept, view->text.bytes + part.start, part.end - part.start));
    uint8_t *const text = kept->bytes + excerpt->read_at;
    for (size_t i = 0; i < view->inner_breaks.count; i++) {
        const size_t at = view->inner_breaks.items[i];
        if (at >= part.start && at < part.end) text[at - part.start] = '\n';
    }
    for (size_t i = 0; i < view->walls.count; i++) {
        const size_t at = view->walls.items[i];
        if (at > part.start && at <= part.end) text[at - 1 - part.start] = WH_SHOWN_WALL;
    }
    return WH_OK;
}

/* The matcher takes whole lines, so one that was cut gets an LF. The buffer has slack for it. */
static size_t end_line(uint8_t *text, size_t len)
{
    if (len > 0 && text[len - 1] != '\n') text[len++] = '\n';
    return len;
}

static wh_status open_view(wh_examiner *examiner, wh_excerpt *excerpt, wh_findings *findings)
{
    const wh_view_window *const viewer = &examiner->viewer;
    const wh_view *const view = &viewer->view;
    wh_open_excerpt *const open = &examiner->open;
    open->window.needed = (wh_range){0, (size_t)(open->window.end - open->window.start)};
    if (open->window.goal->wants_text_as_read && viewer->anchors.count)
        WH_TRY(keep_text_as_read(viewer, excerpt, &findings->text_as_read));
    open->task = (wh_match_task){
        .text = view->text.bytes,
        .len = viewer->anchors.count ? end_line(view->text.bytes, viewer->needed.end) : 0,
        .anchors = viewer->anchors.items,
        .anchor_count = viewer->anchors.count,
        .walls = view->walls.items,
        .wall_count = view->walls.count};
    excerpt->is_cut_left = !viewer->starts_line;
    return WH_OK;
}

static void open_stored_text(wh_examiner *examiner, wh_excerpt *excerpt)
{
    wh_open_excerpt *const open = &examiner->open;
    uint8_t *const text = wh_window_text(&open->window);
    const wh_range part = open->window.needed;
    excerpt->is_cut_left = part.start > 0 && text[part.start - 1] != '\n';
    open->task = (wh_match_task){.text = text + part.start,
                                 .len = end_line(text + part.start, part.end - part.start),
                                 .anchors = examiner->anchors.items,
                                 .anchor_count = examiner->anchors.count};
}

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
    wh_excerpt excerpt = {0};
    WH_TRY(find_document(examiner, plan, window, &anchor, &excerpt.syntax));
    open->is_view = excerpt.syntax != WH_SYNTAX_PLAIN && !goal->clues->query->is_grep;
    if (open->is_view) {
        WH_TRY(view_anchors(examiner, window, excerpt.syntax, anchor));
        WH_TRY(open_view(examiner, &excerpt, findings));
    } else {
        WH_TRY(load_anchors(examiner, window, anchor));
        open_stored_text(examiner, &excerpt);
    }
    findings->stats.bytes_decoded += window->end - window->start;

    const uint8_t *const text = wh_window_text(window);
    const wh_range part = window->needed;
    excerpt.document = window->document;
    excerpt.start = window->start + part.start;
    excerpt.end = window->start + part.end;
    excerpt.text_at = window->base + part.start;
    WH_TRY(WH_PUSH(findings->excerpts, excerpt));
    open->task.tells_choices = goal->tells_choices;
    open->task.is_brief = most_bytes != SIZE_MAX;
    open->task.locale = plan->segment->row->locale;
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
        wh_match match = examiner->matches.items[i];
        const size_t read_start = match.start - examiner->viewer.needed.start,
                     read_len = match.end - match.start;
        if (open->is_view) {
            match.start = wh_stored_start(&examiner->viewer.view, match.start);
            match.end = wh_stored_end(&examiner->viewer.view, match.end);
        }
        if (goal->wants_text) count_lines_to(open, window->needed.start + match.start);
        const wh_found found = {origin + match.start, origin + match.end,
                                open->line,           window->start + open->line_start,
                                match.term,           (uint32_t)findings->excerpts.count - 1,
                                (uint32_t)read_start, (uint32_t)(read_start + read_len)};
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
        findings->text_as_read.len -= findings->excerpts.items[--findings->excerpts.count].read_len;
    else if (window->goal->wants_text)
        findings->text.len += open->is_view ? window->needed.end : window->needed.start + task->len;
    return WH_OK;
}

static wh_status match_briefly(wh_examiner *examiner, const wh_goal *goal, const wh_plan *plan,
                               size_t most_bytes, wh_findings *findings)
{
    WH_TRY(open_excerpt(examiner, goal, plan, most_bytes, findings));
    while (examiner->open.has_more) {
        if (findings->found.count * sizeof(wh_found) +
                findings->excerpts.count * sizeof(wh_excerpt) + findings->text.len +
                findings->text_as_read.len >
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
        findings->text.len = findings->text_as_read.len = findings->excerpts.count = 0;
        WH_TRY(open_excerpt(examiner, goal, plan, SIZE_MAX, findings));
    }
    return match_stride(examiner, plan, findings);
}
