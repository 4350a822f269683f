#include "query/language/literal.h"

#include <string.h>

#define LONG_UNIT 4096

/* Where a loose literal goes on after `at`. The hyphen of a split word may be one that was typed.
 */
static size_t skip_glue(const wh_language_matcher *matcher, size_t at, uint8_t wanted)
{
    const size_t visible = wh_skip_invisible(matcher->text, matcher->len, at);
    const bool is_line_end = wh_starts_line_break(matcher->text[visible]);
    return wanted == '-' && !is_line_end ? visible : wh_pass_glue(matcher, at);
}

/* Sets `*end` past the units from `at` that fold to as many bytes as the literal has, if there are
 * such units; for a loose literal, they are fragments. An accent that is an atom, and is being
 * ignored, goes with the character before. */
static wh_status fold_units(wh_language_matcher *matcher, const wh_element *element,
                            const uint8_t *text, size_t at, size_t *end)
{
    const bool is_loose = element->fold & WH_FOLD_LOOSE;
    wh_buffer *folded = &matcher->folded;
    folded->len = 0;
    for (bool after_unspaced = false; at < matcher->len;) {
        const size_t done = folded->len;
        const size_t start = is_loose && done > 0 && done < element->len
                                 ? skip_glue(matcher, at, element->text[done])
                                 : at;
        const wh_char_class kind = wh_class_at(text, matcher->len, start);
        const bool is_accent =
            start > at ? kind == WH_CHAR_MARK : after_unspaced && kind == WH_CHAR_UNSPACED;
        const bool may_vanish = is_accent && (element->fold & WH_FOLD_ACCENTS);
        if (done == element->len && !may_vanish) break;
        const size_t next = (is_loose ? wh_fragment_end : wh_unit_end)(text, matcher->len, start);
        if (next - start > LONG_UNIT &&
            wh_has_more_letters(text + start, next - start, element->len))
            break;
        matcher->debt += 1 + (start - at) / WH_BYTES_A_STEP;
        WH_TRY(wh_fold(text + start, next - start, element->fold, folded));
        if (folded->len == done && !may_vanish) break;
        if (folded->len > element->len ||
            (!element->may_reorder &&
             memcmp(folded->bytes + done, element->text + done, folded->len - done) != 0)) {
            folded->len = done;
            break;
        }
        after_unspaced = kind == WH_CHAR_UNSPACED;
        at = next;
    }
    if (folded->len == element->len) *end = at;
    return WH_OK;
}

wh_status wh_try_any_literal(wh_language_matcher *matcher, const wh_element *element, wh_place from)
{
    const uint8_t *const text = element->has_controls ? matcher->task.text : matcher->text;
    if (!(element->fold & WH_FOLD_LOOSE) && !wh_is_boundary(text, matcher->len, from.at))
        return WH_OK;
    size_t end = from.at;
    WH_TRY(fold_units(matcher, element, text, from.at, &end));
    if (end == from.at) return WH_OK;
    if (element->may_reorder) {
        wh_buffer *const ordered = &matcher->refolded;
        ordered->len = 0;
        WH_TRY(wh_fold(matcher->folded.bytes, matcher->folded.len, 0, ordered));
        if (wh_compare_bytes(ordered->bytes, ordered->len, element->text, element->len) != 0)
            return WH_OK;
    }
    return wh_add_place(matcher, from, end);
}
