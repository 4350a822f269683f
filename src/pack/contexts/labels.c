#include "pack/contexts/labels.h"

#include "base/region.h"
#include "base/sort.h"
#include "pack/fixed_log.h"

#include <stdlib.h>

enum {
    LABELS = WH_MAX_GROUPS,
    PRICE_A_BIT = 64,
    PRICE_BIAS = 32 * PRICE_A_BIT, /* keeps prices above 0 */
    MOST_WEIGHT = UINT16_MAX,
    NODES_A_JOB = 2048,
    SEEDS_A_LABEL = 16,
    CLOSING_PERCENT = 75,
    GAP_BITS = 5 /* roughly, for the place of a stated label */
};

_Static_assert(WH_MAX_CONTEXTS <= LABELS, "both kinds of label share their tables");

#define NO_PARENT UINT32_MAX
#define FORBIDDEN (1U << 30) /* above any sum of prices */

/* Phrases inherit labels, so for each kind the symbols make a forest. It is laid out with each
 * symbol just before its descendants. */
typedef struct node {
    uint32_t symbol;
    uint32_t end;           /* of its descendants */
    uint32_t first_witness; /* they end where the next node's start */
} node;

typedef struct labeller {
    const wh_draft *draft;
    uint32_t span_log;
    wh_labelling *result;
    wh_label_kind kind; /* being chosen */
    node *nodes;
    uint32_t *cursors; /* by symbol */
    /* For each use of a symbol, its neighbour's label of the other kind. */
    uint8_t *witnesses;
    bool *is_stated[WH_LABEL_KINDS]; /* by symbol: its label is not the implied one */
    uint16_t prices[LABELS][LABELS]; /* by witness and label */
    uint32_t stating_price;
    uint32_t sole_members[LABELS]; /* of each closed group, plus one; else 0 */
} labeller;

static uint32_t parent_of(const labeller *work, uint32_t symbol)
{
    const wh_draft *const draft = work->draft;
    const uint32_t phrase = symbol - draft->token_count;
    return phrase < draft->phrases.count
               ? wh_labelling_part(draft->phrases.items[phrase], work->kind)
               : NO_PARENT;
}

static uint8_t implied_label(const labeller *work, uint32_t symbol)
{
    const uint32_t parent = parent_of(work, symbol);
    return parent == NO_PARENT ? 0 : work->result->labels[work->kind][parent];
}

/* A part has a lower number than its phrase. Leaves each cursor at its symbol's first witness. */
static void plant_forest(labeller *work)
{
    const uint32_t symbols = (uint32_t)work->draft->symbols.count;
    uint32_t *const cursors = work->cursors;
    memset(cursors, 0, symbols * sizeof *cursors);
    for (uint32_t symbol = symbols; symbol-- > 0;) {
        const uint32_t parent = parent_of(work, symbol), size = ++cursors[symbol];
        if (parent != NO_PARENT) cursors[parent] += size;
    }
    for (uint32_t symbol = 0, next_root = 0; symbol < symbols; symbol++) {
        const uint32_t parent = parent_of(work, symbol);
        uint32_t *const next = parent == NO_PARENT ? &next_root : &cursors[parent];
        const uint32_t place = *next;
        *next += cursors[symbol];
        work->nodes[place] = (node){symbol, *next, 0};
        cursors[symbol] = place + 1;
    }
    uint32_t witness = 0;
    for (node *at = work->nodes; at < work->nodes + symbols; at++) {
        cursors[at->symbol] = at->first_witness = witness;
        witness += (uint32_t)work->draft->counts.items[at->symbol];
    }
    work->nodes[symbols].first_witness = witness;
}

/* Counts the pairs as they would be coded, and gathers witnesses. A block's last symbol has none
 * after it, so it takes itself. */
static void survey_blocks(labeller *work, const wh_draft_blocks *blocks)
{
    const uint8_t *const group_of = work->result->labels[WH_LABEL_GROUP];
    const uint8_t *const context_of = work->result->labels[WH_LABEL_CONTEXT];
    wh_pair_counts *const pairs = &work->result->pairs;
    uint32_t *restrict const cursors = work->cursors;
    uint8_t *restrict const witnesses = work->witnesses;
    const uint32_t span_mask = (1U << work->span_log) - 1;
    const bool wants_groups = work->kind == WH_LABEL_GROUP;
    for (size_t i = 0; i < blocks->count; i++) {
        const uint32_t *const symbols = blocks->items[i].symbols;
        for (uint32_t at = 0, count = blocks->items[i].symbol_count; at < count; at++) {
            const uint8_t context = at & span_mask ? context_of[symbols[at - 1]] : 0;
            pairs->of[context][group_of[symbols[at]]]++;
            witnesses[cursors[symbols[at]]++] =
                wants_groups ? context : group_of[symbols[WH_MIN(at + 1, count - 1)]];
        }
    }
}

