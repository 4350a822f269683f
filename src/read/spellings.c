#include "read/spellings.h"

#include "base/lines.h"
#include "base/region.h"
#include "format/tails.h"

#include <stdlib.h>

#define VOCABULARY "its vocabulary"
#define PHRASES "its table of phrases"

enum {
    MAX_SLAB_BYTES = 16384,
#ifdef WH_SANITIZED_THREADS
    LOOSE_COPY = 0, /* the bytes past a spelling are never used, but they may be in flux */
#else
    LOOSE_COPY = 16, /* a copy of a fixed size is far quicker */
#endif
    BATCH = 64 * WH_PHRASE_GROUP /* of phrases */
};

static size_t entry_bytes(const wh_segment_row *row)
{
    return (size_t)(row->symbols + 2) * (sizeof(uint64_t) + sizeof(uint16_t));
}

size_t wh_spellings_bytes(const wh_segment_row *row)
{
    return entry_bytes(row) + (size_t)row->symbol_bytes;
}

wh_status wh_spellings_new(const wh_segment *segment, wh_spellings **out)
{
    /* A slab is left when a phrase does not fit, so no more is wasted than is used. */
    const uint32_t phrase_bytes = segment->directory.phrase_text_bytes;
    const uint32_t slab_bytes = WH_MIN(phrase_bytes / WH_SLABS, MAX_SLAB_BYTES);
    const uint32_t waste = phrase_bytes + WH_SLABS * slab_bytes;
    wh_spellings *const spellings = calloc(1, sizeof *spellings);
    if (spellings)
        spellings->entries =
            wh_region_new(wh_spellings_bytes(segment->row) + waste, WH_REGION_DENSE);
    if (!spellings || !spellings->entries) {
        free(spellings);
        return wh_fail_nomem();
    }
    spellings->measures = (_Atomic uint16_t *)(spellings->entries + segment->row->symbols + 2);
    spellings->text = (uint8_t *)spellings->entries + entry_bytes(segment->row);
    spellings->text_bytes = wh_symbol_bytes(&segment->directory) + waste;
    spellings->text_used = wh_symbol_bytes(&segment->directory) - phrase_bytes;
    spellings->slab_bytes = slab_bytes;
    for (size_t i = 0; i < WH_SLABS; i++) pthread_mutex_init(&spellings->slabs[i].lock, NULL);
    for (size_t i = 0; i < WH_SPELLING_LOCKS; i++) wh_brief_lock_init(&spellings->locks[i]);
    wh_once_init(&spellings->reading_phrases);
    *out = spellings;
    return WH_OK;
}

void wh_spellings_free(wh_spellings *spellings)
{
    if (!spellings) return;
    for (size_t i = 0; i < WH_SPELLING_LOCKS; i++) pthread_mutex_destroy(&spellings->locks[i]);
    for (size_t i = 0; i < WH_SLABS; i++) pthread_mutex_destroy(&spellings->slabs[i].lock);
    wh_once_clear(&spellings->reading_phrases);
    wh_phrase_table_close(&spellings->phrases);
    wh_region_free(spellings->phrase_bytes);
    wh_region_free(spellings->all_phrases);
    wh_region_free(spellings->entries);
    free(spellings);
}

static uint64_t entry_of(size_t offset, uint32_t len, uint32_t flags)
{
    return (uint64_t)offset << 32 | len << 8 | flags | WH_ENTRY_KNOWN;
}

static void set_measure(wh_spellings *spellings, uint32_t rank, uint32_t len, size_t lines,
                        uint32_t flags)
{
    const bool fits =
        len <= UINT16_MAX / WH_MEASURE_A_BYTE && lines <= WH_MEASURE_LINES / WH_MEASURE_A_LINE;
    const size_t measure = len * WH_MEASURE_A_BYTE | lines * WH_MEASURE_A_LINE | WH_MEASURE_FITS |
                           wh_phrase_flags(flags, flags);
    atomic_store_explicit(&spellings->measures[rank], fits ? (uint16_t)measure : WH_MEASURE_LARGE,
                          memory_order_relaxed);
}

void wh_measure_phrase(wh_spellings *spellings, uint32_t rank, wh_phrase parts)
{
    const uint32_t left = wh_known_measure(spellings, parts.left),
                   right = wh_known_measure(spellings, parts.right);
    const uint32_t len =
        wh_measure_len(left) + wh_measure_len(right) - wh_dropped_space(left, right);
    set_measure(spellings, rank, left & right & WH_MEASURE_FITS ? len : UINT32_MAX,
                ((left & WH_MEASURE_LINES) + (right & WH_MEASURE_LINES)) / WH_MEASURE_A_LINE,
                wh_phrase_flags(left, right));
}

