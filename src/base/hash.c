#include "base/hash_kernels.h"

#include "base/cpu.h"
#include "base/error.h"

struct wh_digest {
    XXH3_state_t state;
};

#ifdef WH_X86
/* Choosing a kernel reads the environment, which short inputs would not repay. */
static bool wants_avx2(size_t len)
{
    return len >= 4096 && wh_cpu_level() >= WH_CPU_AVX2;
}
#endif

uint64_t wh_hash(const void *bytes, size_t len, uint64_t seed)
{
#ifdef WH_X86
    if (wants_avx2(len)) return wh_hash_avx2(bytes, len, seed);
#endif
    return XXH3_64bits_withSeed(bytes, len, seed);
}

wh_status wh_digest_new(wh_digest **out)
{
    wh_digest *const digest = (wh_digest *)XXH3_createState();
    if (!digest) return wh_fail_nomem();
    wh_digest_reset(digest);
    *out = digest;
    return WH_OK;
}

void wh_digest_reset(wh_digest *digest)
{
    XXH3_64bits_reset(&digest->state);
}

void wh_digest_add(wh_digest *digest, const void *bytes, size_t len)
{
#ifdef WH_X86
    if (wants_avx2(len)) {
        wh_digest_add_avx2(&digest->state, bytes, len);
        return;
    }
#endif
    XXH3_64bits_update(&digest->state, bytes, len);
}

uint64_t wh_digest_value(const wh_digest *digest)
{
    return XXH3_64bits_digest(&digest->state);
}

void wh_digest_free(wh_digest *digest)
{
    if (digest) XXH3_freeState(&digest->state);
}