static void survey(labeller *work)
{
    plant_forest(work);
    memset(&work->result->pairs, 0, sizeof work->result->pairs);
    survey_blocks(work, &work->draft->blocks);
    survey_blocks(work, &work->draft->anthology);
}

/* A group that is likelier in a context than elsewhere has a shorter code there, by the logarithm
 * of that ratio. A pair that was not seen counts as a quarter. */
static void set_prices(labeller *work)
{
    const wh_pair_counts *const pairs = &work->result->pairs;
    uint64_t in_context[LABELS] = {0}, in_group[LABELS] = {0}, total = 0;
    for (size_t context = 0; context < WH_MAX_CONTEXTS; context++) {
        for (size_t group = 0; group < LABELS; group++) {
            in_context[context] += pairs->of[context][group];
            in_group[group] += pairs->of[context][group];
        }
        total += in_context[context];
    }
    for (size_t context = 0; context < WH_MAX_CONTEXTS; context++) {
        for (size_t group = 0; group < LABELS; group++) {
            const uint64_t expected = in_context[context] * in_group[group];
            const uint64_t seen = pairs->of[context][group] ? pairs->of[context][group] * total
                                                            : WH_MIN(total, expected) / 4 + 1;
            const int64_t loss = expected ? wh_log2_fixed(expected) - wh_log2_fixed(seen) : 0;
            *(work->kind == WH_LABEL_GROUP ? &work->prices[context][group]
                                           : &work->prices[group][context]) =
                (uint16_t)(PRICE_BIAS + loss * PRICE_A_BIT / WH_ONE_BIT);
        }
    }
}

/* A symbol that is most of its group still takes a whole bit there, but none if it is alone. So
 * its group is *closed* to all others. Group 0 stays open, for those that have no better place. */
static void close_groups(labeller *work)
{
    const uint64_t *const counts = work->draft->counts.items;
    const uint8_t *const group_of = work->result->labels[WH_LABEL_GROUP];
    memset(work->sole_members, 0, sizeof work->sole_members);
    if (work->kind != WH_LABEL_GROUP) return;
    uint64_t uses[LABELS] = {0};
    for (uint32_t symbol = 0; symbol < work->draft->symbols.count; symbol++)
        uses[group_of[symbol]] += counts[symbol];
    for (uint32_t symbol = 0; symbol < work->draft->symbols.count; symbol++) {
        if (group_of[symbol] > 0 && counts[symbol] * 100 > uses[group_of[symbol]] * CLOSING_PERCENT)
            work->sole_members[group_of[symbol]] = symbol + 1;
    }
}

/* Tallies the witnesses of a node and of those that inherit from it, and returns how many. */
static uint32_t tally_witnesses(const labeller *work, uint32_t place, uint32_t *tally)
{
    const node *const nodes = work->nodes;
    uint32_t total = 0;
    for (uint32_t at = place; at < nodes[place].end;) {
        if (at > place && work->is_stated[work->kind][nodes[at].symbol]) {
            at = nodes[at].end;
            continue;
        }
        const uint32_t first = nodes[at].first_witness, end = nodes[++at].first_witness;
        for (uint32_t i = first; i < end; i++) tally[work->witnesses[i]]++;
        total += end - first;
    }
    return total;
}

static void add_prices(uint32_t *restrict sums, const uint16_t *restrict prices, uint16_t weight,
                       uint32_t count)
{
    for (uint32_t label = 0; label < count; label++)
        sums[label] += (uint32_t)prices[label] * weight;
}

static uint8_t best_label(const labeller *work, uint32_t place, uint8_t implied)
{
    const node *const nodes = work->nodes;
    const uint32_t uses = nodes[nodes[place].end].first_witness - nodes[place].first_witness;
    if (uses == 0 || (uses == 1 && !work->sole_members[implied])) return implied;
    uint32_t tally[LABELS] = {0}, sums[LABELS] = {0};
    const uint32_t shift = wh_bit_width(tally_witnesses(work, place, tally) / MOST_WEIGHT);
    const uint32_t count = work->result->label_counts[work->kind];
    for (size_t witness = 0; witness < LABELS; witness++) {
        if (tally[witness])
            add_prices(sums, work->prices[witness], (uint16_t)(tally[witness] >> shift), count);
    }
    uint32_t least = UINT32_MAX;
    for (uint32_t label = 0, self = nodes[place].symbol + 1; label < count; label++) {
        const uint32_t sole = work->sole_members[label];
        sums[label] += sole != 0 && sole != self ? FORBIDDEN : 0;
        least = WH_MIN(least, sums[label]);
    }
    if (sums[implied] <= least + work->stating_price) return implied;
    uint8_t best = 0;
    while (sums[best] != least) best++;
    return best;
}

