/* What merging two adjacent symbols saves. */
#ifndef WH_PACK_PHRASES_PAIR_GAIN_H
#define WH_PACK_PHRASES_PAIR_GAIN_H

#include "base/buffer.h"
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

/* False only if wh_gain_each() is below `bits`; that is so of most pairs, and this takes no
 * logarithm. With L = log2(total * pairs / (left * right)), the gain is below L + 2, and below L -
 * 1 if the pairs take at most a quarter of either symbol. */
static inline bool wh_may_gain(uint32_t bits, uint64_t pairs, uint64_t left, uint64_t right,
                               uint64_t total)
{
    const bool takes_little = (4 * pairs <= left) & (4 * pairs <= right);
    const uint32_t least_log_plus_2 = bits + 3U * takes_little;
    return least_log_plus_2 < 2 ||
           total * pairs >> WH_MIN(least_log_plus_2 - 2, 63) >= left * right;
}

#endif
