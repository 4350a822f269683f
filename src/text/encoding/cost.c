#include "text/encoding/cost.h"

#include "text/unicode/utf8.h"

#include <stdlib.h>
#include <unicode/uchar.h>
#include <unicode/ucnv.h>
#include <unicode/uscript.h>
#include <unicode/ustring.h>

enum {
    COST_REPEAT = 1,
    COST_PUNCTUATION = 3,
    COST_ASCII = 5,
    COST_OTHER_ALPHABET = 5,
    COST_USUAL_SIGN = 6,
    COST_KANA = 7,
    COST_HANGUL = 9,
    COST_HAN = 11,
    COST_SIGN = 13,
    COST_STRAY = 13,
    COST_FOREIGN_LETTER = 14,
    COST_CONTROL = 18,
    COST_RARE_HAN = 20,
    COST_UNDEFINED = 32,
    /* Added for a character's company. */
    COST_CAPITAL = 2,
    COST_ACCENT_AFTER_ACCENT = 3,
    COST_LONE_LETTER = 5,
    COST_ODD_PAIR = 9,

    LANGUAGES = 32,
    LETTER_ROWS = 1024, /* above the letters of all alphabets, in both cases */
    PLANE_SIZE = 0x10000
};

/* The letters beyond ASCII that each language uses, roughly from the commonest. */
static const UChar *const alphabets[] = {
    u"éàèêçôîùâûœïë",                   /* French */
    u"üäößé",                           /* German */
    u"óáíéñúüºª",                       /* Spanish */
    u"ãçéáíóõêúàâôºª",                  /* Portuguese */
    u"èàòùìéóíçúïü",                    /* Italian, Catalan */
    u"äåöøæé",                          /* Nordic */
    u"ëéïèöü",                          /* Dutch */
    u"ðáíþóæöúéýø",                     /* Icelandic, Faroese */
    u"éèæêëïôâàçüöäñáóíúîûœãõåøßòùìºª", /* English, with its loans and foreign names */
    u"äõüöšž",                          /* Estonian */
    u"łęążóśćńź",                       /* Polish */
    u"íáéěřýžčšůúňťďó",                 /* Czech */
    u"áíéýčžšúťľóňôäďĺŕ",               /* Slovak */
    u"éáóöőíüúű",                       /* Hungarian */
    u"čšžćđ",                           /* Croatian, Slovene */
    u"şșăîţțâ",                         /* Romanian */
    u"ıüşçğöİâî",                       /* Turkish */
    u"šėąųįžūčę",                       /* Lithuanian */
    u"āēīšūļņžķģč",                     /* Latvian */
    u"ĝŭĉŝĵĥ",                          /* Esperanto */
    u"ħżġċà",                           /* Maltese */
    u"đưôàáêếộơạảệốểờâóớấợủịậềầìãúọăíòởữắặồứụựùửỏổừỉẽũẫằéẩýẹễõĩẻỗỳẳèỡẵỷỹỵ", /* Vietnamese */
    u"יוהלאתמרבשנעםדחקפכןסטגצזךףץ",                                         /* Hebrew */
    u"اليمونرتبةعدفسهكقأحجصطشىخإذضثزغءئظآؤیکپچگ",                           /* Arabic, Persian */
    u"านรอกเงมยวดลทสตะบปคแหพขจใไชโผถณศซญธษฟภำๆฐฝฉฤฮฎฏฒฑฬฆฯฌ",               /* Thai */
    u"оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё",                                   /* Russian, Bulgarian */
    u"оаниівтерскдлумпязьбгчйхцжюшєїщфґ",                                   /* Ukrainian */
    u"аиоенрстјвдкулмпзгбчшцћњжфљхђџќѓѕ", /* Serbian, Macedonian */
    u"аніырекстлвудмопязьўбцчгйшхэжюфё",  /* Belarusian */
    u"ατοενισρηπκμυςλίόάέδγήωχύθφώβξζψϊΐ" /* Greek */
};

/* The national standards put their everyday characters first, which saves keeping lists here.
 * In the order of the WH_HAN_ bits. */
