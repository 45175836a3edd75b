/* A hash table whose keys and values are a fixed number of 64-bit words. A slot is a key and then
 * its values, and is empty if its first value is 0. Probing is linear. */
#ifndef JUMBLE_BASE_TABLE_H
#define JUMBLE_BASE_TABLE_H

#include "base/memory.h"
#include "base/rows.h"
#include "jumble.h"

typedef struct jumble_table {
    uint64_t *slots; /* [capacity * width] */
    size_t capacity; /* always more than `count` */
    size_t count;
    unsigned words; /* of a key */
    unsigned width; /* of a slot */
} jumble_table;

/* Slots for `expected` keys: the table is then three quarters full. */
static inline size_t jumble_table_capacity(size_t expected)
{
    return expected + expected / 3 + 1;
}

/* Makes room for `expected` keys. Free the table also on failure. */
JUMBLE_MUST_CHECK bool jumble_table_init(jumble_table *table, unsigned words, unsigned values,
                                         size_t expected);
void jumble_table_free(jumble_table *table);

static inline uint64_t *jumble_table_slot(const jumble_table *table, size_t number)
{
    return table->slots + number * table->width;
}

static inline size_t jumble_table_bytes(const jumble_table *table)
{
    return table->capacity * table->width * sizeof *table->slots;
}

/* Where a key's probing starts. Saved tables depend on it. The capacity is mixed in, or else
 * copying one table into a smaller one would pile its keys up. */
static inline size_t jumble_table_home(const jumble_table *table, const uint64_t *key)
{
    uint64_t hash = table->capacity;
    unsigned word = 0;
    do {
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): keys have `words` */
        jumble_wide product = (jumble_wide)(hash ^ key[word]) * 0x9e3779b97f4a7c15;
        hash = (uint64_t)product ^ (uint64_t)(product >> 64);
    } while (++word < table->words);
    return (size_t)((jumble_wide)(hash * 0xbf58476d1ce4e5b9) * table->capacity >> 64);
}

/* The values of a key, or of the empty slot where it would go. `at` is the key's home. */
static inline uint64_t *jumble_table_probe(const jumble_table *table, const uint64_t *key,
                                           size_t at)
{
    unsigned words = table->words;
    for (;; at = at + 1 < table->capacity ? at + 1 : 0) {
        uint64_t *slot = jumble_table_slot(table, at);
        uint64_t apart = slot[0] ^ key[0];
        for (unsigned word = 1; apart == 0 && word < words; word++)
            apart |= slot[word] ^ key[word];
        if (apart == 0 || slot[words] == 0)
            return slot + words;
    }
}

/* The values of a key. The first is 0 if the key is absent. */
static inline uint64_t *jumble_table_find(const jumble_table *table, const uint64_t *key)
{
    return jumble_table_probe(table, key, jumble_table_home(table, key));
}

/* The values of a key, which is added with zeros if it is absent. The caller then makes the first
 * value other than 0. NULL if memory is short. */
uint64_t *jumble_table_enter(jumble_table *table, const uint64_t *key);
/* Adds to a key's first value. `amount` is not 0. */
JUMBLE_MUST_CHECK bool jumble_table_add(jumble_table *table, const uint64_t *key, uint64_t amount);

/* Moves the full slots to the front. The table can then only be read by slot. */
void jumble_table_compact(jumble_table *table);

jumble_status jumble_table_save(const jumble_table *table, const jumble_sink *sink,
                                jumble_error *error);
/* Free the table also on failure. */
jumble_status jumble_table_load(jumble_table *table, unsigned words, unsigned values,
                                jumble_source *source, jumble_error *error);

#endif
