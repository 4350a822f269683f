#include "support/naive_words.h"

#include "base/bytes.h"
#include "text/tokenizer/tokenizer.h"

#define MAX_WORD_CHARS 512
#define MAX_PATTERN_BREAKS 8

typedef struct characters {
    int32_t at[MAX_WORD_CHARS];
    size_t count;
} characters;

void add_range(range_list *list, size_t start, size_t end)
{
    ASSERT_OK(WH_PUSH(*list, (wh_range){start, end}));
}

/* ---- Units ---- */

static void mark_words(naive_text *text, const uint8_t *bytes, size_t len)
{
    wh_tokenizer *tokenizer = NULL;
    const wh_token *tokens = NULL;
    size_t count = 0;
    ASSERT_OK(wh_tokenizer_new(NULL, WH_CPU_PORTABLE, true, &tokenizer));
    ASSERT_OK(wh_tokenize(tokenizer, bytes, len, &tokens, &count));
    for (size_t i = 0; i < count; i++) {
        const wh_token word = tokens[i];
        if (!wh_token_flags(bytes + word.start, word.len)) continue;
        for (naive_unit *unit = text->units.items; unit->start < word.start + word.len; unit++) {
            unit->starts_word |= unit->start == word.start;
            unit->is_inside_word |= unit->start > word.start;
        }
    }
    wh_tokenizer_free(tokenizer);
}

void naive_text_init(naive_text *text, const naive_query *query, const uint8_t *bytes, size_t len)
{
    *text = (naive_text){.query = query};
    if (!(query->flags & WH_QUERY_CASE_SENSITIVE)) text->fold |= WH_FOLD_CASE;
    if (query->flags & WH_QUERY_IGNORE_ACCENTS)
        text->fold |= WH_FOLD_ACCENTS | WH_FOLD_KEEP_SYLLABLES;
    ASSERT_OK(wh_mask_colours(bytes, len, &text->masked, &text->bytes));
    for (size_t at = 0, line = 0; at < len; at++) {
        if (!wh_is_edge(text->bytes, len, at)) continue;
        size_t ahead = at;
        ASSERT_OK(WH_PUSH(text->units,
                          (naive_unit){at, line, wh_next_char(text->bytes, len, &ahead),
                                       .is_boundary = wh_is_boundary(text->bytes, len, at)}));
        line += text->bytes[at] == '\n';
    }
    text->count = text->units.count;
    ASSERT_OK(WH_PUSH(text->units, (naive_unit){.start = len, .is_boundary = true}));
    if (query->flags & WH_QUERY_WHOLE_WORDS) mark_words(text, bytes, len);
}

void naive_text_clear(naive_text *text)
{
    free(text->units.items);
    wh_buffer_free(&text->masked);
    wh_buffer_free(&text->joined);
    wh_buffer_free(&text->folded);
    wh_buffer_free(&text->other);
}

static int32_t first_of(const naive_text *text, size_t unit)
{
    return text->units.items[unit].first;
}

static wh_char_class class_of(const naive_text *text, size_t unit)
{
    return wh_classify(first_of(text, unit));
}

bool is_solid(const naive_text *text, size_t unit)
{
    return wh_traits(first_of(text, unit)) & WH_TRAIT_SOLID;
}

static size_t atom_end(const naive_text *text, size_t unit)
{
    do unit++;
    while (!text->units.items[unit].is_boundary);
    return unit;
}

/* The last character before the unit that is neither a mark nor invisible. */
static int32_t base_before(const naive_text *text, size_t unit)
{
    for (size_t at = text->units.items[unit].start; at > 0;) {
        const int32_t character = wh_previous_char(text->bytes, &at);
        if (wh_loose_class(character) != WH_CHAR_MARK && !wh_is_invisible(character))
            return character;
    }
    return 0;
}

/* ---- Glue ---- */

size_t skip_invisible(const naive_text *text, size_t unit)
{
    while (wh_is_invisible(first_of(text, unit))) unit++;
    return unit;
}

