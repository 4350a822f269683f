/* The limits that control groups, and so containers, set on this process. Each is the lowest of
 * its own group and those above it, or WH_UNLIMITED. `root` goes before /proc and /sys, and is ""
 * except in tests. */
#ifndef WH_BASE_CGROUP_H
#define WH_BASE_CGROUP_H

#include <stdint.h>

#define WH_UNLIMITED UINT64_MAX

/* The CPU quota in cores, rounded up. */
uint64_t wh_cgroup_cores(const char *root);
uint64_t wh_cgroup_memory(const char *root);

#endif
