/* The distinct vectors of a length, found naively. */
#ifndef TESTS_CENSUS_H
#define TESTS_CENSUS_H

#include "sample.h"

struct naive_census {
    uint32_t symbols;
    size_t count;
    uint64_t *rows; /* in lexicographic order: the counts, and then their number of windows */
};

/* The caller frees the rows. */
struct naive_census naive_census(const struct sample *sample, uint64_t length);
uint64_t naive_windows(const struct naive_census *census, const uint64_t *counts);

/* Vectors of the census. Every other one has one symbol swapped for another. */
void draw_near(const struct naive_census *census, uint64_t *counts, size_t vectors);

#endif
