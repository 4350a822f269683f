#include "text/encoding/decoder.h"

#include "text/encoding/exceptions.h"
#include "text/encoding/mixture.h"
#include "text/encoding/utf8_census.h"
#include "text/unicode/utf8.h"

#include <stdlib.h>

enum {
    /* Each step sees just this much, so that the text does not depend on where the input is cut. */
    WINDOW_BYTES = 4096,
    HELD_BYTES = WINDOW_BYTES + WH_MAX_CODED_BYTES,
    SAMPLE_BYTES = 256
};

/* With neither a page nor a wide encoding, it copies. */
struct wh_text_decoder {
    wh_decoding how;
    wh_cost_model *model;
    wh_code_page *page;
    const wh_wide *wide;
    wh_exception_writer *writer;
    uint32_t rule;

    wh_buffer held;
    uint64_t held_offset; /* in the original */
    size_t at;            /* in `held` */
    size_t mark_left;     /* bytes of the byte-order mark still to drop */
    wh_findings findings;
};

static wh_status equip(wh_text_decoder *decoder)
{
    const wh_text_form *const form = &decoder->how.form;
    if (!wh_form_is_converted(form)) return WH_OK;
    decoder->wide = wh_wide_named(form->encoding);
    decoder->rule = wh_rule_for(decoder->wide);
    if (!decoder->wide) WH_TRY(wh_code_page_open(form->encoding, &decoder->page));
    const uint32_t usual_length = decoder->page ? wh_code_page_usual_length(decoder->page) : 1;
    return wh_exception_writer_new(decoder->rule, usual_length, &decoder->writer);
}

wh_status wh_text_decoder_new(const wh_decoding *how, wh_cost_model *model, wh_text_decoder **out)
{
    wh_text_decoder *const decoder = calloc(1, sizeof *decoder);
    if (!decoder) return wh_fail_nomem();
    decoder->how = *how;
    decoder->model = model;
    decoder->mark_left = how->form.has_byte_order_mark ? WH_UTF8_MARK_BYTES : 0;
    const wh_status status = equip(decoder);
    if (status == WH_OK)
        *out = decoder;
    else
        wh_text_decoder_free(decoder);
    return status;
}

void wh_text_decoder_free(wh_text_decoder *decoder)
{
    if (!decoder) return;
    wh_code_page_close(decoder->page);
    wh_exception_writer_free(decoder->writer);
    wh_buffer_free(&decoder->held);
    free(decoder);
}

static void count_bad(wh_text_decoder *decoder, uint64_t ahead, uint64_t count)
{
    if (decoder->findings.bad_bytes == 0)
        decoder->findings.first_bad = decoder->held_offset + decoder->at + ahead;
    decoder->findings.bad_bytes += count;
}

static inline wh_status take_coded(wh_text_decoder *decoder, wh_coded coded, wh_buffer *out)
{
    const uint8_t *const bytes = decoder->held.bytes + decoder->at;
    if (coded.character == WH_NO_CHARACTER) count_bad(decoder, coded.shift_len, coded.code_len);
    decoder->at += (size_t)coded.shift_len + coded.code_len;
    if (!decoder->how.skips_exceptions)
        return wh_exceptions_put(decoder->writer, coded, bytes, out);
    WH_TRY(wh_buffer_reserve(out, WH_MAX_CHAR_BYTES));
    if (coded.character >= 0) out->len += wh_encode_char(coded.character, out->bytes + out->len);
    return WH_OK;
}

static wh_status take_codes(wh_text_decoder *decoder, size_t len, wh_buffer *out)
{
    WH_TRY(wh_exceptions_switch(decoder->writer, WH_RULE_CODES, &decoder->rule));
    const wh_buffer held = decoder->held;
    const size_t stop = decoder->at + len;
    const bool has_state = wh_code_page_has_state(decoder->page);
    do {
        const size_t at = decoder->at;
        size_t taken = 0;
        if (!has_state && at < stop && wh_code_page_is_idle(decoder->page))
            WH_TRY(wh_exceptions_put_singles(decoder->writer, held.bytes + at, stop - at, &taken,
                                             out));
        decoder->at += taken;
        if (taken) continue;
        WH_TRY(take_coded(decoder, wh_code_page_next(decoder->page, held.bytes + at, held.len - at),
                          out));
    } while (decoder->at < stop);
    return WH_OK;
}

