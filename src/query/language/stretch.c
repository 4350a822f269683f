#include "query/language/stretch.h"

#include "base/sort.h"
#include "query/language/units.h"

#include <string.h>

#define MAX_SPENT_ATOMS (4 * WH_MAX_PATTERN_ATOMS) /* that a folded run keeps behind the place */

/* Once the last pattern of a term has passed, it does not cross glue that is a boundary too. Else
 * its hit would swallow the next. */
static bool may_stop_at(const wh_language_matcher *matcher, size_t end, size_t next)
{
    return next > end && wh_is_boundary(matcher->text, matcher->len, end);
}

/* ---- Patterns with unspaced characters ---- */

static wh_status extend_run(wh_language_matcher *matcher, wh_folded_run *run, size_t edges)
{
    const uint8_t *const text = matcher->text;
    const size_t len = matcher->len;
    const bool is_loose = run->fold & WH_FOLD_LOOSE;
    for (wh_atom_edge edge = run->edges.items[run->edges.count - 1]; run->edges.count < edges;) {
        const size_t at = edge.start;
        if (!(is_loose ? wh_traits_at(text, len, at) & WH_TRAIT_SOLID : wh_class_at(text, len, at)))
            break;
        edge.breaks += at > edge.end && wh_skip_invisible(text, len, edge.end) < at;
        edge.end = is_loose ? wh_skip_voicing(text, len, wh_fragment_end(text, len, at))
                            : wh_unit_end(text, len, at);
        edge.start = is_loose ? wh_pass_glue(matcher, edge.end) : edge.end;
        WH_TRY(wh_pattern_add_text(&matcher->pattern, text + at, edge.end - at, run->fold,
                                   &run->text));
        edge.folded = run->text.len;
        WH_TRY(WH_PUSH(run->edges, edge));
        matcher->debt++;
    }
    return WH_OK;
}

/* Makes `run` hold the atoms from `at` on, as many as a pattern can match, and gives the number of
 * the first. A pattern is tried from each atom of a run in turn, so most are there already. */
static wh_status fold_run(wh_language_matcher *matcher, wh_folded_run *run, uint32_t fold,
                          size_t at, size_t *first)
{
    const size_t known = run->call == matcher->call && run->fold == fold ? run->edges.count : 0;
    WH_PARTITION_POINT(*first, known, run->edges.items[*first].start < at);
    if (*first == known || run->edges.items[*first].start != at || *first > MAX_SPENT_ATOMS) {
        run->call = matcher->call;
        run->fold = fold;
        *first = run->edges.count = run->text.len = 0;
        WH_TRY(wh_buffer_reserve(&run->text, 0));
        WH_TRY(WH_PUSH(run->edges, (wh_atom_edge){at, at, 0, 0}));
    }
    return extend_run(matcher, run, *first + WH_MAX_PATTERN_ATOMS + 1);
}

/* Tries it on one atom, on two, and so on. */
static wh_status try_on_run(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                            bool wants_longest)
{
    const bool is_loose = element->fold & WH_FOLD_LOOSE;
    /* Halfwidth voicing goes with the kana before, and a run that started at it would be new. */
    if (is_loose && wh_skip_voicing(matcher->text, matcher->len, from.at) > from.at) return WH_OK;
    wh_folded_run *run = &matcher->runs[2 * is_loose + (element->fold & WH_FOLD_CASE)];
    size_t first = 0, least = 0;
    WH_TRY(fold_run(matcher, run, element->fold, from.at, &first));
    const wh_atom_edge *edges = run->edges.items + first;
    const uint8_t *word = run->text.bytes + edges->folded;
    const size_t most = WH_MIN(run->edges.count - first - 1, WH_MAX_PATTERN_ATOMS);
    size_t atoms = 0;
    WH_PARTITION_POINT(atoms, most,
                       edges[atoms + 1].breaks - edges[1].breaks <= WH_MAX_PATTERN_BREAKS);
    const bool is_wildcard = element->kind == WH_ELEMENT_WILDCARD;
    if (is_wildcard &&
        !wh_wildcard_opens(element, word, edges[atoms].folded - edges->folded, &least))
        return WH_OK;

    const bool is_fuzzy = element->kind == WH_ELEMENT_FUZZY;
    const bool shortens = wants_longest && !is_fuzzy && !is_loose;
    for (size_t i = 0, known = matcher->places.count; i < atoms; i++) {
        const wh_atom_edge edge = edges[shortens ? atoms - i : i + 1];
        const size_t len = edge.folded - edges->folded;
        if (is_fuzzy && len > WH_MAX_CHAR_BYTES * (element->chars + element->edits)) break;
        uint32_t left = element->edits - from.edits;
        bool passed = is_wildcard && len >= least && wh_wildcard_closes(element, word, len);
        if (!is_wildcard)
            WH_TRY(wh_pattern_test(element, &matcher->pattern, word, len, &left, &passed));
        if (passed)
            WH_TRY(
                WH_PUSH(matcher->places, (wh_place){edge.end, element->edits - left, from.choice}));
        if (wants_longest && matcher->places.count > known &&
            (shortens || may_stop_at(matcher, edge.end, edge.start)))
            break;
    }
    return WH_OK;
}

