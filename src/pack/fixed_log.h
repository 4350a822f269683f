/* Logarithms in integers, so that every machine makes the same choices. */
#ifndef WH_PACK_FIXED_LOG_H
#define WH_PACK_FIXED_LOG_H

#include "base/bytes.h"

/* One bit, in the fixed-point numbers here. */
#define WH_ONE_BIT 65536

/* Within 0.001, for a value above 0. */
static inline int64_t wh_log2_fixed(uint64_t value)
{
    const uint32_t whole = wh_bit_width(value | 1) - 1;
    const int64_t x = (int64_t)(value << (63 - whole) >> 47) - WH_ONE_BIT;
    const int64_t curve = 93290 - x * (38520 - x * 10766 / WH_ONE_BIT) / WH_ONE_BIT;
    return (int64_t)whole * WH_ONE_BIT + x * curve / WH_ONE_BIT;
}

#endif
