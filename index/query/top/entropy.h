/* Entropy as top ranks it: rounded down to units of 2^-40 bits. Up to 65,535, a logarithm is the
 * sum of those of its prime factors, so windows whose entropies are equal tie exactly, whatever
 * their counts and lengths. */
#ifndef JUMBLE_QUERY_TOP_ENTROPY_H
#define JUMBLE_QUERY_TOP_ENTROPY_H

#include "query/top/rank.h"
#include "text/area.h"

/* All zeros may be freed. */
typedef struct jumble_entropies {
    const jumble_text *text;
    int64_t *terms; /* count * log2(count) */
    uint64_t count;
} jumble_entropies;

JUMBLE_MUST_CHECK bool jumble_entropies_init(jumble_entropies *entropies, const jumble_text *text);
void jumble_entropies_free(jumble_entropies *entropies);

/* No window of the area has more than this of `sign` times the entropy. */
int64_t jumble_entropy_bound(const jumble_entropies *entropies, int64_t sign, jumble_area area);
/* The best by that of the windows at `offset` + i, for each bit i of `starts`, which is not 0. */
jumble_rank jumble_entropy_best(const jumble_entropies *entropies, int64_t sign, uint64_t offset,
                                uint64_t starts, uint64_t length);

#endif
