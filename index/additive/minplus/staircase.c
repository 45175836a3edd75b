/* The paper's reduction (§3.2). Adding one slope to both sequences makes them monotone. Each then
 * becomes a connected set, whose lowest point at x = i is term i, and the lower boundary of the
 * sets' sum is the convolution. */
#include <stdlib.h>

#include "additive/minplus/routes.h"
#include "additive/monotone/monotone.h"
#include "base/memory.h"

/* Of both sets. They then take a few seconds, and the time grows with their square. */
#define MAX_POINTS 16384
#define BASE_SIZE 1024

static int64_t steepest_fall(const jumble_terms *terms)
{
    int64_t fall = terms->count[JUMBLE_COLUMNS] > 1 ? INT64_MIN : 0;
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 1; i < terms->count[side]; i++)
            fall = JUMBLE_MAX(fall, terms->values[side][i - 1] - terms->values[side][i]);
    return fall;
}

/* How many points lie at x = i. */
static int64_t height_of(const jumble_terms *terms, size_t side, size_t i, int64_t slope)
{
    const int64_t *term = terms->values[side] + i;
    return i + 1 < terms->count[side] ? JUMBLE_MAX(term[1] - term[0] + slope, 1) : 1;
}

static double points_of(const jumble_terms *terms, size_t side, int64_t slope)
{
    double points = 0;
    for (size_t i = 0; i < terms->count[side]; i++)
        points += (double)height_of(terms, side, i, slope);
    return points;
}

bool jumble_minplus_can_reduce(const jumble_terms *terms)
{
    int64_t slope = steepest_fall(terms);
    return points_of(terms, 0, slope) + points_of(terms, 1, slope) <= MAX_POINTS;
}

/* From the origin. */
static void draw(const jumble_terms *terms, size_t side, int64_t slope, int64_t *point)
{
    const int64_t *values = terms->values[side];
    for (size_t i = 0; i < terms->count[side]; i++) {
        for (int64_t up = 0; up < height_of(terms, side, i, slope); up++) {
            *point++ = (int64_t)i;
            *point++ = values[i] - values[0] + slope * (int64_t)i + up;
        }
    }
}

jumble_status jumble_minplus_by_boundary(const jumble_terms *terms)
{
    int64_t slope = steepest_fall(terms);
    size_t sizes[] = {(size_t)points_of(terms, 0, slope), (size_t)points_of(terms, 1, slope)};
    int64_t *a = jumble_allocate(sizes[0] + sizes[1], 2 * sizeof *a);
    if (!a)
        return JUMBLE_RESOURCE_EXHAUSTED;
    int64_t *b = a + 2 * sizes[0];
    draw(terms, 0, slope, a);
    draw(terms, 1, slope, b);
    jumble_sum_boundary problem = {.a = {a, sizes[0]},
                                   .b = {b, sizes[1]},
                                   .first = (int64_t)terms->first,
                                   .count = terms->end - terms->first,
                                   .least = terms->best + terms->first,
                                   .base_size = JUMBLE_MAX(sizes[0], sizes[1]) > BASE_SIZE
                                                    ? 0
                                                    : JUMBLE_MAX(sizes[0], sizes[1]) / 2 + 1};
    jumble_status status = jumble_sumset_boundary(&terms->call->engine, &problem);
    for (size_t k = terms->first; status == JUMBLE_OK && k < terms->end; k++)
        terms->best[k] += terms->values[0][0] + terms->values[1][0] - slope * (int64_t)k;
    free(a);
    return status;
}
