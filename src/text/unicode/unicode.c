#include "text/unicode/unicode.h"

#include "text/unicode/utf8.h"

#include <stdatomic.h>
#include <unicode/uchar.h>
#include <unicode/uscript.h>

#define TATWEEL 0x640

int32_t wh_next_char(const uint8_t *text, size_t len, size_t *at)
{
    return wh_decode_char(text, len, at);
}

/* The start of the character that holds the byte at `at`. */
static size_t start_of_char(const uint8_t *text, size_t len, size_t at)
{
    size_t start = at;
    while (start > 0 && at - start < WH_MAX_CHAR_BYTES - 1 && wh_is_continuation(text[start]))
        start--;
    if (start == at) return at;
    size_t end = start;
    wh_decode_char(text, len, &end);
    return end > at ? start : at;
}

int32_t wh_previous_char(const uint8_t *text, size_t *at)
{
    const size_t end = *at;
    size_t start = *at = start_of_char(text, end, end - 1);
    return wh_decode_char(text, end, &start);
}

static bool is_unspaced_script(UScriptCode script)
{
    return script == USCRIPT_HAN || script == USCRIPT_HIRAGANA || script == USCRIPT_KATAKANA ||
           script == USCRIPT_THAI || script == USCRIPT_LAO || script == USCRIPT_KHMER ||
           script == USCRIPT_MYANMAR;
}

/* True of the likes of the prolonged sound mark, which two kinds of kana share. */
static bool serves_only_unspaced_scripts(int32_t character)
{
    UScriptCode scripts[8];
    UErrorCode error = U_ZERO_ERROR;
    const int32_t count =
        uscript_getScriptExtensions(character, scripts, WH_COUNT(scripts), &error);
    if (U_FAILURE(error)) return false; /* more scripts than there are unspaced ones */
    for (int32_t i = 0; i < count; i++)
        if (!is_unspaced_script(scripts[i])) return false;
    return true;
}

static wh_char_class look_up_class(int32_t character)
{
    const uint32_t category = U_GET_GC_MASK(character);
    if (!(category & (U_GC_L_MASK | U_GC_M_MASK | U_GC_ND_MASK))) return WH_CHAR_OTHER;
    UErrorCode error = U_ZERO_ERROR;
    if (is_unspaced_script(uscript_getScript(character, &error))) return WH_CHAR_UNSPACED;
    if (category & U_GC_M_MASK) return WH_CHAR_MARK;
    return serves_only_unspaced_scripts(character) ? WH_CHAR_UNSPACED : WH_CHAR_SPACED;
}

static inline bool is_ascii_word_char(uint32_t character)
{
    return ((character | 0x20) - 'a' < 26) | (character - '0' < 10);
}

static WH_ALWAYS_INLINE wh_char_class classify(int32_t character)
{
    /* A class plus one, or 0 until it is asked for. Threads that race store the same value. */
    static _Atomic uint8_t known[WH_CODE_POINTS];

    if (character < 0x80)
        return is_ascii_word_char((uint32_t)character) ? WH_CHAR_SPACED : WH_CHAR_OTHER;
    if (character >= WH_CODE_POINTS) return WH_CHAR_OTHER;
    uint8_t entry = atomic_load_explicit(&known[character], memory_order_relaxed);
    if (WH_UNLIKELY(!entry)) {
        entry = (uint8_t)(look_up_class(character) + 1);
        atomic_store_explicit(&known[character], entry, memory_order_relaxed);
    }
    return (wh_char_class)(entry - 1);
}

wh_char_class wh_classify(int32_t character)
{
    return classify(character);
}

static WH_ALWAYS_INLINE wh_char_class next_class(const uint8_t *text, size_t len, size_t *at)
{
    return classify(wh_decode_char(text, len, at));
}

static wh_char_class previous_class(const uint8_t *text, size_t *at)
{
    return classify(wh_previous_char(text, at));
}

bool wh_is_boundary(const uint8_t *text, size_t len, size_t at)
{
    if (at == 0 || at >= len) return true;
    if ((text[at - 1] | text[at]) < 0x80)
        return !(is_ascii_word_char(text[at - 1]) && is_ascii_word_char(text[at]));
    if (start_of_char(text, len, at) != at) return false;

    size_t ahead = at;
    const wh_char_class after = next_class(text, len, &ahead);
    if (after == WH_CHAR_OTHER || after == WH_CHAR_UNSPACED) return true;
    wh_char_class before = previous_class(text, &at);
    if (before == WH_CHAR_OTHER) return true;
    if (after == WH_CHAR_MARK) return false;
    while (before == WH_CHAR_MARK && at > 0) before = previous_class(text, &at);
    return before == WH_CHAR_UNSPACED;
}

