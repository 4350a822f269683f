#include "read/units.h"

#include "base/sort.h"
#include "read/measures.h"
#include "read/spell.h"

#define CODED_TEXT "its coded text"

enum {
    SEVERAL_SPANS_BYTES = 2048,
    LONG_READ_BYTES = 32 << 10, /* worth decoding the whole block for */
    LINE_REACH = 16, /* symbols on each side of a spot, if its line does not end sooner */
    GROWTH = 12,     /* symbols */
    USUAL_LINE = 10,
    AHEAD = 4 /* spots or units whose tables are being fetched */
};

/* Moves an edge to another symbol within `bounds`, which are in one decoded span. */
static wh_status move_edge(wh_reader *reader, wh_edge *edge, uint32_t symbol,
                           const wh_text_unit *bounds)
{
    if (symbol == bounds->start.symbol || symbol == bounds->end.symbol) {
        *edge = symbol == bounds->start.symbol ? bounds->start : bounds->end;
        return WH_OK;
    }
    const uint32_t first = WH_MIN(symbol, edge->symbol), end = WH_MAX(symbol, edge->symbol);
    const bool ends_block = end == reader->block->symbols;
    if (end % (1U << reader->span_log) == 0 && !ends_block && !reader->is_expanded)
        wh_codes_decode_first(&reader->codes, end >> reader->span_log);
    wh_sync_point size, *const point = &edge->point;
    WH_TRY(wh_measure_symbols(&reader->access, reader->segment, reader->ranks + first, end - first,
                              ends_block, &size));
    *point = symbol == end ? (wh_sync_point){point->byte + size.byte, point->line + size.line}
                           : (wh_sync_point){point->byte - size.byte, point->line - size.line};
    edge->symbol = symbol;
    const wh_sync_point low = bounds->start.point, high = bounds->end.point;
    const bool fits = point->byte - low.byte <= high.byte - low.byte &&
                      point->line - low.line <= high.line - low.line;
    return fits ? WH_OK : wh_reader_fail(reader, CODED_TEXT);
}

/* ---- Spots ---- */

/* Makes `rest` the part of a symbol's span after the spot before, which started it. True if the
 * symbol is nearer to its start than to its end. */
static bool is_early_in_rest(const wh_reader *reader, uint32_t symbol, wh_text_unit *rest)
{
    if (symbol >= rest->end.symbol) *rest = wh_span_unit(reader, symbol >> reader->span_log);
    return symbol - rest->start.symbol <= rest->end.symbol - symbol;
}

static void fetch_measures(const wh_reader *reader, uint32_t symbol, wh_text_unit *rest)
{
    const _Atomic uint16_t *const measures = reader->segment->spellings->measures;
    const uint32_t *const ranks = reader->ranks;
    const bool is_early = is_early_in_rest(reader, symbol, rest);
    const uint32_t start = rest->start.symbol, end = rest->end.symbol;
    const size_t from = is_early ? start : symbol - WH_MIN(symbol - start, USUAL_LINE),
                 to = is_early ? WH_MIN(symbol + USUAL_LINE, end) : end;
#pragma GCC unroll 4
    for (size_t at = from; at < to; at++) __builtin_prefetch(&measures[ranks[at]]);
    rest->start.symbol = symbol;
}

static wh_status place_spots(wh_reader *reader, const uint32_t *symbols, size_t count)
{
    wh_text_unit rest = {0}, fetched_rest = {0};
    for (size_t i = 0, fetched = 0; i < count; i++) {
        while (fetched < WH_MIN(i + AHEAD, count))
            fetch_measures(reader, symbols[fetched++], &fetched_rest);
        wh_edge edge = is_early_in_rest(reader, symbols[i], &rest) ? rest.start : rest.end;
        WH_TRY(move_edge(reader, &edge, symbols[i], &rest));
        rest.start = reader->spots.items[i].start = edge;
    }
    return WH_OK;
}

static bool may_lack_feed(const wh_reader *reader, uint32_t symbol)
{
    return !(wh_known_measure(reader->segment->spellings, reader->ranks[symbol]) &
             WH_MEASURE_LINES);
}

static void fetch_entries(const wh_reader *reader, uint32_t first, uint32_t end)
{
    const _Atomic uint64_t *const entries = reader->segment->spellings->entries;
    for (uint32_t at = first; at < end; at++) __builtin_prefetch(&entries[reader->ranks[at]]);
}

/* Adds a unit for a spot's line, or widens the last one. It starts a symbol before the LF, since
 * what ends the line before tells whether a word runs on. */
