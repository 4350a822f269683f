/* Line feeds in bytes. */
#ifndef WH_BASE_LINES_H
#define WH_BASE_LINES_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

static inline size_t wh_count_lines(const uint8_t *text, size_t len)
{
    size_t count = 0, at = 0;
    for (; at + 128 <= len; at += 128) {
        uint8_t in_part = 0; /* byte-wide, so that compilers make vectors of it */
        for (size_t i = 0; i < 128; i++) in_part = (uint8_t)(in_part + (text[at + i] == '\n'));
        count += in_part;
    }
    for (; at < len; at++) count += text[at] == '\n';
    return count;
}

/* The start of the line that holds `at`, or 0. */
static inline size_t wh_line_start(const uint8_t *text, size_t at)
{
    const uint8_t *const feed = memrchr(text, '\n', at);
    return feed ? (size_t)(feed - text) + 1 : 0;
}

/* The place of the first LF at or after `at`, or `len`. */
static inline size_t wh_line_end(const uint8_t *text, size_t len, size_t at)
{
    const uint8_t *const feed = memchr(text + at, '\n', len - at);
    return feed ? (size_t)(feed - text) : len;
}

#endif
