#include "text/encoding/guess.h"

#include "base/dynamic.h"
#include "text/encoding/utf8_census.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <uchardet.h>

enum {
    WIDE_SAMPLE_BYTES = 2048,
    QUICK_LOOK_BYTES = 32,
    /* In the bits of a cost. */
    MOST_FOR_A_LATER_UNIT = 16,
    MOST_FOR_A_BYTE = 7,
    WIDE_HANDICAP = 16,
    WIDE_HANDICAP_WITHOUT_CONTROLS = 48,
    OVERRULING_HANDICAP = 4,
    LONE_BYTE_HANDICAP = 4
};

/* How seldom a code page is met, in the same bits. */
enum {
    USUAL = 0,
    COMMON = 6,
    RARE = 12,
    VERY_RARE = 18
};

/* Among equals, the first wins. A page also stands for those that uchardet mistakes it for: near
 * relatives, and windows-1251 and KOI8-R, whose capitals are each other's small letters. */
static const struct candidate {
    const char *name;
    const char *detected_as; /* uchardet's names, each between spaces */
    uint32_t rarity, han;
} candidates[] = {
    {"windows-1252", " ISO-8859-1 ISO-8859-15 ASCII ", USUAL, 0},
    {WH_ENCODING_UTF8, "", USUAL, WH_HAN_ANY},
    {"windows-1251", " MAC-CYRILLIC KOI8-R ", COMMON, 0},
    {"windows-1250", "", COMMON, 0},
    {"Shift_JIS", "", COMMON, WH_HAN_JAPANESE},
    {"GB18030", "", COMMON, WH_HAN_SIMPLIFIED},
    {"GBK", " GB18030 ", COMMON, WH_HAN_SIMPLIFIED},
    {"windows-949", " UHC EUC-KR ", COMMON, WH_HAN_KOREAN},
    {"Big5", "", COMMON, WH_HAN_TRADITIONAL},
    {"Big5-HKSCS", " BIG5 ", COMMON, WH_HAN_TRADITIONAL},
    {"EUC-JP", "", COMMON, WH_HAN_JAPANESE},
    {"KOI8-R", " WINDOWS-1251 MAC-CYRILLIC ", COMMON, 0},
    {"ISO-8859-2", "", COMMON, 0},
    {"ISO-8859-7", "", COMMON, 0},
    {"windows-1253", " ISO-8859-7 ", COMMON, 0},
    {"windows-1254", " ISO-8859-9 ", COMMON, 0},
    {"windows-1255", " ISO-8859-8 ", COMMON, 0},
    {"windows-1256", "", COMMON, 0},
    {"KOI8-U", " KOI8-R ", COMMON, 0},
    {"ISO-8859-15", " ISO-8859-1 WINDOWS-1252 ", COMMON, 0},
    {"windows-874", " TIS-620 ISO-8859-11 ", RARE, 0},
    {"windows-1257", " ISO-8859-13 ", RARE, 0},
    {"ISO-8859-13", " WINDOWS-1257 ", RARE, 0},
    {"IBM866", "", RARE, 0},
    {"ISO-8859-5", "", RARE, 0},
    {"macintosh", "", RARE, 0},
    {"IBM850", "", RARE, 0},
    {"IBM852", "", RARE, 0},
    {"x-mac-cyrillic", " MAC-CYRILLIC ", RARE, 0},
    {"IBM855", "", VERY_RARE, 0},
    {"IBM865", "", VERY_RARE, 0},
    {"IBM737", " CP737 ", VERY_RARE, 0},
    {"x-mac-centraleurroman", " MAC-CENTRALEUROPE ", VERY_RARE, 0},
    {"ISO-8859-3", "", VERY_RARE, 0},
    {"ISO-8859-4", "", VERY_RARE, 0},
    {"ISO-8859-6", "", VERY_RARE, 0},
    {"ISO-8859-10", "", VERY_RARE, 0},
    {"ISO-8859-16", "", VERY_RARE, 0},
    {"windows-1258", "", VERY_RARE, 0},
    {"VISCII", "", VERY_RARE, 0},
    {"EUC-TW", "", VERY_RARE, WH_HAN_TRADITIONAL},
};