static wh_status add_line(wh_reader *reader, wh_edge spot)
{
    wh_text_unit bounds = wh_span_unit(reader, spot.symbol >> reader->span_log);
    wh_text_unit *const next = reader->units.items + reader->units.count;
    const bool follows = reader->units.count > 0 && next[-1].start.symbol >= bounds.start.symbol;
    if (follows && spot.symbol + 1 < next[-1].end.symbol) return WH_OK;
    if (follows) bounds.start = next[-1].end;

    uint32_t first = WH_MAX(spot.symbol, bounds.start.symbol), end = spot.symbol + 1;
    const uint32_t floor = first - WH_MIN(first - bounds.start.symbol, LINE_REACH),
                   ceiling = WH_MIN(end + LINE_REACH, bounds.end.symbol);
    while (first > floor && may_lack_feed(reader, --first)) continue;
    first -= first > floor;
    while (end < ceiling && may_lack_feed(reader, end++)) continue;
    fetch_entries(reader, first, end);

    wh_text_unit unit = {spot, spot};
    WH_TRY(move_edge(reader, &unit.start, first, &bounds));
    WH_TRY(move_edge(reader, &unit.end, end, &bounds));
    if (unit.start.point.byte > unit.end.point.byte) return wh_reader_fail(reader, CODED_TEXT);
    if (follows && first == bounds.start.symbol)
        next[-1].end = unit.end;
    else
        reader->units.items[reader->units.count++] = unit;
    return WH_OK;
}

static void fetch_spellings(const wh_reader *reader, const wh_text_unit *unit)
{
    const wh_spellings *const spellings = reader->segment->spellings;
    __builtin_prefetch(reader->text.bytes + unit->start.point.byte, 1);
    __builtin_prefetch(reader->text.bytes + unit->end.point.byte - 1, 1);
    __builtin_prefetch(reader->text.bytes + unit->end.point.byte + WH_SPELL_OVERRUN(1), 1);
    for (uint32_t at = unit->start.symbol; at < unit->end.symbol; at++)
        __builtin_prefetch(spellings->text +
                           wh_entry_offset(wh_known_entry(spellings, reader->ranks[at])));
}

static wh_status locate(wh_reader *reader, const uint32_t *symbols, size_t count)
{
    WH_TRY(place_spots(reader, symbols, count));
    for (size_t i = 0; i < count; i++) WH_TRY(add_line(reader, reader->spots.items[i].start));
    const wh_text_unit *const units = reader->units.items;
    for (size_t i = 0, fetched = 0; i < reader->units.count; i++) {
        while (fetched < WH_MIN(i + AHEAD, reader->units.count))
            fetch_spellings(reader, &units[fetched++]);
        WH_TRY(wh_spell_unit(reader, units[i]));
    }
    const wh_spellings *const spellings = reader->segment->spellings;
    for (size_t i = 0; i < count; i++) {
        wh_spot *const spot = &reader->spots.items[i];
        const uint64_t entry = wh_known_entry(spellings, reader->ranks[symbols[i]]);
        spot->end = spot->start.point.byte + (uint32_t)wh_entry_text(spellings, entry).len;
        if (spot->end > reader->points[(symbols[i] >> reader->span_log) + 1].byte)
            return wh_reader_fail(reader, CODED_TEXT);
    }
    return WH_OK;
}

wh_status wh_reader_locate(wh_reader *reader, const uint32_t *symbols, size_t count)
{
    WH_TRY(WH_RESERVE(reader->spots, count));
    WH_TRY(WH_RESERVE(reader->units, count));
    reader->spots.count = count;
    reader->units.count = reader->next_unit = 0;
    reader->last_unit = (wh_text_unit){0};
    const wh_status status = locate(reader, symbols, count);
    if (status != WH_OK) reader->block = NULL; /* some of its units are not spelled */
    return status;
}

/* ---- Any byte ---- */

static uint32_t span_at(const wh_reader *reader, uint32_t place)
{
    const uint32_t last = reader->last_unit.start.symbol >> reader->span_log;
    if (place >= reader->points[last].byte && place < reader->points[last + 1].byte) return last;
    size_t span = 0;
    WH_PARTITION_POINT(span, reader->span_count - 1, reader->points[span + 1].byte <= place);
    return (uint32_t)span;
}

/* The first that ends after `place`. */
static size_t find_unit(const wh_reader *reader, uint32_t place)
{
    const wh_text_unit *const units = reader->units.items;
    size_t at = reader->next_unit;
    if (at < reader->units.count && place >= units[at].start.point.byte &&
        place < units[at].end.point.byte)
        return at;
    WH_PARTITION_POINT(at, reader->units.count, units[at].end.point.byte <= place);
    return at;
}

