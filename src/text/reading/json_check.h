/* Says whether text is JSON, as RFC 8259 has it. NaN and Infinity pass too, since Python writes
 * them, and so do bytes that are not UTF-8. */
#ifndef WH_TEXT_READING_JSON_CHECK_H
#define WH_TEXT_READING_JSON_CHECK_H

#include "text/reading/syntax.h"
#include "text/unicode/utf8.h"

typedef enum wh_json_outcome {
    WH_JSON_WHOLE,
    WH_JSON_UNFINISHED, /* the text ends before the value does */
    WH_JSON_FAULTY,
    WH_JSON_TOO_DEEP
} wh_json_outcome;

/* Checks the first value. If it is whole, `*end` is past it and the white space after it. */
wh_json_outcome wh_check_json(const uint8_t *text, size_t len, size_t *end);
/* Likewise, but anything after the value is a fault. */
wh_json_outcome wh_check_json_line(const uint8_t *text, size_t len);

static inline bool wh_is_json_space(uint8_t byte)
{
    return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';
}

/* The first quote, backslash or control character from `at` on, or `len`. */
static inline size_t wh_json_string_stop(const uint8_t *text, size_t len, size_t at)
{
    for (; at + 8 <= len; at += 8) {
        /* With bit 1 flipped, a quote is 0x20, just above the controls. A borrow can mark a wrong
         * byte only above a right one. */
        const uint64_t eight = wh_load_le64(text + at), low = eight ^ WH_EACH_BYTE(2),
                       slashes = eight ^ WH_EACH_BYTE('\\');
        const uint64_t stops = ((low - WH_EACH_BYTE(0x21)) | (slashes - WH_EACH_BYTE(1))) & ~eight &
                               WH_EACH_BYTE(0x80);
        if (stops) return at + (size_t)__builtin_ctzll(stops) / 8;
    }
    while (at < len && text[at] != '"' && text[at] != '\\' && text[at] >= 0x20) at++;
    return at;
}

#endif
