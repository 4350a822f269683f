#include "query/language/element.h"

#include "base/sort.h"
#include "query/language/units.h"

#include <string.h>

#define LONG_UNIT 4096
#define BYTES_A_STEP 16                            /* of ASCII that are compared */
#define MAX_SPENT_ATOMS (4 * WH_MAX_PATTERN_ATOMS) /* that a folded run keeps behind the place */

static inline wh_status add_place(wh_language_matcher *matcher, wh_place from, size_t at)
{
    from.at = at;
    return WH_PUSH(matcher->places, from);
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
        if (next - at > LONG_UNIT && wh_has_more_letters(text + at, next - at, element->len)) break;
        matcher->debt++;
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
    return add_place(matcher, from, end);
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
        if ((byte | (byte - 'A' < 26 ? case_bit : 0)) != element->text[i]) break;
    }
    matcher->debt += i / BYTES_A_STEP;
    if (text[i] >= 0x80) return try_any_literal(matcher, element, from);
    if (i < element->len) return WH_OK;
    if (!element->closes_outside && wh_class_at(text, i + 1, i) != WH_CHAR_OTHER) return WH_OK;
    return add_place(matcher, from, from.at + i);
}

/* ---- Patterns ---- */

/* Makes `run` hold the atoms from `at` on, as many as a pattern can match, and gives the number of
 * the first. A pattern is tried from each atom of a run in turn, so most are there already. */
static wh_status fold_run(wh_language_matcher *matcher, wh_folded_run *run, uint32_t fold,
                          size_t at, size_t *first)
{
    const size_t known = run->call == matcher->call ? run->edges.count : 0;
    WH_PARTITION_POINT(*first, known, run->edges.items[*first].at < at);
    if (*first == known || run->edges.items[*first].at != at || *first > MAX_SPENT_ATOMS) {
        run->call = matcher->call;
        *first = run->edges.count = run->text.len = 0;
        WH_TRY(wh_buffer_reserve(&run->text, 0));
        WH_TRY(WH_PUSH(run->edges, (wh_atom_edge){at, 0}));
    }
    at = run->edges.items[run->edges.count - 1].at;
    while (run->edges.count <= *first + WH_MAX_PATTERN_ATOMS &&
           wh_class_at(matcher->text, matcher->len, at) != WH_CHAR_OTHER) {
        const size_t end = wh_unit_end(matcher->text, matcher->len, at);
        WH_TRY(
            wh_pattern_add_text(&matcher->pattern, matcher->text + at, end - at, fold, &run->text));
        WH_TRY(WH_PUSH(run->edges, (wh_atom_edge){end, run->text.len}));
        matcher->debt++;
        at = end;
    }
    return WH_OK;
}

/* Tries a pattern with unspaced characters on one atom, on two, and so on. */
static wh_status try_on_run(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                            bool wants_longest)
{
    wh_folded_run *run = &matcher->runs[element->fold & WH_FOLD_CASE];
    size_t first = 0, least = 0;
    WH_TRY(fold_run(matcher, run, element->fold, from.at, &first));
    const wh_atom_edge *edges = run->edges.items + first;
    const uint8_t *word = run->text.bytes + edges->folded;
    const size_t atoms = WH_MIN(run->edges.count - first - 1, WH_MAX_PATTERN_ATOMS);
    const bool is_wildcard = element->kind == WH_ELEMENT_WILDCARD;
    if (is_wildcard &&
        !wh_wildcard_opens(element, word, edges[atoms].folded - edges->folded, &least))
        return WH_OK;

    const bool is_fuzzy = element->kind == WH_ELEMENT_FUZZY, shortens = wants_longest && !is_fuzzy;
    for (size_t i = 0; i < atoms; i++) {
        const wh_atom_edge end = edges[shortens ? atoms - i : i + 1];
        const size_t len = end.folded - edges->folded;
        if (is_fuzzy && len > WH_MAX_CHAR_BYTES * (element->chars + element->edits)) break;
        uint32_t left = element->edits - from.edits;
        bool passed = is_wildcard && len >= least && wh_wildcard_closes(element, word, len);
        if (!is_wildcard)
            WH_TRY(wh_pattern_test(element, &matcher->pattern, word, len, &left, &passed));
        if (!passed) continue;
        WH_TRY(WH_PUSH(matcher->places, (wh_place){end.at, element->edits - left, from.choice}));
        if (shortens) break;
    }
    return WH_OK;
}

static wh_status try_pattern(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                             bool wants_longest)
{
    if (element->may_be_empty) WH_TRY(add_place(matcher, from, from.at));
    const uint8_t *text = matcher->text;
    if (wh_class_at(text, matcher->len, from.at) == WH_CHAR_OTHER) return WH_OK;
    const size_t end = wh_unit_end(text, matcher->len, from.at);
    if (element->spans_atoms && wh_class_at(text, matcher->len, end) != WH_CHAR_OTHER)
        return try_on_run(matcher, element, from, wants_longest);

    uint32_t left = element->edits - from.edits;
    bool passed = false;
    WH_TRY(wh_pattern_test_atom(element, &matcher->pattern, text + from.at, end - from.at, &left,
                                &passed));
    from.edits = element->edits - left;
    return passed ? add_place(matcher, from, end) : WH_OK;
}

wh_status wh_try_element(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                         bool wants_longest)
{
    matcher->debt++;
    return element->kind == WH_ELEMENT_LITERAL ? try_literal(matcher, element, from)
                                               : try_pattern(matcher, element, from, wants_longest);
}

/* ---- Spaces ---- */

bool wh_has_space_at(const wh_language_matcher *matcher, size_t at)
{
    const wh_char_class next = wh_class_at(matcher->text, matcher->len, at);
    return next == WH_CHAR_OTHER || next == WH_CHAR_UNSPACED || follows_unspaced(matcher->text, at);
}

size_t wh_gap_end(wh_language_matcher *matcher, size_t at)
{
    wh_barren *gap = &matcher->gap;
    if (gap->call != matcher->call || at < gap->stretch.start || at > gap->stretch.end)
        *gap = (wh_barren){matcher->call,
                           {at, wh_skip_forward(matcher->text, matcher->len, at, false)}};
    return gap->stretch.end;
}

/* Remembering where the element failed keeps a query such as `- x` linear on a line of dashes. */
wh_status wh_try_after_space(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                             bool wants_longest)
{
    const uint8_t *text = matcher->text;
    const size_t len = matcher->len, known = matcher->places.count;
    size_t first = from.at;
    from.edits = 0;
    const wh_char_class next = wh_take_class(text, len, &first);
    if (next == WH_CHAR_UNSPACED || follows_unspaced(text, from.at))
        WH_TRY(wh_try_element(matcher, element, from, wants_longest));
    if (next != WH_CHAR_OTHER) return WH_OK;

    wh_barren *barren = &matcher->barren[element->id];
    if (barren->call != matcher->call || first < barren->stretch.start ||
        first > barren->stretch.end)
        *barren = (wh_barren){matcher->call, {first, first}};
    for (size_t at = barren->stretch.end; at < len;) {
        if (element->is_punctuation && matcher->places.count > known) break;
        from.at = at;
        if (wh_take_class(text, len, &at) != WH_CHAR_OTHER)
            return wh_try_element(matcher, element, from, wants_longest);
        if (element->opens_outside) WH_TRY(wh_try_element(matcher, element, from, wants_longest));
        if (matcher->places.count == known) barren->stretch.end = at;
    }
    return WH_OK;
}