/* A job has whole trees: those whose roots are in its stretch of nodes. */
static wh_status relabel_trees(void *context, size_t job, uint32_t worker)
{
    (void)worker;
    const labeller *const work = context;
    const node *const nodes = work->nodes;
    const size_t end = WH_MIN((job + 1) * NODES_A_JOB, work->draft->symbols.count);
    size_t root = job * NODES_A_JOB;
    while (root < end && parent_of(work, nodes[root].symbol) != NO_PARENT) root = nodes[root].end;
    for (; root < end; root = nodes[root].end) {
        for (uint32_t place = (uint32_t)root; place < nodes[root].end; place++) {
            const uint32_t symbol = nodes[place].symbol;
            const uint8_t implied = implied_label(work, symbol);
            const uint8_t label = best_label(work, place, implied);
            work->result->labels[work->kind][symbol] = label;
            work->is_stated[work->kind][symbol] = label != implied;
        }
    }
    return WH_OK;
}

/* The commonest trees are dealt out among the labels, and all others start with label 0. */
static wh_status seed_labels(labeller *work)
{
    plant_forest(work);
    const node *const nodes = work->nodes;
    const uint32_t symbols = (uint32_t)work->draft->symbols.count;
    wh_keyed *const order = wh_region_new(symbols * sizeof *order, WH_REGION_SPARSE);
    if (!order) return wh_fail_nomem();
    uint32_t count = 0;
    for (uint32_t root = 0; root < symbols; root = nodes[root].end) {
        const uint32_t uses = nodes[nodes[root].end].first_witness - nodes[root].first_witness;
        if (uses > 1) order[count++] = (wh_keyed){UINT32_MAX - uses, root};
    }
    const wh_status status = wh_sort_keyed(order, count);
    const uint32_t dealt = work->result->label_counts[work->kind] - 1;
    for (uint32_t i = 0; i < count && i < dealt * SEEDS_A_LABEL; i++) {
        for (uint32_t at = order[i].value; at < nodes[order[i].value].end; at++)
            work->result->labels[work->kind][nodes[at].symbol] = (uint8_t)(i % dealt + 1);
    }
    wh_region_free(order);
    return status;
}

static wh_status run_rounds(labeller *work, uint32_t rounds, wh_pool *pool)
{
    if (!work->nodes || !work->cursors || !work->witnesses || !work->is_stated[0])
        return wh_fail_nomem();
    const size_t symbols = work->draft->symbols.count;
    work->is_stated[1] = work->is_stated[0] + symbols;
    for (uint32_t kind = 0; kind < WH_LABEL_KINDS; kind++) {
        work->kind = (wh_label_kind)kind;
        WH_TRY(seed_labels(work));
    }
    for (uint32_t step = 0; step < WH_LABEL_KINDS * rounds; step++) {
        work->kind = (wh_label_kind)(step % WH_LABEL_KINDS);
        survey(work);
        set_prices(work);
        close_groups(work);
        work->stating_price =
            (GAP_BITS + wh_bit_width(work->result->label_counts[work->kind] - 1)) * PRICE_A_BIT;

        WH_TRY(wh_pool_run(pool, relabel_trees, work, (symbols + NODES_A_JOB - 1) / NODES_A_JOB));
        WH_TRY(wh_meter_step(work->draft->meter, WH_STAGE_CONTEXTS, step + 1,
                             (uint64_t)WH_LABEL_KINDS * rounds));
    }
    survey(work);
    return WH_OK;
}

wh_status wh_learn_labels(const wh_draft *draft, uint32_t span_log, uint32_t rounds, wh_pool *pool,
                          wh_labelling *labelling)
{
    labeller *const work = calloc(1, sizeof *work);
    if (!work) return wh_fail_nomem();
    const size_t symbols = draft->symbols.count;
    work->draft = draft;
    work->span_log = span_log;
    work->result = labelling;
    work->nodes = wh_region_new((symbols + 1) * sizeof(node), WH_REGION_DENSE);
    work->cursors = wh_region_new(symbols * sizeof(uint32_t), WH_REGION_DENSE);
    work->is_stated[0] = wh_region_new(WH_LABEL_KINDS * symbols * sizeof(bool), WH_REGION_DENSE);
    work->witnesses = wh_region_new(
        wh_count_symbols(&draft->blocks) + wh_count_symbols(&draft->anthology), WH_REGION_DENSE);
    const wh_status status = run_rounds(work, rounds, pool);
    wh_region_free(work->nodes);
    wh_region_free(work->cursors);
    wh_region_free(work->is_stated[0]);
    wh_region_free(work->witnesses);
    free(work);
    return status;
}
