#include "pack/regroup.h"

#include "base/region.h"

#include <stdatomic.h>
#include <stdlib.h>

enum {
    GROUPS_A_BATCH = 64
};

typedef struct worker_state {
    wh_numbers symbols, distinct, seams;
    uint32_t *last_group; /* by token, plus one */
    uint32_t *groups;     /* by token: how many have it */
    WH_PADDING;
} worker_state;

typedef struct regrouper {
    wh_draft *draft;
    const wh_regrouping *how;
    wh_numbers starts; /* the first old block of each group, and their count */
    wh_draft_blocks groups;
    size_t first_group; /* of the batch */
    worker_state *workers;
    atomic_size_t used; /* of the new store */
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

static wh_status plan_groups(regrouper *work, size_t *room)
{
    const wh_draft_blocks *const blocks = &work->draft->blocks;
    *room = 2 * work->how->cuts->growth;
    for (uint32_t i = 0, bytes = 0; i < blocks->count; i++) {
        const wh_draft_block *const block = &blocks->items[i];
        *room += (size_t)block->symbol_count + block->distinct_count + block->seam_count +
                 (block->raw ? block->text_bytes / 4 + 1 : 0);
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
    uint32_t *const kept = work->draft->regrouped + atomic_fetch_add(&work->used, (len + 3) / 4);
    return len ? memcpy(kept, bytes, len) : kept;
}

static wh_status append_as_they_are(const uint32_t *numbers, uint32_t count, wh_numbers *out)
{
    WH_TRY(WH_RESERVE(*out, out->count + count));
    if (count) memcpy(out->items + out->count, numbers, count * sizeof *numbers);
    out->count += count;
    return WH_OK;
}

static wh_status append_in_parts(const wh_cuts *cuts, const uint32_t *tokens, uint32_t count,
                                 wh_numbers *out)
{
    if (!cuts->features) return append_as_they_are(tokens, count, out);
    for (uint32_t at = 0; at < count; at++) {
        WH_TRY(WH_RESERVE(*out, out->count + WH_MAX_PARTS));
        const uint32_t first = cuts->first_part[tokens[at]], end = cuts->first_part[tokens[at] + 1];
        if (first == end) out->items[out->count++] = tokens[at];
        for (uint32_t part = first; part < end; part++)
            out->items[out->count++] = cuts->parts.items[part];
    }
    return WH_OK;
}

static uint32_t keep_distinct(worker_state *state, uint32_t group)
{
    uint32_t *const distinct = state->distinct.items, count = 0;
    for (size_t i = 0; i < state->distinct.count; i++) {
        const uint32_t token = distinct[i], is_new = state->last_group[token] != group + 1;
        distinct[count] = token;
        count += is_new;
        state->groups[token] += is_new;
        state->last_group[token] = group + 1;
    }
    return count;
}

static wh_status make_group(void *context, size_t job, uint32_t worker)
{
    regrouper *const work = context;
    worker_state *const state = &work->workers[worker];
    if (!state->last_group)
        state->last_group =
            wh_region_new(2 * sizeof(uint32_t) * work->how->token_count, WH_REGION_DENSE);
    if (!state->last_group) return wh_fail_nomem();
    state->groups = state->last_group + work->how->token_count;

    const uint32_t index = (uint32_t)(work->first_group + job);
    wh_draft_block *const group = &work->groups.items[index];
    state->symbols.count = state->distinct.count = state->seams.count = 0;
    group->state_at = work->draft->blocks.items[work->starts.items[index]].state_at;
    group->state_len = work->draft->blocks.items[work->starts.items[index]].state_len;
    for (uint32_t i = work->starts.items[index]; i < work->starts.items[index + 1]; i++) {
        const wh_draft_block *const block = &work->draft->blocks.items[i];
        WH_TRY(
            append_in_parts(work->how->cuts, block->symbols, block->symbol_count, &state->symbols));
        WH_TRY(append_in_parts(work->how->cuts, block->distinct, block->distinct_count,
                               &state->distinct));
        WH_TRY(append_as_they_are(block->seams, block->seam_count, &state->seams));
        if (block->raw) group->raw = keep(work, block->raw, block->text_bytes);
        group->text_bytes += block->text_bytes;
        group->lines += block->lines;
        group->flags = block->flags;
        group->cuts_atom = block->cuts_atom;
    }
    group->symbol_count = (uint32_t)state->symbols.count;
    group->distinct_count = keep_distinct(state, index);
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
        moved = WH_MIN(moved, (size_t)(start - work->how->old_store));
    }
    wh_region_release(work->how->old_store, moved);
}

static wh_status regroup(regrouper *work, wh_pool *pool)
{
    wh_draft *const draft = work->draft;
    size_t room = 0;
    WH_TRY(plan_groups(work, &room));
    draft->regrouped = wh_region_new(room * sizeof(uint32_t), WH_REGION_DENSE);
    if (!draft->regrouped || !work->workers) return wh_fail_nomem();
    while (work->first_group < work->groups.count) {
        const size_t count = WH_MIN(work->groups.count - work->first_group, GROUPS_A_BATCH);
        WH_TRY(wh_pool_run(pool, make_group, work, count));
        work->first_group += count;
        release_moved(work);
    }

    for (uint32_t token = 0; token < work->how->token_count; token++) {
        uint32_t groups = 0;
        for (uint32_t i = 0; i < wh_pool_size(pool); i++)
            groups += work->workers[i].last_group ? work->workers[i].groups[token] : 0;
        work->how->tallies[token].blocks = groups;
    }
    const wh_draft_blocks old = draft->blocks;
    draft->blocks = work->groups;
    work->groups = old;
    draft->features |= work->how->cuts->features;
    return WH_OK;
}

wh_status wh_regroup(wh_draft *draft, const wh_regrouping *how, wh_pool *pool)
{
    regrouper work = {
        .draft = draft, .how = how, .workers = calloc(wh_pool_size(pool), sizeof(worker_state))};
    const wh_status status = regroup(&work, pool);
    for (uint32_t i = 0; work.workers && i < wh_pool_size(pool); i++) {
        free(work.workers[i].symbols.items);
        free(work.workers[i].distinct.items);
        free(work.workers[i].seams.items);
        wh_region_free(work.workers[i].last_group);
    }
    free(work.workers);
    free(work.starts.items);
    free(work.groups.items);
    return status;
}
