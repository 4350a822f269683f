/* Code is made from the end backwards: each function is given in `*entry` the instruction that
 * follows its part, and leaves there the one that starts it. */
#include "query/grep/automaton/program.h"

#include <stdlib.h>
#include <string.h>

/* How far counted repeats may multiply the patterns, in items. */
#define MAX_EXPANSION 4000000U
#define GROUP_SLOTS (2 * (GREP_MAX_BACKREF + 1))

typedef struct compiler {
    const grep_tree *tree;
    grep_program *program;
    bool with_slots;
    uint32_t loop_depth;
    size_t items_left;
    WH_ARRAY(grep_instruction) cases; /* a stack of those of unfinished switches */
} compiler;

static wh_status compile_item(compiler *c, grep_item item, uint32_t *entry);
static wh_status compile_sorted(compiler *c, const grep_slice *branches, size_t count,
                                uint32_t depth, uint32_t *entry);

static wh_status prepend(compiler *c, grep_op op, int32_t arg, uint32_t *entry)
{
    WH_TRY(WH_PUSH(c->program->code, (grep_instruction){(uint16_t)op, 0, arg, *entry}));
    *entry = (uint32_t)c->program->code.count - 1;
    return WH_OK;
}

static uint32_t shared_length(const grep_tree *tree, grep_slice a, grep_slice b, uint32_t known)
{
    const uint32_t most = WH_MIN(a.count, b.count);
    while (known < most && grep_items_of(tree, a)[known] == grep_items_of(tree, b)[known]) known++;
    return known;
}

static int compare_sequences(const void *left, const void *right, void *context)
{
    const grep_tree *tree = ((const compiler *)context)->tree;
    const grep_slice a = *(const grep_slice *)left;
    const grep_slice b = *(const grep_slice *)right;
    const uint32_t shared = shared_length(tree, a, b, 0);
    if (shared == a.count || shared == b.count) return (a.count > b.count) - (a.count < b.count);
    return grep_items_of(tree, a)[shared] < grep_items_of(tree, b)[shared] ? -1 : 1;
}

/* Adds `way` to the ways in `*ways`, which is UINT32_MAX while there is none. */
static wh_status add_way(compiler *c, uint32_t way, uint32_t *ways)
{
    if (*ways != UINT32_MAX) WH_TRY(prepend(c, GREP_OP_FORK, (int32_t)*ways, &way));
    *ways = way;
    return WH_OK;
}

static wh_status add_switch(compiler *c, size_t first_case, uint32_t *ways)
{
    const size_t count = c->cases.count - first_case;
    if (!count) return WH_OK;
    uint32_t way = (uint32_t)c->program->code.count;
    for (size_t i = 0; i < count; i++)
        WH_TRY(WH_PUSH(c->program->code, c->cases.items[first_case + i]));
    c->cases.count = first_case;
    if (count > 1) WH_TRY(prepend(c, GREP_OP_SWITCH, (int32_t)count, &way));
    return add_way(c, way, ways);
}

/* The branches agree before `depth`, and part there. */
static wh_status compile_parting(compiler *c, const grep_slice *branches, size_t count,
                                 uint32_t depth, uint32_t *entry)
{
    const size_t first_case = c->cases.count;
    size_t from = 0;
    while (from < count && branches[from].count == depth) from++;
    uint32_t ways = from ? *entry : UINT32_MAX;
    while (from < count) {
        const grep_item item = grep_items_of(c->tree, branches[from])[depth];
        size_t to = from + 1;
        while (to < count && grep_items_of(c->tree, branches[to])[depth] == item) to++;
        uint32_t way = *entry;
        WH_TRY(compile_sorted(c, branches + from, to - from, depth + 1, &way));
        if (grep_is_char(item)) {
            WH_TRY(WH_PUSH(c->cases, (grep_instruction){GREP_OP_CHAR, 0, item, way}));
        } else {
            WH_TRY(compile_item(c, item, &way));
            WH_TRY(add_way(c, way, &ways));
        }
        from = to;
    }
    WH_TRY(add_switch(c, first_case, &ways));
    *entry = ways;
    return WH_OK;
}

