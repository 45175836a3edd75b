#include "store/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "base/error.h"
#include "base/memory.h"
#include "log.h"

/* A byte just past the ones that SQLite locks. The owner locks it to write, and others to read. */
#define OWNER_BYTE 0x40001000
#define OWNER_WAIT_SECONDS 60

jumble_status file_check_format(const char *path, int64_t application, int64_t version,
                                jumble_error *error)
{
    if (application != STORE_APPLICATION_ID)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "%s is not a Jumble database", path);
    if (version != STORE_FORMAT_VERSION)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                           "%s has format version %" PRId64 ", and this Jumble reads version %d: "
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

jumble_status file_open(const char *path, enum store_access access, int *descriptor,
                        jumble_error *error)
{
    int flags = (access == STORE_READ ? O_RDONLY : O_RDWR) | (access >= STORE_CREATE ? O_CREAT : 0);
    *descriptor = open(path, flags | O_CLOEXEC | O_NONBLOCK, 0644);
    if (*descriptor >= 0)
        return check_header(*descriptor, path, error);
    if (errno == ENOENT && access < STORE_CREATE)
        return JUMBLE_FAIL(error, JUMBLE_NOT_FOUND,
                           "there is no database at %s: 'jumble add' creates one", path);
    return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "cannot open database %s: %s", path,
                       strerror(errno));
}

jumble_status file_lock(int descriptor, const char *path, enum store_access access, bool *owned,
                        jumble_error *error)
{
    *owned = false;
    for (int tenths = 0; tenths < 10 * OWNER_WAIT_SECONDS; tenths++) {
        struct flock lock = {
            .l_type = access == STORE_OWN ? F_WRLCK : F_RDLCK, .l_start = OWNER_BYTE, .l_len = 1};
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

static struct flock job_lock(short type, uint64_t job)
{
    return (struct flock){.l_type = type, .l_start = (off_t)(OWNER_BYTE + job), .l_len = 1};
}

bool file_hold_job(int descriptor, uint64_t job)
{
    struct flock lock = job_lock(F_RDLCK, job);
    return fcntl(descriptor, F_OFD_SETLK, &lock) == 0;
}

bool file_job_is_held(int descriptor, uint64_t job)
{
    /* Unlike F_OFD_GETLK, this also sees the descriptor's own locks. */
    struct flock lock = job_lock(F_WRLCK, job);
    return fcntl(descriptor, F_GETLK, &lock) != 0 || lock.l_type != F_UNLCK;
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