static wh_status take_wide(wh_text_decoder *decoder, size_t len, wh_buffer *out)
{
    if (len == 0) return WH_OK;
    WH_TRY(wh_exceptions_switch(decoder->writer, wh_rule_for(decoder->wide), &decoder->rule));
    const wh_wide wide = wh_wide_encodings[decoder->rule - WH_RULE_WIDE];
    const wh_buffer held = decoder->held;
    for (const size_t stop = decoder->at + len; decoder->at < stop;) {
        WH_TRY(wh_buffer_reserve(out, 2 * len + WH_MAX_CHAR_BYTES));
        uint8_t *const start = out->bytes + out->len, *end = start;
        size_t at = decoder->at, next = at;
        int32_t character = 0;
        for (; at < stop; at = next) {
            character = wh_wide_next(&wide, held.bytes, held.len, &next);
            if ((uint32_t)character >= WH_FIRST_BYTE_CHARACTER) break;
            end += wh_encode_char(character, end);
        }
        out->len += (size_t)(end - start);
        wh_exceptions_pass(decoder->writer, (size_t)(end - start));
        decoder->at = at;
        if (at < stop)
            WH_TRY(take_coded(decoder, (wh_coded){character, 0, (uint16_t)(next - at)}, out));
    }
    return WH_OK;
}

static wh_status take_utf8(wh_text_decoder *decoder, size_t len, wh_buffer *out)
{
    WH_TRY(wh_exceptions_switch(decoder->writer, WH_RULE_UTF8, &decoder->rule));
    if (decoder->rule != WH_RULE_UTF8)
        return decoder->page ? take_codes(decoder, len, out) : take_wide(decoder, len, out);
    const uint8_t *const bytes = decoder->held.bytes + decoder->at;
    const wh_utf8_census census = wh_utf8_census_of(bytes, len);
    if (census.strays) count_bad(decoder, census.first_stray, census.strays);
    decoder->findings.has_utf8 = true;
    decoder->at += len;
    wh_exceptions_pass(decoder->writer, len);
    return wh_buffer_append(out, bytes, len);
}

static wh_status step_wide(wh_text_decoder *decoder, const uint8_t *bytes, size_t len, bool is_end,
                           wh_buffer *out)
{
    const uint64_t offset = decoder->held_offset + decoder->at;
    if (offset < decoder->how.utf8_bytes) {
        const uint64_t left = decoder->how.utf8_bytes - offset;
        return take_utf8(decoder,
                         left <= len ? (size_t)left
                         : is_end    ? len
                                     : wh_whole_characters(bytes, len),
                         out);
    }
    /* Files of both byte orders were joined. */
    const wh_wide *const other = &wh_wide_encodings[(decoder->wide - wh_wide_encodings) ^ 1];
    if (offset > 0 && wh_wide_has(other, bytes, len, 0, WH_MARK_CHARACTER)) decoder->wide = other;

    const wh_wide_step step = wh_next_wide_step(decoder->model, decoder->wide, bytes, len, is_end);
    const size_t wide_end = decoder->at + step.wide_len;
    WH_TRY(take_wide(decoder, step.wide_len, out));
    if (decoder->at > wide_end) return WH_OK; /* a pair of surrogates went on past it */
    if (step.utf8_len) return take_utf8(decoder, step.utf8_len, out);
    if (step.odd_len == 0) return WH_OK;
    WH_TRY(wh_exceptions_switch(decoder->writer, wh_rule_for(decoder->wide), &decoder->rule));
    return take_coded(decoder, (wh_coded){WH_NO_CHARACTER, 0, (uint16_t)step.odd_len}, out);
}

