#include "additive/threesum/ladder.h"

#include <stdlib.h>

#define MOST_DIAGONALS_PER_POINT 16

bool jumble_ladder_fits(const jumble_hunt *hunt)
{
    for (const jumble_roster *set = hunt->sets; set < hunt->sets + 2; set++) {
        if (jumble_diagonal(set, set->count - 1) >= MOST_DIAGONALS_PER_POINT * set->count)
            return false;
        for (size_t i = 1; i < set->count; i++)
            if (jumble_diagonal(set, i) == jumble_diagonal(set, i - 1))
                return false;
    }
    return true;
}

bool jumble_ladder_init(jumble_ladder *ladder, const jumble_hunt *hunt)
{
    *ladder = (jumble_ladder){0};
    for (size_t side = 0; side < 2; side++) {
        const jumble_roster *set = &hunt->sets[side];
        size_t size = ladder->diagonals[side] = jumble_diagonal(set, set->count - 1) + 1;
        uint16_t *tops = ladder->tops[side] = jumble_allocate(size + JUMBLE_TOPS, sizeof *tops);
        uint32_t *numbers = ladder->numbers[side] = jumble_allocate(size, sizeof *numbers);
        if (!tops || !numbers)
            return false;
        /* Empty diagonals that were all alike would all match some targets. */
        for (size_t at = 0; size > set->count && at < size; at++)
            tops[at] = (uint16_t)jumble_random(&hunt->call->random);
        for (size_t i = 0; i < set->count; i++) {
            size_t at = side ? size - 1 - jumble_diagonal(set, i) : jumble_diagonal(set, i);
            tops[at] = set->tops[i];
            numbers[at] = (uint32_t)i + 1;
        }
    }
    return true;
}

void jumble_ladder_free(jumble_ladder *ladder)
{
    for (size_t side = 0; side < 2; side++) {
        free(ladder->tops[side]);
        free(ladder->numbers[side]);
    }
}

/* NULL for an empty diagonal. A set that has none needs no look-up, which would miss the cache. */
static const int64_t *point_at(const jumble_ladder *ladder, const jumble_hunt *hunt, size_t side,
                               size_t at)
{
    const jumble_roster *set = &hunt->sets[side];
    if (ladder->diagonals[side] == set->count)
        return jumble_roster_point(set, side ? set->count - 1 - at : at);
    size_t number = ladder->numbers[side][at];
    return number ? jumble_roster_point(set, number - 1) : NULL;
}

bool jumble_ladder_try(const jumble_ladder *ladder, jumble_hunt *hunt, size_t target, size_t first,
                       size_t end)
{
    const jumble_sum_kernels *kernels = hunt->call->engine.kernels->sums;
    const jumble_roster *targets = &hunt->sets[JUMBLE_TARGETS];
    /* Both ends of a rung must lie within their sets. */
    size_t past = jumble_diagonal(targets, target) + 1;
    first = JUMBLE_MAX(first, past - JUMBLE_MIN(past, ladder->diagonals[1]));
    end = JUMBLE_MIN(JUMBLE_MIN(end, past), ladder->diagonals[0]);
    if (first >= end)
        return false;
    size_t opposite = ladder->diagonals[1] + first - past;
    size_t rungs = end - first;
    size_t i = 0;
    for (; (i = kernels->next_tops(ladder->tops[0] + first, ladder->tops[1] + opposite,
                                   targets->tops[target], i, rungs)) < rungs;
         i++) {
        const int64_t *one = point_at(ladder, hunt, 0, first + i);
        const int64_t *other = point_at(ladder, hunt, 1, opposite + i);
        if (one && other && jumble_hunt_check(hunt, target, one, other))
            break;
    }
    jumble_hunt_count(hunt, (double)JUMBLE_MIN(i + 1, rungs), JUMBLE_NS_RUNG);
    return i < rungs;
}