/* The escapes that start a two-byte set. Each later encoding here is the likelier if it shows. */
static const struct {
    const char *escape, *encoding;
} iso_2022_escapes[] = {{"$B", "ISO-2022-JP"},    {"$@", "ISO-2022-JP"},  {"$(D", "ISO-2022-JP-2"},
                        {"$(C", "ISO-2022-JP-2"}, {"$)C", "ISO-2022-KR"}, {"$)A", "ISO-2022-CN"},
                        {"$)G", "ISO-2022-CN"}};

#define UCHARDET_FUNCTIONS(X)                                                                      \
    X(uchardet_new)                                                                                \
    X(uchardet_delete)                                                                             \
    X(uchardet_handle_data)                                                                        \
    X(uchardet_data_end)                                                                           \
    X(uchardet_get_charset)

typedef struct uchardet_api {
    UCHARDET_FUNCTIONS(WH_IMPORTED)
} uchardet_api;

struct wh_guesser {
    const wh_observer *observer;
    wh_cost_model *model;
    wh_code_page *pages[WH_COUNT(candidates)]; /* opened at need */
    uchardet_api api;
    bool has_tried_loading, has_uchardet;
};

const char *wh_marked_encoding(const uint8_t *start, size_t len)
{
    if (len >= WH_UTF8_MARK_BYTES && memcmp(start, WH_UTF8_MARK, WH_UTF8_MARK_BYTES) == 0)
        return WH_ENCODING_UTF8;
    /* From the last, since the mark of UTF-32LE begins with that of UTF-16LE. So does UTF-16LE
     * that starts with a NUL, which the next unit tells apart. */
    for (const wh_wide *wide = wh_wide_encodings + WH_WIDE_ENCODINGS; wide-- > wh_wide_encodings;) {
        size_t at = wide->unit;
        if (wh_wide_has(wide, start, len, 0, WH_MARK_CHARACTER) &&
            (wide->unit == 2 || wide->is_big_endian || at == len ||
             wh_wide_next(wide, start, len, &at) != WH_NO_CHARACTER))
            return wide->name;
    }
    return len >= 4 && memcmp(start, "\x84\x31\x95\x33", 4) == 0 ? "GB18030" : NULL;
}

void wh_find_iso_2022(const uint8_t *bytes, size_t len, wh_iso_2022_signs *signs)
{
    const uint8_t *const end = bytes + len;
    for (const uint8_t *at = bytes; (at = memchr(at, 0x1b, (size_t)(end - at)));) {
        if (++at == end || *at != '$') continue;
        for (size_t i = signs->rank; i < WH_COUNT(iso_2022_escapes); i++) {
            const char *const escape = iso_2022_escapes[i].escape;
            if ((size_t)(end - at) >= strlen(escape) && memcmp(at, escape, strlen(escape)) == 0)
                *signs = (wh_iso_2022_signs){iso_2022_escapes[i].encoding, i + 1};
        }
    }
}

wh_status wh_guesser_new(const wh_observer *observer, wh_guesser **out)
{
    wh_guesser *const guesser = calloc(1, sizeof *guesser);
    if (!guesser) return wh_fail_nomem();
    guesser->observer = observer;
    const wh_status status = wh_cost_model_new(&guesser->model);
    if (status == WH_OK)
        *out = guesser;
    else
        free(guesser);
    return status;
}

void wh_guesser_free(wh_guesser *guesser)
{
    if (!guesser) return;
    wh_cost_model_free(guesser->model);
    for (size_t i = 0; i < WH_COUNT(candidates); i++) wh_code_page_close(guesser->pages[i]);
    free(guesser);
}

wh_cost_model *wh_guesser_model(const wh_guesser *guesser)
{
    return guesser->model;
}