/* ---- Other patterns ---- */

/* `word` is the text up to `end`, without its glue. */
static wh_status try_on_word(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                             size_t end, const uint8_t *word, size_t len)
{
    uint32_t left = element->edits - from.edits;
    bool passed = false;
    WH_TRY(wh_pattern_test_atom(element, &matcher->pattern, word, len, &left, &passed));
    from.edits = element->edits - left;
    return passed ? wh_add_place(matcher, from, end) : WH_OK;
}

static wh_status try_on_forms(wh_language_matcher *matcher, const wh_element *element,
                              wh_place from, bool wants_longest)
{
    const size_t known = matcher->places.count;
    wh_buffer *const form = &matcher->pattern.form;
    form->len = 0;
    for (size_t at = from.at, fragments = 0; fragments < WH_MAX_PATTERN_FRAGMENTS; fragments++) {
        const size_t end = wh_fragment_end(matcher->text, matcher->len, at);
        WH_TRY(wh_buffer_append(form, matcher->text + at, end - at));
        WH_TRY(try_on_word(matcher, element, from, end, form->bytes, form->len));
        matcher->debt++;
        at = wh_next_link(matcher->text, matcher->len, end);
        if (!at || (matcher->query->base.whole_words && at != wh_pass_glue(matcher, end)) ||
            (wants_longest && matcher->places.count > known && may_stop_at(matcher, end, at)))
            break;
    }
    return WH_OK;
}

/* ---- Any pattern ---- */

/* Whether the forms at `start` may be more than the atom that ends at `end`, or fold otherwise. */
static bool has_other_forms(const wh_language_matcher *matcher, size_t start, size_t end)
{
    const uint8_t next = matcher->text[end];
    return ((next == '-' || next < ' ' || next >= WH_MASK) &&
            wh_next_link(matcher->text, matcher->len, end)) ||
           wh_has_variants(matcher->text + start, end - start);
}

wh_status wh_try_pattern(wh_language_matcher *matcher, const wh_element *element, wh_place from,
                         bool wants_longest)
{
    if (element->may_be_empty) WH_TRY(wh_add_place(matcher, from, from.at));
    const uint8_t *text = matcher->text;
    const size_t len = matcher->len, known = matcher->places.count;
    if (wh_class_at(text, len, from.at) == WH_CHAR_OTHER) return WH_OK;

    bool may_differ = !element->equals_strict || element->spans_atoms;
    if (wh_is_boundary(text, len, from.at)) {
        const wh_element *const strict = element->strict ? element->strict : element;
        const size_t end = wh_unit_end(text, len, from.at);
        WH_TRY(strict->spans_atoms && wh_class_at(text, len, end) != WH_CHAR_OTHER
                   ? try_on_run(matcher, strict, from, wants_longest)
                   : try_on_word(matcher, strict, from, end, text + from.at, end - from.at));
        if (wants_longest && matcher->places.count > known) return WH_OK;
        may_differ = may_differ || has_other_forms(matcher, from.at, end);
    } else {
        may_differ = true;
    }
    const wh_element *const twins[] = {element->strict && may_differ ? element : NULL,
                                       matcher->is_turkic ? element->turkic : NULL};
    for (size_t i = 0; i < WH_COUNT(twins); i++) {
        if (twins[i] && (wh_traits_at(text, len, from.at) & WH_TRAIT_SOLID))
            WH_TRY((element->spans_atoms ? try_on_run : try_on_forms)(matcher, twins[i], from,
                                                                      wants_longest));
    }
    return WH_OK;
}
