#include "base/hash_kernels.h"

uint64_t wh_hash_avx2(const void *bytes, size_t len, uint64_t seed)
{
    return XXH3_64bits_withSeed(bytes, len, seed);
}

void wh_digest_add_avx2(XXH3_state_t *state, const void *bytes, size_t len)
{
    XXH3_64bits_update(state, bytes, len);
}
