#include "search/anchors.h"

#include <stdlib.h>

enum {
    SCAN_STEP = 4096 /* bytes; bounds the room for matches */
};

void wh_anchor_finder_clear(wh_anchor_finder *finder)
{
    free(finder->anchors.items);
    wh_buffer_free(&finder->wanted_spans);
    free(finder->bit_matches.items);
    *finder = (wh_anchor_finder){0};
}

static wh_status add_anchor(wh_anchor_finder *finder, uint64_t start, uint64_t end)
{
    wh_stream_range *const last =
        finder->anchors.count ? &finder->anchors.items[finder->anchors.count - 1] : NULL;
    if (!last || start > last->end) return WH_PUSH(finder->anchors, (wh_stream_range){start, end});
    last->end = WH_MAX(last->end, end);
    return WH_OK;
}

/* Wants each span in which the bits of an anchor's code start. */
static wh_status scan_bits(wh_anchor_finder *finder, const wh_reader *reader, const wh_plan *plan,
                           wh_search_stats *stats)
{
    const wh_scan_fn scan = wh_pick_scanner(reader->access.archive->cpu);
    const wh_sync_point *const points = reader->points.items;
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
        marks |= plan->marks[reader->ranks.items[at]];
    *has = (marks & plan->companions) == plan->companions;
    return WH_OK;
}

/* Adds up spellings from the start of a span, to find where its symbols are in the text. */
typedef struct locator {
    uint32_t place, byte, flags;
} locator;

static wh_status add_symbol(wh_anchor_finder *finder, wh_reader *reader, uint32_t span,
                            uint32_t place, locator *at)
{
    WH_TRY(wh_reader_spell(reader, span, span + 1));
    const wh_spellings *const spellings = reader->segment->spellings;
    uint32_t start = 0;
    for (; at->place <= place; at->place++) {
        const uint64_t entry = wh_known_entry(spellings, reader->ranks.items[at->place]);
        start = at->byte - wh_dropped_space(at->flags, wh_entry_flags(entry));
        at->byte = start + wh_entry_len(entry);
        at->flags = wh_entry_flags(entry);
    }
    /* A join has no text, so it takes a byte from a neighbour. */
    const uint32_t end = at->byte - wh_trailing_space(at->flags);
    if (start < end)
        return add_anchor(finder, reader->first_byte + start, reader->first_byte + end);
    const uint64_t byte = reader->first_byte + start - (start > 0);
    return add_anchor(finder, byte, byte + 1);
}

/* The first place from `at` on whose symbol has the mark, or `end`. */
static uint32_t next_marked(const uint32_t *ranks, uint32_t at, uint32_t end, const uint8_t *marks,
                            uint8_t mark)
{
    for (; at + 8 <= end; at += 8) {
        uint8_t any = 0;
#pragma GCC unroll 8
        for (size_t i = 0; i < 8; i++) any |= marks[ranks[at + i]];
        if (any & mark) break;
    }
    while (at < end && !(marks[ranks[at]] & mark)) at++;
    return at;
}

static wh_status search_span(wh_anchor_finder *finder, wh_reader *reader, const wh_plan *plan,
                             uint32_t span, bool is_border, uint64_t *symbol_matches)
{
    const uint32_t span_log = plan->segment->directory.span_log, first = span << span_log;
    const uint32_t end = WH_MIN(first + (1U << span_log), reader->block->symbols);
    const uint8_t mark = is_border ? WH_MARK_CLUE : WH_MARK_ANCHOR;
    locator at = {first, reader->points.items[span].byte, 0};
    for (uint32_t place = first;
         (place = next_marked(reader->ranks.items, place, end, plan->marks, mark)) < end; place++) {
        (*symbol_matches)++;
        bool is_anchor = true;
        if (!is_border) WH_TRY(has_companions(reader, plan, place, &is_anchor));
        if (is_anchor) WH_TRY(add_symbol(finder, reader, span, place, &at));
    }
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

    WH_TRY(wh_reader_enter_block(reader, segment->index, block));
    const bool is_border = block < plan->border_blocks,
               scans = plan->tactic == WH_TACTIC_SCAN && !is_border;
    WH_TRY(wh_buffer_reserve(&finder->wanted_spans, reader->span_count));
    memset(finder->wanted_spans.bytes, !scans, reader->span_count);
    if (scans) WH_TRY(scan_bits(finder, reader, plan, stats));
    WH_TRY(wh_reader_decode(reader, finder->wanted_spans.bytes));
    uint64_t symbol_matches = 0;
    for (uint32_t span = 0; span < reader->span_count; span++) {
        if (finder->wanted_spans.bytes[span])
            WH_TRY(search_span(finder, reader, plan, span, is_border, &symbol_matches));
    }
    stats->symbol_matches += symbol_matches;
    if (!scans) stats->bit_matches += symbol_matches;
    return WH_OK;
}
