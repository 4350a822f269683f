/* Compiles one word of a query into elements. */
#include "query/language/pattern.h"
#include "query/language/units.h"

#include <stdio.h>
#include <string.h>

#define MAX_EDITS 2

typedef struct word_compiler {
    wh_language *query;
    wh_query_text source;
    wh_range word;
    wh_pattern_scratch scratch; /* its `word` is the text of the element in hand */
    wh_element_list *out;
} word_compiler;

static wh_status add_element(word_compiler *state, wh_range typed, wh_element element)
{
    wh_language *query = state->query;
    element.id = (uint32_t)query->elements.count;
    element.starts_word = typed.start == state->word.start;
    element.len = state->scratch.word.len;
    element.text = wh_language_keep(query, state->scratch.word.bytes, element.len);
    wh_element *kept = element.text ? wh_language_keep(query, &element, sizeof element) : NULL;
    if (!kept || WH_PUSH(query->elements, kept) != WH_OK) {
        wh_regex_free(element.regex);
        return WH_ERR_NOMEM;
    }
    return WH_PUSH(*state->out, kept);
}

/* ---- Literals ---- */

static void measure_literal(const uint8_t *text, size_t len, wh_element *element)
{
    wh_range atom = {0, 0};
    bool follows_mark = false;
    for (size_t end = 0; wh_next_atom(text, len, end, &atom); end = atom.end) {
        uint8_t key[WH_MAX_CHAR_KEY_BYTES];
        size_t at = atom.start;
        const bool is_mark = wh_char_key(wh_next_char(text, len, &at), key) == 0;
        element->may_reorder |= is_mark && follows_mark;
        follows_mark = is_mark;
        element->runs += element->atoms == 0 || atom.start > end;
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

static wh_status add_literal(word_compiler *state, wh_range typed)
{
    const uint8_t *text = state->source.text + typed.start;
    const size_t len = typed.end - typed.start;
    wh_buffer *folded = &state->scratch.word;
    wh_element element = {.kind = WH_ELEMENT_LITERAL, .fold = state->query->fold};
    folded->len = 0;
    WH_TRY(wh_fold(text, len, element.fold, folded));
    if (folded->len == 0) { /* only accents, so they are what is wanted */
        element.fold &= ~(uint32_t)WH_FOLD_ACCENTS;
        WH_TRY(wh_fold(text, len, element.fold, folded));
    }
    measure_literal(folded->bytes, folded->len, &element);
    element.is_punctuation = element.runs == 0 && len == state->word.end - state->word.start;
    return add_element(state, typed, element);
}

/* ---- Patterns ---- */

static wh_status start_pattern(word_compiler *state, wh_range typed, wh_element *element)
{
    const uint8_t *text = state->source.text + typed.start;
    const size_t len = typed.end - typed.start;
    element->spans_atoms = wh_has_class(text, len, WH_CHAR_UNSPACED);
    element->runs = 1;
    element->atoms = element->spans_atoms ? WH_MAX_PATTERN_ATOMS : 1;
    state->scratch.word.len = 0;
    return wh_pattern_add_text(&state->scratch, text, len, element->fold, &state->scratch.word);
}

static wh_status add_wildcard(word_compiler *state, wh_range typed)
{
    wh_element element = {.kind = WH_ELEMENT_WILDCARD, .fold = state->query->fold};
    WH_TRY(start_pattern(state, typed, &element));

    wh_buffer *pattern = &state->scratch.word;
    size_t len = 1;
    for (size_t at = 1; at < pattern->len; at++)
        if (pattern->bytes[at] != '*' || pattern->bytes[len - 1] != '*')
            pattern->bytes[len++] = pattern->bytes[at];
    pattern->len = len;
    while (pattern->bytes[element.prefix_len] != '*') element.prefix_len++;
    while (pattern->bytes[len - 1 - element.suffix_len] != '*') element.suffix_len++;

    element.may_be_empty =
        len == 1 && typed.end - typed.start < state->word.end - state->word.start;
    element.opens_outside = element.closes_outside = element.may_be_empty;
    return add_element(state, typed, element);
}

static wh_status add_fuzzy(word_compiler *state, wh_range typed, uint32_t edits)
{
    wh_element element = {.kind = WH_ELEMENT_FUZZY, .fold = state->query->fold, .edits = edits};
    WH_TRY(start_pattern(state, typed, &element));
    element.chars = wh_count_chars(state->scratch.word.bytes, state->scratch.word.len);
    return add_element(state, typed, element);
}

/* Case is left to PCRE2: folding would turn \W into \w. */
static wh_status add_regex(word_compiler *state)
{
    const uint32_t fold = state->query->fold;
    wh_element element = {.kind = WH_ELEMENT_REGEX, .fold = fold & WH_FOLD_ACCENTS};
    WH_TRY(start_pattern(state, state->word, &element));

    const wh_buffer *pattern = &state->scratch.word;
    const uint32_t flags = WH_REGEX_WHOLE | WH_REGEX_UNICODE_CLASSES |
                           (fold & WH_FOLD_CASE ? WH_REGEX_IGNORE_CASE : 0);
    size_t at = 0;
    const wh_status status =
        wh_regex_compile(pattern->bytes, pattern->len, flags, &element.regex, &at);
    if (status == WH_OK) return add_element(state, state->word, element);
    if (status == WH_ERR_NOMEM) return status;
    char cause[256];
    snprintf(cause, sizeof cause,
             "bad regular expression (%.160s); for plain text, use double quotes", wh_last_error());
    return wh_fail_in_query(status, state->source, WH_MIN(state->word.start + at, state->word.end),
                            cause);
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
        WH_TRY(edits > 0 ? add_fuzzy(state, stretch, edits) : add_wildcard(state, stretch));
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
    return status;
}
