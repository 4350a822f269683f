#include "search/scan/anchors.h"
#include "read/units.h"
#include "search/plan/neighbours.h"

#include <stdlib.h>

enum {
    SCAN_STEP = 4096, /* bytes; bounds the room for matches */
    MANY_ANCHORS = 256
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

    WH_TRY(WH_RESERVE(finder->bit_matches, (size_t)8 * SCAN_STEP));
    for (size_t i = 0; i < plan->pattern_count; i++) {
        for (uint32_t at = 0, span = 0; at < code_bytes; at += SCAN_STEP) {
            const size_t count =
                scan(&plan->patterns[i], codes->map.codes + at, WH_MIN(code_bytes - at, SCAN_STEP),
                     finder->bit_matches.items);
            for (size_t match = 0; match < count; match++) {
                const uint32_t bit = 8 * at + finder->bit_matches.items[match];
                if (bit + plan->patterns[i].word.length > 8 * code_bytes) break;
                if (wh_has_contexts(plan->segment) &&
                    !wh_may_lead_to(&plan->leads[i], codes->map.codes, bit))
                    continue;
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

static wh_status add_spot(wh_anchor_finder *finder, const wh_reader *reader, const wh_spot *spot)
{
    wh_range text = {spot->start.point.byte, spot->end};
    /* A join has no text, so it takes a byte from a neighbour. */
    if (text.start == text.end) {
        text.start -= text.start > 0;
        text.end = text.start + 1;
    }
    return add_anchor(finder, reader->first_byte + text.start, reader->first_byte + text.end);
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

/* Appends the places of the symbols sought among `ranks`, from `first` to below `end`. */
static void list_sought(const wh_plan *plan, const uint32_t *ranks, uint32_t first, uint32_t end,
                        bool takes_all_clues, wh_numbers *places)
{
    const wh_sift_fn sift = wh_pick_sifter(plan->segment->archive->cpu);
    if (!sift || takes_all_clues || plan->pattern_count > WH_SIEVE_CAPACITY) {
        list_marked(ranks, first, end, plan->marks, takes_all_clues ? WH_MARK_CLUE : WH_MARK_ANCHOR,
                    places);
        return;
    }
    const uint32_t *const passed = places->items + places->count;
    const size_t count =
        sift(&plan->sieve, ranks + first, end - first, places->items + places->count);
    for (size_t i = 0; i < count; i++) {
        const uint32_t place = places->items[places->count] = first + passed[i];
        places->count += plan->marks[ranks[place]] & WH_MARK_ANCHOR;
    }
}

/* Rules most spans out, by a scan or a walk, and decodes the others. */
static wh_status find_in_spans(wh_anchor_finder *finder, wh_code_reader *codes, const wh_plan *plan,
                               wh_search_stats *stats)
{
    WH_TRY(wh_buffer_reserve(&finder->wanted_spans, codes->span_count));
    uint8_t *const wanted = memset(finder->wanted_spans.bytes, 0, codes->span_count);
    if (plan->walker) {
        const wh_spans spans = {codes->map.codes, codes->map.bits.items, codes->span_count,
                                1U << codes->span_log};
        wh_pick_walker(plan->segment->archive->cpu)(plan->walker, &spans, wanted);
    } else {
        WH_TRY(scan_bits(finder, codes, plan, stats));
    }
    WH_TRY(wh_codes_decode_spans(codes, 0, codes->span_count, wanted));
    for (uint32_t span = 0; span < codes->span_count; span++) {
        if (!wanted[span]) continue;
        const uint32_t first = span << codes->span_log,
                       end = WH_MIN((span + 1) << codes->span_log, codes->block->codes);
        stats->codes_walked += end - first;
        list_sought(plan, codes->ranks, first, end, false, &finder->places);
    }
    return WH_OK;
}

/* Decodes what it must of the reader's block, and lists the places of the symbols sought.
 *
 * A copy only repeats what its block has already, so the codes alone can rule the block out. Only a
 * passage can bring in a symbol whose code is not there. */
static wh_status find_symbols(wh_anchor_finder *finder, wh_reader *reader, const wh_plan *plan,
                              bool takes_all_clues, wh_search_stats *stats)
{
    const wh_block_entry *const block = reader->block;
    const bool codes_may_hide =
        (block->flags & WH_BLOCK_PASSAGES) && (plan->in_passage || takes_all_clues);
    const bool has_repeats = block->flags & WH_BLOCK_REPEATS;
    const bool scans = plan->tactic == WH_TACTIC_SCAN && !takes_all_clues && !codes_may_hide;
    const uint64_t walked = stats->codes_walked;
    WH_TRY(WH_RESERVE(finder->places, block->symbols));
    finder->places.count = 0;
    if (scans || (plan->walker && !takes_all_clues && !has_repeats)) {
        WH_TRY(find_in_spans(finder, &reader->codes, plan, stats));
    } else if (!codes_may_hide) {
        WH_TRY(wh_codes_decode_all(&reader->codes));
        list_sought(plan, reader->codes.ranks, 0, block->codes, takes_all_clues, &finder->places);
    }
    const bool expands = codes_may_hide || (has_repeats && finder->places.count > 0);
    *(scans ? &stats->blocks_scanned : &stats->blocks_walked) += 1;
    if (!scans || expands) stats->codes_walked = walked + block->codes;
    if (!expands) return WH_OK;
    WH_TRY(wh_reader_decode(reader, 0, reader->span_count));
    finder->places.count = 0;
    list_sought(plan, reader->ranks, 0, block->symbols, takes_all_clues, &finder->places);
    return WH_OK;
}

wh_status wh_find_anchors(wh_anchor_finder *finder, wh_reader *reader, const wh_plan *plan,
                          uint32_t block, wh_search_stats *stats)
{
    const wh_segment *const segment = plan->segment;
    const wh_block_entry *const entry = &segment->directory.blocks.items[block];
    stats->blocks_read++;
    const wh_stream_range whole = {segment->row->first_byte + entry->byte,
                                   segment->row->first_byte + entry[1].byte};
    if (plan->tactic == WH_TACTIC_TEXT || (entry->flags & WH_BLOCK_RAW))
        return add_anchor(finder, whole.start, whole.end);

    const bool takes_all_clues = block < plan->border_blocks ||
                                 (plan->neighbours.edges && plan->neighbours.is_unsure[block]);
    WH_TRY(wh_reader_enter_block(reader, segment->index, block));
    WH_TRY(find_symbols(finder, reader, plan, takes_all_clues, stats));
    stats->symbol_matches += finder->places.count;

    uint32_t *const places = finder->places.items;
    size_t count = 0;
    for (size_t i = 0; i < finder->places.count; i++) {
        bool is_anchor = true;
        if (!takes_all_clues && plan->neighbours.edges)
            WH_TRY(wh_has_neighbours(reader, &plan->neighbours, places[i], &is_anchor));
        if (!takes_all_clues && is_anchor)
            WH_TRY(has_companions(reader, plan, places[i], &is_anchor));
        places[count] = places[i];
        count += is_anchor;
    }
    if (count > WH_MAX(entry->symbols / plan->dense_share, MANY_ANCHORS))
        return add_anchor(finder, whole.start, whole.end);
    WH_TRY(wh_reader_locate(reader, places, count));
    for (size_t i = 0; i < count; i++) WH_TRY(add_spot(finder, reader, &reader->spots.items[i]));
    return WH_OK;
}
