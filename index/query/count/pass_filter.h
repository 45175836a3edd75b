/* Which windows of one length are worth an exact check, judged by their fingerprints alone.
 *
 * A window must get through each of these in turn. One that matches a wanted vector always does.
 *
 *   1. Every window meets the first test, so it is the cheapest. Few vectors go into sieves, which
 *      SIMD applies to 32 or 64 windows at once. Many go into a bit map.
 *   2. A second bit map, under another hash, removes most of what passed by chance. `exists` clears
 *      a vector's bit there once it is found, so a common vector is checked once, not everywhere.
 *   3. On a large alphabet an exact check is dear, so a table of the whole fingerprints comes last.
 *
 * With 64 bits per vector, each map lets through one in 64 of the other windows. */
#ifndef JUMBLE_QUERY_COUNT_PASS_FILTER_H
#define JUMBLE_QUERY_COUNT_PASS_FILTER_H

#include "base/table.h"
#include "kernel/kernel.h"

#define JUMBLE_MAX_SIEVES 12

/* All zeros may be freed. Threads may test and retire fingerprints at the same time. */
typedef struct jumble_pass_filter {
    jumble_sieve *sieves;
    size_t sieve_count; /* 0 if the first test is the first map */
    unsigned map_bits;  /* each map has 2^map_bits places */
    uint64_t *first_map;
    uint64_t *second_map;
    uint64_t *crowded;   /* places of the second map that have several vectors, and so stay set */
    jumble_table wanted; /* if it has slots, by fingerprint: 1, and its vectors not yet found */
} jumble_pass_filter;

/* `prints` has one fingerprint per distinct vector. Free the filter also on failure. */
JUMBLE_MUST_CHECK bool jumble_pass_filter_make(jumble_pass_filter *filter, const uint32_t *prints,
                                               size_t count, const jumble_sieve_shape *shape,
                                               size_t sieves, bool with_table);
/* One vector with this fingerprint has been found, and need not get through again. */
void jumble_pass_filter_retire(jumble_pass_filter *filter, uint32_t print);
void jumble_pass_filter_free(jumble_pass_filter *filter);

static inline uint32_t jumble_first_map_place(unsigned map_bits, uint32_t print)
{
    return print * 0x9e3779b1 >> (32 - map_bits);
}

static inline uint32_t jumble_second_map_place(unsigned map_bits, uint32_t print)
{
    return print * 0x85ebca6b >> (32 - map_bits);
}

static inline bool jumble_map_has(const uint64_t *map, uint32_t place)
{
    return __atomic_load_n(&map[place / 64], __ATOMIC_RELAXED) >> place % 64 & 1;
}

static inline bool jumble_passes_second_map(const jumble_pass_filter *filter, uint32_t print)
{
    return jumble_map_has(filter->second_map, jumble_second_map_place(filter->map_bits, print));
}

/* How many vectors with this fingerprint are not yet found. The filter has a table. */
static inline uint64_t *jumble_still_wanted(const jumble_pass_filter *filter, uint64_t print)
{
    jumble_table wanted = filter->wanted;
    wanted.words = 1; /* as it is, but now the compiler knows */
    return jumble_table_find(&wanted, &print) + 1;
}

static inline bool jumble_passes_table(const jumble_pass_filter *filter, uint32_t print)
{
    return !filter->wanted.slots ||
           __atomic_load_n(jumble_still_wanted(filter, print), __ATOMIC_RELAXED) > 0;
}

/* These two start to load what the tests above will read. */
static inline void jumble_fetch_second_map(const jumble_pass_filter *filter, uint32_t print)
{
    __builtin_prefetch(&filter->second_map[jumble_second_map_place(filter->map_bits, print) / 64]);
}

static inline void jumble_fetch_table(const jumble_pass_filter *filter, uint64_t print)
{
    jumble_table wanted = filter->wanted;
    wanted.words = 1;
    if (wanted.slots)
        __builtin_prefetch(jumble_table_slot(&wanted, jumble_table_home(&wanted, &print)));
}

#endif
