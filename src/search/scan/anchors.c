#include "search/scan/anchors.h"

#include <stdlib.h>

enum {
    SCAN_STEP = 4096 /* bytes; bounds the room for matches */
};

void wh_anchor_finder_clear(wh_anchor_finder *finder)
{
    free(finder->anchors.items);
    wh_buffer_free(&finder->wanted_spans);
    free(finder->bit_matches.items);
    free(finder->places.items);
    *finder = (wh_anchor_finder){0};
}

static wh_status add_anchor(wh_anchor_finder *finder, uint64_t start, uint64_t end)
{
    WH_TRY(WH_RESERVE(finder->anchors, finder->anchors.count + 1));
    wh_stream_range *const next = finder->anchors.items + finder->anchors.count;
    if (finder->anchors.count > 0 && start <= next[-1].end) {
        next[-1].end = WH_MAX(next[-1].end, end);
    } else {
        *next = (wh_stream_range){start, end};
        finder->anchors.count++;
    }
    return WH_OK;
}

/* Wants each span in which the bits of an anchor's code start. */
static wh_status scan_bits(wh_anchor_finder *finder, const wh_reader *reader, const wh_plan *plan,
                           wh_search_stats *stats)
{
    const wh_scan_fn scan = wh_pick_scanner(reader->access.archive->cpu);
    const wh_sync_point *const points = reader->points.items;
    WH_TRY(wh_buffer_reserve(&finder->wanted_spans, reader->span_count));
    memset(finder->wanted_spans.bytes, 0, reader->span_count);
    WH_TRY(WH_RESERVE(finder->bit_matches, (size_t)8 * SCAN_STEP));
    for (size_t i = 0; i < plan->pattern_count; i++) {
        for (uint32_t at = 0, span = 0; at < reader->code_bytes; at += SCAN_STEP) {
            const size_t count =
                scan(&plan->patterns[i], reader->codes + at,
                     WH_MIN(reader->code_bytes - at, SCAN_STEP), finder->bit_matches.items);
            for (size_t match = 0; match < count; match++) {
                const uint32_t bit = 8 * at + finder->bit_matches.items[match];
                if (bit + plan->patterns[i].word.length > 8 * reader->code_bytes) break;
                while (points[span + 1].bit <= bit) span++;
                finder->wanted_spans.bytes[span] = 1;
                stats->bit_matches++;
            }
        }
    }
    return WH_OK;
}

/* Whether the rest of a phrase may be around the symbol at `place`. */
static wh_status has_companions(wh_reader *reader, const wh_plan *plan, uint32_t place, bool *has)
{
    const uint32_t distance = plan->companion_symbols, span_log = plan->segment->directory.span_log;
    *has = !plan->companions || (reader->block->flags & WH_BLOCK_SPARSE) || place < distance ||
           place + distance >= reader->block->symbols;
    if (*has) return WH_OK;
    WH_TRY(wh_reader_decode_range(reader, (place - distance) >> span_log,
                                  ((place + distance) >> span_log) + 1));
    uint8_t marks = 0;
    for (uint32_t at = place - distance; at <= place + distance; at++)
        marks |= plan->marks[reader->ranks[at]];
    *has = (marks & plan->companions) == plan->companions;
    return WH_OK;
}

/* Adds up spellings from the start of a span, to find where its symbols are in the text. */
typedef struct locator {
    uint32_t place, byte, flags;
} locator;

static wh_status add_symbol(wh_anchor_finder *finder, wh_reader *reader, uint32_t place,
                            locator *at)
{
    const uint32_t span_log = reader->segment->directory.span_log, span = place >> span_log;
    if (at->place <= span << span_log) {
        WH_TRY(wh_reader_spell(reader, span, span + 1));
        *at = (locator){span << span_log, reader->points.items[span].byte, 0};
    }
    const wh_spellings *const spellings = reader->segment->spellings;
    const uint32_t *const ranks = reader->ranks;
    uint32_t start = 0, byte = at->byte, flags = at->flags;
    for (uint32_t i = at->place; i <= place; i++) {
        const uint64_t entry = wh_known_entry(spellings, ranks[i]);
        start = byte - wh_dropped_space(flags, wh_entry_flags(entry));
        byte = start + wh_entry_len(entry);
        flags = wh_entry_flags(entry);
    }
    *at = (locator){place + 1, byte, flags};
    /* A join has no text, so it takes a byte from a neighbour. */
    const uint32_t end = byte - wh_trailing_space(flags);
    if (start < end)
        return add_anchor(finder, reader->first_byte + start, reader->first_byte + end);
    const uint64_t taken = reader->first_byte + start - (start > 0);
    return add_anchor(finder, taken, taken + 1);
}

