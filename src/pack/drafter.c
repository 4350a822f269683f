#include "pack/drafter.h"

#include "base/lines.h"
#include "base/region.h"
#include "base/sort.h"
#include "pack/read_tokens.h"
#include "pack/regroup.h"
#include "pack/repeats/residue.h"
#include "pack/seams.h"
#include "pack/token_order.h"
#include "pack/tuning.h"
#include "text/unicode/glue.h"

#include <stdlib.h>

enum {
    SMALL_WAVE_BYTES = 128 << 10,
    SMALL_DRAFT_BYTES = 32 << 20, /* below this, half-used huge pages would break the bound */
    TALLIES_AHEAD = 64,
    NOISE_SAMPLES = 4096,
    MIN_NOISE_BYTES = 1024,
    NOISE_ODDS = 128, /* two bytes of noise are equal less often than once in so many tries */
    WORST_DRAFT_BYTES_EACH = 24,
    SPELLINGS_A_BYTE = 4, /* a token with the mark of its escapes, and a split */
    REPETITIVE_GROWTH = 25,
    GROWTH_SHARE = 6,        /* a full draft may still grow by this part when compounds are cut */
    BATCH_SHARE = 16,        /* this part of it is held twice while it is regrouped */
    MAX_DRAFT_BLOCKS = 48000 /* leaves room for a wave below WH_MAX_BLOCKS */
};

typedef struct worker_state {
    wh_tokenizer *tokenizer;
    wh_token_cache *cache;
    wh_numbers numbers, distinct;
    wh_seam_list seams;
    wh_read_tokens as_read;
    wh_split_list splits;
    wh_numbers glue; /* the glue tokens of the draft, with repeats */
    size_t distinct_glue;
    uint16_t block; /* the place in the draft of the one in hand, plus one */
    wh_tally *tallies;
    WH_PADDING;
} worker_state;

struct wh_drafter {
    const wh_settings *settings;
    wh_pool *pool;
    worker_state *workers;
    wh_wave *wave;
    size_t first_block; /* the wave's, in the draft */

    wh_draft draft;
    wh_lexicon *lexicon;
    uint8_t *store; /* what the draft's blocks point into */
    atomic_size_t store_used;
    uint64_t text_bytes;
    uint32_t last_tokens; /* in the lexicon of the draft before */
    bool has_filled;      /* some draft so far */
    wh_region_use use;    /* of the arrays that are sized for the worst */
};

static size_t most_wave_bytes(const wh_settings *settings)
{
    return settings->wave_bytes + settings->max_block_bytes + 8 + WH_CUT_LOOKAHEAD;
}

static size_t most_tokens(const wh_settings *settings)
{
    return settings->tokens + most_wave_bytes(settings);
}

wh_status wh_drafter_new(const wh_settings *settings, wh_pool *pool, wh_drafter **out)
{
    wh_drafter *const drafter = calloc(1, sizeof *drafter);
    if (!drafter) return wh_fail_nomem();
    drafter->settings = settings;
    drafter->pool = pool;
    drafter->workers = calloc(wh_pool_size(pool), sizeof *drafter->workers);
    /* The first is made now, so that a wrong locale is reported before any work. */
    const wh_status status = drafter->workers
                                 ? wh_tokenizer_new(settings->locale, wh_cpu_level(), false,
                                                    &drafter->workers[0].tokenizer)
                                 : wh_fail_nomem();
    if (status == WH_OK)
        *out = drafter;
    else
        wh_drafter_free(drafter);
    return status;
}

static void free_tallies(wh_drafter *drafter)
{
    for (uint32_t i = 0; drafter->workers && i < wh_pool_size(drafter->pool); i++) {
        worker_state *const worker = &drafter->workers[i];
        wh_region_free(worker->cache);
        wh_region_free(worker->tallies);
        worker->cache = NULL;
        worker->tallies = NULL;
        worker->glue.count = 0;
    }
}

void wh_drafter_reset(wh_drafter *drafter)
{
    free_tallies(drafter);
    wh_draft_clear(&drafter->draft);
    wh_lexicon_free(drafter->lexicon);
    drafter->lexicon = NULL;
    drafter->store_used = 0;
    drafter->text_bytes = 0;
}

