/* Pairs are counted without hashing: each symbol's successors are gathered in one place, as in a
 * counting sort, and then tallied in a plain array. */
#include "pack/phrases/pair_census.h"

#include "base/region.h"
#include "pack/phrases/pair_gain.h"

#include <stdlib.h>

enum {
    MAX_STRIPES = 8, /* each needs a table as large as the vocabulary */
    TALLY_JOBS = 64,
    LOOKAHEAD = 48
};

/* A stripe is a run of the sampled blocks, which one job counts and later gathers. */
struct wh_pair_census {
    wh_draft *draft;
    const wh_draft_blocks *blocks;
    wh_pool *pool;
    size_t stride, sampled, stripe_count;
    uint32_t *stripes[MAX_STRIPES]; /* by symbol: a count, then a place in `successors` */
    uint64_t total;

    uint32_t *successors; /* `no_successor` follows the last symbol of a block */
    uint32_t no_successor;
    const wh_pair_rules *rules;
    uint32_t first_symbol[TALLY_JOBS + 1];
    wh_candidates found[TALLY_JOBS];
    uint32_t **tallies; /* by worker: a count for each symbol, then a list of those seen */
};

wh_status wh_pair_census_new(wh_draft *draft, const wh_draft_blocks *blocks, size_t stride,
                             wh_pool *pool, wh_pair_census **out)
{
    wh_pair_census *const census = calloc(1, sizeof *census);
    if (census) census->tallies = calloc(wh_pool_size(pool), sizeof *census->tallies);
    if (!census || !census->tallies) {
        free(census);
        return wh_fail_nomem();
    }
    census->draft = draft;
    census->blocks = blocks;
    census->pool = pool;
    census->stride = stride;
    census->sampled = (blocks->count + stride - 1) / stride;
    census->stripe_count = WH_MIN(WH_MIN(wh_pool_size(pool), MAX_STRIPES), census->sampled);
    *out = census;
    return WH_OK;
}

static void free_tallies(wh_pair_census *census)
{
    for (uint32_t worker = 0; worker < wh_pool_size(census->pool); worker++) {
        wh_region_free(census->tallies[worker]);
        census->tallies[worker] = NULL;
    }
}

void wh_pair_census_free(wh_pair_census *census)
{
    if (!census) return;
    for (size_t i = 0; i < MAX_STRIPES; i++) wh_region_free(census->stripes[i]);
    for (size_t i = 0; i < TALLY_JOBS; i++) free(census->found[i].items);
    free_tallies(census);
    free(census->tallies);
    wh_region_free(census->successors);
    free(census);
}

static size_t stripe_start(const wh_pair_census *census, size_t stripe)
{
    return census->sampled * stripe / census->stripe_count;
}

static wh_status count_stripe(void *context, size_t stripe, uint32_t worker)
{
    (void)worker;
    wh_pair_census *const census = context;
    wh_region_free(census->stripes[stripe]);
    uint32_t *const counts = census->stripes[stripe] =
        wh_region_new(census->draft->symbols.count * sizeof *counts, WH_REGION_DENSE);
    if (!counts) return wh_fail_nomem();
    for (size_t i = stripe_start(census, stripe); i < stripe_start(census, stripe + 1); i++) {
        const wh_draft_block block = census->blocks->items[i * census->stride];
        for (uint32_t at = 0; at < block.symbol_count; at++) counts[block.symbols[at]]++;
    }
    return WH_OK;
}

wh_status wh_pair_census_count_symbols(wh_pair_census *census)
{
    wh_draft *const draft = census->draft;
    WH_TRY(WH_RESERVE(draft->counts, draft->symbols.count));
    draft->counts.count = draft->symbols.count;
    WH_TRY(wh_pool_run(census->pool, count_stripe, census, census->stripe_count));
    census->total = 0;
    for (size_t symbol = 0; symbol < draft->symbols.count; symbol++) {
        uint64_t count = 0;
        for (size_t i = 0; i < census->stripe_count; i++) count += census->stripes[i][symbol];
        draft->counts.items[symbol] = count;
        census->total += count;
    }
    return WH_OK;
}

/* Turns the stripes' counts into places, and shares the symbols out by their volume. */
static void lay_out_successors(wh_pair_census *census)
{
    const uint32_t symbol_count = (uint32_t)census->draft->symbols.count;
    uint32_t place = 0;
    size_t job = 0;
    for (uint32_t symbol = 0; symbol < symbol_count; symbol++) {
        while (job < TALLY_JOBS && place >= census->total * job / TALLY_JOBS)
            census->first_symbol[job++] = symbol;
        for (size_t i = 0; i < census->stripe_count; i++) {
            const uint32_t count = census->stripes[i][symbol];
            census->stripes[i][symbol] = place;
            place += count;
        }
    }
    while (job <= TALLY_JOBS) census->first_symbol[job++] = symbol_count;
    census->no_successor = symbol_count;
}

