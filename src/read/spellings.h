/* From ranks to text. The table fills as symbols are first needed, so a search for a rare word
 * pays for a few chunks and phrases, and not for the whole vocabulary. Threads share it. */
#ifndef WH_READ_SPELLINGS_H
#define WH_READ_SPELLINGS_H

#include "base/once.h"
#include "base/pool.h"
#include "format/phrase_table.h"
#include "read/segment.h"

#include <stdatomic.h>

#define WH_SPELLING_LOCKS 32

/* An entry is 0 until it is known. Then it has, from the top: the offset of the symbol's spelling
 * in 32 bits, its length in 24, and its flags with WH_ENTRY_KNOWN. */
#define WH_ENTRY_KNOWN 0x80U

_Static_assert(WH_MAX_BLOCK_BYTES + 1 < 1U << 24, "a spelling's length must fit its entry");

/* A *measure* is 0 until it is known. Then it has, from the top: the spelling's length, its LFs,
 * WH_MEASURE_FITS and the two flags of spacing. One that is too long or has too many LFs for that
 * is WH_MEASURE_LARGE. */
enum {
    WH_MEASURE_FITS = 4,
    WH_MEASURE_A_LINE = 8,
    WH_MEASURE_A_BYTE = 256,
    WH_MEASURE_LINES = WH_MEASURE_A_BYTE - WH_MEASURE_A_LINE,
    WH_MEASURE_LARGE = WH_MEASURE_LINES
};

static inline uint32_t wh_measure_len(uint32_t measure)
{
    return measure / WH_MEASURE_A_BYTE;
}

#define WH_SLABS 16

/* Where one worker writes the phrases that it spells. */
typedef struct wh_slab {
    WH_PADDING;
    pthread_mutex_t lock;
    uint32_t next, end;
} wh_slab;

struct wh_spellings {
    _Atomic uint64_t *entries;
    _Atomic uint16_t *measures;
    uint8_t *text; /* tokens in order of rank, then phrases as they were needed */
    uint32_t text_bytes, slab_bytes;
    wh_slab slabs[WH_SLABS];
    atomic_uint text_used;
    atomic_uint next_chunk, next_phrase, next_measure; /* for filling the whole table */
    pthread_mutex_t locks[WH_SPELLING_LOCKS];          /* for loading chunks and renewing slabs */

    wh_once reading_phrases;
    uint8_t *phrase_bytes;
    wh_phrase_table phrases;
    _Atomic(wh_phrase *) all_phrases; /* NULL until they are all wanted */
};

static inline size_t wh_entry_offset(uint64_t entry)
{
    return (size_t)(entry >> 32);
}

static inline uint32_t wh_entry_len(uint64_t entry)
{
    return (uint32_t)entry >> 8;
}

static inline uint32_t wh_entry_flags(uint64_t entry)
{
    return (uint32_t)entry & (WH_ENTRY_KNOWN - 1);
}

static inline uint64_t wh_known_entry(const wh_spellings *spellings, uint32_t rank)
{
    return atomic_load_explicit(&spellings->entries[rank], memory_order_acquire);
}

static inline uint32_t wh_known_measure(const wh_spellings *spellings, uint32_t rank)
{
    return atomic_load_explicit(&spellings->measures[rank], memory_order_relaxed);
}

/* Without the trailing space. */
static inline wh_text wh_entry_text(const wh_spellings *spellings, uint64_t entry)
{
    return (wh_text){(const char *)spellings->text + wh_entry_offset(entry),
                     wh_entry_len(entry) - wh_trailing_space(wh_entry_flags(entry))};
}

wh_status wh_spellings_new(const wh_segment *segment, wh_spellings **out);
void wh_spellings_free(wh_spellings *spellings);

/* The memory that a segment's table takes when it is full. */
size_t wh_spellings_bytes(const wh_segment_row *row);

/* Makes the entries of a chunk's tokens known. */
wh_status wh_load_chunk(wh_access *access, const wh_segment *segment, uint32_t chunk);

wh_status wh_resolve(wh_access *access, const wh_segment *segment, uint32_t rank, uint64_t *entry);

/* `phrase` is a place among the phrases. */
wh_status wh_find_parts(wh_access *access, const wh_segment *segment, uint32_t phrase,
                        wh_phrase *parts);
/* Its parts' measures are known. */
void wh_measure_phrase(wh_spellings *spellings, uint32_t rank, wh_phrase parts);

/* Fills the whole table, more cheaply than symbol by symbol. Threads that call it together share
 * the work. Damage is left for wh_resolve() to meet, since the text in hand may not need that part.
 */
void wh_resolve_all(wh_access *access, const wh_segment *segment);
/* Likewise, but phrases are only measured. */
void wh_measure_all(wh_access *access, const wh_segment *segment);

/* All phrases, in order of rank. They last as long as the segment. */
wh_status wh_load_phrases(wh_access *access, const wh_segment *segment, const wh_phrase **out);

#endif
