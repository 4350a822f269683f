/* Pairs are counted without hashing: each symbol's successors are gathered in one place, as in a
 * counting sort, and then tallied in a plain array. Writing to as many places as there are symbols
 * would miss every cache, so rare symbols share a *bin*, which is sorted just before its tally. */
#include "pack/phrases/pair_census.h"

#include "base/region.h"
#include "pack/phrases/pair_gain.h"

#include <stdlib.h>

enum {
    MAX_STRIPES = 8, /* each needs a table as large as the vocabulary */
    TALLY_JOBS = 64,
    BIN_SYMBOLS = 1 << (32 - WH_SYMBOL_BITS), /* at most */
    SHARED_BIN_PART = 1024,                   /* of all the successors, at most */
    A_LINE = 16,                              /* successors in a line of the cache */
    LOOKAHEAD = 24,
    PAIRS_AHEAD = 6
};

_Static_assert(2 * SHARED_BIN_PART + WH_MAX_SYMBOLS / BIN_SYMBOLS < UINT16_MAX,
               "bins have 16 bits");

#define RIGHT_MASK (WH_MAX_SYMBOLS - 1)

typedef struct worker_state {
    /* By symbol, how often it follows the one in hand, plus `floor`. That rises past them all with
     * each symbol, which empties the table at no cost. A list of the frequent ones follows. */
    uint32_t *tally;
    uint32_t floor;
    wh_numbers sorted;
    WH_PADDING;
} worker_state;

/* A stripe is a run of the sampled blocks, which one job counts and later gathers. */
struct wh_pair_census {
    wh_draft *draft;
    const wh_draft_blocks *blocks;
    wh_pool *pool;
    size_t stride, sampled, stripe_count;
    uint32_t *stripes[MAX_STRIPES]; /* by symbol a count, and then by bin a place in `successors` */
    uint64_t total;

    /* Each has the low bits of its left symbol on top. `no_successor` follows the last symbol of a
     * block. */
    uint32_t *successors;
    uint32_t no_successor;
    const wh_pair_rules *rules;
    WH_ARRAY(uint16_t) bin_of;
    wh_numbers first_symbols; /* by bin, and the end of the last */
    uint32_t first_bin[TALLY_JOBS + 1];
    wh_candidates found[TALLY_JOBS];
    worker_state *workers;
};

wh_status wh_pair_census_new(wh_draft *draft, const wh_draft_blocks *blocks, size_t stride,
                             wh_pool *pool, wh_pair_census **out)
{
    wh_pair_census *const census = calloc(1, sizeof *census);
    if (census) census->workers = calloc(wh_pool_size(pool), sizeof *census->workers);
    if (!census || !census->workers) {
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
        wh_region_free(census->workers[worker].tally);
        free(census->workers[worker].sorted.items);
        census->workers[worker] = (worker_state){0};
    }
}

