/* The pairs that one round merges, in a table that is looked up without a branch, behind a filter.
 */
#ifndef WH_PACK_PHRASES_MERGE_TABLE_H
#define WH_PACK_PHRASES_MERGE_TABLE_H

#include "pack/phrases/pair_census.h"

#define WH_MAX_MERGES ((1U << 20) - 1)

typedef struct wh_merge_table {
    uint64_t *slots;
    uint32_t bucket_bits;
    uint64_t *filter; /* a bit for each pair's key, in few enough bytes to stay in a near cache */
    uint32_t filter_bits;
    uint32_t first_symbol, count; /* the pairs become consecutive symbols */
} wh_merge_table;

wh_status wh_merge_table_init(wh_merge_table *table, size_t pairs, uint32_t first_symbol);
void wh_merge_table_clear(wh_merge_table *table);

/* False if the pair's bucket is full. A later round can have it. */
bool wh_merge_table_add(wh_merge_table *table, const wh_candidate *candidate);

/* Merges the pairs that together save most, where they overlap. `scratch` is twice as long as the
 * block.
 */
void wh_merge_block(const wh_merge_table *table, wh_draft_block *block, uint32_t *scratch);

#endif
