/* Cuts a query into lexemes. Quotes, slashes and parentheses are syntax only where they stand in
 * pairs around whole words, so a first pass marks those, and all others are left as punctuation. */
#include "query/language/language.h"
#include "query/language/units.h"

#include <stdlib.h>
#include <string.h>

#define NOWHERE SIZE_MAX
#define EXCERPT_BYTES 60 /* on each side of a fault */

typedef struct open_parenthesis {
    size_t at;
    bool starts_word;
} open_parenthesis;

typedef struct lexer {
    wh_query_text source;
    bool *is_syntax; /* for each byte */
    WH_ARRAY(open_parenthesis) open;
    size_t depth;       /* those of `open` that start a word */
    size_t stray_close; /* the first ) that has no ( and is not part of a face like :) */
    bool quotes_ended;  /* no later quote can close a sequence */
} lexer;

/* ---- Messages ---- */

void wh_set_query_error(wh_query_text source, size_t at, const char *cause)
{
    size_t start = at > EXCERPT_BYTES ? at - EXCERPT_BYTES : 0;
    size_t end = WH_MIN(source.len, at + EXCERPT_BYTES);
    while (start < at && wh_is_continuation(source.text[start])) start++;
    while (end > at && end < source.len && wh_is_continuation(source.text[end])) end--;

    char excerpt[2 * EXCERPT_BYTES + 1] = {0};
    for (size_t i = start; i < end; i++)
        excerpt[i - start] = (char)WH_MAX(source.text[i], ' '); /* keeps the caret in line */
    const char *before = start > 0 ? "..." : "", *after = end < source.len ? "..." : "";
    const size_t column = strlen(before) + wh_display_width(excerpt, at - start);
    wh_set_error("in the query: %s\n  %s%s%s\n  %*s^", cause, before, excerpt, after, (int)column,
                 "");
}

/* ---- Looking ahead ---- */

static bool is_space(int32_t character)
{
    return character == ' ' || (character >= '\t' && character <= '\r') || character == 0x85 ||
           character == 0xa0 || (character >= 0x2000 && character <= 0x200a) ||
           character == 0x2028 || character == 0x2029 || character == 0x202f ||
           character == 0x205f || character == 0x3000;
}

static size_t skip_spaces(wh_query_text source, size_t at)
{
    for (size_t ahead = at; at < source.len; at = ahead)
        if (!is_space(wh_next_char(source.text, source.len, &ahead))) break;
    return at;
}

static bool is_space_or_end(wh_query_text source, size_t at)
{
    return at == source.len || is_space(wh_next_char(source.text, source.len, &at));
}

static size_t skip_closers(wh_query_text source, size_t at)
{
    while (at < source.len && source.text[at] == ')') at++;
    return at;
}

/* The operator that the text at `*at` starts with, which moves past it; else WORD. */
static wh_lexeme_kind take_operator(wh_query_text source, size_t *at)
{
    static const char *const names[] = {"AND", "OR", "NOT", "NEAR/"};
    static const wh_lexeme_kind kinds[] = {WH_LEXEME_AND, WH_LEXEME_OR, WH_LEXEME_NOT,
                                           WH_LEXEME_NEAR};
    for (size_t i = 0; i < WH_COUNT(names); i++) {
        const size_t len = strlen(names[i]);
        if (source.len - *at < len || memcmp(source.text + *at, names[i], len) != 0) continue;
        *at += len;
        if (kinds[i] == WH_LEXEME_NEAR)
            while (*at < source.len && source.text[*at] >= '0' && source.text[*at] <= '9') ++*at;
        return kinds[i];
    }
    return WH_LEXEME_WORD;
}

/* An operator may stand right against a parenthesis: (a OR b)AND(c OR d). */
static bool ends_word(wh_query_text source, size_t at)
{
    if (is_space_or_end(source, at)) return true;
    return take_operator(source, &at) != WH_LEXEME_WORD &&
           (is_space_or_end(source, at) || source.text[at] == '(');
}

static bool closes_here(wh_query_text source, size_t at)
{
    const size_t after = skip_closers(source, at + 1);
    return after > at + 1 ? ends_word(source, after) : is_space_or_end(source, after);
}

/* ---- The first pass ---- */