/* Spells from the nearer end of the gap in which `place` is, and gives that part. */
static wh_status spell_in_gap(wh_reader *reader, wh_text_unit gap, uint32_t place,
                              uint32_t wanted_end, wh_text_unit *part)
{
    wanted_end = WH_MIN(WH_MAX(wanted_end, place + 1), gap.end.point.byte);
    *part = gap;
    if (gap.end.point.byte - place < wanted_end - gap.start.point.byte) {
        for (part->start = gap.end; part->start.point.byte > place;) {
            const uint32_t step = WH_MIN(part->start.symbol - gap.start.symbol, GROWTH);
            WH_TRY(move_edge(reader, &part->start, part->start.symbol - step, &gap));
        }
    } else if (wanted_end < gap.end.point.byte) {
        for (part->end = gap.start; part->end.point.byte < wanted_end;)
            WH_TRY(move_edge(reader, &part->end, WH_MIN(part->end.symbol + GROWTH, gap.end.symbol),
                             &gap));
    }
    return wh_spell_unit(reader, *part);
}

/* Widens the unit at `index` or the one before, or else adds one between them. */
static wh_status add_unit(wh_reader *reader, uint32_t span, size_t index, uint32_t place,
                          uint32_t wanted_end)
{
    WH_TRY(wh_reader_decode(reader, span, span + 1));
    WH_TRY(WH_RESERVE(reader->units, reader->units.count + 1));
    wh_text_unit gap = wh_span_unit(reader, span), part, *unit = reader->units.items + index;
    const bool follows = index > 0 && unit[-1].start.symbol >= gap.start.symbol,
               precedes = index < reader->units.count && unit->start.symbol < gap.end.symbol;
    if (follows) gap.start = unit[-1].end;
    if (precedes) gap.end = unit->start;
    if (gap.start.symbol >= gap.end.symbol) return wh_reader_fail(reader, CODED_TEXT);
    WH_TRY(spell_in_gap(reader, gap, place, wanted_end, &part));
    if (follows && part.start.symbol == gap.start.symbol) {
        (--unit)->end = part.end;
    } else if (precedes && part.end.symbol == gap.end.symbol) {
        unit->start = part.start;
    } else {
        memmove(unit + 1, unit, (reader->units.count++ - index) * sizeof *unit);
        *unit = part;
    }
    reader->last_unit = part;
    return WH_OK;
}

wh_status wh_spell_unit_at(wh_reader *reader, uint32_t place, uint32_t wanted_end)
{
    wh_text_unit *const last = &reader->last_unit;
    if (place >= last->start.point.byte && place < last->end.point.byte) return WH_OK;
    const size_t index = find_unit(reader, place);
    if (index < reader->units.count && place >= reader->units.items[index].start.point.byte) {
        *last = reader->units.items[index];
        reader->next_unit = index + 1;
        return WH_OK;
    }
    const uint32_t span = span_at(reader, place);
    if (!reader->reads_ahead && !reader->is_spelled.bytes[span])
        return add_unit(reader, span, index, place, wanted_end);
    *last = wh_span_unit(reader, span);
    return wh_reader_spell(reader, span, span + 1);
}

/* ---- Copying out ---- */

/* Keeps what it spells. */
static wh_status copy_out(wh_reader *reader, uint32_t place, uint32_t end, wh_buffer *out)
{
    /* Spans are decoded several times faster side by side than one by one. */
    if (end - place > SEVERAL_SPANS_BYTES)
        WH_TRY(wh_reader_decode(reader, span_at(reader, place), span_at(reader, end - 1) + 1));
    for (uint32_t at = place; at < end; at = reader->last_unit.end.point.byte)
        WH_TRY(wh_spell_unit_at(reader, at, end));
    return wh_buffer_append(out, reader->text.bytes + place, end - place);
}

wh_status wh_append_block_text(wh_reader *reader, uint32_t place, uint32_t end, wh_buffer *out)
{
    if (!reader->reads_ahead && end - place < LONG_READ_BYTES)
        return copy_out(reader, place, end, out);
    const wh_sync_point *const points = reader->points;
    uint32_t span = span_at(reader, place) + 1;
    if (span == reader->span_count || points[span].byte >= end)
        return copy_out(reader, place, end, out);

    /* Whole spans are spelled straight into `out`, since they will not be wanted again. */
    WH_TRY(wh_reader_decode(reader, 0, reader->span_count));
    WH_TRY(wh_buffer_reserve(out, end - place + WH_SPELL_OVERRUN(1U << reader->span_log)));
    WH_TRY(copy_out(reader, place, points[span].byte, out));
    for (; points[span + 1].byte < end; span++) {
        const uint32_t first = span << reader->span_log, count = 1U << reader->span_log;
        const size_t len = points[span + 1].byte - points[span].byte;
        WH_TRY(wh_spell(&reader->access, reader->segment, reader->ranks + first, count,
                        reader->block->symbols - first - count, out->bytes + out->len, len));
        out->len += len;
    }
    return copy_out(reader, points[span].byte, end, out);
}
