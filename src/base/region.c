#include "base/region.h"

#include "base/buffer.h"

#include <malloc.h>
#include <stdlib.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE = 2 << 20,
    SMALLEST_MAPPED = HUGE_PAGE / 2
};

/* Stands just before the region, and keeps it aligned as malloc's memory is. */
typedef struct header {
    void *mapping; /* NULL if the memory is malloc's */
    size_t mapped_bytes;
} header;

static bool should_map(size_t bytes)
{
#ifdef WH_SANITIZED
    /* The sanitizers watch only malloc's memory, but touch all of it, however little is used. */
    return bytes >= (size_t)16 * SMALLEST_MAPPED;
#else
    return bytes >= SMALLEST_MAPPED;
#endif
}

void *wh_region_new(size_t bytes, wh_region_use use)
{
    if (bytes > SIZE_MAX / 2) return NULL;
    bytes += sizeof(header) + WH_SLACK;
    if (!should_map(bytes)) {
        header *const start = calloc(1, bytes);
        return start ? start + 1 : NULL;
    }
    const bool huge = use == WH_REGION_DENSE;
    if (huge) bytes = (bytes + HUGE_PAGE - 1) / HUGE_PAGE * HUGE_PAGE;
    const size_t mapped_bytes = bytes + (huge ? HUGE_PAGE : 0);
    uint8_t *const mapping = mmap(NULL, mapped_bytes, PROT_READ | PROT_WRITE,
                                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapping == MAP_FAILED) return NULL;
    void *const aligned = mapping + (huge ? -(uintptr_t)mapping % HUGE_PAGE : 0);
    madvise(aligned, bytes, huge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
    header *const start = aligned;
    *start = (header){mapping, mapped_bytes};
    return start + 1;
}

void wh_region_release(void *region, size_t start, size_t end)
{
    const header *const head = (header *)region - 1;
    if (!head->mapping) return;
    /* Whole huge pages, and never the one with the header. */
    start += -((uintptr_t)region + start) % HUGE_PAGE;
    end = WH_MIN(end, (size_t)((uint8_t *)head->mapping + head->mapped_bytes - (uint8_t *)region));
    if (end > start)
        madvise((uint8_t *)region + start, (end - start) / HUGE_PAGE * HUGE_PAGE, MADV_DONTNEED);
}

void wh_region_free(void *region)
{
    if (!region) return;
    header *const start = (header *)region - 1;
    if (start->mapping)
        munmap(start->mapping, start->mapped_bytes);
    else
        free(start);
}

void wh_trim_heap(void)
{
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}
