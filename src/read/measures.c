#include "read/measures.h"

#include "base/lines.h"

enum {
    BATCH = 128
};

static wh_status learn_measure(wh_access *access, const wh_segment *segment, uint32_t rank,
                               uint32_t depth)
{
    uint32_t phrase = 0;
    uint64_t entry = 0;
    if (rank >= segment->symbol_count || depth == WH_MAX_PHRASE_DEPTH ||
        !wh_find_phrase(segment, rank, &phrase))
        return wh_resolve(access, segment, rank, &entry);
    wh_phrase parts;
    WH_TRY(wh_find_parts(access, segment, phrase, &parts));
    if (!wh_known_measure(segment->spellings, parts.left))
        WH_TRY(learn_measure(access, segment, parts.left, depth + 1));
    if (!wh_known_measure(segment->spellings, parts.right))
        WH_TRY(learn_measure(access, segment, parts.right, depth + 1));
    wh_measure_phrase(segment->spellings, rank, parts);
    return WH_OK;
}

static wh_status add_by_entries(wh_access *access, const wh_segment *segment, const uint32_t *ranks,
                                uint32_t count, bool ends_block, wh_sync_point *size)
{
    for (uint32_t i = 0; i < count; i++) {
        uint64_t entry = 0, next = 0;
        WH_TRY(wh_resolve(access, segment, ranks[i], &entry));
        if (i + 1 < count || !ends_block) WH_TRY(wh_resolve(access, segment, ranks[i + 1], &next));
        size->byte +=
            wh_entry_len(entry) - wh_dropped_space(wh_entry_flags(entry), wh_entry_flags(next));
        size->line += (uint32_t)wh_count_lines(segment->spellings->text + wh_entry_offset(entry),
                                               wh_entry_len(entry));
    }
    return WH_OK;
}

/* False, with `size` as it was, unless all the measures fit. The loads do not wait for each other,
 * so their misses overlap. */
static bool add_by_measures(const wh_segment *segment, const uint32_t *ranks, uint32_t count,
                            bool ends_block, wh_sync_point *size)
{
    const _Atomic uint16_t *const measures = segment->spellings->measures;
    uint32_t next =
        ends_block ? WH_MEASURE_FITS : wh_known_measure(segment->spellings, ranks[count]);
    uint32_t all = next, bytes = 0, lines = 0;
    for (size_t i = count; i-- > 0;) {
        const uint32_t measure = atomic_load_explicit(&measures[ranks[i]], memory_order_relaxed);
        all &= measure;
        bytes += wh_measure_len(measure) - wh_dropped_space(measure, next);
        lines += measure & WH_MEASURE_LINES;
        next = measure;
    }
    if (!(all & WH_MEASURE_FITS)) return false;
    size->byte += bytes;
    size->line += lines / WH_MEASURE_A_LINE;
    return true;
}

static wh_status add_batch(wh_access *access, const wh_segment *segment, const uint32_t *ranks,
                           uint32_t count, bool ends_block, wh_sync_point *size)
{
    if (add_by_measures(segment, ranks, count, ends_block, size)) return WH_OK;
    uint32_t unknown[BATCH + 1], unknown_count = 0;
    for (uint32_t i = 0; i < count + !ends_block; i++) {
        unknown[unknown_count] = ranks[i];
        unknown_count += !wh_known_measure(segment->spellings, ranks[i]);
    }
    for (uint32_t i = 0; i < unknown_count; i++)
        WH_TRY(learn_measure(access, segment, unknown[i], 0));
    return add_by_measures(segment, ranks, count, ends_block, size)
               ? WH_OK
               : add_by_entries(access, segment, ranks, count, ends_block, size);
}

wh_status wh_measure_symbols(wh_access *access, const wh_segment *segment, const uint32_t *ranks,
                             uint32_t count, bool ends_block, wh_sync_point *size)
{
    *size = (wh_sync_point){0, 0};
    for (uint32_t at = 0; at < count; at += BATCH) {
        const uint32_t part = WH_MIN(count - at, BATCH);
        WH_TRY(
            add_batch(access, segment, ranks + at, part, ends_block && at + part == count, size));
        /* So that no sum overflows. */
        if (size->byte > WH_MAX_BLOCK_BYTES)
            return wh_fail_damaged(access->archive->db, "its coded text");
    }
    return WH_OK;
}
