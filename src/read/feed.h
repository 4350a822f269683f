/* Decodes a list of ranges of the stream on all threads, and hands the text over in order. */
#ifndef WH_READ_FEED_H
#define WH_READ_FEED_H

#include "read/reader.h"

typedef struct wh_stream_range {
    uint64_t start, end;
} wh_stream_range;

typedef struct wh_feed wh_feed;

wh_status wh_feed_new(wh_archive *archive, wh_feed **out);
void wh_feed_free(wh_feed *feed);

/* The calling thread's reader, which it may use between calls. */
wh_reader *wh_feed_reader(wh_feed *feed);

/* Drops whatever was under way. The ranges are borrowed until wh_feed_stop(). */
wh_status wh_feed_start(wh_feed *feed, const wh_stream_range *ranges, size_t count);
void wh_feed_stop(wh_feed *feed);

/* The next 1 to `most` bytes, which last until the next call. It fails only on reaching text that
 * could not be decoded. */
wh_status wh_feed_take(wh_feed *feed, uint64_t most, const uint8_t **text, size_t *len);

#endif
