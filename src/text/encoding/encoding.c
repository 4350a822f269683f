#include "text/encoding/encoding.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unicode/ucnv.h>

enum {
    PIVOT_UNITS = 2048,
    SLICE_BYTES = 64 << 10 /* converted at a time, which keeps lengths within ICU's 32 bits */
};

/* One direction of a conversion. Without converters, it copies. */
typedef struct transcoder {
    UConverter *from, *to;
    UChar *pivot_start, *pivot_end;
    UChar pivot[PIVOT_UNITS];
} transcoder;

struct wh_text_decoder {
    transcoder transcoder;
    size_t mark_left; /* bytes of the byte-order mark still to drop */
    bool cr_lines;
};

struct wh_restorer {
    transcoder transcoder;
    wh_text_form form;
    wh_buffer with_crs;
};

bool wh_form_is_converted(const wh_text_form *form)
{
    return strncmp(form->encoding, WH_ENCODING_UTF8, sizeof form->encoding) != 0 &&
           strncmp(form->encoding, WH_ENCODING_RAW, sizeof form->encoding) != 0;
}

/* ICU takes a name that is not in its table of aliases for the path of a file to load, and what
 * follows a comma for options. Neither is for a stranger's archive to choose. */
static bool is_known_alias(const char *name)
{
    UErrorCode error = U_ZERO_ERROR;
    const size_t len = strnlen(name, WH_ENCODING_NAME_BYTES);
    return len < WH_ENCODING_NAME_BYTES && strcspn(name, ",/") == len &&
           ucnv_countAliases(name, &error) > 0;
}

/* WH_ERR_UNAVAILABLE, with the message left to the caller, if there is no such converter. */
static wh_status open_converter(const char *name, UConverter **out)
{
    if (!is_known_alias(name)) return WH_ERR_UNAVAILABLE;
    UErrorCode error = U_ZERO_ERROR;
    *out = ucnv_open(name, &error);
    if (error == U_MEMORY_ALLOCATION_ERROR) return wh_fail_nomem();
    return U_SUCCESS(error) ? WH_OK : WH_ERR_UNAVAILABLE;
}

/* The MIME or IANA name, if that leads back to the same converter. */
static const char *usual_name(const UConverter *converter, const char *given)
{
    static const char *const standards[] = {"MIME", "IANA"};
    for (size_t i = 0; i < WH_COUNT(standards); i++) {
        UErrorCode error = U_ZERO_ERROR;
        const char *const own = ucnv_getName(converter, &error);
        const char *const name = ucnv_getStandardName(own, standards[i], &error);
        if (!name || !is_known_alias(name)) continue;
        const char *const target = ucnv_getAlias(name, 0, &error);
        if (target && strcmp(target, own) == 0) return name;
    }
    return given;
}

/* What these write depends on where their input is cut, so no check of them would hold. */
static bool depends_on_cuts(UConverterType type)
{
    return type == UCNV_SCSU || (type >= UCNV_LMBCS_1 && type <= UCNV_LMBCS_LAST);
}

wh_status wh_encoding_resolve(const char *name, char resolved[WH_ENCODING_NAME_BYTES])
{
    if (strcasecmp(name, WH_ENCODING_RAW) == 0) {
        snprintf(resolved, WH_ENCODING_NAME_BYTES, WH_ENCODING_RAW);
        return WH_OK;
    }
    UConverter *converter = NULL;
    const wh_status status = open_converter(name, &converter);
    if (status == WH_ERR_NOMEM) return status;
    const bool usable = status == WH_OK && !depends_on_cuts(ucnv_getType(converter));
    if (usable) snprintf(resolved, WH_ENCODING_NAME_BYTES, "%s", usual_name(converter, name));
    ucnv_close(converter);
    if (usable) return WH_OK;
    return wh_fail(WH_ERR_ARGUMENT,
                   "unknown encoding '%.100s'; use a name such as UTF-8, UTF-16LE, windows-1252, "
                   "KOI8-R, Shift_JIS, GB18030 or raw",
                   name);
}

static wh_status open_transcoder(transcoder *t, const wh_text_form *form, bool restoring)
{
    if (!wh_form_is_converted(form)) return WH_OK;
    t->pivot_start = t->pivot_end = t->pivot;
    wh_status status = open_converter(form->encoding, restoring ? &t->to : &t->from);
    if (status == WH_OK) status = open_converter(WH_ENCODING_UTF8, restoring ? &t->from : &t->to);
    if (status != WH_ERR_UNAVAILABLE) return status;
    return wh_fail(status, "the installed ICU has no encoding '%.*s'; %s gives the text",
                   WH_ENCODING_NAME_BYTES, form->encoding,
                   wh_wording("reading it as UTF-8", "cat --utf8"));
}

