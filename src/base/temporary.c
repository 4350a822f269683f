#include "base/temporary.h"

#include "base/error.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#ifndef RENAME_NOREPLACE /* musl has no wrapper for this call */
#define RENAME_NOREPLACE 1
#define renameat2(...) syscall(SYS_renameat2, __VA_ARGS__)
#endif

#define PREFIX ".wordhuff-partial-"

enum {
    SUFFIX_DIGITS = 16,
    REGISTRY_SLOTS = 256,
    /* A file is locked just after it is made, so an old one without a lock has no owner. */
    ORPHAN_SECONDS = 60
};

struct wh_temporary {
    int base, fd;
    bool published;
    char path[];
};

/* A fixed array of atomic pointers is all that a signal handler may safely walk. */
static _Atomic(wh_temporary *) registry[REGISTRY_SLOTS];

static void swap_in_registry(wh_temporary *old, wh_temporary *replacement)
{
    for (size_t slot = 0; slot < REGISTRY_SLOTS; slot++) {
        wh_temporary *expected = old;
        if (atomic_compare_exchange_strong(&registry[slot], &expected, replacement)) return;
    }
}

void wh_remove_temporary_files(void)
{
    for (size_t slot = 0; slot < REGISTRY_SLOTS; slot++) {
        const wh_temporary *const temporary = atomic_load(&registry[slot]);
        if (temporary) unlinkat(temporary->base, temporary->path, 0);
    }
}

/* Marks the file as having an owner. Where flock() is made of locks on byte ranges, as on NFS and
 * SMB, it would shut SQLite out; so this takes one byte that no file reaches. */
static bool claim(int fd)
{
    struct flock byte = {.l_type = F_WRLCK, .l_start = (off_t)1 << 62, .l_len = 1};
    return fcntl(fd, F_OFD_SETLK, &byte) == 0;
}

static uint64_t fresh_suffix(void)
{
    static atomic_uint_fast64_t made;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return ((uint64_t)getpid() << 40) + ((uint64_t)now.tv_nsec << 10) + atomic_fetch_add(&made, 1);
}

wh_status wh_temporary_new(int base, const char *directory, wh_temporary **out)
{
    const size_t path_bytes = strlen(directory) + sizeof "/" PREFIX + SUFFIX_DIGITS;
    wh_temporary *const temporary = calloc(1, sizeof *temporary + path_bytes);
    if (!temporary) return wh_fail_nomem();
    temporary->base = base;
    int error;
    do {
        snprintf(temporary->path, path_bytes, "%s/" PREFIX "%016" PRIx64, directory,
                 fresh_suffix());
        swap_in_registry(NULL, temporary); /* first, so that no signal finds it unlisted */
        temporary->fd = openat(base, temporary->path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        error = temporary->fd < 0 ? errno : 0;
        if (error) swap_in_registry(temporary, NULL);
    } while (error == EEXIST);
    if (error) {
        free(temporary);
        return wh_fail_system(directory, "write in this folder", error);
    }
    claim(temporary->fd);
    *out = temporary;
    return WH_OK;
}

const char *wh_scratch_directory(void)
{
    const char *directory = getenv("TMPDIR");
    return directory && *directory ? directory : "/tmp";
}

wh_status wh_scratch_new(wh_temporary **out)
{
    const wh_status status = wh_temporary_new(AT_FDCWD, wh_scratch_directory(), out);
    if (status == WH_OK || status == WH_ERR_NOMEM) return status;
    return wh_fail(status, "%s; set TMPDIR to another", wh_last_error());
}

void wh_temporary_free(wh_temporary *temporary)
{
    if (!temporary) return;
    if (!temporary->published) unlinkat(temporary->base, temporary->path, 0);
    swap_in_registry(temporary, NULL);
    if (temporary->fd >= 0) close(temporary->fd);
    free(temporary);
}

const char *wh_temporary_path(const wh_temporary *temporary)
{
    return temporary->path;
}

int wh_temporary_fd(const wh_temporary *temporary)
{
    return temporary->fd;
}

static int rename_unless_taken(int base, const char *from, const char *to)
{
    if (renameat2(base, from, base, to, RENAME_NOREPLACE) == 0) return 0;
    if (errno != EINVAL && errno != ENOSYS) return -1;
    /* Some file systems cannot do it in one step. */
    struct stat taken;
    if (fstatat(base, to, &taken, AT_SYMLINK_NOFOLLOW) != 0) return renameat(base, from, base, to);
    errno = EEXIST;
    return -1;
}

wh_status wh_temporary_publish(wh_temporary *temporary, const char *name, bool replace,
                               const char *shown)
{
    /* NFS and quotas may put off the failure of a write until the file is closed. A copy of the
     * descriptor keeps the lock until the file has its name. */
    const int base = temporary->base, written = temporary->fd;
    temporary->fd = fcntl(written, F_DUPFD_CLOEXEC, 0);
    if (close(written) != 0) return wh_fail_system(shown, "write", errno);
    if (replace ? renameat(base, temporary->path, base, name)
                : rename_unless_taken(base, temporary->path, name)) {
        if (errno != EEXIST) return wh_fail_system(shown, "create", errno);
        return wh_fail(WH_ERR_EXISTS, "%.1000s: already exists; use %s to replace it", shown,
                       wh_wording("the force option", "--force"));
    }
    temporary->published = true;
    /* Now, since closing it later would drop the locks of whoever has opened the new name. */
    if (temporary->fd >= 0) close(temporary->fd);
    temporary->fd = -1;
    return WH_OK;
}

static void remove_if_orphaned(int folder, const char *name)
{
    struct stat file;
    if (fstatat(folder, name, &file, AT_SYMLINK_NOFOLLOW) != 0 || !S_ISREG(file.st_mode) ||
        file.st_uid != geteuid() || time(NULL) - file.st_mtime < ORPHAN_SECONDS)
        return;
    const int fd = openat(folder, name, O_RDWR | O_NOFOLLOW | O_CLOEXEC);
    if (fd < 0) return;
    /* Release 1.0 marks its files with flock(). */
    if (claim(fd) && flock(fd, LOCK_EX | LOCK_NB) == 0) unlinkat(folder, name, 0);
    close(fd);
}

bool wh_is_temporary_path(const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    return strncmp(name, PREFIX, strlen(PREFIX)) == 0 &&
           strlen(name) == strlen(PREFIX) + SUFFIX_DIGITS;
}

void wh_sweep_temporary_files(const char *directory)
{
    DIR *const folder = opendir(directory);
    if (!folder) return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (wh_is_temporary_path(entry->d_name)) remove_if_orphaned(dirfd(folder), entry->d_name);
    }
    closedir(folder);
}
