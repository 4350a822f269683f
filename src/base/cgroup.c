/* Every search starts with this, so it allocates nothing, and takes the groups to be where systemd
 * and the container runtimes mount them: the kernel is slow to list its mounts. */
#include "base/cgroup.h"

#include "base/buffer.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    LISTING_BYTES = 8192, /* a path for each of a dozen hierarchies */
    SETTING_BYTES = 64
};

typedef uint64_t (*limit_fn)(const char *folder);

/* Leaves the text empty if the file cannot be read. */
static void read_text(const char *folder, const char *name, char *text, size_t room)
{
    char path[PATH_MAX];
    const bool fits = snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX;
    const int fd = fits ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    const ssize_t len = fd < 0 ? 0 : read(fd, text, room - 1);
    if (fd >= 0) close(fd);
    text[WH_MAX(len, 0)] = '\0';
}

/* No limit is written as "max" or "-1". */
static uint64_t parse_limit(const char *text)
{
    return *text >= '1' && *text <= '9' ? strtoull(text, NULL, 10) : WH_UNLIMITED;
}

static uint64_t read_limit(const char *folder, const char *name)
{
    char text[SETTING_BYTES];
    read_text(folder, name, text, sizeof text);
    return parse_limit(text);
}

static uint64_t cores_for(uint64_t quota, uint64_t period)
{
    return quota == WH_UNLIMITED || period == WH_UNLIMITED ? WH_UNLIMITED
                                                           : (quota - 1) / period + 1;
}

static uint64_t cores_v1(const char *folder)
{
    const uint64_t quota = read_limit(folder, "cpu.cfs_quota_us");
    return quota == WH_UNLIMITED ? quota
                                 : cores_for(quota, read_limit(folder, "cpu.cfs_period_us"));
}

static uint64_t cores_v2(const char *folder)
{
    char text[SETTING_BYTES];
    read_text(folder, "cpu.max", text, sizeof text);
    const char *const space = strchr(text, ' ');
    return space ? cores_for(parse_limit(text), parse_limit(space + 1)) : WH_UNLIMITED;
}

static uint64_t memory_v1(const char *folder)
{
    return read_limit(folder, "memory.limit_in_bytes");
}

/* Past memory.high a process lives on, but crawls. */
static uint64_t memory_v2(const char *folder)
{
    const uint64_t max = read_limit(folder, "memory.max"), high = read_limit(folder, "memory.high");
    return WH_MIN(max, high);
}

static uint64_t lowest_limit(const char *root, const char *hierarchy, const char *group,
                             limit_fn limit_in)
{
    char folder[PATH_MAX];
    const int mount_len = snprintf(folder, sizeof folder, "%s/sys/fs/cgroup%s%s", root,
                                   *hierarchy ? "/" : "", hierarchy);
    if (mount_len >= PATH_MAX) return WH_UNLIMITED;
    /* A container may have only its own part of the tree mounted, yet be told the whole path. */
    char *const below = folder + mount_len;
    for (; group && group[1]; group = strchr(group + 1, '/')) {
        (void)snprintf(below, sizeof folder - (size_t)mount_len, "%s", group);
        if (access(folder, F_OK) == 0) break;
        *below = '\0';
    }
    uint64_t lowest = WH_UNLIMITED;
    for (;;) {
        const uint64_t limit = limit_in(folder);
        lowest = WH_MIN(lowest, limit);
        char *const slash = strrchr(below, '/');
        if (!slash) return lowest;
        *slash = '\0';
    }
}

static bool is_listed(const char *name, const char *list)
{
    for (size_t len; *list; list += len + (list[len] == ',')) {
        len = strcspn(list, ",");
        if (len == strlen(name) && memcmp(list, name, len) == 0) return true;
    }
    return false;
}

/* Each line is ID:CONTROLLERS:GROUP. Version 2's names no controller, and has those that no
 * hierarchy of version 1 has taken. */
static uint64_t find_limit(const char *root, const char *controller, limit_fn in_v1, limit_fn in_v2)
{
    char listing[LISTING_BYTES], *rest = listing;
    read_text(root, "proc/self/cgroup", listing, sizeof listing);
    const char *unified = NULL;
    for (char *line; (line = strsep(&rest, "\n"));) {
        strsep(&line, ":");
        const char *const controllers = strsep(&line, ":");
        if (!line || *line != '/') continue;
        if (is_listed(controller, controllers)) return lowest_limit(root, controller, line, in_v1);
        if (!*controllers) unified = line;
    }
    return unified ? lowest_limit(root, "", unified, in_v2) : WH_UNLIMITED;
}

uint64_t wh_cgroup_cores(const char *root)
{
    return find_limit(root, "cpu", cores_v1, cores_v2);
}

uint64_t wh_cgroup_memory(const char *root)
{
    return find_limit(root, "memory", memory_v1, memory_v2);
}
