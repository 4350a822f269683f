/* Picks out of decoded ranks the few that may be wanted, by a filter that fits in registers. */
#ifndef WH_HUFFMAN_SIEVE_H
#define WH_HUFFMAN_SIEVE_H

#include "base/cpu.h"

#include <stddef.h>

/* With more ranks than this in it, a sieve lets too much through. */
#define WH_SIEVE_CAPACITY 400

/* Three Bloom filters of 1,024 bits, each with its own hash. It starts as all zeros. */
#define WH_SIEVE_LAYERS 3
typedef struct wh_sieve {
    uint32_t bits[WH_SIEVE_LAYERS][32];
} wh_sieve;

#define WH_SIEVE_MULTIPLIER 0x9e3779b1U

/* Each layer takes 10 bits of the product, from the top. */
static inline uint32_t wh_sieve_shift(size_t layer)
{
    return 22 - 10 * (uint32_t)layer;
}

void wh_sieve_add(wh_sieve *sieve, uint32_t rank);

/* Writes the rising places of the ranks that pass, and returns how many. `places` has room for
 * `count`, and both arrays have WH_SLACK bytes more. */
typedef size_t (*wh_sift_fn)(const wh_sieve *sieve, const uint32_t *ranks, size_t count,
                             uint32_t *places);

/* NULL where a plain look-up of every rank is faster. */
wh_sift_fn wh_pick_sifter(wh_cpu cpu);

size_t wh_sift_avx512(const wh_sieve *sieve, const uint32_t *ranks, size_t count, uint32_t *places);

#endif
