#include "pack/repeats/repeats.h"

#include "base/region.h"
#include "pack/fixed_log.h"
#include "pack/repeats/anthology.h"
#include "pack/repeats/greedy.h"
#include "pack/repeats/side.h"

#include <stdlib.h>

enum {
    FIRST_SHAPE_BITS = 9, /* a guess at a copy's code, until a trial has counted them */
    SHAPE_ENTRY_BITS = 7, /* in the table of repeats */
    MIN_ECHO = 4,
    PARSE_BYTES_A_SYMBOL = 28,     /* of a thread's longest block */
    SMALL_DRAFT_SYMBOLS = 1 << 20, /* up to here, even a thorough parse is soon over */
    WORTHWHILE_WITH_COPIES = 400,  /* passages then add little to the time of reading */
    ONE = 256                      /* counts that are estimates have this fixed point */
};

typedef struct worker_state {
    wh_parser *parser;
    wh_steps steps;
    wh_side_writer side;
    uint32_t *written, *seen; /* by symbol: how often it got a code, and how often it was there */
    WH_PADDING;
} worker_state;

typedef struct repeater {
    wh_draft *draft;
    const wh_repeat_effort *effort;
    wh_pool *pool;
    wh_parse_effort parse;
    uint32_t span_log;
    uint32_t trial;
    uint32_t saved_share; /* by copies, in the last trial */
    size_t stride;        /* the sample has one block in so many */
    size_t width;         /* so many threads may parse */
    worker_state *workers;
    wh_prices prices;
    wh_echoes echoes;
    wh_steps *passages; /* by block */
    uint16_t *extents;
} repeater;

static const wh_steps no_steps;

static wh_status parse(const repeater *work, uint32_t worker, const wh_draft_block *block,
                       const wh_steps *passages)
{
    worker_state *const state = &work->workers[worker];
    const size_t symbols = work->draft->symbols.count;
    if (!state->written)
        state->written = wh_region_new(2 * symbols * sizeof(uint32_t), WH_REGION_DENSE);
    if (!state->written) return wh_fail_nomem();
    state->seen = state->written + symbols;
    if (work->effort->is_greedy)
        return wh_parse_greedily(&work->prices, block, passages, &state->steps);
    if (!state->parser)
        WH_TRY(wh_parser_new(wh_first_repeat(work->draft), work->parse, &state->parser));
    return wh_parse_block(state->parser, &work->prices, block, passages, &state->steps);
}

static void forget_counts(const repeater *work)
{
    for (uint32_t i = 0; i < wh_pool_size(work->pool); i++) {
        wh_region_free(work->workers[i].written);
        work->workers[i].written = NULL;
    }
}

/* Adds up the workers' counts, in the first that has any. One of them has. */
static const worker_state *total_counts(const repeater *work)
{
    const worker_state *total = NULL;
    for (uint32_t i = 0; i < wh_pool_size(work->pool); i++) {
        const worker_state *const state = &work->workers[i];
        if (!state->written) continue;
        for (size_t at = 0; total && at < 2 * work->draft->symbols.count; at++)
            total->written[at] += state->written[at];
        if (!total) total = state;
    }
    return total;
}

static uint32_t price_of(uint64_t count, int64_t log_total)
{
    const int64_t price =
        (log_total - wh_log2_fixed(WH_MAX(count, 1))) * WH_PRICE_A_BIT / WH_ONE_BIT;
    return (uint32_t)WH_MIN(WH_MAX(price, WH_PRICE_A_BIT), WH_MAX_CODE_BITS * WH_PRICE_A_BIT);
}

static uint32_t extra_price(const wh_repeat *copy)
{
    return ((uint32_t)copy->length_bits + copy->distance_bits) * WH_PRICE_A_BIT;
}

/* Prices symbols as if there were no copies, and gives the price of the whole draft. */
static uint64_t set_first_prices(repeater *work, uint64_t total)
{
    const wh_draft *const draft = work->draft;
    const int64_t log_total = wh_log2_fixed(total);
    uint64_t price = 0;
    for (uint32_t symbol = 0; symbol < wh_first_repeat(draft); symbol++) {
        work->prices.symbols[symbol] = (uint8_t)price_of(draft->counts.items[symbol], log_total);
        price += draft->counts.items[symbol] * work->prices.symbols[symbol];
    }
    for (uint32_t shape = 0; shape < WH_COPY_SHAPES; shape++)
        work->prices.shapes[shape] = (uint16_t)(FIRST_SHAPE_BITS * WH_PRICE_A_BIT +
                                                extra_price(&draft->repeats.items[shape]));
    return price;
}

static size_t sampled_blocks(const repeater *work)
{
    return (work->draft->blocks.count + work->stride - 1) / work->stride;
}

