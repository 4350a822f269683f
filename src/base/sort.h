/* Stable sorting of numbers by 64-bit keys, in linear time. */
#ifndef WH_BASE_SORT_H
#define WH_BASE_SORT_H

#include "wordhuff.h"

typedef struct wh_keyed {
    uint64_t key;
    uint32_t value;
} wh_keyed;

wh_status wh_sort_keyed(wh_keyed *items, size_t count);

/* Sorts, drops repeats, and returns how many are left. */
size_t wh_sort_distinct(uint32_t *values, size_t count);

/* The first index below `count` for which `is_before`, an expression in `index`, is false. */
#define WH_PARTITION_POINT(index, count, is_before)                                                \
    do {                                                                                           \
        size_t partition_low = 0, partition_high = (count);                                        \
        while (partition_low < partition_high) {                                                   \
            (index) = partition_low + (partition_high - partition_low) / 2;                        \
            if (is_before)                                                                         \
                partition_low = (index) + 1;                                                       \
            else                                                                                   \
                partition_high = (index);                                                          \
        }                                                                                          \
        (index) = partition_low;                                                                   \
    } while (0)

#endif
