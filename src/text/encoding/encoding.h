/* Between a document's original bytes and its *text*: UTF-8 (or raw bytes) with no byte-order mark,
 * whose lines end in LF. */
#ifndef WH_TEXT_ENCODING_ENCODING_H
#define WH_TEXT_ENCODING_ENCODING_H

#include "base/buffer.h"

#define WH_ENCODING_UTF8 "UTF-8"
#define WH_ENCODING_RAW "raw"
#define WH_ENCODING_NAME_BYTES 64

#define WH_UTF8_MARK "\xef\xbb\xbf"
#define WH_UTF8_MARK_BYTES 3U

/* All that it takes to get the original back from the text. */
typedef struct wh_text_form {
    char encoding[WH_ENCODING_NAME_BYTES]; /* one of the two above, or a name that ICU opens */
    bool has_byte_order_mark;
    bool cr_lines; /* the original has CRs and no LF; the text has an LF for each CR */
} wh_text_form;

/* Whether the text differs from the original by more than its byte-order mark and CRs. */
bool wh_form_is_converted(const wh_text_form *form);

/* The usual spelling of an encoding that a user named, or WH_ERR_ARGUMENT. "UTF-16" and "UTF-32"
 * come back as they are, and still need a byte order to be part of a form. */
wh_status wh_encoding_resolve(const char *name, char resolved[WH_ENCODING_NAME_BYTES]);

/* Turns original bytes into text. Whatever the encoding does not define becomes a substitute, so
 * only a restorer can tell whether anything was lost. */
typedef struct wh_text_decoder wh_text_decoder;

/* The form has a byte-order mark only if the bytes begin with one. */
wh_status wh_text_decoder_new(const wh_text_form *form, wh_text_decoder **out);
/* Appends the text of `bytes`, which may be cut anywhere. `last` flushes. */
wh_status wh_text_decoder_convert(wh_text_decoder *decoder, const uint8_t *bytes, size_t len,
                                  bool last, wh_buffer *out);
void wh_text_decoder_free(wh_text_decoder *decoder);

/* Turns text back into original bytes. The form may come from a hostile archive. */
typedef struct wh_restorer wh_restorer;

wh_status wh_restorer_new(const wh_text_form *form, wh_restorer **out);
/* Appends the byte-order mark, if the form has one. */
wh_status wh_restorer_begin(wh_restorer *restorer, wh_buffer *out);
/* Appends the original of `text`, which may be cut anywhere. `last` flushes. */
wh_status wh_restorer_convert(wh_restorer *restorer, const uint8_t *text, size_t len, bool last,
                              wh_buffer *out);
void wh_restorer_free(wh_restorer *restorer);

#endif
