#include "cli/study/drawn_code.h"

#include <stdlib.h>
#include <string.h>

typedef struct merge {
    wh_subtree sides[2];
} merge;

typedef struct tree_walk {
    drawn_code *drawn;
    const merge *merges; /* by step */
    size_t leaf_count;
    char path[LONGEST_DRAWN_CODE]; /* counts below 2^56 stay under 82 bits */
} tree_walk;

static wh_status keep_merge(void *merges, const wh_subtree *lighter, const wh_subtree *heavier,
                            const wh_subtree *merged)
{
    ((merge *)merges)[merged->step] = (merge){{*lighter, *heavier}};
    return WH_OK;
}

static void add_leaves(tree_walk *walk, const wh_subtree *subtree, uint32_t depth)
{
    drawn_code *drawn = walk->drawn;
    if (subtree->leaf) {
        wh_code_entry *leaf = &drawn->leaves[walk->leaf_count++];
        *leaf = *subtree->leaf;
        leaf->index = (size_t)(subtree->leaf - drawn->canonical->entries);
        leaf->length = depth;
        buffer_append(&drawn->bits, walk->path, depth);
        return;
    }
    for (size_t side = 0; side < 2; side++) {
        walk->path[depth] = side ? '1' : '0';
        add_leaves(walk, &walk->merges[subtree->step].sides[side], depth + 1);
    }
}

static wh_status follow_steps(const wh_codes *codes, drawn_code *drawn)
{
    const size_t count = drawn->canonical->count;
    merge *merges = make_room(NULL, &(size_t){0}, count, sizeof *merges);
    const wh_status status = wh_codes_merges(codes, keep_merge, merges);
    if (status == WH_OK) {
        add_leaves(&(tree_walk){.drawn = drawn, .merges = merges}, &(wh_subtree){.step = count - 1},
                   0);
        const char *bits = drawn->bits.bytes;
        drawn->cost = 0;
        for (wh_code_entry *leaf = drawn->leaves; leaf < drawn->leaves + count; leaf++) {
            leaf->bits = bits;
            bits += leaf->length;
            drawn->cost += leaf->count * leaf->length;
        }
    }
    free(merges);
    return status;
}

wh_status drawn_code_of(const wh_codes *codes, bool follows_steps, drawn_code *out)
{
    const wh_code_table *code = wh_codes_table(codes);
    *out = (drawn_code){.canonical = code, .follows_steps = follows_steps, .cost = code->cost};
    out->leaves = make_room(NULL, &(size_t){0}, code->count, sizeof *out->leaves);
    for (size_t i = 0; i < code->count; i++) {
        out->leaves[i] = code->entries[i];
        out->leaves[i].index = i;
    }
    const wh_status status = follows_steps && code->count > 1 ? follow_steps(codes, out) : WH_OK;
    if (status != WH_OK) drawn_code_free(out);
    return status;
}

void drawn_code_free(drawn_code *drawn)
{
    free(drawn->leaves);
    free(drawn->bits.bytes);
}
