#include "pack/repeats/side.h"

#include "base/region.h"

#include <stdlib.h>

/* An extent has a symbol's spacing flags, and then its lines and bytes unless it is too large. */
enum {
    SPACING = WH_TOKEN_SPACED_START | WH_TOKEN_SPACED_END,
    TOO_LARGE = 4,
    LINES_SHIFT = 3,
    MAX_LINES = 15,
    BYTES_SHIFT = 7,
    MAX_BYTES = UINT16_MAX >> BYTES_SHIFT,
    SHORT_STRETCH = 8 /* symbols that are moved at once, however few are wanted */
};

uint16_t *wh_list_extents(const wh_draft *draft)
{
    const uint32_t count = wh_first_repeat(draft);
    uint16_t *const extents = wh_region_new(count * sizeof *extents, WH_REGION_DENSE);
    for (uint32_t i = 0; extents && i < count; i++) {
        const wh_draft_symbol symbol = draft->symbols.items[i];
        const uint32_t size = symbol.lines > MAX_LINES || symbol.bytes > MAX_BYTES
                                  ? TOO_LARGE
                                  : symbol.lines << LINES_SHIFT | symbol.bytes << BYTES_SHIFT;
        extents[i] = (uint16_t)(size | (symbol.flags & SPACING));
    }
    return extents;
}

void wh_side_writer_clear(wh_side_writer *writer)
{
    free(writer->points.items);
    wh_buffer_free(&writer->bytes);
    free(writer->codes.items);
}

/* Spans of symbols grow as the codes get fewer, so that their table stays a small part. */
static uint32_t span_log_for(uint32_t symbols, uint32_t codes, uint32_t span_log)
{
    return WH_MIN(span_log + wh_bit_width(symbols / codes), WH_MAX_SPAN_LOG);
}

/* Moves `point` over a span. An implied space belongs to the span before it. */
static void cross_span(const wh_draft *draft, const uint16_t *extents, const uint32_t *symbols,
                       size_t count, wh_sync_point *point)
{
    uint16_t listed[(1U << WH_MAX_SPAN_LOG) + 1];
#pragma GCC unroll 4
    for (size_t i = 0; i <= count; i++) listed[i] = extents[symbols[i]];
    uint32_t byte = point->byte, line = point->line, all = 0;
    for (size_t i = 0; i < count; i++) {
        byte += (listed[i] >> BYTES_SHIFT) - wh_dropped_space(listed[i], listed[i + 1]);
        line += listed[i] >> LINES_SHIFT & MAX_LINES;
        all |= listed[i];
    }
    for (size_t i = 0; (all & TOO_LARGE) && i < count; i++) {
        if (!(listed[i] & TOO_LARGE)) continue;
        byte += draft->symbols.items[symbols[i]].bytes;
        line += draft->symbols.items[symbols[i]].lines;
    }
    *point = (wh_sync_point){byte, line};
}

static wh_status put_text_table(wh_side_writer *writer, const wh_draft *draft,
                                const uint16_t *extents, const wh_draft_block *block,
                                uint32_t span_log)
{
    writer->points.count = wh_span_count(block->symbol_count, span_log);
    WH_TRY(WH_RESERVE(writer->points, writer->points.count));
    wh_sync_point point = writer->points.items[0] = (wh_sync_point){0, 0};
    for (size_t span = 1; span < writer->points.count; span++) {
        cross_span(draft, extents, block->symbols + ((span - 1) << span_log), (size_t)1 << span_log,
                   &point);
        writer->points.items[span] = point;
    }
    return wh_block_write_text_table(&writer->points, span_log, &writer->bytes);
}

static wh_status put_extra_bits(wh_buffer *out, const wh_draft *draft, const wh_steps *steps)
{
    WH_TRY(wh_buffer_reserve(out, steps->count * (2 * WH_COPY_NUMBER_BITS / 8 + 1)));
    wh_bit_writer bits = wh_bit_writer_at(out->bytes + out->len);
    for (size_t i = 0; i < steps->count; i++) {
        const wh_step step = steps->items[i];
        const wh_repeat repeat = draft->repeats.items[step.repeat];
        const uint32_t further = repeat.kind == WH_COPY ? step.distance - repeat.from : 0;
        wh_put_bits(&bits,
                    (uint64_t)(step.length - repeat.length) << repeat.distance_bits | further,
                    (uint32_t)repeat.length_bits + repeat.distance_bits);
    }
    out->len += wh_bytes_written(&bits);
    return WH_OK;
}

static wh_status replace_symbols(wh_numbers *codes, wh_draft_block *block, const wh_steps *steps,
                                 uint32_t first_repeat)
{
    const uint32_t *const symbols = block->symbols, count = block->symbol_count;
    WH_TRY(WH_RESERVE(*codes, count));
    uint32_t *out = codes->items, at = 0, flags = block->flags;
    for (size_t i = 0; i < steps->count; i++) {
        const wh_step step = steps->items[i];
        if (step.start - at <= SHORT_STRETCH && at + SHORT_STRETCH <= count)
            memcpy(out, symbols + at, SHORT_STRETCH * sizeof *out);
        else
            memcpy(out, symbols + at, (step.start - at) * sizeof *out);
        out += step.start - at;
        *out++ = first_repeat + step.repeat;
        at = step.start + step.length;
        flags |= step.distance ? WH_BLOCK_COPIES : WH_BLOCK_PASSAGES;
    }
    memcpy(out, symbols + at, (count - at) * sizeof *out);
    block->flags = flags;
    block->expanded_count = count;
    block->symbol_count = (uint32_t)(out - codes->items) + count - at;
    memcpy(block->symbols, codes->items, block->symbol_count * sizeof *out);
    return WH_OK;
}

wh_status wh_apply_steps(wh_side_writer *writer, const wh_draft *draft, const uint16_t *extents,
                         const wh_steps *steps, uint32_t span_log, wh_draft_block *block)
{
    const bool has_text = block->text_bytes > 0;
    if (has_text && steps->count == 0) return WH_OK;
    if (!has_text) block->flags = WH_BLOCK_COPIES;

    uint32_t codes = block->symbol_count;
    for (size_t i = 0; i < steps->count; i++) codes -= steps->items[i].length - 1;
    writer->bytes.len = 0;
    if (has_text)
        WH_TRY(put_text_table(writer, draft, extents, block,
                              span_log_for(block->symbol_count, codes, span_log)));
    block->text_table_bytes = (uint32_t)writer->bytes.len;
    WH_TRY(put_extra_bits(&writer->bytes, draft, steps));
    block->side = malloc(writer->bytes.len + 1);
    if (!block->side) return wh_fail_nomem();
    memcpy(block->side, writer->bytes.bytes, writer->bytes.len);
    block->side_bytes = (uint32_t)writer->bytes.len;
    return replace_symbols(&writer->codes, block, steps, wh_first_repeat(draft));
}
