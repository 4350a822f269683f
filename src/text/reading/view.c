#include "text/reading/view.h"

#include "base/sort.h"
#include "text/unicode/unicode.h"
#include "text/unicode/utf8.h"

#include <stdlib.h>

void wh_view_reset(wh_view *view)
{
    view->text.len = view->stored_len = 0;
    view->edits.count = view->walls.count = view->inner_breaks.count = 0;
    view->gap = WH_GAP_NONE;
    view->is_too_deep = view->failed = false;
}

void wh_view_clear(wh_view *view)
{
    wh_buffer_free(&view->text);
    free(view->edits.items);
    free(view->walls.items);
    free(view->inner_breaks.items);
    *view = (wh_view){0};
}

/* ---- The map ---- */

size_t wh_view_start(const wh_view *view, size_t stored_at)
{
    size_t count = 0;
    WH_PARTITION_POINT(count, view->edits.count,
                       view->edits.items[count].stored_start <= stored_at);
    if (count == 0) return stored_at;
    const wh_edit edit = view->edits.items[count - 1];
    return stored_at < edit.stored_end ? edit.start : edit.end + (stored_at - edit.stored_end);
}

size_t wh_view_end(const wh_view *view, size_t stored_at)
{
    size_t count = 0;
    WH_PARTITION_POINT(count, view->edits.count, view->edits.items[count].stored_start < stored_at);
    if (count == 0) return stored_at;
    const wh_edit edit = view->edits.items[count - 1];
    return edit.end + (WH_MAX(stored_at, edit.stored_end) - edit.stored_end);
}

size_t wh_stored_start(const wh_view *view, size_t at)
{
    size_t count = 0;
    WH_PARTITION_POINT(count, view->edits.count, view->edits.items[count].start <= at);
    if (count == 0) return at;
    const wh_edit edit = view->edits.items[count - 1];
    return at < edit.end ? edit.stored_start : edit.stored_end + (at - edit.end);
}

size_t wh_stored_end(const wh_view *view, size_t at)
{
    size_t count = 0;
    WH_PARTITION_POINT(count, view->edits.count, view->edits.items[count].start < at);
    if (count == 0) return at;
    const wh_edit edit = view->edits.items[count - 1];
    return edit.stored_end + (WH_MAX(at, edit.end) - edit.end);
}

/* ---- Filling ---- */

static void put(wh_view *view, const void *bytes, size_t len)
{
    memcpy(view->text.bytes + view->text.len, bytes, len);
    view->text.len += len;
}

/* Turns the LF that was just put into a break that does not end a line. */
static void soften_break(wh_view *view)
{
    if (view->options.lines == WH_LINES_AS_READ) return;
    view->text.bytes[view->text.len - 1] = WH_INNER_BREAK;
    view->failed |= WH_PUSH(view->inner_breaks, (uint32_t)view->text.len - 1) != WH_OK;
}

/* A mark has no boundary before it, so one character on each side decides well enough. Stray bytes
 * count too, or those on both sides of a tag could run together into a character. */
static bool splits_atom(wh_view *view, const uint8_t *next, size_t len)
{
    const size_t at = view->text.len, ahead = WH_MIN(len, WH_MAX_CHAR_BYTES);
    if (wh_is_continuation(next[0])) return wh_previous_char(view->text.bytes, &(size_t){at}) < 0;
    memcpy(view->text.bytes + at, next, ahead);
    return !wh_is_boundary(view->text.bytes, at + ahead, at);
}

/* Settles what the gap leaves, now that `next` is known to follow it. */
static void close_gap(wh_view *view, const uint8_t *next, size_t len)
{
    const wh_gap gap = view->gap;
    view->gap = WH_GAP_NONE;
    if (view->text.len == 0 || view->failed) return;
    const uint8_t last = view->text.bytes[view->text.len - 1];
    if (gap == WH_GAP_BREAK && last != '\n' && next[0] != '\n' && next[0] != '\r') {
        put(view, "\n", 1);
        soften_break(view);
    } else if (wh_is_blank(last) || wh_is_blank(next[0])) {
        return;
    } else if (gap == WH_GAP_FIRM) {
        put(view, " ", 1);
    } else if (gap == WH_GAP_SOFT && splits_atom(view, next, len)) {
        put(view, WH_SOFT_JOINT, WH_SOFT_JOINT_BYTES);
    }
    view->edits.items[view->edits.count - 1].end = (uint32_t)view->text.len;
}

static void add_edit(wh_view *view, size_t stored_len, size_t len)
{
    const wh_edit edit = {(uint32_t)view->stored_len, (uint32_t)(view->stored_len + stored_len),
                          (uint32_t)view->text.len, (uint32_t)(view->text.len + len)};
    view->failed |= WH_PUSH(view->edits, edit) != WH_OK;
    view->stored_len += stored_len;
}

void wh_view_copy(wh_view *view, const uint8_t *text, size_t len)
{
    if (len == 0) return;
    if (view->gap) close_gap(view, text, len);
    put(view, text, len);
    view->stored_len += len;
}

void wh_view_replace(wh_view *view, const wh_escape *escape)
{
    if (view->gap) close_gap(view, escape->text, escape->len);
    add_edit(view, escape->stored_len, escape->len);
    memcpy(view->text.bytes + view->text.len, escape->text, sizeof escape->text);
    view->text.len += escape->len;
    if (escape->text[0] == '\n') soften_break(view);
}

void wh_view_hide(wh_view *view, const uint8_t *text, size_t len, wh_gap gap)
{
    if (len == 0) return;
    if (view->options.hides_nothing) {
        wh_view_copy(view, text, len);
        return;
    }
    if (view->gap && !view->failed) {
        view->stored_len += len;
        view->edits.items[view->edits.count - 1].stored_end = (uint32_t)view->stored_len;
    } else {
        add_edit(view, len, 0);
    }
    view->gap = WH_MAX(view->gap, gap);
}

void wh_view_insert(wh_view *view, size_t stored_len, uint8_t byte)
{
    view->gap = WH_GAP_NONE;
    add_edit(view, stored_len, 1);
    put(view, &byte, 1);
}

void wh_view_add_wall(wh_view *view)
{
    const wh_numbers *const walls = &view->walls;
    if (view->options.hides_nothing ||
        (walls->count && walls->items[walls->count - 1] == view->text.len))
        return;
    view->failed |= WH_PUSH(view->walls, (uint32_t)view->text.len) != WH_OK;
}