void wh_drafter_free(wh_drafter *drafter)
{
    if (!drafter) return;
    wh_drafter_reset(drafter);
    for (uint32_t i = 0; drafter->workers && i < wh_pool_size(drafter->pool); i++) {
        worker_state *const worker = &drafter->workers[i];
        wh_tokenizer_free(worker->tokenizer);
        free(worker->numbers.items);
        free(worker->distinct.items);
        wh_seam_list_clear(&worker->seams);
        wh_split_list_clear(&worker->splits);
        free(worker->glue.items);
        wh_read_tokens_clear(&worker->as_read);
    }
    wh_region_free(drafter->store);
    free(drafter->workers);
    free(drafter);
}

static void *keep(wh_drafter *drafter, const void *bytes, size_t len)
{
    uint8_t *const kept =
        drafter->store + atomic_fetch_add(&drafter->store_used, (len + 3) / 4 * 4);
    return len ? memcpy(kept, bytes, len) : kept;
}

static bool is_noise(const uint8_t *text, size_t len)
{
    if (len < MIN_NOISE_BYTES) return false;
    const size_t step = len / NOISE_SAMPLES | 1;
    uint32_t seen[256] = {0};
    uint64_t samples = 0, equal_pairs = 0;
    for (size_t at = 0; at < len; at += step, samples++) equal_pairs += seen[text[at]]++;
    return equal_pairs * NOISE_ODDS < samples * (samples - 1) / 2;
}

/* Shares the block's lines and words among its portions. */
static void credit_portions(const wh_drafter *drafter, wh_wave_block *block, const wh_token *tokens,
                            const uint32_t *numbers, size_t count, const wh_read_portion *as_read)
{
    const uint8_t *const text = drafter->wave->text.bytes + block->start;
    const uint8_t *const flags = wh_lexicon_tokens(drafter->lexicon)->flags;
    size_t next = 0;
    for (size_t start = 0, i = block->first_portion; start < block->draft.text_bytes; i++) {
        wh_portion *const portion = &drafter->wave->portions.items[i];
        const size_t end = WH_MIN(portion->end - block->start, block->draft.text_bytes);
        const wh_read_portion *const read = as_read ? &as_read[i - block->first_portion] : NULL;
        size_t past = read ? read->token_end : 0;
        if (!read) WH_PARTITION_POINT(past, count, tokens[past].start < end);
        uint32_t word_bits = 0;
        for (; next < past; next++) word_bits += flags[numbers[next]] & WH_TOKEN_WORD;
        const uint32_t lines = (uint32_t)wh_count_lines(text + start, end - start);
        portion->words += read && portion->syntax == WH_SYNTAX_MARKUP ? read->visible_words
                                                                      : word_bits / WH_TOKEN_WORD;
        portion->lines += lines;
        block->draft.lines += lines;
        start = end;
    }
}

/* Counts more tokens as the block's. Returns the flags of those that are new to it, ORed. */
static uint32_t count_tokens(worker_state *worker, const uint32_t *numbers, size_t total,
                             const uint8_t *flags)
{
    wh_tally *restrict const tallies = worker->tallies;
    uint32_t *restrict const distinct = worker->distinct.items;
    const uint16_t block = worker->block;
    size_t count = worker->distinct.count;
#pragma GCC unroll 4
    for (size_t i = 0; i < total; i++) {
        __builtin_prefetch(&tallies[numbers[WH_MIN(i + TALLIES_AHEAD, total - 1)]], 1);
        wh_tally *const tally = &tallies[distinct[count] = numbers[i]];
        count += tally->last_block != block;
        tally->last_block = block;
        tally->count++;
    }
    uint32_t all_flags = 0;
    for (size_t i = worker->distinct.count; i < count; i++) {
        all_flags |= flags[distinct[i]];
        tallies[distinct[i]].blocks++;
    }
    worker->distinct.count = count;
    return all_flags;
}

/* For a block that will be tokenized again. */
static void take_back_counts(const worker_state *worker)
{
    for (size_t i = 0; i < worker->numbers.count; i++)
        worker->tallies[worker->numbers.items[i]].count--;
    for (size_t i = 0; i < worker->distinct.count; i++) {
        wh_tally *const tally = &worker->tallies[worker->distinct.items[i]];
        tally->blocks--;
        tally->last_block = 0;
    }
}

static wh_status equip(const wh_drafter *drafter, worker_state *worker)
{
    if (!worker->tokenizer)
        WH_TRY(
            wh_tokenizer_new(drafter->settings->locale, wh_cpu_level(), false, &worker->tokenizer));
    const size_t tokens = most_tokens(drafter->settings);
    if (!worker->tallies) worker->tallies = wh_region_new(tokens * sizeof(wh_tally), drafter->use);
    if (!worker->cache) worker->cache = wh_region_new(sizeof *worker->cache, drafter->use);
    return worker->tallies && worker->cache ? WH_OK : wh_fail_nomem();
}

