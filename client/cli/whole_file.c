#include "cli/whole_file.h"

#include <errno.h>
#include <fcntl.h>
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

/* A name in the file's own folder, since only there is a rename atomic. */
static bool name_beside(const struct whole_file *file, const char *name, char out[PATH_MAX])
{
    const char *slash = strrchr(file->path, '/');
    int folder_size = slash ? (int)(slash + 1 - file->path) : 0;
    errno = ENAMETOOLONG;
    return snprintf(out, PATH_MAX, "%.*s%s", folder_size, file->path, name) < PATH_MAX;
}

static int create_named_draft(struct whole_file *file)
{
    char name[PATH_MAX];
    if (!name_beside(file, ".jumble-XXXXXX", name) || !(file->draft = strdup(name)))
        return -1;
    int descriptor = mkstemp(file->draft);
    if (descriptor < 0) {
        free(file->draft);
        file->draft = NULL;
    }
    return descriptor;
}

/* Where it can, the draft has no name, so that an interrupted command leaves no litter. */
static bool open_draft(struct whole_file *file)
{
    char folder[PATH_MAX];
    int descriptor = name_beside(file, ".", folder) && access("/proc/self/fd", X_OK) == 0
                         ? open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600)
                         : -1;
    if (descriptor < 0 && (descriptor = create_named_draft(file)) < 0)
        return false;
    fchmod(descriptor, file->mode); /* may fail: some file systems have no modes */
    file->stream = fdopen(descriptor, "w");
    if (!file->stream)
        close(descriptor);
    return file->stream;
}

static bool name_draft(struct whole_file *file)
{
    char self[32];
    snprintf(self, sizeof self, "/proc/self/fd/%d", fileno(file->stream));
    int placeholder = create_named_draft(file);
    return placeholder >= 0 && close(placeholder) == 0 && unlink(file->draft) == 0 &&
           linkat(AT_FDCWD, self, AT_FDCWD, file->draft, AT_SYMLINK_FOLLOW) == 0;
}

static void drop_draft(struct whole_file *file)
{
    if (file->stream)
        fclose(file->stream);
    if (file->draft)
        unlink(file->draft);
    free(file->draft);
    file->stream = NULL;
    file->draft = NULL;
}

static bool is_stdout(const struct stat *file)
{
    struct stat out;
    return fstat(STDOUT_FILENO, &out) == 0 && out.st_dev == file->st_dev &&
           out.st_ino == file->st_ino;
}

jumble_status whole_file_open(struct whole_file *file, const char *name, mode_t mode,
                              jumble_error *error)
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
    file->mode = exists ? old.st_mode & ACCESSPERMS : mode & ~mask;
    file->path = exists ? realpath(name, NULL) : strdup(name);
    if (!file->path || !open_draft(file))
        return cannot_write(file, errno, error);
    drop_draft(file);
    return JUMBLE_OK;
}

jumble_status whole_file_append(struct whole_file *file, const void *data, size_t size,
                                jumble_error *error)
{
    if ((!file->stream && !open_draft(file)) || fwrite(data, 1, size, file->stream) != size)
        return cannot_write(file, errno, error);
    return JUMBLE_OK;
}

/* Some file systems cannot sync a folder, and the file is in place by now. */
static void sync_folder(const struct whole_file *file)
{
    char folder[PATH_MAX];
    int descriptor = name_beside(file, ".", folder) ? open(folder, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

jumble_status whole_file_commit(struct whole_file *file, jumble_error *error)
{
    if (fflush(file->stream) != 0)
        return cannot_write(file, errno, error);
    if (!file->path)
        return JUMBLE_OK;
    if (fsync(fileno(file->stream)) != 0 || (!file->draft && !name_draft(file)) ||
        rename(file->draft, file->path) != 0)
        return cannot_write(file, errno, error);
    free(file->draft);
    file->draft = NULL;
    sync_folder(file);
    return JUMBLE_OK;
}

void whole_file_close(struct whole_file *file)
{
    drop_draft(file);
    free(file->path);
    *file = (struct whole_file){0};
}
