/* The text of the reader's block. A search wants a line here and there, so a span is cut further
 * into *cells* of a few symbols. Their places come from adding up the symbols' measures, which
 * costs a fraction of spelling them. */
#include "read/block_text.h"

#include "base/lines.h"
#include "base/sort.h"
#include "read/spell.h"

#define CELL_LOG 4U
#define SEVERAL_SPANS_BYTES 2048U
#define LONG_READ_BYTES (32U << 10) /* worth decoding the whole block for */
#define NEIGHBOURS 14U /* symbols on each side of a hit that its line is likely to need */
#define SPAN_IS_SPELLED UINT16_MAX /* in place of a count of its placed cells */
_Static_assert(1U << CELL_LOG <= WH_SUMMED_MEASURES, "a cell is measured in one sum");

static uint32_t cell_log(const wh_reader *reader)
{
    return WH_MIN(reader->span_log, CELL_LOG);
}

wh_status wh_take_block(wh_reader *reader, const wh_block_entry *block)
{
    WH_TRY(
        wh_codes_open(&reader->codes, &reader->access, reader->segment, WH_SECTION_BLOCKS, block));
    const wh_block_map *const map = &reader->codes.map;
    reader->span_log = map->span_log;
    reader->span_count = (uint32_t)map->points.count - 1;
    reader->points = map->points.items;
    reader->is_expanded = false;
    if (block->flags & WH_BLOCK_REPEATS) WH_TRY(WH_RESERVE(reader->expanded, block->symbols));
    reader->ranks = block->flags & WH_BLOCK_REPEATS ? reader->expanded.items : reader->codes.ranks;

    const bool is_raw = block->flags & WH_BLOCK_RAW;
    const size_t text_bytes = reader->points[reader->span_count].byte;
    const size_t cells = (size_t)reader->span_count << (reader->span_log - cell_log(reader));
    WH_TRY(WH_RESERVE(reader->placed_cells, reader->span_count));
    WH_TRY(WH_RESERVE(reader->cell_points, cells + 1));
    WH_TRY(wh_buffer_reserve(&reader->is_spelled, cells));
    WH_TRY(wh_buffer_reserve(&reader->text, text_bytes + WH_SPELL_OVERRUN(1U << map->span_log)));
    memset(reader->placed_cells.items, is_raw ? 0xff : 0, reader->span_count * sizeof(uint16_t));
    reader->last_unit = (wh_text_unit){0};
    if (is_raw) memcpy(reader->text.bytes, map->codes, text_bytes);
    return WH_OK;
}

static uint32_t span_symbols(const wh_reader *reader, uint32_t span)
{
    return WH_MIN(reader->block->symbols - (span << reader->span_log), 1U << reader->span_log);
}

wh_status wh_reader_decode(wh_reader *reader, uint32_t first, uint32_t end)
{
    if (!(reader->block->flags & WH_BLOCK_REPEATS))
        return wh_codes_decode_spans(&reader->codes, first, end, NULL);
    if (reader->is_expanded) return WH_OK;
    WH_TRY(wh_expand_block(&reader->expander, &reader->access, &reader->codes,
                           reader->expanded.items));
    reader->is_expanded = true;
    return WH_OK;
}

static wh_status keep_failure(wh_reader *reader, wh_status status)
{
    if (status != WH_OK) reader->block = NULL;
    return status;
}

/* Into the reader's text, leaving what follows there as it is. */
static wh_status spell_in_place(wh_reader *reader, uint32_t first, uint32_t count,
                                const wh_sync_point *point)
{
    uint8_t *const text = reader->text.bytes + point->byte;
    const size_t len = point[1].byte - point->byte;
    uint8_t after[WH_SPELL_OVERRUN(1)];
    memcpy(after, text + len, sizeof after);
    WH_TRY(keep_failure(reader, wh_spell(&reader->access, reader->segment, reader->ranks + first,
                                         count, 0, text, len)));
    memcpy(text + len, after, sizeof after);
    return WH_OK;
}

