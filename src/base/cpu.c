#include "base/cpu.h"

#include "base/buffer.h"
#include "base/cgroup.h"

#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_THREADS = 256
};

static wh_cpu hardware_level(void)
{
#ifdef WH_X86
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return WH_CPU_PORTABLE;
    const bool has_avx512 =
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vbmi") &&
        __builtin_cpu_supports("avx512vbmi2");
    return has_avx512 ? WH_CPU_AVX512 : WH_CPU_AVX2;
#elif defined(WH_AARCH64)
    return WH_CPU_NEON;
#else
    return WH_CPU_PORTABLE;
#endif
}

wh_cpu wh_cpu_level(void)
{
    const char *const wanted = getenv("WORDHUFF_CPU");
    const wh_cpu best = hardware_level();
    if (wanted && strcmp(wanted, "portable") == 0) return WH_CPU_PORTABLE;
    if (wanted && strcmp(wanted, "avx2") == 0 && best > WH_CPU_AVX2) return WH_CPU_AVX2;
    return best;
}

static uint64_t usable_cores(void)
{
    static _Atomic uint64_t quota; /* read once */
    cpu_set_t allowed;
    const uint64_t cores =
        sched_getaffinity(0, sizeof allowed, &allowed) ? 1 : (uint64_t)CPU_COUNT(&allowed);
    if (cores == 1) return 1;
    if (!quota) quota = wh_cgroup_cores("");
    return WH_MIN(cores, quota);
}

uint32_t wh_thread_count(uint32_t requested)
{
    const uint64_t count = requested ? requested : usable_cores();
    return (uint32_t)WH_MIN(count, MAX_THREADS);
}

uint64_t wh_usable_memory(void)
{
    const uint64_t limit = wh_cgroup_memory("");
    const long pages = sysconf(_SC_PHYS_PAGES);
    const uint64_t installed = pages > 0 ? (uint64_t)pages * (uint64_t)getpagesize() : WH_UNLIMITED;
    return WH_MIN(limit, installed);
}
