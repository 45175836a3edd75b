#include "three_sets.h"

#include <stdlib.h>

#include "base/memory.h"
#include "number_families.h"

int64_t numbers[3][MOST_NUMBERS];
jumble_set sets[3];
unsigned dimension;

int by_coordinates(const void *left, const void *right)
{
    return compare_points(left, right, dimension);
}

void take_sets(size_t a_count, size_t b_count, size_t s_count)
{
    const size_t counts[] = {a_count, b_count, s_count};
    for (size_t i = 0; i < 3; i++)
        sets[i] = (jumble_set){numbers[i], counts[i], dimension};
}

void draw(const char *family, size_t size)
{
    dimension = set_family_dimension(family);
    assert_true(dimension > 0 && size * dimension <= MOST_NUMBERS);
    set_family_write(family, random_word(), (int64_t *const[]){numbers[0], numbers[1], numbers[2]},
                     size);
    take_sets(size, size, size);
}

void draw_extremes(void)
{
    const int64_t values[] = {0,
                              1,
                              -1,
                              2,
                              INT64_MAX,
                              INT64_MIN,
                              INT64_MAX / 2,
                              INT64_MIN / 2,
                              INT64_MAX - 1,
                              INT64_MIN + 1,
                              INT64_C(1) << 32,
                              6};
    dimension = 1 + (unsigned)random_below(3);
    take_sets(random_below(7), random_below(7), 40);
    int64_t used[4];
    for (size_t i = 0; i < 4; i++)
        used[i] = values[random_below(JUMBLE_COUNT_OF(values))];
    for (size_t i = 0; i < 120; i++) {
        numbers[0][i] = used[random_below(2)];
        numbers[1][i] = used[2 + random_below(2)];
        numbers[2][i] =
            (int64_t)((uint64_t)used[random_below(2)] + (uint64_t)used[2 + random_below(2)]);
    }
}

jumble_sums_options options_for(unsigned method)
{
    return (jumble_sums_options){(jumble_method)(method % SUM_METHODS), random_word(), NULL};
}

void assert_sorted(const jumble_result *result)
{
    for (size_t i = 1; i < result->count; i++)
        assert_true(by_coordinates(result->values + (i - 1) * result->width,
                                   result->values + i * result->width) < 0);
}

const int64_t *row_of(const jumble_result *result, const int64_t *point)
{
    return result->count ? bsearch(point, result->values, result->count,
                                   result->width * sizeof *point, by_coordinates)
                         : NULL;
}

static bool count_down(void *context, double done)
{
    (void)done;
    return (*(int *)context)-- > 0;
}

void check_stops(set_solver *solve)
{
    reseed(12);
    for (unsigned trial = 0; trial < 12 * SUM_METHODS; trial++) {
        int calls = (int)(trial / SUM_METHODS * (trial / SUM_METHODS) / 4);
        jumble_sums_options options = {trial % SUM_METHODS, 0,
                                       &(jumble_monitor){count_down, &calls}};
        jumble_result result;
        draw(trial % 3 ? "progression" : "monotone-2", 200);
        jumble_status status = solve(&options, &result);
        assert_int_equal(status, calls < 0 ? JUMBLE_CANCELLED : JUMBLE_OK);
        assert_true(trial >= SUM_METHODS || (status == JUMBLE_CANCELLED && !result.values));
        jumble_result_free(&result);
    }
}
