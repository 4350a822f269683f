/* Matches a sequence at one place. An element can end at several places, so the search carries all
 * of them forward together and never backtracks. */
#include "query/language/matcher.h"
#include "query/language/units.h"

#include <stdlib.h>
#include <string.h>

static inline wh_status add_place(wh_language_matcher *matcher, size_t at, uint32_t edits)
{
    return WH_PUSH(matcher->next_places, (wh_place){at, edits});
}

static bool follows_unspaced(const uint8_t *text, size_t at)
{
    if (at == 0 || text[at - 1] < 0x80) return false;
    wh_char_class before = WH_CHAR_MARK;
    while (before == WH_CHAR_MARK && at > 0) before = wh_classify(wh_previous_char(text, &at));
    return before == WH_CHAR_UNSPACED;
}

/* ---- Literals ---- */

/* Sets `*end` past the units from `at` that fold to as many bytes as the literal has, if there are
 * such units. An accent that is an atom, and is being ignored, goes with the character before. */
static wh_status fold_units(wh_language_matcher *matcher, const wh_element *element, size_t at,
                            size_t *end)
{
    const uint8_t *text = matcher->text;
    wh_buffer *folded = &matcher->folded;
    folded->len = 0;
    for (bool after_unspaced = false; at < matcher->len;) {
        const size_t done = folded->len;
        const bool is_unspaced = wh_class_at(text, matcher->len, at) == WH_CHAR_UNSPACED;
        const bool may_vanish = after_unspaced && is_unspaced && (element->fold & WH_FOLD_ACCENTS);
        if (done == element->len && !may_vanish) break;
        const size_t next = wh_unit_end(text, matcher->len, at);
        WH_TRY(wh_fold(text + at, next - at, element->fold, folded));
        if (folded->len == done && !may_vanish) break;
        if (folded->len > element->len ||
            (!element->may_reorder &&
             memcmp(folded->bytes + done, element->text + done, folded->len - done) != 0)) {
            folded->len = done;
            break;
        }
        after_unspaced = is_unspaced;
        at = next;
    }
    if (folded->len == element->len) *end = at;
    return WH_OK;
}

static wh_status try_any_literal(wh_language_matcher *matcher, const wh_element *element,
                                 wh_place from)
{
    size_t end = from.at;
    WH_TRY(fold_units(matcher, element, from.at, &end));
    if (end == from.at) return WH_OK;
    if (element->may_reorder) {
        matcher->folded.len = 0;
        WH_TRY(wh_fold(matcher->text + from.at, end - from.at, element->fold, &matcher->folded));
        if (memcmp(matcher->folded.bytes, element->text, element->len) != 0) return WH_OK;
    }
    return add_place(matcher, end, from.edits);
}

/* No literal holds an LF, and the text ends with one, which stops the loop. */
static inline wh_status try_literal(wh_language_matcher *matcher, const wh_element *element,
                                    wh_place from)
{
    const uint8_t *text = matcher->text + from.at;
    const uint32_t case_bit = element->fold & WH_FOLD_CASE ? 0x20 : 0;
    size_t i = 0;
    for (; i < element->len && text[i] < 0x80; i++) {
        const uint32_t byte = text[i];
        if ((byte | (byte - 'A' < 26 ? case_bit : 0)) != element->text[i]) return WH_OK;
    }
    if (text[i] >= 0x80) return try_any_literal(matcher, element, from);
    if (!element->closes_outside && wh_class_at(text, i + 1, i) != WH_CHAR_OTHER) return WH_OK;
    return add_place(matcher, from.at + i, from.edits);
}

/* ---- Patterns ---- */

