#include "text/encoding/restorer.h"

#include "text/encoding/exceptions.h"
#include "text/encoding/utf8_census.h"
#include "text/unicode/utf8.h"

#include <stdlib.h>
#include <strings.h>
#include <unicode/ucnv.h>

enum {
    PIVOT_UNITS = 2048,
    SLICE_BYTES = 64 << 10 /* converted at a time, which keeps lengths within ICU's 32 bits */
};

/* Each had a four-byte code, and took over the two-byte code of a private-use
 * character. Both editions write that character as before. */
static const struct moved_character {
    uint16_t character, code_since_2022;
    uint32_t code_before;
} moved_characters[] = {
    {0x9fb4, 0xfe59, 0x82359037}, {0x9fb5, 0xfe61, 0x82359038}, {0x9fb6, 0xfe66, 0x82359039},
    {0x9fb7, 0xfe67, 0x82359130}, {0x9fb8, 0xfe6d, 0x82359131}, {0x9fb9, 0xfe7e, 0x82359132},
    {0x9fba, 0xfe90, 0x82359133}, {0x9fbb, 0xfea0, 0x82359134}, {0xfe10, 0xa6d9, 0x84318236},
    {0xfe11, 0xa6db, 0x84318237}, {0xfe12, 0xa6da, 0x84318238}, {0xfe13, 0xa6dc, 0x84318239},
    {0xfe14, 0xa6dd, 0x84318330}, {0xfe15, 0xa6de, 0x84318331}, {0xfe16, 0xa6df, 0x84318332},
    {0xfe17, 0xa6ec, 0x84318333}, {0xfe18, 0xa6ed, 0x84318334}, {0xfe19, 0xa6f3, 0x84318335}};

/* With neither a reader nor converters, it copies. */
struct wh_restorer {
    wh_text_form form;
    wh_buffer held;
    wh_exception_reader *reader;

    UConverter *from, *to;
    bool has_editions;
    wh_edition edition;
    UChar *pivot_start, *pivot_end;
    UChar pivot[PIVOT_UNITS];
};

bool wh_needs_converter(const wh_text_form *form, wh_text exceptions)
{
    return wh_form_is_converted(form) && exceptions.len == 0 && !wh_wide_named(form->encoding);
}

bool wh_has_editions(const wh_text_form *form, wh_text exceptions)
{
    return wh_needs_converter(form, exceptions) &&
           strncasecmp(form->encoding, "GB18030", strlen("GB18030")) == 0;
}

/* Leaves `*at` at the first, or at `len`. All have three bytes. */
static const struct moved_character *find_moved(const uint8_t *text, size_t len, size_t *at)
{
    for (; *at < len; ++*at) {
        if (text[*at] != 0xe9 && text[*at] != 0xef) continue;
        const int32_t character = wh_decode_char(text, len, &(size_t){*at});
        if (character < moved_characters[0].character) continue;
        for (size_t i = 0; i < WH_COUNT(moved_characters); i++)
            if (moved_characters[i].character == character) return &moved_characters[i];
    }
    return NULL;
}

bool wh_depends_on_edition(const uint8_t *text, size_t len)
{
    return find_moved(text, len, &(size_t){0}) != NULL;
}

static wh_status equip(wh_restorer *restorer, wh_text exceptions)
{
    const wh_text_form *const form = &restorer->form;
    if (!wh_form_is_converted(form)) return WH_OK;
    if (!wh_needs_converter(form, exceptions))
        return wh_exception_reader_new(wh_rule_for(wh_wide_named(form->encoding)), exceptions,
                                       &restorer->reader);
    restorer->has_editions = wh_has_editions(form, exceptions);
    restorer->pivot_start = restorer->pivot_end = restorer->pivot;
    wh_status status = wh_open_converter(form->encoding, &restorer->to);
    if (status == WH_OK) status = wh_open_converter(WH_ENCODING_UTF8, &restorer->from);
    if (status != WH_ERR_UNAVAILABLE) return status;
    return wh_fail(status, "the installed ICU has no encoding '%.*s'; %s gives the text",
                   WH_ENCODING_NAME_BYTES, form->encoding,
                   wh_wording("reading it as UTF-8", "cat --utf8"));
}

wh_status wh_restorer_new(const wh_text_form *form, wh_text exceptions, wh_edition edition,
                          wh_restorer **out)
{
    wh_restorer *const restorer = calloc(1, sizeof *restorer);
    if (!restorer) return wh_fail_nomem();
    restorer->form = *form;
    restorer->edition = edition;
    const wh_status status = equip(restorer, exceptions);
    if (status == WH_OK)
        *out = restorer;
    else
        wh_restorer_free(restorer);
    return status;
}

