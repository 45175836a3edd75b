/* Binary strings on which many windows tie, and some on which few do. The tests and the benchmark
 * share them. */
#ifndef TESTS_FAMILIES_H
#define TESTS_FAMILIES_H

#include <stddef.h>

/* NULL past the last. */
const char *family_name(size_t number);
/* Writes `size` characters 0 and 1, the same every time. The name may also be "mixture SEED"
 * (mixtures.h). Returns 0 if there is no such family. */
int family_write(const char *name, char *out, size_t size);

#endif
