/* A merge sort: each memory-full is sorted and written out as a *run*, and the runs are merged. */
#include "base/buffer.h"
#include "base/bytes.h"
#include "base/sort.h"
#include "base/spill.h"

#include <stdlib.h>

#define MAX_HELD_BYTES ((size_t)2 << 30) /* so that a record's place fits in 32 bits */

enum {
    MERGED_AT_ONCE = 64,
    TRANSFER_BYTES = 64 << 10,
    DIGIT_BYTES = 7,     /* of a key, which are sorted by at once */
    FEW_RECORDS = 512,   /* comparing these is quicker than passes over all digits */
    DEEPEST_DIGIT = 128, /* bounds the recursion on long keys that are alike */
    FETCHED_AHEAD = 16
};

/* A record is this, its key and its payload, at any alignment. */
typedef struct record_head {
    uint32_t key_len, payload_len;
} record_head;

/* What is left of a run in the file. */
typedef struct run {
    uint64_t start, end;
} run;

struct wh_sorter {
    size_t memory;
    wh_buffer held;
    WH_ARRAY(wh_keyed) places; /* of the records in `held` */
    wh_spill file;
    wh_buffer unwritten;
    WH_ARRAY(run) runs;
};

static record_head head_of(const uint8_t *record)
{
    record_head head;
    memcpy(&head, record, sizeof head);
    return head;
}

static size_t length_of(const uint8_t *record)
{
    const record_head head = head_of(record);
    return sizeof head + head.key_len + head.payload_len;
}

static int compare_keys(const uint8_t *first, const uint8_t *second)
{
    const record_head a = head_of(first), b = head_of(second);
    return wh_compare_bytes(first + sizeof a, a.key_len, second + sizeof b, b.key_len);
}

static wh_status visit_record(const uint8_t *record, wh_sorted_fn visit, void *context)
{
    const record_head head = head_of(record);
    const char *const key = (const char *)record + sizeof head;
    return visit(context, (wh_text){key, head.key_len},
                 (wh_text){key + head.key_len, head.payload_len});
}

wh_status wh_sorter_new(size_t memory, wh_sorter **out)
{
    wh_sorter *const sorter = calloc(1, sizeof *sorter);
    if (!sorter) return wh_fail_nomem();
    sorter->memory = WH_MIN(memory, MAX_HELD_BYTES);
    wh_spill_init(&sorter->file);
    *out = sorter;
    return WH_OK;
}

static void free_held(wh_sorter *sorter)
{
    wh_buffer_free(&sorter->held);
    free(sorter->places.items);
    memset(&sorter->places, 0, sizeof sorter->places);
}

void wh_sorter_free(wh_sorter *sorter)
{
    if (!sorter) return;
    free_held(sorter);
    wh_spill_clear(&sorter->file);
    wh_buffer_free(&sorter->unwritten);
    free(sorter->runs.items);
    free(sorter);
}

/* ---- In memory ------------------------------------------------------------------------------- */

/* A key's next bytes; and in the lowest byte how many there are, or one more if it goes on. */
static uint64_t digit_at(const uint8_t *record, size_t depth)
{
    const size_t left = head_of(record).key_len - depth;
    const uint64_t bytes = wh_load_be64(record + sizeof(record_head) + depth);
    return (bytes & ~(UINT64_MAX >> 8 * WH_MIN(left, DIGIT_BYTES))) | WH_MIN(left, DIGIT_BYTES + 1);
}

static int compare_places(const void *first, const void *second, void *held)
{
    const wh_keyed *const a = first, *const b = second;
    if (a->key != b->key) return a->key < b->key ? -1 : 1;
    const int order = compare_keys((uint8_t *)held + a->value, (uint8_t *)held + b->value);
    return order ? order : (a->value > b->value) - (a->value < b->value);
}

