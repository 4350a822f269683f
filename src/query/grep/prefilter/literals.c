#include "query/grep/prefilter/literals.h"

#include "query/grep/prefilter/key_set.h"

#include <stdlib.h>

/* More alternatives than this become one set. */
#define MAX_SEPARATE_WAYS 8
/* Patterns with only common literals are spelled out in up to so many variants: gr[ae]y in two. */
#define MAX_VARIANTS 8
#define RARE_ENOUGH 5
#define MAX_SPELLED_REPEATS 8
#define CAPITAL_IOTA 0x399
#define SMALL_IOTA 0x3b9

typedef struct run_of_items {
    const grep_item *items;
    size_t count;
} run_of_items;

/* A sequence in which one place can be filled in several ways. */
typedef struct choice {
    run_of_items before, after;
    size_t count;
    const grep_slice *branches; /* if NULL, each way is one of `members`, or nothing past them */
    grep_item members[MAX_VARIANTS];
    size_t member_count;
} choice;

typedef struct deriver {
    grep_clue_pool *pool;
    const grep_tree *tree;
    bool inside_set;
} deriver;

/* A walk along one sequence. */
typedef struct walk {
    deriver *deriver;
    size_t variants;
    wh_buffer literal;
    grep_edge left;
    bool after_spaced_letter;
    grep_clue_list clues;
} walk;

static wh_status derive_choice(deriver *d, const choice *ways, size_t variants,
                               const grep_clue **out);
static wh_status walk_item(walk *w, grep_item item);

static run_of_items items_in(const grep_tree *tree, grep_slice sequence)
{
    return (run_of_items){grep_items_of(tree, sequence), sequence.count};
}

static choice choice_of_group(const grep_tree *tree, const grep_node *group)
{
    return (choice){.count = group->branches.count,
                    .branches = tree->sequences.items + group->branches.first};
}

/* The members of a set that lists at most MAX_VARIANTS; else none. */
static size_t list_members(const grep_tree *tree, const grep_set *set, grep_item *members)
{
    const int ascii = __builtin_popcountll(set->ascii[0]) + __builtin_popcountll(set->ascii[1]);
    if (set->negated || set->class_bits || set->all_others ||
        (uint32_t)ascii + set->others.count > MAX_VARIANTS)
        return 0;
    size_t count = 0;
    for (int32_t c = 0; c < GREP_ASCII_END; c++)
        if (grep_set_lists_ascii(set, c)) members[count++] = c;
    for (uint32_t i = 0; i < set->others.count; i++)
        members[count++] = grep_items_of(tree, set->others)[i];
    /* The two cases of a letter have one key. */
    if (count == 2 && members[0] >= 'A' && members[0] <= 'Z' && members[1] == (members[0] | 0x20))
        return 1;
    return count;
}

static bool only_separates(const grep_set *set)
{
    const uint32_t spaces = wh_grep_class_bit("space", 5) | wh_grep_class_bit("blank", 5);
    if (set->negated || set->all_others || set->others.count || (set->class_bits & ~spaces))
        return false;
    for (int32_t c = 0; c < GREP_ASCII_END; c++)
        if (grep_set_lists_ascii(set, c) && wh_classify(c) != WH_CHAR_OTHER) return false;
    return true;
}

/* Ends the literal so far at something that is no part of one, and is `edge` to both sides. */
static wh_status cut(walk *w, grep_edge edge)
{
    if (w->literal.len)
        WH_TRY(wh_grep_clue_literal(w->deriver->pool, &w->literal, w->left, edge, &w->clues));
    w->literal.len = 0;
    w->left = edge;
    w->after_spaced_letter = false;
    return WH_OK;
}

static wh_status walk_char(walk *w, int32_t c)
{
    /* A stray byte can match part of a character. Under -i an iota also matches a mark, which
     * joins whatever atom it follows. */
    const bool may_be_mark = w->deriver->tree->chars->case_rule != GREP_CASE_EXACT &&
                             (c == CAPITAL_IOTA || c == SMALL_IOTA);
    if (c < 0 || (may_be_mark && !w->after_spaced_letter)) return cut(w, GREP_EDGE_OPEN);
    w->after_spaced_letter = wh_classify(c) == WH_CHAR_SPACED;
    return wh_grep_put_char(&w->literal, c);
}

