#include "format/block.h"

#include <stdlib.h>

enum {
    LOOKAHEAD = 32,
    WIDTH_BITS = 5,
    SPAN_LOG_BITS = 4,
    LEAST_ORDER = 6,
    MAX_POINT_BYTES = 12,
    MAX_TABLE_HEAD_BYTES = 48,
    POINT_STRIDE = sizeof(wh_sync_point) / sizeof(uint32_t)
};

_Static_assert((uint64_t)(WH_MAX_BLOCK_SYMBOLS) * (WH_MAX_TWO_STEP_BITS + 26) / 8 <
                   WH_MAX_BLOCK_STORED,
               "two-step codes must leave room for a sync point of 52 bits at every other one");
_Static_assert(WH_MAX_SPAN_LOG < 1U << SPAN_LOG_BITS, "a side must be able to name its span_log");

void wh_block_map_clear(wh_block_map *map)
{
    free(map->bits.items);
    free(map->points.items);
    *map = (wh_block_map){0};
}

/* A column has the sizes of all spans but the last, as fixed-width excesses over the least. */
static void put_column(wh_bit_writer *out, const uint32_t *starts, size_t stride, size_t spans)
{
    if (spans < 2) return;
    uint32_t least = UINT32_MAX, most = 0;
    for (size_t at = stride; at < spans * stride; at += stride) {
        least = WH_MIN(least, starts[at] - starts[at - stride]);
        most = WH_MAX(most, starts[at] - starts[at - stride]);
    }
    const uint32_t width = wh_bit_width(most - least);
    wh_put_golomb(out, least, LEAST_ORDER);
    wh_put_bits(out, width, WIDTH_BITS);
    for (size_t at = stride; at < spans * stride; at += stride)
        wh_put_bits(out, starts[at] - starts[at - stride] - least, width);
}

static void put_points(wh_bit_writer *out, const wh_sync_point *points, size_t spans)
{
    const uint32_t *const fields = (const uint32_t *)points;
    put_column(out, fields, POINT_STRIDE, spans);
    put_column(out, fields + 1, POINT_STRIDE, spans);
}

/* An implied space belongs to the span before it. */
static WH_ALWAYS_INLINE size_t put_codes(const uint32_t *symbols, uint32_t count,
                                         const wh_coded_symbol *restrict coded,
                                         const wh_group_codes *groups, uint32_t span_log,
                                         const wh_block_map *map, uint8_t *restrict bytes)
{
    wh_bit_writer out = wh_bit_writer_at(bytes);
    uint32_t byte = 0, line = 0, flags = 0;
    for (uint32_t at = 0; at < count;) {
        map->bits.items[at >> span_log] = (uint32_t)wh_bits_written(&out);
        map->points.items[at >> span_log] =
            (wh_sync_point){byte - wh_dropped_space(flags, coded[symbols[at]].flags), line};
        uint32_t context = 0;
        for (const uint32_t end = WH_MIN(at + (1U << span_log), count); at < end; at++) {
            const wh_coded_symbol symbol = coded[symbols[at]];
            __builtin_prefetch(&coded[symbols[WH_MIN(at + LOOKAHEAD, count - 1)]]);
            if (groups) wh_put_codeword(&out, groups[context].of[symbol.group]);
            context = symbol.context;
            wh_put_bits(&out, symbol.code, symbol.length);
            byte += symbol.bytes - wh_dropped_space(flags, symbol.flags);
            line += symbol.lines;
            flags = symbol.flags;
        }
    }
    return wh_bytes_written(&out);
}

static size_t table_room(size_t spans)
{
    return MAX_TABLE_HEAD_BYTES + spans * MAX_POINT_BYTES;
}

size_t wh_block_room(uint32_t count, wh_block_coding coding)
{
    const size_t longest = coding.groups ? WH_MAX_TWO_STEP_BITS : WH_MAX_CODE_BITS;
    return table_room(wh_span_count(count, coding.span_log)) + (count * longest + 7) / 8;
}