void wh_pair_census_free(wh_pair_census *census)
{
    if (!census) return;
    for (size_t i = 0; i < MAX_STRIPES; i++) wh_region_free(census->stripes[i]);
    for (size_t i = 0; i < TALLY_JOBS; i++) free(census->found[i].items);
    free_tallies(census);
    free(census->workers);
    free(census->bin_of.items);
    free(census->first_symbols.items);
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
    for (size_t i = stripe_start(census, stripe); i < stripe_start(census, stripe + 1); i++)
        wh_tally_symbols(&census->blocks->items[i * census->stride], counts);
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

/* Puts the symbols in bins, turns the stripes' counts into places, and shares the bins out by their
 * volume. */
static wh_status lay_out_successors(wh_pair_census *census)
{
    const uint32_t symbol_count = census->no_successor = (uint32_t)census->draft->symbols.count;
    const uint64_t *const counts = census->draft->counts.items,
                          most = census->total / SHARED_BIN_PART;
    WH_TRY(WH_RESERVE(census->bin_of, symbol_count));
    census->first_symbols.count = 0;
    uint32_t bin = 0, job = 0;
    for (uint32_t first = 0, end, place = 0; first < symbol_count; first = end, bin++) {
        WH_TRY(WH_PUSH(census->first_symbols, first));
        while (job < TALLY_JOBS && place >= census->total * job / TALLY_JOBS)
            census->first_bin[job++] = bin;
        uint64_t volume = counts[first];
        for (end = first + 1; end < WH_MIN(symbol_count, first + BIN_SYMBOLS); end++) {
            if ((volume += counts[end]) > most) break;
        }
        for (uint32_t symbol = first; symbol < end; symbol++)
            census->bin_of.items[symbol] = (uint16_t)bin;
        for (size_t i = 0; i < census->stripe_count; i++) {
            const uint32_t start = place;
            for (size_t symbol = first; symbol < end; symbol++) place += census->stripes[i][symbol];
            census->stripes[i][bin] = start;
        }
    }
    while (job <= TALLY_JOBS) census->first_bin[job++] = bin;
    return WH_PUSH(census->first_symbols, symbol_count);
}

static wh_status gather_stripe(void *context, size_t stripe, uint32_t worker)
{
    (void)worker;
    const wh_pair_census *const census = context;
    const uint16_t *restrict const bin_of = census->bin_of.items;
    uint32_t *restrict const places = census->stripes[stripe];
    uint32_t *restrict const successors = census->successors;
    for (size_t i = stripe_start(census, stripe); i < stripe_start(census, stripe + 1); i++) {
        const wh_draft_block block = census->blocks->items[i * census->stride];
        if (block.symbol_count == 0) continue;
        uint32_t left = block.symbols[0];
#pragma GCC unroll 4
        for (size_t at = 1; at < block.symbol_count; at++) {
            const uint32_t right = block.symbols[at];
            uint32_t *const next = &successors[places[bin_of[left]]++];
            __builtin_prefetch(next + A_LINE, 1);
            *next = left << WH_SYMBOL_BITS | right;
            left = right;
        }
        successors[places[bin_of[left]]++] = left << WH_SYMBOL_BITS | census->no_successor;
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
    if (!wh_may_gain(census->rules->min_gain / (uint32_t)count, count, counts[pair.left],
                     counts[pair.right], census->total))
        return WH_OK;
    const int64_t each = wh_gain_each(count, counts[pair.left], counts[pair.right], census->total);
    if (each < census->rules->min_gain_each) return WH_OK;
    const uint64_t gain = (uint64_t)each * count / WH_ONE_BIT;
    if (gain < census->rules->min_gain) return WH_OK;
    const int64_t priority = WH_MIN(each * 16 / WH_ONE_BIT + 1, 255);
    return WH_PUSH(*found,
                   (wh_candidate){pair, (uint32_t)WH_MIN(gain, UINT32_MAX), (uint32_t)priority});
}

/* Gives a bin's successors in order of their left symbols. More can be read after them. */
static wh_status sort_bin(const wh_pair_census *census, uint32_t bin, wh_numbers *sorted,
                          const uint32_t **successors)
{
    const uint32_t *const ends = census->stripes[census->stripe_count - 1];
    const uint32_t first = census->first_symbols.items[bin],
                   end = census->first_symbols.items[bin + 1];
    const uint32_t *restrict const mixed = *successors =
        census->successors + (bin ? ends[bin - 1] : 0);
    if (end == first + 1) return WH_OK;
    uint32_t places[BIN_SYMBOLS], count = 0;
    for (uint32_t symbol = first; symbol < end; symbol++) {
        places[symbol % BIN_SYMBOLS] = count;
        count += (uint32_t)census->draft->counts.items[symbol];
    }
    WH_TRY(WH_RESERVE(*sorted, count + LOOKAHEAD));
    uint32_t *restrict const out = sorted->items;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) out[places[mixed[i] >> WH_SYMBOL_BITS]++] = mixed[i];
    memset(out + count, 0, LOOKAHEAD * sizeof *out);
    *successors = out;
    return WH_OK;
}

static wh_status tally_successors(const wh_pair_census *census, worker_state *state, uint32_t left,
                                  const uint32_t *successors, wh_candidates *found)
{
    const size_t count = census->draft->counts.items[left];
    if (count < census->rules->min_count) return WH_OK;
    uint32_t *restrict const tally = state->tally;
    uint32_t *restrict const frequent = tally + census->no_successor + 1;
    const uint32_t floor = state->floor, enough = floor + census->rules->min_count;
    state->floor += (uint32_t)count;
    size_t frequent_count = 0;
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(&tally[successors[i + LOOKAHEAD] & RIGHT_MASK], 1);
        const uint32_t right = frequent[frequent_count] = successors[i] & RIGHT_MASK;
        const uint32_t seen = tally[right] = WH_MAX(tally[right], floor) + 1;
        frequent_count += seen == enough;
    }
    for (size_t i = 0; i < frequent_count; i++) {
        __builtin_prefetch(
            &census->draft->counts.items[frequent[WH_MIN(i + PAIRS_AHEAD, frequent_count - 1)]]);
        if (frequent[i] != census->no_successor)
            WH_TRY(weigh_pair(census, (wh_phrase){left, frequent[i]}, tally[frequent[i]] - floor,
                              found));
    }
    return WH_OK;
}

static wh_status tally_bins(void *context, size_t job, uint32_t worker)
{
    wh_pair_census *const census = context;
    worker_state *const state = &census->workers[worker];
    if (!state->tally)
        state->tally = wh_region_new(2 * ((size_t)census->no_successor + 2) * sizeof(uint32_t),
                                     WH_REGION_DENSE);
    if (!state->tally) return wh_fail_nomem();
    census->found[job].count = 0;
    for (uint32_t bin = census->first_bin[job]; bin < census->first_bin[job + 1]; bin++) {
        const uint32_t *successors = NULL, *const symbols = census->first_symbols.items + bin;
        WH_TRY(sort_bin(census, bin, &state->sorted, &successors));
        for (uint32_t left = symbols[0]; left < symbols[1]; left++) {
            WH_TRY(tally_successors(census, state, left, successors, &census->found[job]));
            successors += census->draft->counts.items[left];
        }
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
    WH_TRY(lay_out_successors(census));
    WH_TRY(wh_pool_run(census->pool, gather_stripe, census, census->stripe_count));
    WH_TRY(wh_pool_run(census->pool, tally_bins, census, TALLY_JOBS));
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
