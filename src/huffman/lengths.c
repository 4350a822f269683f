/* Huffman's method and package-merge, both on runs of equal weights.
 *
 * A vocabulary of millions has only thousands of distinct counts, so after one counting pass the
 * work no longer depends on the number of symbols. The two methods share their one step: merge the
 * leaves with the pairs of a sorted list. Package-merge pairs the list of the level below, and
 * Huffman's method pairs the very list that it is writing. */
#include "huffman/lengths.h"

#include "base/buffer.h"
#include "huffman/align.h"

#include <stdlib.h>
#include <string.h>

enum {
    LONGEST = 255,
    /* Weights below this are sorted by counting. In text, only a few thousand are above it. */
    COUNTED_WEIGHTS = 8192,
    MIN_ALIGNED_WEIGHT = 1 << 16,
    ALIGNMENT_SHARE = 400 /* an aligned code may be longer by one part in so many */
};

/* Package-merge adds a leaf to a package once for each level, which must not overflow. */
#define WEIGHT_LIMIT (UINT64_C(1) << 56)

typedef struct run {
    uint64_t weight;
    size_t count;
    bool is_leaf;
} run;

typedef WH_ARRAY(run) run_list;

typedef struct heavy_symbol {
    uint64_t weight;
    size_t index;
} heavy_symbol;

typedef struct sorted_weights {
    size_t *tally; /* the number of symbols of each weight below `tally_count` */
    size_t tally_count;
    WH_ARRAY(heavy_symbol) heavy; /* all others, heaviest first */
    run_list leaves;              /* lightest first */
    size_t used;                  /* symbols that have a weight */
} sorted_weights;

/* The number of codes of each length. */
typedef struct length_counts {
    size_t of[LONGEST + 1];
    uint32_t longest;
} length_counts;

