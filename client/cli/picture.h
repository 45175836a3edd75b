/* The file of --plot. It is drawn in memory, and written whole or not at all. */
#ifndef CLIENT_CLI_PICTURE_H
#define CLIENT_CLI_PICTURE_H

#include "cli/whole_file.h"

/* All zeros is a closed one. It must not move while it is open. */
struct picture {
    FILE *svg; /* to draw on */
    char *text;
    size_t size;
    struct whole_file file;
};

/* Checks that the path can be written; only a commit changes it. The path must outlive the picture.
 * Close it also on failure. */
jumble_status picture_open(struct picture *picture, const char *path, jumble_error *error);
jumble_status picture_commit(struct picture *picture, jumble_error *error);
void picture_close(struct picture *picture);

#endif