/* A block's tokens, and the text that they point into. */
typedef struct cut_block {
    const uint8_t *text;
    const wh_token *tokens;
    size_t count;
    const wh_read_portion *portions; /* NULL if it is all plain */
    size_t runs_short;               /* of WH_DENSE_RUNS */
} cut_block;

static wh_status cut_into_tokens(const wh_wave *wave, worker_state *worker, wh_wave_block *block,
                                 cut_block *out)
{
    worker->seams.hashes.count = 0;
    wh_split_list_reset(&worker->splits);
    if (wh_is_all_plain(wave, block)) {
        const size_t len = block->draft.text_bytes;
        *out = (cut_block){.text = wave->text.bytes + block->start, .runs_short = WH_DENSE_RUNS};
        wh_skip_runs_forward(out->text, len, 0, &out->runs_short);
        WH_TRY(wh_tokenize(worker->tokenizer, out->text, len, &out->tokens, &out->count));
        return wh_find_seams(&worker->seams, out->text, len, out->tokens, out->count);
    }
    wh_read_tokens *const read = &worker->as_read;
    WH_TRY(
        wh_tokenize_as_read(read, worker->tokenizer, wave, block, &worker->seams, &worker->splits));
    *out = (cut_block){read->text.bytes, read->tokens.items, read->tokens.count,
                       read->portions.items, read->runs_short};
    return WH_OK;
}

static wh_status find_splits(const wh_wave *wave, worker_state *worker, const wh_wave_block *block,
                             const cut_block *cut)
{
    const wh_cut_text text = {cut->text, cut->tokens, cut->count, 0};
    for (size_t start = 0, i = block->first_portion; start < block->draft.text_bytes; i++) {
        const size_t end =
            WH_MIN(wave->portions.items[i].end - block->start, block->draft.text_bytes);
        WH_TRY(wh_find_splits(&worker->splits, &text, (wh_range){start, end}));
        start = end;
    }
    return WH_OK;
}

/* Counts the block's splits among its tokens, which start at `first` of its symbols. Their numbers
 * go after those. */
static wh_status count_splits(wh_drafter *drafter, worker_state *worker, size_t first,
                              bool *has_room)
{
    const wh_split_list *const splits = &worker->splits;
    const size_t count = splits->words.count;
    WH_TRY(WH_RESERVE(worker->numbers, worker->numbers.count + count));
    WH_TRY(WH_RESERVE(worker->distinct, worker->distinct.count + count));
    uint32_t *const numbers = worker->numbers.items + worker->numbers.count;
    *has_room = wh_lexicon_number(drafter->lexicon, worker->cache, splits->text.bytes,
                                  splits->words.items, count, numbers);
    if (*has_room) count_tokens(worker, numbers, count, wh_lexicon_tokens(drafter->lexicon)->flags);

    wh_numbers *const glue = &worker->glue;
    for (size_t i = 0; i < splits->glue.count; i++)
        WH_TRY(WH_PUSH(*glue, worker->numbers.items[first + splits->glue.items[i]]));
    if (glue->count > 2 * worker->distinct_glue)
        worker->distinct_glue = glue->count = wh_sort_distinct(glue->items, glue->count);
    return WH_OK;
}

