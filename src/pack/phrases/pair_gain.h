/* What merging two adjacent symbols saves. */
#ifndef WH_PACK_PHRASES_PAIR_GAIN_H
#define WH_PACK_PHRASES_PAIR_GAIN_H

#include "pack/fixed_log.h"

/* How c log c falls, for each of `taken` occurrences taken from a count c. */
static inline int64_t wh_entropy_slope(uint64_t count, uint64_t taken)
{
    const int64_t x = (int64_t)(taken * WH_ONE_BIT / count);
    const int64_t square = x * x / WH_ONE_BIT, fourth = square * square / WH_ONE_BIT;
    const int64_t log2_e = 94548;
    return wh_log2_fixed(count) +
           log2_e * (WH_ONE_BIT - x / 2 - square / 6 - fourth / 3) / WH_ONE_BIT;
}

/* The fall in the text's order-0 entropy for each of `pairs` merges, where the two symbols occur
 * `left` and `right` times among `total`. None of those is below `pairs`, which is above 0. */
static inline int64_t wh_gain_each(uint64_t pairs, uint64_t left, uint64_t right, uint64_t total)
{
    return wh_entropy_slope(total, pairs) + wh_log2_fixed(pairs) - wh_entropy_slope(left, pairs) -
           wh_entropy_slope(right, pairs);
}

#endif
