/* Turns stored text into a view, and chooses a document's syntax. */
#ifndef WH_TEXT_READING_SCAN_H
#define WH_TEXT_READING_SCAN_H

#include "text/reading/view.h"

/* Appends the next of a document's text. It must end at the end of a line, or where wh_scan_cut()
 * allows. A line of JSON Lines that comes in parts needs its verdict in the state beforehand. */
wh_status wh_scan(wh_view *view, wh_syntax syntax, wh_scan_state *state, const uint8_t *text,
                  size_t len);

/* The last place up to `cut` that is inside no escape or delimiter; 0 if there is none. `text`
 * starts at such a place, and goes on to `len`. */
size_t wh_scan_cut(wh_syntax syntax, const uint8_t *text, size_t len, size_t cut);

/* The verdict on a line of JSON Lines, of which `text` may be only the start. */
wh_verdict_on_line wh_judge_line(const uint8_t *text, size_t len, bool *is_too_deep);

#define WH_HEAD_BYTES (64U << 10)

/* These take a document's first WH_HEAD_BYTES, or all of it. The first gives a syntax of JSON, or
 * unless it `must_be_json` perhaps WH_SYNTAX_PLAIN. */
wh_syntax wh_detect_json(const uint8_t *head, size_t len, bool must_be_json);
bool wh_looks_like_markup(const uint8_t *head, size_t len);

#endif
