/* A window on a document that is not plain. The matcher sees a view of it, and the margins are
 * measured there. Both ends of the window are places where a scanner can start. */
#ifndef WH_SEARCH_SCAN_VIEW_WINDOW_H
#define WH_SEARCH_SCAN_VIEW_WINDOW_H

#include "query/query.h"
#include "read/views.h"
#include "search/scan/window.h"

/* One thread's. It starts as all zeros. The window's buffer keeps the stored text only if the goal
 * wants text. */
typedef struct wh_view_window {
    wh_window *window;
    wh_syntax syntax;
    bool starts_line; /* for certain; the start of a block may or may not */
    wh_view view;
    WH_ARRAY(wh_stream_range) stored_anchors;
    WH_ARRAY(wh_range) anchors; /* those that are not hidden, in the view */
    wh_range needed;            /* they and their margins */
} wh_view_window;

void wh_view_window_clear(wh_view_window *open);

/* Starts with no anchors and no text, at the place from which `anchor_start` can be read. */
wh_status wh_view_window_open(wh_view_window *open, wh_window *window, wh_syntax syntax,
                              uint64_t anchor_start);
/* Loads on to the anchor's end. */
wh_status wh_view_window_add(wh_view_window *open, wh_stream_range anchor);
/* Loads the margin after the last anchor. */
wh_status wh_view_window_cover(wh_view_window *open);
/* As wh_window_stretch(); then loads the margin before the first anchor. */
wh_status wh_view_window_finish(wh_view_window *open, uint64_t piece_end, uint64_t *anchor_end);

#endif
