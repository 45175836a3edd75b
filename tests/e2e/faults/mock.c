/* Mocks of what only root could set up: a small disk, a network file system, one without locks, and
 * the tables of mounts and control groups. It can also put the clock forward.
 *
 * $JUMBLE_MOCK names a folder. Its file `mock` holds the numbers below, which injector.py changes
 * while the daemon runs, and its other files stand in for those of /proc/self. The small disk holds
 * test.db and its journals, in the current folder. */
#include "mock.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <time.h>
#include <unistd.h>

#define NFS 0x6969

static struct {
    _Atomic int64_t capacity;  /* of the disk, in bytes; 0 for the real one */
    _Atomic int64_t allocated; /* how far fallocate has taken test.db */
    _Atomic int64_t is_quota;  /* so the disk claims to have much room */
    _Atomic int64_t is_network;
    _Atomic int64_t lacks_fallocate;
    _Atomic int64_t lock_error;
    _Atomic int64_t seconds_ahead;
} unmocked, *mock = &unmocked;

static const char *folder;

__attribute__((constructor)) static void read_environment(void)
{
    char path[PATH_MAX];
    if (!(folder = getenv("JUMBLE_MOCK")))
        return;
    snprintf(path, sizeof path, "%s/mock", folder);
    mock = mmap(NULL, sizeof *mock, PROT_READ | PROT_WRITE, MAP_SHARED, open(path, O_RDWR), 0);
    if (mock == MAP_FAILED)
        abort();
}

static bool is_database(int descriptor)
{
    struct stat file;
    struct stat database;
    return fstat(descriptor, &file) == 0 && stat("test.db", &database) == 0 &&
           file.st_ino == database.st_ino;
}

static int64_t taken_by(const struct stat *file, bool may_be_allocated)
{
    int64_t allocated = may_be_allocated ? mock->allocated : 0;
    return file->st_size > allocated ? file->st_size : allocated;
}

static int64_t free_bytes(void)
{
    static const char *const names[] = {"test.db", "test.db-wal", "test.db-shm", "test.db-journal"};
    int64_t left = mock->capacity;
    struct stat file;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        left -= stat(names[i], &file) == 0 ? taken_by(&file, i == 0) : 0;
    return left > 0 ? left : 0;
}

bool mock_has_room(int descriptor, int64_t end)
{
    struct stat file;
    if (!mock->capacity || fstat(descriptor, &file) != 0 ||
        end - taken_by(&file, is_database(descriptor)) <= free_bytes())
        return true;
    errno = ENOSPC;
    return false;
}

void mock_truncated(int descriptor)
{
    if (mock->capacity && is_database(descriptor))
        mock->allocated = 0;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
int fallocate64(int descriptor, int mode, off64_t offset, off64_t size)
{
    if (mock->lacks_fallocate) {
        errno = EOPNOTSUPP;
        return -1;
    }
    if (!mock->capacity)
        return (int)syscall(SYS_fallocate, descriptor, mode, offset, size);
    if (!mock_has_room(descriptor, offset + size))
        return -1;
    if (offset + size > mock->allocated)
        mock->allocated = offset + size;
    return 0;
}

int fstatvfs64(int descriptor, struct statvfs64 *disk)
{
    (void)descriptor;
    bool is_small = mock->capacity && !mock->is_quota;
    *disk = (struct statvfs64){.f_frsize = 1,
                               .f_blocks = UINT32_MAX,
                               .f_bavail = is_small ? (uint64_t)free_bytes() : UINT32_MAX};
    return 0;
}

int fstatfs64(int descriptor, struct statfs64 *system)
{
    int result = (int)syscall(SYS_fstatfs, descriptor, system);
    if (mock->is_network)
        system->f_type = NFS;
    return result;
}

int fcntl64(int descriptor, int command, ...)
{
    va_list arguments;
    va_start(arguments, command);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (mock->lock_error && (command == F_GETLK || command == F_SETLK || command == F_OFD_GETLK ||
                             command == F_OFD_SETLK)) {
        errno = (int)mock->lock_error;
        return -1;
    }
    return (int)syscall(SYS_fcntl, descriptor, command, argument);
}

FILE *fopen64(const char *path, const char *mode)
{
    static const char own[] = "/proc/self/";
    char other[PATH_MAX];
    FILE *(*real)(const char *, const char *);
    *(void **)&real = dlsym(RTLD_NEXT, "fopen64");
    if (!folder || strncmp(path, own, sizeof own - 1) != 0)
        return real(path, mode);
    snprintf(other, sizeof other, "%s/%s", folder, path + sizeof own - 1);
    return real(other, mode);
}

int clock_gettime(clockid_t clock, struct timespec *now)
{
    int result = (int)syscall(SYS_clock_gettime, clock, now);
    if (clock == CLOCK_MONOTONIC)
        now->tv_sec += mock->seconds_ahead;
    return result;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
