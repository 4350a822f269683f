#include "format/readings.h"

#include <stdlib.h>

wh_status wh_read_token(wh_text *text, uint32_t flags, wh_buffer *scratch)
{
    if (!(flags & WH_TOKEN_ESCAPED)) return WH_OK;
    scratch->len = 0;
    WH_TRY(wh_buffer_reserve(scratch, text->len));
    *text = wh_token_as_read(*text, flags, scratch->bytes);
    return WH_OK;
}

wh_status wh_readings_add_piece(wh_readings *readings, wh_syntax syntax)
{
    readings->has_json |= wh_is_json(syntax);
    readings->has_markup |= syntax == WH_SYNTAX_MARKUP;
    return wh_buffer_append(&readings->syntaxes, &(uint8_t){(uint8_t)syntax}, 1);
}

wh_status wh_readings_add_block(wh_readings *readings, const uint8_t *state, size_t len)
{
    WH_TRY(wh_buffer_append(&readings->states, state, len));
    return WH_PUSH(readings->state_ends, (uint32_t)readings->states.len);
}

static wh_text saved_state(const wh_readings *readings, size_t block)
{
    const uint32_t start = block ? readings->state_ends.items[block - 1] : 0;
    return (wh_text){(const char *)readings->states.bytes + start,
                     readings->state_ends.items[block] - start};
}

bool wh_has_state(const wh_readings *readings, uint32_t block)
{
    return block < readings->state_ends.count && saved_state(readings, block).len > 0;
}

bool wh_state_of_block(const wh_readings *readings, uint32_t block, wh_syntax syntax,
                       wh_scan_state *state)
{
    const wh_text saved =
        block < readings->state_ends.count ? saved_state(readings, block) : (wh_text){NULL, 0};
    return wh_load_state(syntax, (const uint8_t *)saved.bytes, saved.len, state);
}

wh_status wh_readings_write(const wh_readings *readings, wh_buffer *out)
{
    WH_TRY(wh_buffer_append(out, readings->syntaxes.bytes, readings->syntaxes.len));
    for (size_t block = 0; block < readings->state_ends.count; block++) {
        const wh_text saved = saved_state(readings, block);
        WH_TRY(wh_buffer_put_varint(out, saved.len));
        WH_TRY(wh_buffer_append(out, saved.bytes, saved.len));
    }
    return WH_OK;
}

wh_status wh_readings_read(wh_cursor *in, uint32_t pieces, uint32_t blocks, wh_readings *readings)
{
    for (uint32_t i = 0; i < pieces && !in->failed; i++)
        WH_TRY(wh_readings_add_piece(readings, (wh_syntax)wh_take_varint32(in, WH_SYNTAXES - 1)));
    for (uint32_t i = 0; i < blocks && !in->failed; i++) {
        const uint32_t len = wh_take_varint32(in, WH_MAX_SAVED_STATE);
        const uint8_t *const state = wh_take_bytes(in, len);
        if (state) WH_TRY(wh_readings_add_block(readings, state, len));
    }
    return WH_OK;
}

void wh_readings_clear(wh_readings *readings)
{
    wh_buffer_free(&readings->syntaxes);
    wh_buffer_free(&readings->states);
    free(readings->state_ends.items);
    *readings = (wh_readings){0};
}
