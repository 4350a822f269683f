/* Stands between the whole process (SQLite, zstd, ICU and PCRE2 too) and the C library, to make
 * the Nth allocation or the Nth change to a file go wrong. */
#ifndef WH_TESTS_INJECTOR_H
#define WH_TESTS_INJECTOR_H

#include <stdbool.h>
#include <stdint.h>

typedef enum fault {
    FAULT_NONE,
    FAULT_ONE_ALLOCATION,
    FAULT_EVERY_ALLOCATION, /* from the Nth on */
    FAULT_ICU_ALLOCATION,   /* apart from the rest, since ICU itself may then leak or crash */
    FAULT_ONE_WRITE,        /* a write, sync, truncation or renaming */
    FAULT_EVERY_WRITE,
    FAULT_KILL /* SIGKILL, with half of the Nth write made */
} fault;

void fault_arm(fault kind, int64_t nth);

/* Returns whether the fault happened. */
bool fault_disarm(void);

/* Blocks and mappings that are held. Under a sanitizer, which finds leaks itself, always 0. */
int64_t live_allocations(void);

#endif
