#include "text/encoding/mixture.h"

#include "base/lines.h"
#include "text/encoding/utf8_census.h"
#include "text/unicode/utf8.h"

enum {
    SAMPLE_BYTES = 256,
    CONFIRMING_BYTES = 8192,
    SHORTEST_UTF8 = 3,
    FEWEST_UNITS_WITHOUT_LF = 3,
    UNITS_THAT_SHOW_A_SLIP = 3,
    /* In the bits of a cost. */
    SWITCH_HANDICAP = 16,
    MID_LINE_HANDICAP = 8
};

/* Where a wide LF starts that holds the LF byte at `lf`, or SIZE_MAX. */
static size_t wide_lf_around(const wh_wide *wide, const uint8_t *bytes, size_t len, size_t lf)
{
    const size_t before = wide->is_big_endian ? wide->unit - 1 : 0;
    return lf >= before && wh_wide_has(wide, bytes, len, lf - before, '\n') ? lf - before
                                                                            : SIZE_MAX;
}

static size_t line_start(const uint8_t *bytes, size_t from, size_t at)
{
    return from + wh_line_start(bytes + from, at - from);
}

/* ---- Wide lines in other text ---- */

typedef struct wide_search {
    wh_cost_model *model;
    const uint8_t *bytes;
    size_t len;
    size_t lf; /* the byte that may be part of a wide LF, or `len` */
    const wh_wide *best;
    size_t best_start;
    uint32_t best_gain;
} wide_search;

/* The first byte that UTF-8 text would not have, or `to`. */
static size_t first_flaw(const uint8_t *bytes, size_t from, size_t to)
{
    for (size_t next = from; from < to; from = next) {
        const int32_t character = wh_decode_char(bytes, to, &next);
        if (character < 0 || wh_is_binary_control((uint32_t)character)) break;
    }
    return from;
}

/* Where the wide line from `start` would end, with any blank lines before it; or 0. */
static size_t wide_line_end(const wide_search *search, const wh_wide *wide, size_t start)
{
    if (search->lf == search->len)
        return search->len - start < FEWEST_UNITS_WITHOUT_LF * wide->unit ? 0 : search->len;
    size_t at = wide_lf_around(wide, search->bytes, search->len, search->lf);
    if (at == SIZE_MAX || at < start || (at - start) % wide->unit != 0) return 0;
    if (at > start) return at + wide->unit;
    const size_t stop = WH_MIN(search->len, start + SAMPLE_BYTES);
    do at += wide->unit;
    while (at < stop && !wh_wide_has(wide, search->bytes, stop, at, '\n'));
    return WH_MIN(stop, at + wide->unit);
}

static void try_start(wide_search *search, size_t start, size_t sample_end, uint32_t handicap)
{
    const uint8_t *const bytes = search->bytes + start;
    for (const wh_wide *wide = wh_wide_encodings; wide < wh_wide_encodings + WH_WIDE_ENCODINGS;
         wide++) {
        const size_t end = WH_MIN(wide_line_end(search, wide, start), sample_end);
        const size_t units = end > start ? (end - start) / wide->unit : 0, len = units * wide->unit;
        if (units < 2 || wh_wide_unit(wide, bytes) == 0) continue;
        const uint32_t wide_cost = wh_wide_cost(search->model, wide, bytes, len);
        if (wide_cost > units * WH_MOST_FOR_A_WIDE_UNIT) continue;
        /* Pairs of ASCII letters read as Han, so UTF-8 must lose clearly. */
        const uint32_t cost = wide_cost + wide_cost / 2 + SWITCH_HANDICAP + handicap;
        const uint32_t utf8_cost = wh_utf8_cost(search->model, bytes, len);
        if (utf8_cost <= cost + search->best_gain) continue;
        search->best = wide;
        search->best_start = start;
        search->best_gain = utf8_cost - cost;
    }
}

/* Wide text starts with the line, or after a hole of NULs, or else just where it shows. */
static void try_line(wide_search *search, size_t line)
{
    const uint8_t *const bytes = search->bytes;
    const size_t stop = WH_MIN(search->len, search->lf + 2);
    size_t first = line;
    while (first < stop && bytes[first] == 0) first++;
    if (first > line) try_start(search, line, first + SAMPLE_BYTES, 0);
    const size_t flaw = first_flaw(bytes, first, stop);
    if (flaw == stop) return;
    if (flaw - first < SAMPLE_BYTES)
        try_start(search, first, WH_MAX(first, flaw - 1) + SAMPLE_BYTES, first > line);
    for (size_t start = WH_MAX(first + 2, flaw) - 1; start <= flaw && start < search->lf; start++)
        try_start(search, start, flaw - 1 + SAMPLE_BYTES, MID_LINE_HANDICAP);
}