static bool is_utf8_line(const wh_text_decoder *decoder, const uint8_t *line, size_t len)
{
    if (!decoder->how.finds_utf8 || !wh_code_page_is_idle(decoder->page)) return false;
    bool is_ascii = true;
    for (size_t at = wh_skip_ascii(line, len); at < len;) {
        const int32_t character = wh_decode_char(line, len, &at);
        if (character < 0) return false;
        is_ascii &= character < 0x80;
    }
    if (wh_code_page_has_state(decoder->page)) return !is_ascii; /* such pages have seven bits */
    if (is_ascii || decoder->rule == WH_RULE_UTF8) return decoder->rule == WH_RULE_UTF8;
    const size_t plain = wh_skip_ascii(line, len), from = plain - WH_MIN(plain, 8);
    len = wh_whole_characters(line + from, WH_MIN(len - from, SAMPLE_BYTES));
    return wh_utf8_cost(decoder->model, line + from, len) <
           wh_code_page_cost(decoder->model, decoder->page, WH_HAN_ANY, line + from, len);
}

static wh_status step_codes(wh_text_decoder *decoder, const uint8_t *bytes, size_t len, bool is_end,
                            wh_buffer *out)
{
    const uint8_t *const lf = memchr(bytes, '\n', len);
    len = lf ? (size_t)(lf + 1 - bytes) : is_end ? len : wh_whole_characters(bytes, len);
    return is_utf8_line(decoder, bytes, len) ? take_utf8(decoder, len, out)
                                             : take_codes(decoder, len, out);
}

static wh_status decode(wh_text_decoder *decoder, const uint8_t *bytes, size_t len, bool last,
                        wh_buffer *out)
{
    wh_buffer *const held = &decoder->held;
    WH_TRY(wh_buffer_append(held, bytes, len));
    while (held->len - decoder->at > (last ? 0 : HELD_BYTES)) {
        const size_t left = held->len - decoder->at, window = WH_MIN(left, WINDOW_BYTES);
        WH_TRY((decoder->wide ? step_wide : step_codes)(decoder, held->bytes + decoder->at, window,
                                                        window == left, out));
    }
    /* A converter may keep a character back until it knows that nothing follows. */
    for (bool has_more = last && decoder->page; has_more;) {
        const wh_coded coded = wh_code_page_next(decoder->page, held->bytes + held->len, 0);
        has_more = coded.character != WH_ONLY_SHIFT;
        if (has_more) WH_TRY(wh_exceptions_switch(decoder->writer, WH_RULE_CODES, &decoder->rule));
        WH_TRY(take_coded(decoder, coded, out));
    }
    wh_buffer_drop_front(held, decoder->at);
    decoder->held_offset += decoder->at;
    decoder->at = 0;
    return WH_OK;
}

wh_status wh_text_decoder_convert(wh_text_decoder *decoder, const uint8_t *bytes, size_t len,
                                  bool last, wh_buffer *out)
{
    const size_t start = out->len;
    WH_TRY(wh_buffer_reserve(out, len));
    WH_TRY(decoder->writer ? decode(decoder, bytes, len, last, out)
                           : wh_buffer_append(out, bytes, len));
    uint8_t *const text = out->bytes + start;
    const size_t mark = WH_MIN(decoder->mark_left, out->len - start);
    decoder->mark_left -= mark;
    out->len -= mark;
    if (mark) memmove(text, text + mark, out->len - start);
    if (decoder->how.form.cr_lines) wh_replace_bytes(text, out->len - start, '\r', '\n');
    return WH_OK;
}

wh_status wh_text_decoder_finish(wh_text_decoder *decoder, wh_text *exceptions,
                                 wh_findings *findings)
{
    *exceptions = (wh_text){0};
    *findings = decoder->findings;
    if (!decoder->writer || decoder->how.skips_exceptions) return WH_OK;
    findings->has_overflowed = wh_exceptions_overflowed(decoder->writer);
    return wh_exceptions_finish(decoder->writer, exceptions);
}

bool wh_text_decoder_has_state(const wh_text_decoder *decoder)
{
    return decoder->page && wh_code_page_has_state(decoder->page);
}