static wh_status read_chunk(wh_access *access, const wh_segment *segment, uint32_t chunk)
{
    wh_spellings *const spellings = segment->spellings;
    const wh_chunk_entry *const entry = &segment->directory.chunks.items[chunk];
    const uint32_t count = wh_chunk_size(segment, chunk), len = entry[1].stored - entry->stored;
    const uint8_t *stored = NULL;
    WH_TRY(wh_segment_read(access, segment, WH_SECTION_CHUNKS, entry->stored, len, &stored));
    wh_chunk_token tokens[WH_MAX_CHUNK_TOKENS];
    WH_TRY(wh_blame(access->archive->db, VOCABULARY,
                    wh_chunk_read(&access->codec, stored, len, count, segment->directory.features,
                                  spellings->text + entry->text, entry[1].text - entry->text,
                                  tokens)));
    for (uint32_t i = 0; i < count; i++) {
        const wh_chunk_token token = tokens[i];
        set_measure(spellings, segment->chunk_ranks[chunk] + i, token.len,
                    token.flags & (WH_TOKEN_WORD | WH_TOKEN_TAIL)
                        ? 0
                        : wh_count_lines(token.text, token.len),
                    token.flags);
    }
    /* The first goes last, so that it can stand for them all. */
    for (uint32_t i = count; i-- > 0;)
        atomic_store_explicit(
            &spellings->entries[segment->chunk_ranks[chunk] + i],
            entry_of((size_t)(tokens[i].text - spellings->text), tokens[i].len, tokens[i].flags),
            memory_order_release);
    return WH_OK;
}

wh_status wh_load_chunk(wh_access *access, const wh_segment *segment, uint32_t chunk)
{
    wh_spellings *const spellings = segment->spellings;
    const uint32_t first = segment->chunk_ranks[chunk];
    if (wh_known_entry(spellings, first)) return WH_OK;
    pthread_mutex_t *const lock = &spellings->locks[chunk % WH_SPELLING_LOCKS];
    pthread_mutex_lock(lock);
    const wh_status status =
        wh_known_entry(spellings, first) ? WH_OK : read_chunk(access, segment, chunk);
    pthread_mutex_unlock(lock);
    return status;
}

static wh_status read_phrase_table(wh_access *access, const wh_segment *segment)
{
    wh_spellings *const spellings = segment->spellings;
    const size_t len = segment->directory.phrase_bytes;
    if (!spellings->phrase_bytes)
        spellings->phrase_bytes = wh_region_new(len + WH_PHRASE_TABLE_SLACK, WH_REGION_DENSE);
    if (!spellings->phrase_bytes) return wh_fail_nomem();
    for (size_t at = 0; at < len; at += WH_ROW_BYTES) {
        const size_t part = WH_MIN(len - at, WH_ROW_BYTES);
        const uint8_t *bytes = NULL;
        WH_TRY(wh_segment_read(access, segment, WH_SECTION_PHRASES, at, part, &bytes));
        memcpy(spellings->phrase_bytes + at, bytes, part);
    }
    return wh_blame(access->archive->db, PHRASES,
                    wh_phrase_table_open(&spellings->phrases, spellings->phrase_bytes, len,
                                         segment->phrase_count, segment->symbol_count));
}

/* Reads the phrases from the start of a group, `first`, to below `end`. */
static wh_status read_phrases(wh_access *access, const wh_segment *segment, uint32_t first,
                              uint32_t end, wh_phrase *phrases)
{
    wh_once *const reading = &segment->spellings->reading_phrases;
    if (wh_once_begin(reading)) WH_TRY(wh_once_end(reading, read_phrase_table(access, segment)));
    wh_status status = WH_OK;
    for (uint32_t at = first; status == WH_OK && at < end; at += WH_PHRASE_GROUP)
        status = wh_phrase_table_read(&segment->spellings->phrases, at / WH_PHRASE_GROUP,
                                      WH_MIN(end - at, WH_PHRASE_GROUP), phrases + (at - first));
    return wh_blame(access->archive->db, PHRASES, status);
}

