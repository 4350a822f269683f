/* Finds a word boundary from the two characters beside it. With no iterator to ask, it allows for
 * every bond that some version or locale of ICU makes. */
#include "text/tokenizer/tokenizer.h"

#include "text/tokenizer/word_breaker.h"
#include "text/unicode/glue.h"
#include "text/unicode/utf8.h"

#include <unicode/uchar.h>

enum {
    INERT = 1 << 0,
    BLANK = 1 << 1,
    LETTER = 1 << 2,
    DIGIT = 1 << 3,
    CONNECTOR = 1 << 4,
    MID_LETTER = 1 << 5,
    MID_DIGIT = 1 << 6,
    EAST_ASIAN = 1 << 7,
    FLAG_HALF = 1 << 8,
    MARK = 1 << 9,
    ANY = (1 << 10) - 1
};

typedef struct bonds {
    uint32_t is;    /* what a character may count as */
    uint32_t holds; /* what may follow it in the same piece, beside a MARK */
} bonds;

static const bonds letter = {LETTER, LETTER | DIGIT | CONNECTOR | MID_LETTER};
static const bonds digit = {DIGIT, LETTER | DIGIT | CONNECTOR | MID_DIGIT};

static bonds bonds_of(int32_t character)
{
    if (character < 0) return (bonds){INERT, 0};
    if (character == '@') return letter;
    const int32_t property = u_getIntPropertyValue(character, UCHAR_WORD_BREAK);
    if (property == U_WB_ZWJ) return (bonds){MARK, ANY};
    /* A mark passes on the bonds of whatever it follows. */
    if (property == U_WB_EXTEND || property == U_WB_FORMAT)
        return (bonds){MARK, ANY & ~(INERT | BLANK)};
    const wh_dictionary dictionary = wh_dictionary_of(character);
    if (dictionary == WH_DICTIONARY_SOUTHEAST_ASIAN) return letter;
    if (dictionary != WH_DICTIONARY_NONE) return (bonds){EAST_ASIAN, EAST_ASIAN | CONNECTOR};
    switch (property) {
    case U_WB_ALETTER:
    case U_WB_HEBREW_LETTER: return letter;
    case U_WB_NUMERIC: return digit;
    case U_WB_EXTENDNUMLET: return (bonds){CONNECTOR, LETTER | DIGIT | CONNECTOR | EAST_ASIAN};
    case U_WB_MIDLETTER:
    case U_WB_DOUBLE_QUOTE: return (bonds){MID_LETTER, LETTER};
    case U_WB_MIDNUM: return (bonds){MID_DIGIT, DIGIT};
    case U_WB_MIDNUMLET:
    case U_WB_SINGLE_QUOTE: return (bonds){MID_LETTER | MID_DIGIT, LETTER | DIGIT};
    case U_WB_REGIONAL_INDICATOR: return (bonds){FLAG_HALF, FLAG_HALF};
    case U_WB_WSEGSPACE:
    case U_WB_CR:
    case U_WB_LF: return (bonds){BLANK, BLANK};
    default: return (bonds){INERT, 0};
    }
}

size_t wh_find_safe_cut(const uint8_t *text, size_t len)
{
    uint32_t next_is = ANY;
    for (size_t at = len, start = len; at > 0; at = start) {
        const int32_t character = wh_previous_char(text, &start);
        if (character == '\n' && at < len && !wh_line_runs_on(text, start)) return at;
        /* Near either end, a stray byte may be part of a character that goes on outside. */
        const bool unknown =
            character < 0 && (at < WH_MAX_CHAR_BYTES || len - start < WH_MAX_CHAR_BYTES);
        const bonds found = unknown ? (bonds){ANY, ANY} : bonds_of(character);
        const bool is_cut = !((found.holds | MARK) & next_is) && wh_is_boundary(text, len, at);
        if (is_cut && !wh_may_cut_glue(text, len, at)) return at;
        /* The rest of that glue is no better, and may be long. */
        const size_t visible = is_cut ? wh_skip_invisible_back(text, start) : start;
        next_is = visible < start ? ANY : found.is;
        start = visible;
    }
    return 0;
}

size_t wh_tokenizable_length(const uint8_t *text, size_t len, size_t usual)
{
    if (len <= usual) return len;
    const uint8_t *const line_end = memrchr(text, '\n', usual);
    const size_t cut = line_end ? (size_t)(line_end - text) + 1 : wh_find_safe_cut(text, usual);
    if (cut > 0) return cut;
    return usual < WH_MAX_TOKENIZED_BYTES ? wh_tokenizable_length(text, len, WH_MAX_TOKENIZED_BYTES)
                                          : usual;
}
