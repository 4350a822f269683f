#include "study/compare/run_length.h"

enum {
    ESCAPE = '@',
    COUNT_DIGITS = 20,
    DECODED_BYTES = 16384
};

static bool is_digit(uint8_t byte)
{
    return byte >= '0' && byte <= '9';
}

static uint8_t *put_run(uint8_t *out, wh_run_encoder run)
{
    if (run.count > 1) {
        uint8_t digits[COUNT_DIGITS];
        size_t used = 0;
        for (uint64_t left = run.count; left > 0; left /= 10)
            digits[used++] = (uint8_t)('0' + left % 10);
        while (used > 0) *out++ = digits[--used];
    }
    if (is_digit(run.byte) || run.byte == ESCAPE) *out++ = ESCAPE;
    *out++ = run.byte;
    return out;
}

wh_status wh_run_encode(wh_run_encoder *encoder, const uint8_t *bytes, size_t len, bool last,
                        wh_buffer *out)
{
    /* No run more than doubles, but for the one that earlier calls left open. */
    WH_TRY(wh_buffer_reserve(out, 2 * len + COUNT_DIGITS + 2));
    uint8_t *at = out->bytes + out->len;
    wh_run_encoder run = *encoder;
    for (size_t i = 0; i < len; i++) {
        if (run.count > 0 && bytes[i] != run.byte) {
            at = put_run(at, run);
            run.count = 0;
        }
        run.byte = bytes[i];
        run.count++;
    }
    if (last && run.count > 0) {
        at = put_run(at, run);
        run.count = 0;
    }
    *encoder = run;
    out->len = (size_t)(at - out->bytes);
    return WH_OK;
}

wh_status wh_run_decode(wh_run_decoder *decoder, const uint8_t *code, size_t len, wh_write_fn write,
                        void *context)
{
    uint8_t decoded[DECODED_BYTES];
    size_t used = 0;
    wh_run_decoder state = *decoder;
    for (size_t i = 0; i < len; i++) {
        if (!state.escaped && is_digit(code[i])) {
            state.count = state.count * 10 + (uint64_t)(code[i] - '0');
        } else if (!state.escaped && code[i] == ESCAPE) {
            state.escaped = true;
        } else {
            for (uint64_t left = WH_MAX(state.count, 1); left > 0; left--) {
                decoded[used++] = code[i];
                if (used < sizeof decoded) continue;
                WH_TRY(write(context, decoded, used));
                used = 0;
            }
            state = (wh_run_decoder){0};
        }
    }
    *decoder = state;
    return used > 0 ? write(context, decoded, used) : WH_OK;
}
