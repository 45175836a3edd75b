/* The files that a sequence reader goes through: its paths, and the members of those that are
 * archives, depth first. */
#ifndef JUMBLE_FORMATS_SEQUENCES_SOURCES_H
#define JUMBLE_FORMATS_SEQUENCES_SOURCES_H

#include "formats/input/archive.h"

/* Set `options`, and zero the rest. */
struct sources {
    const jumble_read_options *options;
    jumble_buffer paths; /* each with a NUL. Once reading has begun, origins point into them */
    size_t next_path;
    bool has_stream; /* a file whose size is unknown */
    uint64_t total_bytes;
    uint64_t finished_bytes;

    struct byte_input *file; /* of the latest path */
    struct archive_input *archives[MAX_NESTING + 1];
    size_t depth;            /* how many of them are open */
    uint64_t members;        /* of that file, but for archives */
    uint64_t skipped;        /* of those */
    uint64_t named;          /* of those */
    const char *reasons[32]; /* for which they were, only to be compared */
    size_t reason_count;

    char **names; /* of the members that were read */
    size_t name_count;
    size_t name_capacity;
};

jumble_status sources_add(struct sources *sources, const char *path, jumble_error *error);
/* Closes the latest file and opens the next, or gives NULL. The name lasts as long as the sources,
 * unless the file is skipped or entered. */
jumble_status sources_next(struct sources *sources, bool raw, struct byte_input **bytes,
                           const char **name, jumble_error *error);
/* Has the members of the latest file, which is an archive, come next. */
jumble_status sources_enter(struct sources *sources, struct byte_input *bytes, jumble_error *error);
/* Warns that the latest file, which is a member, "is skipped: it is `what`". */
void sources_skip(struct sources *sources, const char *what);
/* The fraction that has been read, or a negative number if that is unknown. */
double sources_progress(const struct sources *sources);
void sources_free(struct sources *sources);

#endif
