/* The table of contexts: the shape of a segment's two-step code. Most labels are not stored. A
 * phrase has its left part's group and its right part's context, and other symbols have 0. */
#ifndef WH_FORMAT_CONTEXTS_H
#define WH_FORMAT_CONTEXTS_H

#include "base/buffer.h"
#include "format/limits.h"
#include "huffman/two_step.h"

/* The part that a phrase takes a label from. */
static inline uint32_t wh_labelling_part(wh_phrase phrase, wh_label_kind kind)
{
    return kind == WH_LABEL_GROUP ? phrase.left : phrase.right;
}

/* `phrases` are in order of rank, and have ranks for parts. */
wh_status wh_contexts_write(const wh_two_step_shape *shape, const wh_classes *classes,
                            const wh_phrase *phrases, wh_buffer *out);

/* `bytes` has 8 readable ones after it, and `shape` is new. The labels that this gives are in
 * range, but whether the lengths make codes is left to the decoder. */
wh_status wh_contexts_read(const uint8_t *bytes, size_t len, const wh_classes *classes,
                           const wh_phrase *phrases, wh_two_step_shape *shape);

#endif
