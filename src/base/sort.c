#include "base/sort.h"

#include "base/error.h"
#include "base/region.h"

#include <stdlib.h>
#include <string.h>

enum {
    DIGIT_BITS = 11,
    DIGITS = 1 << DIGIT_BITS
};

static void sort_by_digit(const wh_keyed *from, wh_keyed *to, size_t count, uint32_t shift)
{
    size_t next[DIGITS] = {0};
    for (size_t i = 0; i < count; i++) next[from[i].key >> shift & (DIGITS - 1)]++;
    for (size_t digit = 0, start = 0; digit < DIGITS; digit++) {
        const size_t size = next[digit];
        next[digit] = start;
        start += size;
    }
    for (size_t i = 0; i < count; i++) to[next[from[i].key >> shift & (DIGITS - 1)]++] = from[i];
}

wh_status wh_sort_keyed(wh_keyed *items, size_t count)
{
    uint64_t differing = 0;
    for (size_t i = 1; i < count; i++) differing |= items[i].key ^ items[0].key;
    if (!differing) return WH_OK;
    wh_keyed *const spare = wh_region_new(count * sizeof *spare, WH_REGION_DENSE);
    if (!spare) return wh_fail_nomem();
    wh_keyed *from = items, *to = spare;
    for (uint32_t shift = 0; shift < 64; shift += DIGIT_BITS) {
        if ((differing >> shift & (DIGITS - 1)) == 0) continue;
        sort_by_digit(from, to, count, shift);
        wh_keyed *const sorted = to;
        to = from;
        from = sorted;
    }
    if (from != items) memcpy(items, from, count * sizeof *items);
    wh_region_free(spare);
    return WH_OK;
}

static int compare_values(const void *a, const void *b)
{
    const uint32_t left = *(const uint32_t *)a, right = *(const uint32_t *)b;
    return (left > right) - (left < right);
}

size_t wh_sort_distinct(uint32_t *values, size_t count)
{
    if (count < 2) return count;
    qsort(values, count, sizeof *values, compare_values);
    size_t kept = 1;
    for (size_t i = 1; i < count; i++) {
        if (values[i] != values[kept - 1]) values[kept++] = values[i];
    }
    return kept;
}
