#include "text/unicode/variants.h"

#include "text/unicode/unicode.h"
#include "text/unicode/utf8.h"

#include <string.h>
#include <unicode/unorm2.h>

#define ALEF 0x627
#define LAST_MARKED_LETTER 0x2c7f
#define FIRST_OTHER_WIDTH 0xff01 /* but for the ideographic space, which is no part of a word */
#define FIRST_NARROW_HANGUL 0xffa0
#define LAST_OTHER_WIDTH 0xffee

wh_status wh_usual_variant(int32_t character, int32_t *usual)
{
    *usual = character == 0x2010 || character == 0x2011 ? '-'
             : character == WH_LETTER_APOSTROPHE        ? '\''
                                                        : character;
    if (character < FIRST_OTHER_WIDTH || character > LAST_OTHER_WIDTH) return WH_OK;
    UChar units[4];
    UErrorCode error = U_ZERO_ERROR;
    const UNormalizer2 *nfkd = unorm2_getNFKDInstance(&error);
    /* From Hangul on, a full decomposition would undo more than width. */
    const int32_t len =
        (character < FIRST_NARROW_HANGUL ? unorm2_getDecomposition : unorm2_getRawDecomposition)(
            nfkd, character, units, WH_COUNT(units), &error);
    if (U_FAILURE(error)) return wh_fail_nomem(); /* the data is built into ICU */
    if (len == 1) *usual = units[0];
    return WH_OK;
}

static bool is_alef(int32_t letter)
{
    return (letter >= 0x671 && letter <= 0x673) || letter == 0x675 || letter == 0x773 ||
           letter == 0x774;
}

size_t wh_bare_letters(int32_t letter, int32_t bare[2])
{
    static const struct {
        const char *letters, *bare;
    } kinds[] = {
        {"ⱥ", "a"},     {"Ⱥ", "A"},     {"ƀɓƃ", "b"},  {"ɃƁƂ", "B"},  {"ȼƈ", "c"},   {"ȻƇ", "C"},
        {"đðɖɗƌ", "d"}, {"ĐÐƉƊƋ", "D"}, {"ɇ", "e"},    {"Ɇ", "E"},    {"ƒ", "f"},    {"Ƒ", "F"},
        {"ǥɠ", "g"},    {"ǤƓ", "G"},    {"ħ", "h"},    {"Ħ", "H"},    {"ıɨ", "i"},   {"Ɨ", "I"},
        {"ȷɉ", "j"},    {"Ɉ", "J"},     {"ƙ", "k"},    {"Ƙ", "K"},    {"łŀƚɫ", "l"}, {"ŁĿȽⱢ", "L"},
        {"ɲƞ", "n"},    {"ƝȠ", "N"},    {"øɵ", "o"},   {"ØƟ", "O"},   {"ƥᵽ", "p"},   {"ƤⱣ", "P"},
        {"ɍɽ", "r"},    {"ɌⱤ", "R"},    {"ŧƭʈⱦ", "t"}, {"ŦƬƮȾ", "T"}, {"ʉ", "u"},    {"Ʉ", "U"},
        {"ʋ", "v"},     {"Ʋ", "V"},     {"ƴɏ", "y"},   {"ƳɎ", "Y"},   {"ƶȥ", "z"},   {"ƵȤ", "Z"},
        {"æ", "ae"},    {"Æ", "AE"},    {"œ", "oe"},   {"Œ", "OE"},   {"ĳ", "ij"},   {"Ĳ", "IJ"}};
    bare[0] = is_alef(letter) ? ALEF : letter;
    char wanted[WH_MAX_CHAR_BYTES + 1] = "";
    wh_encode_char(letter, (uint8_t *)wanted);
    for (size_t i = 0; letter >= 0x80 && letter <= LAST_MARKED_LETTER && i < WH_COUNT(kinds); i++) {
        if (!strstr(kinds[i].letters, wanted)) continue;
        size_t count = 0;
        for (; kinds[i].bare[count]; count++) bare[count] = (uint8_t)kinds[i].bare[count];
        return count;
    }
    return 1;
}
