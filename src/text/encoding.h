/* Between a document's original bytes and its *text*: UTF-8 (or raw bytes) with no byte-order mark,
 * whose lines end in LF. */
#ifndef WH_TEXT_ENCODING_H
#define WH_TEXT_ENCODING_H

#include "base/buffer.h"

#define WH_ENCODING_UTF8 "UTF-8"
#define WH_ENCODING_RAW "raw"
#define WH_ENCODING_NAME_BYTES 64

/* All that it takes to get the original back from the text. */
typedef struct wh_text_form {
    char encoding[WH_ENCODING_NAME_BYTES]; /* one of the two above, or a name that ICU opens */
    bool has_byte_order_mark;
    bool cr_lines; /* the original has CRs and no LF; the text has an LF for each CR */
} wh_text_form;

/* Whether the text differs from the original by more than its byte-order mark and CRs. */
bool wh_form_is_converted(const wh_text_form *form);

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