static bool is_hyphen(const naive_text *text, size_t unit)
{
    const int32_t character = first_of(text, unit);
    return character == '-' || character == 0x2010 || character == 0x2011;
}

/* `line_end` is the CR or LF. */
static bool ends_in_split_word(const naive_text *text, size_t line_end)
{
    bool has_hyphen = false;
    for (; line_end > 0 && wh_is_invisible(first_of(text, line_end - 1)); line_end--)
        has_hyphen |= first_of(text, line_end - 1) == 0xad;
    if (line_end > 0 && is_hyphen(text, line_end - 1)) {
        has_hyphen = true;
        line_end--;
    }
    return has_hyphen && (wh_traits(base_before(text, line_end)) & WH_TRAIT_LETTER);
}

static size_t skip_any_glue(const naive_text *text, size_t unit)
{
    const size_t visible = skip_invisible(text, unit);
    const size_t line_end = is_hyphen(text, visible) ? skip_invisible(text, visible + 1) : visible;
    const size_t feed = line_end + (first_of(text, line_end) == '\r');
    if (first_of(text, feed) != '\n') return visible;
    const size_t next = skip_invisible(text, feed + 1);
    const wh_char_class kind = wh_loose_class(first_of(text, next));
    if (!is_solid(text, next) || kind == WH_CHAR_MARK) return visible;
    if (kind == WH_CHAR_UNSPACED && wh_classify(base_before(text, line_end)) == WH_CHAR_UNSPACED)
        return next;
    return (wh_traits(first_of(text, next)) & WH_TRAIT_LETTER) && ends_in_split_word(text, line_end)
               ? next
               : visible;
}

size_t skip_glue(const naive_text *text, size_t unit)
{
    const size_t next = skip_any_glue(text, unit);
    const naive_unit *const units = text->units.items;
    const bool follows_word =
        unit > 0 && (units[unit - 1].starts_word || units[unit - 1].is_inside_word);
    if (!follows_word || !(units[next].starts_word || units[next].is_inside_word)) return next;
    for (size_t at = unit; at <= next; at++)
        if (!units[at].is_inside_word) return unit;
    return next;
}

/* Whether `next` would be in one atom with what is before `unit`, but for the glue between. */
static bool is_linked(const naive_text *text, size_t unit, size_t next)
{
    const wh_char_class kind = wh_loose_class(first_of(text, next));
    return is_solid(text, next) &&
           (kind == WH_CHAR_MARK ||
            (kind == WH_CHAR_SPACED && wh_classify(base_before(text, unit)) != WH_CHAR_UNSPACED));
}

bool needs_no_gap(const naive_text *text, size_t unit)
{
    size_t atom = unit - 1;
    while (!text->units.items[atom].is_boundary) atom--;
    const bool changes_script =
        !text->units.items[unit].is_boundary && is_solid(text, unit - 1) && is_solid(text, unit);
    return changes_script || class_of(text, unit) == WH_CHAR_UNSPACED ||
           class_of(text, atom) == WH_CHAR_UNSPACED;
}

size_t count_words(const naive_text *text, size_t from, size_t to)
{
    size_t words = 0;
    for (size_t unit = from, end = SIZE_MAX; unit < to; unit++) {
        if (!is_solid(text, unit)) continue;
        const bool goes_on =
            end != SIZE_MAX && (atom_end(text, end - 1) > unit ||
                                (skip_any_glue(text, end) == unit && is_linked(text, end, unit)));
        words += !goes_on;
        end = unit + 1;
    }
    return words;
}

/* ---- Literals ---- */

static bool has_char(const char *word, bool unspaced)
{
    for (size_t at = 0, len = strlen(word); at < len;) {
        const wh_char_class found = wh_classify(wh_next_char((const uint8_t *)word, len, &at));
        if (unspaced ? found == WH_CHAR_UNSPACED : found != WH_CHAR_OTHER) return true;
    }
    return false;
}

