/* Finds *echoes*: stretches of a block that an earlier block has too. */
#ifndef WH_PACK_REPEATS_ECHOES_H
#define WH_PACK_REPEATS_ECHOES_H

#include "pack/draft.h"

typedef struct wh_echo {
    uint32_t start, length;
    uint32_t source; /* its first place, counted through all the blocks */
    uint32_t saving; /* left for the caller */
} wh_echo;

typedef WH_ARRAY(wh_echo) wh_echo_list;

typedef struct wh_echoes {
    size_t block_count;
    uint32_t *block_starts; /* and the end of the last */
    wh_echo_list *of_block; /* in order, and apart */
    uint64_t symbols;       /* in them all */
} wh_echoes;

/* Looks from about one place in 2^`sparseness`, so echoes much shorter than that are often missed.
 * `echoes` starts as all zeros, and needs clearing also after a failure. */
wh_status wh_find_echoes(const wh_draft_blocks *blocks, uint32_t sparseness, uint32_t min_length,
                         wh_pool *pool, wh_echoes *echoes);
/* The least sparseness with which wh_find_echoes() needs no larger a table. */
uint32_t wh_sparseness_within(const wh_draft_blocks *blocks, size_t table_bytes);
void wh_echoes_clear(wh_echoes *echoes);

size_t wh_block_of_place(const wh_echoes *echoes, uint32_t place);

#endif