static const struct {
    const char *encoding;
    uint16_t first, last;
    uint8_t lowest_trail;
} everyday_ranges[] = {{"GB2312", 0xb0a1, 0xd7f9, 0xa1},
                       {"Big5", 0xa440, 0xc67e, 0x40},
                       {"EUC-JP", 0xb0a1, 0xcfd3, 0xa1},
                       {"EUC-KR", 0xb0a1, 0xc8fe, 0xa1}};

_Static_assert(WH_COUNT(alphabets) <= LANGUAGES, "each alphabet needs a column");

typedef struct character {
    UChar32 code;
    uint16_t row;   /* of `letter_costs`; 0 for what costs the same in every language */
    uint8_t script; /* of a letter; USCRIPT_HAN also for kana and Hangul; else COMMON */
    uint8_t cost;   /* of what is no letter; 0 until the character is described */
    bool is_upper, is_lower, is_mark;
} character;

struct wh_cost_model {
    character described[PLANE_SIZE];
    uint8_t letter_costs[LETTER_ROWS][LANGUAGES];
    uint16_t rows;
    uint8_t everyday[PLANE_SIZE]; /* WH_HAN_ bits */
    bool has_everyday, lacked_memory;
};

typedef struct reading {
    wh_cost_model *model;
    uint32_t han;
    character earlier, before;
    uint32_t shared, letters[LANGUAGES];
} reading;

static void mark_everyday(wh_cost_model *model, size_t which)
{
    UErrorCode error = U_ZERO_ERROR;
    UConverter *const converter = ucnv_open(everyday_ranges[which].encoding, &error);
    model->lacked_memory |= error == U_MEMORY_ALLOCATION_ERROR;
    if (!converter) return;
    for (uint32_t code = everyday_ranges[which].first; code <= everyday_ranges[which].last;
         code++) {
        if ((code & 0xff) < everyday_ranges[which].lowest_trail) continue;
        const char bytes[] = {(char)(code >> 8), (char)code};
        UChar units[4];
        error = U_ZERO_ERROR;
        if (ucnv_toUChars(converter, units, WH_COUNT(units), bytes, sizeof bytes, &error) == 1)
            model->everyday[units[0]] |= (uint8_t)(1U << which);
    }
    ucnv_close(converter);
}

wh_status wh_cost_model_new(wh_cost_model **out)
{
    *out = calloc(1, sizeof **out);
    return *out ? WH_OK : wh_fail_nomem();
}

wh_status wh_cost_model_check(wh_cost_model *model)
{
    if (!model->lacked_memory) return WH_OK;
    model->lacked_memory = model->has_everyday = false;
    return wh_fail_nomem();
}

void wh_cost_model_free(wh_cost_model *model)
{
    free(model);
}

static bool is_kana(UChar32 code)
{
    return code >= 0x3041 && code <= 0x30ff;
}

static bool is_letter(const character *c)
{
    return c->script != USCRIPT_COMMON;
}

static bool is_among(const UChar *set, UChar32 code)
{
    return code >= 0x80 && u_strchr32(set, code);
}

static uint32_t han_cost(wh_cost_model *model, uint32_t han, UChar32 code)
{
    for (size_t i = 0; i < WH_COUNT(everyday_ranges) && !model->has_everyday; i++)
        mark_everyday(model, i);
    model->has_everyday = true;
    if (is_kana(code)) return han & WH_HAN_JAPANESE ? COST_KANA : COST_RARE_HAN;
    if (code >= PLANE_SIZE || !(model->everyday[code] & han)) return COST_RARE_HAN;
    return model->everyday[code] == WH_HAN_KOREAN ? COST_HANGUL : COST_HAN;
}

static uint8_t sign_cost(UChar32 code)
{
    if (code < 0) return COST_STRAY;
    if (wh_is_binary_control((uint32_t)code)) return COST_CONTROL;
    if (code < 0x80) return COST_ASCII;
    const uint32_t category = U_GET_GC_MASK(code);
    if (code == 0xfffd || (category & U_GC_C_MASK & ~U_GC_CF_MASK)) return COST_UNDEFINED;
    if (category & U_GC_M_MASK) return COST_OTHER_ALPHABET;
    if (is_among(u"\u00a0’“”–—…", code)) return COST_PUNCTUATION;
    if (is_among(u"‘„«»•·‧€£¢¥°©®™§¿¡№±×÷¼½¾²³´µ", code)) return COST_USUAL_SIGN;
    return is_among(u"\u3000、。，：？！「」（）", code) ? COST_KANA : COST_SIGN;
}