/* The best of the wide encodings whose names begin with `family`. */
static const wh_wide *best_wide(wh_cost_model *model, const char *family, const uint8_t *start,
                                size_t len, uint32_t *best_cost)
{
    const wh_wide *best = wh_wide_encodings;
    *best_cost = UINT32_MAX;
    for (const wh_wide *wide = best; wide < wh_wide_encodings + WH_WIDE_ENCODINGS; wide++) {
        if (strncmp(wide->name, family, strlen(family)) != 0) continue;
        const uint32_t cost = wh_wide_cost(model, wide, start, WH_MIN(len, WIDE_SAMPLE_BYTES));
        if (cost >= *best_cost) continue;
        best = wide;
        *best_cost = cost;
    }
    return best;
}

const char *wh_guess_byte_order(wh_guesser *guesser, const char *family, const uint8_t *start,
                                size_t len)
{
    uint32_t cost;
    return best_wide(guesser->model, family, start, len, &cost)->name;
}

/* A wide space or line end has a NUL; a lone Greek or Cyrillic word has other controls. */
static bool has_controls(const uint8_t *bytes, size_t len)
{
    for (size_t i = 0; i < WH_MIN(len, QUICK_LOOK_BYTES); i++)
        if (wh_is_binary_control(bytes[i])) return true;
    return memchr(bytes, 0, len);
}

/* Tabs, line ends and spaces in pairs read as the letters of India. */
static bool has_much_white_space(const uint8_t *bytes, size_t len)
{
    size_t count = 0;
    for (size_t i = 0; i < len; i++) count += bytes[i] <= ' ';
    return count > 1 + len / 8;
}

const char *wh_guess_wide(wh_guesser *guesser, const uint8_t *start, size_t len, bool has_strays)
{
    const size_t seen = WH_MIN(len, WIDE_SAMPLE_BYTES);
    if (len < 4) return NULL;
    const bool is_likely = has_controls(start, seen);
    if (!is_likely && (!has_strays || has_much_white_space(start, seen))) return NULL;

    uint32_t cost;
    const wh_wide *const best = best_wide(guesser->model, "UTF-", start, len, &cost);
    const size_t units = seen / best->unit;
    if (units < 2 || cost > units * WH_MOST_FOR_A_WIDE_UNIT) return NULL;
    /* Many binary files open with a table of small numbers, but they do not go on that way. */
    const size_t end_start = (len - seen) / best->unit * best->unit;
    if (wh_wide_cost(guesser->model, best, start + end_start, seen) > units * MOST_FOR_A_LATER_UNIT)
        return NULL;
    /* Pairs of ASCII letters read as Han, so bytes that are good UTF-8 must lose clearly. */
    if (!has_strays) cost += cost / 2;
    cost += is_likely ? WIDE_HANDICAP : WIDE_HANDICAP_WITHOUT_CONTROLS;
    return cost < wh_utf8_cost(guesser->model, start, seen) ? best->name : NULL;
}

static void load_uchardet(wh_guesser *guesser)
{
#define IMPORT(function) {#function, offsetof(uchardet_api, function)},
    static const wh_import imports[] = {UCHARDET_FUNCTIONS(IMPORT)};
    guesser->has_tried_loading = true;
    guesser->has_uchardet =
        wh_import_library("libuchardet.so.0", imports, WH_COUNT(imports), &guesser->api) == WH_OK;
    if (!guesser->has_uchardet)
        wh_report(guesser->observer, WH_NOTICE,
                  "%s, so fewer code pages are recognised; install it, or use %s", wh_last_error(),
                  wh_wording("the encoding option", "--encoding"));
}

/* uchardet's name for the encoding, or nothing. */
static wh_status detect(wh_guesser *guesser, const uint8_t *bytes, size_t len,
                        char verdict[WH_ENCODING_NAME_BYTES])
{
    verdict[0] = '\0';
    if (!guesser->has_tried_loading) load_uchardet(guesser);
    if (!guesser->has_uchardet) return WH_OK;
    const uchardet_api *const api = &guesser->api;
    uchardet_t detector = api->uchardet_new();
    if (!detector) return wh_fail_nomem();
    const bool failed = api->uchardet_handle_data(detector, (const char *)bytes, len) != 0;
    api->uchardet_data_end(detector);
    const char *const name = api->uchardet_get_charset(detector);
    if (name && strlen(name) < WH_ENCODING_NAME_BYTES) memcpy(verdict, name, strlen(name) + 1);
    api->uchardet_delete(detector);
    return failed ? wh_fail_nomem() : WH_OK;
}

