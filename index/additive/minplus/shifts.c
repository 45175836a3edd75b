/* Shifts under which pairs may be dominated: 1, and common multiples of the periods that the
 * differences of the two sequences have in a few places. A sample of the descent judges each. */
#include <stdlib.h>

#include "additive/minplus/routes.h"
#include "base/memory.h"
#include "base/number.h"

#define PLACES 3
#define SAMPLED_BANDS 16

/* The period of the longest start that repeats at least once, or 1. `borders` is the failure
 * function of Knuth, Morris and Pratt. */
static size_t period_of(const int64_t *values, size_t differences, size_t *borders)
{
    size_t period = 1;
    for (size_t i = 1, border = borders[0] = 0; i < differences; i++) {
        int64_t difference = values[i + 1] - values[i];
        while (border > 0 && values[border + 1] - values[border] != difference)
            border = borders[border - 1];
        borders[i] = border += values[border + 1] - values[border] == difference;
        if (2 * border > i)
            period = i + 1 - border;
    }
    return period;
}

jumble_status jumble_minplus_choose_shift(jumble_descent *descent, double *cost)
{
    const jumble_terms *terms = descent->terms;
    size_t rows = terms->count[JUMBLE_ROWS];
    size_t length = rows / (PLACES + 1);
    size_t *borders = jumble_allocate(length, sizeof *borders);
    if (!borders)
        return JUMBLE_RESOURCE_EXHAUSTED;
    size_t shifts[PLACES + 1] = {1};
    size_t best = 0;
    for (size_t place = 0; place <= PLACES; place++) {
        for (size_t side = 0; place > 0 && side < 2; side++) {
            size_t from = (2 * place - 1) * (terms->count[side] / (2 * PLACES + 2));
            size_t period = period_of(terms->values[side] + from, length, borders);
            shifts[place] =
                side ? shifts[place] / jumble_gcd(shifts[place], period) * period : period;
        }
        bool is_new = shifts[place] < rows / 2;
        for (size_t earlier = 0; earlier < place; earlier++)
            is_new &= shifts[earlier] != shifts[place];
        if (!is_new)
            continue;
        jumble_descent_set_shift(descent, shifts[place]);
        double with = jumble_descent_sample(descent, SAMPLED_BANDS);
        if (with < 0.7 * *cost) { /* a sample is noisy, and a shift slows every step */
            *cost = with;
            best = shifts[place];
        }
    }
    if (descent->shift != best)
        jumble_descent_set_shift(descent, best);
    free(borders);
    return JUMBLE_OK;
}
