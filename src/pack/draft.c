#include "pack/draft.h"

#include "base/region.h"

#include <stdlib.h>

uint64_t wh_count_symbols(const wh_draft_blocks *blocks)
{
    uint64_t count = 0;
    for (size_t i = 0; i < blocks->count; i++) count += blocks->items[i].symbol_count;
    return count;
}

void wh_tally_symbols(const wh_draft_block *block, uint32_t *counts)
{
    const uint32_t *const symbols = block->symbols, count = block->symbol_count;
#pragma GCC unroll 4
    for (size_t at = 0; at < count; at++) counts[symbols[at]]++;
}

static void free_blocks(wh_draft_blocks *blocks)
{
    for (size_t i = 0; i < blocks->count; i++) free(blocks->items[i].side);
    free(blocks->items);
}

void wh_draft_clear(wh_draft *draft)
{
    free_blocks(&draft->blocks);
    free_blocks(&draft->anthology);
    wh_buffer_free(&draft->states);
    wh_region_free(draft->anthology_symbols);
    wh_region_free(draft->regrouped);
    free(draft->repeats.items);
    free(draft->glue.items);
    wh_region_free(draft->tokens);
    wh_region_free(draft->key_order);
    free(draft->phrases.items);
    free(draft->symbols.items);
    free(draft->counts.items);
    *draft = (wh_draft){0};
}
