/* Finds where a document changes its encoding, as a log does that two programs have written to. */
#ifndef WH_TEXT_ENCODING_MIXTURE_H
#define WH_TEXT_ENCODING_MIXTURE_H

#include "text/encoding/cost.h"

/* Among bytes that are otherwise not wide, the first line that is. Gives NULL if there is none.
 * Quick unless they hold a NUL. */
const wh_wide *wh_find_wide_line(wh_cost_model *model, const uint8_t *bytes, size_t len,
                                 size_t *start);

/* The next bytes of a wide document: some that are wide, then some that are UTF-8, or that put
 * the units out of step. They are never all 0. */
typedef struct wh_wide_step {
    size_t wide_len, utf8_len, odd_len;
} wh_wide_step;

/* Goes no further than the end of a line. `is_end` says that the document ends with the bytes. */
wh_wide_step wh_next_wide_step(wh_cost_model *model, const wh_wide *wide, const uint8_t *bytes,
                               size_t len, bool is_end);

#endif
