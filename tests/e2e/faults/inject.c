/* Linked into a copy of jumbled, where it stands in for the C library's functions, also for SQLite
 * and the other libraries. injector.py drives it.
 *
 * $JUMBLE_FAULTS names a file of four numbers, which the test changes while the daemon runs: which
 * kind of call to fail, how many such calls to let pass first, whether later ones fail too, and how
 * many have failed. $JUMBLE_TRACE names a file that gets a record of each change to the disk. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "mock.h"

/* A sanitizer allocates before it is ready to check anything. */
#define UNCHECKED __attribute__((no_sanitize("address", "thread", "undefined")))

enum kind {
    NOTHING,
    FULL_DISK,
    WRITE,
    SYNC,
    READ,
    ALLOCATION
};

static struct plan {
    _Atomic int64_t kind;
    _Atomic int64_t countdown;
    _Atomic int64_t lasting;
    _Atomic int64_t failures;
} * plan;

static int trace = -1;
static _Thread_local bool spared;

__attribute__((constructor)) static void read_environment(void)
{
    const char *path = getenv("JUMBLE_FAULTS");
    if (path) {
        plan = mmap(NULL, sizeof *plan, PROT_READ | PROT_WRITE, MAP_SHARED, open(path, O_RDWR), 0);
        if (plan == MAP_FAILED)
            abort();
    }
    path = getenv("JUMBLE_TRACE");
    if (path && (trace = open(path, O_WRONLY | O_APPEND | O_CREAT, 0600)) < 0)
        abort();
}

UNCHECKED static bool fails(enum kind kind, int cause)
{
    if (!plan || plan->kind != kind || spared)
        return false;
    int64_t left = plan->countdown--;
    if (left > 0 || (left < 0 && !plan->lasting))
        return false;
    plan->failures++;
    errno = cause;
    return true;
}

/* A record is four numbers (what, offset, size of the path, size of the data), a path and data. */
static void record(char what, const char *path, int64_t offset, const void *data, size_t size)
{
    int64_t header[] = {what, offset, (int64_t)strlen(path), (int64_t)size};
    const struct iovec parts[] = {
        {header, sizeof header}, {(void *)path, strlen(path)}, {(void *)data, size}};
    if (trace >= 0 && writev(trace, parts, 3) < 0)
        abort();
}

static void record_on(char what, int descriptor, int64_t offset, const void *data, size_t size)
{
    char link[32];
    char path[PATH_MAX] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    if (trace >= 0 && readlink(link, path, sizeof path - 1) > 0)
        record(what, path, offset, data, size);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
ssize_t pwrite64(int descriptor, const void *data, size_t size, off64_t offset)
{
    if (fails(FULL_DISK, ENOSPC) || fails(WRITE, EIO) ||
        !mock_has_room(descriptor, offset + (off64_t)size))
        return -1;
    ssize_t written = syscall(SYS_pwrite64, descriptor, data, size, offset);
    if (written > 0)
        record_on('w', descriptor, offset, data, (size_t)written);
    return written;
}

ssize_t pread64(int descriptor, void *data, size_t size, off64_t offset)
{
    return fails(READ, EIO) ? -1 : syscall(SYS_pread64, descriptor, data, size, offset);
}

int ftruncate64(int descriptor, off64_t size)
{
    if (fails(WRITE, EIO))
        return -1;
    mock_truncated(descriptor);
    record_on('t', descriptor, size, "", 0);
    return (int)syscall(SYS_ftruncate, descriptor, size);
}

int unlink(const char *path)
{
    if (fails(WRITE, EIO))
        return -1;
    record('u', path, 0, "", 0);
    return (int)syscall(SYS_unlinkat, AT_FDCWD, path, 0);
}

/* The trace says what is durable, so the real disk is spared the wait. */
int fsync(int descriptor)
{
    if (fails(SYNC, EIO))
        return -1;
    record_on('s', descriptor, 0, "", 0);
    return 0;
}

int fdatasync(int descriptor)
{
    return fsync(descriptor);
}

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define REAL(name) __interceptor_##name
#else
#define REAL(name) __libc_##name
#endif

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
void *REAL(malloc)(size_t size);
void *REAL(calloc)(size_t count, size_t size);
void *REAL(realloc)(void *old, size_t size);
void *REAL(memalign)(size_t alignment, size_t size);
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

UNCHECKED void *malloc(size_t size)
{
    return fails(ALLOCATION, ENOMEM) ? NULL : REAL(malloc)(size);
}

UNCHECKED void *calloc(size_t count, size_t size)
{
    return fails(ALLOCATION, ENOMEM) ? NULL : REAL(calloc)(count, size);
}

UNCHECKED void *realloc(void *old, size_t size)
{
    return size > 0 && fails(ALLOCATION, ENOMEM) ? NULL : REAL(realloc)(old, size);
}

/* FFTW uses memalign, which is spared, because FFTW aborts when it fails. */
UNCHECKED void *aligned_alloc(size_t alignment, size_t size)
{
    return fails(ALLOCATION, ENOMEM) ? NULL : REAL(memalign)(alignment, size);
}

UNCHECKED void *reallocarray(void *old, size_t count, size_t size)
{
    size_t bytes;
    return __builtin_mul_overflow(count, size, &bytes) ? NULL : realloc(old, bytes);
}

/* Only a sanitizer calls this, as it starts a thread, and it aborts if an allocation here fails. */
UNCHECKED int pthread_getattr_np(pthread_t thread, pthread_attr_t *attributes)
{
    int (*real)(pthread_t, pthread_attr_t *);
    spared = true;
    *(void **)&real = dlsym(RTLD_NEXT, "pthread_getattr_np");
    int result = real(thread, attributes);
    spared = false;
    return result;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