/* Leaves the block undone if the lexicon needs more room. */
static wh_status tokenize_block(wh_drafter *drafter, worker_state *worker, wh_wave_block *block)
{
    wh_draft_block *const draft = &block->draft;
    cut_block cut;
    WH_TRY(equip(drafter, worker));
    WH_TRY(cut_into_tokens(drafter->wave, worker, block, &cut));
    const size_t count = cut.count;
    WH_TRY(WH_RESERVE(worker->numbers, count + 2));
    WH_TRY(WH_RESERVE(worker->distinct, count + 2));

    /* A block that is cut inside an atom has a join at each end, so that searches look there. */
    const size_t edge = draft->cuts_atom;
    uint32_t *const numbers = worker->numbers.items;
    if (!wh_lexicon_number(drafter->lexicon, worker->cache, cut.text, &(wh_token){0, 0}, edge,
                           numbers) ||
        !wh_lexicon_number(drafter->lexicon, worker->cache, cut.text, cut.tokens, count,
                           numbers + edge))
        return WH_OK;
    numbers[count + edge] = numbers[0];
    worker->numbers.count = count + 2 * edge;
    const uint8_t *const lexicon_flags = wh_lexicon_tokens(drafter->lexicon)->flags;
    worker->distinct.count = 0;
    worker->block =
        (uint16_t)(drafter->first_block + (size_t)(block - drafter->wave->blocks.items) + 1);
    const uint32_t flags = count_tokens(worker, numbers, worker->numbers.count, lexicon_flags);
    if (!cut.portions && (flags & WH_TOKEN_MAY_GLUE))
        WH_TRY(find_splits(drafter->wave, worker, block, &cut));
    bool has_room = true;
    WH_TRY(count_splits(drafter, worker, edge, &has_room));
    if (!has_room) {
        take_back_counts(worker);
        return WH_OK;
    }

    if ((flags & WH_TOKEN_ATOMLESS) || cut.runs_short || worker->splits.has_long_one)
        draft->flags |= WH_BLOCK_SPARSE;
    credit_portions(drafter, block, cut.tokens, worker->numbers.items + edge, count, cut.portions);
    draft->symbol_count = (uint32_t)worker->numbers.count;
    draft->distinct_count = (uint32_t)worker->distinct.count;
    draft->seam_count =
        (uint32_t)wh_sort_distinct(worker->seams.hashes.items, worker->seams.hashes.count);
    draft->symbols = keep(drafter, worker->numbers.items, draft->symbol_count * sizeof *numbers);
    draft->distinct =
        keep(drafter, worker->distinct.items, draft->distinct_count * sizeof *numbers);
    draft->seams = keep(drafter, worker->seams.hashes.items, draft->seam_count * sizeof *numbers);
    block->is_done = true;
    return WH_OK;
}

static wh_status draft_block(void *context, size_t job, uint32_t worker)
{
    wh_drafter *const drafter = context;
    wh_wave_block *const block = &drafter->wave->blocks.items[job];
    const uint8_t *const text = drafter->wave->text.bytes + block->start;
    if (block->is_done) return WH_OK;
    if (!block->is_binary || !is_noise(text, block->draft.text_bytes))
        return tokenize_block(drafter, &drafter->workers[worker], block);
    block->draft.raw = keep(drafter, text, block->draft.text_bytes);
    block->draft.flags |= WH_BLOCK_RAW | WH_BLOCK_SPARSE;
    credit_portions(drafter, block, NULL, NULL, 0, NULL);
    block->is_done = true;
    return WH_OK;
}

static wh_status begin_draft(wh_drafter *drafter, size_t wave_bytes)
{
    const wh_settings *const settings = drafter->settings;
    const bool is_small =
        wave_bytes < SMALL_WAVE_BYTES || settings->draft_bytes < SMALL_DRAFT_BYTES;
    drafter->use = is_small ? WH_REGION_SPARSE : WH_REGION_DENSE;
    if (!drafter->store)
        drafter->store = wh_region_new(settings->draft_bytes +
                                           WORST_DRAFT_BYTES_EACH * most_wave_bytes(settings),
                                       drafter->use);
    if (!drafter->store) return wh_fail_nomem();
    if (drafter->lexicon) return WH_OK;
    WH_TRY(wh_lexicon_new(most_tokens(settings),
                          settings->token_bytes + SPELLINGS_A_BYTE * most_wave_bytes(settings),
                          drafter->use, &drafter->lexicon));
    /* Its table grows on one thread, so it starts as large as the last one ended. */
    return wh_lexicon_make_room(drafter->lexicon, drafter->last_tokens);
}

wh_status wh_drafter_start(wh_drafter *drafter, wh_wave *wave)
{
    WH_TRY(begin_draft(drafter, wave->cut_bytes));
    WH_TRY(wh_lexicon_make_room(drafter->lexicon, wave->cut_bytes / 64));
    drafter->wave = wave;
    drafter->first_block = drafter->draft.blocks.count;
    wh_pool_start(drafter->pool, draft_block, drafter, wave->blocks.count);
    return WH_OK;
}

wh_status wh_drafter_finish(wh_drafter *drafter)
{
    const wh_wave *const wave = drafter->wave;
    WH_TRY(wh_pool_finish(drafter->pool));
    for (size_t i = 0; i < wave->blocks.count; i++) {
        while (!wave->blocks.items[i].is_done) {
            WH_TRY(wh_lexicon_make_room(drafter->lexicon, 0));
            WH_TRY(wh_pool_run(drafter->pool, draft_block, drafter, wave->blocks.count));
        }
        wh_draft_block block = wave->blocks.items[i].draft;
        block.state_at += (uint32_t)drafter->draft.states.len;
        WH_TRY(WH_PUSH(drafter->draft.blocks, block));
    }
    WH_TRY(wh_buffer_append(&drafter->draft.states, wave->states.bytes, wave->states.len));
    drafter->text_bytes += wave->cut_bytes;
    return WH_OK;
}

