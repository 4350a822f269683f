/* The rows that come from real archives. */
#include "base/error.h"
#include "study/excerpt.h"
#include "study/methods.h"

/* Each segment has its own code, and so its own bound. */
static wh_status sum_entropy(const wh_sample *packed, double *bits)
{
    for (uint64_t segment = 1; segment <= packed->info.segments; segment++) {
        wh_codes *codes;
        WH_TRY(wh_codes_of_archive(packed->archive, segment, &codes));
        const wh_code_table *table = wh_codes_table(codes);
        *bits += table->entropy * (double)table->total;
        wh_codes_free(codes);
    }
    return WH_OK;
}

static wh_status measure_archive(const wh_sample *sample, const wh_sample *packed, wh_method method,
                                 wh_measure *out)
{
    wh_round_trip trip;
    WH_TRY(wh_round_trip_start(&trip, sample));
    const double start = wh_seconds_now();
    const wh_status status =
        wh_archive_read(packed->archive, NULL, 0, NULL, wh_round_trip_write, &trip);
    out->decode_seconds = wh_seconds_now() - start;
    out->encode_seconds = packed->pack_seconds;
    WH_TRY(wh_round_trip_end(&trip, method, status));

    const wh_archive_info *info = &packed->info;
    if (method == WH_METHOD_ARCHIVE) {
        out->bytes = info->archive_bytes;
        return WH_OK;
    }
    /* What did not pay to code is stored as it is. */
    const uint64_t raw_bits = info->raw_bytes * 8;
    out->table_bytes = info->vocabulary_bytes + info->phrase_bytes;
    out->payload_bits = info->payload_bits + raw_bits;
    out->entropy_bits = (double)raw_bits;
    return sum_entropy(packed, &out->entropy_bits);
}

wh_status wh_measure_packed(const wh_sample *sample, wh_method method, wh_measure *out)
{
    const bool has_phrases = sample->level != WH_LEVEL_FAST;
    if (method == WH_METHOD_ARCHIVE || has_phrases == (method == WH_METHOD_PHRASE_HUFFMAN))
        return measure_archive(sample, sample, method, out);

    wh_sample repacked = {0};
    const wh_level level = has_phrases ? WH_LEVEL_FAST : WH_LEVEL_DEFAULT;
    wh_status status = wh_sample_excerpt(sample, NULL, UINT64_MAX, level, &repacked);
    if (status == WH_OK) status = measure_archive(sample, &repacked, method, out);
    wh_sample_free(&repacked);
    return status;
}
