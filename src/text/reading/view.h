/* A *view* is a stretch of one document as read, with a map to its stored text.
 *
 *     stored    <p>M&uuml;ller <b>salt</b> mar<i>sh</i></p>
 *     view      Müller salt mar·sh                     (· is WH_SOFT_JOINT)
 *
 * scan.h fills one from text, and read/views.h from an archive. */
#ifndef WH_TEXT_READING_VIEW_H
#define WH_TEXT_READING_VIEW_H

#include "text/reading/escapes.h"

#include <string.h>

/* This stands where only inline tags lie inside an atom. U+FE0D is invisible, so it is glue; it is
 * a word character, so a wildcard takes the whole word; and it varies no character. */
#define WH_SOFT_JOINT "\xef\xb8\x8d"
#define WH_SOFT_JOINT_BYTES 3U

/* Paths such as "meta.title". Each takes in all the values below it. */
typedef struct wh_fields {
    const char *const *paths;
    size_t count;
} wh_fields;

typedef enum wh_json_event {
    WH_MEMBER_STARTS, /* just after its colon */
    WH_MEMBER_ENDS,
    WH_RECORD_STARTS,
    WH_RECORD_ENDS
} wh_json_event;

/* `stored_at` counts from the view's start. The state has the member's path. */
typedef void (*wh_json_listener)(void *context, wh_json_event event, const wh_json_state *state,
                                 size_t stored_at);

typedef struct wh_view_options {
    /* With any, the view of JSON has only their values, each followed by an LF or a space. */
    wh_fields fields;
    /* For AND and NOT. Only stored line ends, or only the ends of records, give an LF; any other
     * line break gives WH_INNER_BREAK. */
    enum {
        WH_LINES_AS_READ,
        WH_LINES_STORED,
        WH_LINES_RECORDS
    } lines;
    /* For the tokenizer: escapes are replaced, nothing is hidden, and there are no walls. */
    bool hides_nothing;
    bool walls_values;       /* every key and value of JSON ends at a wall, as chosen ones do */
    wh_json_listener listen; /* may be NULL */
    void *context;
} wh_view_options;

#define WH_INNER_BREAK '\v'

/* A stretch that differs: an escape, or something hidden. All between two edits is the same in
 * both texts. Either side may be empty. */
typedef struct wh_edit {
    uint32_t stored_start, stored_end, start, end;
} wh_edit;

/* What hidden text leaves behind. Of several in a row, the last in this list counts. */
typedef enum wh_gap {
    WH_GAP_NONE,
    WH_GAP_EMPTY,
    WH_GAP_SOFT, /* nothing, or WH_SOFT_JOINT */
    WH_GAP_FIRM, /* a space, unless there is one */
    WH_GAP_BREAK /* a line break, unless there is one */
} wh_gap;

/* It starts as all zeros, but for the options. It holds less than 2 GiB of stored text. */
typedef struct wh_view {
    wh_view_options options;
    wh_buffer text;
    size_t stored_len;
    WH_ARRAY(wh_edit) edits;
    /* Rising places in `text` that no hit or run of words crosses: both ends of each record, and
     * the end of each chosen value. But at the very start, white space comes before each. */
    wh_numbers walls;
    wh_numbers inner_breaks; /* the places of the WH_INNER_BREAKs that stand for an LF */
    bool is_too_deep;        /* some JSON was read as plain for its nesting */

    wh_gap gap;  /* of the last edit, while more may join it */
    bool failed; /* to allocate */
} wh_view;

/* Empties it, and keeps its options and its memory. */
void wh_view_reset(wh_view *view);
void wh_view_clear(wh_view *view);

/* Places in one text as places in the other. A start inside an edit moves back and an end moves on.
 * What is hidden at either edge of a range is left out of its stored form. */
size_t wh_view_start(const wh_view *view, size_t stored_at);
size_t wh_view_end(const wh_view *view, size_t stored_at);
size_t wh_stored_start(const wh_view *view, size_t at);
size_t wh_stored_end(const wh_view *view, size_t at);

/* ---- For the scanners, which account for every stored byte in order. The text has room. ---- */

void wh_view_copy(wh_view *view, const uint8_t *text, size_t len);
void wh_view_replace(wh_view *view, const wh_escape *escape);
void wh_view_hide(wh_view *view, const uint8_t *text, size_t len, wh_gap gap);
/* Adds a byte that stands for so many stored ones, or for none. An LF stays one. */
void wh_view_insert(wh_view *view, size_t stored_len, uint8_t byte);
void wh_view_add_wall(wh_view *view);

#endif