bool wh_drafter_is_full(const wh_drafter *drafter)
{
    const wh_settings *const settings = drafter->settings;
    const wh_token_list *const tokens = wh_lexicon_tokens(drafter->lexicon);
    return drafter->store_used >= settings->draft_bytes ||
           drafter->text_bytes >= settings->segment_bytes ||
           drafter->draft.blocks.count >= MAX_DRAFT_BLOCKS || tokens->count >= settings->tokens ||
           tokens->text_bytes >= settings->token_bytes;
}

/* Chooses the cuts, and finds how repetitive the draft is. A new symbol takes 4 bytes, and at worst
 * 4 more in its block's list of distinct ones. */
static wh_status size_up(wh_drafter *drafter, wh_tally *tallies, wh_cuts *cuts)
{
    const wh_settings *const settings = drafter->settings;
    wh_draft *const draft = &drafter->draft;
    const size_t most_bytes = settings->draft_bytes + settings->draft_bytes / GROWTH_SHARE;
    const wh_cut_limits limits = {most_tokens(settings),
                                  settings->token_bytes + most_wave_bytes(settings),
                                  (most_bytes - WH_MIN(most_bytes, drafter->store_used)) / 8};
    WH_TRY(wh_choose_cuts(drafter->lexicon, tallies, limits, drafter->pool, cuts));
    WH_TRY(wh_probe_repetition(draft, drafter->pool));
    /* Rare compounds mostly share their parts with their neighbours. */
    draft->is_repetitive |= cuts->growth > wh_count_symbols(&draft->blocks) / REPETITIVE_GROWTH;
    return WH_OK;
}

static wh_status reshape(wh_drafter *drafter, const wh_tally *tallies, wh_cuts *cuts,
                         size_t spare_bytes)
{
    wh_draft *const draft = &drafter->draft;
    const wh_token_list *const tokens = wh_lexicon_tokens(drafter->lexicon);
    uint32_t *const new_numbers = wh_region_new(tokens->count * sizeof(uint32_t), WH_REGION_DENSE);
    if (!new_numbers) return wh_fail_nomem();
    wh_status status = wh_order_tokens(draft, tokens, tallies, drafter->pool, new_numbers);
    free_tallies(drafter);
    const wh_regrouping how = {cuts,
                               new_numbers,
                               wh_joined_bytes_for(drafter->settings, draft),
                               drafter->store,
                               drafter->store_used,
                               spare_bytes,
                               drafter->settings->draft_bytes / BATCH_SHARE};
    if (status == WH_OK) status = wh_regroup(draft, &how, drafter->pool);
    wh_region_free(new_numbers);
    return status;
}

wh_status wh_drafter_settle(wh_drafter *drafter, wh_draft **draft)
{
    /* Where there are several segments, keeping the store's pages beats having new ones cleared. */
    drafter->has_filled |= wh_drafter_is_full(drafter);
    const size_t most = drafter->has_filled ? drafter->settings->draft_bytes : 0,
                 spare_bytes = most - WH_MIN(most, drafter->store_used);
    const wh_token_list *const tokens = wh_lexicon_tokens(drafter->lexicon);
    WH_TRY(equip(drafter, &drafter->workers[0]));
    wh_tally *const totals = drafter->workers[0].tallies;
    for (uint32_t i = 1; i < wh_pool_size(drafter->pool); i++) {
        const wh_tally *const tallies = drafter->workers[i].tallies;
        for (uint32_t token = 0; tallies && token < tokens->count; token++) {
            totals[token].count += tallies[token].count;
            totals[token].blocks = (uint16_t)(totals[token].blocks + tallies[token].blocks);
        }
    }
    for (uint32_t i = 0; i < wh_pool_size(drafter->pool); i++) {
        const wh_numbers *const glue = &drafter->workers[i].glue;
        WH_TRY(wh_numbers_append(&drafter->draft.glue, glue->items, glue->count));
    }
    wh_cuts cuts = {0};
    wh_status status =
        drafter->settings->level == WH_LEVEL_FAST ? WH_OK : size_up(drafter, totals, &cuts);
    wh_lexicon_close(drafter->lexicon);
    drafter->last_tokens = tokens->count;
    drafter->draft.is_one_of_many = drafter->has_filled;
    if (status == WH_OK) status = reshape(drafter, totals, &cuts, spare_bytes);
    wh_cuts_clear(&cuts);
    *draft = &drafter->draft;
    return status;
}