static int heaviest_first(const void *left, const void *right)
{
    const heavy_symbol *a = left, *b = right;
    if (a->weight != b->weight) return a->weight > b->weight ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

static wh_status add_leaves(sorted_weights *sorted, uint64_t weight, size_t count, uint64_t *total)
{
    if (weight > (WEIGHT_LIMIT - 1 - *total) / count)
        return wh_fail(WH_ERR_LIMIT, "the weights add up to 2^56 or more; scale them down");
    *total += weight * count;
    sorted->used += count;
    return WH_PUSH(sorted->leaves, (run){weight, count, true});
}

static wh_status sort_weights(const uint64_t *weights, size_t count, sorted_weights *sorted)
{
    const size_t tally_count = WH_MIN(count + 1, (size_t)COUNTED_WEIGHTS);
    size_t *tally = calloc(tally_count, sizeof *tally);
    if (!tally) return wh_fail_nomem();
    sorted->tally = tally;
    sorted->tally_count = tally_count;
    for (size_t i = 0; i < count; i++) {
        if (weights[i] < tally_count)
            tally[weights[i]]++;
        else
            WH_TRY(WH_PUSH(sorted->heavy, (heavy_symbol){weights[i], i}));
    }
    heavy_symbol *heavy = sorted->heavy.items;
    if (heavy) qsort(heavy, sorted->heavy.count, sizeof *heavy, heaviest_first);

    uint64_t total = 0;
    for (size_t weight = 1; weight < tally_count; weight++)
        if (tally[weight]) WH_TRY(add_leaves(sorted, weight, tally[weight], &total));
    for (size_t i = heavy ? sorted->heavy.count : 0; i-- > 0;)
        WH_TRY(add_leaves(sorted, heavy[i].weight, 1, &total));
    return WH_OK;
}

/* Appends to `list` the leaves, merged with the pairs of its own runs from `from` up to `to`. With
 * `to` at SIZE_MAX, what is appended is paired too. Leaves win ties, which keeps codes short. */
static wh_status merge_with_pairs(const run_list *leaves, run_list *list, size_t from, size_t to)
{
    size_t leaf = 0, taken = 0; /* `taken` nodes of the run at `from` are paired already */
    for (;;) {
        const size_t end = WH_MIN(to, list->count);
        while (from < end && taken >= list->items[from].count) taken -= list->items[from++].count;

        run pairs = {0};
        if (from < end) {
            const run *first = &list->items[from];
            if (first->count - taken >= 2)
                pairs = (run){2 * first->weight, (first->count - taken) / 2, false};
            else if (from + 1 < end)
                pairs = (run){first->weight + first[1].weight, 1, false};
        }
        if (leaf < leaves->count && (!pairs.count || leaves->items[leaf].weight <= pairs.weight)) {
            WH_TRY(WH_PUSH(*list, leaves->items[leaf++]));
        } else if (pairs.count) {
            WH_TRY(WH_PUSH(*list, pairs));
            taken += 2 * pairs.count;
        } else {
            return WH_OK;
        }
    }
}

/* Huffman's method leaves the nodes sorted by weight, and so by depth: from the root at the end,
 * each level has two nodes for every inner node of the level above. Uses up `nodes`. */
static wh_status count_unlimited(const run_list *leaves, run_list *nodes, length_counts *counts)
{
    WH_TRY(merge_with_pairs(leaves, nodes, 0, SIZE_MAX));
    for (size_t width = 1, depth = 0; width > 0; depth++) {
        size_t inner = 0;
        while (width > 0 && nodes->count > 0) {
            run *last = &nodes->items[nodes->count - 1];
            const size_t taken = WH_MIN(width, last->count);
            *(last->is_leaf ? &counts->of[depth] : &inner) += taken;
            width -= taken;
            last->count -= taken;
            if (last->count == 0) nodes->count--;
        }
        counts->longest = (uint32_t)depth;
        width = 2 * inner;
    }
    return WH_OK;
}

/* Package-merge: a leaf's length is the number of levels on which it is among the nodes bought. */
static wh_status count_limited(const sorted_weights *sorted, uint32_t limit, run_list *nodes,
                               length_counts *counts)
{
    size_t starts[LONGEST + 2] = {0}; /* of each level's list; the deepest is written first */
    for (uint32_t level = limit; level > 0; level--) {
        starts[level] = nodes->count;
        WH_TRY(merge_with_pairs(&sorted->leaves, nodes, starts[level + 1], starts[level]));
    }
    *counts = (length_counts){.of = {sorted->used}, .longest = limit};
    size_t wanted = 2 * sorted->used - 2;
    for (uint32_t level = 1; level <= limit; level++) {
        size_t packages = 0;
        for (size_t i = starts[level]; wanted > 0 && i < nodes->count; i++) {
            const size_t taken = WH_MIN(wanted, nodes->items[i].count);
            *(nodes->items[i].is_leaf ? &counts->of[level] : &packages) += taken;
            wanted -= taken;
        }
        counts->of[level - 1] -= counts->of[level];
        wanted = 2 * packages;
    }
    return WH_OK;
}

static wh_status count_lengths(const sorted_weights *sorted, uint32_t limit, length_counts *counts)
{
    if (sorted->used == 0) return WH_OK;
    if (limit == 0 || (limit < 64 && sorted->used > UINT64_C(1) << limit))
        return wh_fail(WH_ERR_LIMIT, "%zu symbols do not fit in codes of %u bits", sorted->used,
                       limit);
    if (sorted->used == 1) {
        *counts = (length_counts){.of = {0, 1}, .longest = 1};
        return WH_OK;
    }
    run_list nodes = {0};
    wh_status status = count_unlimited(&sorted->leaves, &nodes, counts);
    if (status == WH_OK && counts->longest > limit)
        status = count_limited(sorted, limit, &nodes, counts);
    free(nodes.items);
    return status;
}

/* Gives the lengths out in order of falling weight. Turns the tally into places to do so. */
static wh_status assign_lengths(const uint64_t *weights, size_t count, sorted_weights *sorted,
                                const length_counts *counts, uint8_t *lengths)
{
    uint8_t *by_place = calloc(count + 1, 1);
    if (!by_place) return wh_fail_nomem();
    size_t place = 0;
    for (uint32_t length = 1; length <= counts->longest; length++) {
        memset(by_place + place, (int)length, counts->of[length]);
        place += counts->of[length];
    }
    for (place = 0; place < sorted->heavy.count; place++)
        lengths[sorted->heavy.items[place].index] = by_place[place];

    size_t *next_place = sorted->tally;
    const size_t tally_count = sorted->tally_count;
    for (size_t weight = tally_count; weight-- > 0;) {
        const size_t symbols = next_place[weight];
        next_place[weight] = place;
        place += symbols;
    }
    for (size_t i = 0; i < count; i++)
        if (weights[i] < tally_count) lengths[i] = by_place[next_place[weights[i]]++];
    free(by_place);
    return WH_OK;
}

static uint64_t weight_of_heaviest(const void *context, size_t count)
{
    const run_list *const leaves = context;
    uint64_t weight = 0;
    for (size_t i = leaves->count; count > 0; i--) {
        const size_t taken = WH_MIN(count, leaves->items[i - 1].count);
        weight += taken * leaves->items[i - 1].weight;
        count -= taken;
    }
    return weight;
}

static wh_status align_if_cheap(const sorted_weights *sorted, length_counts *counts)
{
    const uint64_t total = weight_of_heaviest(&sorted->leaves, sorted->used);
    if (total < MIN_ALIGNED_WEIGHT) return WH_OK;
    uint64_t least_bits = 0, bits = 0;
    for (size_t length = 1, coded = 0; length <= counts->longest; coded += counts->of[length++])
        least_bits += total - weight_of_heaviest(&sorted->leaves, coded);
    length_counts aligned = {.longest = WH_MAX_ALIGNED_BITS};
    WH_TRY(wh_count_aligned_lengths(sorted->used, weight_of_heaviest, &sorted->leaves, aligned.of,
                                    &bits));
    if (bits <= least_bits + least_bits / ALIGNMENT_SHARE) *counts = aligned;
    return WH_OK;
}

static wh_status find_lengths(const uint64_t *weights, size_t count, uint32_t max_length,
                              bool may_align, uint8_t *lengths)
{
    sorted_weights sorted = {0};
    length_counts counts = {0};
    wh_status status = sort_weights(weights, count, &sorted);
    if (status == WH_OK) status = count_lengths(&sorted, max_length, &counts);
    if (status == WH_OK && may_align) status = align_if_cheap(&sorted, &counts);
    if (status == WH_OK) status = assign_lengths(weights, count, &sorted, &counts, lengths);
    free(sorted.tally);
    free(sorted.heavy.items);
    free(sorted.leaves.items);
    return status;
}

wh_status wh_code_lengths(const uint64_t *weights, size_t count, uint32_t max_length,
                          uint8_t *lengths)
{
    return find_lengths(weights, count, max_length, false, lengths);
}

wh_status wh_quick_code_lengths(const uint64_t *weights, size_t count, uint8_t *lengths)
{
    return find_lengths(weights, count, WH_MAX_CODE_BITS, true, lengths);
}
