/* A segment's two-step code. It is loaded when a block is first decoded, and threads share it. */
#ifndef WH_READ_CONTEXTS_H
#define WH_READ_CONTEXTS_H

#include "huffman/two_step.h"
#include "read/segment.h"

static inline bool wh_has_contexts(const wh_segment *segment)
{
    return segment->directory.features & WH_FEATURE_CONTEXTS;
}

wh_status wh_context_table_new(wh_context_table **out);
void wh_context_table_free(wh_context_table *table);

typedef struct wh_contexts {
    wh_two_step_shape *shape;
    wh_two_step_decoder *decoder;
} wh_contexts;

/* For a segment that has them. They last as long as it does. */
wh_status wh_load_contexts(wh_access *access, const wh_segment *segment, const wh_contexts **out);

/* The bits that are stored wherever a coded symbol is: its code, or with contexts its code within
 * its group, which is empty if it is alone there. */
wh_status wh_fixed_bits_of(wh_access *access, const wh_segment *segment, uint32_t rank,
                           wh_codeword *word);

#endif
