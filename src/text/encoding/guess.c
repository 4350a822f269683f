#include "text/encoding/guess.h"

#include "base/dynamic.h"
#include "text/encoding/cost.h"
#include "text/encoding/utf8_census.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <uchardet.h>

enum {
    SAMPLE_BYTES = 16 << 10,
    LONGEST_ASCII_PREFIX = 32,
    QUICK_LOOK_BYTES = 32,
    /* In the bits of wh_reading_cost(). */
    MOST_FOR_A_WIDE_UNIT = 13,
    MOST_FOR_A_LATER_UNIT = 16,
    WIDE_HANDICAP = 16,
    WIDE_HANDICAP_WITHOUT_CONTROLS = 48
};

static const struct wide_encoding {
    const char *name, *mark;
    size_t unit;
} wide_encodings[] = {{"UTF-32LE", "\xff\xfe\0\0", 4}, /* before the mark that it begins with */
                      {"UTF-32BE", "\0\0\xfe\xff", 4},
                      {"UTF-16LE", "\xff\xfe", 2},
                      {"UTF-16BE", "\xfe\xff", 2}};

enum {
    USUAL = 0,
    COMMON = 6,
    RARE = 12,
    IF_DETECTED = 16 /* considered only when uchardet names it */
};

static const struct code_page {
    const char *name;
    const char *detected_as; /* uchardet's other names for it, each between spaces */
    uint32_t handicap, han;
} code_pages[] = {
    {"windows-1252", " ISO-8859-1 ", USUAL, 0},
    {WH_ENCODING_UTF8, "", USUAL, WH_HAN_ANY},
    {"windows-1251", "", COMMON, 0},
    {"windows-1250", "", COMMON, 0},
    {"Shift_JIS", "", COMMON, WH_HAN_JAPANESE},
    {"GB18030", "", COMMON, WH_HAN_SIMPLIFIED},
    {"GBK", " GB18030 ", COMMON, WH_HAN_SIMPLIFIED},
    {"windows-949", " UHC EUC-KR ", COMMON, WH_HAN_KOREAN},
    {"Big5", "", COMMON, WH_HAN_TRADITIONAL},
    {"Big5-HKSCS", " BIG5 ", COMMON, WH_HAN_TRADITIONAL},
    {"EUC-JP", "", COMMON, WH_HAN_JAPANESE},
    {"KOI8-R", "", COMMON, 0},
    {"windows-1253", "", COMMON, 0},
    {"ISO-8859-2", "", COMMON, 0},
    {"ISO-8859-7", "", COMMON, 0},
    {"windows-1254", " ISO-8859-9 ", COMMON, 0},
    {"KOI8-U", " KOI8-R ", RARE, 0},
    {"ISO-8859-15", "", RARE, 0},
    {"windows-1257", " ISO-8859-13 ", RARE, 0},
    {"IBM866", "", RARE, 0},
    {"ISO-8859-5", "", RARE, 0},
    {"macintosh", "", RARE, 0},
    {"IBM850", "", RARE, 0},
    {"IBM852", "", IF_DETECTED, 0},
    {"IBM855", "", IF_DETECTED, 0},
    {"x-mac-cyrillic", " MAC-CYRILLIC ", IF_DETECTED, 0},
    {"x-mac-centraleurroman", " MAC-CENTRALEUROPE ", IF_DETECTED, 0},
    {"ISO-8859-3", "", IF_DETECTED, 0},
    {"ISO-8859-4", "", IF_DETECTED, 0},
    {"ISO-8859-6", "", IF_DETECTED, 0},
    {"ISO-8859-10", "", IF_DETECTED, 0},
    {"windows-1255", " ISO-8859-8 ", IF_DETECTED, 0},
    {"windows-1256", "", IF_DETECTED, 0},
    {"windows-1258", "", IF_DETECTED, 0},
    {"windows-874", " TIS-620 ISO-8859-11 ", IF_DETECTED, 0},
    {"EUC-TW", "", IF_DETECTED, WH_HAN_TRADITIONAL},
};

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
    uchardet_api api;
    bool has_tried_loading, has_uchardet;
};

const char *wh_marked_encoding(const uint8_t *start, size_t len)
{
    if (len >= WH_UTF8_MARK_BYTES && memcmp(start, WH_UTF8_MARK, WH_UTF8_MARK_BYTES) == 0)
        return WH_ENCODING_UTF8;
    for (size_t i = 0; i < WH_COUNT(wide_encodings); i++) {
        const struct wide_encoding *const wide = &wide_encodings[i];
        if (len >= wide->unit && memcmp(start, wide->mark, wide->unit) == 0) return wide->name;
    }
    return len >= 4 && memcmp(start, "\x84\x31\x95\x33", 4) == 0 ? "GB18030" : NULL;
}