static const wh_buffer *fold_bytes(const void *bytes, size_t len, uint32_t fold, wh_buffer *out)
{
    out->len = 0;
    ASSERT_OK(wh_fold(bytes, len, fold, out));
    return out;
}

bool has_word_char(const char *word)
{
    wh_buffer folded = {0};
    fold_bytes(word, strlen(word), WH_FOLD_LOOSE, &folded);
    wh_range atom;
    const bool has_one = wh_next_atom(folded.bytes, folded.len, 0, &atom);
    wh_buffer_free(&folded);
    return has_one;
}

static void join_units(naive_text *text, size_t from, size_t to)
{
    const size_t start = text->units.items[from].start;
    ASSERT_OK(
        wh_buffer_append(&text->joined, text->bytes + start, text->units.items[to].start - start));
}

static bool vanishes(naive_text *text, size_t from, size_t to, uint32_t fold)
{
    const size_t start = text->units.items[from].start;
    return fold_bytes(text->bytes + start, text->units.items[to].start - start, fold, &text->folded)
               ->len == 0;
}

/* Adds each way to finish a literal, which is `text->other`, with the unit at `at`. The units so
 * far are `text->joined`. */
static void extend_literal(naive_text *text, uint32_t fold, size_t from, size_t at,
                           bool follows_glue, range_list *ends)
{
    if (at == text->count) return;
    const size_t end = fold & WH_FOLD_LOOSE ? at + 1 : atom_end(text, at), known = text->joined.len;
    if (vanishes(text, at, end, fold) && !(follows_glue && is_solid(text, at))) return;
    join_units(text, at, end);
    const wh_buffer *found = fold_bytes(text->joined.bytes, text->joined.len, fold, &text->folded),
                    *wanted = &text->other;
    if (wh_compare_bytes(found->bytes, found->len, wanted->bytes, wanted->len) == 0) {
        add_range(ends, from, end);
    } else if (found->len < wanted->len) {
        const size_t visible = fold & WH_FOLD_LOOSE ? skip_invisible(text, end) : end;
        const size_t glued = fold & WH_FOLD_LOOSE ? skip_glue(text, end) : end;
        if (glued > end) extend_literal(text, fold, from, glued, true, ends);
        if (glued == end || glued > visible)
            extend_literal(text, fold, from, glued == end ? end : visible, false, ends);
    }
    text->joined.len = known;
}

/* The foldings that a word is tried with: the strict one, the loose one, and that for Turkish. */
static size_t list_folds(const naive_text *text, uint32_t folds[3])
{
    folds[0] = text->fold;
    folds[1] = text->fold | WH_FOLD_LOOSE | (text->fold & WH_FOLD_CASE ? WH_FOLD_DOTS : 0);
    folds[2] = folds[1] | WH_FOLD_TURKIC;
    return text->query->is_turkic && text->fold == WH_FOLD_CASE ? 3 : 2;
}

void add_literal_ends(naive_text *text, const char *word, size_t from, range_list *ends)
{
    uint32_t folds[3];
    for (size_t i = !text->units.items[from].is_boundary, count = list_folds(text, folds);
         i < count; i++) {
        fold_bytes(word, strlen(word), folds[i], &text->other);
        text->joined.len = 0;
        extend_literal(text, folds[i], from, from, false, ends);
    }
}

/* ---- Patterns ---- */

/* The characters of a text, folded and composed. Of two atoms, only loose kana and its voicing
 * compose. */
static void list_characters(naive_text *text, const uint8_t *bytes, size_t len, uint32_t fold,
                            characters *out)
{
    out->count = 0;
    for (size_t start = 0, end = 1; end <= len; end++) {
        size_t ahead = end;
        const int32_t next = end < len ? wh_next_char(bytes, len, &ahead) : 0;
        if (!wh_is_boundary(bytes, len, end) ||
            ((fold & WH_FOLD_LOOSE) && wh_loose_class(next) != wh_classify(next)))
            continue;
        fold_bytes(bytes + start, end - start, fold, &text->folded);
        text->other.len = 0;
        ASSERT_OK(wh_compose(text->folded.bytes, text->folded.len, &text->other));
        for (size_t at = 0; at < text->other.len;) {
            REQUIRE(out->count + 1 < MAX_WORD_CHARS, "a word is too long for the naive search");
            out->at[out->count++] = wh_next_char(text->other.bytes, text->other.len, &at);
        }
        start = end;
    }
    out->at[out->count] = 0;
}

