/* The text that one comparison is made on. */
#ifndef WH_STUDY_COMPARE_SAMPLE_H
#define WH_STUDY_COMPARE_SAMPLE_H

#include "base/hash.h"
#include "base/temporary.h"

#define WH_SLICE_BYTES (64U << 10)

/* A temporary archive. Being packed, it is small, and quick to read again and again, as standard
 * input and files that change cannot be. Starts as all zeros. */
typedef struct wh_sample {
    const wh_compare_options *options;
    wh_level level;
    wh_temporary *file;
    wh_archive *archive;
    wh_archive_info info;
    double pack_seconds;
    /* Set by wh_sample_survey(). */
    uint64_t digest; /* of the original bytes */
    uint64_t characters;
} wh_sample;

typedef wh_status (*wh_fill_fn)(const void *context, wh_writer *writer);

/* Packs what `fill` adds. After a failure too, the sample is to be freed. */
wh_status wh_sample_pack(wh_sample *sample, const wh_compare_options *options,
                         const wh_pack_options *pack, wh_fill_fn fill, const void *context);
void wh_sample_free(wh_sample *sample);

wh_status wh_sample_survey(wh_sample *sample);

/* Writes the original bytes, or with `utf8` the searchable text, and reports progress. A slice has
 * from 1 to WH_SLICE_BYTES bytes, and does not end inside a UTF-8 character. */
wh_status wh_sample_read(const wh_sample *sample, bool utf8, wh_write_fn write, void *context);

/* Takes in what a method decoded. */
typedef struct wh_round_trip {
    const wh_sample *sample;
    wh_digest *digest;
    uint64_t done;
} wh_round_trip;

wh_status wh_round_trip_start(wh_round_trip *trip, const wh_sample *sample);
wh_status wh_round_trip_write(void *context, const void *bytes, size_t len);
/* Releases the trip. Returns `status`, or a failure if what it took in is not the sample. */
wh_status wh_round_trip_end(wh_round_trip *trip, wh_method method, wh_status status);
wh_status wh_fail_round_trip(wh_method method);

double wh_seconds_now(void);

#endif
