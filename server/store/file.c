#include "store/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "base/error.h"
#include "base/memory.h"
#include "base/mounts.h"
#include "log.h"

/* A byte just past the ones that SQLite locks. The owner locks it to write, and others to read. */
#define OWNER_BYTE 0x40001000
/* A daemon on read-only storage cannot lock anything to write. It reads the first of these, writers
 * read the second, and each then looks for the other. */
#define FROZEN_BYTE (OWNER_BYTE - 1)
#define WRITER_BYTE (OWNER_BYTE - 2)
#define LONG_READ_BYTE (OWNER_BYTE - 3)
#define TRIAL_BYTE (OWNER_BYTE - 4) /* is locked only to see whether that can be done */
#define OWNER_WAIT_SECONDS 60
#define ONE_NODE "JUMBLE_ONE_NODE"

jumble_status file_check_format(const char *path, int64_t application, int64_t version,
                                jumble_error *error)
{
    if (application != STORE_APPLICATION_ID)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "%s is not a Jumble database", path);
    if (version < 1 || version > STORE_FORMAT_VERSION)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                           "%s has format version %" PRId64
                           ", and this Jumble reads up to version %d: "
                           "use a newer Jumble",
                           path, version, STORE_FORMAT_VERSION);
    return JUMBLE_OK;
}

static int64_t big_endian(const uint8_t *at)
{
    return (int64_t)at[0] << 24 | at[1] << 16 | at[2] << 8 | at[3];
}

static jumble_status check_header(int descriptor, const char *path, jumble_error *error)
{
    static const char magic[] = "SQLite format 3";
    struct stat file;
    if (fstat(descriptor, &file) != 0 || !S_ISREG(file.st_mode))
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                           "%s is not a regular file, so it cannot be a database", path);
    uint8_t header[100] = {0};
    ssize_t size = pread(descriptor, header, sizeof header, 0);
    if (size < 0)
        return JUMBLE_FAIL(error, JUMBLE_INTERNAL, "cannot read %s: %s", path, strerror(errno));
    bool sqlite = memcmp(header, magic, sizeof magic) == 0;
    int64_t pages = big_endian(header + 28);
    int64_t version = big_endian(header + 60);
    int64_t application = sqlite ? big_endian(header + 68) : 0;
    /* A database that is being created has one blank page before it gets its tables. */
    if (size == 0 || (sqlite && pages == 1 && version == 0 && application == 0))
        return JUMBLE_OK;
    return file_check_format(path, application, version, error);
}

/* A journal needs the folder too. */
static bool is_read_only(const char *path)
{
    char real[PATH_MAX];
    return realpath(path, real) && (faccessat(AT_FDCWD, real, W_OK, AT_EACCESS) != 0 ||
                                    faccessat(AT_FDCWD, dirname(real), W_OK, AT_EACCESS) != 0);
}

static struct flock lock_on(short type, uint64_t byte)
{
    return (struct flock){.l_type = type, .l_start = (off_t)byte, .l_len = 1};
}

static bool has_locks(int descriptor)
{
    struct flock lock = lock_on(F_RDLCK, TRIAL_BYTE);
    return fcntl(descriptor, F_OFD_SETLK, &lock) == 0 ||
           (errno != ENOSYS && errno != ENOLCK && errno != EOPNOTSUPP);
}

/* Such locks seem to work, so only the options of the mount tell. */
static bool has_local_locks(int descriptor)
{
    static const char *const mounted_so[][2] = {
        {"lustre", "localflock"},
        {"nfs", "local_lock=all"},
        {"nfs", "local_lock=posix"},
        {"nfs4", "local_lock=all"},
        {"nfs4", "local_lock=posix"},
        {"nfs", "nolock"},
        {"cifs", "nobrl"},
        {"smb3", "nobrl"},
        {"gfs2", "localflocks"},
    };
    const char *promise = getenv(ONE_NODE);
    struct stat file;
    if ((promise && strcmp(promise, "1") == 0) || fstat(descriptor, &file) != 0)
        return false;
    bool are_local = false;
    jumble_mounts mount = jumble_mounts_open(JUMBLE_OWN_PROCESS);
    while (jumble_mounts_next(&mount))
        for (size_t i = 0; mount.device == file.st_dev && i < JUMBLE_COUNT_OF(mounted_so); i++)
            are_local |= strcmp(mount.type, mounted_so[i][0]) == 0 &&
                         jumble_options_have(mount.options, mounted_so[i][1]);
    jumble_mounts_close(&mount);
    return are_local;
}

