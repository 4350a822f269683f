#include "text/unicode/glue.h"

#include "text/unicode/utf8.h"

#include <stdatomic.h>
#include <unicode/uchar.h>
#include <unicode/uscript.h>

#define SOFT_HYPHEN "\xc2\xad"
#define TRAITS_KNOWN 128U

/* ---- Characters ---- */

static bool is_variant(int32_t character)
{
    uint8_t key[WH_MAX_CHAR_KEY_BYTES], loose[WH_MAX_CHAR_KEY_BYTES];
    const size_t len = wh_char_key(character, key);
    const bool has_dot = character == 0x130 || character == 0x307;
    return has_dot || wh_loose_char_key(character, loose) != len || memcmp(key, loose, len) != 0;
}

static uint32_t look_up_traits(int32_t character)
{
    if (wh_is_invisible(character)) return WH_TRAIT_INVISIBLE | WH_TRAIT_FAINT | WH_TRAIT_VARIANT;
    if (character == WH_LETTER_APOSTROPHE) return WH_TRAIT_FAINT | WH_TRAIT_VARIANT;
    uint32_t traits = is_variant(character) ? WH_TRAIT_VARIANT : 0;
    if (wh_classify(character) == WH_CHAR_OTHER) return traits;
    traits |= WH_TRAIT_SOLID;
    if (!(U_GET_GC_MASK(character) & U_GC_ND_MASK)) traits |= WH_TRAIT_LETTER;
    if (u_getIntPropertyValue(character, UCHAR_SCRIPT) != USCRIPT_HANGUL) return traits;
    const bool is_of_syllable =
        u_getIntPropertyValue(character, UCHAR_HANGUL_SYLLABLE_TYPE) != U_HST_NOT_APPLICABLE;
    return traits | (is_of_syllable ? WH_TRAIT_HANGUL : WH_TRAIT_JAMO);
}

uint32_t wh_traits(int32_t character)
{
    /* Filled on demand. Threads that race store the same value. */
    static _Atomic uint8_t known[WH_CODE_POINTS];

    if (character < 0x80) {
        if ((uint32_t)(character | 0x20) - 'a' < 26) return WH_TRAIT_SOLID | WH_TRAIT_LETTER;
        if (character >= '0' && character <= '9') return WH_TRAIT_SOLID;
        return character == WH_MASK ? look_up_traits(character) : 0;
    }
    uint32_t traits = atomic_load_explicit(&known[character], memory_order_relaxed);
    if (WH_UNLIKELY(!traits)) {
        traits = look_up_traits(character) | TRAITS_KNOWN;
        atomic_store_explicit(&known[character], (uint8_t)traits, memory_order_relaxed);
    }
    return traits & ~TRAITS_KNOWN;
}

uint32_t wh_traits_at(const uint8_t *text, size_t len, size_t at)
{
    return at < len ? wh_traits(wh_decode_char(text, len, &at)) : 0;
}

wh_char_class wh_loose_class(int32_t character)
{
    return character == 0xff9e || character == 0xff9f ? WH_CHAR_MARK : wh_classify(character);
}

static int32_t char_at(const uint8_t *text, size_t len, size_t at)
{
    return at < len ? wh_decode_char(text, len, &at) : 0;
}

static int32_t char_before(const uint8_t *text, size_t at)
{
    return at > 0 ? wh_previous_char(text, &at) : 0;
}

static bool is_hyphen(int32_t character)
{
    return character == '-' || character == 0x2010 || character == 0x2011;
}

/* ---- Glue ---- */

size_t wh_skip_invisible(const uint8_t *text, size_t len, size_t at)
{
    while (at < len) {
        size_t next = at + (text[at] == WH_ESCAPE ? wh_colour_length(text, len, at) : 0);
        if (next == at && (text[at] < WH_MASK ||
                           !(wh_traits(wh_decode_char(text, len, &next)) & WH_TRAIT_INVISIBLE)))
            break;
        at = next;
    }
    return at;
}

size_t wh_skip_invisible_back(const uint8_t *text, size_t at)
{
    while (at > 0) {
        size_t previous = at - wh_colour_length_before(text, at);
        if (previous == at &&
            (text[at - 1] < WH_MASK ||
             !(wh_traits(wh_previous_char(text, &previous)) & WH_TRAIT_INVISIBLE)))
            break;
        at = previous;
    }
    return at;
}

/* The last character before `at`, marks and invisible ones aside; 0 if there is none. */
static int32_t base_before(const uint8_t *text, size_t at)
{
    while ((at = wh_skip_invisible_back(text, at)) > 0) {
        const int32_t character = wh_previous_char(text, &at);
        if (wh_loose_class(character) != WH_CHAR_MARK) return character;
    }
    return 0;
}

