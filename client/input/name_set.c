/* A hash table with linear probing. A slot holds 32 bits of a name's hash above the place of its
 * sighting, and is 0 if empty. Slots lie in the order of their hashes, so growing the table walks
 * both copies from front to back and reads no name. */
#include "input/name_set.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#define UNIT alignof(struct sighting)
#define FIRST_CAPACITY 256

static size_t home(uint64_t slot, size_t capacity)
{
    return (size_t)((slot >> 32) * capacity >> 32);
}

static bool grow(struct name_set *set)
{
    size_t capacity = set->capacity ? 2 * set->capacity : FIRST_CAPACITY;
    uint64_t *slots = jumble_allocate(capacity, sizeof *slots);
    if (!slots)
        return false;
    for (size_t i = 0; i < set->capacity; i++) {
        if (!set->slots[i])
            continue;
        size_t at = home(set->slots[i], capacity);
        while (slots[at])
            at = (at + 1) & (capacity - 1);
        slots[at] = set->slots[i];
    }
    if (set->capacity == 0)
        set->seed = (uintptr_t)slots; /* differs between runs, so no file collides every time */
    free(set->slots);
    set->slots = slots;
    set->capacity = capacity;
    return true;
}

bool name_set_add(struct name_set *set, const char *name, size_t size, const char *file,
                  uint64_t line, const struct sighting **earlier)
{
    if (set->count >= set->capacity / 2 && !grow(set))
        return false;
    uint64_t hash = XXH3_64bits_withSeed(name, size, set->seed) >> 32 << 32;
    size_t at = home(hash, set->capacity);
    for (; set->slots[at]; at = (at + 1) & (set->capacity - 1)) {
        uint64_t place = set->slots[at] ^ hash;
        if (place > UINT32_MAX)
            continue;
        *earlier = (const void *)(set->sightings.data + (place - 1) * UNIT);
        if (strcmp((*earlier)->name, name) == 0)
            return true;
    }
    *earlier = NULL;

    size_t padded = (sizeof(struct sighting) + size + UNIT) / UNIT * UNIT;
    uint64_t place = set->sightings.size / UNIT + 1;
    struct sighting *sighting = (void *)jumble_buffer_room(&set->sightings, padded);
    if (!sighting || place > UINT32_MAX)
        return false;
    sighting->file = file;
    sighting->line = line;
    memcpy(sighting->name, name, size + 1);
    set->sightings.size += padded;
    set->slots[at] = hash | place;
    set->count++;
    return true;
}

void name_set_free(struct name_set *set)
{
    jumble_buffer_free(&set->sightings);
    free(set->slots);
    *set = (struct name_set){0};
}