static size_t count_controls(const uint8_t *bytes, size_t len)
{
    size_t count = 0;
    for (size_t i = 0; i < len; i++) count += wh_is_binary_control(bytes[i]);
    return count;
}

bool wh_looks_binary(const uint8_t *bytes, size_t len)
{
    len = WH_MIN(len, SAMPLE_BYTES);
    return count_controls(bytes, len) > 2 + len / 40;
}

wh_status wh_word_sample_add(wh_word_sample *sample, const uint8_t *bytes, size_t len)
{
    wh_buffer *const words = &sample->words;
    WH_TRY(wh_buffer_reserve(words, SAMPLE_BYTES - words->len));
    for (size_t i = 0; i < len && words->len < SAMPLE_BYTES; i++) {
        if (words->len == sample->word_start) {
            const size_t plain = wh_skip_ascii(bytes + i, len - i);
            if (plain > LONGEST_ASCII_PREFIX) i += plain - LONGEST_ASCII_PREFIX;
        }
        words->bytes[words->len++] = bytes[i];
        sample->word_is_wanted |= bytes[i] >= 0x80;
        /* No code page uses a byte below '0' inside a character. */
        const bool ends_word = bytes[i] < '0';
        if (!sample->word_is_wanted) {
            if (ends_word || words->len - sample->word_start > LONGEST_ASCII_PREFIX)
                words->len = sample->word_start;
        } else if (ends_word) {
            sample->word_start = words->len;
            sample->word_is_wanted = false;
        }
    }
    return words->len < SAMPLE_BYTES ? WH_OK : WH_DONE;
}

wh_status wh_guesser_new(const wh_observer *observer, wh_guesser **out)
{
    wh_guesser *const guesser = calloc(1, sizeof *guesser);
    if (!guesser) return wh_fail_nomem();
    guesser->observer = observer;
    *out = guesser;
    return WH_OK;
}

void wh_guesser_free(wh_guesser *guesser)
{
    if (guesser) wh_cost_model_free(guesser->model);
    free(guesser);
}

static wh_status reading_cost(wh_guesser *guesser, const char *encoding, uint32_t han,
                              const uint8_t *bytes, size_t len, uint32_t *cost)
{
    if (!guesser->model) WH_TRY(wh_cost_model_new(&guesser->model));
    return wh_reading_cost(guesser->model, encoding, han, bytes, len, cost);
}

/* The best of the wide encodings whose names begin with `family`. */
static wh_status best_wide(wh_guesser *guesser, const char *family, const uint8_t *start,
                           size_t len, const struct wide_encoding **best, uint32_t *best_cost)
{
    *best = wide_encodings;
    *best_cost = UINT32_MAX;
    for (size_t i = 0; i < WH_COUNT(wide_encodings); i++) {
        const struct wide_encoding *const wide = &wide_encodings[i];
        if (strncmp(wide->name, family, strlen(family)) != 0) continue;
        uint32_t cost;
        WH_TRY(reading_cost(guesser, wide->name, WH_HAN_ANY, start, len, &cost));
        if (cost >= *best_cost) continue;
        *best = wide;
        *best_cost = cost;
    }
    return WH_OK;
}

wh_status wh_guess_byte_order(wh_guesser *guesser, const char *family, const uint8_t *start,
                              size_t len, const char **encoding)
{
    const struct wide_encoding *best;
    uint32_t cost;
    WH_TRY(best_wide(guesser, family, start, len, &best, &cost));
    *encoding = best->name;
    return WH_OK;
}

static wh_status guess_wide(wh_guesser *guesser, const uint8_t *start, size_t len, bool has_strays,
                            uint32_t handicap, const char **encoding)
{
    const struct wide_encoding *best;
    uint32_t wide_cost, narrow_cost, end_cost;
    WH_TRY(best_wide(guesser, "UTF-", start, len, &best, &wide_cost));
    const size_t seen = WH_MIN(len, WH_COST_SAMPLE_BYTES), units = seen / best->unit;
    if (units < 2 || wide_cost > units * MOST_FOR_A_WIDE_UNIT) return WH_OK;
    /* Many binary files open with a table of small numbers, but they do not go on that way. */
    const size_t end_start = (len - seen) / best->unit * best->unit;
    WH_TRY(reading_cost(guesser, best->name, WH_HAN_ANY, start + end_start, seen, &end_cost));
    if (end_cost > units * MOST_FOR_A_LATER_UNIT) return WH_OK;

    WH_TRY(reading_cost(guesser, WH_ENCODING_UTF8, WH_HAN_ANY, start, len, &narrow_cost));
    /* Pairs of ASCII letters read as Han, so bytes that are good UTF-8 must lose clearly. */
    if (!has_strays) wide_cost += wide_cost / 2;
    if (wide_cost + handicap < narrow_cost) *encoding = best->name;
    return WH_OK;
}

