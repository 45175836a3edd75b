/* The record names seen so far, and where each was first seen. A name is kept as 96 bits of its
 * hash, which tell even 2^32 names apart, at a cost that does not depend on its length. */
#ifndef JUMBLE_FORMATS_SEQUENCES_NAME_SET_H
#define JUMBLE_FORMATS_SEQUENCES_NAME_SET_H

#include "base/memory.h"

struct name_key {
    uint64_t rest;
    uint32_t front;
};

struct sighting {
    uint64_t key_rest;
    const char *file;
    uint64_t line;
};

/* All zeros is an empty set. */
struct name_set {
    struct sighting **pages;
    size_t page_capacity;
    size_t count;
    uint64_t *slots; /* [capacity] */
    size_t capacity;
};

/* Also starts to fetch the key's slot, so make several keys before adding them. */
struct name_key name_set_key(const struct name_set *set, const char *name);
/* Adds a name, or else points `*earlier` at its first sighting. False if memory is short. */
JUMBLE_MUST_CHECK bool name_set_add(struct name_set *set, struct name_key key, const char *file,
                                    uint64_t line, const struct sighting **earlier);
/* Leaves an empty set. */
void name_set_free(struct name_set *set);

#endif