wh_status wh_reader_spell(wh_reader *reader, uint32_t first, uint32_t end)
{
    uint16_t *const placed = reader->placed_cells.items;
    WH_TRY(reader->reads_ahead && placed[first] != SPAN_IS_SPELLED
               ? wh_reader_decode(reader, 0, reader->span_count)
               : wh_reader_decode(reader, first, end));
    for (uint32_t span = first; span < end; span++) {
        if (placed[span] == SPAN_IS_SPELLED) continue;
        WH_TRY(spell_in_place(reader, span << reader->span_log, span_symbols(reader, span),
                              &reader->points[span]));
        placed[span] = SPAN_IS_SPELLED;
    }
    return WH_OK;
}

/* ---- Cells ---- */

static uint32_t first_cell(const wh_reader *reader, uint32_t span)
{
    return span << (reader->span_log - cell_log(reader));
}

static uint32_t cells_in_span(const wh_reader *reader, uint32_t span)
{
    return wh_span_count(span_symbols(reader, span), cell_log(reader));
}

/* A cell is *placed* once both its ends are known. A span's cells are placed from its start. */
static wh_status place_next_cell(wh_reader *reader, uint32_t span)
{
    const uint32_t placed = reader->placed_cells.items[span],
                   cell = first_cell(reader, span) + placed;
    wh_sync_point *const point = &reader->cell_points.items[cell];
    const wh_sync_point end = reader->points[span + 1];
    if (placed == 0) {
        WH_TRY(wh_reader_decode(reader, span, span + 1));
        memset(reader->is_spelled.bytes + cell, 0, cells_in_span(reader, span));
        *point = reader->points[span];
    }
    wh_sync_point next = end;
    if (placed + 1 < cells_in_span(reader, span)) {
        next = *point;
        WH_TRY(wh_pass_symbols(&reader->access, reader->segment,
                               reader->ranks + (cell << cell_log(reader)), 1U << cell_log(reader),
                               &next));
    }
    if (next.byte > end.byte || next.line > end.line)
        return keep_failure(reader, wh_fail_damaged(reader->access.archive->db, "its coded text"));
    point[1] = next;
    reader->placed_cells.items[span]++;
    return WH_OK;
}

static uint32_t span_at(const wh_reader *reader, uint32_t place)
{
    const uint32_t last = reader->last_unit.span;
    if (place >= reader->points[last].byte && place < reader->points[last + 1].byte) return last;
    size_t span = 0;
    WH_PARTITION_POINT(span, reader->span_count - 1, reader->points[span + 1].byte <= place);
    return (uint32_t)span;
}

static wh_status spell_cell_at(wh_reader *reader, uint32_t span, uint32_t place,
                               const wh_sync_point **out)
{
    const wh_sync_point *const points = reader->cell_points.items;
    const uint16_t *const placed = &reader->placed_cells.items[span];
    const uint32_t first = first_cell(reader, span);
    while (*placed == 0 || points[first + *placed].byte <= place)
        WH_TRY(place_next_cell(reader, span));
    uint32_t cell = first + *placed - 1;
    while (points[cell].byte > place) cell--;
    *out = &points[cell];
    if (reader->is_spelled.bytes[cell]) return WH_OK;
    const uint32_t symbol = cell << cell_log(reader);
    WH_TRY(spell_in_place(reader, symbol,
                          WH_MIN(reader->block->symbols - symbol, 1U << cell_log(reader)), *out));
    reader->is_spelled.bytes[cell] = true;
    return WH_OK;
}

wh_status wh_spell_unit_at(wh_reader *reader, uint32_t place, uint32_t wanted_end)
{
    wh_text_unit *const unit = &reader->last_unit;
    if (place >= unit->start.byte && place < unit->end) return WH_OK;
    const uint32_t span = span_at(reader, place);
    const wh_sync_point *point = &reader->points[span];
    const bool takes_span = reader->reads_ahead ||
                            reader->placed_cells.items[span] == SPAN_IS_SPELLED ||
                            (place == point->byte && wanted_end >= point[1].byte);
    WH_TRY(takes_span ? wh_reader_spell(reader, span, span + 1)
                      : spell_cell_at(reader, span, place, &point));
    *unit = (wh_text_unit){*point, point[1].byte, span};
    return WH_OK;
}

