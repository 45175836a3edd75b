/* Paper §3.2: with A the points (i, ones before i) and B = -A, the boundary of A + B at x = k is
 * the fewest and the most ones of the windows of length k. */
#include <stdlib.h>

#include "additive/monotone/monotone.h"
#include "stored/boundary/solver.h"

jumble_status jumble_solve_by_sumset(jumble_engine *engine, const jumble_bits *ones,
                                     const jumble_run *run, uint64_t longest,
                                     uint64_t *const steps[JUMBLE_SIDES])
{
    size_t count = run->length + 1;
    int64_t *a = jumble_allocate(4 * count + 2 * (longest + 1), sizeof *a);
    if (!a)
        return JUMBLE_RESOURCE_EXHAUSTED;
    int64_t *b = a + 2 * count;
    int64_t *ends[] = {b + 2 * count, b + 2 * count + longest + 1};
    for (size_t i = 0; i < count; i++) {
        a[2 * i] = (int64_t)i;
        a[2 * i + 1] = (int64_t)jumble_bits_rank(ones, run->offset + i);
        for (size_t axis = 0; axis < 2; axis++)
            b[2 * (count - 1 - i) + axis] = -a[2 * i + axis];
    }
    jumble_sum_boundary problem = {.a = {a, count},
                                   .b = {b, count},
                                   .first = 1,
                                   .count = longest,
                                   .least = ends[JUMBLE_FEWEST] + 1,
                                   .greatest = ends[JUMBLE_MOST] + 1};
    jumble_status status = jumble_sumset_boundary(engine, &problem);
    for (unsigned side = 0; status == JUMBLE_OK && side < JUMBLE_SIDES; side++)
        for (uint64_t length = 1; length <= longest; length++)
            steps[side][length / 64] |= (uint64_t)(ends[side][length] - ends[side][length - 1])
                                        << length % 64;
    free(a);
    return status;
}
