/* What the tests of the paper's lemmas share: engines, and sets of keys. */
#ifndef TESTS_ENGINES_H
#define TESTS_ENGINES_H

#include "additive/fft/engine.h"
#include "sample.h"

/* Even rounds are randomized, and odd ones deterministic. */
jumble_engine engine_for(unsigned round);

/* Compares two keys, for qsort and bsearch. */
int by_value(const void *a, const void *b);
/* Returns how many keys are left. */
size_t sort_distinct(uint64_t *keys, size_t count);

#endif
