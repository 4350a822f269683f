/* Large zeroed memory that costs nothing until it is touched, and goes straight back to the system
 * when it is freed, so that the memory bound does not depend on malloc's habits. */
#ifndef WH_BASE_REGION_H
#define WH_BASE_REGION_H

#include "wordhuff.h"

typedef enum wh_region_use {
    WH_REGION_SPARSE, /* only a little of it may be touched */
    WH_REGION_DENSE   /* most will be, so huge pages save faults and TLB misses */
} wh_region_use;

/* NULL when out of memory. WH_SLACK more bytes than `bytes` may be used. */
void *wh_region_new(size_t bytes, wh_region_use use);
/* Gives back most of the memory from `start` to `end` or its own end, whose content is then lost.
 */
void wh_region_release(void *region, size_t start, size_t end);
void wh_region_free(void *region);

/* Gives the system what malloc has kept of freed memory, where the C library can. */
void wh_trim_heap(void);

#endif