/* 0 for a letter that no alphabet has. */
static uint16_t add_row(wh_cost_model *model, UChar32 code)
{
    const UChar32 lower = code == u'İ' ? code : u_tolower(code);
    uint8_t *const costs = model->letter_costs[model->rows + 1];
    memset(costs, COST_FOREIGN_LETTER, LANGUAGES);
    bool is_listed = false;
    for (size_t language = 0; language < WH_COUNT(alphabets); language++) {
        const UChar *const found = u_strchr32(alphabets[language], lower);
        if (!found) continue;
        const uint32_t rank = (uint32_t)(found - alphabets[language]);
        const bool is_latin = alphabets[language][0] < 0x300;
        costs[language] = (uint8_t)(3 + (is_latin ? wh_bit_width(rank / 2) : rank / 6));
        is_listed = true;
    }
    return is_listed && model->rows + 2 < LETTER_ROWS ? ++model->rows : 0;
}

static character describe(wh_cost_model *model, UChar32 code)
{
    const bool is_kept = code >= 0 && code < PLANE_SIZE;
    if (is_kept && model->described[code].cost) return model->described[code];
    const uint32_t category = code < 0 ? 0 : U_GET_GC_MASK(code);
    character c = {.code = code,
                   .script = USCRIPT_COMMON,
                   .cost = sign_cost(code),
                   .is_upper = category == U_GC_LU_MASK,
                   .is_lower = category == U_GC_LL_MASK,
                   .is_mark = category & U_GC_M_MASK};
    if (category & U_GC_L_MASK) {
        UErrorCode error = U_ZERO_ERROR;
        c.script = (uint8_t)uscript_getScript(code, &error);
        if (is_kana(code) || (c.script == USCRIPT_HANGUL && code >= 0xac00)) c.script = USCRIPT_HAN;
        if (is_kept && code >= 0x80 && c.script != USCRIPT_HAN) c.row = add_row(model, code);
    }
    if (is_kept) model->described[code] = c;
    return c;
}

static bool is_digit(const character *c)
{
    return c->code >= '0' && c->code <= '9';
}

/* A letter beyond ASCII, of a script that is written with spaces. */
static bool is_spaced_letter(const character *c)
{
    return c->code >= 0x80 && is_letter(c) && c->script != USCRIPT_HAN;
}

/* Signs that are misread as letters stand alone or beside digits, as letters seldom do. */
static uint32_t loneliness_cost(const character *earlier, const character *before,
                                const character *now)
{
    if (!is_spaced_letter(before) || is_letter(earlier) || earlier->is_mark || is_letter(now))
        return 0;
    if (is_among(u"ºª", before->code)) return 0;
    if (is_digit(earlier) || is_digit(now)) return COST_ODD_PAIR;
    if (is_among(u"àéèåöíáóÀÉÈ", before->code)) return 0;
    return is_among(u"иваяскоуіηο", before->code) ? COST_LONE_LETTER / 2 : COST_LONE_LETTER;
}

/* Letters that are misread as signs turn up inside words. */
static bool splits_word(const character *earlier, const character *before, const character *now)
{
    if (!is_letter(earlier) || earlier->script == USCRIPT_HAN || now->script == USCRIPT_HAN)
        return false;
    return before->code >= 0x80 && !before->is_mark && !is_among(u"\u00a0’´–—…·", before->code);
}

