/* Reads JSON. It follows strings, brackets, colons and commas, and puts up with anything else. */
#ifndef WH_TEXT_READING_JSON_H
#define WH_TEXT_READING_JSON_H

#include "text/reading/view.h"

/* As wh_scan(), once the view has room. */
void wh_scan_json(wh_view *view, wh_json_state *state, const uint8_t *text, size_t len);
void wh_scan_json_lines(wh_view *view, wh_json_state *state, const uint8_t *text, size_t len);

/* Whether the state's path is `field`; or, with `or_below`, leads through it. */
bool wh_path_is(const wh_json_state *state, const char *field, bool or_below);

#endif
