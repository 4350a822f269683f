/* A terminal's *colour sequences*: ESC [ with digits, colons and semicolons and then m or K; and
 * the ESC ( B that `tput sgr0` writes.
 *
 * *Masked* text has WH_MASK for each of their bytes, so that atoms and boundaries can be told
 * without regard to them. */
#ifndef WH_TEXT_UNICODE_COLOUR_H
#define WH_TEXT_UNICODE_COLOUR_H

#include "text/unicode/unicode.h"

#define WH_ESCAPE 0x1b

static inline bool wh_is_colour_final(uint8_t byte)
{
    return byte == 'm' || byte == 'K' || byte == 'B';
}

/* The length of the one that starts at `at`, or 0. */
size_t wh_colour_length(const uint8_t *text, size_t len, size_t at);
/* The length of the one that ends at `at`, or 0. */
size_t wh_colour_length_before(const uint8_t *text, size_t at);

bool wh_has_colour(const uint8_t *text, size_t len);

/* The ESC of one that has begun before `at`, if it is finished after all; or else `at`. */
size_t wh_colour_opening(const uint8_t *text, size_t at);
/* The end of the one that `at` is inside, or else `at`. */
size_t wh_leave_colour(const uint8_t *text, size_t len, size_t at);

/* The length of what a key starts with that could be the end of one, or 0. */
size_t wh_colour_tail(const uint8_t *key, size_t len);
/* Whether all of the text could be the end of one. */
bool wh_may_end_colour(const uint8_t *text, size_t len);

/* Points `*masked` at the text if it has no ESC, and else at a masked copy in `room`. */
wh_status wh_mask_colours(const uint8_t *text, size_t len, wh_buffer *room, const uint8_t **masked);

#endif
