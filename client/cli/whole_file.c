#include "cli/whole_file.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static jumble_status cannot_write(const struct whole_file *file, int cause, jumble_error *error)
{
    return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "cannot write %.300s: %s", file->name,
                       strerror(cause));
}

/* Writes a new file in the same folder, since only there is a rename atomic. Returns 0, or an errno
 * value and then leaves no file. */
static int write_draft(const struct whole_file *file, const char *data, size_t size,
                       char draft[PATH_MAX])
{
    const char *slash = strrchr(file->path, '/');
    int folder_size = slash ? (int)(slash + 1 - file->path) : 0;
    if (snprintf(draft, PATH_MAX, "%.*s.jumble-XXXXXX", folder_size, file->path) >= PATH_MAX)
        return ENAMETOOLONG;
    int descriptor = mkstemp(draft);
    if (descriptor < 0)
        return errno;
    fchmod(descriptor, file->mode); /* may fail: some file systems have no modes */
    int cause = 0;
    for (size_t done = 0; done < size && !cause;) {
        ssize_t part = write(descriptor, data + done, size - done);
        if (part >= 0)
            done += (size_t)part;
        else if (errno != EINTR)
            cause = errno;
    }
    if (close(descriptor) != 0 && !cause)
        cause = errno;
    if (cause)
        unlink(draft);
    return cause;
}

static bool is_stdout(const struct stat *file)
{
    struct stat out;
    return fstat(STDOUT_FILENO, &out) == 0 && out.st_dev == file->st_dev &&
           out.st_ino == file->st_ino;
}

jumble_status whole_file_open(struct whole_file *file, const char *name, jumble_error *error)
{
    file->name = name;
    struct stat old;
    bool exists = stat(name, &old) == 0;
    if (exists ? access(name, W_OK) != 0 : errno != ENOENT)
        return cannot_write(file, errno, error);
    if (exists && !S_ISCHR(old.st_mode) && is_stdout(&old))
        return JUMBLE_INVALID(error, "%.300s is also where stdout goes: name another file", name);
    if (exists && !S_ISREG(old.st_mode)) {
        file->stream = fopen(name, "we");
        return file->stream ? JUMBLE_OK : cannot_write(file, errno, error);
    }
    mode_t mask = umask(0);
    umask(mask);
    file->mode = exists ? old.st_mode & ACCESSPERMS : DEFFILEMODE & ~mask;
    file->path = exists ? realpath(name, NULL) : strdup(name);
    if (!file->path)
        return cannot_write(file, errno, error);
    /* The trial is removed at once, so that an interrupted command leaves no litter. */
    char draft[PATH_MAX];
    int cause = write_draft(file, "", 0, draft);
    if (cause)
        return cannot_write(file, cause, error);
    unlink(draft);
    return JUMBLE_OK;
}

jumble_status whole_file_write(struct whole_file *file, const char *data, size_t size,
                               jumble_error *error)
{
    if (file->stream) {
        bool written = fwrite(data, 1, size, file->stream) == size && fflush(file->stream) == 0;
        return written ? JUMBLE_OK : cannot_write(file, errno, error);
    }
    char draft[PATH_MAX];
    int cause = write_draft(file, data, size, draft);
    if (!cause && rename(draft, file->path) != 0) {
        cause = errno;
        unlink(draft);
    }
    return cause ? cannot_write(file, cause, error) : JUMBLE_OK;
}

void whole_file_close(struct whole_file *file)
{
    if (file->stream)
        fclose(file->stream);
    free(file->path);
    *file = (struct whole_file){0};
}