/* Why two writers could not keep each other out, or NULL. */
static const char *doubt_locks(const struct file *file)
{
    if (!file->has_locks)
        return "is on a file system without locks, where two writers would destroy it, so it only "
               "answers queries: change it on another disk, and copy it here";
    if (has_local_locks(file->descriptor))
        return "is on a file system whose locks hold only within one machine, so it only answers "
               "queries: change it on another disk, or set " ONE_NODE
               "=1 if no other machine uses it";
    return NULL;
}

jumble_status file_open(const char *path, enum store_access access, struct file *file,
                        jumble_error *error)
{
    bool must_write = access == STORE_WRITE || access == STORE_CREATE;
    bool is_new = faccessat(AT_FDCWD, path, F_OK, AT_EACCESS) != 0;
    file->read_only =
        is_read_only(path) ? "is on read-only storage, so it only answers queries" : NULL;
    if (file->read_only && must_write)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                           "cannot change database %s: the file or its folder is read-only", path);
    int flags = access == STORE_READ || file->read_only ? O_RDONLY
                : access >= STORE_CREATE                ? O_RDWR | O_CREAT
                                                        : O_RDWR;
    file->descriptor =
        open(path, flags | O_CLOEXEC | O_NONBLOCK, access == STORE_OWN ? 0600 : 0644);
    if (file->descriptor < 0 && errno == ENOENT && access < STORE_CREATE)
        return JUMBLE_FAIL(error, JUMBLE_NOT_FOUND,
                           "there is no database at %s: 'jumble add' creates one", path);
    if (file->descriptor < 0)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "cannot open database %s: %s", path,
                           strerror(errno));
    JUMBLE_TRY(check_header(file->descriptor, path, error));
    file->has_locks = has_locks(file->descriptor);
    if (!file->read_only && (access != STORE_READ || !file->has_locks))
        file->read_only = doubt_locks(file);
    if (!file->read_only || (!must_write && !is_new))
        return JUMBLE_OK;
    if (is_new && lseek(file->descriptor, 0, SEEK_END) == 0)
        unlink(path);
    return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "database %s %s", path, file->read_only);
}

static bool grants(const char *path, mode_t permission)
{
    struct stat file;
    return stat(path, &file) == 0 && (file.st_mode & permission);
}

bool file_is_public(const char *path)
{
    char name[PATH_MAX + 8];
    snprintf(name, sizeof name, "%s-wal", path);
    bool is_public = grants(path, S_IROTH) || grants(name, S_IROTH);
    for (char *slash; is_public && (slash = strrchr(name, '/')) > name;) {
        *slash = '\0';
        is_public = grants(name, S_IXOTH);
    }
    return is_public;
}

/* -1 if there is none. */
static off_t size_of_sibling(const char *path, const char *suffix)
{
    char name[PATH_MAX + 8];
    struct stat file;
    snprintf(name, sizeof name, "%s%s", path, suffix);
    return stat(name, &file) == 0 ? file.st_size : -1;
}

uint64_t file_log_size(const char *path)
{
    off_t size = size_of_sibling(path, "-wal");
    return size > 0 ? (uint64_t)size : 0;
}

jumble_status file_locate_read_only(const struct file *file, const char *path, char **location,
                                    jumble_error *error)
{
    /* SQLite wants to create what a file in write-ahead mode lacks, as a plain copy of one does. */
    uint8_t mode = 0;
    bool is_at_rest =
        pread(file->descriptor, &mode, 1, FILE_MODE_OFFSET) != 1 || mode == FILE_ROLLBACK_MODE;
    if (file->has_locks &&
        (is_at_rest || (size_of_sibling(path, "-wal") >= 0 && size_of_sibling(path, "-shm") > 0)))
        return JUMBLE_OK;
    const char *parameter =
        is_at_rest || file_log_size(path) > 0 ? "vfs=unix-none&mode=ro" : "immutable=1";
    char *uri = malloc(3 * strlen(path) + strlen(parameter) + sizeof "file://?");
    if (!uri)
        return JUMBLE_NO_MEMORY(error);
    char *end = stpcpy(uri, "file://");
    for (const char *at = path; *at; at++)
        end += sprintf(end, strchr("%?#", *at) ? "%%%02X" : "%c", *at);
    sprintf(end, "?%s", parameter);
    *location = uri;
    return JUMBLE_OK;
}

