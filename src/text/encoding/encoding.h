/* A document's *text* is UTF-8 (or raw bytes) with no byte-order mark, whose lines end in LF.
 * decoder.h makes it from the original bytes, and restorer.h gives them back. */
#ifndef WH_TEXT_ENCODING_ENCODING_H
#define WH_TEXT_ENCODING_ENCODING_H

#include "base/buffer.h"

#define WH_ENCODING_UTF8 "UTF-8"
#define WH_ENCODING_RAW "raw"
#define WH_ENCODING_NAME_BYTES 64

#define WH_UTF8_MARK "\xef\xbb\xbf"
#define WH_UTF8_MARK_BYTES 3U

/* With a document's exceptions, all that it takes to get the original back from the text. */
typedef struct wh_text_form {
    char encoding[WH_ENCODING_NAME_BYTES]; /* one of the two above, or a converter's name */
    bool has_byte_order_mark;
    bool cr_lines; /* the original has CRs and no LF; the text has an LF for each CR */
} wh_text_form;

/* Whether the text differs from the original by more than its byte-order mark and CRs. */
bool wh_form_is_converted(const wh_text_form *form);

/* The usual spelling of an encoding that a user named, or WH_ERR_ARGUMENT. "UTF-16" and "UTF-32"
 * come back as they are, and still need a byte order to be part of a form. */
wh_status wh_encoding_resolve(const char *name, char resolved[WH_ENCODING_NAME_BYTES]);

/* WH_ERR_UNAVAILABLE, with the message left to the caller, if ICU has no such converter. The name
 * may come from a hostile archive. */
struct UConverter;
wh_status wh_open_converter(const char *name, struct UConverter **out);

/* For the code pages that uchardet names and ICU lacks: the C library's name, or NULL. */
const char *wh_iconv_name(const char *name);

static inline void wh_replace_bytes(uint8_t *bytes, size_t len, uint8_t from, uint8_t to)
{
    for (size_t i = 0; i < len; i++) bytes[i] = bytes[i] == from ? to : bytes[i];
}

#endif