static size_t find_closing_quote(lexer *state, size_t open)
{
    const wh_query_text source = state->source;
    for (size_t at = open + 1; at < source.len && !state->quotes_ended; at++)
        if (source.text[at] == '"' && closes_here(source, at))
            return skip_spaces(source, open + 1) < at ? at : NOWHERE;
    state->quotes_ended = true;
    return NOWHERE;
}

/* The likes of // and /-/ could match no word, so they are meant as text. */
static bool looks_like_regex(const uint8_t *body, size_t len)
{
    return wh_has_word_char(body, len) || memchr(body, '.', len) || memchr(body, '[', len) ||
           memchr(body, '(', len);
}

/* A path such as /usr/bin/ has a slash inside. */
static size_t find_closing_slash(wh_query_text source, size_t open)
{
    size_t at = open + 1;
    for (bool escaped = false; !is_space_or_end(source, at); at++) {
        if (source.text[at] == '/' && !escaped) {
            const bool is_regex = looks_like_regex(source.text + open + 1, at - open - 1);
            return is_regex && closes_here(source, at) ? at : NOWHERE;
        }
        escaped = !escaped && source.text[at] == '\\';
    }
    return NOWHERE;
}

/* If a quoted sequence or a regex opens at `*at`, marks it and moves to its last byte. */
static wh_status mark_enclosed(lexer *state, size_t *at)
{
    const wh_query_text source = state->source;
    const size_t open = *at;
    const bool is_quote = source.text[open] == '"';
    const size_t close =
        is_quote ? find_closing_quote(state, open) : find_closing_slash(source, open);
    if (close != NOWHERE) {
        state->is_syntax[open] = state->is_syntax[close] = true;
        *at = close;
    } else if (is_quote && wh_class_at(source.text, source.len, open + 1) != WH_CHAR_OTHER &&
               !memchr(source.text + open + 1, '"', source.len - open - 1)) {
        return wh_fail_in_query(WH_ERR_QUERY, source, open,
                                "this quote is never closed; add a \" after the phrase");
    }
    return WH_OK;
}

static wh_status note_opener(lexer *state, size_t at, bool starts_word)
{
    if (!starts_word && is_space_or_end(state->source, at + 1)) return WH_OK; /* as in :( */
    if (starts_word && ++state->depth > WH_MAX_QUERY_DEPTH)
        return wh_fail_in_query(WH_ERR_LIMIT, state->source, at,
                                "more than 100 levels of parentheses; use fewer");
    return WH_PUSH(state->open, (open_parenthesis){at, starts_word});
}

/* Pairs off the closing parentheses from `at` to `end`. Any spare ones are the first. */
static void mark_closers(lexer *state, size_t at, size_t end, bool starts_word)
{
    const wh_query_text source = state->source;
    if (end - at > state->open.count) {
        const bool follows_term = starts_word || state->is_syntax[at - 1] ||
                                  wh_class_before(source.text, at) != WH_CHAR_OTHER;
        if (follows_term) state->stray_close = WH_MIN(state->stray_close, end - 1);
        at = end - state->open.count;
    }
    const bool at_word_end = ends_word(source, end);
    for (; at < end; at++) {
        const open_parenthesis open = state->open.items[--state->open.count];
        state->depth -= open.starts_word;
        if (open.starts_word && at_word_end && skip_spaces(source, open.at + 1) < at)
            state->is_syntax[open.at] = state->is_syntax[at] = true;
    }
}

static wh_status mark_syntax(lexer *state)
{
    const wh_query_text source = state->source;
    bool starts_word = true;
    for (size_t at = 0; at < source.len;) {
        const uint8_t byte = source.text[at];
        size_t after = at;
        if (byte == '(') {
            WH_TRY(note_opener(state, at++, starts_word));
        } else if (byte == ')') {
            after = skip_closers(source, at);
            mark_closers(state, at, after, starts_word);
            starts_word = state->is_syntax[after - 1];
            at = after;
        } else if (starts_word && take_operator(source, &after) != WH_LEXEME_WORD &&
                   after < source.len && source.text[after] == '(') {
            at = after;
        } else {
            if (starts_word && (byte == '"' || byte == '/')) WH_TRY(mark_enclosed(state, &at));
            starts_word = is_space(wh_next_char(source.text, source.len, &at));
        }
    }
    return WH_OK;
}

/* ---- The second pass ---- */

static size_t end_of_word(const lexer *state, size_t at)
{
    while (!is_space_or_end(state->source, at) && !state->is_syntax[at]) at++;
    return at;
}

