#include "read/block_text.h"

#include "read/spell.h"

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
    WH_TRY(wh_buffer_reserve(&reader->is_spelled, reader->span_count));
    WH_TRY(wh_buffer_reserve(&reader->text, text_bytes + WH_SPELL_OVERRUN(1U << map->span_log)));
    memset(reader->is_spelled.bytes, is_raw, reader->span_count);
    reader->units.count = 0;
    reader->last_unit = (wh_text_unit){0};
    if (is_raw) memcpy(reader->text.bytes, map->codes, text_bytes);
    return WH_OK;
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

wh_status wh_spell_unit(wh_reader *reader, wh_text_unit unit)
{
    uint8_t *const text = reader->text.bytes + unit.start.point.byte;
    const size_t len = unit.end.point.byte - unit.start.point.byte;
    uint8_t after[WH_SPELL_OVERRUN(1)];
    memcpy(after, text + len, sizeof after);
    const wh_status status =
        wh_spell(&reader->access, reader->segment, reader->ranks + unit.start.symbol,
                 unit.end.symbol - unit.start.symbol, 0, text, len);
    memcpy(text + len, after, sizeof after);
    if (status != WH_OK) reader->block = NULL;
    return status;
}

wh_status wh_reader_spell(wh_reader *reader, uint32_t first, uint32_t end)
{
    uint8_t *const is_spelled = reader->is_spelled.bytes;
    WH_TRY(reader->reads_ahead && !is_spelled[first]
               ? wh_reader_decode(reader, 0, reader->span_count)
               : wh_reader_decode(reader, first, end));
    for (uint32_t span = first; span < end; span++) {
        if (!is_spelled[span]) WH_TRY(wh_spell_unit(reader, wh_span_unit(reader, span)));
        is_spelled[span] = true;
    }
    return WH_OK;
}
