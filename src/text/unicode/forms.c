#include "text/unicode/forms.h"

#include "text/unicode/utf8.h"

#define MAX_LISTED_FRAGMENTS 8 /* of one word, which then has 36 forms */
#define SCRIPT_TRAITS (WH_TRAIT_HANGUL | WH_TRAIT_JAMO)

bool wh_changes_script(const uint8_t *text, size_t len, size_t at)
{
    if (at == 0 || at >= len || (text[at - 1] | text[at]) < 0x80) return false;
    size_t ahead = at;
    const int32_t after = wh_decode_char(text, len, &ahead);
    if (wh_classify(after) != WH_CHAR_SPACED || !(wh_traits(after) & WH_TRAIT_SOLID)) return false;
    int32_t before = wh_previous_char(text, &at);
    while (at > 0 && wh_classify(before) == WH_CHAR_MARK && (wh_traits(before) & WH_TRAIT_SOLID))
        before = wh_previous_char(text, &at);
    return wh_classify(before) == WH_CHAR_SPACED && (wh_traits(before) & WH_TRAIT_SOLID) &&
           ((wh_traits(before) ^ wh_traits(after)) & SCRIPT_TRAITS);
}

bool wh_is_edge(const uint8_t *text, size_t len, size_t at)
{
    if (wh_is_boundary(text, len, at)) return true;
    if ((text[at - 1] | text[at]) < 0x80 || wh_is_continuation(text[at])) return false;
    size_t behind = at;
    const uint32_t before = wh_traits(wh_previous_char(text, &behind)),
                   after = wh_traits_at(text, len, at);
    if ((before | after) & WH_TRAIT_FAINT) return true;
    return (((before ^ after) & SCRIPT_TRAITS) ||
            wh_classify(wh_decode_char(text, len, &behind)) == WH_CHAR_MARK) &&
           wh_changes_script(text, len, at);
}

static bool is_ascii_solid(uint32_t byte)
{
    return (byte | 0x20) - 'a' < 26 || byte - '0' < 10;
}

size_t wh_fragment_end(const uint8_t *text, size_t len, size_t at)
{
    const int32_t first = wh_decode_char(text, len, &at);
    uint32_t script = wh_traits(first);
    if (!(script & WH_TRAIT_SOLID)) return at;
    const wh_char_class kind = wh_classify(first);
    for (bool has_letter = kind == WH_CHAR_SPACED;;) {
        if (has_letter && !(script & SCRIPT_TRAITS))
            while (at < len && is_ascii_solid(text[at])) at++;
        if (at == len) return at;
        size_t ahead = at;
        const int32_t next = wh_decode_char(text, len, &ahead);
        const uint32_t traits = wh_traits(next);
        if (!(traits & WH_TRAIT_SOLID)) return at;
        const wh_char_class next_kind = wh_classify(next);
        if (next_kind != WH_CHAR_MARK) {
            if (kind == WH_CHAR_UNSPACED || next_kind == WH_CHAR_UNSPACED ||
                (has_letter && ((script ^ traits) & SCRIPT_TRAITS)))
                return at;
            has_letter = true;
            script = traits;
        }
        at = ahead;
    }
}

size_t wh_next_link(const uint8_t *text, size_t len, size_t at)
{
    if (at >= len || text[at] == ' ') return 0;
    const size_t start = wh_glue_end(text, len, at);
    if (!(wh_traits_at(text, len, start) & WH_TRAIT_SOLID)) return 0;
    size_t ahead = start;
    const wh_char_class kind = wh_loose_class(wh_decode_char(text, len, &ahead));
    return kind == WH_CHAR_MARK || (kind == WH_CHAR_SPACED && !wh_follows_unspaced(text, at))
               ? start
               : 0;
}

/* Likewise across the apostrophes that are letters. */
static size_t next_in_atom(const uint8_t *text, size_t len, size_t at)
{
    const size_t end = at;
    while (at < len && text[at] >= 0x80 && (wh_traits_at(text, len, at) & WH_TRAIT_FAINT) &&
           !wh_is_boundary(text, len, at))
        wh_decode_char(text, len, &at);
    return at > end && !wh_is_boundary(text, len, at) ? at : 0;
}

bool wh_next_seen_word(const uint8_t *text, size_t len, size_t from, wh_range *word)
{
    size_t at = wh_skip_gap(text, len, from);
    if (at == len) return false;
    word->start = at;
    do {
        word->end = wh_fragment_end(text, len, at);
        at = wh_next_link(text, len, word->end);
        if (!at) at = next_in_atom(text, len, word->end);
    } while (at);
    return true;
}

bool wh_seen_word_across(const uint8_t *text, size_t len, size_t at, size_t *done, wh_range *word)
{
    if (at <= *done) return false;
    size_t runs = 0;
    *done += wh_skip_runs_back(text + *done, at - *done, &runs);
    while (*done < at && wh_skip_gap(text, at, *done) < at &&
           wh_next_seen_word(text, len, *done, word)) {
        *done = word->end;
        if (word->end > at) return true;
    }
    return false;
}

bool wh_has_variants(const uint8_t *text, size_t len)
{
    uint32_t previous = 0;
    for (size_t at = 0; at < len;) {
        if (text[at] < WH_MASK && !(previous & SCRIPT_TRAITS)) {
            if (text[at] == WH_ESCAPE) return true;
            previous = is_ascii_solid(text[at++]) ? WH_TRAIT_SOLID : 0;
            continue;
        }
        const int32_t character = wh_decode_char(text, len, &at);
        const uint32_t traits = wh_traits(character);
        if ((traits & WH_TRAIT_VARIANT) || character == WH_ESCAPE ||
            ((traits & previous & WH_TRAIT_SOLID) && ((traits ^ previous) & SCRIPT_TRAITS)))
            return true;
        previous = traits;
    }
    return false;
}

bool wh_next_form(wh_forms *forms)
{
    size_t at = forms->fragments ? wh_next_link(forms->text, forms->len, forms->form.end) : 0;
    if (!at) {
        forms->form.start = at = wh_skip_gap(forms->text, forms->len, forms->first_end);
        forms->fragments = 0;
    }
    forms->is_tangled = forms->fragments == MAX_LISTED_FRAGMENTS;
    if (at == forms->len || forms->is_tangled) return false;
    forms->form.end = wh_fragment_end(forms->text, forms->len, at);
    if (forms->fragments++ == 0) forms->first_end = forms->form.end;
    return true;
}

wh_status wh_append_form(const uint8_t *form, size_t len, wh_buffer *out)
{
    WH_TRY(wh_buffer_reserve(out, len));
    for (size_t at = 0, end; (at = wh_skip_gap(form, len, at)) < len; at = end) {
        end = wh_fragment_end(form, len, at);
        WH_TRY(wh_buffer_append(out, form + at, end - at));
    }
    return WH_OK;
}
