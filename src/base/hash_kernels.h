/* xxHash's long-input loops, compiled for an instruction set. */
#ifndef WH_BASE_HASH_KERNELS_H
#define WH_BASE_HASH_KERNELS_H

#include "base/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t wh_hash_avx2(const void *bytes, size_t len, uint64_t seed);
void wh_digest_add_avx2(XXH3_state_t *state, const void *bytes, size_t len);

#endif
