/* Turns original bytes into text and exceptions. Any bytes at all come back from those. */
#ifndef WH_TEXT_ENCODING_DECODER_H
#define WH_TEXT_ENCODING_DECODER_H

#include "text/encoding/cost.h"

/* How to read a document. */
typedef struct wh_decoding {
    wh_text_form form;   /* has a byte-order mark only if the bytes begin with one */
    bool finds_utf8;     /* lines of UTF-8 in a code page are read as that, as in wide text */
    uint64_t utf8_bytes; /* at the start of a wide document */
    /* For an encoding such as UTF-7, whose codes do not belong to single characters. Only
     * restoring can then tell whether anything was lost. */
    bool skips_exceptions;
} wh_decoding;

typedef struct wh_findings {
    uint64_t bad_bytes, first_bad; /* that are no character, and the offset of the first */
    bool has_utf8;                 /* some part was read as UTF-8 */
    bool has_overflowed;           /* not all the exceptions had room */
} wh_findings;

typedef struct wh_text_decoder wh_text_decoder;

/* The model is borrowed. */
wh_status wh_text_decoder_new(const wh_decoding *how, wh_cost_model *model, wh_text_decoder **out);
void wh_text_decoder_free(wh_text_decoder *decoder);

/* Appends the text of `bytes`, which may be cut anywhere. A few KiB are held back until `last`. */
wh_status wh_text_decoder_convert(wh_text_decoder *decoder, const uint8_t *bytes, size_t len,
                                  bool last, wh_buffer *out);

/* After the last bytes. The exceptions last as long as the decoder. */
wh_status wh_text_decoder_finish(wh_text_decoder *decoder, wh_text *exceptions,
                                 wh_findings *findings);

/* Whether the encoding shifts between states, so that sound text too may have many exceptions. */
bool wh_text_decoder_has_state(const wh_text_decoder *decoder);

#endif