static bool is_detected(const struct candidate *page, const char *verdict)
{
    if (strcasecmp(page->name, verdict) == 0) return true;
    const char *const found = *verdict ? strstr(page->detected_as, verdict) : NULL;
    return found && found[-1] == ' ' && found[strlen(verdict)] == ' ';
}

typedef struct evidence {
    uint32_t high_bytes, distinct;
} evidence;

/* The euro sign, ellipsis, quotes and dashes, which all of Windows' code pages share. */
static bool is_shared_sign(uint8_t byte)
{
    return byte == 0x80 || byte == 0x85 || (byte >= 0x91 && byte <= 0x97);
}

static evidence weigh_evidence(const uint8_t *bytes, size_t len)
{
    evidence seen = {0};
    bool has[0x80] = {0};
    for (size_t i = 0; i < len; i++) {
        if (bytes[i] < 0x80) continue;
        seen.high_bytes++;
        seen.distinct += !has[bytes[i] - 0x80] && !is_shared_sign(bytes[i]);
        has[bytes[i] - 0x80] = true;
    }
    return seen;
}

/* What a reading must make up for. uchardet leads, and by more, the more it had to go on; but one
 * or two distinct bytes tell it nothing. tools/measure-guesser shows what a change here does. */
static uint32_t handicap(const struct candidate *page, bool is_named, evidence seen)
{
    /* A name or a sign that keeps coming back says no more than it did the first time. */
    const uint32_t repeats = seen.distinct <= 2 ? WH_MAX(1, seen.high_bytes / 2) : 1;
    if (page->rarity == USUAL && (is_named || seen.distinct <= 2)) return 0;
    if (is_named) return seen.distinct <= 1 ? LONE_BYTE_HANDICAP * repeats : 0;
    return page->rarity * repeats + OVERRULING_HANDICAP +
           seen.high_bytes / (page->rarity <= COMMON ? 4 : 2);
}

/* UINT32_MAX if there is no converter. */
static wh_status reading_cost(wh_guesser *guesser, size_t which, const wh_buffer *words,
                              uint32_t *cost)
{
    const struct candidate *const page = &candidates[which];
    if (strcmp(page->name, WH_ENCODING_UTF8) == 0) {
        *cost = wh_utf8_cost(guesser->model, words->bytes, words->len);
        return WH_OK;
    }
    *cost = UINT32_MAX;
    const wh_status status =
        guesser->pages[which] ? WH_OK : wh_code_page_open(page->name, &guesser->pages[which]);
    if (status != WH_OK) return status == WH_ERR_UNAVAILABLE ? WH_OK : status;
    *cost = wh_code_page_cost(guesser->model, guesser->pages[which], page->han, words->bytes,
                              words->len);
    return WH_OK;
}

wh_status wh_guess_code_page(wh_guesser *guesser, const wh_word_sample *sample, wh_guess *out)
{
    char verdict[WH_ENCODING_NAME_BYTES];
    WH_TRY(detect(guesser, sample->many.bytes, sample->many.len, verdict));
    const wh_buffer *const words = &sample->few;
    const evidence seen = weigh_evidence(words->bytes, words->len);
    uint64_t best = UINT64_MAX;
    for (size_t i = 0; i < WH_COUNT(candidates); i++) {
        const bool is_named = is_detected(&candidates[i], verdict);
        if (candidates[i].rarity == VERY_RARE && !is_named) continue;
        uint32_t cost;
        WH_TRY(reading_cost(guesser, i, words, &cost));
        const uint64_t score = (uint64_t)cost + handicap(&candidates[i], is_named, seen);
        if (score >= best) continue;
        best = score;
        *out = (wh_guess){candidates[i].name, cost <= words->len * MOST_FOR_A_BYTE};
    }
    return WH_OK;
}
