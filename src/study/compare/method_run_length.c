#include "study/compare/methods.h"
#include "study/compare/run_length.h"

typedef struct run_trial {
    wh_run_encoder encoder;
    wh_run_decoder decoder;
    wh_buffer code;
    wh_round_trip trip;
    wh_measure *measure;
} run_trial;

static wh_status try_bytes(run_trial *trial, const uint8_t *bytes, size_t len, bool last)
{
    const double start = wh_seconds_now();
    trial->code.len = 0;
    WH_TRY(wh_run_encode(&trial->encoder, bytes, len, last, &trial->code));
    const double encoded = wh_seconds_now();
    WH_TRY(wh_run_decode(&trial->decoder, trial->code.bytes, trial->code.len, wh_round_trip_write,
                         &trial->trip));
    trial->measure->bytes += trial->code.len;
    trial->measure->encode_seconds += encoded - start;
    trial->measure->decode_seconds += wh_seconds_now() - encoded;
    return WH_OK;
}

static wh_status try_piece(void *trial, const void *bytes, size_t len)
{
    return try_bytes(trial, bytes, len, false);
}

wh_status wh_measure_run_length(const wh_sample *sample, wh_method method, wh_measure *out)
{
    run_trial trial = {.measure = out};
    WH_TRY(wh_round_trip_start(&trial.trip, sample));
    wh_status status = wh_sample_read(sample, false, try_piece, &trial);
    if (status == WH_OK) status = try_bytes(&trial, NULL, 0, true);
    wh_buffer_free(&trial.code);
    return wh_round_trip_end(&trial.trip, method, status);
}
