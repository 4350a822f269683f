#include "pack/repeats/side.h"

#include <stdlib.h>

void wh_side_writer_clear(wh_side_writer *writer)
{
    free(writer->points.items);
    wh_buffer_free(&writer->bytes);
}

/* Spans of symbols grow as the codes get fewer, so that their table stays a small part. */
static uint32_t span_log_for(uint32_t symbols, uint32_t codes, uint32_t span_log)
{
    return WH_MIN(span_log + wh_bit_width(symbols / codes), WH_MAX_SPAN_LOG);
}

/* An implied space belongs to the span before it. */
static wh_status put_text_table(wh_side_writer *writer, const wh_draft *draft,
                                const wh_draft_block *block, uint32_t span_log)
{
    const wh_draft_symbol *const known = draft->symbols.items;
    const uint32_t *const symbols = block->symbols, count = block->symbol_count;
    writer->points.count = wh_span_count(count, span_log);
    WH_TRY(WH_RESERVE(writer->points, writer->points.count));
    uint32_t byte = 0, line = 0, flags = 0;
    for (uint32_t at = 0; at < count;) {
        writer->points.items[at >> span_log] =
            (wh_sync_point){byte - wh_dropped_space(flags, known[symbols[at]].flags), line};
        for (const uint32_t end = WH_MIN(at + (1U << span_log), count); at < end; at++) {
            const wh_draft_symbol *const symbol = &known[symbols[at]];
            byte += symbol->bytes - wh_dropped_space(flags, symbol->flags);
            line += symbol->lines;
            flags = symbol->flags;
        }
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

static void replace_symbols(wh_draft_block *block, const wh_steps *steps, uint32_t first_repeat)
{
    uint32_t *const symbols = block->symbols, kept = 0, at = 0;
    for (size_t i = 0; i < steps->count; i++) {
        const wh_step step = steps->items[i];
        while (at < step.start) symbols[kept++] = symbols[at++];
        symbols[kept++] = first_repeat + step.repeat;
        at += step.length;
        block->flags |= step.distance ? WH_BLOCK_COPIES : WH_BLOCK_PASSAGES;
    }
    while (at < block->symbol_count) symbols[kept++] = symbols[at++];
    block->expanded_count = block->symbol_count;
    block->symbol_count = kept;
}

wh_status wh_apply_steps(wh_side_writer *writer, const wh_draft *draft, const wh_steps *steps,
                         uint32_t span_log, wh_draft_block *block)
{
    const bool has_text = block->text_bytes > 0;
    if (has_text && steps->count == 0) return WH_OK;
    if (!has_text) block->flags = WH_BLOCK_COPIES;

    uint32_t codes = block->symbol_count;
    for (size_t i = 0; i < steps->count; i++) codes -= steps->items[i].length - 1;
    writer->bytes.len = 0;
    if (has_text)
        WH_TRY(put_text_table(writer, draft, block,
                              span_log_for(block->symbol_count, codes, span_log)));
    block->text_table_bytes = (uint32_t)writer->bytes.len;
    WH_TRY(put_extra_bits(&writer->bytes, draft, steps));
    block->side = malloc(writer->bytes.len + 1);
    if (!block->side) return wh_fail_nomem();
    memcpy(block->side, writer->bytes.bytes, writer->bytes.len);
    block->side_bytes = (uint32_t)writer->bytes.len;
    replace_symbols(block, steps, wh_first_repeat(draft));
    return WH_OK;
}
