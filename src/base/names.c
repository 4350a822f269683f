#include "base/names.h"

#include <fnmatch.h>
#include <string.h>

const char *wh_name_of_path(const char *path)
{
    const char *name = path;
    for (const char *part = path; *part;) {
        const size_t len = strcspn(part, "/");
        const bool is_parent = len == 2 && part[0] == '.' && part[1] == '.';
        const bool is_idle_start = part == name && (len == 0 || (len == 1 && part[0] == '.'));
        part += len + (part[len] == '/');
        if (is_parent || is_idle_start) name = part;
    }
    return name;
}

static bool matches_any(const char *const *patterns, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        for (const char *tail = name; tail;) {
            if (fnmatch(patterns[i], tail, 0) == 0) return true;
            tail = strchr(tail, '/');
            if (tail) tail++;
        }
    }
    return false;
}

bool wh_name_filter_is_empty(const wh_name_filter *filter)
{
    return filter->include_count == 0 && filter->exclude_count == 0;
}

bool wh_name_filter_excludes(const wh_name_filter *filter, const char *name)
{
    return matches_any(filter->exclude, filter->exclude_count, name);
}

bool wh_name_filter_accepts(const wh_name_filter *filter, const char *name)
{
    if (wh_name_filter_excludes(filter, name)) return false;
    return filter->include_count == 0 || matches_any(filter->include, filter->include_count, name);
}
