#include "query/language/pattern.h"

#include "query/language/units.h"

#include <string.h>

#define SLICE_BYTES ((size_t)1 << 16)
#define MAX_COMPOSED_LETTERS 4 /* that make one character, as the jamo of a Hangul syllable do */

void wh_pattern_scratch_free(wh_pattern_scratch *scratch)
{
    wh_buffer_free(&scratch->folded);
    wh_buffer_free(&scratch->word);
    wh_buffer_free(&scratch->form);
    wh_regex_scratch_free(scratch->regex);
}

bool wh_is_ascii(const uint8_t *text, size_t len)
{
    uint8_t bits = 0;
    for (size_t i = 0; i < len; i++) bits |= text[i];
    return bits < 0x80;
}

size_t wh_count_chars(const uint8_t *text, size_t len)
{
    size_t count = 0;
    for (size_t i = 0; i < len; i++) count += !wh_is_continuation(text[i]);
    return count;
}

wh_status wh_pattern_add_text(wh_pattern_scratch *scratch, const uint8_t *text, size_t len,
                              uint32_t fold, wh_buffer *out)
{
    if (wh_is_ascii(text, len)) return wh_fold(text, len, fold, out);
    wh_buffer *folded = &scratch->folded;
    for (size_t at = 0, end; at < len; at = end) {
        end = wh_unit_end(text, len, at);
        if (fold & WH_FOLD_LOOSE) end = wh_skip_voicing(text, len, end);
        folded->len = 0;
        WH_TRY(wh_fold(text + at, end - at, fold, folded));
        if (wh_is_ascii(folded->bytes, folded->len) ||
            wh_count_chars(folded->bytes, folded->len) == 1)
            WH_TRY(wh_buffer_append(out, folded->bytes, folded->len));
        else
            WH_TRY(wh_compose(folded->bytes, folded->len, out));
    }
    return WH_OK;
}

/* ---- Wildcards ---- */

/* Finds the letters between each two stars, from the star at `*star` in the wildcard and from `*at`
 * in the word, and moves both on. Taking each at its first place leaves the most for the rest, so
 * nothing is retried. True once the last star is reached. */
static bool pass_stars(const wh_element *wildcard, size_t *star, const uint8_t *word, size_t len,
                       size_t *at)
{
    const size_t last_star = wildcard->len - wildcard->suffix_len - 1;
    while (*star < last_star) {
        const uint8_t *letters = wildcard->text + *star + 1;
        const size_t count =
            (size_t)((const uint8_t *)memchr(letters, '*', last_star - *star) - letters);
        const uint8_t *found = memmem(word + *at, len - *at, letters, count);
        if (!found) return false;
        *at = (size_t)(found - word) + count;
        *star += count + 1;
    }
    return true;
}

bool wh_wildcard_opens(const wh_element *wildcard, const uint8_t *word, size_t len, size_t *least)
{
    size_t star = wildcard->prefix_len, at = star;
    if (len < at + wildcard->suffix_len || memcmp(word, wildcard->text, at) != 0 ||
        !pass_stars(wildcard, &star, word, len - wildcard->suffix_len, &at))
        return false;
    *least = at + wildcard->suffix_len;
    return true;
}

bool wh_wildcard_closes(const wh_element *wildcard, const uint8_t *word, size_t len)
{
    const size_t suffix = wildcard->suffix_len;
    return memcmp(word + len - suffix, wildcard->text + wildcard->len - suffix, suffix) == 0;
}

/* The end of a slice of a huge atom that folds and composes as it does in the whole. */
static size_t slice_end(const uint8_t *atom, size_t len, size_t start)
{
    size_t end = WH_MIN(start + SLICE_BYTES, len);
    while (end < len && (wh_is_continuation(atom[end]) || !wh_starts_afresh(atom + end, len - end)))
        end++;
    return end;
}

/* Folds the atom a slice at a time, and keeps of the earlier ones only the wildcard's length. */
static wh_status fits_in_slices(const wh_element *wildcard, wh_pattern_scratch *scratch,
                                const uint8_t *atom, size_t len, bool *passed)
{
    wh_buffer *word = &scratch->word;
    size_t star = wildcard->prefix_len;
    bool has_prefix = false, has_stars = false;
    *passed = false;
    for (size_t start = 0, end; start < len; start = end) {
        end = slice_end(atom, len, start);
        WH_TRY(wh_pattern_add_text(scratch, atom + start, end - start, wildcard->fold, word));
        size_t at = has_prefix ? 0 : wildcard->prefix_len;
        if (word->len < at) continue;
        if (memcmp(word->bytes, wildcard->text, at) != 0) return WH_OK;
        has_prefix = true;
        has_stars = pass_stars(wildcard, &star, word->bytes, word->len, &at);
        wh_buffer_drop_front(word, word->len - WH_MIN(word->len - at, wildcard->len));
    }
    *passed = has_stars && word->len >= wildcard->suffix_len &&
              wh_wildcard_closes(wildcard, word->bytes, word->len);
    return WH_OK;
}

