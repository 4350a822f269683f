/* Compiles one word of a query into elements. */
#include "query/language/pattern.h"
#include "query/language/units.h"

#include <stdio.h>
#include <string.h>

#define MAX_EDITS 2
#define DOTLESS_I "\xc4\xb1"

typedef struct word_compiler {
    wh_language *query;
    wh_query_text source;
    wh_range word;
    wh_pattern_scratch scratch; /* its `word` is the text of the element in hand */
    wh_buffer masked;
    wh_element_list *out;
} word_compiler;

static uint32_t strict_fold(uint32_t fold)
{
    return fold & ~(uint32_t)(WH_FOLD_LOOSE | WH_FOLD_DOTS | WH_FOLD_TURKIC);
}

static wh_text typed_text(const word_compiler *state, wh_range typed)
{
    return (wh_text){(const char *)state->source.text + typed.start, typed.end - typed.start};
}

/* Without case, an I may be a dotless one; and with no accents, that is an i anyway. */
static bool needs_turkic_twin(const word_compiler *state, wh_text typed)
{
    return (state->query->fold & WH_FOLD_KEY) == WH_FOLD_CASE &&
           (memchr(typed.bytes, 'I', typed.len) || memmem(typed.bytes, typed.len, DOTLESS_I, 2));
}

/* Gives the element the text in hand, and the query the element. */
static wh_status keep_element(word_compiler *state, wh_range typed, wh_element element,
                              wh_element **out)
{
    wh_language *query = state->query;
    element.id = (uint32_t)query->elements.count;
    element.starts_word = typed.start == state->word.start;
    element.len = state->scratch.word.len;
    element.text = wh_language_keep(query, state->scratch.word.bytes, element.len);
    *out = element.text ? wh_language_keep(query, &element, sizeof element) : NULL;
    if (*out && WH_PUSH(query->elements, *out) == WH_OK) return WH_OK;
    wh_regex_free(element.regex);
    return WH_ERR_NOMEM;
}

/* ---- Literals ---- */

static void measure_literal(const uint8_t *text, size_t len, wh_element *element)
{
    wh_range atom = {0, 0};
    bool follows_mark = false, follows_unspaced = false;
    for (size_t end = 0; wh_next_atom(text, len, end, &atom); end = atom.end) {
        uint8_t key[WH_MAX_CHAR_KEY_BYTES];
        size_t at = atom.start;
        const bool is_mark = wh_char_key(wh_next_char(text, len, &at), key) == 0;
        element->may_reorder |= is_mark && follows_mark;
        follows_mark = is_mark;
        const bool is_unspaced = wh_class_at(text, len, atom.start) == WH_CHAR_UNSPACED;
        const bool may_wrap = is_unspaced && follows_unspaced && atom.start == end;
        follows_unspaced = is_unspaced;
        element->wraps |= may_wrap;
        element->runs += element->atoms == 0 || atom.start > end || may_wrap;
        element->atoms++;
    }
    /* The text may have accents that are atoms of their own, as in Thai. */
    if ((element->fold & WH_FOLD_ACCENTS) && wh_has_class(text, len, WH_CHAR_UNSPACED))
        element->atoms = SIZE_MAX;
    element->opens_outside = wh_class_at(text, len, 0) == WH_CHAR_OTHER;
    /* A last mark may be part of a sign in the text: the stroke of U+2260 NOT EQUAL TO. */
    element->closes_outside =
        element->runs == 0 || atom.end < len || wh_class_at(text, len, atom.start) == WH_CHAR_MARK;
}

static wh_status make_literal(word_compiler *state, wh_range typed, uint32_t fold, wh_element **out)
{
    const uint8_t *text = state->source.text + typed.start;
    const size_t len = typed.end - typed.start;
    wh_buffer *folded = &state->scratch.word;
    wh_element element = {.kind = WH_ELEMENT_LITERAL, .fold = fold};
    if (fold & WH_FOLD_LOOSE)
        WH_TRY(wh_mask_colours(text, len, &state->masked, &text));
    else
        element.has_controls = memchr(text, WH_ESCAPE, len) || memchr(text, WH_MASK, len);
    folded->len = 0;
    WH_TRY(wh_fold(text, len, element.fold, folded));
    if (folded->len == 0) { /* only accents, so they are what is wanted */
        element.fold &= ~(uint32_t)WH_FOLD_ACCENTS;
        WH_TRY(wh_fold(text, len, element.fold, folded));
    }
    measure_literal(folded->bytes, folded->len, &element);
    element.is_punctuation = element.runs == 0 && len == state->word.end - state->word.start;
    return keep_element(state, typed, element, out);
}

