/* The rows that come from real archives. */
#include "read/segment.h"
#include "study/compare/methods.h"
#include "study/compare/repack.h"

/* Each segment has its own code, and so its own bound. What the payload has beyond the codes is the
 * extra bits of copies, which no code shortens. */
static wh_status sum_entropy(const wh_sample *packed, double *bits)
{
    *bits += (double)packed->info.payload_bits;
    for (uint64_t segment = 1; segment <= packed->info.segments; segment++) {
        wh_codes *codes;
        WH_TRY(wh_codes_of_archive(packed->archive, segment, &codes));
        const wh_stored_cost cost = wh_codes_stored_cost(codes);
        *bits += cost.entropy_bits - (double)cost.bits;
        wh_codes_free(codes);
    }
    return WH_OK;
}

/* The vocabulary is in order of code length, so these few counts stand for all the lengths. An
 * archive keeps them in an SQL table; here they are counted as plain numbers. */
static wh_status put_length_counts(const wh_classes *classes, wh_buffer *out)
{
    for (uint32_t length = 0; length < WH_CLASSES; length++) {
        if (wh_class_size(classes, length) == 0) continue;
        WH_TRY(wh_buffer_put_varint(out, length));
        WH_TRY(wh_buffer_put_varint(out, classes->tokens[length]));
        WH_TRY(wh_buffer_put_varint(out, classes->phrases[length]));
        if (wh_class_repeats(classes, length) == 0) continue;
        WH_TRY(wh_buffer_put_varint(out, classes->passages[length]));
        WH_TRY(wh_buffer_put_varint(out, classes->copies[length]));
    }
    return WH_OK;
}

static wh_status size_tables(const wh_sample *packed, uint64_t *bytes)
{
    wh_access access = wh_access_for(packed->archive, 0);
    wh_buffer counts = {0};
    wh_status status = WH_OK;
    for (size_t i = 0; i < packed->info.segments && status == WH_OK; i++) {
        wh_segment *segment = NULL;
        status = wh_segment_hold(&access, i, &segment);
        if (status == WH_OK) status = put_length_counts(&segment->classes, &counts);
        wh_segment_release(segment);
    }
    *bytes = packed->info.vocabulary_bytes + packed->info.phrase_bytes + counts.len;
    wh_buffer_free(&counts);
    wh_access_close(&access);
    return status;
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
    WH_TRY(size_tables(packed, &out->table_bytes));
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
    wh_status status = wh_sample_repack(sample, NULL, UINT64_MAX, level, &repacked);
    if (status == WH_OK) status = measure_archive(sample, &repacked, method, out);
    wh_sample_free(&repacked);
    return status;
}
