/* A merge sort: each memory-full is sorted and written out as a *run*, and the runs are merged. */
#include "cli/base/sorter.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/base/memory.h"
#include "cli/base/messages.h"

#define MERGED_AT_ONCE 64
#define READ_BYTES ((size_t)64 << 10)

/* A record is this, its key and its payload, at any alignment. */
typedef struct record_head {
    uint64_t serial; /* settles ties, so that runs can be merged in any order */
    size_t key_len, payload_len;
} record_head;

/* What is left of a run in the file. */
typedef struct run {
    uint64_t start, end;
} run;

struct sorter {
    size_t memory;
    uint64_t added;
    byte_buffer held;
    size_t *places; /* of the records in `held` */
    size_t count, capacity;
    output *file;
    run *runs;
    size_t run_count, run_capacity;
};

static record_head head_of(const char *record)
{
    record_head head;
    memcpy(&head, record, sizeof head);
    return head;
}

static size_t length_of(const char *record)
{
    const record_head head = head_of(record);
    return sizeof head + head.key_len + head.payload_len;
}

static wh_text payload_of(const char *record)
{
    const record_head head = head_of(record);
    return (wh_text){record + sizeof head + head.key_len, head.payload_len};
}

static int compare_records(const char *first, const char *second)
{
    const record_head a = head_of(first), b = head_of(second);
    const int order =
        memcmp(first + sizeof a, second + sizeof b, a.key_len < b.key_len ? a.key_len : b.key_len);
    if (order) return order;
    if (a.key_len != b.key_len) return a.key_len < b.key_len ? -1 : 1;
    return (a.serial > b.serial) - (a.serial < b.serial);
}

static int compare_places(const void *first, const void *second, void *held)
{
    return compare_records((const char *)held + *(const size_t *)first,
                           (const char *)held + *(const size_t *)second);
}

sorter *sorter_new(size_t memory)
{
    sorter *records = calloc(1, sizeof *records);
    if (!records) end_process(fail_out_of_memory());
    records->memory = memory;
    return records;
}

static void sort_held(sorter *records)
{
    if (records->count > 1)
        qsort_r(records->places, records->count, sizeof *records->places, compare_places,
                records->held.bytes);
}

/* Notes that all in the file since the last run is a new one. */
static void end_run(sorter *records)
{
    out_flush(records->file);
    const size_t count = records->run_count++;
    records->runs = make_room(records->runs, &records->run_capacity, count + 1, sizeof(run));
    records->runs[count].end = records->file->written;
    records->runs[count].start = count ? records->runs[count - 1].end : 0;
}

static void spill(sorter *records)
{
    if (!records->file && !(records->file = out_open_scratch())) end_process(EXIT_ERROR);
    sort_held(records);
    for (size_t i = 0; i < records->count; i++) {
        const char *record = records->held.bytes + records->places[i];
        out_bytes(records->file, record, length_of(record));
    }
    end_run(records);
    records->count = records->held.len = 0;
}

void sorter_add(sorter *records, wh_text key, wh_text payload)
{
    const record_head head = {records->added++, key.len, payload.len};
    /* qsort may copy the places. */
    const size_t used = records->held.len + 2 * records->count * sizeof *records->places;
    if (records->count > 0 && used + sizeof head + key.len + payload.len > records->memory)
        spill(records);
    records->places =
        make_room(records->places, &records->capacity, records->count + 1, sizeof *records->places);
    records->places[records->count++] = records->held.len;
    buffer_append(&records->held, &head, sizeof head);
    buffer_append(&records->held, key.bytes, key.len);
    buffer_append(&records->held, payload.bytes, payload.len);
}

/* ---- Merging --------------------------------------------------------------------------------- */

typedef struct run_reader {
    run unread;
    byte_buffer read;
    size_t at; /* of the next record in `read` */
} run_reader;

static const char *record_at(const run_reader *reader)
{
    return reader->read.bytes + reader->at;
}

/* Makes `len` bytes from `at` on readable. The run has them. */
static void read_ahead(const output *file, run_reader *reader, size_t len)
{
    byte_buffer *read = &reader->read;
    if (read->len - reader->at >= len) return;
    read->len -= reader->at;
    if (read->len > 0) memmove(read->bytes, record_at(reader), read->len);
    reader->at = 0;
    const size_t room = len > READ_BYTES ? len : READ_BYTES;
    read->bytes = make_room(read->bytes, &read->capacity, room, 1);
    while (read->len < len) {
        const uint64_t left = reader->unread.end - reader->unread.start;
        const size_t wanted = left < room - read->len ? (size_t)left : room - read->len;
        const ssize_t got =
            pread(file->fd, read->bytes + read->len, wanted, (off_t)reader->unread.start);
        if (got < 0 && errno == EINTR) continue;
        if (got <= 0)
            end_process(fail("%s: cannot read: %s", file->name, strerror(got ? errno : EIO)));
        read->len += (size_t)got;
        reader->unread.start += (size_t)got;
    }
}

/* False at the end of the run. */
static bool load_record(const output *file, run_reader *reader)
{
    if (reader->at == reader->read.len && reader->unread.start == reader->unread.end) return false;
    read_ahead(file, reader, sizeof(record_head));
    read_ahead(file, reader, length_of(record_at(reader)));
    return true;
}

/* Moves the reader at `place` down a heap that has the least record on top. */
static void sift_down(run_reader *heap, size_t count, size_t place)
{
    for (size_t child; (child = 2 * place + 1) < count; place = child) {
        if (child + 1 < count &&
            compare_records(record_at(&heap[child + 1]), record_at(&heap[child])) < 0)
            child++;
        if (compare_records(record_at(&heap[place]), record_at(&heap[child])) < 0) return;
        const run_reader parent = heap[place];
        heap[place] = heap[child];
        heap[child] = parent;
    }
}

/* Visits the records of `count` runs in order; or with no `visit`, appends them to the file. */
static void merge_runs(output *file, const run *runs, size_t count, sorted_fn visit, void *context)
{
    run_reader heap[MERGED_AT_ONCE];
    for (size_t i = 0; i < count; i++) {
        heap[i] = (run_reader){.unread = runs[i]};
        load_record(file, &heap[i]); /* no run is empty */
    }
    for (size_t i = count / 2; i-- > 0;) sift_down(heap, count, i);
    while (count > 0) {
        const char *record = record_at(&heap[0]);
        if (!visit)
            out_bytes(file, record, length_of(record));
        else if (!visit(context, payload_of(record)))
            break;
        heap[0].at += length_of(record);
        if (!load_record(file, &heap[0])) {
            free(heap[0].read.bytes);
            heap[0] = heap[--count];
        }
        sift_down(heap, count, 0);
    }
    for (size_t i = 0; i < count; i++) free(heap[i].read.bytes);
}

static void visit_runs(sorter *records, sorted_fn visit, void *context)
{
    size_t first = 0;
    for (; records->run_count - first > MERGED_AT_ONCE; first += MERGED_AT_ONCE) {
        merge_runs(records->file, records->runs + first, MERGED_AT_ONCE, NULL, NULL);
        end_run(records);
    }
    merge_runs(records->file, records->runs + first, records->run_count - first, visit, context);
}

void sorter_finish(sorter *records, sorted_fn visit, void *context)
{
    if (records->file)
        spill(records);
    else
        sort_held(records);
    for (size_t i = 0; i < records->count; i++)
        if (!visit(context, payload_of(records->held.bytes + records->places[i]))) break;
    free(records->held.bytes);
    free(records->places);
    if (records->file) {
        visit_runs(records, visit, context);
        out_close(records->file);
    }
    free(records->runs);
    free(records);
}
