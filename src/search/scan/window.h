/* Decodes as much text around anchors as the matcher needs.
 *
 *     document.byte <= start                                       end <= document_end
 *                      |.......[ margin | anchors ... | margin ]....|
 *                              needed.start           needed.end
 *
 * How far a margin goes shows only in the text, so the window grows until both fit inside it. */
#ifndef WH_SEARCH_SCAN_WINDOW_H
#define WH_SEARCH_SCAN_WINDOW_H

#include "read/feed.h"
#include "search/plan/plan.h"

/* A line is held whole to print it, or to match grep's patterns or AND in it. A small archive can
 * spell out a line of any length, so there has to be a limit. */
wh_status wh_check_line_bytes(const wh_archive *archive, uint64_t bytes);

/* Where a document starts in the stream. */
typedef struct wh_origin {
    uint64_t id, byte, line;
} wh_origin;

typedef struct wh_window {
    /* The caller sets these. */
    wh_reader *reader;
    const wh_goal *goal;
    wh_buffer *buffer;
    size_t base;       /* the window's text is all of the buffer from here on */
    size_t most_bytes; /* that the buffer may hold; more is WH_ERR_LIMIT */
    bool is_view;      /* the text is as read */
    wh_origin document;
    /* The end of the document's piece in `last_segment`. Both move on if the window has to. */
    uint64_t document_end;
    size_t last_segment;

    uint64_t start, end; /* of the text, in the stream; each is an edge of a unit or a piece */
    uint64_t line;       /* the LFs in the stream before `start` */
    wh_range needed;     /* the anchors with their margins, counted from `start` */
} wh_window;

static inline uint8_t *wh_window_text(const wh_window *window)
{
    return window->buffer->bytes + window->base;
}

wh_status wh_check_logic_bytes(const wh_window *window, uint64_t bytes);

/* Each finds the far end of a margin, and gives false if the loaded text ran out first. */
bool wh_margin_before(const wh_window *window, size_t first_byte, size_t *start);
bool wh_margin_after(const wh_window *window, size_t last_byte, size_t *end);

/* If the document goes on in the next segment, moves its known end there. */
wh_status wh_window_follow_document(wh_window *window);

/* Loads the first anchor's first byte and the margin before it, and sets `needed.start`. */
wh_status wh_window_open(wh_window *window, uint64_t anchor_start);

/* Loads on to an anchor's end and the margin after it, and sets `needed.end`. */
wh_status wh_window_cover(wh_window *window, uint64_t anchor_end);

/* A long line or word, or a great distance for NEAR, makes a large window, which each later anchor
 * in it would load again. So this moves the last anchor's end past those, and covers it. */
wh_status wh_window_stretch(wh_window *window, uint64_t *anchor_end);

#endif
