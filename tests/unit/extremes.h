/* The fewest and the most ones at every length, from every window. It uses none of the library. */
#ifndef TESTS_EXTREMES_H
#define TESTS_EXTREMES_H

#include <stdint.h>

/* `digits` are '0' and '1'. Fills both arrays for the lengths from 0 to `longest`, which is at most
 * `size`. */
void naive_extremes(const char *digits, int32_t size, int32_t longest, int32_t *fewest,
                    int32_t *most);

#endif
