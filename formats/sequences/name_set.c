/* A hash table with linear probing. A slot holds the front of a key above the number of its
 * sighting, from 1, and is 0 if empty. Slots lie in the order of their keys, so growing the table
 * walks both copies from front to back. */
#include "formats/sequences/name_set.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "formats/input/bytes.h"

#define FIRST_CAPACITY 256
#define PAGE (INPUT_BLOCK / 2) /* sightings: enough for huge pages, and never copied */

static size_t home(uint64_t front, size_t capacity)
{
    return (size_t)(front * capacity >> 32);
}

static bool grow(struct name_set *set)
{
    size_t capacity = set->capacity ? 2 * set->capacity : FIRST_CAPACITY;
    uint64_t *slots = capacity - 1 <= UINT32_MAX ? jumble_allocate(capacity, sizeof *slots) : NULL;
    if (!slots)
        return false;
    for (size_t i = 0; i < set->capacity; i++) {
        if (!set->slots[i])
            continue;
        size_t at = home(set->slots[i] >> 32, capacity);
        while (slots[at])
            at = (at + 1) & (capacity - 1);
        slots[at] = set->slots[i];
    }
    free(set->slots);
    set->slots = slots;
    set->capacity = capacity;
    return true;
}

static bool add_page(struct name_set *set)
{
    size_t page = set->count / PAGE;
    if (!jumble_reserve(&set->pages, &set->page_capacity, page + 1, sizeof(struct sighting *)))
        return false;
    set->pages[page] = jumble_allocate(PAGE, sizeof(struct sighting));
    return set->pages[page] != NULL;
}

static struct sighting *sighting_at(const struct name_set *set, size_t index)
{
    return &set->pages[index / PAGE][index % PAGE];
}

struct name_key name_set_key(const struct name_set *set, const char *name)
{
    /* The seed differs between runs, so that no file can be made to pile its names up. */
    XXH128_hash_t hash = XXH3_128bits_withSeed(name, strlen(name), (uintptr_t)set);
    struct name_key key = {hash.low64, (uint32_t)hash.high64};
    jumble_prefetch(set->slots, home(key.front, set->capacity) * sizeof *set->slots, 1);
    return key;
}

bool name_set_add(struct name_set *set, struct name_key key, const char *file, uint64_t line,
                  const struct sighting **earlier)
{
    if (set->count >= set->capacity / 2 && !grow(set))
        return false;
    size_t at = home(key.front, set->capacity);
    for (; set->slots[at]; at = (at + 1) & (set->capacity - 1)) {
        if (set->slots[at] >> 32 != key.front)
            continue;
        *earlier = sighting_at(set, (uint32_t)set->slots[at] - 1);
        if ((*earlier)->key_rest == key.rest)
            return true;
    }
    *earlier = NULL;
    if (set->count % PAGE == 0 && !add_page(set))
        return false;
    *sighting_at(set, set->count++) = (struct sighting){key.rest, file, line};
    set->slots[at] = (uint64_t)key.front << 32 | set->count;
    return true;
}

void name_set_free(struct name_set *set)
{
    for (size_t page = 0; page * PAGE < set->count; page++)
        free(set->pages[page]);
    free(set->pages);
    free(set->slots);
    *set = (struct name_set){0};
}
