/* Reads XML and HTML, by one set of rules that refuses nothing. It builds no tree, so nesting has
 * no limit, and it expands no entity that a document declares. */
#ifndef WH_TEXT_READING_MARKUP_H
#define WH_TEXT_READING_MARKUP_H

#include "text/reading/view.h"

#define WH_MAX_TAG_HEAD 64U /* the most that is looked at to tell what a < starts */

/* As wh_scan(), once the view has room. */
void wh_scan_markup(wh_view *view, wh_markup_state *state, const uint8_t *text, size_t len);

#endif
