#include "text/tokenizer/word_breaker.h"

#include "text/unicode/unicode.h"
#include "text/unicode/utf8.h"

#include <stdlib.h>
#include <unicode/ubrk.h>
#include <unicode/uchar.h>
#include <unicode/uloc.h>
#include <unicode/uscript.h>
#include <unicode/utf16.h>

#define REPLACEMENT_CHARACTER 0xfffd

struct wh_word_breaker {
    UBreakIterator *iterator;
    bool primed;
    WH_ARRAY(UChar) units;      /* ICU's dictionaries are quicker on UTF-16 */
    WH_ARRAY(uint32_t) offsets; /* of each unit in the text; then the ends of the pieces */
};

wh_dictionary wh_dictionary_of(int32_t character)
{
    if (character < 0x80) return WH_DICTIONARY_NONE;
    const int32_t line_break = u_getIntPropertyValue(character, UCHAR_LINE_BREAK);
    if (line_break == U_LB_COMPLEX_CONTEXT) return WH_DICTIONARY_SOUTHEAST_ASIAN;
    if (line_break == U_LB_H2 || line_break == U_LB_H3) return WH_DICTIONARY_KOREAN;
    const int32_t script = u_getIntPropertyValue(character, UCHAR_SCRIPT);
    if (script == USCRIPT_HAN || script == USCRIPT_HIRAGANA ||
        u_getIntPropertyValue(character, UCHAR_WORD_BREAK) == U_WB_KATAKANA)
        return WH_DICTIONARY_CHINESE_JAPANESE;
    return WH_DICTIONARY_NONE;
}

static wh_status check_icu(UErrorCode error)
{
    if (U_SUCCESS(error)) return WH_OK;
    if (error == U_MEMORY_ALLOCATION_ERROR) return wh_fail_nomem();
    return wh_fail(WH_ERR_UNAVAILABLE,
                   "ICU cannot find word boundaries (%s); check that its data is installed",
                   u_errorName(error));
}

/* ICU takes any name at all for the root locale, so a mistyped one would pass unnoticed. */
static bool is_known_locale(const char *locale)
{
    if (!*locale || strcmp(locale, "root") == 0) return true;
    if (strlen(locale) >= ULOC_FULLNAME_CAPACITY) return false;
    char language[ULOC_LANG_CAPACITY] = "";
    UErrorCode error = U_ZERO_ERROR;
    uloc_getLanguage(locale, language, sizeof language - 1, &error);
    if (U_FAILURE(error)) return false;
    for (const char *const *known = uloc_getISOLanguages(); *known; known++)
        if (strcmp(*known, language) == 0) return true;
    return false;
}

wh_status wh_word_breaker_new(const char *locale, wh_word_breaker **out)
{
    if (!locale) locale = ""; /* to ICU, NULL is the environment's locale */
    if (!is_known_locale(locale))
        return wh_fail(WH_ERR_ARGUMENT, "unknown locale '%s'; use a name such as en, sv or pt_BR",
                       locale);
    wh_word_breaker *breaker = calloc(1, sizeof *breaker);
    if (!breaker) return wh_fail_nomem();
    UErrorCode error = U_ZERO_ERROR;
    breaker->iterator = ubrk_open(UBRK_WORD, locale, NULL, 0, &error);
    if (U_FAILURE(error)) {
        wh_word_breaker_free(breaker);
        return check_icu(error);
    }
    *out = breaker;
    return WH_OK;
}

void wh_word_breaker_free(wh_word_breaker *breaker)
{
    if (!breaker) return;
    ubrk_close(breaker->iterator);
    free(breaker->units.items);
    free(breaker->offsets.items);
    free(breaker);
}

/* ICU loads a dictionary by a character's script. The prolonged sound mark has none, so it goes to
 * the Japanese dictionary only if this iterator has used that before. */
static wh_status prime(wh_word_breaker *breaker)
{
    static const UChar kana[] = {0x3042, 0x3044};
    UErrorCode error = U_ZERO_ERROR;
    ubrk_setText(breaker->iterator, kana, WH_COUNT(kana), &error);
    WH_TRY(check_icu(error));
    while (ubrk_next(breaker->iterator) != UBRK_DONE) continue;
    breaker->primed = true;
    return WH_OK;
}

static wh_status load_text(wh_word_breaker *breaker, const uint8_t *text, size_t len)
{
    WH_TRY(WH_RESERVE(breaker->units, len + 1));
    WH_TRY(WH_RESERVE(breaker->offsets, len + 1));
    int32_t count = 0;
    for (size_t at = 0; at < len;) {
        breaker->offsets.items[count] = (uint32_t)at;
        int32_t character = wh_decode_char(text, len, &at);
        if (character < 0) character = REPLACEMENT_CHARACTER;
        /* A few letters stick to anything but a line break, and no word may hold a mask. */
        if (character == WH_MASK) character = '\v';
        if (!breaker->primed && character >= 0x80 && wh_classify(character) == WH_CHAR_UNSPACED)
            WH_TRY(prime(breaker));
        U16_APPEND_UNSAFE(breaker->units.items, count, character);
    }
    breaker->offsets.items[count] = (uint32_t)len;
    UErrorCode error = U_ZERO_ERROR;
    ubrk_setText(breaker->iterator, breaker->units.items, count, &error);
    return check_icu(error);
}

wh_status wh_break_words(wh_word_breaker *breaker, const uint8_t *text, size_t len,
                         const uint32_t **ends, size_t *count)
{
    WH_TRY(load_text(breaker, text, len));
    /* Each piece has a unit at least, so an end overwrites only offsets that are done with. */
    uint32_t *offsets = breaker->offsets.items;
    size_t found = 0;
    for (int32_t end; (end = ubrk_next(breaker->iterator)) != UBRK_DONE;)
        offsets[found++] = offsets[end];
    *ends = offsets;
    *count = found;
    return WH_OK;
}
