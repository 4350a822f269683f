#include "archive/target.h"

#include "base/name_path.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    FOLDER_FLAGS = O_PATH | O_DIRECTORY | O_CLOEXEC
};

static void leave_folder(wh_target *target)
{
    if (target->folder >= 0) close(target->folder);
    target->folder = -1;
}

void wh_target_close(wh_target *target)
{
    leave_folder(target);
    if (target->root >= 0) close(target->root);
    wh_folders_clear(&target->stored);
    wh_buffer_free(&target->path);
    wh_buffer_free(&target->next_path);
    wh_buffer_free(&target->shown);
    free(target->was_made);
}

static wh_status open_root(wh_target *target)
{
    char *const path = strdup(target->options->directory ? target->options->directory : ".");
    if (!path) return wh_fail_nomem();
    for (char *slash = path; *path && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        mkdir(path, 0777);
        *slash = '/';
    }
    const int error = mkdir(path, 0777) == 0 || errno == EEXIST ? 0 : errno;
    target->root = open(path, FOLDER_FLAGS);
    const wh_status status =
        target->root >= 0 ? WH_OK : wh_fail_system(path, "unpack into it", error ? error : errno);
    free(path);
    return status;
}

static bool climbs_out(const char *name)
{
    for (const char *part = name;; part++) {
        const size_t len = strcspn(part, "/");
        if (len == 2 && part[0] == '.' && part[1] == '.') return true;
        part += len;
        if (!*part) return name[0] == '/';
    }
}

/* Sets the bits of `mask` in the mode of the folder that is entered, and perhaps its time. */
static void dress(const wh_target *target, const wh_folder *stored, mode_t mask, bool has_time)
{
    const struct timespec times[2] = {{0, UTIME_OMIT},
                                      {stored->mtime_seconds, stored->mtime_nanoseconds}};
    const int fd = openat(target->folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    struct stat now;
    if (fd < 0 || fstat(fd, &now) != 0 || (has_time && futimens(fd, times) != 0) ||
        fchmod(fd, (now.st_mode & 07777 & ~mask) | (stored->mode & mask)) != 0)
        wh_report(&target->options->observer, WH_NOTICE,
                  "%.1000s: restored without its mode or time", stored->path);
    if (fd >= 0) close(fd);
}

/* A stored folder is no more open than it was from the start, but its owner can fill it. */
static wh_status descend(wh_target *target, const char *part, const wh_folder *stored)
{
    const char *const shown = wh_string_in(&target->shown);
    const mode_t mode = stored ? stored->mode | S_IRWXU : target->usual_mode;
    const int error = mkdirat(target->folder, part, mode) == 0 ? 0 : errno;
    const int inner = openat(target->folder, part, FOLDER_FLAGS | O_NOFOLLOW);
    if (inner < 0 && (errno == ENOTDIR || errno == ELOOP))
        return wh_fail(WH_ERR_IO,
                       "%s: not restored, since '%s' on its path is a link or a file; "
                       "move that away, or unpack elsewhere%s",
                       shown, part, wh_wording("", " with -C"));
    if (inner < 0)
        return wh_fail_system(shown, "make its folder", error && error != EEXIST ? error : errno);
    close(target->folder);
    target->folder = inner;
    if (!stored) return WH_OK;
    uint8_t *const was_made = &target->was_made[stored - target->stored.items];
    *was_made |= !error;
    /* One that was there is the user's. Only force closes it, and nothing opens it. */
    if (!*was_made && target->options->force) dress(target, stored, ~stored->mode & 077, false);
    return WH_OK;
}

static wh_status descend_path(wh_target *target)
{
    target->folder = openat(target->root, ".", FOLDER_FLAGS);
    if (target->folder < 0)
        return wh_fail_system(wh_string_in(&target->shown), "open its folder", errno);
    char *const path = (char *)target->path.bytes;
    for (char *part = path, *slash; (slash = strchr(part, '/')); part = slash + 1) {
        const wh_folder *const stored =
            wh_folders_find(&target->stored, path, (size_t)(slash + 1 - path));
        *slash = '\0';
        const wh_status status = descend(target, part, stored);
        *slash = '/';
        WH_TRY(status);
    }
    return WH_OK;
}

/* Enters the folder that `name` leads to without `leaf`, which is its last part or empty. */
static wh_status enter(wh_target *target, const char *name, const char *leaf)
{
    const char *const directory = target->options->directory;
    target->shown.len = 0;
    WH_TRY(wh_buffer_printf(&target->shown, "%s%s%s", directory ? directory : "",
                            directory ? "/" : "", name));
    WH_TRY(wh_set_path(&target->next_path, name));
    target->next_path.len -= wh_path_len(leaf);
    target->next_path.bytes[target->next_path.len] = '\0';
    if (!target->was_made) target->was_made = calloc(target->stored.count + 1, 1);
    if (!target->was_made) return wh_fail_nomem();
    if (target->root < 0) WH_TRY(open_root(target));
    const wh_buffer next = target->next_path;
    if (target->folder >= 0 && strcmp(wh_string_in(&target->path), wh_string_in(&next)) == 0)
        return WH_OK;
    leave_folder(target);
    target->next_path = target->path;
    target->path = next;
    const wh_status status = descend_path(target);
    if (status != WH_OK) leave_folder(target);
    return status;
}

wh_status wh_target_enter(wh_target *target, const char *name, const char **leaf)
{
    const char *const slash = strrchr(name, '/');
    *leaf = slash ? slash + 1 : name;
    if (climbs_out(name) || !**leaf || strcmp(*leaf, ".") == 0)
        return wh_fail(WH_ERR_ARGUMENT,
                       "%s: not restored, since the name does not lead to a file inside "
                       "the folder; %s",
                       name,
                       wh_wording("it can still be read", "'wordhuff cat' can still print it"));
    return enter(target, name, *leaf);
}

wh_status wh_target_finish_folder(wh_target *target, size_t index, bool makes)
{
    const wh_folder *const stored = &target->stored.items[index];
    if (!makes && !(target->was_made && target->was_made[index])) return WH_OK;
    if (climbs_out(stored->path))
        return wh_fail(WH_ERR_ARGUMENT, "%.1000s: not restored, since it lies outside the folder",
                       stored->path);
    WH_TRY(enter(target, stored->path, ""));
    if (target->was_made[index]) dress(target, stored, WH_FOLDER_MODE_BITS, stored->is_empty);
    return WH_OK;
}