static bool fits_choice(const int32_t *glob, const int32_t *word)
{
    if (*glob == 0 || *glob == '|') return *word == 0;
    if (*glob == '*') return fits_choice(glob + 1, word) || (*word && fits_choice(glob, word + 1));
    return *word && (*glob == '?' || *glob == *word) && fits_choice(glob + 1, word + 1);
}

static bool fits_glob(const characters *glob, const characters *word)
{
    for (size_t at = 0; at < glob->count; at++)
        if ((at == 0 || glob->at[at - 1] == '|') && fits_choice(glob->at + at, word->at))
            return true;
    return false;
}

static size_t edit_distance(const characters *a, const characters *b)
{
    size_t row[MAX_WORD_CHARS];
    for (size_t j = 0; j <= b->count; j++) row[j] = j;
    for (size_t i = 1; i <= a->count; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= b->count; j++) {
            const size_t changed = diagonal + (a->at[i - 1] != b->at[j - 1]);
            diagonal = row[j];
            row[j] = WH_MIN(changed, WH_MIN(row[j], row[j - 1]) + 1);
        }
    }
    return row[b->count];
}

/* Whether the pattern fits `text->joined`. */
static bool fits(naive_text *text, const naive_element *element, uint32_t fold)
{
    characters wanted, found;
    list_characters(text, (const uint8_t *)element->text, strlen(element->text), fold, &wanted);
    list_characters(text, text->joined.bytes, text->joined.len, fold, &found);
    return element->kind == NAIVE_GLOB ? fits_glob(&wanted, &found)
                                       : edit_distance(&wanted, &found) <= element->edits;
}

static void add_strict_ends(naive_text *text, const naive_element *element, size_t from,
                            range_list *ends)
{
    text->joined.len = 0;
    for (size_t at = from; class_of(text, at) != WH_CHAR_OTHER; at = atom_end(text, at)) {
        join_units(text, at, atom_end(text, at));
        if (fits(text, element, text->fold)) add_range(ends, from, atom_end(text, at));
        if (!has_char(element->text, true)) break;
    }
}

static bool is_voicing(const naive_text *text, size_t unit)
{
    return wh_loose_class(first_of(text, unit)) != class_of(text, unit);
}

static void add_loose_ends(naive_text *text, const naive_element *element, uint32_t fold,
                           size_t from, bool is_last, range_list *ends)
{
    const bool spans = has_char(element->text, true);
    const size_t known = ends->count;
    text->joined.len = 0;
    if (spans && is_voicing(text, from)) return;
    for (size_t at = from; is_solid(text, at);) {
        size_t end = at + 1;
        while (spans && is_voicing(text, end)) end++;
        if (spans && text->units.items[at].line > text->units.items[from].line + MAX_PATTERN_BREAKS)
            return;
        join_units(text, at, end);
        if (fits(text, element, fold)) add_range(ends, from, end);
        at = skip_glue(text, end);
        if (!spans && !is_linked(text, end, at)) return;
        if (is_last && ends->count > known && at > end && text->units.items[end].is_boundary)
            return;
    }
}

void add_pattern_ends(naive_text *text, const naive_element *element, size_t from, bool is_last,
                      range_list *ends)
{
    const size_t known = ends->count;
    if (text->units.items[from].is_boundary) add_strict_ends(text, element, from, ends);
    if (is_last && ends->count > known) return;
    uint32_t folds[3];
    for (size_t i = 1, count = list_folds(text, folds); i < count; i++)
        add_loose_ends(text, element, folds[i], from, is_last, ends);
}
