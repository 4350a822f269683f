#include "query/grep/syntax/chars.h"

#include <errno.h>
#include <string.h>

static const char *const class_names[GREP_CLASS_COUNT] = {"alnum", "alpha", "blank", "cntrl",
                                                          "digit", "graph", "lower", "print",
                                                          "punct", "space", "upper", "xdigit"};

wh_status wh_grep_chars_open(grep_chars *chars)
{
    errno = 0;
    chars->locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    if (!chars->locale && errno == ENOMEM) return wh_fail_nomem();
    if (!chars->locale)
        return wh_fail(
            WH_ERR_UNAVAILABLE,
            "grep takes its character classes from the C.UTF-8 locale, which is missing; "
            "install it (on Debian it is part of libc-bin)");
    for (size_t i = 0; i < GREP_CLASS_COUNT; i++)
        chars->classes[i] = wctype_l(class_names[i], chars->locale);
    return WH_OK;
}

void wh_grep_chars_close(grep_chars *chars)
{
    if (chars->locale) freelocale(chars->locale);
}

bool wh_grep_is_word(const grep_chars *chars, int32_t c)
{
    if (c >= GREP_ASCII_END) return !chars->ascii_words && iswalnum_l((wint_t)c, chars->locale);
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
}

uint32_t wh_grep_class_bit(const char *name, size_t len)
{
    for (size_t i = 0; i < GREP_CLASS_COUNT; i++)
        if (strlen(class_names[i]) == len && memcmp(class_names[i], name, len) == 0) return 1U << i;
    return 0;
}

bool wh_grep_in_classes(const grep_chars *chars, uint32_t class_bits, int32_t c)
{
    for (; class_bits; class_bits &= class_bits - 1)
        if (iswctype_l((wint_t)c, chars->classes[__builtin_ctz(class_bits)], chars->locale))
            return true;
    return false;
}

wh_status wh_grep_put_char(wh_buffer *out, int32_t c)
{
    WH_TRY(wh_buffer_reserve(out, WH_MAX_CHAR_BYTES));
    out->len += wh_encode_char(c, out->bytes + out->len);
    return WH_OK;
}

grep_side wh_grep_side_of(const grep_chars *chars, int32_t c)
{
    if (c < 0) return wh_grep_is_word(chars, -c) ? GREP_SIDE_STRAY_LETTER : GREP_SIDE_OTHER;
    return wh_grep_is_word(chars, c) ? GREP_SIDE_WORD : GREP_SIDE_OTHER;
}

grep_side wh_grep_side_before(const grep_chars *chars, const uint8_t *line, size_t at)
{
    if (at == 0) return GREP_SIDE_EDGE;
    const int32_t c = line[at - 1] < GREP_ASCII_END ? line[at - 1] : wh_previous_char(line, &at);
    return wh_grep_side_of(chars, c);
}

grep_side wh_grep_side_after(const grep_chars *chars, const uint8_t *line, size_t len, size_t at)
{
    if (at == len || (at + 1 == len && line[at] == '\r' && !chars->keeps_cr)) return GREP_SIDE_EDGE;
    return wh_grep_side_of(chars, wh_decode_char(line, len, &at));
}

bool wh_grep_holds(grep_assertion assertion, grep_side before, grep_side after)
{
    const bool word_before = before >= GREP_SIDE_WORD;
    const bool word_after = after >= GREP_SIDE_WORD;
    switch (assertion) {
    case GREP_LINE_START: return before == GREP_SIDE_EDGE;
    case GREP_LINE_END: return after == GREP_SIDE_EDGE;
    case GREP_WORD_START: return !word_before && word_after;
    case GREP_WORD_END: return word_before && !word_after;
    case GREP_WORD_EDGE: return word_before != word_after;
    case GREP_NO_WORD_EDGE: return word_before == word_after;
    case GREP_NO_WORD_BEFORE: return before != GREP_SIDE_WORD;
    case GREP_NO_WORD_AFTER: return after != GREP_SIDE_WORD;
    }
    return false;
}
