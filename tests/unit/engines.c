#include "engines.h"

#include <stdlib.h>

static uint64_t seed;

jumble_engine engine_for(unsigned round)
{
    seed = random_word();
    return (jumble_engine){.kernels = jumble_kernels_best(),
                           .threads = 1 + round % 3,
                           .random = round % 2 ? NULL : &seed};
}

int by_value(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

size_t sort_distinct(uint64_t *keys, size_t count)
{
    size_t kept = 0;
    qsort(keys, count, sizeof *keys, by_value);
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || keys[kept - 1] != keys[i])
            keys[kept++] = keys[i];
    return kept;
}