void wh_restorer_free(wh_restorer *restorer)
{
    if (!restorer) return;
    wh_exception_reader_free(restorer->reader);
    if (restorer->to) ucnv_close(restorer->to);
    if (restorer->from) ucnv_close(restorer->from);
    wh_buffer_free(&restorer->held);
    free(restorer);
}

static wh_status convert(wh_restorer *restorer, const uint8_t *text, size_t len, bool flushes,
                         wh_buffer *out)
{
    const char *source = (const char *)text, *const source_end = source + len;
    UErrorCode error;
    do {
        const size_t room = 2 * (size_t)(source_end - source) + PIVOT_UNITS;
        WH_TRY(wh_buffer_reserve(out, room));
        char *const start = (char *)out->bytes + out->len;
        char *target = start;
        error = U_ZERO_ERROR;
        ucnv_convertEx(restorer->to, restorer->from, &target, start + room, &source, source_end,
                       restorer->pivot, &restorer->pivot_start, &restorer->pivot_end,
                       restorer->pivot + PIVOT_UNITS, 0, (UBool)flushes, &error);
        out->len += (size_t)(target - start);
    } while (error == U_BUFFER_OVERFLOW_ERROR);
    if (error == U_MEMORY_ALLOCATION_ERROR) return wh_fail_nomem();
    return U_SUCCESS(error) ? WH_OK : WH_ERR_CORRUPT;
}

static wh_status convert_in_edition(wh_restorer *restorer, const uint8_t *text, size_t len,
                                    wh_buffer *out)
{
    for (size_t start = 0, at = 0;; start = at += 3) {
        const struct moved_character *const moved = find_moved(text, len, &at);
        WH_TRY(convert(restorer, text + start, at - start, false, out));
        if (!moved) return WH_OK;
        const bool is_new = restorer->edition == WH_EDITION_2022;
        const uint32_t code =
            htobe32(is_new ? (uint32_t)moved->code_since_2022 << 16 : moved->code_before);
        WH_TRY(wh_buffer_append(out, &code, is_new ? 2 : 4));
    }
}

/* Restores the first `len` of the held bytes. */
static wh_status release(wh_restorer *restorer, size_t len, wh_buffer *out)
{
    const uint8_t *const text = restorer->held.bytes;
    if (len == 0) return WH_OK;
    if (restorer->reader)
        WH_TRY(wh_exceptions_restore(restorer->reader, text, len, out));
    else if (restorer->has_editions)
        WH_TRY(convert_in_edition(restorer, text, len, out));
    else if (restorer->to)
        WH_TRY(convert(restorer, text, len, false, out));
    else
        WH_TRY(wh_buffer_append(out, text, len));
    wh_buffer_drop_front(&restorer->held, len);
    return WH_OK;
}

wh_status wh_restorer_begin(wh_restorer *restorer, wh_buffer *out)
{
    if (!restorer->form.has_byte_order_mark) return WH_OK;
    return wh_restorer_convert(restorer, (const uint8_t *)WH_UTF8_MARK, WH_UTF8_MARK_BYTES, out);
}

wh_status wh_restorer_convert(wh_restorer *restorer, const uint8_t *text, size_t len,
                              wh_buffer *out)
{
    wh_buffer *const held = &restorer->held;
    for (size_t at = 0; at < len; at += SLICE_BYTES) {
        WH_TRY(wh_buffer_append(held, text + at, WH_MIN(len - at, SLICE_BYTES)));
        if (restorer->form.cr_lines) wh_replace_bytes(held->bytes, held->len, '\n', '\r');
        WH_TRY(release(restorer, wh_whole_characters(held->bytes, held->len), out));
    }
    return WH_OK;
}

wh_status wh_restorer_end(wh_restorer *restorer, wh_buffer *out)
{
    WH_TRY(release(restorer, restorer->held.len, out));
    if (restorer->reader) return wh_exceptions_restore_end(restorer->reader, out);
    return restorer->to ? convert(restorer, (const uint8_t *)"", 0, true, out) : WH_OK;
}

wh_status wh_restore_whole(const wh_text_form *form, wh_text exceptions, wh_text text,
                           wh_buffer *out)
{
    wh_restorer *restorer = NULL;
    WH_TRY(wh_restorer_new(form, exceptions, WH_EDITION_2005, &restorer));
    wh_status status = wh_restorer_begin(restorer, out);
    if (status == WH_OK)
        status = wh_restorer_convert(restorer, (const uint8_t *)text.bytes, text.len, out);
    if (status == WH_OK) status = wh_restorer_end(restorer, out);
    wh_restorer_free(restorer);
    return status;
}
