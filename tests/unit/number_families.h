/* Sequences and sets of integers, with and without structure. The tests and the benchmark share
 * them. */
#ifndef TESTS_NUMBER_FAMILIES_H
#define TESTS_NUMBER_FAMILIES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* NULL past the last. */
const char *sequence_family_name(size_t number);
/* One of two sequences, by `side`. Returns false if there is no such family. */
bool sequence_family_write(const char *name, size_t side, uint64_t seed, int64_t *out, size_t size);

const char *set_family_name(size_t number);
/* 0 if there is no such family. */
unsigned set_family_dimension(const char *name);
/* Writes `size` points each of A, B and S. Half of S are sums. The others are sums moved by a
 * little, or for paths by up to the width of A + B, and then mostly miss. */
void set_family_write(const char *name, uint64_t seed, int64_t *const sets[3], size_t size);

#endif
