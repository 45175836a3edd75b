/* The fingerprints and bit maps of a pass, for the files that make and use them. */
#ifndef JUMBLE_QUERY_COUNT_PASS_FILTERS_H
#define JUMBLE_QUERY_COUNT_PASS_FILTERS_H

#include "query/count/batch.h"

#define LANES 0x7f7f7f7fU

/* The bit maps. A vector that is known to exist leaves the second, unless it shares its place. */
enum {
    FIRST_MAP,
    SECOND_MAP,
    SHARED_IN_SECOND,
    MAPS
};

static const uint32_t filter_multipliers[MAPS] = {0x9e3779b1, 0x85ebca6b, 0x85ebca6b};

static inline uint32_t print_of(const jumble_workload *workload, const uint64_t *counts)
{
    uint32_t print = 0;
    for (unsigned shift = 0; shift < 32; shift += 8) {
        uint32_t sum = 0;
        for (uint32_t symbol = 0; symbol < workload->text->alphabet.size; symbol++)
            sum += (uint32_t)counts[symbol] * (workload->weight[symbol] >> shift);
        print |= (sum & 127) << shift;
    }
    return print;
}

static inline uint32_t filter_place(const jumble_length_group *group, size_t filter, uint32_t print)
{
    return (uint32_t)filter << group->filter_bits |
           print * filter_multipliers[filter] >> (32 - group->filter_bits);
}

static inline bool is_marked(const uint64_t *filters, uint32_t place)
{
    return __atomic_load_n(&filters[place / 64], __ATOMIC_RELAXED) >> place % 64 & 1;
}

#endif
