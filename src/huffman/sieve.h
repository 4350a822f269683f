/* Picks out of many ranks or codes the few that may be wanted, by a filter that fits in registers.
 */
#ifndef WH_HUFFMAN_SIEVE_H
#define WH_HUFFMAN_SIEVE_H

#include "base/cpu.h"

#include <stddef.h>

/* With more numbers than this in it, a sieve lets too much through. */
#define WH_SIEVE_CAPACITY 1000

/* Bloom filters of a number's lowest 16 bits. They work on bytes, so that a vector tries 64 numbers
 * at once: one byte picks a byte of a layer, and another picks a bit in that through the selectors.
 * Each layer takes the second byte of the one before, and a new mix of its two. */
#define WH_SIEVE_LAYERS 6
#define WH_SIEVE_FEW_LAYERS 3
#define WH_SIEVE_FEW 100 /* numbers, for which the first layers do */
typedef struct wh_sieve {
    uint8_t layers[WH_SIEVE_LAYERS][128], selectors[64];
    uint32_t count;
} wh_sieve;

void wh_sieve_init(wh_sieve *sieve);
void wh_sieve_add(wh_sieve *sieve, uint32_t number);

/* Writes the rising places of the ranks that pass, and returns how many. `places` has room for
 * `count`, and both arrays have WH_SLACK bytes more. */
typedef size_t (*wh_sift_fn)(const wh_sieve *sieve, const uint32_t *ranks, size_t count,
                             uint32_t *places);

/* NULL where a plain look-up of every rank is faster. */
wh_sift_fn wh_pick_sifter(wh_cpu cpu);

size_t wh_sift_avx512(const wh_sieve *sieve, const uint32_t *ranks, size_t count, uint32_t *places);

#endif
