#include "text/tokenizer/roles.h"

#include "text/tokenizer/tokenizer.h"
#include "text/unicode/unicode.h"
#include "text/unicode/utf8.h"

#include <stdlib.h>
#include <unicode/uchar.h>

/* What the table holds beside a role. */
enum {
    KNOWN = 1 << 8,
    EXTENDS = 1 << 9,       /* takes the role of what it follows, as marks do */
    BINDS_QUOTES = 1 << 10, /* is, or may extend, a Hebrew letter */
    PICTURE = 1 << 11       /* an emoji, which a zero-width joiner can tie into a word */
};

#define MID_ROLES (WH_ROLE_MID_LETTER | WH_ROLE_MID_DIGIT)
#define STICKY_ROLES (WH_ROLE_LETTER | WH_ROLE_DIGIT | WH_ROLE_WEAK)

/* Versions and locales of ICU differ on characters such as @, : and the full stop. So a character
 * is tried in each of these settings, and is known by those that ICU leaves in one piece. */
static const struct {
    char before[3], after[2];
} settings[] = {{"a", ""}, {"", "a"}, {"a", "a"}, {"1", "1"}, {"a'", ""}, {"1,", ""}, {"!", ""}};

enum {
    AFTER_LETTER = 1 << 0,
    BEFORE_LETTER = 1 << 1,
    AMID_LETTERS = 1 << 2,
    AMID_DIGITS = 1 << 3,
    AFTER_APOSTROPHE = 1 << 4,
    AFTER_COMMA = 1 << 5,
    AFTER_ANYTHING = 1 << 6,
    STICKS = AFTER_LETTER | BEFORE_LETTER | AMID_LETTERS | AMID_DIGITS
};

static wh_status probe(wh_word_breaker *breaker, int32_t character, uint32_t *unbroken)
{
    *unbroken = 0;
    for (size_t i = 0; i < WH_COUNT(settings); i++) {
        uint8_t text[sizeof settings[i] + WH_MAX_CHAR_BYTES];
        size_t len = 0, pieces;
        for (const char *at = settings[i].before; *at; at++) text[len++] = (uint8_t)*at;
        len += wh_encode_char(character, text + len);
        for (const char *at = settings[i].after; *at; at++) text[len++] = (uint8_t)*at;
        const uint32_t *ends;
        WH_TRY(wh_break_words(breaker, text, len, &ends, &pieces));
        *unbroken |= (uint32_t)(pieces == 1) << i;
    }
    return WH_OK;
}

static uint32_t role_by_probe(int32_t character, uint32_t unbroken)
{
    uint8_t bytes[WH_MAX_CHAR_BYTES];
    const bool is_word = wh_token_flags(bytes, wh_encode_char(character, bytes)) != 0;
    const uint32_t weak = is_word ? 0 : WH_ROLE_WEAK;
    if (unbroken == (STICKS | AFTER_APOSTROPHE)) return WH_ROLE_LETTER | weak;
    if (unbroken == (STICKS | AFTER_COMMA)) return WH_ROLE_DIGIT | weak;
    if (is_word) return WH_ROLE_HARD;
    if (unbroken == STICKS) return WH_ROLE_WEAK;
    if (unbroken == (AFTER_LETTER | AMID_LETTERS | AMID_DIGITS | AFTER_ANYTHING)) return EXTENDS;
    /* A word character outside words could need a join. */
    if (wh_classify(character) != WH_CHAR_OTHER ||
        (unbroken & ~(uint32_t)(AMID_LETTERS | AMID_DIGITS)))
        return WH_ROLE_HARD;
    return (unbroken & AMID_LETTERS ? WH_ROLE_MID_LETTER : 0U) |
           (unbroken & AMID_DIGITS ? WH_ROLE_MID_DIGIT : 0U);
}

/* Stock ICU has no Korean dictionary, but it uses one that is added to its data. */
static wh_status learn_syllable(wh_word_breaker *breaker, uint32_t *role)
{
    static const uint8_t sentence[] = "오늘은날씨가좋습니다";
    const uint32_t *ends;
    size_t pieces;
    WH_TRY(wh_break_words(breaker, sentence, sizeof sentence - 1, &ends, &pieces));
    *role = pieces == 1 ? WH_ROLE_SYLLABLE : WH_ROLE_HARD;
    return WH_OK;
}