/* The keys are alike in their first `depth` bytes. */
static wh_status sort_places(uint8_t *held, wh_keyed *places, size_t count, size_t depth)
{
    if (count < 2) return WH_OK;
    for (size_t i = 0; i < count; i++) places[i].key = digit_at(held + places[i].value, depth);
    if (count < FEW_RECORDS || depth > DEEPEST_DIGIT) {
        qsort_r(places, count, sizeof *places, compare_places, held);
        return WH_OK;
    }
    WH_TRY(wh_sort_keyed(places, count));
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && places[end].key == places[first].key) end++;
        if ((places[first].key & UINT8_MAX) > DIGIT_BYTES)
            WH_TRY(sort_places(held, places + first, end - first, depth + DIGIT_BYTES));
    }
    return WH_OK;
}

static wh_status visit_held(wh_sorter *sorter, wh_sorted_fn visit, void *context)
{
    wh_keyed *const places = sorter->places.items;
    const size_t count = sorter->places.count;
    WH_TRY(sort_places(sorter->held.bytes, places, count, 0));
    for (size_t i = 0; i < count; i++) {
        if (i + FETCHED_AHEAD < count)
            __builtin_prefetch(sorter->held.bytes + places[i + FETCHED_AHEAD].value);
        WH_TRY(visit_record(sorter->held.bytes + places[i].value, visit, context));
    }
    return WH_OK;
}

static wh_status put_record(wh_buffer *out, wh_text key, wh_text payload)
{
    const record_head head = {(uint32_t)key.len, (uint32_t)payload.len};
    WH_TRY(wh_buffer_reserve(out, sizeof head + key.len + payload.len));
    WH_TRY(wh_buffer_append(out, &head, sizeof head));
    WH_TRY(wh_buffer_append(out, key.bytes, key.len));
    return wh_buffer_append(out, payload.bytes, payload.len);
}

/* ---- Runs ------------------------------------------------------------------------------------ */

static wh_status flush(wh_sorter *sorter)
{
    const size_t len = sorter->unwritten.len;
    sorter->unwritten.len = 0;
    return wh_spill_append(&sorter->file, sorter->unwritten.bytes, len, NULL);
}

static wh_status write_record(void *context, wh_text key, wh_text payload)
{
    wh_sorter *const sorter = context;
    WH_TRY(put_record(&sorter->unwritten, key, payload));
    return sorter->unwritten.len < TRANSFER_BYTES ? WH_OK : flush(sorter);
}

static wh_status spill_held(wh_sorter *sorter)
{
    const uint64_t start = sorter->file.bytes;
    WH_TRY(visit_held(sorter, write_record, sorter));
    WH_TRY(flush(sorter));
    sorter->places.count = sorter->held.len = 0;
    return WH_PUSH(sorter->runs, (run){start, sorter->file.bytes});
}

wh_status wh_sorter_add(wh_sorter *sorter, wh_text key, wh_text payload)
{
    if (key.len > UINT32_MAX || payload.len > UINT32_MAX)
        return wh_fail(WH_ERR_LIMIT, "a record to sort has more than 4 GiB");
    /* Sorting takes a second copy of the places. */
    const size_t used = sorter->held.len + 2 * sorter->places.count * sizeof(wh_keyed);
    if (used > 0 && used + sizeof(record_head) + key.len + payload.len > sorter->memory)
        WH_TRY(spill_held(sorter));
    const wh_keyed place = {.value = (uint32_t)sorter->held.len};
    WH_TRY(put_record(&sorter->held, key, payload));
    return WH_PUSH(sorter->places, place);
}

/* ---- Merging --------------------------------------------------------------------------------- */

typedef struct run_reader {
    run unread;
    wh_buffer read;
    size_t at; /* of the next record in `read` */
} run_reader;

typedef struct merger {
    const wh_spill *file;
    run_reader readers[MERGED_AT_ONCE];
    run_reader *heap[MERGED_AT_ONCE]; /* with the least record on top */
    size_t count;
} merger;

static const uint8_t *record_at(const run_reader *reader)
{
    return reader->read.bytes + reader->at;
}

