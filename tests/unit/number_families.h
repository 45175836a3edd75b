/* Sequences and sets of integers, with and without structure. The tests and the benchmark share
 * them. Each function returns false if there is no such family. */
#ifndef TESTS_NUMBER_FAMILIES_H
#define TESTS_NUMBER_FAMILIES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* NULL past the last. */
const char *sequence_family_name(size_t number);
/* One of two sequences, by `side`. */
bool sequence_family_write(const char *name, size_t side, uint64_t seed, int64_t *out, size_t size);

#endif
