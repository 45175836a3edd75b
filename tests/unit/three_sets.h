/* The sets A, B and S that test_sets.c and test_sparse.c work on. Each draw replaces them. */
#ifndef TESTS_THREE_SETS_H
#define TESTS_THREE_SETS_H

#include "point_sets.h"

#define MOST_NUMBERS (1 << 16)

extern int64_t numbers[3][MOST_NUMBERS];
extern jumble_set sets[3];
extern unsigned dimension;

/* Makes the sets of the first so many points of `numbers`. */
void take_sets(size_t a_count, size_t b_count, size_t s_count);
/* From a family of number_families.h. */
void draw(const char *family, size_t size);
/* Coordinates from a few values, which lie at the limits of 64 bits. */
void draw_extremes(void);

/* Any number picks a method. */
jumble_sums_options options_for(unsigned method);

/* For qsort. */
int by_coordinates(const void *left, const void *right);
void assert_sorted(const jumble_result *result);
/* NULL if there is none. */
const int64_t *row_of(const jumble_result *result, const int64_t *point);

typedef jumble_status set_solver(const jumble_sums_options *options, jumble_result *result);
/* Has a monitor stop it at many moments, with each method. */
void check_stops(set_solver *solve);

#endif
