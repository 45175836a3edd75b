#include "stored/boundary/twins.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

#define TABLE_BITS 14
#define MIX UINT64_C(0x9e3779b97f4a7c15)

/* Level 0 has a block's 64 symbols and whether it starts in a valley. Higher ones have its
 * children. */
static size_t content_of(const jumble_kinds *kinds, const jumble_walk *walk, unsigned level,
                         size_t block, uint64_t content[JUMBLE_FANOUT / 2])
{
    if (level > 0) {
        memcpy(content, kinds->of_block[level - 1] + block * JUMBLE_FANOUT,
               JUMBLE_FANOUT * sizeof(uint32_t));
        return JUMBLE_FANOUT / 2;
    }
    content[0] = jumble_walk_word(walk, block);
    content[1] = jumble_walk_valleys(walk, block) & 1;
    return 2;
}

/* A kind is 1 + the first block with that content, found in an open hash table. */
static void name_blocks(const jumble_kinds *kinds, const jumble_walk *walk, unsigned level,
                        uint32_t *table)
{
    unsigned bits = 65 - (unsigned)__builtin_clzll(walk->blocks[level]);
    memset(table, 0, sizeof *table << bits);
    for (size_t block = 0; block < walk->blocks[level]; block++) {
        uint64_t own[JUMBLE_FANOUT / 2];
        uint64_t other[JUMBLE_FANOUT / 2];
        size_t size = content_of(kinds, walk, level, block, own);
        uint64_t hash = 0;
        for (size_t i = 0; i < size; i++)
            hash = ((hash ^ own[i]) ^ (hash ^ own[i]) >> 32) * MIX;
        size_t slot = hash >> (64 - bits);
        while (table[slot] && (content_of(kinds, walk, level, table[slot] - 1, other),
                               memcmp(own, other, size * sizeof *own) != 0))
            slot = (slot + 1) & jumble_low_mask(bits);
        if (!table[slot])
            table[slot] = (uint32_t)block + 1;
        kinds->of_block[level][block] = table[slot];
    }
}

bool jumble_kinds_make(jumble_kinds *kinds, const jumble_walk *walk, unsigned top_level)
{
    uint32_t *table = jumble_allocate(4 * walk->blocks[0], sizeof *table);
    bool fits = table != NULL;
    *kinds = (jumble_kinds){0};
    for (unsigned level = 0; fits && level <= top_level; level++) {
        kinds->of_block[level] =
            jumble_allocate(walk->blocks[level] + JUMBLE_FANOUT, sizeof(uint32_t));
        fits = kinds->of_block[level] != NULL;
        if (fits)
            name_blocks(kinds, walk, level, table);
    }
    free(table);
    return fits;
}

void jumble_kinds_free(jumble_kinds *kinds)
{
    for (unsigned level = 0; level <= JUMBLE_MAX_TOP_LEVEL; level++)
        free(kinds->of_block[level]);
}

struct sighting {
    uint64_t ends;  /* the kinds of the two end blocks */
    uint32_t start; /* the kind of the start block */
    uint32_t place; /* among the cells kept */
    uint64_t ones;  /* of the cell's first window */
    uint64_t batch;
};

struct jumble_twins {
    const uint32_t *kinds;
    const uint64_t *block_prefix;
    unsigned shift; /* from this level's blocks to the leaves' */
    size_t band;
    uint64_t batch; /* counts the merges */
    uint64_t first_batch_of_band;
    struct sighting table[1 << TABLE_BITS];
};

jumble_twins *jumble_twins_new(void)
{
    return calloc(1, sizeof(jumble_twins));
}

void jumble_twins_start_band(jumble_twins *twins, const jumble_walk *walk,
                             const jumble_kinds *kinds, unsigned level, size_t band)
{
    twins->kinds = kinds->of_block[level];
    twins->block_prefix = walk->string.block_prefix;
    twins->shift = level * JUMBLE_FANOUT_BITS;
    twins->band = band;
    twins->first_batch_of_band = twins->batch + 1;
}

size_t jumble_twins_merge(jumble_twins *twins, uint32_t *cells, size_t count)
{
    const uint32_t *kinds = twins->kinds;
    const uint64_t *block_prefix = twins->block_prefix;
    const unsigned shift = twins->shift;
    const size_t band = twins->band;
    const uint64_t first_batch = twins->first_batch_of_band;
    const uint64_t batch = ++twins->batch;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        size_t cell = cells[i];
        struct sighting own = {.start = kinds[cell], .place = (uint32_t)kept, .batch = batch};
        memcpy(&own.ends, kinds + cell + band, sizeof own.ends);
        own.ones = block_prefix[(cell + band) << shift] - block_prefix[cell << shift];
        struct sighting *seen =
            &twins->table[(own.ends + own.start * UINT64_C(0x10001003)) * MIX >> (64 - TABLE_BITS)];
        if (seen->batch >= first_batch && seen->ends == own.ends && seen->start == own.start) {
            bool is_earlier = seen->batch != batch || cells[seen->place] < cell;
            if (seen->ones + is_earlier > own.ones)
                continue;
            if (seen->batch == batch)
                own.place = seen->place;
        }
        *seen = own;
        cells[own.place] = (uint32_t)cell;
        kept += own.place == kept;
    }
    return kept;
}
