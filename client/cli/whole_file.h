/* An output file that is written whole or not at all, so that a failure leaves the old one. */
#ifndef CLIENT_CLI_WHOLE_FILE_H
#define CLIENT_CLI_WHOLE_FILE_H

#include <stdio.h>
#include <sys/stat.h>

#include "base/error.h"

/* All zeros is a closed one. */
struct whole_file {
    const char *name;
    char *path; /* with links followed */
    mode_t mode;
    FILE *stream; /* of the draft, or of a pipe or a device, which cannot be replaced */
    char *draft;  /* its name, while it has one */
};

/* Checks that the file can be written, and leaves nothing on disk. `name` must outlive the file.
 * `mode`, less the umask, is for a new one. Close it also on failure. */
jumble_status whole_file_open(struct whole_file *file, const char *name, mode_t mode,
                              jumble_error *error);
jumble_status whole_file_append(struct whole_file *file, const void *data, size_t size,
                                jumble_error *error);
/* Puts all that was appended, at least once, in the file's place, and syncs it. */
jumble_status whole_file_commit(struct whole_file *file, jumble_error *error);
void whole_file_close(struct whole_file *file);

#endif