static wh_status add_literal(word_compiler *state, wh_range typed)
{
    const wh_text text = typed_text(state, typed);
    const uint32_t fold = state->query->fold;
    wh_element *element = NULL, *twin = NULL;
    WH_TRY(make_literal(state, typed, fold, &element));
    if (needs_turkic_twin(state, text)) {
        WH_TRY(make_literal(state, typed, fold | WH_FOLD_TURKIC, &twin));
        element->turkic = twin;
    }
    if (memchr(text.bytes, WH_ESCAPE, text.len) ||
        wh_has_trait((const uint8_t *)text.bytes, text.len, WH_TRAIT_INVISIBLE)) {
        WH_TRY(make_literal(state, typed, strict_fold(fold), &twin));
        if (element->len == 0)
            element = twin;
        else
            element->strict = twin;
        element->runs = WH_MAX(element->runs, twin->runs);
        element->atoms = SIZE_MAX;
        element->opens_outside |= twin->opens_outside;
        element->closes_outside = true;
    }
    return WH_PUSH(*state->out, element);
}

/* ---- Patterns ---- */

/* Makes `text`, folded, the text in hand. */
static wh_status start_pattern(word_compiler *state, wh_text text, uint32_t fold,
                               wh_element *element)
{
    const uint8_t *const bytes = (const uint8_t *)text.bytes;
    element->wraps = element->spans_atoms = wh_has_class(bytes, text.len, WH_CHAR_UNSPACED);
    element->runs = element->spans_atoms ? WH_MAX_PATTERN_BREAKS + 1 : 1;
    element->atoms = element->spans_atoms ? WH_MAX_PATTERN_ATOMS : 1;
    state->scratch.word.len = 0;
    return wh_pattern_add_text(&state->scratch, bytes, text.len, fold, &state->scratch.word);
}

static void measure_wildcard(wh_buffer *pattern, wh_element *element)
{
    size_t len = 1;
    for (size_t at = 1; at < pattern->len; at++)
        if (pattern->bytes[at] != '*' || pattern->bytes[len - 1] != '*')
            pattern->bytes[len++] = pattern->bytes[at];
    pattern->len = len;
    while (pattern->bytes[element->prefix_len] != '*') element->prefix_len++;
    while (pattern->bytes[len - 1 - element->suffix_len] != '*') element->suffix_len++;
}

/* A wildcard, or with `edits` a fuzzy word. */
static wh_status make_pattern(word_compiler *state, wh_range typed, uint32_t edits, uint32_t fold,
                              wh_element **out)
{
    wh_element element = {
        .kind = edits ? WH_ELEMENT_FUZZY : WH_ELEMENT_WILDCARD, .fold = fold, .edits = edits};
    wh_buffer *pattern = &state->scratch.word;
    WH_TRY(start_pattern(state, typed_text(state, typed), fold, &element));
    if (edits) {
        element.chars = wh_count_chars(pattern->bytes, pattern->len);
        return keep_element(state, typed, element, out);
    }
    measure_wildcard(pattern, &element);
    const bool is_alone = typed.end - typed.start == state->word.end - state->word.start;
    element.opens_outside = element.closes_outside = element.may_be_empty =
        pattern->len == 1 && !is_alone;
    if (pattern->len == 1 && is_alone && state->query->base.whole_words)
        element = (wh_element){WH_ELEMENT_WHOLE_WORD, .runs = WH_MAX_WORD_RUNS, .atoms = SIZE_MAX,
                               .opens_outside = true, .closes_outside = true};
    return keep_element(state, typed, element, out);
}