static wh_lexeme_kind kind_of_word(wh_query_text source, size_t start, size_t end)
{
    const wh_lexeme_kind kind = take_operator(source, &start);
    return start == end || kind == WH_LEXEME_NEAR ? kind : WH_LEXEME_WORD;
}

/* With nothing to work on, an operator can only be meant as a word. But a bare NEAR between two
 * terms is surely meant as the operator, and the parser will ask for its number. */
static void settle_by_context(wh_query_text source, wh_lexeme *lexemes, size_t count)
{
    if (count == 1 && lexemes[0].kind >= WH_LEXEME_AND) lexemes[0].kind = WH_LEXEME_WORD;
    for (size_t i = 1; i + 1 < count; i++) {
        wh_lexeme *word = &lexemes[i];
        if (word->kind == WH_LEXEME_WORD && word->end - word->start == strlen("NEAR") &&
            memcmp(source.text + word->start, "NEAR", strlen("NEAR")) == 0)
            word->kind = WH_LEXEME_NEAR;
    }
}

static wh_status cut_lexemes(const lexer *state, wh_lexeme_list *out)
{
    const wh_query_text source = state->source;
    bool quoted = false;
    for (size_t at = 0; (at = skip_spaces(source, at)) < source.len;) {
        wh_lexeme next = {WH_LEXEME_QUOTED, at, at + 1};
        if (!state->is_syntax[at]) {
            at = next.end = end_of_word(state, at);
            if (!quoted) next.kind = kind_of_word(source, next.start, next.end);
        } else if (source.text[at] == '"') {
            quoted = !quoted;
            at++;
            continue;
        } else if (source.text[at] == '/') {
            next = (wh_lexeme){WH_LEXEME_REGEX, at + 1, end_of_word(state, at + 1)};
            at = next.end + 1;
        } else {
            next.kind = source.text[at++] == '(' ? WH_LEXEME_OPEN : WH_LEXEME_CLOSE;
        }
        WH_TRY(WH_PUSH(*out, next));
    }
    settle_by_context(source, out->items, out->count);
    return WH_PUSH(*out, (wh_lexeme){WH_LEXEME_END, source.len, source.len});
}

static bool has_operator_or_group(const wh_lexeme_list *lexemes)
{
    for (size_t i = 0; i + 1 < lexemes->count; i++)
        if (lexemes->items[i].kind >= WH_LEXEME_OPEN) return true;
    return false;
}

/* `1) mix` and `if (` are plain text, but among operators or groups a spare parenthesis is a slip.
 * So is an unclosed ( that a word follows. */
static wh_status check_parentheses(const lexer *state, const wh_lexeme_list *lexemes)
{
    const wh_query_text source = state->source;
    const bool is_structured = has_operator_or_group(lexemes);
    for (size_t i = 0; i < state->open.count; i++) {
        const open_parenthesis open = state->open.items[i];
        if (!open.starts_word) continue;
        if (!is_structured && !wh_has_word_char(source.text + open.at, source.len - open.at)) break;
        return wh_fail_in_query(WH_ERR_QUERY, source, open.at,
                                "this ( is never closed; add a ) or put it in double quotes");
    }
    if (is_structured && state->stray_close != NOWHERE)
        return wh_fail_in_query(WH_ERR_QUERY, source, state->stray_close,
                                "this ) closes nothing; remove it or put it in double quotes");
    return WH_OK;
}

wh_status wh_lex(wh_query_text source, wh_lexeme_list *out)
{
    lexer state = {.source = source, .stray_close = NOWHERE};
    state.is_syntax = calloc(source.len + 1, sizeof *state.is_syntax);
    wh_status status = state.is_syntax ? mark_syntax(&state) : wh_fail_nomem();
    if (status == WH_OK) status = cut_lexemes(&state, out);
    if (status == WH_OK) status = check_parentheses(&state, out);
    free(state.is_syntax);
    free(state.open.items);
    return status;
}

wh_status wh_lex_literally(wh_query_text source, wh_lexeme_list *out)
{
    for (size_t at = 0; (at = skip_spaces(source, at)) < source.len;) {
        const size_t start = at;
        while (!is_space_or_end(source, at)) at++;
        WH_TRY(WH_PUSH(*out, (wh_lexeme){WH_LEXEME_QUOTED, start, at}));
    }
    return WH_PUSH(*out, (wh_lexeme){WH_LEXEME_END, source.len, source.len});
}
