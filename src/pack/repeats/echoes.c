/* *Landmarks* are places chosen by their content, so a stretch has the same ones wherever it is. A
 * table keeps the first place of each, and later ones grow into echoes of that. */
#include "pack/repeats/echoes.h"

#include "base/region.h"
#include "base/sort.h"
#include "pack/kernels/kernels.h"
#include "pack/repeats/runs.h"

#include <stdatomic.h>
#include <stdlib.h>

enum {
    MAX_SLOT_BITS = 23,
    BATCH = 2048 /* places whose landmarks are listed, and their slots fetched, at once */
};

typedef struct echo_finder {
    const wh_draft_blocks *blocks;
    wh_echoes *echoes;
    const wh_pack_kernels *kernels;
    uint32_t sparseness, min_length, slot_bits;
    /* Each has the complement of a place above 32 bits of its hash. The greatest stays, which is
     * the first place in any order of threads. */
    _Atomic uint64_t *slots;
} echo_finder;

typedef struct landmarks {
    size_t count;
    uint32_t places[BATCH];
    uint64_t hashes[BATCH];
} landmarks;

static _Atomic uint64_t *slot_of(const echo_finder *finder, uint64_t hash)
{
    return &finder->slots[hash >> (64 - finder->slot_bits)];
}

static void list_landmarks(const echo_finder *finder, const wh_draft_block *block, uint32_t first,
                           landmarks *found)
{
    const uint32_t *const symbols = block->symbols;
    const size_t tried = WH_MIN(BATCH, block->symbol_count - WH_LANDMARK_SYMBOLS + 1 - first);
    const size_t count =
        finder->kernels->list_landmarks(symbols + first, tried, finder->sparseness, found->places);
    for (size_t i = 0; i < count; i++) {
        const uint32_t *const here = symbols + (found->places[i] += first);
        uint64_t hash = 0;
        for (size_t k = 0; k < WH_LANDMARK_SYMBOLS; k += 2)
            hash = (hash ^ hash >> 32 ^ wh_two_symbols(here + k)) * 0x9e3779b97f4a7c15U;
        hash ^= hash >> 32;
        found->hashes[i] = hash;
        __builtin_prefetch(slot_of(finder, hash));
    }
    found->count = count;
}

static wh_status note_landmarks(void *context, size_t index, uint32_t worker)
{
    (void)worker;
    const echo_finder *const finder = context;
    const wh_draft_block *const block = &finder->blocks->items[index];
    landmarks found;
    for (uint32_t first = 0; first + WH_LANDMARK_SYMBOLS <= block->symbol_count; first += BATCH) {
        list_landmarks(finder, block, first, &found);
        for (size_t i = 0; i < found.count; i++) {
            const uint32_t place = finder->echoes->block_starts[index] + found.places[i];
            const uint64_t ours = (uint64_t)~place << 32 | (uint32_t)found.hashes[i];
            _Atomic uint64_t *const slot = slot_of(finder, found.hashes[i]);
            uint64_t held = atomic_load_explicit(slot, memory_order_relaxed);
            while (held < ours && !atomic_compare_exchange_weak(slot, &held, ours)) continue;
        }
    }
    return WH_OK;
}

size_t wh_block_of_place(const wh_echoes *echoes, uint32_t place)
{
    size_t block = 0;
    WH_PARTITION_POINT(block, echoes->block_count, echoes->block_starts[block + 1] <= place);
    return block;
}

/* Grows both ways from a landmark, within both blocks. It may grow back over earlier echoes. */
static wh_echo grow(const echo_finder *finder, const wh_draft_block *block, uint32_t at,
                    uint32_t source)
{
    const size_t index = wh_block_of_place(finder->echoes, source);
    const wh_draft_block *const other = &finder->blocks->items[index];
    const uint32_t other_at = source - finder->echoes->block_starts[index];
    const uint32_t ahead =
        wh_common_length(block->symbols + at, other->symbols + other_at,
                         WH_MIN(block->symbol_count - at, other->symbol_count - other_at));
    uint32_t back = 0;
    while (back < WH_MIN(at, other_at) &&
           block->symbols[at - back - 1] == other->symbols[other_at - back - 1])
        back++;
    return (wh_echo){at - back, back + ahead, source - back, 0};
}

