/* Which kernels this machine may run, how many threads, and in how much memory. */
#ifndef WH_BASE_CPU_H
#define WH_BASE_CPU_H

#include <stdint.h>

/* Each level includes those below it. A file under x86/ is compiled for the level in its name. */
typedef enum wh_cpu {
    WH_CPU_PORTABLE = 0,
    WH_CPU_AVX2 = 1,   /* with BMI1, BMI2, LZCNT and POPCNT */
    WH_CPU_AVX512 = 2, /* F, BW, DQ, VL, VBMI and VBMI2 */
    WH_CPU_NEON = 1    /* the one level of aarch64, which all its CPUs have */
} wh_cpu;

/* The best level that the CPU has, lowered by WORDHUFF_CPU=portable or avx2. */
wh_cpu wh_cpu_level(void);

/* `requested`, capped at a sane number. For 0, the cores that the process may run on, or its
 * container's CPU quota if that is less. */
uint32_t wh_thread_count(uint32_t requested);

/* The machine's memory in bytes, or the limit of the process's container if that is less. */
uint64_t wh_usable_memory(void);

#endif