/* Compiles the items from `depth` on of sorted branches that agree before it. */
static wh_status compile_sorted(compiler *c, const grep_slice *branches, size_t count,
                                uint32_t depth, uint32_t *entry)
{
    uint32_t shared = shared_length(c->tree, branches[0], branches[count - 1], depth);
    WH_TRY(compile_parting(c, branches, count, shared, entry));
    while (shared-- > depth)
        WH_TRY(compile_item(c, grep_items_of(c->tree, branches[0])[shared], entry));
    return WH_OK;
}

static wh_status compile_branches(compiler *c, const grep_slice *branches, size_t count,
                                  uint32_t *entry)
{
    if (count == 1) return compile_sorted(c, branches, 1, 0, entry);
    grep_slice *sorted = malloc(count * sizeof *sorted);
    if (!sorted) return wh_fail_nomem();
    memcpy(sorted, branches, count * sizeof *sorted);
    qsort_r(sorted, count, sizeof *sorted, compare_sequences, c);
    const wh_status status = compile_sorted(c, sorted, count, 0, entry);
    free(sorted);
    return status;
}

static wh_status spend(compiler *c, size_t items)
{
    if (items > c->items_left)
        return wh_fail(WH_ERR_LIMIT,
                       "the regular expression is too big: its repeat counts multiply "
                       "to more than %u items; use smaller counts",
                       MAX_EXPANSION);
    c->items_left -= items;
    return WH_OK;
}

static wh_status compile_group(compiler *c, const grep_node *group, uint32_t *entry)
{
    const bool saves = c->with_slots && group->number;
    const int32_t slot = 2 * (int32_t)group->number;
    WH_TRY(spend(c, group->branches.count));
    if (saves) WH_TRY(prepend(c, GREP_OP_SAVE, slot + 1, entry));
    WH_TRY(compile_branches(c, c->tree->sequences.items + group->branches.first,
                            group->branches.count, entry));
    return saves ? prepend(c, GREP_OP_SAVE, slot, entry) : WH_OK;
}

/* Any number of `body`, or with `at_least_once` one or more. */
static wh_status compile_loop(compiler *c, grep_item body, bool at_least_once, uint32_t *entry)
{
    WH_TRY(prepend(c, GREP_OP_FORK, (int32_t)*entry, entry));
    const uint32_t fork = *entry;
    uint32_t turn = fork;
    /* A backtracker must notice a turn that takes no text, or it would never leave. */
    const bool guarded = c->with_slots && (grep_node_of(c->tree, body) || grep_is_assertion(body));
    const uint32_t slot = GROUP_SLOTS + c->loop_depth++;
    if (guarded) {
        c->program->slot_count = WH_MAX(c->program->slot_count, slot + 1);
        WH_TRY(prepend(c, GREP_OP_AGAIN, (int32_t)slot, &turn));
    }
    WH_TRY(compile_item(c, body, &turn));
    if (guarded) WH_TRY(prepend(c, GREP_OP_SAVE, (int32_t)slot, &turn));
    c->loop_depth--;
    c->program->code.items[fork].next = turn;
    if (at_least_once) *entry = turn;
    return WH_OK;
}

static wh_status compile_repeat(compiler *c, const grep_node *repeat, uint32_t *entry)
{
    uint32_t required = repeat->min;
    if (repeat->max == GREP_UNBOUNDED) {
        WH_TRY(compile_loop(c, repeat->body, required > 0, entry));
        if (required) required--;
    } else {
        const int32_t after = (int32_t)*entry;
        for (uint32_t i = repeat->min; i < repeat->max; i++) {
            WH_TRY(compile_item(c, repeat->body, entry));
            WH_TRY(prepend(c, GREP_OP_FORK, after, entry));
            if (!grep_node_of(c->tree, repeat->body))
                c->program->code.items[*entry].turns_left = (uint16_t)(i - repeat->min + 1);
        }
    }
    while (required--) WH_TRY(compile_item(c, repeat->body, entry));
    return WH_OK;
}