wh_status wh_guess_from_start(wh_guesser *guesser, const uint8_t *start, size_t len,
                              bool has_strays, const char **encoding)
{
    *encoding = NULL;
    if (len < 4) return WH_OK;
    const size_t seen = WH_MIN(len, WH_COST_SAMPLE_BYTES);
    /* A wide space or line end has a NUL; a lone Greek or Cyrillic word has other controls. */
    const bool has_controls =
        memchr(start, 0, seen) || count_controls(start, WH_MIN(len, QUICK_LOOK_BYTES));
    if (!has_controls && !has_strays) {
        const uint8_t *const escape = memchr(start, 0x1b, seen);
        if (escape && memmem(escape, seen - (size_t)(escape - start), "\x1b$B", 3))
            *encoding = "ISO-2022-JP";
        return WH_OK;
    }
    return guess_wide(guesser, start, len, has_strays,
                      has_controls ? WIDE_HANDICAP : WIDE_HANDICAP_WITHOUT_CONTROLS, encoding);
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

static bool is_detected(const struct code_page *page, const char *verdict)
{
    if (strcasecmp(page->name, verdict) == 0) return true;
    const char *const found = *verdict ? strstr(page->detected_as, verdict) : NULL;
    return found && found[-1] == ' ' && found[strlen(verdict)] == ' ';
}

typedef struct evidence {
    uint32_t high_bytes, distinct;
} evidence;

static evidence weigh_evidence(const uint8_t *bytes, size_t len)
{
    evidence seen = {0};
    bool has[0x80] = {0};
    for (size_t i = 0; i < len; i++) {
        if (bytes[i] < 0x80) continue;
        seen.high_bytes++;
        seen.distinct += !has[bytes[i] - 0x80];
        has[bytes[i] - 0x80] = true;
    }
    return seen;
}

static uint32_t handicap(const struct code_page *page, bool detected, evidence seen)
{
    /* uchardet often takes Western text for its neighbours, so it has no say against that. */
    if (page->handicap == USUAL) return 0;
    /* A name or a sign that keeps coming back says no more than it did the first time. */
    const uint32_t repeats = seen.distinct <= 2 ? WH_MAX(1, seen.high_bytes / 2) : 1;
    /* uchardet's word weighs more, the more it had to go on. */
    const uint32_t doubt = page->handicap == RARE ? 2 * seen.high_bytes : seen.high_bytes / 2;
    return page->handicap * repeats + (detected ? 0 : doubt);
}

/* Takes the cheapest, and those so close that they differ only in a rare character. */
static void pick_cheapest(uint32_t costs[WH_COUNT(code_pages)], wh_guesses *out)
{
    uint32_t limit = UINT32_MAX;
    for (out->count = 0; out->count < WH_COUNT(out->encodings); out->count++) {
        size_t best = 0;
        for (size_t i = 1; i < WH_COUNT(code_pages); i++)
            if (costs[i] < costs[best]) best = i;
        if (costs[best] > limit) return;
        if (out->count == 0) limit = costs[best] + costs[best] / 64;
        out->encodings[out->count] = code_pages[best].name;
        costs[best] = UINT32_MAX;
    }
}

wh_status wh_guess_code_page(wh_guesser *guesser, const wh_word_sample *sample, wh_guesses *out)
{
    const uint8_t *const bytes = sample->words.bytes;
    const size_t len = sample->word_is_wanted ? sample->words.len : sample->word_start;
    char verdict[WH_ENCODING_NAME_BYTES];
    WH_TRY(detect(guesser, bytes, len, verdict));

    const evidence seen = weigh_evidence(bytes, WH_MIN(len, WH_COST_SAMPLE_BYTES));
    uint32_t costs[WH_COUNT(code_pages)];
    for (size_t i = 0; i < WH_COUNT(code_pages); i++) {
        const struct code_page *const page = &code_pages[i];
        const bool detected = is_detected(page, verdict);
        costs[i] = UINT32_MAX;
        if (page->handicap == IF_DETECTED && !detected) continue;
        WH_TRY(reading_cost(guesser, page->name, page->han, bytes, len, &costs[i]));
        costs[i] += handicap(page, detected, seen);
    }
    pick_cheapest(costs, out);
    return WH_OK;
}
