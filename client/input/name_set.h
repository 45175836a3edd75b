/* The record names seen so far, and where each was first seen. */
#ifndef CLIENT_INPUT_NAME_SET_H
#define CLIENT_INPUT_NAME_SET_H

#include "base/memory.h"

struct sighting {
    const char *file;
    uint64_t line;
    char name[];
};

/* All zeros is an empty set. */
struct name_set {
    jumble_buffer sightings; /* end to end, each padded to its alignment */
    uint64_t *slots;         /* [capacity] */
    size_t capacity;
    size_t count;
    uint64_t seed;
};

/* Adds a name of `size` bytes before its NUL, or else points `*earlier` at its first sighting,
 * which lasts until the next call. False if memory is short. */
JUMBLE_MUST_CHECK bool name_set_add(struct name_set *set, const char *name, size_t size,
                                    const char *file, uint64_t line,
                                    const struct sighting **earlier);
/* Leaves an empty set. */
void name_set_free(struct name_set *set);

#endif