/* Within its span, which is decoded. */
static wh_range neighbours_of(const wh_reader *reader, uint32_t symbol)
{
    const uint32_t span = symbol >> reader->span_log, first = span << reader->span_log;
    return (wh_range){symbol - WH_MIN(symbol - first, NEIGHBOURS),
                      WH_MIN(symbol + NEIGHBOURS, first + span_symbols(reader, span))};
}

void wh_reader_expect(const wh_reader *reader, uint32_t from, uint32_t symbol)
{
    const wh_spellings *const spellings = reader->segment->spellings;
    const wh_range near = neighbours_of(reader, symbol);
    const uint32_t first = WH_MAX(from, symbol >> reader->span_log << reader->span_log);
    for (size_t at = first; at < near.end; at++)
        __builtin_prefetch(&spellings->measures[reader->ranks[at]]);
    for (size_t at = WH_MAX(first, near.start); at < near.end; at++)
        __builtin_prefetch(&spellings->entries[reader->ranks[at]]);
}

/* Their entries were expected, and have come by now. */
static void fetch_neighbours(const wh_reader *reader, uint32_t symbol)
{
    const wh_spellings *const spellings = reader->segment->spellings;
    const wh_range near = neighbours_of(reader, symbol);
    for (size_t at = near.start; at < near.end; at++)
        __builtin_prefetch(spellings->text +
                           wh_entry_offset(wh_known_entry(spellings, reader->ranks[at])));
}

wh_status wh_reader_locate(wh_reader *reader, uint32_t symbol, wh_range *text)
{
    const uint32_t span = symbol >> reader->span_log, cell = symbol >> cell_log(reader);
    const uint32_t first = cell << cell_log(reader);
    uint16_t *const placed = &reader->placed_cells.items[span];
    if (*placed == SPAN_IS_SPELLED) *placed = 0;
    while (first_cell(reader, span) + *placed <= cell) WH_TRY(place_next_cell(reader, span));
    wh_sync_point point = reader->cell_points.items[cell];
    uint64_t entry = 0;
    WH_TRY(wh_pass_symbols(&reader->access, reader->segment, reader->ranks + first, symbol - first,
                           &point));
    WH_TRY(wh_resolve(&reader->access, reader->segment, reader->ranks[symbol], &entry));
    *text =
        (wh_range){point.byte, point.byte + wh_entry_text(reader->segment->spellings, entry).len};
    reader->last_unit = (wh_text_unit){.span = span};
    fetch_neighbours(reader, symbol);
    if (text->end <= reader->points[span + 1].byte) return WH_OK;
    return keep_failure(reader, wh_fail_damaged(reader->access.archive->db, "its coded text"));
}

/* ---- Copying out ---- */

/* Keeps what it spells. */
static wh_status copy_out(wh_reader *reader, uint32_t place, uint32_t end, wh_buffer *out)
{
    /* Spans are decoded several times faster side by side than one by one. */
    if (end - place > SEVERAL_SPANS_BYTES)
        WH_TRY(wh_reader_decode(reader, span_at(reader, place), span_at(reader, end - 1) + 1));
    for (uint32_t at = place; at < end; at = reader->last_unit.end)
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
    WH_TRY(wh_buffer_reserve(out, end - place + WH_SPELL_OVERRUN(span_symbols(reader, 0))));
    WH_TRY(copy_out(reader, place, points[span].byte, out));
    for (; points[span + 1].byte < end; span++) {
        const uint32_t first = span << reader->span_log, count = span_symbols(reader, span);
        const size_t len = points[span + 1].byte - points[span].byte;
        WH_TRY(keep_failure(
            reader, wh_spell(&reader->access, reader->segment, reader->ranks + first, count,
                             reader->block->symbols - first - count, out->bytes + out->len, len)));
        out->len += len;
    }
    return copy_out(reader, points[span].byte, end, out);
}
