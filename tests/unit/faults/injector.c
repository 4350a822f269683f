#undef _FORTIFY_SOURCE
#undef _FILE_OFFSET_BITS /* so that each function here has the name that it is written with */
#include "injector.h"

#include <errno.h>
#include <locale.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unicode/uclean.h>
#include <unistd.h>

#define REPLACES __attribute__((visibility("default")))

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-*) */
#if HAS_INTERCEPTORS
#define REAL(name) __interceptor_##name
#else
#define REAL(name) __libc_##name
#endif

void *REAL(malloc)(size_t size);
void *REAL(calloc)(size_t count, size_t size);
void *REAL(realloc)(void *block, size_t size);
void REAL(free)(void *block);

static fault armed; /* set only while the process has one thread */
static int64_t target;
static _Atomic int64_t calls, live;
static _Thread_local bool has_armed;

void fault_arm(fault kind, int64_t nth)
{
    calls = 0;
    target = nth;
    armed = kind;
    has_armed = true;
}

bool fault_disarm(void)
{
    armed = FAULT_NONE;
    return calls >= target;
}

int64_t live_allocations(void)
{
    return HAS_INTERCEPTORS ? 0 : live;
}

static bool strikes(fault once, fault from_then_on, int error)
{
    if (armed != once && armed != from_then_on) return false;
    const int64_t call = ++calls;
    if (armed == once ? call != target : call < target) return false;
    errno = error;
    return true;
}

static bool allocation_fails(void)
{
    /* A sanitizer allocates as it starts a thread, and cannot do without. */
    if (HAS_INTERCEPTORS && !has_armed) return false;
    return strikes(FAULT_ONE_ALLOCATION, FAULT_EVERY_ALLOCATION, ENOMEM);
}

static void *counted(void *block)
{
    if (!HAS_INTERCEPTORS && block) live++;
    return block;
}

REPLACES void *malloc(size_t size)
{
    return allocation_fails() ? NULL : counted(REAL(malloc)(size));
}

REPLACES void *calloc(size_t count, size_t size)
{
    return allocation_fails() ? NULL : counted(REAL(calloc)(count, size));
}

REPLACES void *realloc(void *block, size_t size)
{
    if (allocation_fails()) return NULL;
    void *const moved = REAL(realloc)(block, size);
    return block ? moved : counted(moved);
}

#if !HAS_INTERCEPTORS
REPLACES void free(void *block)
{
    if (block) live--;
    REAL(free)(block);
}

locale_t __newlocale(int mask, const char *name, locale_t base);

/* When this fails, the C library may keep a block that its caller never saw. */
REPLACES locale_t newlocale(int mask, const char *name, locale_t base)
{
    const int64_t before = live;
    const locale_t made = __newlocale(mask, name, base);
    if (!made) live = before;
    return made;
}

REPLACES void *mmap64(void *address, size_t len, int protection, int flags, int fd, off64_t offset)
{
    if (allocation_fails()) return MAP_FAILED;
    live++;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    return (void *)syscall(SYS_mmap, address, len, protection, flags, fd, offset);
}

REPLACES int munmap(void *address, size_t len)
{
    live--;
    return (int)syscall(SYS_munmap, address, len);
}
#endif

static void *reallocate_for_icu(const void *context, void *block, size_t size)
{
    (void)context;
    if (strikes(FAULT_ICU_ALLOCATION, FAULT_ICU_ALLOCATION, ENOMEM)) return NULL;
    void *const moved = REAL(realloc)(block, size);
    return block ? moved : counted(moved);
}

static void *allocate_for_icu(const void *context, size_t size)
{
    return reallocate_for_icu(context, NULL, size);
}

static void free_for_icu(const void *context, void *block)
{
    (void)context;
    free(block);
}

__attribute__((constructor)) static void serve_icu(void)
{
    UErrorCode error = U_ZERO_ERROR;
    u_setMemoryFunctions(NULL, allocate_for_icu, reallocate_for_icu, free_for_icu, &error);
}

static bool is_time_to_die(void)
{
    return strikes(FAULT_KILL, FAULT_KILL, 0);
}

static bool change_fails(int error)
{
    if (is_time_to_die()) (void)raise(SIGKILL);
    return strikes(FAULT_ONE_WRITE, FAULT_EVERY_WRITE, error);
}

REPLACES ssize_t write(int fd, const void *bytes, size_t len)
{
    return change_fails(ENOSPC) ? -1 : syscall(SYS_write, fd, bytes, len);
}

REPLACES ssize_t pwrite64(int fd, const void *bytes, size_t len, off64_t offset)
{
    if (is_time_to_die()) {
        syscall(SYS_pwrite64, fd, bytes, len / 2, offset);
        (void)raise(SIGKILL);
    }
    if (strikes(FAULT_ONE_WRITE, FAULT_EVERY_WRITE, ENOSPC)) return -1;
    return syscall(SYS_pwrite64, fd, bytes, len, offset);
}

/* No test cuts the power, so a sync that succeeds need not take its time. */
REPLACES int fsync(int fd)
{
    (void)fd;
    return change_fails(EIO) ? -1 : 0;
}

REPLACES int fdatasync(int fd)
{
    return fsync(fd);
}

REPLACES int ftruncate64(int fd, off64_t len)
{
    return change_fails(EIO) ? -1 : (int)syscall(SYS_ftruncate, fd, len);
}

REPLACES int renameat2(int from_folder, const char *from, int to_folder, const char *to,
                       unsigned flags)
{
    if (change_fails(ENOSPC)) return -1;
    return (int)syscall(SYS_renameat2, from_folder, from, to_folder, to, flags);
}

REPLACES int renameat(int from_folder, const char *from, int to_folder, const char *to)
{
    return renameat2(from_folder, from, to_folder, to, 0);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-*) */
