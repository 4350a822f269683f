/* Finds the first line of a document of JSON Lines that is not valid JSON, and tells the user. */
#ifndef WH_PACK_BROKEN_LINES_H
#define WH_PACK_BROKEN_LINES_H

#include "pack/wave.h"
#include "text/unicode/unicode.h"

/* Looks through one block's share of a portion, where the scanner starts in `state`. Threads may do
 * so for several blocks at once. */
void wh_seek_broken_line(const wh_wave *wave, wh_portion *portion, wh_range share,
                         const wh_scan_state *state);

/* Gives a notice if the portion, which is at `start` in the wave, has one. `about` counts the lines
 * before the portion. Returns whether it has. */
bool wh_tell_of_broken_line(const wh_observer *observer, const wh_document *about,
                            const wh_wave *wave, const wh_portion *portion, size_t start);

#endif
