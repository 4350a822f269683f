#include "base/paths.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_LINKS = 40 /* as the kernel has it */
};

char *wh_directory_of(const char *path)
{
    const char *const slash = strrchr(path, '/');
    if (!slash) return strdup(".");
    return strndup(path, slash == path ? 1 : (size_t)(slash - path));
}

static char *follow_links(const char *path)
{
    char *current = strdup(path);
    for (int links = 0; current && links < MAX_LINKS; links++) {
        char target[PATH_MAX], *next = NULL;
        const ssize_t len = readlink(current, target, sizeof target);
        if (len <= 0) break;
        const char *const slash = strrchr(current, '/');
        const int kept = slash && target[0] != '/' ? (int)(slash + 1 - current) : 0;
        if (asprintf(&next, "%.*s%.*s", kept, current, (int)len, target) < 0) next = NULL;
        free(current);
        current = next;
    }
    return current;
}

char *wh_resolve_path(const char *path)
{
    char *const whole = realpath(path, NULL);
    if (whole || errno == ENOMEM) return whole;
    /* Deep in a tree, only a relative path is short enough for the system. */
    return errno == ENAMETOOLONG ? follow_links(path) : strdup(path);
}
