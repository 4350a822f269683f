#include "text/encoding/cost.h"

#include "base/buffer.h"
#include "base/bytes.h"

#include <stdlib.h>
#include <unicode/uchar.h>
#include <unicode/ucnv.h>
#include <unicode/uscript.h>
#include <unicode/ustring.h>

enum {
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

    UNREADABLE = 1 << 24,
    ALPHABETS_END = 0x500, /* Latin, Greek and Cyrillic lie below */
    PLANE_SIZE = 0x10000
};

/* The letters beyond ASCII that each language uses, roughly from the commonest. */
static const UChar *const alphabets[] = {
    u"éàèêçôîùâûœïë",                     /* French */
    u"üäößé",                             /* German */
    u"óáíéñúüºª",                         /* Spanish */
    u"ãçéáíóõêúàâôºª",                    /* Portuguese */
    u"èàòùìéóíçúïü",                      /* Italian, Catalan */
    u"äåöøæé",                            /* Nordic */
    u"ëéïèöü",                            /* Dutch */
    u"ðáíþóæöúéýø",                       /* Icelandic, Faroese */
    u"éèæêëïôâàçüöäñáóíúîûœãõåøßòùìºª",   /* English, with its loans and foreign names */
    u"äõüöšž",                            /* Estonian */
    u"łęążóśćńź",                         /* Polish */
    u"íáéěřýžčšůúňťďó",                   /* Czech */
    u"áíéýčžšúťľóňôäďĺŕ",                 /* Slovak */
    u"éáóöőíüúű",                         /* Hungarian */
    u"čšžćđ",                             /* Croatian, Slovene */
    u"ăţîşâțș",                           /* Romanian */
    u"ıüşçğöİâî",                         /* Turkish */
    u"šėąųįžūčę",                         /* Lithuanian */
    u"āēīšūļņžķģč",                       /* Latvian */
    u"оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё", /* Russian, Bulgarian */
    u"оаниівтерскдлумпязьбгчйхцжюшєїщфґ", /* Ukrainian */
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

struct wh_cost_model {
    uint8_t everyday[PLANE_SIZE]; /* WH_HAN_ bits */
    uint8_t letter_costs[WH_COUNT(alphabets)][ALPHABETS_END];
};

typedef struct character {
    UChar32 code;
    UScriptCode script; /* of a letter; USCRIPT_HAN also for kana and Hangul; else COMMON */
    bool is_upper, is_lower;
} character;

typedef struct tally {
    uint32_t shared;
    uint32_t letters[WH_COUNT(alphabets)];
} tally;

static wh_status mark_everyday(wh_cost_model *model, size_t which)
{
    UErrorCode error = U_ZERO_ERROR;
    UConverter *const converter = ucnv_open(everyday_ranges[which].encoding, &error);
    if (!converter) return error == U_MEMORY_ALLOCATION_ERROR ? wh_fail_nomem() : WH_OK;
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
    return WH_OK;
}

wh_status wh_cost_model_new(wh_cost_model **out)
{
    wh_cost_model *const model = calloc(1, sizeof *model);
    if (!model) return wh_fail_nomem();
    memset(model->letter_costs, COST_FOREIGN_LETTER, sizeof model->letter_costs);
    for (size_t language = 0; language < WH_COUNT(alphabets); language++) {
        const UChar *const letters = alphabets[language];
        for (uint32_t rank = 0; letters[rank]; rank++) {
            const uint32_t cost = letters[rank] < 0x300 ? 3 + wh_bit_width(rank / 2) : 3 + rank / 6;
            model->letter_costs[language][letters[rank]] = (uint8_t)cost;
        }
    }
    wh_status status = WH_OK;
    for (size_t i = 0; i < WH_COUNT(everyday_ranges) && status == WH_OK; i++)
        status = mark_everyday(model, i);
    if (status == WH_OK)
        *out = model;
    else
        free(model);
    return status;
}

void wh_cost_model_free(wh_cost_model *model)
{
    free(model);
}

static bool is_kana(UChar32 code)
{
    return code >= 0x3041 && code <= 0x30ff;
}

static character describe(UChar32 code)
{
    const uint32_t category = code < 0 ? 0 : U_GET_GC_MASK(code);
    character c = {code, USCRIPT_COMMON, category == U_GC_LU_MASK, category == U_GC_LL_MASK};
    if (!(category & U_GC_L_MASK)) return c;
    UErrorCode error = U_ZERO_ERROR;
    c.script = uscript_getScript(code, &error);
    if (is_kana(code) || (c.script == USCRIPT_HANGUL && code >= 0xac00)) c.script = USCRIPT_HAN;
    return c;
}

static bool is_letter(const character *c)
{
    return c->script != USCRIPT_COMMON;
}

static bool is_among(const UChar *set, UChar32 code)
{
    return code >= 0x80 && u_strchr32(set, code);
}

static uint32_t han_cost(const wh_cost_model *model, uint32_t han, UChar32 code)
{
    if (is_kana(code)) return han & WH_HAN_JAPANESE ? COST_KANA : COST_RARE_HAN;
    if (code >= PLANE_SIZE || !(model->everyday[code] & han)) return COST_RARE_HAN;
    return model->everyday[code] == WH_HAN_KOREAN ? COST_HANGUL : COST_HAN;
}

static uint32_t sign_cost(const character *before, UChar32 code)
{
    if (code < 0) return COST_STRAY;
    if (wh_is_binary_control((uint32_t)code)) return COST_CONTROL;
    if (code < 0x80) return COST_ASCII;
    const uint32_t category = U_GET_GC_MASK(code);
    if (code == 0xfffd || (category & U_GC_C_MASK & ~U_GC_CF_MASK)) return COST_UNDEFINED;
    if (category & U_GC_M_MASK) return before->code > '@' ? COST_OTHER_ALPHABET : COST_UNDEFINED;
    if (is_among(u"\u00a0’“”–—…", code)) return COST_PUNCTUATION;
    if (is_among(u"‘„«»•·€£¢¥°©®™§¿¡№±×÷¼½¾²³´µ", code)) return COST_USUAL_SIGN;
    return is_among(u"\u3000、。，：？！「」（）", code) ? COST_KANA : COST_SIGN;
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
    if (!is_spaced_letter(before) || is_letter(earlier) || is_letter(now)) return 0;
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
    return before->code >= 0x80 && !(U_GET_GC_MASK(before->code) & U_GC_M_MASK) &&
           !is_among(u"\u00a0’´–—…·", before->code);
}

/* What it costs for `now` to follow the two characters before it. */
static uint32_t company_cost(const character *earlier, const character *before,
                             const character *now)
{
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
    if (now->script != USCRIPT_LATIN || before->code < 0x80 || now->code < 0x80) return 0;
    return is_letter(earlier) && earlier->code >= 0x80 ? COST_ODD_PAIR : COST_ACCENT_AFTER_ACCENT;
}

static void add_character(const wh_cost_model *model, uint32_t han, const character *before,
                          const character *now, tally *sum)
{
    if (now->code < 0x80 || !is_letter(now)) {
        sum->shared += sign_cost(before, now->code);
    } else if (now->script == USCRIPT_HAN) {
        sum->shared += han_cost(model, han, now->code);
    } else if (now->code >= ALPHABETS_END) {
        const bool goes_on = now->script == before->script || !is_letter(before);
        sum->shared += goes_on && now->code < 0x3000 ? COST_OTHER_ALPHABET : COST_SIGN;
    } else {
        const UChar32 lower = now->code == u'İ' ? now->code : u_tolower(now->code);
        for (size_t language = 0; language < WH_COUNT(alphabets); language++)
            sum->letters[language] +=
                lower < ALPHABETS_END ? model->letter_costs[language][lower] : COST_FOREIGN_LETTER;
        if (now->is_upper) sum->shared += COST_CAPITAL;
    }
}

/* The next character, or -1 for bytes that are none. */
static UChar32 next_code(UConverter *converter, const char **at, const char *end)
{
    UErrorCode error = U_ZERO_ERROR;
    const char *const start = *at;
    const UChar32 code = ucnv_getNextUChar(converter, at, end, &error);
    if (U_SUCCESS(error)) return code;
    ucnv_resetToUnicode(converter);
    *at = WH_MIN(end, start + ucnv_getMinCharSize(converter));
    return ucnv_getType(converter) == UCNV_UTF8 ? -1 : 0xfffd;
}

wh_status wh_reading_cost(const wh_cost_model *model, const char *encoding, uint32_t han,
                          const uint8_t *bytes, size_t len, uint32_t *cost)
{
    UErrorCode error = U_ZERO_ERROR;
    UConverter *const converter = ucnv_open(encoding, &error);
    *cost = UNREADABLE;
    if (!converter) return error == U_MEMORY_ALLOCATION_ERROR ? wh_fail_nomem() : WH_OK;
    ucnv_setToUCallBack(converter, UCNV_TO_U_CALLBACK_STOP, NULL, NULL, NULL, &error);

    tally sum = {0};
    character earlier = describe(' '), before = earlier;
    const char *at = (const char *)bytes, *const end = at + len;
    const char *const stop = at + WH_MIN(len, WH_COST_SAMPLE_BYTES);
    while (at < stop) {
        const character now = describe(next_code(converter, &at, end));
        add_character(model, han, &before, &now, &sum);
        sum.shared += company_cost(&earlier, &before, &now);
        earlier = before;
        before = now;
    }
    ucnv_close(converter);
    for (size_t language = 0; language < WH_COUNT(alphabets); language++)
        *cost = WH_MIN(*cost, sum.shared + sum.letters[language]);
    return WH_OK;
}