/* What it costs for `now` to follow the two characters before it. */
static uint32_t company_cost(const character *earlier, const character *before,
                             const character *now)
{
    if (now->is_mark) return before->code > '@' ? 0 : COST_UNDEFINED;
    if (!is_letter(now)) return loneliness_cost(earlier, before, now);
    /* The two Greek code pages have this sign and a capital letter at the same code. */
    if (before->code == u'’' && !is_letter(earlier) && now->code >= 0x80) return COST_ODD_PAIR;
    if (!is_letter(before)) return splits_word(earlier, before, now) ? COST_ODD_PAIR : 0;
    if (before->code < 0x80 && now->code < 0x80) return 0;
    if (before->script != now->script) {
        const bool has_han = before->script == USCRIPT_HAN || now->script == USCRIPT_HAN;
        return has_han ? COST_ODD_PAIR / 2 : COST_ODD_PAIR;
    }
    if (now->is_upper && before->is_lower) return COST_ODD_PAIR;
    if (now->is_lower && before->is_upper && earlier->is_upper) return COST_ODD_PAIR;
    if (is_among(u"ךםןףץςة", before->code)) return COST_ODD_PAIR; /* these end a word */
    if (now->script != USCRIPT_LATIN || before->code < 0x80 || now->code < 0x80) return 0;
    return is_letter(earlier) && earlier->code >= 0x80 ? COST_ODD_PAIR : COST_ACCENT_AFTER_ACCENT;
}

static uint32_t own_cost(const reading *so_far, const character *now)
{
    const character *const before = &so_far->before;
    if (now->code < 0x80 || !is_letter(now)) {
        const bool repeats = now->code == before->code && now->code >= 0 && !is_letter(now);
        return repeats && now->cost < COST_UNDEFINED ? COST_REPEAT : now->cost;
    }
    if (now->script == USCRIPT_HAN) return han_cost(so_far->model, so_far->han, now->code);
    /* Text in capitals is no odder for being long. */
    const uint32_t for_case =
        now->is_upper && !before->is_upper && !so_far->earlier.is_upper ? COST_CAPITAL : 0;
    if (now->row) return for_case;
    if (now->code < 0x500) return for_case + COST_FOREIGN_LETTER;
    const bool goes_on = now->script == before->script || !is_letter(before);
    return goes_on && now->code < 0x3000 ? COST_OTHER_ALPHABET : COST_SIGN;
}

static reading start_reading(wh_cost_model *model, uint32_t han)
{
    const character start = describe(model, '\f');
    return (reading){.model = model, .han = han, .earlier = start, .before = start};
}

/* A negative code is a stray byte. */
static void add_character(reading *so_far, UChar32 code)
{
    const character now = describe(so_far->model, code);
    so_far->shared +=
        own_cost(so_far, &now) + company_cost(&so_far->earlier, &so_far->before, &now);
    const uint8_t *const costs = so_far->model->letter_costs[now.row];
    if (now.row)
        for (size_t language = 0; language < LANGUAGES; language++)
            so_far->letters[language] += costs[language];
    so_far->earlier = so_far->before;
    so_far->before = now;
}

static uint32_t total_cost(const reading *whole)
{
    uint32_t least = UINT32_MAX;
    for (size_t language = 0; language < WH_COUNT(alphabets); language++)
        least = WH_MIN(least, whole->letters[language]);
    return whole->shared + least;
}

uint32_t wh_utf8_cost(wh_cost_model *model, const uint8_t *bytes, size_t len)
{
    reading so_far = start_reading(model, WH_HAN_ANY);
    for (size_t at = 0; at < len;) add_character(&so_far, wh_decode_char(bytes, len, &at));
    return total_cost(&so_far);
}

uint32_t wh_wide_cost(wh_cost_model *model, const wh_wide *wide, const uint8_t *bytes, size_t len)
{
    reading so_far = start_reading(model, WH_HAN_ANY);
    for (size_t at = 0; at < len;) {
        const int32_t code = wh_wide_next(wide, bytes, len, &at);
        /* A run of NULs is cheap as bytes, and must not be cheaper still as half as many units. */
        if (code == 0)
            so_far.shared += COST_CONTROL;
        else if (code != WH_MARK_CHARACTER)
            add_character(&so_far, code < 0 ? WH_REPLACEMENT_CHARACTER : code);
    }
    return total_cost(&so_far);
}

uint32_t wh_code_page_cost(wh_cost_model *model, wh_code_page *page, uint32_t han,
                           const uint8_t *bytes, size_t len)
{
    reading so_far = start_reading(model, han);
    for (size_t at = 0; at < len || !wh_code_page_is_idle(page);) {
        const wh_coded coded = wh_code_page_next(page, bytes + at, len - at);
        at += (size_t)coded.shift_len + coded.code_len;
        add_character(&so_far, coded.character < 0 ? WH_REPLACEMENT_CHARACTER : coded.character);
    }
    return total_cost(&so_far);
}
