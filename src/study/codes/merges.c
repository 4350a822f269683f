/* Huffman's method one merge at a time, as it is taught. */
#include "study/codes/codes.h"

#include <stdlib.h>

/* Both queues stay sorted: merged trees come out no lighter than those before them. */
typedef struct forest {
    wh_subtree *leaves, *merged;
    size_t leaf_count, next_leaf, merged_count, next_merged;
} forest;

/* Later symbols go first among equals, so that depths agree with wh_code_lengths(). */
static int lightest_first(const void *left, const void *right)
{
    const wh_code_entry *a = ((const wh_subtree *)left)->leaf;
    const wh_code_entry *b = ((const wh_subtree *)right)->leaf;
    if (a->count != b->count) return a->count < b->count ? -1 : 1;
    return (a->index < b->index) - (a->index > b->index);
}

static wh_subtree take_lightest(forest *trees)
{
    const wh_subtree *leaf = &trees->leaves[trees->next_leaf];
    const wh_subtree *merged = &trees->merged[trees->next_merged];
    const bool has_merged = trees->next_merged < trees->merged_count;
    if (trees->next_leaf < trees->leaf_count && (!has_merged || leaf->weight <= merged->weight)) {
        trees->next_leaf++;
        return *leaf;
    }
    trees->next_merged++;
    return *merged;
}

wh_status wh_codes_merges(const wh_codes *codes, wh_merge_fn visit, void *context)
{
    const size_t count = codes->table.count;
    wh_subtree *nodes = calloc(2 * count + 1, sizeof *nodes);
    if (!nodes) return wh_fail_nomem();
    for (size_t i = 0; i < count; i++) {
        const wh_code_entry *entry = &codes->table.entries[i];
        nodes[i] = (wh_subtree){.leaf = entry, .weight = entry->count};
    }
    qsort(nodes, count, sizeof *nodes, lightest_first);

    forest trees = {.leaves = nodes, .merged = nodes + count, .leaf_count = count};
    wh_status status = WH_OK;
    for (size_t step = 1; step < count && status == WH_OK; step++) {
        const wh_subtree first = take_lightest(&trees);
        const wh_subtree second = take_lightest(&trees);
        const wh_subtree both = {.step = step, .weight = first.weight + second.weight};
        trees.merged[trees.merged_count++] = both;
        status = visit(context, &first, &second, &both);
    }
    free(nodes);
    return status;
}
