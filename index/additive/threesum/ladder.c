#include "additive/threesum/ladder.h"

#include <stdlib.h>

#include "base/random.h"

#define MOST_LEVELS_PER_POINT 16
#define LEVEL_NANOSECONDS 0.06

static size_t level_of(const jumble_hunt *hunt, size_t set, size_t i)
{
    return (size_t)hunt->sets[set].points[i * hunt->dimension];
}

static bool fits(const jumble_hunt *hunt, size_t side)
{
    size_t count = hunt->sets[side].count;
    for (size_t i = 1; i < count; i++)
        if (level_of(hunt, side, i) == level_of(hunt, side, i - 1))
            return false;
    return level_of(hunt, side, count - 1) < MOST_LEVELS_PER_POINT * count;
}

bool jumble_ladder_init(jumble_ladder *ladder, const jumble_hunt *hunt)
{
    *ladder = (jumble_ladder){0};
    if (!fits(hunt, 0) || !fits(hunt, 1))
        return true;
    for (size_t side = 0; side < 2; side++) {
        size_t count = hunt->sets[side].count;
        size_t levels = ladder->levels[side] = level_of(hunt, side, count - 1) + 1;
        uint16_t *tops = ladder->tops[side] = jumble_allocate(levels + JUMBLE_TOPS, sizeof *tops);
        uint32_t *places = ladder->places[side] = jumble_allocate(levels, sizeof *places);
        if (!tops || !places)
            return false;
        /* Empty levels that were all alike would all match some targets. */
        for (size_t at = 0; levels > count && at < levels; at++)
            tops[at] = (uint16_t)jumble_random(&hunt->call->random);
        for (size_t i = 0; i < count; i++) {
            size_t at = side ? levels - 1 - level_of(hunt, side, i) : level_of(hunt, side, i);
            tops[at] = hunt->sets[side].tops[i];
            places[at] = (uint32_t)i + 1;
        }
    }
    return true;
}

void jumble_ladder_free(jumble_ladder *ladder)
{
    for (size_t side = 0; side < 2; side++) {
        free(ladder->tops[side]);
        free(ladder->places[side]);
    }
}

/* Without empty levels it needs no look-up, which would miss the cache. */
static size_t place_of(const jumble_ladder *ladder, const jumble_hunt *hunt, size_t side, size_t at)
{
    if (ladder->levels[side] > hunt->sets[side].count)
        return ladder->places[side][at];
    return side ? ladder->levels[side] - at : at + 1;
}

bool jumble_ladder_try(const jumble_ladder *ladder, jumble_hunt *hunt, size_t target, size_t first,
                       size_t end)
{
    size_t above = level_of(hunt, JUMBLE_TARGETS, target) + 1;
    first = JUMBLE_MAX(first, above - JUMBLE_MIN(above, ladder->levels[1]));
    end = JUMBLE_MIN(JUMBLE_MIN(end, above), ladder->levels[0]);
    if (first >= end)
        return false;
    size_t other = ladder->levels[1] + first - above;
    size_t count = end - first;
    size_t i = 0;
    for (; (i = hunt->call->engine.kernels->sums->next_tops(
                ladder->tops[0] + first, ladder->tops[1] + other,
                hunt->sets[JUMBLE_TARGETS].tops[target], i, count)) < count;
         i++) {
        size_t places[] = {place_of(ladder, hunt, 0, first + i),
                           place_of(ladder, hunt, 1, other + i)};
        if (places[0] && places[1] &&
            jumble_hunt_check(hunt, target, hunt->sets[0], places[0] - 1, hunt->sets[1],
                              places[1] - 1))
            break;
    }
    double tried = (double)JUMBLE_MIN(i + 1, count);
    hunt->call->engine.pairs_direct += tried;
    hunt->spent += JUMBLE_RUN_NANOSECONDS + LEVEL_NANOSECONDS * tried;
    return i < count;
}
