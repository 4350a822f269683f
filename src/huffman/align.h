/* Chooses how many codes of each length an *aligned* code has: one in which a code's head, its
 * first bits, tells its length. Such a code is a little longer than Huffman's, but stepping through
 * it takes one look-up in a table that fits in two registers. */
#ifndef WH_HUFFMAN_ALIGN_H
#define WH_HUFFMAN_ALIGN_H

#include "huffman/code.h"

/* The total weight of the `count` heaviest symbols. */
typedef uint64_t (*wh_weight_fn)(const void *context, size_t count);

/* Gives the cheapest complete aligned code for so many symbols, and its bits. Those are UINT64_MAX
 * if there is none. The weights add up to less than 2^56. */
wh_status wh_count_aligned_lengths(size_t symbols, wh_weight_fn weight_of, const void *context,
                                   size_t counts[WH_MAX_ALIGNED_BITS + 1], uint64_t *bits);

#endif