wh_status wh_load_phrases(wh_access *access, const wh_segment *segment, const wh_phrase **out)
{
    wh_phrase *known = segment->spellings->all_phrases;
    if (!known) {
        wh_phrase *const read =
            wh_region_new(segment->phrase_count * sizeof *read, WH_REGION_DENSE);
        const wh_status status =
            read ? read_phrases(access, segment, 0, segment->phrase_count, read) : wh_fail_nomem();
        if (status == WH_OK &&
            atomic_compare_exchange_strong(&segment->spellings->all_phrases, &known, read))
            known = read;
        else
            wh_region_free(read);
        WH_TRY(status);
    }
    *out = known;
    return WH_OK;
}

wh_status wh_find_parts(wh_access *access, const wh_segment *segment, uint32_t phrase,
                        wh_phrase *parts)
{
    const wh_phrase *const all = segment->spellings->all_phrases;
    wh_phrase group[WH_PHRASE_GROUP] = {0};
    if (!all)
        WH_TRY(read_phrases(access, segment, phrase - phrase % WH_PHRASE_GROUP, phrase + 1, group));
    *parts = all ? all[phrase] : group[phrase % WH_PHRASE_GROUP];
    return WH_OK;
}

/* Returns 0 once the phrase is known, or else its length, for which the slab has no room. */
static WH_ALWAYS_INLINE uint32_t join_in_slab(wh_spellings *spellings, wh_slab *slab, uint32_t rank,
                                              wh_phrase parts)
{
    const uint64_t left = wh_known_entry(spellings, parts.left),
                   right = wh_known_entry(spellings, parts.right);
    uint64_t known = wh_known_entry(spellings, rank);
    if (known) return 0;
    const uint32_t left_len =
        wh_entry_len(left) - wh_dropped_space(wh_entry_flags(left), wh_entry_flags(right));
    const uint32_t len = left_len + wh_entry_len(right);
    if (len > slab->end - slab->next) return len;
    uint8_t *const text = spellings->text + slab->next;
    const uint8_t *const first = spellings->text + wh_entry_offset(left);
    const uint8_t *const second = spellings->text + wh_entry_offset(right);
    if (WH_MAX(left_len, wh_entry_len(right)) <= LOOSE_COPY &&
        2 * LOOSE_COPY <= slab->end - slab->next) {
        memmove(text, first, LOOSE_COPY);
        memmove(text + left_len, second, LOOSE_COPY);
    } else {
        memcpy(text, first, left_len);
        memcpy(text + left_len, second, wh_entry_len(right));
    }
    const uint64_t entry =
        entry_of(slab->next, len, wh_phrase_flags(wh_entry_flags(left), wh_entry_flags(right)));
    wh_measure_phrase(spellings, rank, parts);
    if (atomic_compare_exchange_strong(&spellings->entries[rank], &known, entry)) slab->next += len;
    return 0;
}

/* The directory gives the total of all phrases' spellings, so one that doubles without end soon
 * runs out of room. */
static bool renew_slab(wh_spellings *spellings, wh_slab *slab, uint32_t len)
{
    if (len > WH_MAX_BLOCK_BYTES + 1 || spellings->text_used > spellings->text_bytes) return false;
    const uint32_t size = WH_MAX(len, spellings->slab_bytes),
                   start = atomic_fetch_add(&spellings->text_used, size);
    if (start + size > spellings->text_bytes) return false;
    slab->next = start;
    slab->end = start + size;
    return true;
}

/* The caller holds the slab's lock. Of the threads that race for a phrase, only one may leave its
 * slab for it, or they could waste more room than there is. */
static bool join_parts(wh_spellings *spellings, wh_slab *slab, uint32_t rank, wh_phrase parts)
{
    const uint32_t len = join_in_slab(spellings, slab, rank, parts);
    if (len == 0) return true;
    pthread_mutex_t *const lock = &spellings->locks[rank % WH_SPELLING_LOCKS];
    pthread_mutex_lock(lock);
    const bool fits =
        wh_known_entry(spellings, rank) ||
        (renew_slab(spellings, slab, len) && join_in_slab(spellings, slab, rank, parts) == 0);
    pthread_mutex_unlock(lock);
    return fits;
}

static wh_slab *lock_slab(const wh_access *access, wh_spellings *spellings)
{
    wh_slab *const slab = &spellings->slabs[access->worker % WH_SLABS];
    pthread_mutex_lock(&slab->lock);
    return slab;
}

