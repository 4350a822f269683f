/* Preloaded into the program, this makes the system behave as $MISHAP says:
 *
 *     nfs-locks              flock() is made of a lock on the whole range of bytes
 *     late-quota             closing a temporary file fails
 *     unlink:SIGNAL          the signal comes as the program is about to delete a journal
 *     rename:SIGNAL          or has just renamed a file
 *     sync:SIGNAL            or is about to sync its first file
 *     output:SIGNAL          or to write to standard output */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/syscall.h>
#include <unistd.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
static bool is_chosen(const char *name)
{
    const char *const mishap = getenv("MISHAP");
    return mishap && strncmp(mishap, name, strlen(name)) == 0;
}

static void signal_once_if(const char *name)
{
    static bool has_signalled;
    const char *const mishap = getenv("MISHAP");
    if (!mishap || has_signalled || !is_chosen(name)) return;
    has_signalled = true;
    (void)raise((int)strtol(mishap + strlen(name), NULL, 10));
}

int flock(int fd, int operation)
{
    if (!is_chosen("nfs-locks")) return (int)syscall(SYS_flock, fd, operation);
    struct flock whole = {.l_type = F_UNLCK};
    if (operation & LOCK_SH) whole.l_type = F_RDLCK;
    if (operation & LOCK_EX) whole.l_type = F_WRLCK;
    return fcntl(fd, operation & LOCK_NB ? F_OFD_SETLK : F_OFD_SETLKW, &whole);
}

int close(int fd)
{
    char link[32], path[4096] = "";
    (void)snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    const bool fails = is_chosen("late-quota") && readlink(link, path, sizeof path - 1) > 0 &&
                       strstr(path, "/.wordhuff-partial-");
    const int result = (int)syscall(SYS_close, fd);
    if (fails) errno = EDQUOT;
    return fails ? -1 : result;
}

int unlink(const char *path)
{
    if (strstr(path, "-journal")) signal_once_if("unlink:");
    return unlinkat(AT_FDCWD, path, 0);
}

int renameat2(int from_folder, const char *from, int to_folder, const char *to, unsigned flags)
{
    const int result = (int)syscall(SYS_renameat2, from_folder, from, to_folder, to, flags);
    signal_once_if("rename:");
    return result;
}

int renameat(int from_folder, const char *from, int to_folder, const char *to)
{
    return renameat2(from_folder, from, to_folder, to, 0);
}

/* No test cuts the power, so a sync need not take its time. */
int fsync(int fd)
{
    (void)fd;
    signal_once_if("sync:");
    return 0;
}

int fdatasync(int fd)
{
    return fsync(fd);
}

ssize_t write(int fd, const void *bytes, size_t len)
{
    if (fd == STDOUT_FILENO) signal_once_if("output:");
    return syscall(SYS_write, fd, bytes, len);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
