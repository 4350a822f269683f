#include "text/encoding/code_page.h"

#include <errno.h>
#include <iconv.h>
#include <stdlib.h>
#include <unicode/ucnv.h>
#include <unicode/utf16.h>

enum {
    ESCAPE = 0x1b,
    QUEUE_UNITS = 128, /* ICU maps a code to 19 at most, but may give a few codes at once */
    UNKNOWN = 0
};

/* ICU tells where a code ends only if it is fed a byte at a time, which is slow. So for a page
 * without state the answers are kept, as the character plus 2. */
struct wh_code_page {
    UConverter *converter; /* NULL if `singles` is complete */
    bool has_state;
    int32_t singles[0x100];
    int32_t *doubles;

    size_t fed; /* bytes that the converter has taken beyond the last character */
    UChar queue[QUEUE_UNITS + 1];
    int32_t queue_at, queue_len;
};

static wh_status read_from_iconv(wh_code_page *page, const char *name)
{
    iconv_t converter = iconv_open("UTF-32LE", name);
    if ((intptr_t)converter == -1) return errno == ENOMEM ? wh_fail_nomem() : WH_ERR_UNAVAILABLE;
    for (size_t code = 0; code < WH_COUNT(page->singles); code++) {
        char byte = (char)code, *in = &byte;
        uint32_t character = 0;
        char *out = (char *)&character;
        size_t left = 1, room = sizeof character;
        const bool is_valid = iconv(converter, &in, &left, &out, &room) == 0 && room == 0;
        page->singles[code] = 2 + (is_valid ? (int32_t)le32toh(character) : WH_NO_CHARACTER);
    }
    iconv_close(converter);
    return WH_OK;
}

static wh_status equip(wh_code_page *page, const char *name)
{
    const wh_status status = wh_open_converter(name, &page->converter);
    if (status == WH_ERR_UNAVAILABLE && wh_iconv_name(name))
        return read_from_iconv(page, wh_iconv_name(name));
    WH_TRY(status);
    UErrorCode error = U_ZERO_ERROR;
    ucnv_setToUCallBack(page->converter, UCNV_TO_U_CALLBACK_STOP, NULL, NULL, NULL, &error);
    const UConverterType type = ucnv_getType(page->converter);
    page->has_state = type != UCNV_SBCS && type != UCNV_DBCS && type != UCNV_MBCS &&
                      type != UCNV_LATIN_1 && type != UCNV_US_ASCII;
    if (page->has_state || wh_code_page_usual_length(page) == 1) return WH_OK;
    page->doubles = calloc(0x10000, sizeof *page->doubles);
    return page->doubles ? WH_OK : wh_fail_nomem();
}

wh_status wh_code_page_open(const char *name, wh_code_page **out)
{
    wh_code_page *const page = calloc(1, sizeof *page);
    if (!page) return wh_fail_nomem();
    const wh_status status = equip(page, name);
    if (status == WH_OK)
        *out = page;
    else
        wh_code_page_close(page);
    if (status != WH_ERR_UNAVAILABLE) return status;
    return wh_fail(status, "no converter for the encoding '%s' is installed", name);
}

void wh_code_page_close(wh_code_page *page)
{
    if (!page) return;
    ucnv_close(page->converter);
    free(page->doubles);
    free(page);
}

uint32_t wh_code_page_usual_length(const wh_code_page *page)
{
    return page->converter && ucnv_getMaxCharSize(page->converter) > 1 ? 2 : 1;
}

bool wh_code_page_has_state(const wh_code_page *page)
{
    return page->has_state;
}

bool wh_code_page_is_idle(const wh_code_page *page)
{
    return page->fed == 0 && page->queue_at == page->queue_len;
}

static int32_t take_from_queue(wh_code_page *page)
{
    const UChar first = page->queue[page->queue_at++];
    if (!U16_IS_SURROGATE(first)) return first;
    if (!U16_IS_LEAD(first) || page->queue_at == page->queue_len ||
        !U16_IS_TRAIL(page->queue[page->queue_at]))
        return WH_NO_CHARACTER;
    return U16_GET_SUPPLEMENTARY(first, page->queue[page->queue_at++]);
}