static wh_status resolve(wh_access *access, const wh_segment *segment, uint32_t rank,
                         uint32_t depth)
{
    wh_spellings *const spellings = segment->spellings;
    if (rank >= segment->symbol_count)
        return wh_fail_damaged(access->archive->db, "its coded text");
    if (wh_known_entry(spellings, rank)) return WH_OK;
    uint32_t phrase = 0;
    if (!wh_find_phrase(segment, rank, &phrase))
        return wh_is_token(segment, rank)
                   ? wh_load_chunk(access, segment, wh_chunk_of_token(segment, rank))
                   : wh_fail_damaged(access->archive->db, "its coded text");
    if (depth == WH_MAX_PHRASE_DEPTH) return wh_fail_damaged(access->archive->db, PHRASES);

    wh_phrase parts;
    WH_TRY(wh_find_parts(access, segment, phrase, &parts));
    WH_TRY(resolve(access, segment, parts.left, depth + 1));
    WH_TRY(resolve(access, segment, parts.right, depth + 1));
    wh_slab *const slab = lock_slab(access, spellings);
    const bool fits = join_parts(spellings, slab, rank, parts);
    pthread_mutex_unlock(&slab->lock);
    return fits ? WH_OK : wh_fail_damaged(access->archive->db, PHRASES);
}

wh_status wh_resolve(wh_access *access, const wh_segment *segment, uint32_t rank, uint64_t *entry)
{
    WH_TRY(resolve(access, segment, rank, 0));
    *entry = wh_known_entry(segment->spellings, rank);
    return WH_OK;
}

static void join_batch(wh_access *access, const wh_segment *segment, const uint32_t *ranks,
                       const wh_phrase *parts, uint32_t count)
{
    wh_spellings *const spellings = segment->spellings;
    for (uint32_t i = 0; i < count; i++) {
        if ((!wh_known_entry(spellings, parts[i].left) &&
             resolve(access, segment, parts[i].left, 1) != WH_OK) ||
            (!wh_known_entry(spellings, parts[i].right) &&
             resolve(access, segment, parts[i].right, 1) != WH_OK))
            return;
    }
    wh_slab *const slab = lock_slab(access, spellings);
    for (uint32_t i = 0; i < count; i++) join_parts(spellings, slab, ranks[i], parts[i]);
    pthread_mutex_unlock(&slab->lock);
}

/* A phrase with a part that comes later is left until it is needed. */
static void measure_batch(wh_access *access, const wh_segment *segment, const uint32_t *ranks,
                          const wh_phrase *parts, uint32_t count)
{
    (void)access;
    wh_spellings *const spellings = segment->spellings;
    for (uint32_t i = 0; i < count; i++) {
        if (wh_known_measure(spellings, parts[i].left) &&
            wh_known_measure(spellings, parts[i].right))
            wh_measure_phrase(spellings, ranks[i], parts[i]);
    }
}

typedef void (*batch_fn)(wh_access *access, const wh_segment *segment, const uint32_t *ranks,
                         const wh_phrase *parts, uint32_t count);

static void fill_table(wh_access *access, const wh_segment *segment, atomic_uint *next_phrase,
                       batch_fn take)
{
    wh_spellings *const spellings = segment->spellings;
    const uint32_t chunks = wh_chunk_count(&segment->directory);
    /* Neighbouring chunks share a row, so a thread takes several. */
    for (uint32_t first; spellings->next_chunk < chunks &&
                         (first = atomic_fetch_add(&spellings->next_chunk, 8)) < chunks;) {
        for (uint32_t chunk = first; chunk < first + 8 && chunk < chunks; chunk++)
            wh_load_chunk(access, segment, chunk);
    }
    for (uint32_t first; *next_phrase < segment->phrase_count &&
                         (first = atomic_fetch_add(next_phrase, BATCH)) < segment->phrase_count;) {
        const uint32_t count = WH_MIN(segment->phrase_count - first, BATCH);
        const wh_phrase *const all = spellings->all_phrases;
        wh_phrase read[BATCH] = {0};
        uint32_t ranks[BATCH];
        if (!all && read_phrases(access, segment, first, first + count, read) != WH_OK) continue;
        for (uint32_t i = 0, class_id = 1; i < count; i++) {
            while (first + i >= segment->starts[class_id + 1].phrase) class_id++;
            ranks[i] = wh_first_phrase_rank(segment, class_id) + first + i -
                       segment->starts[class_id].phrase;
        }
        take(access, segment, ranks, all ? all + first : read, count);
    }
}

void wh_resolve_all(wh_access *access, const wh_segment *segment)
{
    fill_table(access, segment, &segment->spellings->next_phrase, join_batch);
}

void wh_measure_all(wh_access *access, const wh_segment *segment)
{
    fill_table(access, segment, &segment->spellings->next_measure, measure_batch);
}
