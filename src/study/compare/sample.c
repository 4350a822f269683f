#include "study/compare/sample.h"

#include "read/extract.h"
#include "text/unicode/utf8.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

double wh_seconds_now(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

wh_status wh_sample_pack(wh_sample *sample, const wh_compare_options *options,
                         const wh_pack_options *pack, wh_fill_fn fill, const void *context)
{
    sample->options = options;
    sample->level = pack->level;
    /* The temporary only lends its name, so that the archive is removed whatever happens. */
    WH_TRY(wh_scratch_new(&sample->file));
    const char *path = wh_temporary_path(sample->file);
    if (unlink(path) != 0) return wh_fail_system(path, "remove", errno);

    const double start = wh_seconds_now();
    wh_writer *writer;
    WH_TRY(wh_writer_create(path, pack, &writer));
    wh_status status = fill(context, writer);
    if (status == WH_OK) status = wh_writer_commit(writer, NULL);
    wh_writer_free(writer);
    WH_TRY(status);
    sample->pack_seconds = wh_seconds_now() - start;

    if (chmod(path, S_IRUSR) != 0) return wh_fail_system(path, "make private", errno);
    WH_TRY(wh_archive_open(path, &(wh_open_options){.threads = pack->threads}, &sample->archive));
    return wh_archive_get_info(sample->archive, &sample->info);
}

void wh_sample_free(wh_sample *sample)
{
    wh_archive_close(sample->archive);
    wh_temporary_free(sample->file);
}

static wh_status report_progress(const wh_sample *sample, uint64_t done)
{
    const uint64_t total = sample->info.original_bytes;
    return wh_report_progress(&sample->options->pack.observer, WH_MIN(done, total), total);
}

typedef struct piece_cutter {
    const wh_sample *sample;
    wh_write_fn write;
    void *context;
    uint64_t done;
    size_t len;
    uint8_t bytes[WH_SLICE_BYTES];
} piece_cutter;

static wh_status pass_slice(piece_cutter *cutter, size_t len)
{
    WH_TRY(cutter->write(cutter->context, cutter->bytes, len));
    cutter->len -= len;
    memmove(cutter->bytes, cutter->bytes + len, cutter->len);
    cutter->done += len;
    return report_progress(cutter->sample, cutter->done);
}

/* Holds back the last character, which may have more to come. */
static size_t whole_characters(const uint8_t *bytes, size_t len)
{
    for (size_t back = 1; back < WH_MAX_CHAR_BYTES; back++)
        if (!wh_is_continuation(bytes[len - back])) return len - back;
    return len;
}

static wh_status cut_pieces(void *context, const void *bytes, size_t len)
{
    piece_cutter *cutter = context;
    for (size_t at = 0; at < len;) {
        const size_t taken = WH_MIN(len - at, WH_SLICE_BYTES - cutter->len);
        memcpy(cutter->bytes + cutter->len, (const uint8_t *)bytes + at, taken);
        cutter->len += taken;
        at += taken;
        if (cutter->len == WH_SLICE_BYTES)
            WH_TRY(pass_slice(cutter, whole_characters(cutter->bytes, cutter->len)));
    }
    return WH_OK;
}

wh_status wh_sample_read(const wh_sample *sample, bool utf8, wh_write_fn write, void *context)
{
    piece_cutter cutter = {.sample = sample, .write = write, .context = context};
    const wh_read_options options = {.utf8 = utf8};
    WH_TRY(wh_archive_read(sample->archive, NULL, 0, &options, cut_pieces, &cutter));
    return cutter.len > 0 ? pass_slice(&cutter, cutter.len) : WH_OK;
}

static wh_status count_characters(void *context, const void *bytes, size_t len)
{
    uint64_t count = 0;
    for (size_t at = 0; at < len; count++) wh_decode_char(bytes, len, &at);
    *(uint64_t *)context += count;
    return WH_OK;
}

wh_status wh_sample_survey(wh_sample *sample)
{
    WH_TRY(wh_sample_read(sample, true, count_characters, &sample->characters));
    wh_round_trip trip;
    WH_TRY(wh_round_trip_start(&trip, sample));
    /* Every row is held to this archive, so it is held to the digests taken of the input. */
    const wh_extraction extraction = {
        .checks_digests = true, .write = wh_round_trip_write, .context = &trip};
    const wh_status status = wh_extract(sample->archive, &extraction);
    sample->digest = wh_digest_value(trip.digest);
    wh_digest_free(trip.digest);
    return status;
}

wh_status wh_round_trip_start(wh_round_trip *trip, const wh_sample *sample)
{
    *trip = (wh_round_trip){.sample = sample};
    return wh_digest_new(&trip->digest);
}

wh_status wh_round_trip_write(void *context, const void *bytes, size_t len)
{
    wh_round_trip *trip = context;
    wh_digest_add(trip->digest, bytes, len);
    trip->done += len;
    return report_progress(trip->sample, trip->done);
}

wh_status wh_round_trip_end(wh_round_trip *trip, wh_method method, wh_status status)
{
    const bool is_same = wh_digest_value(trip->digest) == trip->sample->digest;
    wh_digest_free(trip->digest);
    return status == WH_OK && !is_same ? wh_fail_round_trip(method) : status;
}

wh_status wh_fail_round_trip(wh_method method)
{
    return wh_fail(WH_ERR_CORRUPT, "%s: decoding did not give the text back; leave it out %s",
                   wh_method_name(method), wh_wording("of the methods", "with --methods"));
}