/* Appends the places, from `at` to below `end`, whose symbols have the mark. */
static void list_marked(const uint32_t *ranks, uint32_t at, uint32_t end, const uint8_t *marks,
                        uint8_t mark, wh_numbers *places)
{
    while (at < end) {
        uint8_t any = 0;
        for (; at + 8 <= end; at += 8) {
#pragma GCC unroll 8
            for (size_t i = 0; i < 8; i++) any |= marks[ranks[at + i]];
            if (any & mark) break;
        }
        for (const uint32_t stop = WH_MIN(at + 8, end); at < stop; at++) {
            places->items[places->count] = at;
            places->count += (marks[ranks[at]] & mark) != 0;
        }
    }
}

static void sift_marked(wh_sift_fn sift, const wh_reader *reader, const wh_plan *plan,
                        wh_numbers *places)
{
    const uint32_t *const ranks = reader->ranks;
    const size_t passed = sift(&plan->sieve, ranks, reader->block->symbols, places->items);
    for (size_t i = 0; i < passed; i++) {
        const uint32_t place = places->items[places->count] = places->items[i];
        places->count += plan->marks[ranks[place]] & WH_MARK_ANCHOR;
    }
}

/* Decodes what it must of the reader's block, and lists the places of the symbols sought. */
static wh_status find_symbols(wh_anchor_finder *finder, wh_reader *reader, const wh_plan *plan,
                              bool is_border, wh_search_stats *stats)
{
    const uint32_t symbols = reader->block->symbols, span_log = plan->segment->directory.span_log;
    wh_numbers *const places = &finder->places;
    places->count = 0;
    WH_TRY(WH_RESERVE(*places, symbols));
    if (plan->tactic == WH_TACTIC_SCAN && !is_border) {
        stats->blocks_scanned++;
        WH_TRY(scan_bits(finder, reader, plan, stats));
        WH_TRY(wh_reader_decode(reader, finder->wanted_spans.bytes));
        for (uint32_t span = 0; span < reader->span_count; span++) {
            if (!finder->wanted_spans.bytes[span]) continue;
            const uint32_t first = span << span_log, end = WH_MIN((span + 1) << span_log, symbols);
            stats->codes_walked += end - first;
            list_marked(reader->ranks, first, end, plan->marks, WH_MARK_ANCHOR, places);
        }
        return WH_OK;
    }
    WH_TRY(wh_reader_decode(reader, NULL));
    const wh_sift_fn sift = wh_pick_sifter(reader->access.archive->cpu);
    if (sift && !is_border && plan->pattern_count <= WH_SIEVE_CAPACITY)
        sift_marked(sift, reader, plan, places);
    else
        list_marked(reader->ranks, 0, symbols, plan->marks,
                    is_border ? WH_MARK_CLUE : WH_MARK_ANCHOR, places);
    stats->blocks_walked++;
    stats->codes_walked += symbols;
    return WH_OK;
}

wh_status wh_find_anchors(wh_anchor_finder *finder, wh_reader *reader, const wh_plan *plan,
                          uint32_t block, wh_search_stats *stats)
{
    const wh_segment *const segment = plan->segment;
    const wh_block_entry *const entry = &segment->directory.blocks.items[block];
    stats->blocks_read++;
    if (plan->tactic == WH_TACTIC_TEXT || (entry->flags & WH_BLOCK_RAW))
        return add_anchor(finder, segment->row->first_byte + entry->byte,
                          segment->row->first_byte + entry[1].byte);

    const bool is_border = block < plan->border_blocks;
    WH_TRY(wh_reader_enter_block(reader, segment->index, block));
    WH_TRY(find_symbols(finder, reader, plan, is_border, stats));
    stats->symbol_matches += finder->places.count;
    locator at = {0, 0, 0};
    for (size_t i = 0; i < finder->places.count; i++) {
        bool is_anchor = true;
        if (!is_border) WH_TRY(has_companions(reader, plan, finder->places.items[i], &is_anchor));
        if (is_anchor) WH_TRY(add_symbol(finder, reader, finder->places.items[i], &at));
    }
    return WH_OK;
}
