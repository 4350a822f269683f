#include "text/encoding/legacy_names.h"

#include "base/names.h"
#include "text/encoding/utf8_census.h"

#include <string.h>
#include <unicode/ucnv.h>

#define CP437 "IBM437"
#define CP932 "windows-31j"

static const char *const code_pages[] = {CP437, CP932,         "IBM850",     "IBM866",
                                         "GBK", "windows-950", "windows-949"};

_Static_assert(WH_OTHER_SPELLINGS == 1 + 2 * WH_COUNT(code_pages), "two ways for each code page");

/* Appends the result and an uncounted NUL. WH_DONE if ICU lacks a converter. */
static wh_status convert(const char *to, const char *from, const char *bytes, size_t len,
                         wh_buffer *out)
{
    if (len > WH_MAX_NAME_BYTES) return WH_DONE;
    const size_t room = 3 * len + 1;
    WH_TRY(wh_buffer_reserve(out, room));
    UErrorCode error = U_ZERO_ERROR;
    const int32_t made = ucnv_convert(to, from, (char *)out->bytes + out->len, (int32_t)room, bytes,
                                      (int32_t)len, &error);
    if (error == U_MEMORY_ALLOCATION_ERROR) return wh_fail_nomem();
    if (U_FAILURE(error)) return WH_DONE;
    out->len += (size_t)made;
    return WH_OK;
}

/* The same, but WH_DONE too if the way back gives other bytes. */
static wh_status convert_exactly(const char *to, const char *from, const char *bytes, size_t len,
                                 wh_buffer *out)
{
    const size_t start = out->len;
    WH_TRY(convert(to, from, bytes, len, out));
    wh_buffer back = {0};
    wh_status status = convert(from, to, (const char *)out->bytes + start, out->len - start, &back);
    if (status == WH_OK && (back.len != len || memcmp(back.bytes, bytes, len) != 0))
        status = WH_DONE;
    wh_buffer_free(&back);
    if (status != WH_OK) out->len = start;
    return status;
}

static bool is_ascii_letter(uint8_t byte)
{
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

/* Western names have accented letters and a few signs, never many in a row. */
static bool reads_as_cp437(const uint8_t *part, size_t len)
{
    size_t in_a_row = 0;
    for (size_t i = 0; i < len; i++) {
        in_a_row = part[i] < 0x80 ? 0 : in_a_row + 1;
        const bool is_usual = part[i] <= 0xAF || strchr("\xE1\xE6\xF1\xF8\xFA\xFD\xFF", part[i]);
        if (!is_usual || in_a_row > 3) return false;
    }
    return true;
}

/* Kana, and the kanji of the first level. */
static bool is_common_in_cp932(uint32_t code)
{
    return (code >= 0x829F && code <= 0x8396) || (code >= 0x889F && code <= 0x9872);
}

/* An accented letter and the letter after it often make one such character by chance. But that one
 * stands alone among Latin letters, where Japanese ones come together or apart from them. */
static bool reads_as_cp932(const uint8_t *part, size_t len)
{
    size_t common = 0, others = 0;
    bool stands_out = !reads_as_cp437(part, len), follows_common = false, follows_letter = false;
    for (size_t i = 0; i < len; i++) {
        const uint8_t byte = part[i];
        const bool is_lead = byte >= 0x81 && (byte < 0xA0 || byte >= 0xE0) && i + 1 < len;
        const bool is_common = is_lead && is_common_in_cp932((uint32_t)byte << 8 | part[i + 1]);
        i += is_lead;
        const bool is_apart = !follows_letter && (i + 1 == len || !is_ascii_letter(part[i + 1]));
        stands_out |= is_common && (follows_common || is_apart);
        common += is_common;
        others += byte >= 0x80 && !is_common && byte != 0x81; /* that is for punctuation */
        follows_common = is_common;
        follows_letter = is_ascii_letter(byte);
    }
    return stands_out && common > 0 && common >= others;
}

static wh_status decode_part(const char *part, size_t len, wh_buffer *out)
{
    const uint8_t *const bytes = (const uint8_t *)part;
    const bool is_legacy = wh_utf8_census_of(bytes, len).strays > 0;
    wh_status status = WH_DONE;
    if (is_legacy && reads_as_cp932(bytes, len))
        status = convert_exactly("UTF-8", CP932, part, len, out);
    if (is_legacy && status == WH_DONE && reads_as_cp437(bytes, len))
        status = convert_exactly("UTF-8", CP437, part, len, out);
    return status == WH_DONE ? wh_buffer_printf(out, "%.*s", (int)len, part) : status;
}

wh_status wh_decode_legacy_name(const char *name, wh_buffer *out)
{
    out->len = 0;
    for (const char *part = name;; part++) {
        const size_t len = strcspn(part, "/");
        WH_TRY(decode_part(part, len, out));
        part += len;
        if (!*part) return WH_OK;
        WH_TRY(wh_buffer_printf(out, "/"));
    }
}

wh_status wh_spell_name_otherwise(const char *name, size_t way, wh_buffer *out)
{
    out->len = 0;
    wh_buffer encoded = {0};
    wh_status status = way == 0 ? wh_decode_legacy_name(name, out)
                                : convert_exactly(code_pages[(way - 1) / 2], "UTF-8", name,
                                                  strlen(name), way % 2 ? out : &encoded);
    /* The name may have been decoded from another code page than its own. */
    if (status == WH_OK && encoded.len) status = wh_decode_legacy_name((char *)encoded.bytes, out);
    wh_buffer_free(&encoded);
    WH_TRY(status);
    return out->len && strcmp((const char *)out->bytes, name) != 0 ? WH_OK : WH_DONE;
}
