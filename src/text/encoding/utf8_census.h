/* How far a stream of bytes is UTF-8. */
#ifndef WH_TEXT_ENCODING_UTF8_CENSUS_H
#define WH_TEXT_ENCODING_UTF8_CENSUS_H

#include "base/cpu.h"

#include <stddef.h>

/* The length of the ASCII at the start, rounded down to a multiple of 8. */
size_t wh_skip_ascii(const uint8_t *bytes, size_t len);

/* `len`, less the bytes of a last character that is cut short. */
size_t wh_whole_characters(const uint8_t *bytes, size_t len);

/* Passes over valid UTF-8, adding its characters of more than one byte to `*multibyte`. Returns how
 * many bytes it passed: whole characters, but it may stop some way before the end or a fault. */
typedef size_t (*wh_skip_utf8_fn)(const uint8_t *bytes, size_t len, uint64_t *multibyte);

size_t wh_skip_utf8_avx2(const uint8_t *bytes, size_t len, uint64_t *multibyte);

typedef struct wh_utf8_census {
    uint64_t size;        /* bytes seen */
    uint64_t multibyte;   /* valid characters of more than one byte */
    uint64_t strays;      /* bytes that are part of no valid character */
    uint64_t first_stray; /* its offset */

    wh_skip_utf8_fn skip;
    uint8_t held, wanted; /* bytes that an unfinished character has, and still lacks */
    uint8_t low, high;    /* the range of its next byte */
} wh_utf8_census;

/* Of bytes that are all at hand. */
wh_utf8_census wh_utf8_census_of(const uint8_t *bytes, size_t len);

wh_utf8_census wh_utf8_census_start(wh_cpu cpu);
/* The bytes may be cut anywhere. */
void wh_utf8_census_add(wh_utf8_census *census, const uint8_t *bytes, size_t len);
/* Counts an unfinished last character as strays. */
void wh_utf8_census_finish(wh_utf8_census *census);

#endif
