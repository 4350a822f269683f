/* An *escape* is a few bytes that stand for a character: \n or \u00e9 in JSON, &eacute; or &#233;
 * in markup. What it stands for is never longer. */
#ifndef WH_TEXT_READING_ESCAPES_H
#define WH_TEXT_READING_ESCAPES_H

#include "text/reading/syntax.h"

#define WH_MAX_ESCAPE_BYTES 40U

typedef struct wh_escape {
    uint32_t stored_len; /* 0 if there is no escape here */
    uint32_t len;
    uint8_t text[8];
} wh_escape;

static inline bool wh_is_blank(uint8_t byte)
{
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static inline bool wh_is_ascii_alphanumeric(uint8_t byte)
{
    return (uint8_t)(byte - '0') < 10 || (uint8_t)((byte | 0x20) - 'a') < 26;
}

/* `text` starts with a backslash. Half a surrogate pair stands for U+FFFD. */
wh_escape wh_json_escape(const uint8_t *text, size_t len);
/* `text` starts with an ampersand. */
wh_escape wh_markup_escape(const uint8_t *text, size_t len);

/* Writes `text` with every escape of JSON, or of markup, replaced. `out` must have room for `len`
 * bytes and WH_SLACK more. Returns the length. */
size_t wh_unescape(wh_syntax syntax, const uint8_t *text, size_t len, uint8_t *out);

#endif
