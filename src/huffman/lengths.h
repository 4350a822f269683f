/* Optimal code lengths. */
#ifndef WH_HUFFMAN_LENGTHS_H
#define WH_HUFFMAN_LENGTHS_H

#include "wordhuff.h"

/* Sets `lengths` to those of a cheapest prefix code with none above `max_length` (up to 255), in
 * O(n log n) for a fixed limit. A weight of 0 gets length 0, and a lone symbol length 1. Of equal
 * weights, the earlier never gets the longer code. Fails with WH_ERR_LIMIT if the limit leaves too
 * few codes, or the weights add up to 2^56 or more. */
wh_status wh_code_lengths(const uint64_t *weights, size_t count, uint32_t max_length,
                          uint8_t *lengths);

/* Likewise, but an aligned code is taken if it is all but as short, and the weights are of enough
 * codes for its speed to tell. */
wh_status wh_quick_code_lengths(const uint64_t *weights, size_t count, uint8_t *lengths);

#endif
