#include "pack/regroup.h"

#include "base/region.h"
#include "pack/kernels/kernels.h"

#include <stdatomic.h>
#include <stdlib.h>

enum {
    BLOCKS_A_JOB = 8,
    TOKENS_A_ROUND = 256, /* for which room is made at once */
    FEW_TAILS = 4,        /* so many are copied, however few are wanted */
};

/* What an old token becomes: a new one, and perhaps some of the cuts' parts as tails. */
typedef struct replacement {
    uint32_t head : 24, tail_count : 8;
    uint32_t first_tail;
} replacement;

typedef struct presence {
    uint16_t groups, last_group; /* the latter plus one */
} presence;

typedef struct worker_state {
    wh_numbers symbols, distinct, seams;
    presence *tokens;
    WH_PADDING;
} worker_state;

typedef struct regrouper {
    wh_draft *draft;
    const wh_regrouping *how;
    const wh_pack_kernels *kernels;
    replacement *replacements; /* NULL if nothing is cut */
    wh_numbers starts;         /* the first old block of each group, and their count */
    wh_draft_blocks groups;
    size_t first_group; /* of the batch */
    worker_state *workers;
    uint32_t *store;
    atomic_size_t used;
} regrouper;

/* Where two are joined, a separator may follow a separator. Searches allow for that once among the
 * words of a phrase, which is why sparse blocks stay apart. So does the start of a line whose
 * verdict is stored. */
static bool may_join(const wh_draft_block *left, const wh_draft_block *right)
{
    return (left->flags & WH_BLOCK_ENDS_LINE) &&
           !((left->flags | right->flags) & WH_BLOCK_SPARSE) && !left->cuts_atom &&
           !right->cuts_atom && (right->state_len == 0 || (right->flags & WH_BLOCK_ENDS_LINE));
}

/* In numbers of 32 bits. */
static size_t room_of(const wh_draft_block *block)
{
    return (size_t)block->symbol_count + block->distinct_count + block->seam_count +
           (block->raw ? block->text_bytes / 4 + 1 : 0);
}

static wh_status plan_groups(regrouper *work, size_t *room)
{
    const wh_draft_blocks *const blocks = &work->draft->blocks;
    *room = 2 * work->how->cuts->growth;
    for (uint32_t i = 0, bytes = 0; i < blocks->count; i++) {
        const wh_draft_block *const block = &blocks->items[i];
        *room += room_of(block);
        bytes += block->text_bytes;
        if (i > 0 && bytes <= work->how->joined_bytes && may_join(block - 1, block)) continue;
        bytes = block->text_bytes;
        WH_TRY(WH_PUSH(work->starts, i));
        WH_TRY(WH_PUSH(work->groups, (wh_draft_block){0}));
    }
    return WH_PUSH(work->starts, (uint32_t)blocks->count);
}

static void *keep(regrouper *work, const void *bytes, size_t len)
{
    uint32_t *const kept = work->store + atomic_fetch_add(&work->used, (len + 3) / 4);
    return len ? memcpy(kept, bytes, len) : kept;
}

static wh_status list_replacements(regrouper *work)
{
    wh_cuts *const cuts = work->how->cuts;
    WH_TRY(WH_RESERVE(cuts->parts, cuts->parts.count + FEW_TAILS));
    work->replacements = wh_region_new(cuts->whole_count * sizeof(replacement), WH_REGION_DENSE);
    if (!work->replacements) return wh_fail_nomem();
    work->kernels->renumber(cuts->parts.items, cuts->parts.count, work->how->new_numbers);
    for (uint32_t token = 0; token < cuts->whole_count; token++) {
        const uint32_t first = cuts->first_part[token], end = cuts->first_part[token + 1];
        work->replacements[token] =
            first == end ? (replacement){work->how->new_numbers[token] & 0xffffff, 0, 0}
                         : (replacement){cuts->parts.items[first] & 0xffffff,
                                         (uint8_t)(end - first - 1), first + 1};
    }
    return WH_OK;
}