/* Wide characters can hold an LF byte, so the line may start before the last of those. */
static void try_before_lf(wide_search *search, size_t from)
{
    const uint8_t *const bytes = search->bytes;
    const size_t last = line_start(bytes, from, search->lf);
    size_t earliest = last;
    for (size_t end = last; end > from;) {
        const size_t start = line_start(bytes, from, end - 1);
        if (first_flaw(bytes, start, end) < end)
            earliest = start;
        else if (end - start >= SHORTEST_UTF8)
            break;
        end = start;
    }
    try_line(search, earliest);
    if (!search->best && earliest < last) try_line(search, last);
}

/* ---- Other bytes in wide text ---- */

/* In Gujarati and Gurmukhi every other byte is an LF, and may come to lie beside a NUL. */
static bool is_chance_lf(const wh_wide *wide, const uint8_t *bytes, size_t len, size_t lf)
{
    if (wide->is_big_endian) return lf + 2 < len && bytes[lf + 1] != 0 && bytes[lf + 2] == '\n';
    return lf >= 2 && bytes[lf - 1] != 0 && bytes[lf - 2] == '\n';
}

/* The first wide LF, even if it is out of step; or `len`. */
static size_t find_wide_lf(const wh_wide *wide, const uint8_t *bytes, size_t len)
{
    for (size_t lf = wh_line_end(bytes, len, 0); lf < len; lf = wh_line_end(bytes, len, lf + 1)) {
        const size_t at = wide_lf_around(wide, bytes, len, lf);
        if (at != SIZE_MAX && (at % wide->unit == 0 || !is_chance_lf(wide, bytes, len, lf)))
            return at;
    }
    return len;
}

/* A NUL, or a control that recurs as the high byte of an alphabet does. */
static bool shows_wide(const uint8_t *bytes, size_t at)
{
    return bytes[at] == 0 ||
           (wh_is_binary_control(bytes[at]) && at >= 2 && bytes[at - 2] == bytes[at]);
}

static bool reads_as_utf8(wh_cost_model *model, const wh_wide *wide, const uint8_t *bytes,
                          size_t len)
{
    if (len < SHORTEST_UTF8) return false;
    const bool ends_line = bytes[len - 1] == '\n', has_crlf = ends_line && bytes[len - 2] == '\r';
    const bool is_out_of_step = len % wide->unit != 0 && ends_line;
    if (len > SAMPLE_BYTES) len = wh_whole_characters(bytes, SAMPLE_BYTES);
    /* Windows appends lines in a code page too. Those count as UTF-8 with stray bytes. */
    if (wh_utf8_census_of(bytes, len).strays > len / 8 && !has_crlf) return false;
    const uint32_t cost = wh_utf8_cost(model, bytes, len);
    const uint32_t wide_cost = wh_wide_cost(model, wide, bytes, len - len % wide->unit);
    if (is_out_of_step) return cost < wide_cost + 2 * SWITCH_HANDICAP;
    if (ends_line && !wide->is_big_endian) return cost < wide_cost;
    return cost + cost / 8 + SWITCH_HANDICAP < wide_cost;
}

/* Looks for UTF-8 around each LF byte before `end`, which is a wide LF unless it is `len`. */
static wh_wide_step find_utf8(wh_cost_model *model, const wh_wide *wide, const uint8_t *bytes,
                              size_t len, size_t end, bool is_end)
{
    for (size_t from = 0; from < end;) {
        const size_t lf = wh_line_end(bytes, end, from);
        if (lf == end && end < len) break;
        size_t start = lf, stop = lf;
        while (start > from && !shows_wide(bytes, start - 1)) start--;
        if (wide->is_big_endian) start += wide->unit - 1;
        start -= start % wide->unit;
        while (stop < end && !shows_wide(bytes, stop)) stop++;
        from = stop + 1;
        if (stop == len && lf == len && !is_end)
            stop = wh_whole_characters(bytes, len);
        else if (stop < len || !is_end) /* it ends with a line, and leaves the rest in step */
            while (stop > start &&
                   (bytes[stop - 1] != '\n' || (end < len && (end - stop) % wide->unit != 0)))
                stop--;
        if (stop > start && reads_as_utf8(model, wide, bytes + start, stop - start))
            return (wh_wide_step){.wide_len = start, .utf8_len = stop - start};
    }
    return (wh_wide_step){0};
}

