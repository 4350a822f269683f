#include "pack/phrases/phrases.h"

#include "base/sort.h"
#include "format/keys.h"
#include "pack/phrases/merge_table.h"
#include "pack/phrases/pair_gain.h"

#include <stdlib.h>

enum {
    BLOCKS_A_JOB = 4,
    LOOKAHEAD = 16,
    MIN_PAIR_COUNT = 3,
    HALFWAY_ROUND = 4, /* for progress: later rounds are quicker, and their number is not known */
    BITS_A_SYMBOL = 12 /* roughly; for judging whether a round paid */
};

typedef struct learner {
    wh_draft *draft;
    const wh_phrase_effort *effort;
    wh_pool *pool;
    /* Pairs are counted in one of these blocks in every `stride`: the draft's own, or its residue.
     * The draft has `scale` times as many. */
    wh_draft_blocks *sample;
    size_t stride, scale;
    uint64_t total_bytes;
    wh_merge_table tables[WH_MAX_PHRASE_DEPTH];
    uint32_t table_count;
    wh_candidates candidates;
    bool *is_dropped;    /* by symbol, in fewer bytes than the draft has it */
    wh_numbers *scratch; /* by worker */
    wh_draft_blocks *rewritten;
    void (*rewrite)(const struct learner *, size_t block, uint32_t *scratch);
} learner;

static wh_status rewrite_some_blocks(void *context, size_t job, uint32_t worker)
{
    const learner *const work = context;
    const size_t end = WH_MIN((job + 1) * BLOCKS_A_JOB, work->rewritten->count);
    for (size_t i = job * BLOCKS_A_JOB; i < end; i++) {
        WH_TRY(
            WH_RESERVE(work->scratch[worker], 2 * (size_t)work->rewritten->items[i].symbol_count));
        work->rewrite(work, i, work->scratch[worker].items);
    }
    return WH_OK;
}

static wh_status rewrite_blocks(learner *work, wh_draft_blocks *blocks,
                                void (*rewrite)(const learner *, size_t, uint32_t *))
{
    work->rewritten = blocks;
    work->rewrite = rewrite;
    return wh_pool_run(work->pool, rewrite_some_blocks, work,
                       (blocks->count + BLOCKS_A_JOB - 1) / BLOCKS_A_JOB);
}

static void merge_if_sampled(const learner *work, size_t block, uint32_t *scratch)
{
    if (block % work->stride == 0)
        wh_merge_block(&work->tables[work->table_count - 1], &work->sample->items[block], scratch);
}

static void catch_up_if_unsampled(const learner *work, size_t block, uint32_t *scratch)
{
    if (work->sample == &work->draft->blocks && block % work->stride == 0) return;
    for (uint32_t round = 0; round < work->table_count; round++)
        wh_merge_block(&work->tables[round], &work->draft->blocks.items[block], scratch);
}

static wh_status add_phrase(learner *work, wh_phrase pair)
{
    wh_draft *const draft = work->draft;
    const wh_draft_symbol left = draft->symbols.items[pair.left];
    const wh_draft_symbol right = draft->symbols.items[pair.right];
    const wh_draft_symbol phrase = {.bytes = left.bytes + right.bytes -
                                             wh_dropped_space(left.flags, right.flags),
                                    .lines = left.lines + right.lines,
                                    .flags = (uint8_t)wh_phrase_flags(left.flags, right.flags),
                                    .depth = (uint8_t)work->table_count};
    work->total_bytes += phrase.bytes;
    WH_TRY(WH_PUSH(draft->phrases, pair));
    return WH_PUSH(draft->symbols, phrase);
}