static wh_status compile_item(compiler *c, grep_item item, uint32_t *entry)
{
    WH_TRY(spend(c, 1));
    if (grep_is_char(item)) return prepend(c, GREP_OP_CHAR, item, entry);
    if (grep_is_assertion(item)) return prepend(c, GREP_OP_ASSERT, item - GREP_ASSERTIONS, entry);
    const grep_node *node = grep_node_of(c->tree, item);
    if (!node) return prepend(c, GREP_OP_SET, item, entry);
    if (node->kind == GREP_GROUP) return compile_group(c, node, entry);
    if (node->kind == GREP_REPEAT) return compile_repeat(c, node, entry);
    return prepend(c, GREP_OP_BACKREF, 2 * (int32_t)node->number, entry);
}

static wh_status compile_patterns(compiler *c, const grep_slice_list *patterns, grep_extent extent)
{
    const bool words = extent == GREP_WHOLE_WORDS;
    uint32_t *entry = &c->program->start;
    WH_TRY(prepend(c, GREP_OP_MATCH, 0, entry));
    if (extent != GREP_ANYWHERE)
        WH_TRY(prepend(c, GREP_OP_ASSERT, words ? GREP_NO_WORD_AFTER : GREP_LINE_END, entry));
    WH_TRY(compile_branches(c, patterns->items, patterns->count, entry));
    if (extent != GREP_ANYWHERE)
        WH_TRY(prepend(c, GREP_OP_ASSERT, words ? GREP_NO_WORD_BEFORE : GREP_LINE_START, entry));
    return WH_OK;
}

static bool sets_tell_apart(const grep_tree *tree, int32_t a, int32_t b)
{
    for (size_t i = 0; i < tree->sets.count; i++)
        if (grep_set_has(tree, &tree->sets.items[i], a) !=
            grep_set_has(tree, &tree->sets.items[i], b))
            return true;
    return false;
}

/* `named` holds the canonical characters that some instruction takes by themselves. */
static bool are_alike(const grep_program *program, const grep_set *named, int32_t a, int32_t b)
{
    const grep_chars *chars = program->tree->chars;
    a = grep_canonical(chars, a);
    b = grep_canonical(chars, b);
    if (a == b) return true;
    if (grep_set_lists_ascii(named, a) || grep_set_lists_ascii(named, b)) return false;
    if (program->tests_words && wh_grep_is_word(chars, a) != wh_grep_is_word(chars, b))
        return false;
    return !sets_tell_apart(program->tree, a, b);
}

static void assign_columns(grep_program *program)
{
    grep_set named = {0};
    bool tests_line_end = false;
    grep_set_add_ascii(&named, '\n');
    for (size_t i = 0; i < program->code.count; i++) {
        const grep_instruction *at = &program->code.items[i];
        if (at->op == GREP_OP_CHAR && at->arg >= 0 && at->arg < GREP_ASCII_END)
            grep_set_add_ascii(&named, at->arg);
        if (at->op == GREP_OP_ASSERT && at->arg == GREP_LINE_END) tests_line_end = true;
        if (at->op == GREP_OP_ASSERT && at->arg > GREP_LINE_END) program->tests_words = true;
    }

    int32_t example[GREP_ASCII_END + 1] = {0};
    program->column_count = 1;
    for (int32_t c = 0; c < GREP_ASCII_END; c++) {
        if (c == '\r' && tests_line_end && !program->tree->chars->keeps_cr) continue;
        uint32_t column = 1;
        while (column < program->column_count && !are_alike(program, &named, example[column], c))
            column++;
        if (column == program->column_count) example[program->column_count++] = c;
        program->column_of[c] = (uint8_t)column;
    }
}

wh_status wh_grep_compile(const grep_tree *tree, const grep_slice_list *patterns,
                          grep_extent extent, bool with_slots, grep_program *program)
{
    compiler c = {.tree = tree, .program = program, .with_slots = with_slots};
    c.items_left = MAX_EXPANSION + tree->items.count + tree->nodes.count + tree->sequences.count;
    program->tree = tree;
    program->slot_count = with_slots ? GROUP_SLOTS : 0;
    const wh_status status = compile_patterns(&c, patterns, extent);
    free(c.cases.items);
    if (status == WH_OK) assign_columns(program);
    return status;
}

void wh_grep_program_free(grep_program *program)
{
    free(program->code.items);
    *program = (grep_program){0};
}
