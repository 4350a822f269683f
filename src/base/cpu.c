#include "base/cpu.h"

#include "base/buffer.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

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

uint32_t wh_thread_count(uint32_t requested)
{
    cpu_set_t usable;
    if (requested == 0)
        requested = sched_getaffinity(0, sizeof usable, &usable) ? 1 : (uint32_t)CPU_COUNT(&usable);
    return WH_MIN(requested, MAX_THREADS);
}
