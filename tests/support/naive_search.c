#include "support/naive_search.h"

#include "support/naive_words.h"

typedef struct naive_work {
    naive_text text;
    range_list matches[NAIVE_MAX_NODES];
} naive_work;

/* ---- Sequences ---- */

static bool is_whole_word(const naive_node *sequence, size_t index)
{
    return !sequence->elements[index].joined &&
           (index + 1 == sequence->element_count || !sequence->elements[index + 1].joined);
}

static bool takes_whole_words(const naive_text *text)
{
    return text->query->flags & WH_QUERY_WHOLE_WORDS;
}

/* `is_last` says that the element ends a term, whose longest match is not sought across glue. */
static void add_element_ends(naive_text *text, const naive_node *sequence, size_t index,
                             size_t from, bool is_last, range_list *ends)
{
    const naive_element *element = &sequence->elements[index];
    const bool is_star = strcmp(element->text, "*") == 0;
    if (element->kind == NAIVE_LITERAL) {
        add_literal_ends(text, element->text, from, ends);
    } else if (is_star && is_whole_word(sequence, index) && takes_whole_words(text)) {
        if (!text->units.items[from].starts_word) return;
        size_t end = from + 1;
        while (text->units.items[end].is_inside_word) end++;
        add_range(ends, from, end);
    } else {
        if (is_star && !is_whole_word(sequence, index)) add_range(ends, from, from);
        add_pattern_ends(text, element, from, is_last, ends);
    }
}

static bool is_inside_word(const naive_text *text, size_t unit)
{
    return text->units.items[unit].is_inside_word;
}

/* Adds every way to finish a sequence that began at `start` and has matched `index` elements. */
static void finish_sequence(naive_text *text, const naive_node *sequence, size_t index,
                            wh_range done, bool is_term, range_list *out)
{
    size_t at = done.end;
    if (index == sequence->element_count) {
        if (!is_inside_word(text, done.start) &&
            !(is_inside_word(text, at) && is_inside_word(text, skip_invisible(text, at))))
            add_range(out, done.start, at);
        return;
    }
    const naive_element *element = &sequence->elements[index];
    const bool after_space = index > 0 && !element->joined;
    const bool is_last =
        is_term && index + 1 == sequence->element_count && !takes_whole_words(text);
    range_list ends = {0};
    if (!after_space || needs_no_gap(text, at))
        add_element_ends(text, sequence, index, at, is_last, &ends);
    if (!after_space && at > done.start && !(is_last && ends.count)) {
        const size_t visible = skip_invisible(text, at);
        const int32_t next = text->units.items[visible].first;
        add_element_ends(text, sequence, index,
                         next == '\r' || next == '\n' ? skip_glue(text, at) : visible, is_last,
                         &ends);
    }
    /* A word of nothing but punctuation is taken at the first place that has it. */
    const bool first_only = element->kind == NAIVE_LITERAL && is_whole_word(sequence, index) &&
                            !has_word_char(element->text);
    while (after_space && at < text->count && !is_solid(text, at) && !(first_only && ends.count))
        add_element_ends(text, sequence, index, ++at, is_last, &ends);
    for (size_t i = 0; i < ends.count; i++)
        finish_sequence(text, sequence, index + 1, (wh_range){done.start, ends.items[i].end},
                        is_term, out);
    free(ends.items);
}

/* ---- Operators ---- */

static void add_near_pairs(const naive_text *text, const range_list *firsts,
                           const range_list *seconds, size_t distance, range_list *out)
{
    for (size_t i = 0; i < firsts->count; i++) {
        for (size_t j = 0; j < seconds->count; j++) {
            const wh_range first = firsts->items[i], second = seconds->items[j];
            if (first.end <= second.start && count_words(text, first.end, second.start) <= distance)
                add_range(out, first.start, second.end);
        }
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

static void drop_repeats(range_list *list)
{
    sort_ranges(list);
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (kept == 0 || by_start_longest_first(&list->items[kept - 1], &list->items[i]) != 0)
            list->items[kept++] = list->items[i];
    list->count = kept;
}

/* Every match of a sequence, a NEAR, or an OR of them. */
static void add_matches(naive_work *work, size_t number, bool is_term, range_list *out)
{
    naive_text *text = &work->text;
    const naive_node *node = &text->query->nodes[number];
    if (node->kind == NAIVE_SEQUENCE) {
        for (size_t at = 0; at < text->count; at++)
            finish_sequence(text, node, 0, (wh_range){at, at}, is_term, out);
    } else if (node->kind == NAIVE_OR) {
        add_matches(work, node->left, false, out);
        add_matches(work, node->right, false, out);
    } else {
        range_list *left = &work->matches[node->left], *right = &work->matches[node->right];
        add_matches(work, node->left, false, left);
        add_matches(work, node->right, false, right);
        add_near_pairs(text, left, right, node->distance, out);
        add_near_pairs(text, right, left, node->distance, out);
    }
    drop_repeats(out);
}

/* From each start, a sequence keeps its longest match and a NEAR its shortest. */
static void find_terms(naive_work *work, size_t number)
{
    const naive_node *node = &work->text.query->nodes[number];
    if (node->kind < NAIVE_NEAR) {
        find_terms(work, node->left);
        find_terms(work, node->right);
        return;
    }
    range_list *list = &work->matches[number];
    add_matches(work, number, true, list);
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
static bool add_hits(const naive_work *work, size_t number, wh_range lines, range_list *out)
{
    const naive_node *node = &work->text.query->nodes[number];
    const size_t before = out->count;
    if (node->kind >= NAIVE_NEAR) {
        for (size_t i = 0; i < work->matches[number].count; i++) {
            const wh_range match = work->matches[number].items[i];
            if (work->text.units.items[match.start].line < lines.end &&
                work->text.units.items[match.end - 1].line >= lines.start)
                add_range(out, match.start, match.end);
        }
        return out->count > before;
    }
    const bool left = add_hits(work, node->left, lines, out);
    const bool right = add_hits(work, node->right, lines, out);
    const bool holds = node->kind == NAIVE_OR    ? left || right
                       : node->kind == NAIVE_AND ? left && right
                                                 : left && !right;
    if (!holds) out->count = before;
    return holds;
}

void naive_search(const naive_query *query, const uint8_t *text, size_t len, range_list *hits)
{
    naive_work work = {0};
    naive_text_init(&work.text, query, text, len);
    find_terms(&work, 0);

    const naive_unit *units = work.text.units.items;
    range_list found = {0};
    const size_t lines = work.text.count ? units[work.text.count - 1].line + 1 : 0;
    const size_t step = query->flags & WH_QUERY_IN_DOCUMENT ? lines : 1;
    for (size_t line = 0; line < lines; line += step)
        add_hits(&work, 0, (wh_range){line, line + step}, &found);
    sort_ranges(&found);
    hits->count = 0;
    for (size_t i = 0, taken = 0; i < found.count; i++) {
        if (found.items[i].start < taken) continue;
        taken = found.items[i].end;
        add_range(hits, units[found.items[i].start].start, units[taken].start);
    }

    free(found.items);
    for (size_t i = 0; i < NAIVE_MAX_NODES; i++) free(work.matches[i].items);
    naive_text_clear(&work.text);
}
