#include "search/scan/view_window.h"

#include "base/sort.h"

#include <stdlib.h>

enum {
    LARGE_WINDOW = 4 << 20, /* its memory is given back */
    LONG_MARGIN = 1 << 20
};

void wh_view_window_clear(wh_view_window *open)
{
    wh_view_clear(&open->view);
    free(open->stored_anchors.items);
    free(open->anchors.items);
    *open = (wh_view_window){0};
}

/* ---- Loading ---- */

static wh_status check_size(const wh_view_window *open, uint64_t end)
{
    const wh_window *const window = open->window;
    const wh_view *const view = &open->view;
    WH_TRY(wh_check_line_bytes(window->reader->access.archive, end - window->start));
    if (window->base + (end - window->start) + view->edits.count * sizeof(wh_edit) >
        window->most_bytes)
        return wh_fail(WH_ERR_LIMIT, "an excerpt is too long for one thread's share of memory");
    return wh_check_logic_bytes(window, view->text.len - WH_MIN(view->text.len, LARGE_WINDOW));
}

/* Reads on to the first place at or after `end` where a scanner can stop. */
static wh_status extend(wh_view_window *open, uint64_t end)
{
    wh_window *const window = open->window;
    while (window->end < end) {
        const uint64_t last = WH_MIN(end, window->end + LONG_MARGIN / 4) - 1;
        wh_stream_range part;
        WH_TRY(wh_viewable_range(window->reader, open->syntax, last, &part));
        part = (wh_stream_range){window->end, WH_MIN(part.end, window->document_end)};
        WH_TRY(check_size(open, part.end));
        if (!window->goal->wants_text) window->buffer->len = window->base;
        WH_TRY(wh_extend_view(window->reader, open->syntax, part, window->buffer, &open->view));
        window->end = part.end;
    }
    return WH_OK;
}

static wh_status restart(wh_view_window *open, uint64_t from)
{
    wh_window *const window = open->window;
    wh_stream_range part;
    WH_TRY(wh_viewable_range(window->reader, open->syntax, from, &part));
    window->end = window->start = WH_MAX(part.start, window->document.byte);
    open->starts_line =
        window->start == window->document.byte || part.start > window->reader->first_byte;
    window->line = window->document.line;
    if (window->start > window->document.byte && window->goal->wants_text)
        WH_TRY(wh_reader_line_at(window->reader, window->start, &window->line));
    window->buffer->len = window->base;
    wh_view_reset(&open->view);
    return WH_OK;
}

wh_status wh_view_window_open(wh_view_window *open, wh_window *window, wh_syntax syntax,
                              uint64_t anchor_start)
{
    if (open->view.text.len + open->view.edits.count * sizeof(wh_edit) > LARGE_WINDOW)
        wh_view_clear(&open->view);
    const wh_goal *const goal = window->goal;
    open->window = window;
    open->syntax = syntax;
    open->view.options = (wh_view_options){.fields = goal->fields,
                                           .lines = !goal->clues->query->by_line ? WH_LINES_AS_READ
                                                    : goal->by_record            ? WH_LINES_RECORDS
                                                                                 : WH_LINES_STORED};
    open->stored_anchors.count = open->anchors.count = 0;
    open->needed = (wh_range){0, 0};
    return restart(open, anchor_start);
}

/* ---- Anchors ---- */

/* False if it is hidden. At an edge of the view, tags may yet turn out to lie inside an atom. */
static bool find_in_view(const wh_view_window *open, wh_stream_range stored, wh_range *anchor)
{
    const wh_view *const view = &open->view;
    const uint64_t origin = open->window->start;
    *anchor = (wh_range){wh_view_start(view, (size_t)(stored.start - origin)),
                         wh_view_end(view, (size_t)(stored.end - origin))};
    return anchor->start < anchor->end || (open->syntax == WH_SYNTAX_MARKUP &&
                                           (anchor->start == 0 || anchor->end == view->text.len));
}

wh_status wh_view_window_add(wh_view_window *open, wh_stream_range anchor)
{
    WH_TRY(extend(open, anchor.end));
    wh_range read;
    return find_in_view(open, anchor, &read) ? WH_PUSH(open->stored_anchors, anchor) : WH_OK;
}

static wh_status place_anchors(wh_view_window *open)
{
    open->anchors.count = 0;
    for (size_t i = 0; i < open->stored_anchors.count; i++) {
        wh_range anchor;
        find_in_view(open, open->stored_anchors.items[i], &anchor);
        wh_range *const last =
            open->anchors.count ? &open->anchors.items[open->anchors.count - 1] : NULL;
        if (last && anchor.start <= last->end)
            last->end = anchor.end;
        else
            WH_TRY(WH_PUSH(open->anchors, anchor));
    }
    return WH_OK;
}

