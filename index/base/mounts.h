/* The file systems that a process sees, from Linux's table of them. */
#ifndef JUMBLE_BASE_MOUNTS_H
#define JUMBLE_BASE_MOUNTS_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

#define JUMBLE_OWN_PROCESS "/proc/self"

/* The strings are those of one mount, and last until the next is read. */
typedef struct jumble_mounts {
    dev_t device;
    const char *root;  /* the folder of the file system that is mounted */
    const char *point; /* where it is */
    const char *type;
    const char *options; /* of the file system, with commas between them */

    FILE *file;
    char *line;
    size_t capacity;
} jumble_mounts;

/* `process` is its folder in /proc. A table that cannot be read is empty. */
jumble_mounts jumble_mounts_open(const char *process);
bool jumble_mounts_next(jumble_mounts *mounts);
void jumble_mounts_close(jumble_mounts *mounts);

/* Whether a word is one of those between a list's commas. */
bool jumble_options_have(const char *options, const char *word);

#endif
