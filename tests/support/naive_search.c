#include "support/naive_search.h"

#include "base/bytes.h"

#define MAX_WORD_CHARS 512

/* A text cut at every boundary. Ranges here count these units, not bytes. */
typedef struct naive_text {
    const naive_query *query;
    const uint8_t *bytes;
    WH_ARRAY(size_t) starts; /* and last, the length */
    WH_ARRAY(wh_char_class) classes;
    WH_ARRAY(size_t) lines;
    size_t units;
    uint32_t fold;
    range_list matches[NAIVE_MAX_NODES];
    wh_buffer folded, other;
} naive_text;

typedef struct characters {
    int32_t at[MAX_WORD_CHARS];
    size_t count;
} characters;

static void add_range(range_list *list, size_t start, size_t end)
{
    ASSERT_OK(WH_PUSH(*list, (wh_range){start, end}));
}

static void cut_units(naive_text *text, size_t len)
{
    size_t line = 0;
    for (size_t at = 0; at < len; at++) {
        if (!wh_is_boundary(text->bytes, len, at)) continue;
        size_t ahead = at;
        ASSERT_OK(WH_PUSH(text->starts, at));
        ASSERT_OK(WH_PUSH(text->classes, wh_classify(wh_next_char(text->bytes, len, &ahead))));
        ASSERT_OK(WH_PUSH(text->lines, line));
        line += text->bytes[at] == '\n';
    }
    text->units = text->starts.count;
    ASSERT_OK(WH_PUSH(text->starts, len));
    ASSERT_OK(WH_PUSH(text->classes, WH_CHAR_OTHER));
}

static bool is_word(const naive_text *text, size_t unit)
{
    return text->classes.items[unit] != WH_CHAR_OTHER;
}

static bool is_unspaced(const naive_text *text, size_t unit)
{
    return text->classes.items[unit] == WH_CHAR_UNSPACED;
}

static bool has_char(const char *word, bool unspaced)
{
    for (size_t at = 0, len = strlen(word); at < len;) {
        const wh_char_class found = wh_classify(wh_next_char((const uint8_t *)word, len, &at));
        if (unspaced ? found == WH_CHAR_UNSPACED : found != WH_CHAR_OTHER) return true;
    }
    return false;
}

static const wh_buffer *fold_units(naive_text *text, size_t from, size_t to)
{
    const size_t start = text->starts.items[from];
    text->folded.len = 0;
    ASSERT_OK(
        wh_fold(text->bytes + start, text->starts.items[to] - start, text->fold, &text->folded));
    return &text->folded;
}

/* ---- Words ---- */

/* An ignored accent that is a unit, as in Thai, belongs to the character before it. */
static bool is_trailing_accent(naive_text *text, size_t unit)
{
    return is_unspaced(text, unit) && is_unspaced(text, unit - 1) &&
           fold_units(text, unit, unit + 1)->len == 0;
}

static void add_literal_ends(naive_text *text, const char *word, size_t from, range_list *ends)
{
    wh_buffer *wanted = &text->other;
    wanted->len = 0;
    ASSERT_OK(wh_fold((const uint8_t *)word, strlen(word), text->fold, wanted));
    for (size_t to = from + 1; to <= text->units; to++) {
        const bool vanishes = fold_units(text, to - 1, to)->len == 0;
        if (vanishes && (to == from + 1 || !is_trailing_accent(text, to - 1))) return;
        const wh_buffer *found = fold_units(text, from, to);
        if (found->len > wanted->len) return;
        if (wh_compare_bytes(found->bytes, found->len, wanted->bytes, wanted->len) == 0 &&
            !is_trailing_accent(text, to))
            add_range(ends, from, to);
    }
}