bool wh_follows_unspaced(const uint8_t *text, size_t at)
{
    const wh_char_class base = wh_classify(base_before(text, at));
    if (base != WH_CHAR_OTHER) return base == WH_CHAR_UNSPACED;
    /* A sign of voicing that has no letter is an atom of its own. */
    return wh_classify(char_before(text, wh_skip_invisible_back(text, at))) == WH_CHAR_UNSPACED;
}

/* What has the shape of glue, or of its start, and ends at some place. */
typedef struct shape {
    size_t start;
    bool has_hyphen, has_feed;
    bool is_invisible; /* all of it */
} shape;

static shape any_shape_before(const uint8_t *text, size_t at, bool takes_feed)
{
    const size_t visible = wh_skip_invisible_back(text, at);
    shape found = {.start = visible};
    found.has_feed = takes_feed && visible > 0 && wh_is_feed(text[visible - 1]);
    size_t line_end = found.has_feed ? visible - 1 : at;
    line_end -= line_end > 0 && text[line_end - 1] == '\r';
    if (line_end < at) found.start = wh_skip_invisible_back(text, line_end);
    found.has_hyphen = is_hyphen(char_before(text, found.start));
    if (found.has_hyphen) {
        wh_previous_char(text, &found.start);
        found.start = wh_skip_invisible_back(text, found.start);
    }
    found.has_hyphen |= line_end > found.start &&
                        memmem(text + found.start, line_end - found.start, SOFT_HYPHEN, 2);
    found.is_invisible = found.start == visible;
    return found;
}

/* Nearly every line ends in ASCII that is no hyphen and ends no colour sequence. */
static WH_ALWAYS_INLINE shape shape_before(const uint8_t *text, size_t at, bool takes_feed)
{
    const bool has_feed = takes_feed && at > 0 && wh_is_feed(text[at - 1]);
    size_t start = at - has_feed;
    start -= start > 0 && text[start - 1] == '\r';
    const uint8_t last = start > 0 ? text[start - 1] : 0;
    if (last >= WH_MASK || last == '-' || wh_is_colour_final(last))
        return any_shape_before(text, at, takes_feed);
    return (shape){start, false, has_feed, start == at};
}

bool wh_line_runs_on(const uint8_t *text, size_t feed)
{
    const shape end = shape_before(text, feed, false);
    return end.has_hyphen && (wh_traits(base_before(text, end.start)) & WH_TRAIT_LETTER);
}

bool wh_line_may_run_on(const uint8_t *text, size_t feed)
{
    const shape end = shape_before(text, feed, false);
    const int32_t base = end.has_hyphen ? base_before(text, end.start) : ' ';
    return base <= 0 || (wh_traits(base) & WH_TRAIT_LETTER) || end.start < WH_MAX_CHAR_BYTES ||
           wh_may_end_colour(text, end.start);
}

/* Passes a hyphen, and then a line break, if they are there. */
static size_t skip_to_next_line(const uint8_t *text, size_t len, size_t at, bool *has_feed)
{
    size_t ahead = at;
    if (at < len && is_hyphen(wh_decode_char(text, len, &ahead)))
        at = wh_skip_invisible(text, len, ahead);
    at += at < len && text[at] == '\r';
    *has_feed = at < len && wh_is_feed(text[at]);
    return at + *has_feed;
}

static size_t glue_end(const uint8_t *text, size_t len, size_t at, bool takes_bare_breaks)
{
    const size_t visible = wh_skip_invisible(text, len, at);
    bool has_feed = false;
    const size_t line = skip_to_next_line(text, len, visible, &has_feed);
    if (!has_feed) return visible;
    const size_t next = wh_skip_invisible(text, len, line), feed = line - 1;
    const int32_t after = char_at(text, len, next);
    if (!(wh_traits(after) & WH_TRAIT_SOLID)) return visible;
    if (takes_bare_breaks && wh_loose_class(after) == WH_CHAR_UNSPACED &&
        wh_follows_unspaced(text, feed - (feed > 0 && text[feed - 1] == '\r')))
        return next;
    const bool is_letter =
        (wh_traits(after) & WH_TRAIT_LETTER) && wh_loose_class(after) != WH_CHAR_MARK;
    return is_letter && wh_line_runs_on(text, feed) ? next : visible;
}

size_t wh_glue_end(const uint8_t *text, size_t len, size_t at)
{
    return glue_end(text, len, at, true);
}

