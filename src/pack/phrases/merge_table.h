/* The pairs that one round merges. */
#ifndef WH_PACK_PHRASES_MERGE_TABLE_H
#define WH_PACK_PHRASES_MERGE_TABLE_H

#include "pack/kernels/kernels.h"
#include "pack/phrases/pair_census.h"

#define WH_MAX_MERGES ((1U << 20) - 1)

typedef struct wh_merge_table {
    wh_pair_table pairs;
    const wh_pack_kernels *kernels;
    uint32_t first_symbol, count; /* the pairs become consecutive symbols */
} wh_merge_table;

wh_status wh_merge_table_init(wh_merge_table *table, size_t pairs, uint32_t first_symbol);
void wh_merge_table_clear(wh_merge_table *table);

/* Fetches what adding it will need. */
void wh_merge_table_expect(const wh_merge_table *table, wh_phrase pair);
/* False if the pair's bucket is full. A later round can have it. */
bool wh_merge_table_add(wh_merge_table *table, const wh_candidate *candidate);

/* Merges the pairs that together save most, where they overlap. `scratch` is twice as long as the
 * block. */
void wh_merge_block(const wh_merge_table *table, wh_draft_block *block, uint32_t *scratch);

#endif
