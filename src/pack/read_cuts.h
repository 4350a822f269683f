/* Ends a block inside a document that is not plain, and finds the scanner's state there. */
#ifndef WH_PACK_READ_CUTS_H
#define WH_PACK_READ_CUTS_H

#include "text/reading/scan.h"

/* How far past the longest block this looks, at the least. */
#define WH_CUT_LOOKAHEAD 4096U

typedef struct wh_read_cut {
    wh_syntax syntax;
    const uint8_t *text; /* the document's, from its first byte in the block to the wave's end */
    size_t len;
    size_t cut;          /* in: where plain text would be cut, below `len`; out: where this is */
    wh_scan_state start; /* in: at `text`; out: with the verdict on a line that is cut */
    wh_scan_state end;
    bool starts_in_atom, ends_in_atom; /* as read; the first is given */
    bool is_too_deep;
} wh_read_cut;

/* `view` is scratch space. */
wh_status wh_cut_as_read(wh_read_cut *work, wh_view *view);

#endif