wh_status wh_block_write(const uint32_t *symbols, uint32_t count, wh_block_coding coding,
                         bool has_repeats, wh_block_map *scratch, wh_buffer *out,
                         uint32_t *table_bytes)
{
    const uint32_t span_log = coding.span_log, spans = wh_span_count(count, span_log);
    WH_TRY(WH_RESERVE(scratch->bits, spans));
    WH_TRY(WH_RESERVE(scratch->points, spans));
    WH_TRY(wh_buffer_reserve(out, wh_block_room(count, coding)));

    /* The table needs the codes' sizes, so the codes are written further on and then moved up. */
    uint8_t *const table = out->bytes + out->len, *const codes = table + table_room(spans);
    const size_t code_bytes =
        coding.groups
            ? put_codes(symbols, count, coding.symbols, coding.groups, span_log, scratch, codes)
            : put_codes(symbols, count, coding.symbols, NULL, span_log, scratch, codes);
    wh_bit_writer bits = wh_bit_writer_at(table);
    put_column(&bits, scratch->bits.items, 1, spans);
    if (!has_repeats) put_points(&bits, scratch->points.items, spans);
    *table_bytes = (uint32_t)wh_bytes_written(&bits);
    memmove(table + *table_bytes, codes, code_bytes);
    out->len += *table_bytes + code_bytes;
    return WH_OK;
}

wh_status wh_block_write_text_table(const wh_sync_points *points, uint32_t span_log, wh_buffer *out)
{
    WH_TRY(wh_buffer_reserve(out, table_room(points->count)));
    wh_bit_writer bits = wh_bit_writer_at(out->bytes + out->len);
    wh_put_bits(&bits, span_log, SPAN_LOG_BITS);
    put_points(&bits, points->items, points->count);
    out->len += wh_bytes_written(&bits);
    return WH_OK;
}

/* Gives the start of the last span, which may be too large to have been stored. */
static uint64_t take_column(wh_bit_reader *in, uint32_t *starts, size_t stride, size_t spans)
{
    uint64_t start = starts[0] = 0;
    if (spans < 2) return 0;
    const uint32_t least = wh_take_golomb(in, LEAST_ORDER);
    const uint32_t width = (uint32_t)wh_take_bits(in, WIDTH_BITS);
    for (size_t at = stride; at < spans * stride; at += stride) {
        start += least + wh_take_bits(in, width);
        starts[at] = (uint32_t)start;
    }
    return start;
}

static wh_status take_points(wh_bit_reader *in, const wh_block_entry *block, wh_block_map *map)
{
    const size_t spans = WH_MAX(wh_span_count(block->symbols, map->span_log), 1);
    WH_TRY(WH_RESERVE(map->points, spans + 1));
    map->points.count = spans + 1;
    const wh_sync_point end = {(uint32_t)(block[1].byte - block->byte),
                               (uint32_t)(block[1].line - block->line)};
    map->points.items[spans] = end;
    uint32_t *const fields = (uint32_t *)map->points.items;
    const bool fits = take_column(in, fields, POINT_STRIDE, spans) <= end.byte &&
                      take_column(in, fields + 1, POINT_STRIDE, spans) <= end.line;
    return fits && !wh_bits_overran(in) ? WH_OK : WH_ERR_CORRUPT;
}

static wh_status take_side(const uint8_t *stored, const wh_block_entry *block, wh_block_map *map)
{
    wh_bit_reader *const in = &map->extra_bits;
    *in = wh_bit_reader_over(stored, block->side_bytes);
    if (block[1].byte == block->byte) return WH_OK; /* the anthology has no place in the text */
    map->span_log = (uint32_t)wh_take_bits(in, SPAN_LOG_BITS);
    if (map->span_log == 0 || map->span_log > WH_MAX_SPAN_LOG) return WH_ERR_CORRUPT;
    WH_TRY(take_points(in, block, map));
    in->at = (in->at + 7) / 8 * 8;
    return WH_OK;
}

wh_status wh_block_read_map(const uint8_t *stored, const wh_block_entry *block, uint32_t span_log,
                            wh_block_map *map)
{
    const size_t len = (size_t)(block[1].stored - block->stored) - block->side_bytes;
    const size_t spans = WH_MAX(wh_span_count(block->codes, span_log), 1);
    WH_TRY(WH_RESERVE(map->bits, spans + 1));
    map->bits.count = spans + 1;
    map->span_log = span_log;

    wh_bit_reader in = wh_bit_reader_over(stored + block->side_bytes, len);
    const uint64_t last_start = take_column(&in, map->bits.items, 1, spans);
    WH_TRY(block->flags & WH_BLOCK_REPEATS ? take_side(stored, block, map)
                                           : take_points(&in, block, map));
    if (wh_bits_overran(&in)) return WH_ERR_CORRUPT;
    const size_t table_bytes = (in.at + 7) / 8;
    map->codes = in.bytes + table_bytes;
    map->bits.items[spans] = (uint32_t)(len - table_bytes) * 8;
    return last_start < map->bits.items[spans] ? WH_OK : WH_ERR_CORRUPT;
}
