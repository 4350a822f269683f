/* Gives a segment a two-step code, if that pays for its table. */
#ifndef WH_PACK_CONTEXTS_CONTEXTS_H
#define WH_PACK_CONTEXTS_CONTEXTS_H

#include "pack/codebook.h"

typedef struct wh_context_effort {
    uint32_t rounds; /* 0 for no contexts */
    uint64_t least_saved_bits;
} wh_context_effort;

/* If it does, this sets the draft's feature, changes the codebook's codes and its total of bits,
 * and fills the empty `table`. Ranks stay as they are.  */
wh_status wh_add_contexts(wh_draft *draft, wh_context_effort effort, uint32_t span_log,
                          wh_pool *pool, wh_codebook *codebook, wh_buffer *table);

#endif
