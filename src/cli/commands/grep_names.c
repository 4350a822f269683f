#include "cli/commands/grep_names.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "cli/base/memory.h"
#include "cli/commands/archives.h"

static string_list includes, excludes, excluded_folders;

/* Of each --include and --exclude in the order given: 'i' or 'e'. */
static byte_buffer kinds;

static bool note_include(const char *pattern)
{
    (void)pattern;
    buffer_append(&kinds, "i", 1);
    return true;
}

static bool note_exclude(const char *pattern)
{
    (void)pattern;
    buffer_append(&kinds, "e", 1);
    return true;
}

const cli_option grep_name_options[] = {
    {"include", 0, "search only the documents whose base name matches GLOB", .value = "GLOB",
     .list = &includes, .take = note_include},
    {"exclude", 0, "skip the documents whose base name matches GLOB", .value = "GLOB",
     .list = &excludes, .take = note_exclude},
    {"exclude-dir", 0, "skip the folders whose base name matches GLOB", .value = "GLOB",
     .list = &excluded_folders},
    {0},
};

/* A name that matches no pattern is wanted unless the first one is an --include. */
static bool wants_unmatched(void)
{
    return kinds.len == 0 || kinds.bytes[0] == 'e';
}

wh_name_filter grep_rough_filter(void)
{
    if (kinds.len + excluded_folders.count > 0) use_utf8_globs();
    if (wants_unmatched()) return (wh_name_filter){0};
    return (wh_name_filter){.include = includes.items, .include_count = includes.count};
}

/* Copies up to the first slash into `buffer`, as a string. */
static const char *first_component(byte_buffer *buffer, const char *path)
{
    buffer->len = 0;
    buffer_append(buffer, path, strcspn(path, "/"));
    buffer_append(buffer, "", 1);
    return buffer->bytes;
}

static bool is_in_excluded_folder(const char *name)
{
    byte_buffer pattern = {0}, folder = {0};
    bool is_excluded = false;
    for (size_t i = 0; i < excluded_folders.count && !is_excluded; i++) {
        const char *given = excluded_folders.items[i];
        const char *tail = given + strcspn(given, "/");
        if (tail[strspn(tail, "/")] != '\0') continue; /* only trailing slashes are ignored */
        first_component(&pattern, given);
        for (const char *at = name; !is_excluded && strchr(at, '/'); at = strchr(at, '/') + 1)
            is_excluded = fnmatch(pattern.bytes, first_component(&folder, at), 0) == 0;
    }
    free(pattern.bytes);
    free(folder.bytes);
    return is_excluded;
}

bool grep_wants_name(const char *name)
{
    if (is_in_excluded_folder(name)) return false;
    const char *slash = strrchr(name, '/');
    const char *base = slash ? slash + 1 : name;
    size_t include = includes.count, exclude = excludes.count;
    for (size_t i = kinds.len; i > 0; i--) {
        const bool is_include = kinds.bytes[i - 1] == 'i';
        const char *pattern = is_include ? includes.items[--include] : excludes.items[--exclude];
        if (fnmatch(pattern, base, 0) == 0) return is_include;
    }
    return wants_unmatched();
}