static bool have_one_text(const wh_element *a, const wh_element *b)
{
    return wh_compare_bytes(a->text, a->len, b->text, b->len) == 0;
}

static wh_status add_pattern(word_compiler *state, wh_range typed, uint32_t edits)
{
    const uint32_t fold = state->query->fold;
    wh_element *strict = NULL, *element = NULL, *turkic = NULL;
    WH_TRY(make_pattern(state, typed, edits, strict_fold(fold), &strict));
    WH_TRY(make_pattern(state, typed, edits, fold, &element));
    /* If it has nothing but invisible letters, they are what is wanted. */
    if (strict->kind == WH_ELEMENT_WHOLE_WORD ||
        (element->len == (edits ? 0 : 1) && element->len < strict->len))
        return WH_PUSH(*state->out, strict);
    if (needs_turkic_twin(state, typed_text(state, typed)))
        WH_TRY(make_pattern(state, typed, edits, fold | WH_FOLD_TURKIC, &turkic));
    element->strict = strict;
    element->turkic = turkic;
    element->equals_strict = have_one_text(element, strict);
    return WH_PUSH(*state->out, element);
}

/* Case is left to PCRE2: folding would turn \W into \w. The expression is folded by `own_fold`,
 * and the text that it sees by `fold`. */
static wh_status make_regex(word_compiler *state, uint32_t own_fold, uint32_t fold, size_t *fault,
                            wh_element **out)
{
    wh_element element = {.kind = WH_ELEMENT_REGEX, .fold = fold};
    WH_TRY(start_pattern(state, typed_text(state, state->word), own_fold, &element));
    const wh_buffer *pattern = &state->scratch.word;
    const uint32_t flags = WH_REGEX_WHOLE | WH_REGEX_UNICODE_CLASSES |
                           (state->query->fold & WH_FOLD_CASE ? WH_REGEX_IGNORE_CASE : 0);
    WH_TRY(wh_regex_compile(pattern->bytes, pattern->len, flags, &element.regex, fault));
    return keep_element(state, state->word, element, out);
}

static bool has_any(wh_text text, const char *bytes)
{
    for (; *bytes; bytes++)
        if (memchr(text.bytes, *bytes, text.len)) return true;
    return false;
}

/* Whether loose folding turns each character into one letter at most, and so keeps the syntax. */
static bool folds_letter_by_letter(wh_text regex, uint32_t fold)
{
    const uint8_t *const text = (const uint8_t *)regex.bytes;
    for (size_t at = 0; at < regex.len;) {
        const int32_t character = wh_next_char(text, regex.len, &at);
        const uint32_t traits = wh_traits(character);
        uint8_t key[WH_MAX_CHAR_KEY_BYTES];
        const bool may_double =
            (fold & WH_FOLD_ACCENTS) && wh_count_chars(key, wh_loose_char_key(character, key)) > 1;
        if ((traits & WH_TRAIT_VARIANT) && (!(traits & WH_TRAIT_SOLID) || may_double)) return false;
    }
    return true;
}

/* Where folding would change its meaning, or break a range, the expression stays as it is. */
static wh_status make_loose_regex(word_compiler *state, uint32_t fold, wh_element **out)
{
    const wh_text typed = typed_text(state, state->word);

    const uint32_t own_fold = has_any(typed, "\\[") ? fold & ~(uint32_t)WH_FOLD_TURKIC : fold;
    size_t fault = 0;
    const wh_status status = folds_letter_by_letter(typed, fold)
                                 ? make_regex(state, own_fold, fold, &fault, out)
                                 : WH_ERR_QUERY;
    return status == WH_OK || status == WH_ERR_NOMEM
               ? status
               : make_regex(state, strict_fold(fold), fold, &fault, out);
}

static wh_status fail_in_regex(const word_compiler *state, wh_status status, size_t fault)
{
    if (status == WH_ERR_NOMEM) return status;
    char cause[256];
    snprintf(cause, sizeof cause,
             "bad regular expression (%.160s); for plain text, use double quotes", wh_last_error());
    return wh_fail_in_query(status, state->source,
                            WH_MIN(state->word.start + fault, state->word.end), cause);
}

