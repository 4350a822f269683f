#include "read/feed.h"

#include <stdlib.h>

enum {
    MIN_JOB_BYTES = 256 << 10, /* so that the text is still in the cache when it is taken */
    MAX_THREADS = 16,          /* past this, the one thread that takes the text cannot keep up */
    MAX_JOBS = 1 << 16,
    /* From about this much text on, most of the vocabulary will be needed. */
    BULK_BYTES = 4 << 20
};

/* A place in the list of ranges. */
typedef struct position {
    size_t range;
    uint64_t byte;
} position;

typedef struct slot {
    wh_buffer text;
    wh_failure failure; /* of what should follow `text` */
} slot;

struct wh_feed {
    wh_pool *pool;
    wh_reader *readers;
    slot *slots;
    const wh_stream_range *ranges;
    size_t range_count;
    WH_ARRAY(position) jobs; /* where each starts, and where the last ends */
    const slot *current;
    size_t taken;
};

wh_status wh_feed_new(wh_archive *archive, wh_feed **out)
{
    wh_feed *const feed = calloc(1, sizeof *feed);
    if (!feed) return wh_fail_nomem();
    wh_status status = wh_pool_new(WH_MIN(archive->threads, MAX_THREADS), &feed->pool);
    if (status == WH_OK) status = wh_readers_new(archive, wh_pool_size(feed->pool), &feed->readers);
    if (status == WH_OK) feed->slots = calloc(wh_pool_slots(feed->pool), sizeof *feed->slots);
    if (!feed->slots) {
        wh_feed_free(feed);
        return wh_fail_nomem();
    }
    *out = feed;
    return WH_OK;
}

void wh_feed_free(wh_feed *feed)
{
    if (!feed) return;
    if (feed->pool) {
        wh_feed_stop(feed);
        for (size_t i = 0; feed->slots && i < wh_pool_slots(feed->pool); i++)
            wh_buffer_free(&feed->slots[i].text);
        wh_readers_free(feed->readers, wh_pool_size(feed->pool));
    }
    wh_pool_free(feed->pool);
    free(feed->slots);
    free(feed->jobs.items);
    free(feed);
}

wh_reader *wh_feed_reader(wh_feed *feed)
{
    return &feed->readers[0];
}

static bool is_before(position one, position other)
{
    return one.range < other.range || (one.range == other.range && one.byte < other.byte);
}

/* Passes the rest of a block that `*at` is inside. Jobs meet there, or both would decode it. */
static wh_status move_to_edge(const wh_feed *feed, wh_reader *reader, position *at)
{
    while (at->range < feed->range_count &&
           feed->ranges[at->range].start == feed->ranges[at->range].end)
        at->range++;
    if (at->range == feed->range_count) return WH_OK;
    const uint64_t byte = feed->ranges[at->range].start + at->byte;
    wh_stream_range block = {0, 0};

    WH_TRY(wh_reader_find_block(reader, byte, &block.start, &block.end));
    if (byte == block.start) return WH_OK;
    for (uint64_t passed = byte; at->range < feed->range_count;
         *at = (position){at->range + 1, 0}) {
        const wh_stream_range range = feed->ranges[at->range];
        if (range.start + at->byte < passed || range.start >= block.end) break;
        if (range.end > block.end) {
            at->byte = block.end - range.start;
            break;
        }
        passed = range.end;
    }
    return WH_OK;
}

static wh_status read_between(const wh_feed *feed, wh_reader *reader, position from, position to,
                              wh_buffer *text)
{
    for (; is_before(from, to); from = (position){from.range + 1, 0}) {
        const wh_stream_range range = feed->ranges[from.range];
        WH_TRY(wh_reader_read(reader, range.start + from.byte,
                              from.range == to.range ? range.start + to.byte : range.end, text));
    }
    return WH_OK;
}

static wh_status read_job(const wh_feed *feed, wh_reader *reader, size_t job, wh_buffer *text)
{
    position from = feed->jobs.items[job], to = feed->jobs.items[job + 1];
    if (from.range > 0 || from.byte > 0) WH_TRY(move_to_edge(feed, reader, &from));
    WH_TRY(read_between(feed, reader, from, to, text));
    if (is_before(from, to)) from = to;
    WH_TRY(move_to_edge(feed, reader, &to));
    return read_between(feed, reader, from, to, text);
}

static wh_status decode_job(void *context, size_t job, uint32_t worker)
{
    const wh_feed *const feed = context;
    slot *const result = &feed->slots[job % wh_pool_slots(feed->pool)];
    result->text.len = 0;
    wh_failure_keep(&result->failure, read_job(feed, &feed->readers[worker], job, &result->text));
    return WH_OK;
}

/* A job that lies within one block is left with nothing to do. The segment in hand is the best
 * guess at how long blocks are. */
static uint64_t job_bytes(const wh_segment *segment)
{
    const uint32_t blocks = segment ? wh_block_count(&segment->directory) : 0;
    return WH_MAX(blocks ? segment->row->text_bytes / blocks : 0, MIN_JOB_BYTES);
}

/* Starts the next jobs; a limited number, so that their list is small however long the text. */
static wh_status start_jobs(wh_feed *feed, position at)
{
    const uint64_t most = job_bytes(wh_feed_reader(feed)->segment);
    uint64_t total = 0;
    feed->jobs.count = 0;
    WH_TRY(WH_PUSH(feed->jobs, at));
    while (at.range < feed->range_count && feed->jobs.count <= MAX_JOBS) {
        for (uint64_t room = most; room > 0 && at.range < feed->range_count;) {
            const uint64_t left =
                feed->ranges[at.range].end - feed->ranges[at.range].start - at.byte;
            const uint64_t part = WH_MIN(left, room);
            at = part == left ? (position){at.range + 1, 0} : (position){at.range, at.byte + part};
            room -= part;
            total += part;
        }
        WH_TRY(WH_PUSH(feed->jobs, at));
    }
    for (uint32_t i = 0; i < wh_pool_size(feed->pool); i++)
        feed->readers[i].reads_ahead = total >= BULK_BYTES;
    wh_pool_start_ordered(feed->pool, decode_job, feed, feed->jobs.count - 1);
    return WH_OK;
}

void wh_feed_stop(wh_feed *feed)
{
    wh_pool_cancel(feed->pool);
    feed->current = NULL;
}

wh_status wh_feed_start(wh_feed *feed, const wh_stream_range *ranges, size_t count)
{
    wh_feed_stop(feed);
    feed->ranges = ranges;
    feed->range_count = count;
    return start_jobs(feed, (position){0, 0});
}

wh_status wh_feed_take(wh_feed *feed, uint64_t most, const uint8_t **text, size_t *len)
{
    while (!feed->current || feed->taken == feed->current->text.len) {
        if (feed->current) WH_TRY(wh_failure_raise(&feed->current->failure));
        size_t job = 0;
        if (wh_pool_next(feed->pool, &job) == WH_DONE) {
            WH_TRY(start_jobs(feed, feed->jobs.items[feed->jobs.count - 1]));
            WH_TRY(wh_pool_next(feed->pool, &job));
        }
        feed->current = &feed->slots[job % wh_pool_slots(feed->pool)];
        feed->taken = 0;
    }
    *text = feed->current->text.bytes + feed->taken;
    *len = (size_t)WH_MIN(most, feed->current->text.len - feed->taken);
    feed->taken += *len;
    return WH_OK;
}