static wh_status walk_assertion(walk *w, grep_assertion assertion)
{
    if (assertion == GREP_NO_WORD_EDGE) return WH_OK;
    const grep_edge edge = assertion <= GREP_LINE_END ? GREP_EDGE_HARD : GREP_EDGE_SOFT;
    return cut(w, w->literal.len ? edge : WH_MAX(edge, w->left));
}

static wh_status walk_set(walk *w, const grep_set *set)
{
    grep_item members[MAX_VARIANTS];
    if (list_members(w->deriver->tree, set, members) == 1) return walk_char(w, members[0]);
    return cut(w, only_separates(set) ? GREP_EDGE_HARD : GREP_EDGE_OPEN);
}

/* ab+c has both "ab" and "bc". A node is walked only once, or nesting would cost exponentially. */
static wh_status walk_repeat(walk *w, const grep_node *repeat)
{
    const bool is_node = grep_node_of(w->deriver->tree, repeat->body) != NULL;
    const uint32_t spelled = WH_MIN(repeat->min, is_node ? 1U : MAX_SPELLED_REPEATS);
    for (uint32_t i = 0; i < spelled; i++) WH_TRY(walk_item(w, repeat->body));
    if (spelled == repeat->max) return WH_OK;
    WH_TRY(cut(w, GREP_EDGE_OPEN));
    return spelled && !is_node ? walk_item(w, repeat->body) : WH_OK;
}

static wh_status walk_items(walk *w, run_of_items run)
{
    for (size_t i = 0; i < run.count; i++) WH_TRY(walk_item(w, run.items[i]));
    return WH_OK;
}

static wh_status walk_group(walk *w, const grep_node *group)
{
    const choice ways = choice_of_group(w->deriver->tree, group);
    if (ways.count == 1) return walk_items(w, items_in(w->deriver->tree, ways.branches[0]));
    WH_TRY(cut(w, GREP_EDGE_OPEN));
    const grep_clue *clue;
    WH_TRY(derive_choice(w->deriver, &ways, w->variants / 2, &clue));
    return clue ? WH_PUSH(w->clues, clue) : WH_OK;
}

static wh_status walk_item(walk *w, grep_item item)
{
    if (grep_is_char(item)) return walk_char(w, item);
    if (grep_is_assertion(item)) return walk_assertion(w, (grep_assertion)(item - GREP_ASSERTIONS));
    const grep_node *node = grep_node_of(w->deriver->tree, item);
    if (!node) return walk_set(w, grep_set_of(w->deriver->tree, item));
    if (node->kind == GREP_REPEAT) return walk_repeat(w, node);
    return node->kind == GREP_GROUP ? walk_group(w, node) : cut(w, GREP_EDGE_OPEN);
}

static wh_status derive_as_written(deriver *d, run_of_items run, size_t variants,
                                   const grep_clue **out)
{
    walk w = {.deriver = d, .variants = variants};
    wh_status status = walk_items(&w, run);
    if (status == WH_OK) status = cut(&w, GREP_EDGE_OPEN);
    if (status == WH_OK) status = wh_grep_clue_all(d->pool, &w.clues, 0, out);
    wh_buffer_free(&w.literal);
    free(w.clues.items);
    return status;
}

static choice choice_of_item(const grep_tree *tree, grep_item item)
{
    const grep_set *set = grep_set_of(tree, item);
    const grep_node *node = grep_node_of(tree, item);
    if (node && node->kind == GREP_GROUP) return choice_of_group(tree, node);
    if (node && node->kind == GREP_REPEAT && node->min == 0 && node->max == 1)
        return (choice){.count = 2, .members = {node->body}, .member_count = 1};
    choice ways = {0};
    if (set) ways.count = ways.member_count = list_members(tree, set, ways.members);
    return ways;
}

/* Whether copying the sequence for each of any number of ways costs little. */
static bool is_short_frame(const grep_tree *tree, run_of_items run)
{
    size_t nodes = 0;
    for (size_t i = 0; i < run.count; i++) nodes += grep_node_of(tree, run.items[i]) != NULL;
    return nodes == 1 && run.count <= MAX_VARIANTS;
}

static bool find_choice(const grep_tree *tree, run_of_items run, size_t variants, choice *out)
{
    const bool any_count = variants == MAX_VARIANTS && is_short_frame(tree, run);
    for (size_t i = 0; i < run.count; i++) {
        *out = choice_of_item(tree, run.items[i]);
        if (out->count < 2 || (out->count > variants && !any_count)) continue;
        out->before = (run_of_items){run.items, i};
        out->after = (run_of_items){run.items + i + 1, run.count - i - 1};
        return true;
    }
    return false;
}