/* An echo replaces those that it covers, and gives way to one that it only overlaps. */
static wh_status add_echo(wh_echo_list *list, wh_echo echo, uint32_t min_length)
{
    if (echo.length < min_length) return WH_OK;
    while (list->count > 0 && list->items[list->count - 1].start >= echo.start) list->count--;
    const wh_echo last = list->count ? list->items[list->count - 1] : (wh_echo){0};
    const uint32_t overlap = WH_MAX(last.start + last.length, echo.start) - echo.start;
    if (echo.length < overlap + min_length) return WH_OK;
    return WH_PUSH(
        *list, (wh_echo){echo.start + overlap, echo.length - overlap, echo.source + overlap, 0});
}

static wh_status grow_echoes(void *context, size_t index, uint32_t worker)
{
    (void)worker;
    const echo_finder *const finder = context;
    const wh_draft_block *const block = &finder->blocks->items[index];
    landmarks found;
    for (uint32_t first = 0, reached = 0; first + WH_LANDMARK_SYMBOLS <= block->symbol_count;
         first = WH_MAX(first + BATCH, reached)) {
        list_landmarks(finder, block, first, &found);
        for (size_t i = 0; i < found.count; i++) {
            const uint64_t held =
                atomic_load_explicit(slot_of(finder, found.hashes[i]), memory_order_relaxed);
            const uint32_t source = ~(uint32_t)(held >> 32);
            if (found.places[i] < reached || (uint32_t)held != (uint32_t)found.hashes[i] ||
                source >= finder->echoes->block_starts[index])
                continue;
            const wh_echo echo = grow(finder, block, found.places[i], source);
            reached = echo.start + echo.length;
            WH_TRY(add_echo(&finder->echoes->of_block[index], echo, finder->min_length));
        }
    }
    return WH_OK;
}

/* The table is at most half full, so with every place a landmark its slots take so many bits. */
static uint32_t place_bits_of(const wh_draft_blocks *blocks)
{
    return wh_bit_width(wh_count_symbols(blocks)) + 1;
}

uint32_t wh_sparseness_within(const wh_draft_blocks *blocks, size_t table_bytes)
{
    const uint32_t slot_bits = wh_bit_width(table_bytes / sizeof(uint64_t) / 2);
    return WH_MAX(place_bits_of(blocks), slot_bits) - slot_bits;
}

wh_status wh_find_echoes(const wh_draft_blocks *blocks, uint32_t sparseness, uint32_t min_length,
                         wh_pool *pool, wh_echoes *echoes)
{
    echoes->block_starts = calloc(blocks->count + 1, sizeof *echoes->block_starts);
    echoes->of_block = calloc(blocks->count + 1, sizeof *echoes->of_block);
    if (!echoes->block_starts || !echoes->of_block) return wh_fail_nomem();
    echoes->block_count = blocks->count;
    for (size_t i = 0; i < blocks->count; i++)
        echoes->block_starts[i + 1] = echoes->block_starts[i] + blocks->items[i].symbol_count;

    /* A long text gets fewer landmarks. */
    const uint32_t place_bits = place_bits_of(blocks);
    sparseness = WH_MAX(sparseness + MAX_SLOT_BITS, place_bits) - MAX_SLOT_BITS;
    echo_finder finder = {blocks,     echoes,     wh_pick_pack_kernels(wh_cpu_level()),
                          sparseness, min_length, WH_MAX(place_bits, sparseness + 8) - sparseness,
                          NULL};
    finder.slots = wh_region_new(sizeof *finder.slots << finder.slot_bits, WH_REGION_DENSE);
    if (!finder.slots) return wh_fail_nomem();
    wh_status status = wh_pool_run(pool, note_landmarks, &finder, blocks->count);
    if (status == WH_OK) status = wh_pool_run(pool, grow_echoes, &finder, blocks->count);
    wh_region_free(finder.slots);
    for (size_t i = 0; i < blocks->count; i++) {
        for (size_t k = 0; k < echoes->of_block[i].count; k++)
            echoes->symbols += echoes->of_block[i].items[k].length;
    }
    return status;
}

void wh_echoes_clear(wh_echoes *echoes)
{
    for (size_t i = 0; i < echoes->block_count; i++) free(echoes->of_block[i].items);
    free(echoes->of_block);
    free(echoes->block_starts);
    *echoes = (wh_echoes){0};
}