/* Makes `len` bytes from `at` on readable. The run has them. */
static wh_status read_ahead(const wh_spill *file, run_reader *reader, size_t len)
{
    wh_buffer *const read = &reader->read;
    if (read->len - reader->at >= len) return WH_OK;
    if (reader->at > 0) wh_buffer_drop_front(read, reader->at);
    reader->at = 0;
    const size_t wanted = (size_t)WH_MIN(WH_MAX(len, TRANSFER_BYTES) - read->len,
                                         reader->unread.end - reader->unread.start);
    WH_TRY(wh_buffer_reserve(read, wanted));
    WH_TRY(wh_spill_read(file, reader->unread.start, read->bytes + read->len, wanted));
    read->len += wanted;
    reader->unread.start += wanted;
    return WH_OK;
}

static wh_status load_record(const wh_spill *file, run_reader *reader)
{
    WH_TRY(read_ahead(file, reader, sizeof(record_head)));
    return read_ahead(file, reader, length_of(record_at(reader)));
}

/* Of equal keys, that of the earlier run was added first. */
static bool comes_before(const run_reader *first, const run_reader *second)
{
    const int order = compare_keys(record_at(first), record_at(second));
    return order ? order < 0 : first < second;
}

static void sift_down(merger *merging, size_t place)
{
    run_reader **const heap = merging->heap;
    for (size_t child; (child = 2 * place + 1) < merging->count; place = child) {
        if (child + 1 < merging->count && comes_before(heap[child + 1], heap[child])) child++;
        if (comes_before(heap[place], heap[child])) return;
        run_reader *const parent = heap[place];
        heap[place] = heap[child];
        heap[child] = parent;
    }
}

static wh_status drain(merger *merging, wh_sorted_fn visit, void *context)
{
    for (size_t i = 0; i < merging->count; i++) {
        merging->heap[i] = &merging->readers[i];
        WH_TRY(load_record(merging->file, merging->heap[i])); /* no run is empty */
    }
    for (size_t i = merging->count / 2; i-- > 0;) sift_down(merging, i);
    while (merging->count > 0) {
        run_reader *const least = merging->heap[0];
        WH_TRY(visit_record(record_at(least), visit, context));
        least->at += length_of(record_at(least));
        if (least->at == least->read.len && least->unread.start == least->unread.end)
            merging->heap[0] = merging->heap[--merging->count];
        else
            WH_TRY(load_record(merging->file, least));
        sift_down(merging, 0);
    }
    return WH_OK;
}

/* Visits the records of as many runs from `first` on as can be merged at once. */
static wh_status merge_runs(const wh_sorter *sorter, size_t first, wh_sorted_fn visit,
                            void *context)
{
    const size_t count = WH_MIN(sorter->runs.count - first, MERGED_AT_ONCE);
    merger merging = {.file = &sorter->file, .count = count};
    for (size_t i = 0; i < count; i++) merging.readers[i].unread = sorter->runs.items[first + i];
    const wh_status status = drain(&merging, visit, context);
    for (size_t i = 0; i < count; i++) wh_buffer_free(&merging.readers[i].read);
    return status;
}

static wh_status visit_runs(wh_sorter *sorter, wh_sorted_fn visit, void *context)
{
    if (sorter->places.count > 0) WH_TRY(spill_held(sorter));
    free_held(sorter);
    while (sorter->runs.count > MERGED_AT_ONCE) {
        size_t merged = 0;
        for (size_t first = 0; first < sorter->runs.count; first += MERGED_AT_ONCE) {
            const uint64_t start = sorter->file.bytes;
            WH_TRY(merge_runs(sorter, first, write_record, sorter));
            WH_TRY(flush(sorter));
            sorter->runs.items[merged++] = (run){start, sorter->file.bytes};
        }
        sorter->runs.count = merged;
    }
    return merge_runs(sorter, 0, visit, context);
}

wh_status wh_sorter_visit(wh_sorter *sorter, wh_sorted_fn visit, void *context)
{
    const wh_status status = (sorter->runs.count ? visit_runs : visit_held)(sorter, visit, context);
    return status == WH_DONE ? WH_OK : status;
}
