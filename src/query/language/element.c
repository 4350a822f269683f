#include "query/language/element.h"

#include "query/language/literal.h"
#include "query/language/stretch.h"

static wh_status try_literal(wh_language_matcher *matcher, const wh_element *element, wh_place from)
{
    if (!(element->fold & WH_FOLD_LOOSE)) return wh_try_any_literal(matcher, element, from);
    WH_TRY(wh_try_literal(matcher, element, from));
    if (element->strict) WH_TRY(wh_try_any_literal(matcher, element->strict, from));
    return element->turkic && matcher->is_turkic
               ? wh_try_any_literal(matcher, element->turkic, from)
               : WH_OK;
}

static wh_status try_whole_word(wh_language_matcher *matcher, wh_place from)
{
    if (!wh_starts_word(&matcher->words, from.at)) return WH_OK;
    return wh_add_place(matcher, from, wh_word_end(&matcher->words, from.at));
}

/* Twins each give their ends in order, and seldom do two give any. */
static void put_in_order(wh_language_matcher *matcher, size_t first)
{
    wh_place *const places = matcher->places.items;
    for (size_t i = first + 1; i < matcher->places.count; i++) {
        const wh_place place = places[i];
        size_t to = i;
        for (; to > first && places[to - 1].at > place.at; to--) places[to] = places[to - 1];
        places[to] = place;
        matcher->debt += (i - to) / WH_BYTES_A_STEP;
    }
}

wh_status wh_try_element(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                         bool wants_longest)
{
    const size_t known = matcher->places.count;
    matcher->debt++;
    WH_TRY(element->kind == WH_ELEMENT_LITERAL ? try_literal(matcher, element, from)
           : element->kind == WH_ELEMENT_WHOLE_WORD
               ? try_whole_word(matcher, from)
               : wh_try_pattern(matcher, element, from, wants_longest));
    if (matcher->places.count > known + 1) put_in_order(matcher, known);
    return WH_OK;
}

wh_status wh_try_after_glue(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                            bool wants_longest)
{
    const size_t known = matcher->places.count, at = from.at;
    WH_TRY(wh_try_element(matcher, element, from, wants_longest));
    if (at == matcher->start || (wants_longest && matcher->places.count > known)) return WH_OK;
    from.at = wh_skip_invisible(matcher->text, matcher->len, at);
    if (wh_starts_line_break(matcher->text[from.at])) from.at = wh_pass_glue(matcher, at);
    return from.at > at ? wh_try_element(matcher, element, from, wants_longest) : WH_OK;
}

/* ---- Spaces ---- */

/* Whether a space of the query may stand for no text at this edge. */
static inline bool needs_no_gap(const wh_language_matcher *matcher, size_t at)
{
    const uint8_t *const text = matcher->text;
    if ((text[at] | (at > 0 ? text[at - 1] : 0)) < 0x80) return false;
    if (wh_class_at(text, matcher->len, at) == WH_CHAR_UNSPACED ||
        wh_changes_script(text, matcher->len, at))
        return true;
    wh_char_class before = WH_CHAR_MARK;
    while (before == WH_CHAR_MARK && at > 0) before = wh_classify(wh_previous_char(text, &at));
    return before == WH_CHAR_UNSPACED;
}

bool wh_has_space_at(const wh_language_matcher *matcher, size_t at)
{
    return wh_class_at(matcher->text, matcher->len, at) == WH_CHAR_OTHER ||
           needs_no_gap(matcher, at);
}

size_t wh_gap_end(wh_language_matcher *matcher, size_t at)
{
    wh_barren *gap = &matcher->gap;
    if (gap->call != matcher->call || at < gap->stretch.start || at > gap->stretch.end)
        *gap = (wh_barren){matcher->call, {at, wh_skip_gap(matcher->text, matcher->len, at)}};
    return gap->stretch.end;
}

typedef enum gap_kind {
    NO_WORD_CHAR,
    FAINT,
    SOLID
} gap_kind;

/* As wh_take_class(). A faint word character may be in a gap, or start a word. */
static inline gap_kind take_kind(const uint8_t *text, size_t len, size_t *at)
{
    const size_t start = *at;
    if (wh_take_class(text, len, at) == WH_CHAR_OTHER) return NO_WORD_CHAR;
    return text[start] >= 0x80 && (wh_traits_at(text, len, start) & WH_TRAIT_FAINT) ? FAINT : SOLID;
}

/* Remembering where the element failed keeps a query such as `- x` linear on a line of dashes. */
wh_status wh_try_after_space(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                             bool wants_longest)
{
    const uint8_t *text = matcher->text;
    const size_t len = matcher->len, known = matcher->places.count;
    size_t first = from.at;
    from.edits = 0;
    if (needs_no_gap(matcher, from.at))
        WH_TRY(wh_try_element(matcher, element, from, wants_longest));
    if (take_kind(text, len, &first) == SOLID) return WH_OK;

    wh_barren *barren = &matcher->barren[element->id];
    if (barren->call != matcher->call || first < barren->stretch.start ||
        first > barren->stretch.end)
        *barren = (wh_barren){matcher->call, {first, first}};
    for (size_t at = barren->stretch.end; at < len;) {
        if (element->is_punctuation && matcher->places.count > known) break;
        from.at = at;
        const gap_kind kind = take_kind(text, len, &at);
        if (kind == SOLID) return wh_try_element(matcher, element, from, wants_longest);
        if (element->opens_outside || kind == FAINT)
            WH_TRY(wh_try_element(matcher, element, from, wants_longest));
        if (matcher->places.count == known) barren->stretch.end = at;
    }
    return WH_OK;
}
