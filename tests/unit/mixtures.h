/* Random strings of two symbols that mix slopes, periods, steps and noise, for finding slow ones.
 */
#ifndef TESTS_MIXTURES_H
#define TESTS_MIXTURES_H

#include <stddef.h>
#include <stdint.h>

/* Writes zeros and ones as numbers. */
void mixture_write(char *out, size_t size, uint64_t seed);
/* Prints what the seed mixes, on a line. */
void mixture_describe(uint64_t seed);

#endif