static wh_status append_anew(const regrouper *work, const uint32_t *tokens, size_t count,
                             wh_numbers *out)
{
    const replacement *const replacements = work->replacements;
    if (!replacements) {
        WH_TRY(wh_numbers_append(out, tokens, count));
        work->kernels->renumber(out->items + out->count - count, count, work->how->new_numbers);
        return WH_OK;
    }
    const uint32_t *const parts = work->how->cuts->parts.items;
    for (size_t first = 0; first < count; first += TOKENS_A_ROUND) {
        const size_t round = WH_MIN(count - first, TOKENS_A_ROUND);
        WH_TRY(WH_RESERVE(*out, out->count + round * WH_MAX_PARTS + FEW_TAILS));
        replacement listed[TOKENS_A_ROUND];
#pragma GCC unroll 4
        for (size_t i = 0; i < round; i++) listed[i] = replacements[tokens[first + i]];
        uint32_t *next = out->items + out->count;
        for (size_t i = 0; i < round; i++) {
            const replacement made = listed[i];
            *next++ = made.head;
            memcpy(next, parts + made.first_tail, FEW_TAILS * sizeof *next);
            for (size_t done = FEW_TAILS; WH_UNLIKELY(done < made.tail_count); done += FEW_TAILS)
                memcpy(next + done, parts + made.first_tail + done, FEW_TAILS * sizeof *next);
            next += made.tail_count;
        }
        out->count = (size_t)(next - out->items);
    }
    return WH_OK;
}

static uint32_t keep_distinct(const worker_state *state, uint16_t group_plus_one)
{
    uint32_t *restrict const distinct = state->distinct.items, count = 0;
    presence *restrict const tokens = state->tokens;
    for (size_t i = 0, listed = state->distinct.count; i < listed; i++) {
        presence *const token = &tokens[distinct[count] = distinct[i]];
        count += token->last_group != group_plus_one;
        token->last_group = group_plus_one;
    }
    for (size_t i = 0; i < count; i++) tokens[distinct[i]].groups++;
    return count;
}

static wh_status make_group(void *context, size_t job, uint32_t worker)
{
    regrouper *const work = context;
    worker_state *const state = &work->workers[worker];
    if (!state->tokens)
        state->tokens = wh_region_new(work->draft->token_count * sizeof(presence), WH_REGION_DENSE);
    if (!state->tokens) return wh_fail_nomem();

    const uint32_t index = (uint32_t)(work->first_group + job);
    wh_draft_block *const group = &work->groups.items[index];
    state->symbols.count = state->distinct.count = state->seams.count = 0;
    group->state_at = work->draft->blocks.items[work->starts.items[index]].state_at;
    group->state_len = work->draft->blocks.items[work->starts.items[index]].state_len;
    for (uint32_t i = work->starts.items[index]; i < work->starts.items[index + 1]; i++) {
        const wh_draft_block *const block = &work->draft->blocks.items[i];
        WH_TRY(append_anew(work, block->symbols, block->symbol_count, &state->symbols));
        WH_TRY(append_anew(work, block->distinct, block->distinct_count, &state->distinct));
        WH_TRY(wh_numbers_append(&state->seams, block->seams, block->seam_count));
        if (block->raw) group->raw = keep(work, block->raw, block->text_bytes);
        group->text_bytes += block->text_bytes;
        group->lines += block->lines;
        group->flags = block->flags;
        group->cuts_atom = block->cuts_atom;
    }
    group->symbol_count = (uint32_t)state->symbols.count;
    group->distinct_count = keep_distinct(state, (uint16_t)(index + 1));
    group->seam_count = (uint32_t)state->seams.count;
    group->symbols = keep(work, state->symbols.items, group->symbol_count * sizeof(uint32_t));
    group->distinct = keep(work, state->distinct.items, group->distinct_count * sizeof(uint32_t));
    group->seams = keep(work, state->seams.items, group->seam_count * sizeof(uint32_t));
    return WH_OK;
}

