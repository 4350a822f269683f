#include "query/language/pattern.h"

#include "query/language/units.h"

#include <string.h>

void wh_pattern_scratch_free(wh_pattern_scratch *scratch)
{
    wh_buffer_free(&scratch->folded);
    wh_buffer_free(&scratch->word);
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
                              uint32_t fold)
{
    if (wh_is_ascii(text, len)) return wh_fold(text, len, fold, &scratch->word);
    wh_buffer *folded = &scratch->folded;
    for (size_t at = 0, end; at < len; at = end) {
        end = wh_unit_end(text, len, at);
        folded->len = 0;
        WH_TRY(wh_fold(text + at, end - at, fold, folded));
        if (wh_is_ascii(folded->bytes, folded->len) ||
            wh_count_chars(folded->bytes, folded->len) == 1)
            WH_TRY(wh_buffer_append(&scratch->word, folded->bytes, folded->len));
        else
            WH_TRY(wh_compose(folded->bytes, folded->len, &scratch->word));
    }
    return WH_OK;
}

/* Taking the letters between two stars at their first place leaves the most for the rest, so
 * nothing is retried. */
static bool fits_wildcard(const wh_element *element, const uint8_t *word, size_t len)
{
    const size_t prefix = element->prefix_len, suffix = element->suffix_len;
    const uint8_t *last_star = element->text + element->len - suffix - 1;
    if (len < prefix + suffix || memcmp(word, element->text, prefix) != 0 ||
        memcmp(word + len - suffix, last_star + 1, suffix) != 0)
        return false;

    const uint8_t *at = word + prefix, *end = word + len - suffix;
    for (const uint8_t *letters = element->text + prefix + 1; letters < last_star;) {
        const uint8_t *star = memchr(letters, '*', (size_t)(last_star - letters) + 1);
        const size_t letters_len = (size_t)(star - letters);
        at = memmem(at, (size_t)(end - at), letters, letters_len);
        if (!at) return false;
        at += letters_len;
        letters = star + 1;
    }
    return true;
}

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

wh_status wh_pattern_test(const wh_element *element, wh_pattern_scratch *scratch,
                          const uint8_t *word, size_t len, uint32_t *edits, bool *passed)
{
    if (element->kind == WH_ELEMENT_REGEX) {
        if (!scratch->regex) WH_TRY(wh_regex_scratch_new(&scratch->regex));
        return wh_regex_find(element->regex, scratch->regex, word, len, 0, passed, NULL);
    }
    *passed = element->kind == WH_ELEMENT_WILDCARD ? fits_wildcard(element, word, len)
                                                   : spend_edits(element, word, len, edits);
    return WH_OK;
}

bool wh_pattern_may_grow(const wh_element *element, const uint8_t *word, size_t len)
{
    if (element->kind == WH_ELEMENT_FUZZY)
        return wh_count_chars(word, len) <= element->chars + element->edits;
    return memcmp(word, element->text, WH_MIN(len, element->prefix_len)) == 0;
}