/* Appends the characters of a folded text, once composed. */
static void add_characters(naive_text *text, characters *out)
{
    wh_buffer *composed = &text->other;
    composed->len = 0;
    ASSERT_OK(wh_compose(text->folded.bytes, text->folded.len, composed));
    for (size_t at = 0; at < composed->len;) {
        REQUIRE(out->count + 1 < MAX_WORD_CHARS, "a word is too long for the naive search");
        out->at[out->count++] = wh_next_char(composed->bytes, composed->len, &at);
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

static void add_pattern_ends(naive_text *text, const naive_element *element, size_t from,
                             range_list *ends)
{
    if (!is_word(text, from)) return;
    characters wanted, found;
    wanted.count = found.count = text->folded.len = 0;
    ASSERT_OK(
        wh_fold((const uint8_t *)element->text, strlen(element->text), text->fold, &text->folded));
    add_characters(text, &wanted);
    for (size_t unit = from; is_word(text, unit); unit++) {
        fold_units(text, unit, unit + 1);
        add_characters(text, &found);
        if (element->kind == NAIVE_GLOB ? fits_glob(&wanted, &found)
                                        : edit_distance(&wanted, &found) <= element->edits)
            add_range(ends, from, unit + 1);
        if (!has_char(element->text, true)) break;
    }
}

/* ---- Sequences ---- */

static bool is_whole_word(const naive_node *sequence, size_t index)
{
    return !sequence->elements[index].joined &&
           (index + 1 == sequence->element_count || !sequence->elements[index + 1].joined);
}

static void add_element_ends(naive_text *text, const naive_node *sequence, size_t index,
                             size_t from, range_list *ends)
{
    const naive_element *element = &sequence->elements[index];
    if (element->kind == NAIVE_LITERAL) {
        add_literal_ends(text, element->text, from, ends);
        return;
    }
    if (strcmp(element->text, "*") == 0 && !is_whole_word(sequence, index))
        add_range(ends, from, from);
    add_pattern_ends(text, element, from, ends);
}

/* Adds every way to finish a sequence that began at `start` and has matched `index` elements. */
static void finish_sequence(naive_text *text, const naive_node *sequence, size_t index,
                            size_t start, size_t at, range_list *out)
{
    if (index == sequence->element_count) {
        add_range(out, start, at);
        return;
    }
    const naive_element *element = &sequence->elements[index];
    const bool after_space = index > 0 && !element->joined;
    range_list ends = {0};
    if (!after_space || is_unspaced(text, at - 1) || is_unspaced(text, at))
        add_element_ends(text, sequence, index, at, &ends);
    /* A word of nothing but punctuation is taken at the first place that has it. */
    const bool first_only = element->kind == NAIVE_LITERAL && is_whole_word(sequence, index) &&
                            !has_char(element->text, false);
    while (after_space && at < text->units && !is_word(text, at) && !(first_only && ends.count))
        add_element_ends(text, sequence, index, ++at, &ends);
    for (size_t i = 0; i < ends.count; i++)
        finish_sequence(text, sequence, index + 1, start, ends.items[i].end, out);
    free(ends.items);
}

/* ---- Operators ---- */

static void add_near_pairs(const naive_text *text, const range_list *firsts,
                           const range_list *seconds, size_t distance, range_list *out)
{
    for (size_t i = 0; i < firsts->count; i++) {
        for (size_t j = 0; j < seconds->count; j++) {
            const wh_range first = firsts->items[i], second = seconds->items[j];
            size_t between = 0;
            for (size_t unit = first.end; unit < second.start && between <= distance; unit++)
                between += is_word(text, unit);
            if (first.end <= second.start && between <= distance)
                add_range(out, first.start, second.end);
        }
    }
}

/* Every match of a sequence, a NEAR, or an OR of them. */
static void add_matches(naive_text *text, size_t number, range_list *out)
{
    const naive_node *node = &text->query->nodes[number];
    if (node->kind == NAIVE_SEQUENCE) {
        for (size_t at = 0; at < text->units; at++) finish_sequence(text, node, 0, at, at, out);
    } else if (node->kind == NAIVE_OR) {
        add_matches(text, node->left, out);
        add_matches(text, node->right, out);
    } else {
        range_list *left = &text->matches[node->left], *right = &text->matches[node->right];
        add_matches(text, node->left, left);
        add_matches(text, node->right, right);
        add_near_pairs(text, left, right, node->distance, out);
        add_near_pairs(text, right, left, node->distance, out);
    }
}

static int by_start_longest_first(const void *a, const void *b)
{
    const wh_range *left = a, *right = b;
    if (left->start != right->start) return left->start < right->start ? -1 : 1;
    return (left->end < right->end) - (left->end > right->end);
}

static void sort_ranges(range_list *list)
{
    if (list->count) qsort(list->items, list->count, sizeof *list->items, by_start_longest_first);
}

/* From each start, a sequence keeps its longest match and a NEAR its shortest. */
static void find_terms(naive_text *text, size_t number)
{
    const naive_node *node = &text->query->nodes[number];
    if (node->kind < NAIVE_NEAR) {
        find_terms(text, node->left);
        find_terms(text, node->right);
        return;
    }
    range_list *list = &text->matches[number];
    add_matches(text, number, list);
    sort_ranges(list);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++) {
        if (kept == 0 || list->items[kept - 1].start != list->items[i].start)
            list->items[kept++] = list->items[i];
        else if (node->kind == NAIVE_NEAR)
            list->items[kept - 1] = list->items[i];
    }
    list->count = kept;
}

/* If the node holds on these lines, adds the matches that make it so. */
static bool add_hits(const naive_text *text, size_t number, wh_range lines, range_list *out)
{
    const naive_node *node = &text->query->nodes[number];
    const size_t before = out->count;
    if (node->kind >= NAIVE_NEAR) {
        for (size_t i = 0; i < text->matches[number].count; i++) {
            const wh_range match = text->matches[number].items[i];
            if (text->lines.items[match.start] < lines.end &&
                text->lines.items[match.end - 1] >= lines.start)
                add_range(out, match.start, match.end);
        }
        return out->count > before;
    }
    const bool left = add_hits(text, node->left, lines, out);
    const bool right = add_hits(text, node->right, lines, out);
    const bool holds = node->kind == NAIVE_OR    ? left || right
                       : node->kind == NAIVE_AND ? left && right
                                                 : left && !right;
    if (!holds) out->count = before;
    return holds;
}

void naive_search(const naive_query *query, const uint8_t *text, size_t len, range_list *hits)
{
    naive_text cut = {.query = query, .bytes = text};
    if (!(query->flags & WH_QUERY_CASE_SENSITIVE)) cut.fold |= WH_FOLD_CASE;
    if (query->flags & WH_QUERY_IGNORE_ACCENTS) cut.fold |= WH_FOLD_ACCENTS;
    cut_units(&cut, len);
    find_terms(&cut, 0);

    range_list found = {0};
    const size_t lines = cut.units ? cut.lines.items[cut.units - 1] + 1 : 0;
    const size_t step = query->flags & WH_QUERY_IN_DOCUMENT ? lines : 1;
    for (size_t line = 0; line < lines; line += step)
        add_hits(&cut, 0, (wh_range){line, line + step}, &found);
    sort_ranges(&found);
    hits->count = 0;
    for (size_t i = 0, taken = 0; i < found.count; i++) {
        if (found.items[i].start < taken) continue;
        taken = found.items[i].end;
        add_range(hits, cut.starts.items[found.items[i].start], cut.starts.items[taken]);
    }

    free(found.items);
    free(cut.starts.items);
    free(cut.classes.items);
    free(cut.lines.items);
    for (size_t i = 0; i < NAIVE_MAX_NODES; i++) free(cut.matches[i].items);
    wh_buffer_free(&cut.folded);
    wh_buffer_free(&cut.other);
}