/* Makes phrases of the best `quota` candidates, and adds up what they should save. */
static wh_status adopt_candidates(learner *work, size_t quota, uint64_t *gain)
{
    const wh_candidates *const candidates = &work->candidates;
    wh_merge_table *const table = &work->tables[work->table_count++];
    WH_TRY(wh_merge_table_init(table, WH_MIN(quota, candidates->count),
                               (uint32_t)work->draft->symbols.count));
    wh_keyed *const order = malloc(candidates->count * sizeof *order);
    if (!order) return wh_fail_nomem();
    for (uint32_t i = 0; i < candidates->count; i++)
        order[i] = (wh_keyed){UINT32_MAX - candidates->items[i].gain, i};
    wh_status status = wh_sort_keyed(order, candidates->count);
    for (size_t i = 0; status == WH_OK && i < candidates->count && table->count < quota &&
                       work->total_bytes < work->effort->max_total_bytes;
         i++) {
        const size_t last = candidates->count - 1;
        const wh_draft_symbol *const symbols = work->draft->symbols.items;
        __builtin_prefetch(&candidates->items[order[WH_MIN(i + 2 * LOOKAHEAD, last)].value]);
        const wh_phrase later = candidates->items[order[WH_MIN(i + LOOKAHEAD, last)].value].pair;
        __builtin_prefetch(&symbols[later.left]);
        __builtin_prefetch(&symbols[later.right]);
        wh_merge_table_expect(table, later);
        const wh_candidate *const candidate = &candidates->items[order[i].value];
        if (symbols[candidate->pair.left].bytes + symbols[candidate->pair.right].bytes >
                work->effort->max_bytes ||
            !wh_merge_table_add(table, candidate))
            continue;
        *gain += candidate->gain;
        status = add_phrase(work, candidate->pair);
    }
    free(order);
    return status;
}

/* Strongly bound pairs go first, so that weak ones do not break them up. */
static wh_pair_rules rules_of_round(const wh_phrase_effort *effort, uint32_t round)
{
    const int64_t highest = (int64_t)WH_ONE_BIT * (effort->opening_rounds + 1) / 2;
    const int64_t lowest = WH_ONE_BIT / 5;
    const uint32_t steps = WH_MAX(effort->opening_rounds, 2) - 1,
                   left = steps - WH_MIN(round, steps);
    return (wh_pair_rules){.min_count = MIN_PAIR_COUNT,
                           .min_gain = effort->cost_bits * 4 / 3,
                           .min_gain_each = lowest + (highest - lowest) * left / steps};
}

static wh_status run_rounds(learner *work, wh_pair_census *census, uint64_t symbols)
{
    const wh_phrase_effort *const effort = work->effort;
    const size_t most = WH_MIN(effort->max_phrases, WH_MAX_SYMBOLS - 1 - work->draft->token_count);
    for (uint32_t round = 0; round < effort->rounds; round++) {
        const wh_pair_rules rules = rules_of_round(effort, round);
        const bool is_opening = round + 1 < effort->opening_rounds;
        WH_TRY(wh_pair_census_count_symbols(census));
        WH_TRY(wh_pair_census_find_pairs(census, &rules, &work->candidates));
        /* Each round leaves room for the longer phrases of those to come. */
        const size_t room = most - work->draft->phrases.count;
        const size_t quota =
            WH_MIN(round + 1 < effort->rounds ? room * 2 / 5 : room, WH_MAX_MERGES);
        uint64_t gain = 0;
        if (work->candidates.count > 0 && quota > 0) {
            WH_TRY(adopt_candidates(work, quota, &gain));
            WH_TRY(rewrite_blocks(work, work->sample, merge_if_sampled));
        }
        WH_TRY(wh_meter_step(work->draft->meter, WH_STAGE_PHRASES, round + 1,
                             round + 1 + HALFWAY_ROUND));
        if (!is_opening && gain * work->scale * effort->worthwhile <= symbols * BITS_A_SYMBOL)
            break;
    }
    return WH_OK;
}

/* Overlaps can leave a phrase with too few uses. Those are dropped, the newest first, since that
 * may free their parts to be dropped too. */
static wh_status drop_unprofitable(learner *work, uint32_t cost_bits)
{
    wh_draft *const draft = work->draft;
    work->is_dropped = calloc(draft->symbols.count, sizeof *work->is_dropped);
    if (!work->is_dropped) return wh_fail_nomem();
    uint64_t *const counts = draft->counts.items, total = 0;
    bool *const is_part = calloc(draft->symbols.count, sizeof *is_part);
    if (!is_part) return wh_fail_nomem();
    for (size_t symbol = 0; symbol < draft->symbols.count; symbol++) total += counts[symbol];
    const int64_t cost = (int64_t)cost_bits * WH_ONE_BIT;
    for (size_t i = draft->phrases.count; i-- > 0;) {
        const wh_phrase pair = draft->phrases.items[i];
        const size_t symbol = draft->token_count + i;
        const uint64_t uses = counts[symbol];
        if (is_part[symbol] ||
            (uses > 0 && (int64_t)uses * wh_gain_each(uses, counts[pair.left] + uses,
                                                      counts[pair.right] + uses, total + uses) >
                             cost)) {
            is_part[pair.left] = is_part[pair.right] = true;
            continue;
        }
        draft->symbols.items[symbol].dropped = work->is_dropped[symbol] = true;
        counts[pair.left] += uses;
        counts[pair.right] += uses;
        counts[symbol] = 0;
        total += uses;
    }
    free(is_part);
    return WH_OK;
}