/* Feeds `count` bytes, and returns how many of all that were fed the converter is done with. */
static size_t feed(wh_code_page *page, const uint8_t *bytes, size_t count, bool flushes,
                   UErrorCode *error)
{
    const char *source = (const char *)bytes + page->fed;
    UChar *target = page->queue + page->queue_len;
    *error = U_ZERO_ERROR;
    ucnv_toUnicode(page->converter, &target, page->queue + QUEUE_UNITS, &source, source + count,
                   NULL, (UBool)flushes, error);
    page->queue_len = (int32_t)(target - page->queue);
    page->fed = (size_t)(source - (const char *)bytes);
    UErrorCode ignored = U_ZERO_ERROR;
    const int32_t pending = ucnv_toUCountPending(page->converter, &ignored);
    /* ICU would take the next input for the rest of a code that was cut short. */
    if (*error == U_TRUNCATED_CHAR_FOUND && pending <= 0) ucnv_resetToUnicode(page->converter);
    return page->fed - WH_MIN(page->fed, (size_t)WH_MAX(pending, 0));
}

static wh_coded give(wh_code_page *page, int32_t character, size_t shift_len, size_t len)
{
    page->fed -= WH_MIN(page->fed, len);
    shift_len = WH_MIN(shift_len, len);
    return (wh_coded){character, (uint16_t)shift_len, (uint16_t)(len - shift_len)};
}

/* For a converter that gets nowhere. */
static wh_coded start_afresh(wh_code_page *page, size_t len)
{
    ucnv_resetToUnicode(page->converter);
    page->queue_len = 0;
    page->fed = 0;
    return give(page, len ? WH_NO_CHARACTER : WH_ONLY_SHIFT, 0, len);
}

static wh_coded ask_converter(wh_code_page *page, const uint8_t *bytes, size_t len)
{
    page->queue_at = page->queue_len = 0;
    size_t shift_len = 0;
    /* What ICU took back after a bad code comes out first, with no new byte. */
    for (size_t round = page->fed ? 0 : 1; page->fed + 1 < WH_MAX_CODED_BYTES; round++) {
        const bool flushes = page->fed == len;
        UErrorCode error;
        const size_t done = feed(page, bytes, round && !flushes, flushes, &error);
        const bool ends_in_half = page->queue_len && U16_IS_LEAD(page->queue[page->queue_len - 1]);
        if (page->queue_len && (!ends_in_half || flushes || U_FAILURE(error)))
            return give(page, take_from_queue(page), shift_len, done);
        /* ICU objects to a shift that no character follows, and to a terminal's escapes. */
        const bool is_escape = error == U_ILLEGAL_ESCAPE_SEQUENCE;
        if (is_escape && done == shift_len + 1 && bytes[shift_len] == ESCAPE)
            return give(page, ESCAPE, shift_len, done);
        if (U_FAILURE(error) && done <= shift_len)
            return start_afresh(page, WH_MIN(len, shift_len + 1));
        if (U_FAILURE(error) && !is_escape) return give(page, WH_NO_CHARACTER, shift_len, done);
        if (flushes) {
            start_afresh(page, 0);
            return give(page, WH_ONLY_SHIFT, len, len);
        }
        if (!page->queue_len) shift_len = done;
    }
    return start_afresh(page, page->fed);
}

wh_coded wh_code_page_next(wh_code_page *page, const uint8_t *bytes, size_t len)
{
    if (page->queue_at < page->queue_len) return (wh_coded){take_from_queue(page), 0, 0};
    if (page->has_state || page->fed || len == 0) return ask_converter(page, bytes, len);
    int32_t *const single = &page->singles[bytes[0]];
    if (*single != UNKNOWN) return (wh_coded){*single - 2, 0, 1};
    int32_t *const pair =
        page->doubles && len > 1 ? &page->doubles[bytes[0] << 8 | bytes[1]] : NULL;
    if (pair && *pair != UNKNOWN) return (wh_coded){*pair - 2, 0, 2};

    const wh_coded coded = ask_converter(page, bytes, len);
    /* A byte that is bad here may start a character elsewhere, as may one at the very end. */
    const bool is_certain = coded.character >= 0 && coded.shift_len == 0 && coded.code_len < len &&
                            wh_code_page_is_idle(page);
    if (is_certain && coded.code_len == 1) *single = coded.character + 2;
    if (is_certain && coded.code_len == 2 && pair) *pair = coded.character + 2;
    return coded;
}
