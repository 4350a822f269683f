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

/* Wants each span of codes in which the bits of an anchor's code start. */
static wh_status scan_bits(wh_anchor_finder *finder, const wh_code_reader *codes,
                           const wh_plan *plan, wh_search_stats *stats)
{
    const wh_scan_fn scan = wh_pick_scanner(plan->segment->archive->cpu);
    const uint32_t *const starts = codes->map.bits.items, code_bytes = wh_code_bytes(codes);
    WH_TRY(wh_buffer_reserve(&finder->wanted_spans, codes->span_count));
    memset(finder->wanted_spans.bytes, 0, codes->span_count);
    WH_TRY(WH_RESERVE(finder->bit_matches, (size_t)8 * SCAN_STEP));
    for (size_t i = 0; i < plan->pattern_count; i++) {
        for (uint32_t at = 0, span = 0; at < code_bytes; at += SCAN_STEP) {
            const size_t count =
                scan(&plan->patterns[i], codes->map.codes + at, WH_MIN(code_bytes - at, SCAN_STEP),
                     finder->bit_matches.items);
            for (size_t match = 0; match < count; match++) {
                const uint32_t bit = 8 * at + finder->bit_matches.items[match];
                if (bit + plan->patterns[i].word.length > 8 * code_bytes) break;
                while (starts[span + 1] <= bit) span++;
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
    const uint32_t distance = plan->companion_symbols, span_log = reader->span_log;
    *has = !plan->companions || (reader->block->flags & WH_BLOCK_SPARSE) || place < distance ||
           place + distance >= reader->block->symbols;
    if (*has) return WH_OK;
    WH_TRY(wh_reader_decode(reader, (place - distance) >> span_log,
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
    const uint32_t span_log = reader->span_log, span = place >> span_log;
    if (at->place <= span << span_log) {
        WH_TRY(wh_reader_spell(reader, span, span + 1));
        *at = (locator){span << span_log, reader->points[span].byte, 0};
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

/* Lists the places of the symbols sought among `ranks`. */
static void list_sought(const wh_plan *plan, const uint32_t *ranks, uint32_t count, bool is_border,
                        wh_numbers *places)
{
    const wh_sift_fn sift = wh_pick_sifter(plan->segment->archive->cpu);
    places->count = 0;
    if (!sift || is_border || plan->pattern_count > WH_SIEVE_CAPACITY) {
        list_marked(ranks, 0, count, plan->marks, is_border ? WH_MARK_CLUE : WH_MARK_ANCHOR,
                    places);
        return;
    }
    const size_t passed = sift(&plan->sieve, ranks, count, places->items);
    for (size_t i = 0; i < passed; i++) {
        const uint32_t place = places->items[places->count] = places->items[i];
        places->count += plan->marks[ranks[place]] & WH_MARK_ANCHOR;
    }
}

static wh_status scan_codes(wh_anchor_finder *finder, wh_code_reader *codes, const wh_plan *plan,
                            wh_search_stats *stats)
{
    stats->blocks_scanned++;
    WH_TRY(scan_bits(finder, codes, plan, stats));
    WH_TRY(wh_codes_decode_spans(codes, 0, codes->span_count, finder->wanted_spans.bytes));
    finder->places.count = 0;
    for (uint32_t span = 0; span < codes->span_count; span++) {
        if (!finder->wanted_spans.bytes[span]) continue;
        const uint32_t first = span << codes->span_log,
                       end = WH_MIN((span + 1) << codes->span_log, codes->block->codes);
        stats->codes_walked += end - first;
        list_marked(codes->ranks, first, end, plan->marks, WH_MARK_ANCHOR, &finder->places);
    }
    return WH_OK;
}

/* Decodes what it must of the reader's block, and lists the places of the symbols sought.
 *
 * A copy only repeats what its block has already, so the codes alone can rule the block out. Only a
 * passage can bring in a symbol whose code is not there. */
static wh_status find_symbols(wh_anchor_finder *finder, wh_reader *reader, const wh_plan *plan,
                              bool is_border, wh_search_stats *stats)
{
    const wh_block_entry *const block = reader->block;
    const bool codes_may_hide =
        (block->flags & WH_BLOCK_PASSAGES) && (plan->in_passage || is_border);
    WH_TRY(WH_RESERVE(finder->places, block->symbols));
    if (plan->tactic == WH_TACTIC_SCAN && !is_border && !codes_may_hide) {
        const uint64_t walked = stats->codes_walked;
        WH_TRY(scan_codes(finder, &reader->codes, plan, stats));
        if (!(block->flags & WH_BLOCK_REPEATS) || finder->places.count == 0) return WH_OK;
        stats->codes_walked = walked + block->codes;
    } else {
        stats->blocks_walked++;
        stats->codes_walked += block->codes;
        WH_TRY(wh_codes_decode_all(&reader->codes));
        if (!codes_may_hide)
            list_sought(plan, reader->codes.ranks, block->codes, is_border, &finder->places);
        if (!codes_may_hide && (!(block->flags & WH_BLOCK_REPEATS) || finder->places.count == 0))
            return WH_OK;
    }
    WH_TRY(wh_reader_decode(reader, 0, reader->span_count));
    list_sought(plan, reader->ranks, block->symbols, is_border, &finder->places);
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