static wh_status try_block(void *context, size_t job, uint32_t worker)
{
    const repeater *const work = context;
    if (worker == 0)
        WH_TRY(wh_meter_step(work->draft->meter, WH_STAGE_TRIALS,
                             work->trial * sampled_blocks(work) + job,
                             work->effort->trials * sampled_blocks(work)));
    const wh_draft_block *const block = &work->draft->blocks.items[job * work->stride];
    WH_TRY(parse(work, worker, block, &no_steps));
    const worker_state *const state = &work->workers[worker];
    const wh_steps *const steps = &state->steps;
    uint32_t at = 0;
    for (size_t i = 0; i < steps->count; i++) {
        while (at < steps->items[i].start) state->written[block->symbols[at++]]++;
        state->written[wh_first_repeat(work->draft) + steps->items[i].repeat]++;
        at += steps->items[i].length;
    }
    while (at < block->symbol_count) state->written[block->symbols[at++]]++;
    wh_tally_symbols(block, state->seen);
    return WH_OK;
}

/* Prices everything for the whole draft by how the sample was parsed. A symbol is expected to keep
 * the share of its codes that it kept there, as if it had also been seen once more, and kept. */
static void learn_prices(repeater *work, const worker_state *counts, uint64_t total)
{
    const wh_draft *const draft = work->draft;
    const uint32_t first = wh_first_repeat(draft);
    uint64_t seen = 0, written = 0;
    for (size_t symbol = 0; symbol < draft->symbols.count; symbol++) {
        seen += counts->seen[symbol];
        written += counts->written[symbol];
    }
    if (seen == 0) return;
    const int64_t log_total = wh_log2_fixed(total * written / seen * ONE + 1);
    for (uint32_t symbol = 0; symbol < first; symbol++) {
        const uint64_t kept = draft->counts.items[symbol] * (counts->written[symbol] + 1) /
                              (counts->seen[symbol] + 1);
        work->prices.symbols[symbol] = (uint8_t)price_of(WH_MAX(kept, 1) * ONE, log_total);
    }
    const int64_t log_written = wh_log2_fixed(2 * written);
    for (uint32_t shape = 0; shape < WH_COPY_SHAPES; shape++)
        work->prices.shapes[shape] =
            (uint16_t)(price_of(2 * (uint64_t)counts->written[first + shape] + 1, log_written) +
                       extra_price(&draft->repeats.items[shape]));
}

/* What the sample's symbols would take with these counts, and today's prices. */
static uint64_t price_of_sample(const repeater *work, const uint32_t *counts)
{
    const uint32_t first = wh_first_repeat(work->draft);
    uint64_t price = 0;
    for (uint32_t symbol = 0; symbol < first; symbol++)
        price += (uint64_t)counts[symbol] * work->prices.symbols[symbol];
    for (uint32_t shape = 0; shape < WH_COPY_SHAPES; shape++) {
        if (counts[first + shape])
            price += (uint64_t)counts[first + shape] * work->prices.shapes[shape] +
                     SHAPE_ENTRY_BITS * WH_PRICE_A_BIT / work->stride;
    }
    return price;
}

/* Leaves the prices learnt, and scales `*price` by what copies save. */
static wh_status try_copies(repeater *work, uint64_t total, uint64_t *price, bool *pays)
{
    uint64_t without = 0, with = 0;
    for (; work->trial < work->effort->trials; work->trial++) {
        WH_TRY(wh_pool_run_narrow(work->pool, work->width, try_block, work, sampled_blocks(work)));
        const worker_state *const counts = total_counts(work);
        if (!counts) return WH_OK;
        if (work->trial == 0) without = price_of_sample(work, counts->seen);
        learn_prices(work, counts, total);
        with = price_of_sample(work, counts->written);
        forget_counts(work);
        *pays = with + without / work->effort->worthwhile < without;
        if (!*pays) return WH_OK;
    }
    work->saved_share = (uint32_t)((without - with) * WH_WHOLE_SHARE / WH_MAX(without, 1));
    *price = *price / (without * ONE / (with + 1) + 1) * ONE;
    return WH_OK;
}

static wh_status weigh_block(void *context, size_t index, uint32_t worker)
{
    (void)worker;
    const repeater *const work = context;
    wh_weigh_echoes(&work->draft->blocks.items[index], &work->prices, work->effort->is_greedy,
                    &work->echoes.of_block[index]);
    return WH_OK;
}

static wh_status find_passages(repeater *work, uint64_t price, bool copies_pay)
{
    wh_draft *const draft = work->draft;
    const uint32_t sparseness = WH_MAX(
        work->effort->sparseness, wh_sparseness_within(&draft->blocks, work->effort->work_bytes));
    WH_TRY(wh_find_echoes(&draft->blocks, sparseness, MIN_ECHO, work->pool, &work->echoes));
    WH_TRY(wh_pool_run(work->pool, weigh_block, work, draft->blocks.count));
    WH_TRY(wh_gather_anthology(
        draft, &work->echoes,
        price / (copies_pay ? WORTHWHILE_WITH_COPIES : work->effort->worthwhile), work->passages));
    wh_echoes_clear(&work->echoes);
    return WH_OK;
}