/* The top bit of each of eight bytes that skip_ascii() would stop at. */
static WH_ALWAYS_INLINE uint64_t ascii_stops(uint64_t eight, bool word)
{
    const uint64_t low = eight & WH_EACH_BYTE(0x7f);
    const uint64_t in_word =
        wh_ascii_in_range(low | WH_EACH_BYTE(0x20), 'a', 'z') | wh_ascii_in_range(low, '0', '9');
    return (eight | (word ? ~in_word : in_word)) & WH_EACH_BYTE(0x80);
}

/* Passes ASCII word characters if `word`, else the other ASCII characters. Eight at a time spares
 * a mispredicted branch for each word. */
static WH_ALWAYS_INLINE size_t skip_ascii(const uint8_t *text, size_t len, size_t at, bool word)
{
    for (; at + 8 <= len; at += 8) {
        const uint64_t stops = ascii_stops(wh_load_le64(text + at), word);
        if (stops) return at + (size_t)__builtin_ctzll(stops) / 8;
    }
    while (at < len && text[at] < 0x80 && is_ascii_word_char(text[at]) == word) at++;
    return at;
}

bool wh_next_atom(const uint8_t *text, size_t len, size_t from, wh_range *atom)
{
    size_t start = from, end = skip_ascii(text, len, from, false);
    wh_char_class first = WH_CHAR_OTHER;
    while (first == WH_CHAR_OTHER) {
        if (end >= len) return false;
        start = end;
        first = next_class(text, len, &end);
    }
    const bool spaced = first != WH_CHAR_UNSPACED;
    if (text[start] < 0x80) end = skip_ascii(text, len, end, true);
    for (size_t ahead = end; ahead < len; end = ahead) {
        const wh_char_class next = next_class(text, len, &ahead);
        if (!(spaced && next == WH_CHAR_SPACED) && next != WH_CHAR_MARK) break;
    }
    *atom = (wh_range){start, end};
    return true;
}

bool wh_previous_atom(const uint8_t *text, size_t to, wh_range *atom)
{
    size_t start = to, end;
    do {
        if (start == 0) return false;
        end = start;
    } while (previous_class(text, &start) == WH_CHAR_OTHER);
    while (start > 0 && (text[start - 1] | text[start]) < 0x80 &&
           is_ascii_word_char(text[start - 1]))
        start--;
    while (!wh_is_boundary(text, end, start)) wh_previous_char(text, &start);
    *atom = (wh_range){start, end};
    return true;
}

size_t wh_skip_back(const uint8_t *text, size_t at, bool word)
{
    for (;;) {
        while (at >= 8 && !ascii_stops(wh_load_le64(text + at - 8), word)) at -= 8;
        while (at > 0 && text[at - 1] < 0x80 && is_ascii_word_char(text[at - 1]) == word) at--;
        if (at == 0 || text[at - 1] < 0x80) return at;
        size_t behind = at;
        if ((previous_class(text, &behind) != WH_CHAR_OTHER) != word) return at;
        at = behind;
    }
}

size_t wh_skip_forward(const uint8_t *text, size_t len, size_t at, bool word)
{
    for (;;) {
        at = skip_ascii(text, len, at, word);
        if (at >= len || text[at] < 0x80) return at;
        size_t ahead = at;
        if ((next_class(text, len, &ahead) != WH_CHAR_OTHER) != word) return at;
        at = ahead;
    }
}

bool wh_is_invisible(int32_t character)
{
    if (character < 0x80) return character == WH_MASK;
    return character == TATWEEL ||
           u_hasBinaryProperty(character, UCHAR_DEFAULT_IGNORABLE_CODE_POINT);
}

static uint32_t version_number(const UVersionInfo version)
{
    return version[0] * 256U + version[1];
}

uint32_t wh_unicode_version(void)
{
    UVersionInfo version;
    u_getUnicodeVersion(version);
    return version_number(version);
}

static bool is_disputed(int32_t character, uint32_t version)
{
    if (u_charType(character) == U_UNASSIGNED) return version > wh_unicode_version();
    UVersionInfo age;
    u_charAge(character, age);
    return version_number(age) > version && classify(character) != WH_CHAR_OTHER;
}

bool wh_has_disputed_char(const uint8_t *text, size_t len, uint32_t version)
{
    for (size_t at = 0; at < len;) {
        const int32_t character = wh_decode_char(text, len, &at);
        if (character >= 0x80 && is_disputed(character, version)) return true;
    }
    return false;
}