/* ---- Near misses ---- */

/* The rest of a word, which is valid UTF-8. */
typedef struct tail {
    const uint8_t *at, *end;
    size_t chars;
} tail;

static tail drop_char(tail word)
{
    do word.at++;
    while (word.at < word.end && wh_is_continuation(*word.at));
    word.chars--;
    return word;
}

static bool start_alike(tail a, tail b)
{
    if (*a.at != *b.at) return false;
    return *a.at < 0x80 || memcmp(a.at, b.at, (size_t)(drop_char(a).at - a.at)) == 0;
}

/* Levenshtein distance. With two edits at most, trying all three kinds at each difference makes at
 * most 13 passes, nearly all of which stop at their first character. */
static bool is_within(tail a, tail b, uint32_t edits)
{
    if (a.chars > b.chars + edits || b.chars > a.chars + edits) return false;
    while (a.chars > 0 && b.chars > 0 && start_alike(a, b)) {
        a = drop_char(a);
        b = drop_char(b);
    }
    if (a.chars == 0 || b.chars == 0) return true;
    if (edits-- == 0) return false;
    const tail a_rest = drop_char(a), b_rest = drop_char(b);
    return is_within(a_rest, b_rest, edits) || is_within(a_rest, b, edits) ||
           is_within(a, b_rest, edits);
}

static bool spend_edits(const wh_element *element, const uint8_t *word, size_t len, uint32_t *edits)
{
    if (len + *edits < element->chars) return false;
    const tail wanted = {element->text, element->text + element->len, element->chars};
    const tail found = {word, word + len, wh_count_chars(word, len)};
    if (!is_within(wanted, found, *edits)) return false;
    uint32_t spent = 0;
    while (spent < *edits && !is_within(wanted, found, spent)) spent++;
    *edits -= spent;
    return true;
}

/* ---- Any pattern ---- */

size_t wh_most_letters(const wh_element *element)
{
    if (element->kind == WH_ELEMENT_LITERAL) return element->len;
    if (element->kind != WH_ELEMENT_FUZZY) return SIZE_MAX;
    return MAX_COMPOSED_LETTERS * (element->chars + element->edits);
}

wh_status wh_pattern_test(const wh_element *element, wh_pattern_scratch *scratch,
                          const uint8_t *word, size_t len, uint32_t *edits, bool *passed)
{
    if (element->kind == WH_ELEMENT_REGEX) {
        if (!scratch->regex) WH_TRY(wh_regex_scratch_new(&scratch->regex));
        return wh_regex_find(element->regex, scratch->regex, word, len, 0, passed, NULL);
    }
    size_t least;
    *passed = element->kind == WH_ELEMENT_FUZZY ? spend_edits(element, word, len, edits)
                                                : wh_wildcard_opens(element, word, len, &least) &&
                                                      wh_wildcard_closes(element, word, len);
    return WH_OK;
}

wh_status wh_pattern_test_atom(const wh_element *element, wh_pattern_scratch *scratch,
                               const uint8_t *atom, size_t len, uint32_t *edits, bool *passed)
{
    const bool is_wildcard = element->kind == WH_ELEMENT_WILDCARD, is_huge = len > SLICE_BYTES;
    *passed = is_wildcard && element->len == 1;
    if (*passed || (is_huge && wh_has_more_letters(atom, len, wh_most_letters(element))))
        return WH_OK;
    if (!(element->fold & (WH_FOLD_CASE | WH_FOLD_TURKIC)) && wh_is_ascii(atom, len))
        return wh_pattern_test(element, scratch, atom, len, edits, passed);

    wh_buffer *word = &scratch->word;
    word->len = 0;
    WH_TRY(wh_buffer_reserve(word, 0));
    if (is_huge && is_wildcard) return fits_in_slices(element, scratch, atom, len, passed);
    for (size_t start = 0, end; start < len; start = end) {
        end = slice_end(atom, len, start);
        WH_TRY(wh_pattern_add_text(scratch, atom + start, end - start, element->fold, word));
    }
    return wh_pattern_test(element, scratch, word->bytes, word->len, edits, passed);
}

wh_status wh_pattern_test_form(const wh_element *element, wh_pattern_scratch *scratch,
                               const uint8_t *form, size_t len, uint32_t *edits, bool *passed)
{
    if (wh_fragment_end(form, len, 0) == len)
        return wh_pattern_test_atom(element, scratch, form, len, edits, passed);
    scratch->form.len = 0;
    WH_TRY(wh_append_form(form, len, &scratch->form));
    return wh_pattern_test_atom(element, scratch, scratch->form.bytes, scratch->form.len, edits,
                                passed);
}
