#include "pack/repeats/residue.h"

#include "base/region.h"
#include "pack/repeats/echoes.h"
#include "pack/repeats/runs.h"

#include <stdlib.h>

enum {
    MIN_RUN = 6, /* shorter ones are left to phrases */
    PROBED_BLOCKS = 12,
    ECHO_SPARSENESS = 6,
    MIN_ECHO = 32,
    /* One part in so many of the tokens must be in runs, or in echoes. */
    REPEATED_SHARE = 25,
    ECHO_SHARE = 200,
    /* Text with no repeats at all is the fastest to pack and to search. So where there would be no
     * copies, only a good share of whole pages or documents is worth passages. */
    LONE_ECHO_SPARSENESS = 9,
    MIN_LONE_ECHO = 1024,
    LONE_ECHO_SHARE = 25
};

typedef struct sifter {
    const wh_draft_blocks *blocks;
    wh_echoes echoes; /* all zeros for a probe */
    wh_residue *residue;
    bool only_counts; /* the residue's blocks get no symbols */
} sifter;

/* Appends the symbols up to `end` that are in no run. */
static void sift_stretch(wh_run_finder *finder, const wh_draft_block *block, uint32_t end,
                         wh_draft_block *left)
{
    while (finder->at < end) {
        const uint32_t start = finder->at,
                       count = (uint32_t)wh_next_run(finder, block, end, MIN_RUN).start - start;
        if (left->symbols)
            memcpy(left->symbols + left->symbol_count, block->symbols + start,
                   count * sizeof(uint32_t));
        left->symbol_count += count;
    }
}

static wh_status sift_block(void *context, size_t job, uint32_t worker)
{
    (void)worker;
    const sifter *const work = context;
    const size_t index = job * work->residue->stride;
    const wh_draft_block *const block = &work->blocks->items[index];
    const wh_echo_list *const echoes =
        work->echoes.of_block ? &work->echoes.of_block[index] : &(wh_echo_list){0};
    wh_draft_block *const left = &work->residue->blocks.items[job];
    wh_run_finder finder = {0};
    for (size_t i = 0; i < echoes->count; i++) {
        sift_stretch(&finder, block, echoes->items[i].start, left);
        finder.at += echoes->items[i].length;
    }
    sift_stretch(&finder, block, block->symbol_count, left);
    return WH_OK;
}

/* Gives the number of symbols that were sifted. */
static wh_status sift(sifter *work, size_t stride, wh_pool *pool, uint64_t *sifted)
{
    const wh_draft_blocks *const blocks = work->blocks;
    wh_residue *const residue = work->residue;
    *sifted = 0;
    for (size_t i = 0; i < blocks->count; i += stride) *sifted += blocks->items[i].symbol_count;
    if (!work->only_counts) {
        residue->symbols = wh_region_new((size_t)*sifted * sizeof(uint32_t), WH_REGION_DENSE);
        if (!residue->symbols) return wh_fail_nomem();
    }
    residue->stride = stride;

    for (size_t i = 0, at = 0; i < blocks->count; at += blocks->items[i].symbol_count, i += stride)
        WH_TRY(
            WH_PUSH(residue->blocks,
                    (wh_draft_block){.symbols = work->only_counts ? NULL : residue->symbols + at}));
    return wh_pool_run(pool, sift_block, work, residue->blocks.count);
}

wh_status wh_probe_repetition(wh_draft *draft, wh_pool *pool)
{
    const wh_draft_blocks *const blocks = &draft->blocks;
    wh_residue residue = {0};
    uint64_t sifted = 0;
    const wh_status status =
        sift(&(sifter){.blocks = blocks, .residue = &residue, .only_counts = true},
             blocks->count / PROBED_BLOCKS + 1, pool, &sifted);
    const uint64_t repeated = sifted - wh_count_symbols(&residue.blocks);
    draft->repeated_percent = (uint32_t)(100 * repeated / (sifted + 1));
    draft->is_repetitive = repeated > sifted / REPEATED_SHARE;
    wh_residue_clear(&residue);
    return status;
}

wh_status wh_take_residue(const wh_draft *draft, uint64_t most_symbols, wh_pool *pool,
                          wh_residue *residue)
{
    const uint64_t total = wh_count_symbols(&draft->blocks);
    if (total == 0) return WH_OK;
    sifter work = {.blocks = &draft->blocks, .residue = residue};
    wh_status status =
        draft->is_repetitive
            ? wh_find_echoes(work.blocks, ECHO_SPARSENESS, MIN_ECHO, pool, &work.echoes)
            : wh_find_echoes(work.blocks, LONE_ECHO_SPARSENESS, MIN_LONE_ECHO, pool, &work.echoes);
    residue->has_echoes =
        work.echoes.symbols > total / (draft->is_repetitive ? ECHO_SHARE : LONE_ECHO_SHARE);
    uint64_t sifted = 0;
    if (status == WH_OK && (draft->is_repetitive || residue->has_echoes))
        status = sift(&work, (size_t)((total - 1) / most_symbols + 1), pool, &sifted);
    if (sifted) residue->percent = (uint32_t)(100 * wh_count_symbols(&residue->blocks) / sifted);
    wh_echoes_clear(&work.echoes);
    return status;
}

void wh_residue_clear(wh_residue *residue)
{
    free(residue->blocks.items);
    wh_region_free(residue->symbols);
    *residue = (wh_residue){0};
}