static wh_status try_pattern(wh_language_matcher *matcher, const wh_element *element, wh_place from)
{
    if (element->may_be_empty) WH_TRY(add_place(matcher, from.at, from.edits));
    const uint8_t *text = matcher->text;
    wh_buffer *word = &matcher->pattern.word;
    word->len = 0;
    size_t at = from.at;
    for (size_t atoms = 0; atoms < element->atoms; atoms++) {
        if (wh_class_at(text, matcher->len, at) == WH_CHAR_OTHER) break;
        if (atoms > 0 && !wh_pattern_may_grow(element, word->bytes, word->len)) break;
        const size_t end = wh_unit_end(text, matcher->len, at);
        WH_TRY(wh_buffer_reserve(word, 0));
        WH_TRY(wh_pattern_add_text(&matcher->pattern, text + at, end - at, element->fold));
        at = end;

        uint32_t left = element->edits - from.edits;
        bool passed = false;
        WH_TRY(wh_pattern_test(element, &matcher->pattern, word->bytes, word->len, &left, &passed));
        if (passed) WH_TRY(add_place(matcher, at, element->edits - left));
    }
    return WH_OK;
}

static inline wh_status try_element(wh_language_matcher *matcher, const wh_element *element,
                                    wh_place from)
{
    return element->kind == WH_ELEMENT_LITERAL ? try_literal(matcher, element, from)
                                               : try_pattern(matcher, element, from);
}

/* ---- Spaces ---- */

/* Tries the element after each stretch of non-word characters that starts at `at`. Remembering
 * where that failed keeps a query such as `- x` linear on a line of dashes. */
static wh_status try_after_space(wh_language_matcher *matcher, const wh_element *element, size_t at)
{
    const uint8_t *text = matcher->text;
    const size_t len = matcher->len, known = matcher->next_places.count;
    size_t first = at;
    const wh_char_class next = wh_take_class(text, len, &first);
    if (next == WH_CHAR_UNSPACED || follows_unspaced(text, at))
        WH_TRY(try_element(matcher, element, (wh_place){at, 0}));
    if (next != WH_CHAR_OTHER) return WH_OK;

    wh_barren *barren = &matcher->barren[element->id];
    if (barren->call != matcher->call || first < barren->stretch.start ||
        first > barren->stretch.end)
        *barren = (wh_barren){matcher->call, {first, first}};
    for (at = barren->stretch.end; at < len;) {
        if (element->is_punctuation && matcher->next_places.count > known) break;
        const wh_place here = {at, 0};
        if (wh_take_class(text, len, &at) != WH_CHAR_OTHER)
            return try_element(matcher, element, here);
        if (element->opens_outside) WH_TRY(try_element(matcher, element, here));
        if (matcher->next_places.count == known) barren->stretch.end = at;
    }
    return WH_OK;
}

/* ---- Sequences ---- */

static int compare_places(const void *a, const void *b)
{
    const wh_place *left = a, *right = b;
    if (left->at != right->at) return left->at < right->at ? -1 : 1;
    return (left->edits > right->edits) - (left->edits < right->edits);
}

/* Makes the next places the current ones, keeping only the cheapest way to each. */
static inline void advance(wh_language_matcher *matcher)
{
    wh_place_list next = matcher->next_places;
    if (next.count > 1) {
        qsort(next.items, next.count, sizeof *next.items, compare_places);
        size_t kept = 1;
        for (size_t i = 1; i < next.count; i++)
            if (next.items[i].at != next.items[kept - 1].at) next.items[kept++] = next.items[i];
        next.count = kept;
    }
    matcher->next_places = matcher->places;
    matcher->places = next;
}

wh_status wh_match_sequence(wh_language_matcher *matcher, const wh_node *sequence, size_t start)
{
    matcher->places.count = matcher->next_places.count = 0;
    WH_TRY(try_element(matcher, sequence->elements[0], (wh_place){start, 0}));
    for (size_t i = 1; matcher->next_places.count > 0; i++) {
        advance(matcher);
        if (i == sequence->element_count) return WH_OK;
        const wh_element *element = sequence->elements[i];
        matcher->next_places.count = 0;
        for (size_t way = 0; way < matcher->places.count; way++) {
            const wh_place from = matcher->places.items[way];
            WH_TRY(element->starts_word ? try_after_space(matcher, element, from.at)
                                        : try_element(matcher, element, from));
        }
    }
    matcher->places.count = 0;
    return WH_OK;
}