static wh_status gather_stripe(void *context, size_t stripe, uint32_t worker)
{
    (void)worker;
    const wh_pair_census *const census = context;
    uint32_t *restrict const places = census->stripes[stripe];
    uint32_t *restrict const successors = census->successors;
    for (size_t i = stripe_start(census, stripe); i < stripe_start(census, stripe + 1); i++) {
        const wh_draft_block block = census->blocks->items[i * census->stride];
        if (block.symbol_count == 0) continue;
        uint32_t left = block.symbols[0];
        for (uint32_t at = 1; at < block.symbol_count; at++) {
            const uint32_t right = block.symbols[at];
            if (at + LOOKAHEAD < block.symbol_count)
                __builtin_prefetch(&successors[places[block.symbols[at + LOOKAHEAD]]], 1);
            successors[places[left]++] = right;
            left = right;
        }
        successors[places[left]++] = census->no_successor;
    }
    return WH_OK;
}

static wh_status weigh_pair(const wh_pair_census *census, wh_phrase pair, uint64_t count,
                            wh_candidates *found)
{
    const wh_draft *const draft = census->draft;
    const uint64_t *const counts = draft->counts.items;
    /* In a run of one symbol, the pairs overlap. */
    if (pair.left == pair.right) count = WH_MIN(count, counts[pair.left] / 2);
    const int64_t each = wh_gain_each(count, counts[pair.left], counts[pair.right], census->total);
    if (each < census->rules->min_gain_each) return WH_OK;
    const uint64_t gain = (uint64_t)each * count / WH_ONE_BIT;
    const uint32_t bytes =
        draft->symbols.items[pair.left].bytes + draft->symbols.items[pair.right].bytes;
    if (gain < census->rules->min_gain || bytes > census->rules->max_bytes) return WH_OK;
    const int64_t priority = WH_MIN(each * 16 / WH_ONE_BIT + 1, 255);
    return WH_PUSH(*found,
                   (wh_candidate){pair, (uint32_t)WH_MIN(gain, UINT32_MAX), (uint32_t)priority});
}

static wh_status tally_successors(void *context, size_t job, uint32_t worker)
{
    wh_pair_census *const census = context;
    const size_t table_size = (size_t)census->no_successor + 2;
    if (!census->tallies[worker])
        census->tallies[worker] = wh_region_new(2 * table_size * sizeof(uint32_t), WH_REGION_DENSE);
    uint32_t *restrict const tally = census->tallies[worker];
    if (!tally) return wh_fail_nomem();
    uint32_t *restrict const frequent = tally + table_size;
    const uint32_t *const ends = census->stripes[census->stripe_count - 1];
    const uint32_t min_count = census->rules->min_count;
    wh_candidates *const found = &census->found[job];
    found->count = 0;
    for (uint32_t left = census->first_symbol[job]; left < census->first_symbol[job + 1]; left++) {
        const size_t count = census->draft->counts.items[left];
        if (count < min_count) continue;
        const uint32_t *const rights = census->successors + ends[left] - count;
        size_t frequent_count = 0;
        for (size_t i = 0; i < count; i++) {
            frequent[frequent_count] = rights[i];
            frequent_count += ++tally[rights[i]] == min_count;
        }
        for (size_t i = 0; i < frequent_count; i++) {
            if (frequent[i] != census->no_successor)
                WH_TRY(
                    weigh_pair(census, (wh_phrase){left, frequent[i]}, tally[frequent[i]], found));
        }
        for (size_t i = 0; i < count; i++) tally[rights[i]] = 0;
    }
    return WH_OK;
}

wh_status wh_pair_census_find_pairs(wh_pair_census *census, const wh_pair_rules *rules,
                                    wh_candidates *found)
{
    /* Merging only shortens the text, so the first size serves every round. */
    if (!census->successors)
        census->successors = wh_region_new(census->total * sizeof(uint32_t), WH_REGION_DENSE);
    if (!census->successors) return wh_fail_nomem();
    census->rules = rules;
    lay_out_successors(census);
    WH_TRY(wh_pool_run(census->pool, gather_stripe, census, census->stripe_count));
    WH_TRY(wh_pool_run(census->pool, tally_successors, census, TALLY_JOBS));
    free_tallies(census);
    found->count = 0;
    for (size_t job = 0; job < TALLY_JOBS; job++) {
        const wh_candidates *const part = &census->found[job];
        if (part->count == 0) continue;
        WH_TRY(WH_RESERVE(*found, found->count + part->count));
        memcpy(found->items + found->count, part->items, part->count * sizeof *part->items);
        found->count += part->count;
    }
    return WH_OK;
}
