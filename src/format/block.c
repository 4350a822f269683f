#include "format/block.h"

enum {
    LOOKAHEAD = 32,
    COLUMNS = 3,
    WIDTH_BITS = 5,
    LEAST_ORDER = 6,
    MAX_POINT_BYTES = 12,
    MAX_TABLE_HEAD_BYTES = 48
};

static uint32_t *column_of(wh_sync_point *point, size_t column)
{
    return column == 0 ? &point->bit : column == 1 ? &point->byte : &point->line;
}

/* An implied space belongs to the span before it. */
static size_t put_codes(const uint32_t *symbols, uint32_t count,
                        const wh_coded_symbol *restrict coded, uint32_t span_log,
                        wh_sync_point *points, uint8_t *restrict bytes)
{

    wh_bit_writer out = wh_bit_writer_at(bytes);
    uint32_t byte = 0, line = 0, flags = 0;
    for (uint32_t at = 0; at < count;) {
        *points++ = (wh_sync_point){(uint32_t)wh_bits_written(&out),
                                    byte - wh_dropped_space(flags, coded[symbols[at]].flags), line};
        for (const uint32_t end = WH_MIN(at + (1U << span_log), count); at < end; at++) {
            const wh_coded_symbol symbol = coded[symbols[at]];
            __builtin_prefetch(&coded[symbols[WH_MIN(at + LOOKAHEAD, count - 1)]]);
            wh_put_bits(&out, symbol.code, symbol.length);
            byte += symbol.bytes - wh_dropped_space(flags, symbol.flags);
            line += symbol.lines;
            flags = symbol.flags;
        }
    }
    return wh_bytes_written(&out);
}

/* Each column holds the sizes of all spans but the last, as fixed-width excesses over the least. */
static size_t put_points(wh_sync_point *points, uint32_t span_count, uint8_t *bytes)
{
    wh_bit_writer out = wh_bit_writer_at(bytes);
    for (size_t column = 0; span_count > 1 && column < COLUMNS; column++) {
        uint32_t least = UINT32_MAX, most = 0;
        for (uint32_t i = span_count - 1; i > 0; i--) {
            const uint32_t size = *column_of(&points[i], column) -=
                *column_of(&points[i - 1], column);
            least = WH_MIN(least, size);
            most = WH_MAX(most, size);
        }
        const uint32_t width = wh_bit_width(most - least);
        wh_put_golomb(&out, least, LEAST_ORDER);
        wh_put_bits(&out, width, WIDTH_BITS);
        for (uint32_t i = 1; i < span_count; i++)
            wh_put_bits(&out, *column_of(&points[i], column) - least, width);
    }
    return wh_bytes_written(&out);
}

wh_status wh_block_write(const uint32_t *symbols, uint32_t count, const wh_coded_symbol *coded,
                         uint32_t span_log, wh_sync_points *points, wh_buffer *out,
                         uint32_t *table_bytes)
{
    const uint32_t span_count = wh_span_count(count, span_log);
    const size_t table_room = MAX_TABLE_HEAD_BYTES + (size_t)span_count * MAX_POINT_BYTES;
    WH_TRY(WH_RESERVE(*points, span_count));
    WH_TRY(wh_buffer_reserve(out, table_room + (size_t)count * WH_MAX_CODE_BITS / 8));
    uint8_t *const table = out->bytes + out->len;
    const size_t code_bytes =
        put_codes(symbols, count, coded, span_log, points->items, table + table_room);
    *table_bytes = (uint32_t)put_points(points->items, span_count, table);
    memmove(table + *table_bytes, table + table_room, code_bytes);
    out->len += *table_bytes + code_bytes;
    return WH_OK;
}

wh_status wh_block_read_points(const uint8_t *stored, uint32_t stored_bytes, uint32_t span_count,
                               uint32_t text_bytes, uint32_t lines, wh_sync_points *points,
                               uint32_t *table_bytes)
{
    WH_TRY(WH_RESERVE(*points, (size_t)span_count + 1));
    points->count = (size_t)span_count + 1;
    wh_sync_point *const items = points->items;
    items[0] = (wh_sync_point){0, 0, 0};
    wh_bit_reader in = wh_bit_reader_over(stored, stored_bytes);
    uint64_t last[COLUMNS] = {0};
    for (size_t column = 0; span_count > 1 && column < COLUMNS; column++) {
        const uint32_t least = wh_take_golomb(&in, LEAST_ORDER);
        const uint32_t width = (uint32_t)wh_take_bits(&in, WIDTH_BITS);
        for (uint32_t i = 1; i < span_count; i++) {
            last[column] += least + wh_take_bits(&in, width);
            *column_of(&items[i], column) = (uint32_t)last[column];
        }
    }
    if (wh_bits_overran(&in)) return WH_ERR_CORRUPT;
    *table_bytes = (uint32_t)((in.at + 7) / 8);
    const wh_sync_point end = {(stored_bytes - *table_bytes) * 8, text_bytes, lines};
    items[span_count] = end;
    return last[0] < end.bit && last[1] <= end.byte && last[2] <= end.line ? WH_OK : WH_ERR_CORRUPT;
}