static uint32_t rarity_of(const grep_clue *clue)
{
    return clue ? clue->rarity : 0;
}

static wh_status derive_sequence(deriver *d, run_of_items run, size_t variants,
                                 const grep_clue **out)
{
    WH_TRY(derive_as_written(d, run, variants, out));
    choice ways;
    if (rarity_of(*out) >= RARE_ENOUGH || variants < 2 ||
        !find_choice(d->tree, run, variants, &ways))
        return WH_OK;
    const grep_clue *spelled_out;
    WH_TRY(derive_choice(d, &ways, variants / ways.count, &spelled_out));
    if (rarity_of(spelled_out) > rarity_of(*out)) *out = spelled_out;
    return WH_OK;
}

static wh_status derive_way(deriver *d, const choice *ways, size_t way, size_t variants,
                            const grep_clue **out)
{
    const run_of_items runs[] = {
        ways->before,
        ways->branches ? items_in(d->tree, ways->branches[way])
                       : (run_of_items){&ways->members[way], way < ways->member_count},
        ways->after};
    grep_item_list joined = {0};
    WH_TRY(WH_RESERVE(joined, runs[0].count + runs[1].count + runs[2].count));
    for (size_t run = 0; run < WH_COUNT(runs); run++)
        for (size_t i = 0; i < runs[run].count; i++)
            joined.items[joined.count++] = runs[run].items[i];
    const wh_status status =
        derive_sequence(d, (run_of_items){joined.items, joined.count}, variants, out);
    free(joined.items);
    return status;
}

/* This and derive_set() give WH_DONE if some way has no clue. */
static wh_status derive_list(deriver *d, const choice *ways, size_t variants, const grep_clue **out)
{
    grep_clue_list clues = {0};
    wh_status status = WH_OK;
    for (size_t way = 0; way < ways->count && status == WH_OK; way++) {
        const grep_clue *clue;
        status = derive_way(d, ways, way, variants, &clue);
        if (status == WH_OK) status = clue ? WH_PUSH(clues, clue) : WH_DONE;
    }
    if (status == WH_OK) status = wh_grep_clue_any(d->pool, &clues, out);
    free(clues.items);
    return status;
}

static wh_status derive_set(const deriver *outer, const choice *ways, const grep_clue **out)
{
    deriver d = {outer->pool, outer->tree, true};
    const size_t clues_before = d.pool->clues.count;
    grep_key_set *set;
    WH_TRY(wh_grep_key_set_new(&set));
    wh_status status = WH_OK;
    for (size_t way = 0; way < ways->count && status == WH_OK; way++) {
        const grep_clue *clue;
        status = derive_way(&d, ways, way, 1, &clue);
        if (status == WH_OK) status = wh_grep_key_set_add(set, clue);
        wh_grep_pool_trim(d.pool, clues_before);
    }
    if (status == WH_OK) return wh_grep_key_set_finish(d.pool, set, out);
    wh_grep_key_set_free(set);
    return status;
}

static wh_status derive_choice(deriver *d, const choice *ways, size_t variants,
                               const grep_clue **out)
{
    *out = NULL;
    const wh_status status = ways->count > MAX_SEPARATE_WAYS && !d->inside_set
                                 ? derive_set(d, ways, out)
                                 : derive_list(d, ways, variants, out);
    return status == WH_DONE ? WH_OK : status;
}

wh_status wh_grep_derive_clue(grep_clue_pool *pool, const grep_tree *tree,
                              const grep_slice_list *patterns, grep_extent extent,
                              const grep_clue **out)
{
    const bool words = extent == GREP_WHOLE_WORDS;
    const grep_item start = grep_assertion_item(words ? GREP_NO_WORD_BEFORE : GREP_LINE_START);
    const grep_item end = grep_assertion_item(words ? GREP_NO_WORD_AFTER : GREP_LINE_END);
    const choice ways = {.before = {&start, extent != GREP_ANYWHERE},
                         .after = {&end, extent != GREP_ANYWHERE},
                         .count = patterns->count,
                         .branches = patterns->items};
    deriver d = {pool, tree, false};
    return derive_choice(&d, &ways, MAX_VARIANTS / WH_MAX(patterns->count, 1), out);
}