/* ---- Margins ---- */

/* No margin need go past a wall, unless the rest of the line matters and lies beyond it. */
static bool ends_margin(const wh_view_window *open, size_t wall)
{
    const size_t at = open->view.walls.items[wall];
    return at == 0 || open->view.text.bytes[at - 1] == '\n';
}

static size_t walls_up_to(const wh_view *view, size_t at)
{
    size_t count = 0;
    WH_PARTITION_POINT(count, view->walls.count, view->walls.items[count] <= at);
    return count;
}

/* A window whose text is part of the view's, to measure a margin in. */
static wh_window part_of_view(wh_view_window *open, size_t start, size_t end)
{
    return (wh_window){.goal = open->window->goal,
                       .buffer = &open->view.text,
                       .base = start,
                       .is_view = true,
                       .end = end - start};
}

/* These two give false if the margin may go on past what is loaded. */
static bool find_margin_before(wh_view_window *open)
{
    wh_range anchor;
    find_in_view(open, open->stored_anchors.items[0], &anchor);
    size_t wall = walls_up_to(&open->view, anchor.start);
    while (wall > 0 && !ends_margin(open, wall - 1)) wall--;
    const size_t start = wall > 0 ? open->view.walls.items[wall - 1] : 0;
    const wh_window part = part_of_view(open, start, open->view.text.len);
    const bool is_seen = wh_margin_before(&part, anchor.start - start, &open->needed.start);
    open->needed.start += start;
    return is_seen || wall > 0;
}

static bool find_margin_after(wh_view_window *open)
{
    const wh_view *const view = &open->view;
    wh_range anchor;
    find_in_view(open, open->stored_anchors.items[open->stored_anchors.count - 1], &anchor);
    const size_t last = anchor.end - (anchor.end > anchor.start);
    open->needed.end = view->text.len;
    if (last >= view->text.len) return false;
    size_t wall = walls_up_to(view, last);
    while (wall < view->walls.count && !ends_margin(open, wall)) wall++;
    const bool has_wall = wall < view->walls.count;
    const wh_window part =
        part_of_view(open, 0, has_wall ? view->walls.items[wall] : view->text.len);
    return wh_margin_after(&part, last, &open->needed.end) || has_wall;
}

wh_status wh_view_window_cover(wh_view_window *open)
{
    wh_window *const window = open->window;
    while (open->stored_anchors.count > 0 && !find_margin_after(open)) {
        if (window->end == window->document_end) WH_TRY(wh_window_follow_document(window));
        if (window->end == window->document_end) break;
        const uint64_t held =
            window->end - open->stored_anchors.items[open->stored_anchors.count - 1].end;
        WH_TRY(extend(open, WH_MIN(window->end + held / 4 + 1, window->document_end)));
    }
    return WH_OK;
}

/* Each step reads all the text again, so it doubles what lies before the anchors. */
static wh_status cover_start(wh_view_window *open)
{
    wh_window *const window = open->window;
    while (!find_margin_before(open) && window->start > window->document.byte) {
        const uint64_t end = window->end,
                       held = open->stored_anchors.items[0].start - window->start;
        uint64_t from = window->start - WH_MIN(held + 1, window->start - window->document.byte);
        if (window->goal->clues->whole_lines && held > LONG_MARGIN) {
            uint64_t line = 0, line_start = 0;
            WH_TRY(wh_reader_line_at(window->reader, window->start - 1, &line));
            WH_TRY(wh_reader_line_start(window->reader, line, &line_start));
            from = WH_MAX(WH_MIN(from, line_start), window->document.byte);
        }
        WH_TRY(restart(open, from));
        WH_TRY(extend(open, end));
    }
    return WH_OK;
}

wh_status wh_view_window_finish(wh_view_window *open, uint64_t piece_end, uint64_t *anchor_end)
{
    if (open->stored_anchors.count == 0) return WH_OK;
    const wh_window *const window = open->window;
    wh_stream_range *const last = &open->stored_anchors.items[open->stored_anchors.count - 1];
    const uint64_t end =
        WH_MIN(window->start + wh_stored_end(&open->view, open->needed.end), piece_end);
    if (end > last->end + 2 * LONG_MARGIN) {
        last->end = end;
        *anchor_end = WH_MAX(*anchor_end, end);
        WH_TRY(wh_view_window_cover(open));
    }
    const uint64_t start = window->start;
    WH_TRY(cover_start(open));
    if (window->start != start) WH_TRY(wh_view_window_cover(open));
    return place_anchors(open);
}