static void close_transcoder(transcoder *t)
{
    ucnv_close(t->from);
    ucnv_close(t->to);
}

static wh_status transcode_slice(transcoder *t, const uint8_t *bytes, size_t len, bool last,
                                 wh_buffer *out)
{
    const char *source = len ? (const char *)bytes : "";
    const char *const source_end = source + len;
    UErrorCode error;
    do {
        const size_t room = 2 * (size_t)(source_end - source) + PIVOT_UNITS;
        WH_TRY(wh_buffer_reserve(out, room));
        char *const start = (char *)out->bytes + out->len;
        char *target = start;
        error = U_ZERO_ERROR;
        ucnv_convertEx(t->to, t->from, &target, start + room, &source, source_end, t->pivot,
                       &t->pivot_start, &t->pivot_end, t->pivot + PIVOT_UNITS, 0, (UBool)last,
                       &error);
        out->len += (size_t)(target - start);
    } while (error == U_BUFFER_OVERFLOW_ERROR);
    if (error == U_MEMORY_ALLOCATION_ERROR) return wh_fail_nomem();
    if (U_SUCCESS(error)) return WH_OK;
    return wh_fail(WH_ERR_CORRUPT, "cannot convert the text: %s", u_errorName(error));
}

static wh_status transcode(transcoder *t, const uint8_t *bytes, size_t len, bool last,
                           wh_buffer *out)
{
    if (!t->from) return wh_buffer_append(out, bytes, len);
    for (; len > SLICE_BYTES; bytes += SLICE_BYTES, len -= SLICE_BYTES)
        WH_TRY(transcode_slice(t, bytes, SLICE_BYTES, false, out));
    return transcode_slice(t, bytes, len, last, out);
}

static void replace_bytes(uint8_t *bytes, size_t len, uint8_t from, uint8_t to)
{
    for (size_t i = 0; i < len; i++) bytes[i] = bytes[i] == from ? to : bytes[i];
}

wh_status wh_text_decoder_new(const wh_text_form *form, wh_text_decoder **out)
{
    wh_text_decoder *const decoder = calloc(1, sizeof *decoder);
    if (!decoder) return wh_fail_nomem();
    decoder->mark_left = form->has_byte_order_mark ? WH_UTF8_MARK_BYTES : 0;
    decoder->cr_lines = form->cr_lines;
    const wh_status status = open_transcoder(&decoder->transcoder, form, false);
    if (status == WH_OK)
        *out = decoder;
    else
        wh_text_decoder_free(decoder);
    return status;
}

wh_status wh_text_decoder_convert(wh_text_decoder *decoder, const uint8_t *bytes, size_t len,
                                  bool last, wh_buffer *out)
{
    const size_t start = out->len;
    WH_TRY(transcode(&decoder->transcoder, bytes, len, last, out));
    uint8_t *const text = out->bytes + start;
    const size_t mark = WH_MIN(decoder->mark_left, out->len - start);
    decoder->mark_left -= mark;
    out->len -= mark;
    if (mark) memmove(text, text + mark, out->len - start);
    if (decoder->cr_lines) replace_bytes(text, out->len - start, '\r', '\n');
    return WH_OK;
}

void wh_text_decoder_free(wh_text_decoder *decoder)
{
    if (decoder) close_transcoder(&decoder->transcoder);
    free(decoder);
}

wh_status wh_restorer_new(const wh_text_form *form, wh_restorer **out)
{
    wh_restorer *const restorer = calloc(1, sizeof *restorer);
    if (!restorer) return wh_fail_nomem();
    restorer->form = *form;
    const wh_status status = open_transcoder(&restorer->transcoder, form, true);
    if (status == WH_OK)
        *out = restorer;
    else
        wh_restorer_free(restorer);
    return status;
}

wh_status wh_restorer_begin(wh_restorer *restorer, wh_buffer *out)
{
    if (!restorer->form.has_byte_order_mark) return WH_OK;
    return transcode(&restorer->transcoder, (const uint8_t *)WH_UTF8_MARK, WH_UTF8_MARK_BYTES,
                     false, out);
}

wh_status wh_restorer_convert(wh_restorer *restorer, const uint8_t *text, size_t len, bool last,
                              wh_buffer *out)
{
    if (restorer->form.cr_lines) {
        restorer->with_crs.len = 0;
        WH_TRY(wh_buffer_append(&restorer->with_crs, text, len));
        replace_bytes(restorer->with_crs.bytes, len, '\n', '\r');
        text = restorer->with_crs.bytes;
    }
    return transcode(&restorer->transcoder, text, len, last, out);
}

void wh_restorer_free(wh_restorer *restorer)
{
    if (!restorer) return;
    close_transcoder(&restorer->transcoder);
    wh_buffer_free(&restorer->with_crs);
    free(restorer);
}