/* Threads filled the old store, so its blocks lie only roughly in order. */
static void release_moved(const regrouper *work)
{
    const wh_draft_blocks *const blocks = &work->draft->blocks;
    size_t moved = SIZE_MAX;
    for (size_t i = work->starts.items[work->first_group]; i < blocks->count; i++) {
        const uint8_t *const start =
            blocks->items[i].raw ? blocks->items[i].raw : (const uint8_t *)blocks->items[i].symbols;
        moved = WH_MIN(moved, (size_t)(start - work->how->store));
    }
    wh_region_release(work->how->store, 0, moved);
}

static wh_status find_store(regrouper *work, size_t bytes)
{
    const wh_regrouping *const how = work->how;
    if (bytes <= how->spare_bytes) {
        work->store = (uint32_t *)(void *)(how->store + how->used_bytes);
        return WH_OK;
    }
    wh_region_release(how->store, how->used_bytes, SIZE_MAX);
    work->store = work->draft->regrouped = wh_region_new(bytes, WH_REGION_DENSE);
    return work->store ? WH_OK : wh_fail_nomem();
}

static size_t groups_in_batch(const regrouper *work)
{
    const uint32_t *const starts = work->starts.items;
    size_t end = work->first_group, numbers = 0;
    do {
        for (uint32_t i = starts[end]; i < starts[end + 1]; i++)
            numbers += room_of(&work->draft->blocks.items[i]);
    } while (++end < work->groups.count && numbers * sizeof(uint32_t) < work->how->batch_bytes);
    return end - work->first_group;
}

static wh_status regroup(regrouper *work, wh_pool *pool)
{
    wh_draft *const draft = work->draft;
    size_t room = 0;
    if (!work->workers) return wh_fail_nomem();
    WH_TRY(plan_groups(work, &room));
    WH_TRY(find_store(work, room * sizeof(uint32_t)));
    if (work->how->cuts->features) WH_TRY(list_replacements(work));
    while (work->first_group < work->groups.count) {
        const size_t count = draft->regrouped ? groups_in_batch(work) : work->groups.count;
        WH_TRY(wh_pool_run(pool, make_group, work, count));
        work->first_group += count;
        if (draft->regrouped) release_moved(work);
    }

    for (uint32_t token = 0; token < draft->token_count; token++) {
        uint32_t groups = 0;
        for (uint32_t i = 0; i < wh_pool_size(pool); i++)
            groups += work->workers[i].tokens ? work->workers[i].tokens[token].groups : 0U;
        draft->tokens[token].tally.blocks = (uint16_t)groups;
    }
    const wh_draft_blocks old = draft->blocks;
    draft->blocks = work->groups;
    work->groups = old;
    draft->features |= work->how->cuts->features;
    return WH_OK;
}

static wh_status renumber_in_place(void *context, size_t job, uint32_t worker)
{
    (void)worker;
    const regrouper *const work = context;
    const size_t end = WH_MIN((job + 1) * BLOCKS_A_JOB, work->draft->blocks.count);
    for (size_t i = job * BLOCKS_A_JOB; i < end; i++) {
        const wh_draft_block *const block = &work->draft->blocks.items[i];
        work->kernels->renumber(block->symbols, block->symbol_count, work->how->new_numbers);
        work->kernels->renumber(block->distinct, block->distinct_count, work->how->new_numbers);
    }
    return WH_OK;
}

wh_status wh_regroup(wh_draft *draft, const wh_regrouping *how, wh_pool *pool)
{
    regrouper work = {.draft = draft, .how = how, .kernels = wh_pick_pack_kernels(wh_cpu_level())};
    if (!how->cuts->features && !how->joined_bytes)
        return wh_pool_run(pool, renumber_in_place, &work,
                           (draft->blocks.count + BLOCKS_A_JOB - 1) / BLOCKS_A_JOB);
    work.workers = calloc(wh_pool_size(pool), sizeof(worker_state));
    const wh_status status = regroup(&work, pool);
    for (uint32_t i = 0; work.workers && i < wh_pool_size(pool); i++) {
        free(work.workers[i].symbols.items);
        free(work.workers[i].distinct.items);
        free(work.workers[i].seams.items);
        wh_region_free(work.workers[i].tokens);
    }
    free(work.workers);
    wh_region_free(work.replacements);
    free(work.starts.items);
    free(work.groups.items);
    return status;
}