static uint32_t *spell_out(const wh_draft *draft, uint32_t symbol, uint32_t *out)
{
    while (WH_UNLIKELY(draft->symbols.items[symbol].dropped)) {
        const wh_phrase pair = draft->phrases.items[symbol - draft->token_count];
        out = spell_out(draft, pair.left, out);
        symbol = pair.right;
    }
    *out = symbol;
    return out + 1;
}

static void undo_dropped(const learner *work, size_t index, uint32_t *scratch)
{
    wh_draft_block *const block = &work->draft->blocks.items[index];
    if (block->symbol_count == 0) return;
    memcpy(scratch, block->symbols, block->symbol_count * sizeof *scratch);
    const bool *const is_dropped = work->is_dropped;
    uint32_t *out = block->symbols;
    for (const uint32_t *in = scratch, *end = in + block->symbol_count; in < end; in++) {
        if (WH_UNLIKELY(is_dropped[*in]))
            out = spell_out(work->draft, *in, out);
        else
            *out++ = *in;
    }
    block->symbol_count = (uint32_t)(out - block->symbols);
}

static wh_status count_symbols(const learner *work, const wh_draft_blocks *blocks)
{
    wh_pair_census *census = NULL;
    WH_TRY(wh_pair_census_new(work->draft, blocks, 1, work->pool, &census));
    const wh_status status = wh_pair_census_count_symbols(census);
    wh_pair_census_free(census);
    return status;
}

static wh_status learn(learner *work)
{
    wh_draft *const draft = work->draft;
    wh_pair_census *census = NULL;
    WH_TRY(wh_pair_census_new(draft, work->sample, work->stride, work->pool, &census));
    const wh_status status =
        run_rounds(work, census, wh_count_symbols(work->sample) * work->scale / work->stride);
    wh_pair_census_free(census);
    WH_TRY(status);
    WH_TRY(rewrite_blocks(work, &draft->blocks, catch_up_if_unsampled));

    WH_TRY(count_symbols(work, work->sample));
    WH_TRY(drop_unprofitable(work, work->effort->cost_bits * (uint32_t)work->stride /
                                       (uint32_t)work->scale));
    WH_TRY(rewrite_blocks(work, &draft->blocks, undo_dropped));
    return work->sample == &draft->blocks ? WH_OK : count_symbols(work, &draft->blocks);
}

wh_status wh_learn_phrases(wh_draft *draft, const wh_phrase_effort *effort, wh_residue *residue,
                           wh_pool *pool)
{
    const uint64_t symbols = wh_count_symbols(&draft->blocks);
    if (effort->rounds == 0 || symbols == 0) return WH_OK;
    const bool has_residue = residue->blocks.count > 0;
    const size_t scale =
        has_residue ? residue->stride : (size_t)((symbols - 1) / effort->max_sampled_symbols + 1);
    learner work = {.draft = draft,
                    .effort = effort,
                    .pool = pool,
                    .sample = has_residue ? &residue->blocks : &draft->blocks,
                    .stride = has_residue ? 1 : scale,
                    .scale = scale,
                    .scratch = calloc(wh_pool_size(pool), sizeof(wh_numbers))};
    if (!work.scratch) return wh_fail_nomem();
    const wh_status status = learn(&work);
    for (uint32_t round = 0; round < work.table_count; round++)
        wh_merge_table_clear(&work.tables[round]);
    for (uint32_t worker = 0; worker < wh_pool_size(pool); worker++)
        free(work.scratch[worker].items);
    free(work.scratch);
    free(work.is_dropped);
    free(work.candidates.items);
    return status;
}