static wh_status learn_role(wh_word_breaker *breaker, int32_t character, int32_t property,
                            uint32_t *role)
{
    const wh_dictionary dictionary = wh_dictionary_of(character);
    if (dictionary == WH_DICTIONARY_KOREAN) return learn_syllable(breaker, role);
    if (dictionary == WH_DICTIONARY_CHINESE_JAPANESE && u_isalpha(character)) {
        *role = WH_ROLE_IDEOGRAPH;
        return WH_OK;
    }
    if (dictionary != WH_DICTIONARY_NONE || wh_classify(character) == WH_CHAR_UNSPACED ||
        property == U_WB_ZWJ || property == U_WB_REGIONAL_INDICATOR) {
        *role = WH_ROLE_HARD;
        return WH_OK;
    }
    uint32_t unbroken;
    WH_TRY(probe(breaker, character, &unbroken));
    *role = role_by_probe(character, unbroken);
    return WH_OK;
}

static wh_status learn(wh_role_table *table, int32_t character)
{
    uint32_t role;
    const int32_t property = u_getIntPropertyValue(character, UCHAR_WORD_BREAK);
    WH_TRY(learn_role(table->breaker, character, property, &role));
    if (property == U_WB_HEBREW_LETTER || property == U_WB_EXTEND || property == U_WB_FORMAT ||
        property == U_WB_ZWJ)
        role |= BINDS_QUOTES;
    if (u_hasBinaryProperty(character, UCHAR_EXTENDED_PICTOGRAPHIC)) role |= PICTURE;
    if (character == ' ') role |= WH_ROLE_SPACE;
    table->known[character] = (uint16_t)(role | KNOWN);
    return WH_OK;
}

wh_status wh_role_table_init(wh_role_table *table, wh_word_breaker *breaker)
{
    table->breaker = breaker;
    table->known = calloc(WH_CODE_POINTS, sizeof *table->known);
    if (!table->known) return wh_fail_nomem();
    for (int32_t character = 0; character < WH_ASCII_CHARS; character++) {
        WH_TRY(learn(table, character));
        table->ascii[character] = (uint8_t)table->known[character];
    }
    return WH_OK;
}

void wh_role_table_free(wh_role_table *table)
{
    free(table->known);
}

/* The kernels look one byte to each side, so mid-word punctuation of several bytes is settled
 * here: between the right neighbours it is as good as an underscore. */
static wh_status settle_mid(wh_role_table *table, const uint8_t *rest, size_t len, uint32_t before,
                            uint32_t *role)
{
    size_t at = 0;
    const int32_t next = len ? wh_decode_char(rest, len, &at) : -1;
    if (next < 0) return WH_OK;
    if (!table->known[next]) WH_TRY(learn(table, next));
    const uint32_t both = before & table->known[next];
    if (((*role & WH_ROLE_MID_LETTER) && (both & WH_ROLE_LETTER)) ||
        ((*role & WH_ROLE_MID_DIGIT) && (both & WH_ROLE_DIGIT)))
        *role = WH_ROLE_WEAK;
    return WH_OK;
}

wh_status wh_assign_roles(wh_role_table *table, const uint8_t *text, size_t len,
                          const uint32_t *leads, size_t lead_count, uint8_t *roles)
{
    const uint16_t *known = table->known;
    for (size_t i = 0; i < lead_count; i++) {
        size_t end = leads[i];
        uint8_t *first = roles + end;
        const int32_t character = wh_decode_char(text, len, &end);
        if (character < 0) continue;
        if (WH_UNLIKELY(!known[character])) WH_TRY(learn(table, character));
        uint32_t role = known[character];
        if (role & (MID_ROLES | EXTENDS | BINDS_QUOTES | PICTURE)) {
            const uint32_t before = first[-1];
            if ((role & BINDS_QUOTES) && end < len && (text[end] == '"' || text[end] == '\''))
                roles[end] = WH_ROLE_HARD;
            if (role & EXTENDS) role = before & STICKY_ROLES ? before : WH_ROLE_HARD;
            if ((role & PICTURE) && before == WH_ROLE_HARD) role = WH_ROLE_HARD;
            if (role & MID_ROLES) WH_TRY(settle_mid(table, text + end, len - end, before, &role));
        }
        /* These cover two, three or four bytes. */
        first[0] = first[1] = roles[end - 2] = roles[end - 1] = (uint8_t)role;
    }
    return WH_OK;
}