/* Holds one byte, and says whether nobody holds another. */
static bool hold_unless(int descriptor, uint64_t own, uint64_t other)
{
    struct flock held = lock_on(F_RDLCK, own);
    struct flock probe = lock_on(F_WRLCK, other);
    return fcntl(descriptor, F_OFD_SETLK, &held) != 0 ||
           fcntl(descriptor, F_OFD_GETLK, &probe) != 0 || probe.l_type == F_UNLCK;
}

jumble_status file_lock(const struct file *file, const char *path, enum store_access access,
                        bool *owned, jumble_error *error)
{
    int descriptor = file->descriptor;
    bool freezes = access == STORE_OWN && file->read_only;
    *owned = false;
    if (!file->has_locks)
        return JUMBLE_OK;
    if (freezes && !hold_unless(descriptor, FROZEN_BYTE, WRITER_BYTE))
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                           "%s is read-only here, and another process is changing it", path);
    if (!freezes && access != STORE_READ && !hold_unless(descriptor, WRITER_BYTE, FROZEN_BYTE))
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                           "%s is served by a daemon that can only read it: stop that first", path);
    for (int tenths = 0; tenths < 10 * OWNER_WAIT_SECONDS; tenths++) {
        struct flock lock =
            lock_on(access == STORE_OWN && !freezes ? F_WRLCK : F_RDLCK, OWNER_BYTE);
        if (fcntl(descriptor, F_OFD_SETLK, &lock) == 0)
            return JUMBLE_OK;
        if ((errno != EAGAIN && errno != EACCES) || fcntl(descriptor, F_OFD_GETLK, &lock) != 0)
            return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "cannot lock database %s: %s",
                               path, strerror(errno));
        *owned = lock.l_type == F_WRLCK;
        if (*owned)
            return JUMBLE_OK;
        if (tenths == 10)
            log_line(LOG_INFO, "waiting for the commands that use %s to end", path);
        usleep(100000);
    }
    return JUMBLE_FAIL(error, JUMBLE_UNAVAILABLE, "'jumble --db' commands are still using %s",
                       path);
}

bool file_hold_job(int descriptor, uint64_t job)
{
    struct flock lock = lock_on(F_RDLCK, OWNER_BYTE + job);
    return fcntl(descriptor, F_OFD_SETLK, &lock) == 0;
}

bool file_job_is_held(int descriptor, uint64_t job)
{
    /* Unlike F_OFD_GETLK, this also sees the descriptor's own locks. */
    struct flock lock = lock_on(F_WRLCK, OWNER_BYTE + job);
    return fcntl(descriptor, F_GETLK, &lock) != 0 || lock.l_type != F_UNLCK;
}

void file_mark_long_read(int descriptor, bool is_reading)
{
    struct flock lock = lock_on(is_reading ? F_RDLCK : F_UNLCK, LONG_READ_BYTE);
    fcntl(descriptor, F_OFD_SETLK, &lock);
}

bool file_has_long_read(int descriptor)
{
    struct flock probe = lock_on(F_WRLCK, LONG_READ_BYTE);
    return fcntl(descriptor, F_OFD_GETLK, &probe) == 0 && probe.l_type != F_UNLCK;
}

bool file_suits_wal(int descriptor)
{
    static const uint32_t network_types[] = {
        0x6969,     /* NFS */
        0x517b,     /* SMB */
        0xfe534d42, /* SMB2 */
        0xff534d42, /* CIFS */
        0x0bd00bd0, /* Lustre */
        0x47504653, /* GPFS */
        0x19830326, /* BeeGFS */
        0x00c36400, /* Ceph */
        0x5346414f, /* AFS */
        0x01021997, /* 9P */
        0x65735546, /* FUSE */
    };
    struct statfs system;
    if (fstatfs(descriptor, &system) != 0)
        return false;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(network_types); i++)
        if ((uint32_t)system.f_type == network_types[i])
            return false;
    return true;
}
