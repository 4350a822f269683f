/* Values for pairs of symbols, in a table that is looked up without a branch, behind a filter. */
#ifndef WH_PACK_KERNELS_PAIR_TABLE_H
#define WH_PACK_KERNELS_PAIR_TABLE_H

#include "format/limits.h"

#define WH_MIN_BUCKET_BITS 8U
#define WH_PAIR_VALUE_BITS 28U /* 0 is no value */

/* A pair's hash and the top 12 bits of its right symbol tell it from any other. The top of the hash
 * picks a bucket, so a slot need keep only 36 bits: its `check`, and 4 above its value. */
typedef struct wh_pair_slot {
    uint32_t check, value;
} wh_pair_slot;

_Static_assert(WH_SYMBOL_BITS == 22, "a pair has 44 bits");

/* For numbers, or vectors of them. */
#define WH_STIR(number) (((number) ^ (number) >> 15) * 0x2c1b3c6dU)
#define WH_PAIR_HASH(left, right)                                                                  \
    WH_STIR(((left) << 10 | ((right)&1023)) * 0x9e3779b1U + ((right) >> 10) * 0x85ebca6bU)
#define WH_PAIR_CHECK(hash, right) ((hash) << WH_MIN_BUCKET_BITS | ((right) >> 10 & 255))
#define WH_PAIR_TOP(right) ((right) >> 18 << WH_PAIR_VALUE_BITS)

typedef struct wh_pair_table {
    wh_pair_slot (*buckets)[2];
    uint32_t *filter; /* a bit for each pair's hash, in few enough bytes to stay in a near cache */
    uint32_t bucket_bits, filter_bits;
} wh_pair_table;

#endif