static wh_status add_regex(word_compiler *state)
{
    const wh_text typed = typed_text(state, state->word);
    const uint32_t loose = state->query->fold & ~(uint32_t)WH_FOLD_CASE, fold = strict_fold(loose);
    wh_element *strict = NULL, *element = NULL, *turkic = NULL;
    size_t fault = 0;
    const wh_status status = make_regex(state, fold, fold, &fault, &strict);
    if (status != WH_OK) return fail_in_regex(state, status, fault);
    WH_TRY(make_loose_regex(state, loose, &element));
    if (needs_turkic_twin(state, typed) && !memmem(typed.bytes, typed.len, "(?-i", 4))
        WH_TRY(make_loose_regex(state, loose | WH_FOLD_TURKIC, &turkic));
    element->strict = strict;
    element->turkic = turkic;
    element->equals_strict = have_one_text(element, strict);
    return WH_PUSH(*state->out, element);
}

/* The end of the stretch of word characters and stars at `at`. */
static size_t end_of_pattern(const uint8_t *text, size_t at, size_t end)
{
    for (size_t ahead = at; at < end; at = ahead)
        if (wh_take_class(text, end, &ahead) == WH_CHAR_OTHER && text[at] != '*') break;
    return at;
}

/* Each stretch with a star is a wildcard, or with `edits` each is fuzzy. The rest is literal. */
static wh_status add_elements(word_compiler *state, uint32_t edits)
{
    const uint8_t *text = state->source.text;
    const size_t end = state->word.end;
    size_t done = state->word.start;
    for (size_t at = done; at < end;) {
        const wh_range stretch = {at, end_of_pattern(text, at, end)};
        if (stretch.end == at) {
            wh_next_char(text, end, &at);
            continue;
        }
        at = stretch.end;
        if (edits == 0 && !memchr(text + stretch.start, '*', at - stretch.start)) continue;
        if (done < stretch.start) WH_TRY(add_literal(state, (wh_range){done, stretch.start}));
        WH_TRY(add_pattern(state, stretch, edits));
        done = at;
    }
    return done < end ? add_literal(state, (wh_range){done, end}) : WH_OK;
}

/* Takes ~1 or ~2 off the end of the word. Any other tilde, as in `~5` or `3~7`, is punctuation. */
static wh_status take_edits(word_compiler *state, uint32_t *edits)
{
    const uint8_t *text = state->source.text + state->word.start;
    const size_t len = state->word.end - state->word.start;
    if (len < 3 || text[len - 2] != '~' || text[len - 1] < '0' || text[len - 1] > '9') return WH_OK;
    const uint32_t asked = (uint32_t)(text[len - 1] - '0');
    const bool has_star = memchr(text, '*', len) != NULL;
    const bool is_range = text[len - 3] >= '0' && text[len - 3] <= '9' && asked > MAX_EDITS;
    if (is_range || !wh_has_word_char(text, len - 2)) return WH_OK;
    if (asked > MAX_EDITS || has_star)
        return wh_fail_in_query(WH_ERR_QUERY, state->source, state->word.end - 2,
                                has_star ? "a word cannot have both * and ~; use one of them"
                                         : "a word allows at most 2 edits; write ~1 or ~2, or put "
                                           "it in double quotes to find it as it is");
    *edits = asked;
    state->word.end -= 2;
    return WH_OK;
}

static wh_status compile(word_compiler *state, wh_lexeme_kind kind)
{
    if (kind == WH_LEXEME_QUOTED) return add_literal(state, state->word);
    if (kind == WH_LEXEME_REGEX) return add_regex(state);
    uint32_t edits = 0;
    WH_TRY(take_edits(state, &edits));
    return add_elements(state, edits);
}

wh_status wh_compile_word(wh_language *query, wh_query_text source, wh_lexeme word,
                          wh_element_list *out)
{
    word_compiler state = {
        .query = query, .source = source, .word = {word.start, word.end}, .out = out};
    const wh_status status = compile(&state, word.kind);
    wh_pattern_scratch_free(&state.scratch);
    wh_buffer_free(&state.masked);
    return status;
}
