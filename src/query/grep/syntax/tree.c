#include "query/grep/syntax/tree.h"

#include <stdlib.h>
#include <string.h>

/* Bounds the recursion of everything that walks a tree. */
#define MAX_HEIGHT (4 * GREP_MAX_NESTING)
/* Equal sets become one item, so that patterns can share them; but looking must stay cheap. */
#define SHARED_SETS 128

void wh_grep_tree_free(grep_tree *tree)
{
    free(tree->items.items);
    free(tree->sequences.items);
    free(tree->sets.items);
    free(tree->nodes.items);
    free(tree->open_items.items);
    free(tree->open_branches.items);
}

static bool is_listed(const grep_tree *tree, const grep_set *set, int32_t c)
{
    if (c < GREP_ASCII_END) return grep_set_lists_ascii(set, c);
    for (uint32_t i = 0; i < set->others.count; i++)
        if (tree->items.items[set->others.first + i] == c) return true;
    return false;
}

bool wh_grep_work_out_member(const grep_tree *tree, const grep_set *set, int32_t c)
{
    if (c < 0) return false;
    if (c >= GREP_ASCII_END && set->all_others) return true;
    c = grep_canonical(tree->chars, grep_swapped(tree->chars, c));
    const bool named =
        is_listed(tree, set, c) || wh_grep_in_classes(tree->chars, set->class_bits, c);
    return named != set->negated;
}

wh_status wh_grep_push_char(grep_tree *tree, int32_t c)
{
    return WH_PUSH(tree->open_items, grep_canonical(tree->chars, grep_swapped(tree->chars, c)));
}

wh_status wh_grep_push_assertion(grep_tree *tree, grep_assertion assertion)
{
    return WH_PUSH(tree->open_items, grep_assertion_item(assertion));
}

static bool are_plainly_equal(const grep_set *a, const grep_set *b)
{
    return a->ascii[0] == b->ascii[0] && a->ascii[1] == b->ascii[1] && !a->others.count &&
           !b->others.count && a->class_bits == b->class_bits && a->all_others == b->all_others &&
           a->negated == b->negated;
}

wh_status wh_grep_push_set(grep_tree *tree, const grep_set *set)
{
    for (size_t i = 0; i < WH_MIN(tree->sets.count, SHARED_SETS); i++)
        if (are_plainly_equal(set, &tree->sets.items[i]))
            return WH_PUSH(tree->open_items, GREP_SETS + (grep_item)i);
    grep_set added = *set;
    for (int32_t c = 0; c < GREP_ASCII_END; c++)
        added.ascii_answers[c / 64] |= (uint64_t)wh_grep_work_out_member(tree, set, c) << (c % 64);
    WH_TRY(WH_PUSH(tree->sets, added));
    return WH_PUSH(tree->open_items, GREP_SETS + (grep_item)tree->sets.count - 1);
}

static uint32_t height_of(const grep_tree *tree, grep_item item)
{
    const grep_node *node = grep_node_of(tree, item);
    return node ? node->height : 0;
}

static wh_status push_node(grep_tree *tree, grep_node node)
{
    if (++node.height > MAX_HEIGHT)
        return wh_fail(WH_ERR_LIMIT, "repeats and groups nest more than %d deep", MAX_HEIGHT);
    WH_TRY(WH_PUSH(tree->nodes, node));
    return WH_PUSH(tree->open_items, GREP_NODES + (grep_item)tree->nodes.count - 1);
}

wh_status wh_grep_push_backref(grep_tree *tree, uint32_t number)
{
    return push_node(tree, (grep_node){.kind = GREP_BACKREF, .number = number});
}

wh_status wh_grep_repeat_last(grep_tree *tree, uint32_t min, uint32_t max)
{
    const grep_item body = tree->open_items.items[--tree->open_items.count];
    const grep_node node = {
        .kind = GREP_REPEAT, .height = height_of(tree, body), .body = body, .min = min, .max = max};
    return push_node(tree, node);
}

wh_status wh_grep_end_branch(grep_tree *tree, size_t first)
{
    const size_t count = tree->open_items.count - first;
    const grep_slice branch = {(uint32_t)tree->items.count, (uint32_t)count};
    WH_TRY(WH_RESERVE(tree->items, tree->items.count + count));
    for (size_t i = 0; i < count; i++)
        tree->items.items[tree->items.count++] = tree->open_items.items[first + i];
    tree->open_items.count = first;
    return WH_PUSH(tree->open_branches, branch);
}

wh_status wh_grep_end_group(grep_tree *tree, size_t first, uint32_t number)
{
    grep_node node = {.kind = GREP_GROUP, .number = number};
    node.branches.first = (uint32_t)tree->sequences.count;
    node.branches.count = (uint32_t)(tree->open_branches.count - first);
    for (size_t i = first; i < tree->open_branches.count; i++) {
        const grep_slice branch = tree->open_branches.items[i];
        WH_TRY(WH_PUSH(tree->sequences, branch));
        for (uint32_t j = 0; j < branch.count; j++)
            node.height = WH_MAX(node.height, height_of(tree, tree->items.items[branch.first + j]));
    }
    tree->open_branches.count = first;
    return push_node(tree, node);
}
