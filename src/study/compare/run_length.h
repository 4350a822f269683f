/* The textbook run-length code, over bytes: a decimal count comes before a run of two or more, and
 * an @ before a digit or @ that is text. KKKKZTT becomes 4KZ2T, and MM77777@ becomes 2M5@7@@. */
#ifndef WH_STUDY_COMPARE_RUN_LENGTH_H
#define WH_STUDY_COMPARE_RUN_LENGTH_H

#include "base/buffer.h"

/* The run that is still open between calls. Both start as all zeros. */
typedef struct wh_run_encoder {
    uint64_t count;
    uint8_t byte;
} wh_run_encoder;

typedef struct wh_run_decoder {
    uint64_t count;
    bool escaped;
} wh_run_decoder;

/* Appends the code of `bytes`, which may be cut anywhere. `last` closes the final run. */
wh_status wh_run_encode(wh_run_encoder *encoder, const uint8_t *bytes, size_t len, bool last,
                        wh_buffer *out);

/* Writes the bytes behind `code`, which may be cut anywhere. A run of any length takes no memory.
 */
wh_status wh_run_decode(wh_run_decoder *decoder, const uint8_t *code, size_t len, wh_write_fn write,
                        void *context);

#endif