bool wh_may_cut_glue(const uint8_t *text, size_t len, size_t at)
{
    if (wh_is_feed(text[at - 1])) return wh_line_runs_on(text, at - 1);
    if (wh_colour_opening(text, at) < at) return true;
    const shape before = shape_before(text, at, true);
    if ((before.has_feed && !before.has_hyphen) ||
        !(wh_traits(char_before(text, before.start)) & WH_TRAIT_SOLID))
        return false;
    const size_t end = glue_end(text, len, before.start, false);
    if (end > before.start && end >= at && (wh_traits_at(text, len, end) & WH_TRAIT_SOLID))
        return true;

    /* The text may stop too soon to tell. */
    bool has_feed = false;
    const size_t line = skip_to_next_line(text, len, end, &has_feed);
    if (has_feed && !wh_line_runs_on(text, line - 1)) return false;
    const size_t stop = wh_skip_invisible(text, len, line);
    const int32_t next = char_at(text, len, stop);
    return stop == len || (next < 0 && len - stop < WH_MAX_CHAR_BYTES) ||
           (next == WH_ESCAPE && wh_colour_opening(text, len) == stop);
}

bool wh_may_end_in_glue(const uint8_t *text, size_t len)
{
    const size_t visible = wh_skip_invisible(text, len, 0);
    const shape end = shape_before(text, len, true);
    if (visible == 0 && end.start == len) return false;
    if (end.start == 0) return end.is_invisible || (end.has_feed && end.has_hyphen);
    return (visible > 0 || end.is_invisible || (end.has_feed && end.has_hyphen)) &&
           wh_skip_gap(text, len, 0) < len;
}

/* ---- Runs ---- */

size_t wh_skip_gap(const uint8_t *text, size_t len, size_t at)
{
    while ((at = wh_skip_forward(text, len, at, false)) < len) {
        size_t next = at;
        if (text[at] < 0x80)
            next = wh_leave_colour(text, len, at);
        else if (!(wh_traits(wh_decode_char(text, len, &next)) & WH_TRAIT_FAINT))
            break;
        if (next == at) break;
        at = next;
    }
    return at;
}

static size_t skip_gap_back(const uint8_t *text, size_t at)
{
    while ((at = wh_skip_back(text, at, false)) > 0) {
        size_t previous = at - wh_colour_length_before(text, at);
        if (previous == at && (text[at - 1] < 0x80 ||
                               !(wh_traits(wh_previous_char(text, &previous)) & WH_TRAIT_FAINT)))
            break;
        at = previous;
    }
    return at;
}

static size_t skip_run(const uint8_t *text, size_t len, size_t at)
{
    for (;;) {
        at = wh_skip_forward(text, len, at, true);
        if (at == len) return at;
        const uint8_t byte = text[at];
        const bool may_follow_glue =
            wh_starts_line_break(byte) && at > 0 &&
            (text[at - 1] >= WH_MASK || text[at - 1] == '-' || wh_is_colour_final(text[at - 1]));
        if (byte < WH_MASK && byte != '-' && byte != WH_ESCAPE && !may_follow_glue) return at;
        const size_t next = glue_end(text, len, at, false);
        if (next == at || wh_classify(char_at(text, len, next)) == WH_CHAR_OTHER) return at;
        at = next;
    }
}

/* With `may_be_inside`, the place may have only the start of some glue before it. */
static size_t skip_run_back(const uint8_t *text, size_t at, bool may_be_inside)
{
    for (;; may_be_inside = false) {
        const size_t end = at;
        at = wh_skip_back(text, at, true);
        if (at == 0 || text[at - 1] == ' ') return at;
        at = wh_leave_colour(text, end, at);
        const shape before = shape_before(text, at, true);
        const bool is_glue = before.has_feed ? before.has_hyphen
                                             : before.is_invisible || (may_be_inside && at == end);
        if (!is_glue || before.start == at ||
            wh_classify(char_before(text, before.start)) == WH_CHAR_OTHER)
            return at;
        at = before.start;
    }
}

size_t wh_skip_runs_back(const uint8_t *text, size_t at, size_t *runs)
{
    at = skip_run_back(text, at, true);
    for (; *runs > 0; --*runs) {
        at = skip_gap_back(text, at);
        if (at == 0) break;
        at = skip_run_back(text, at, false);
    }
    return at;
}

size_t wh_skip_runs_forward(const uint8_t *text, size_t len, size_t at, size_t *runs)
{
    at = skip_run(text, len, at);
    for (; *runs > 0; --*runs) {
        at = wh_skip_gap(text, len, at);
        if (at == len) break;
        at = skip_run(text, len, at);
    }
    return at;
}
