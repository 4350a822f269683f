#include "cli/base/heap.h"

#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    HUGE_PAGE = 2 << 20,
    HEAP_BYTES = 32 << 20,    /* reserved, but not touched */
    SMALLEST_MAPPED = 4 << 20 /* larger blocks still go straight back to the system */
};

void heap_prepare(void)
{
#if defined(__GLIBC__) && !defined(WH_SANITIZED)
    /* Threads share the one heap; no hot loop allocates. */
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, SMALLEST_MAPPED);
    mallopt(M_TOP_PAD, HEAP_BYTES);
    mallopt(M_TRIM_THRESHOLD, 2 * HEAP_BYTES);

    /* These two blocks are kept. The first grows the heap; the second fills it up to a huge page.
     */
    static char *volatile fillers[2];
    const size_t first_bytes = 256 << 10;
    fillers[0] = malloc(first_bytes);
    char *const end = sbrk(0);
    if (!fillers[0] || (uintptr_t)end - (uintptr_t)fillers[0] > (uintptr_t)2 * HEAP_BYTES) return;
    char *const used = fillers[0] + first_bytes;
    const size_t gap = -(uintptr_t)used % HUGE_PAGE;
    if (used + gap < end) madvise(used + gap, (size_t)(end - used) - gap, MADV_HUGEPAGE);
    fillers[1] = malloc(gap);
#endif
}
