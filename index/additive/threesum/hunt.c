#include "additive/threesum/hunt.h"

#include <stdlib.h>

#include "base/bits.h"

bool jumble_hunt_init(jumble_hunt *hunt, const jumble_points sets[3])
{
    for (size_t set = 0; set < 3; set++)
        if (!jumble_roster_borrow(&hunt->sets[set], sets[set], hunt->dimension))
            return false;
    return (hunt->states = jumble_allocate(sets[JUMBLE_TARGETS].count, 1)) != NULL;
}

void jumble_hunt_free(jumble_hunt *hunt)
{
    for (size_t set = 0; set < 3; set++)
        jumble_roster_free(&hunt->sets[set]);
    free(hunt->states);
}

bool jumble_hunt_check(jumble_hunt *hunt, size_t target, const int64_t *one, const int64_t *other)
{
    if (!jumble_is_sum(jumble_hunt_target(hunt, target), one, other, hunt->dimension))
        return false;
    hunt->states[target] = JUMBLE_TARGET_FOUND;
    return true;
}

bool jumble_hunt_look_up(jumble_hunt *hunt, size_t target, const jumble_roster *some,
                         const jumble_roster *others)
{
    double look_ups = 0;
    bool found = jumble_roster_completes(others, (jumble_points){some->points, some->count},
                                         some->keys, jumble_hunt_target(hunt, target),
                                         hunt->sets[JUMBLE_TARGETS].keys[target], &look_ups);
    jumble_hunt_count(hunt, look_ups, JUMBLE_NS_FILTER_LOOK_UP);
    if (found)
        hunt->states[target] = JUMBLE_TARGET_FOUND;
    return found;
}

/* The tops of two keys add up to that of their sum, or to one less if the lower bits carry. */
bool jumble_hunt_compare(jumble_hunt *hunt, size_t target, const jumble_roster *some,
                         const jumble_roster *others)
{
    const jumble_sum_kernels *kernels = hunt->call->engine.kernels->sums;
    uint16_t top = hunt->sets[JUMBLE_TARGETS].tops[target];
    hunt->call->engine.pairs_direct += (double)some->count;
    for (size_t from = 0; from < others->count; from += JUMBLE_TOPS) {
        hunt->spent += JUMBLE_NS_TRY + JUMBLE_NS_COMPARE_TOPS * (double)some->count;
        uint64_t matches = kernels->match_tops(some->tops, some->count, others->tops + from, top) &
                           jumble_low_mask(others->count - from);
        for (; matches; matches &= matches - 1) {
            size_t j = from + jumble_lowest_one(matches);
            for (size_t i = 0; i < some->count; i++)
                if ((uint16_t)(top - some->tops[i] - others->tops[j]) <= 1 &&
                    jumble_hunt_check(hunt, target, jumble_roster_point(some, i),
                                      jumble_roster_point(others, j)))
                    return true;
        }
    }
    return false;
}

static void try_pair(jumble_hunt *hunt, uint64_t key, const int64_t *one, const int64_t *other)
{
    const jumble_roster *targets = &hunt->sets[JUMBLE_TARGETS];
    for (size_t seen = 0, i; (i = jumble_roster_next(targets, key, &seen)) != JUMBLE_NO_POINT;)
        if (hunt->states[i] == JUMBLE_TARGET_OPEN)
            jumble_hunt_check(hunt, i, one, other);
}

void jumble_hunt_try_pairs(jumble_hunt *hunt, const jumble_roster *some,
                           const jumble_roster *others)
{
    jumble_key_filter filter = hunt->sets[JUMBLE_TARGETS].filter;
    const uint64_t *keys = others->keys;
    size_t count = others->count;
    for (size_t i = 0; i < some->count; i++) {
        uint64_t own = some->keys[i];
        for (size_t j = 0; (j = jumble_key_filter_next_sum(filter, own, keys, j, count)) < count;
             j++)
            try_pair(hunt, own + keys[j], jumble_roster_point(some, i),
                     jumble_roster_point(others, j));
        jumble_hunt_count(hunt, (double)count, JUMBLE_NS_FILTER_LOOK_UP);
    }
}

void jumble_hunt_mark(jumble_hunt *hunt, const int64_t *sum)
{
    const jumble_roster *targets = &hunt->sets[JUMBLE_TARGETS];
    if (!jumble_key_filter_passes(targets->filter, jumble_point_key(sum, hunt->dimension)))
        return;
    size_t target = jumble_roster_find(targets, sum);
    if (target != JUMBLE_NO_POINT)
        hunt->states[target] = JUMBLE_TARGET_FOUND;
}