/* Whether the unit at `at` is of the alphabet of the next, as those of real text mostly are. */
static bool goes_on(const wh_wide *wide, const uint8_t *bytes, size_t at)
{
    const uint32_t high = wh_wide_unit(wide, bytes + at) >> 8;
    return high < 0x1100 && high == wh_wide_unit(wide, bytes + at + wide->unit) >> 8;
}

/* Where bytes were lost or gained, in a line that is `len` long and ends out of step. */
static size_t find_slip(const wh_wide *wide, const uint8_t *bytes, size_t len)
{
    const size_t odd = len % wide->unit;
    size_t best = len - odd;
    int32_t gain = 0, best_gain = UNITS_THAT_SHOW_A_SLIP - 1;
    for (size_t at = len - odd; at >= 2 * wide->unit;) {
        at -= wide->unit;
        gain += goes_on(wide, bytes, at - wide->unit + odd) - goes_on(wide, bytes, at - wide->unit);
        if (gain <= best_gain) continue;
        best_gain = gain;
        best = at - wide->unit;
    }
    return best;
}

wh_wide_step wh_next_wide_step(wh_cost_model *model, const wh_wide *wide, const uint8_t *bytes,
                               size_t len, bool is_end)
{
    const size_t end = find_wide_lf(wide, bytes, len), odd = end % wide->unit;
    const wh_wide_step step = find_utf8(model, wide, bytes, len, end, is_end);
    if (step.utf8_len) return step;
    if (odd && (end < len || is_end))
        return (wh_wide_step){.wide_len = find_slip(wide, bytes, end), .odd_len = odd};
    if (end < len) return (wh_wide_step){.wide_len = end + wide->unit};
    /* Of a long line, the end is looked at again with what follows it. */
    return (wh_wide_step){.wide_len = is_end ? len : len / 2 - len / 2 % wide->unit};
}

/* ---- The first wide line ---- */

/* Binary files have scraps that pass for a wide line, but they do not go on as text. */
static bool goes_on_as_text(wh_cost_model *model, const wh_wide *wide, const uint8_t *bytes,
                            size_t len)
{
    uint64_t cost = 0, allowed = 0, strays = 0;
    for (size_t at = 0; at < len;) {
        const wh_wide_step step = wh_next_wide_step(model, wide, bytes + at, len - at, true);
        cost += wh_wide_cost(model, wide, bytes + at, step.wide_len);
        allowed += step.wide_len / wide->unit * WH_MOST_FOR_A_WIDE_UNIT;
        at += step.wide_len;
        strays += wh_utf8_census_of(bytes + at, step.utf8_len).strays + step.odd_len;
        at += step.utf8_len + step.odd_len;
    }
    return cost <= allowed && strays <= WH_MAX_CHAR_BYTES + len / 100;
}

const wh_wide *wh_find_wide_line(wh_cost_model *model, const uint8_t *bytes, size_t len,
                                 size_t *start)
{
    if (len == 0 || !memchr(bytes, 0, len)) return NULL;
    wide_search search = {.model = model, .bytes = bytes, .len = len};
    for (size_t from = 0, at = 0; at < len; at = WH_MAX(from, search.lf + 1)) {
        const size_t lf = search.lf = wh_line_end(bytes, len, at);
        if (lf < len && (lf == 0 || bytes[lf - 1]) && (lf + 1 == len || bytes[lf + 1])) continue;
        try_before_lf(&search, from);
        from = lf + 1;
        if (!search.best) continue;
        *start = search.best_start;
        const size_t ahead = WH_MIN(len - *start, CONFIRMING_BYTES);
        if (goes_on_as_text(model, search.best, bytes + *start, ahead)) return search.best;
        from = WH_MAX(from, *start + ahead);
        search.best = NULL;
        search.best_gain = 0;
    }
    return NULL;
}