static wh_status rewrite_block(void *context, size_t job, uint32_t worker)
{
    const repeater *const work = context;
    wh_draft *const draft = work->draft;
    if (worker == 0)
        WH_TRY(wh_meter_step(draft->meter, WH_STAGE_PARSE, job,
                             draft->blocks.count + draft->anthology.count));
    const bool is_text = job < draft->blocks.count;
    wh_draft_block *const block =
        is_text ? &draft->blocks.items[job] : &draft->anthology.items[job - draft->blocks.count];
    WH_TRY(parse(work, worker, block, is_text ? &work->passages[job] : &no_steps));
    worker_state *const state = &work->workers[worker];
    WH_TRY(
        wh_apply_steps(&state->side, draft, work->extents, &state->steps, work->span_log, block));
    wh_tally_symbols(block, state->written);
    return WH_OK;
}

static wh_status give_repeats_symbols(wh_draft *draft)
{
    while (draft->symbols.count < wh_first_repeat(draft) + draft->repeats.count) {
        WH_TRY(WH_PUSH(draft->symbols, (wh_draft_symbol){.dropped = true}));
        WH_TRY(WH_PUSH(draft->counts, 0));
    }
    return WH_OK;
}

static wh_status add_repeats(repeater *work, uint64_t total, bool with_echoes,
                             const wh_rival *rival)
{
    wh_draft *const draft = work->draft;
    if (!work->workers || !work->passages || !work->prices.symbols) return wh_fail_nomem();
    for (uint32_t shape = 0; shape < WH_COPY_SHAPES; shape++)
        WH_TRY(WH_PUSH(draft->repeats, wh_copy_of_shape(shape)));
    WH_TRY(give_repeats_symbols(draft));

    uint64_t price = set_first_prices(work, total);
    bool copies_pay = false;
    WH_TRY(try_copies(work, total, &price, &copies_pay));
    WH_TRY(wh_meter_end_stage(draft->meter, WH_STAGE_TRIALS));
    if (with_echoes && draft->symbols.count + WH_MAX_PASSAGES <= WH_MAX_SYMBOLS)
        WH_TRY(find_passages(work, price, copies_pay));
    if (copies_pay && draft->anthology.count == 0) {
        bool is_outdone = false;
        WH_TRY(rival->outdoes(rival->context, work->saved_share, &is_outdone));
        copies_pay = !is_outdone;
    }
    /* With passages every block must be expanded anyway, so copies then cost little time. */
    if (!copies_pay && draft->anthology.count == 0) return WH_OK;

    draft->features |= WH_FEATURE_COPIES;
    work->extents = wh_list_extents(draft);
    if (!work->extents) return wh_fail_nomem();
    WH_TRY(give_repeats_symbols(draft));
    WH_TRY(wh_pool_run_narrow(work->pool, work->width, rewrite_block, work,
                              draft->blocks.count + draft->anthology.count));
    const worker_state *const counts = total_counts(work);
    for (size_t symbol = 0; counts && symbol < draft->symbols.count; symbol++) {
        draft->counts.items[symbol] = counts->written[symbol];
        if (symbol >= wh_first_repeat(draft))
            draft->symbols.items[symbol].dropped = counts->written[symbol] == 0;
    }
    return WH_OK;
}

static size_t width_for(const wh_draft_blocks *blocks, size_t work_bytes)
{
    size_t longest = WH_ANTHOLOGY_BLOCK;
    for (size_t i = 0; i < blocks->count; i++)
        longest = WH_MAX(longest, blocks->items[i].symbol_count);
    return work_bytes / (longest * PARSE_BYTES_A_SYMBOL);
}

wh_status wh_add_repeats(wh_draft *draft, const wh_repeat_effort *effort, bool with_echoes,
                         const wh_rival *rival, uint32_t span_log, wh_pool *pool)
{
    const uint64_t total = wh_count_symbols(&draft->blocks);
    if (effort->trials == 0 || total == 0 || draft->symbols.count + WH_COPY_SHAPES > WH_MAX_SYMBOLS)
        return WH_OK;
    repeater work = {.draft = draft,
                     .effort = effort,
                     .pool = pool,
                     .parse = total <= SMALL_DRAFT_SYMBOLS ? WH_THOROUGH_PARSE : effort->parse,
                     .span_log = span_log,
                     .stride = (size_t)((total - 1) / effort->trial_symbols + 1),
                     .width = width_for(&draft->blocks, effort->work_bytes),
                     .workers = calloc(wh_pool_size(pool), sizeof(worker_state)),
                     .prices.symbols = wh_region_new(draft->symbols.count, WH_REGION_DENSE),
                     .passages = calloc(draft->blocks.count + 1, sizeof(wh_steps))};
    const wh_status status = add_repeats(&work, total, with_echoes, rival);
    for (uint32_t i = 0; work.workers && i < wh_pool_size(pool); i++) {
        wh_parser_free(work.workers[i].parser);
        free(work.workers[i].steps.items);
        wh_side_writer_clear(&work.workers[i].side);
        wh_region_free(work.workers[i].written);
    }
    for (size_t i = 0; work.passages && i < draft->blocks.count; i++) free(work.passages[i].items);
    free(work.passages);
    free(work.workers);
    wh_region_free(work.prices.symbols);
    wh_region_free(work.extents);
    wh_echoes_clear(&work.echoes);
    return status;
}
