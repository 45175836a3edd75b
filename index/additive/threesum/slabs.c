/* Sets that run along a curve, as monotone ones do (paper §3.1). They are cut into slabs of levels,
 * and a pyramid holds the box around each slab's heights: its other coordinates, less their common
 * slope. A target's level ties each slab of A to two of B. The search descends into those whose
 * boxes add up to one around the target, and tries the points of the smallest. */
#include <math.h>
#include <stdlib.h>

#include "additive/threesum/ladder.h"
#include "additive/threesum/routes.h"
#include "base/parallel.h"

#define FANOUT_BITS 4
#define FANOUT JUMBLE_BOXES
#define MAX_LEVELS 16
#define POINTS_PER_SLAB 10 /* on average, and up to twice that */
#define HEIGHTS 8000       /* so that two add up to less than EMPTY */
#define EMPTY 16383
#define LADDER_SLAB_BITS 8 /* measured: 7 is slower where pairs tie, and 9 where they do not */
#define TILE_BITS 6
#define FAMILY_NANOSECONDS 10.0
#define FIRST_SAMPLE 64
#define TILE_SAMPLE 1024
#define TILE_SAMPLE_NANOSECONDS_PER_POINT 100.0

/* B's boxes run backward, and each is of a slab and the one before. Both sides have a family of
 * empty boxes at either end. */
struct level {
    size_t slabs[2];
    size_t stride;
    int16_t *ends[2]; /* per axis: the lows, and then the highs */
};

struct slabs {
    jumble_pruned_route route;
    unsigned slab_bits;
    size_t *starts[2];
    jumble_ladder ladder;
    unsigned axes;
    unsigned axis[JUMBLE_BOX_AXES];
    double slope[JUMBLE_BOX_AXES];
    double floor[2][JUMBLE_BOX_AXES];
    double scale[JUMBLE_BOX_AXES];
    unsigned level_count;
    struct level levels[MAX_LEVELS];
    unsigned tile_shift; /* from a slab to its tile */
};

struct descent {
    struct slabs *slabs;
    size_t target;
    size_t both; /* a slab of A and the later of its two of B add up to this */
    int16_t heights[JUMBLE_BOX_AXES];
    double weight; /* of the target in the cover's costs, or 0 */
};

static double height_of(const struct slabs *slabs, unsigned i, const int64_t *point)
{
    return (double)point[slabs->axis[i]] - slabs->slope[i] * (double)point[0];
}

static const int64_t *last_of(const jumble_hunt *hunt, size_t side)
{
    return hunt->sets[side].points + (hunt->sets[side].count - 1) * hunt->dimension;
}

/* By least squares. */
static double slope_of(const jumble_hunt *hunt, unsigned axis)
{
    double covariance = 0;
    double variance = 0;
    for (size_t side = 0; side < 2; side++) {
        const int64_t *front = hunt->sets[side].points;
        const int64_t *back = last_of(hunt, side);
        for (; front < back; front += hunt->dimension, back -= hunt->dimension) {
            double apart = (double)(back[0] - front[0]);
            covariance += apart * (double)(back[axis] - front[axis]);
            variance += apart * apart;
        }
    }
    return variance > 0 ? fmax(-1, fmin(1, covariance / variance)) : 0;
}

/* Keeps the axes whose heights range most, since they rule out most. */
static void choose_axes(struct slabs *slabs)
{
    const jumble_hunt *hunt = slabs->route.hunt;
    /* No coordinate exceeds its level, so a step of heights is far above their rounding. */
    double least_range = 0x1p-30 * (double)(last_of(hunt, 0)[0] + last_of(hunt, 1)[0]) + 1;
    for (unsigned axis = 1; axis < hunt->dimension; axis++) {
        double slope = slope_of(hunt, axis);
        double floors[] = {INFINITY, INFINITY};
        double range = least_range;
        for (size_t side = 0; side < 2; side++) {
            double top = -INFINITY;
            for (const int64_t *point = hunt->sets[side].points; point <= last_of(hunt, side);
                 point += hunt->dimension) {
                double height = (double)point[axis] - slope * (double)point[0];
                floors[side] = JUMBLE_MIN(floors[side], height);
                top = JUMBLE_MAX(top, height);
            }
            range = fmax(range, top - floors[side]);
        }
        unsigned i = slabs->axes < JUMBLE_BOX_AXES ? slabs->axes++ : 0;
        for (unsigned other = 0; axis > JUMBLE_BOX_AXES && other < JUMBLE_BOX_AXES; other++)
            i = slabs->scale[other] > slabs->scale[i] ? other : i;
        if (axis > JUMBLE_BOX_AXES && HEIGHTS / range >= slabs->scale[i])
            continue;
        slabs->axis[i] = axis;
        slabs->slope[i] = slope;
        slabs->scale[i] = HEIGHTS / range;
        slabs->floor[0][i] = floors[0];
        slabs->floor[1][i] = floors[1];
    }
}

static size_t place_of(const struct level *level, size_t side, size_t slab)
{
    return FANOUT + (side ? level->slabs[1] - slab : slab);
}

/* Heights are rounded down, so a box reaches one further up, and one more each way for rounding. */
static void box_slab(struct slabs *slabs, size_t side, size_t slab)
{
    const jumble_hunt *hunt = slabs->route.hunt;
    const size_t *starts = slabs->starts[side] + slab;
    for (unsigned i = 0; starts[0] < starts[1] && i < slabs->axes; i++) {
        double least = INFINITY;
        double greatest = -INFINITY;
        for (size_t at = starts[0]; at < starts[1]; at++) {
            double height = height_of(slabs, i, hunt->sets[side].points + at * hunt->dimension);
            least = JUMBLE_MIN(least, height);
            greatest = JUMBLE_MAX(greatest, height);
        }
        int16_t low = (int16_t)((least - slabs->floor[side][i]) * slabs->scale[i] - 1);
        int16_t high = (int16_t)((greatest - slabs->floor[side][i]) * slabs->scale[i] + 2);
        for (unsigned number = 0; number < slabs->level_count; number++) {
            const struct level *level = &slabs->levels[number];
            for (size_t next = 0; next <= side; next++) {
                int16_t *ends = level->ends[side] + 2 * (size_t)i * level->stride +
                                place_of(level, side, (slab >> number * FANOUT_BITS) + next);
                ends[0] = (int16_t)JUMBLE_MIN(ends[0], low);
                ends[level->stride] = (int16_t)JUMBLE_MAX(ends[level->stride], high);
            }
        }
    }
}

static bool add_level(struct slabs *slabs)
{
    const jumble_hunt *hunt = slabs->route.hunt;
    unsigned shift = slabs->level_count * FANOUT_BITS;
    struct level *level = &slabs->levels[slabs->level_count++];
    for (size_t side = 0; side < 2; side++)
        level->slabs[side] = ((size_t)last_of(hunt, side)[0] >> slabs->slab_bits >> shift) + 1;
    level->stride = JUMBLE_MAX(level->slabs[0], level->slabs[1]) + 2 * FANOUT + 1;
    size_t size = 2 * (size_t)slabs->axes * level->stride;
    if (!(level->ends[0] = jumble_allocate(2 * size, sizeof(int16_t))))
        return false;
    level->ends[1] = level->ends[0] + size;
    for (size_t row = 0; row < 4 * (size_t)slabs->axes; row++)
        for (size_t i = 0; i < level->stride; i++)
            level->ends[0][row * level->stride + i] = row % 2 ? -EMPTY : EMPTY;
    return true;
}

static bool build(struct slabs *slabs)
{
    jumble_hunt *hunt = slabs->route.hunt;
    size_t levels = (size_t)(last_of(hunt, 0)[0] + last_of(hunt, 1)[0]);
    while (levels >> slabs->slab_bits >
           (hunt->sets[0].count + hunt->sets[1].count) / POINTS_PER_SLAB)
        slabs->slab_bits++;
    if (!jumble_ladder_init(&slabs->ladder, hunt))
        return false;
    if (slabs->ladder.tops[0])
        slabs->slab_bits = JUMBLE_MAX(slabs->slab_bits, LADDER_SLAB_BITS);
    choose_axes(slabs);
    do {
        if (!add_level(slabs))
            return false;
    } while (slabs->levels[slabs->level_count - 1].slabs[0] > FANOUT);
    for (size_t side = 0; side < 2; side++) {
        size_t count = slabs->levels[0].slabs[side];
        size_t *starts = slabs->starts[side] = jumble_allocate(count + 1, sizeof *starts);
        if (!starts)
            return false;
        for (size_t i = 0; i < hunt->sets[side].count; i++)
            starts[(hunt->sets[side].points[i * hunt->dimension] >> slabs->slab_bits) + 1] = i + 1;
        for (size_t slab = 0; slab < count; slab++) {
            starts[slab + 1] = JUMBLE_MAX(starts[slab + 1], starts[slab]);
            box_slab(slabs, side, slab);
            if (side == 1 && !slabs->ladder.tops[0] &&
                starts[slab + 1] - starts[JUMBLE_MAX(slab, 1) - 1] > JUMBLE_FEW_POINTS &&
                !jumble_hunt_index(hunt, 1))
                return false;
        }
    }
    return true;
}

static bool is_covered(const struct slabs *slabs, unsigned number, size_t slab, size_t later)
{
    if (number * FANOUT_BITS > slabs->tile_shift)
        return false;
    unsigned shift = slabs->tile_shift - number * FANOUT_BITS;
    const jumble_graph *covered = &slabs->route.cover.covered;
    return jumble_graph_has(covered, slab >> shift,
                            JUMBLE_MIN(later, slabs->levels[number].slabs[1] - 1) >> shift) &&
           jumble_graph_has(covered, slab >> shift, (JUMBLE_MAX(later, 1) - 1) >> shift);
}

static bool try_points(const struct slabs *slabs, size_t target, size_t slab, size_t later)
{
    jumble_hunt *hunt = slabs->route.hunt;
    if (slabs->ladder.tops[0])
        return jumble_ladder_try(&slabs->ladder, hunt, target, slab << slabs->slab_bits,
                                 (slab + 1) << slabs->slab_bits);
    const size_t *starts = slabs->starts[0] + slab;
    jumble_printed some = jumble_printed_part(hunt, hunt->sets[0], starts[0], starts[1]);
    jumble_printed others =
        jumble_printed_part(hunt, hunt->sets[1], slabs->starts[1][JUMBLE_MAX(later, 1) - 1],
                            slabs->starts[1][JUMBLE_MIN(later + 1, slabs->levels[0].slabs[1])]);
    return others.count > JUMBLE_FEW_POINTS ? jumble_hunt_try(hunt, target, some, &hunt->lookups[1])
                                            : jumble_hunt_compare(hunt, target, some, others);
}

static bool try_slab(const struct descent *descent, size_t slab)
{
    struct slabs *slabs = descent->slabs;
    jumble_hunt *hunt = slabs->route.hunt;
    size_t later = descent->both - slab;
    double before = hunt->spent;
    bool found = try_points(slabs, descent->target, slab, later);
    if (descent->weight > 0) {
        jumble_tile_cover *cover = &slabs->route.cover;
        size_t other = JUMBLE_MIN(later, slabs->levels[0].slabs[1] - 1);
        cover
            ->costs[(slab >> slabs->tile_shift) * cover->tiles[1] + (other >> slabs->tile_shift)] +=
            descent->weight * (hunt->spent - before);
    }
    return found;
}

/* Open slabs in a row make one run along the ladder. */
static bool try_rungs(const struct descent *descent, size_t first, unsigned open)
{
    const struct slabs *slabs = descent->slabs;
    while (open) {
        unsigned past = open + (open & -open);
        if (jumble_ladder_try(&slabs->ladder, slabs->route.hunt, descent->target,
                              (first + jumble_lowest_one(open)) << slabs->slab_bits,
                              (first + jumble_lowest_one(past)) << slabs->slab_bits))
            return true;
        open &= past;
    }
    return false;
}

/* Searches a family of slabs of A. Returns whether the target is found. */
static bool descend(const struct descent *descent, unsigned number, size_t first)
{
    const struct slabs *slabs = descent->slabs;
    jumble_hunt *hunt = slabs->route.hunt;
    const struct level *level = &slabs->levels[number];
    size_t both = descent->both >> number * FANOUT_BITS;
    if (both < first || both - first >= level->slabs[1] + FANOUT)
        return false;
    hunt->spent += FAMILY_NANOSECONDS;
    unsigned open = hunt->call->engine.kernels->sums->boxes_around(
        level->ends[0] + place_of(level, 0, first),
        level->ends[1] + place_of(level, 1, both - first), level->stride, descent->heights,
        slabs->axes);
    if (number == 0 && slabs->ladder.tops[0] && !slabs->route.cover.any && descent->weight == 0)
        return try_rungs(descent, first, open);
    for (; open; open &= open - 1) {
        size_t slab = first + jumble_lowest_one(open);
        if (slabs->route.cover.any && is_covered(slabs, number, slab, both - slab))
            continue;
        if (number ? descend(descent, number - 1, slab * FANOUT) : try_slab(descent, slab))
            return true;
    }
    return false;
}

static void search(struct slabs *slabs, size_t target, double weight)
{
    const int64_t *point = jumble_hunt_target(slabs->route.hunt, target);
    struct descent descent = {slabs, target, (size_t)point[0] >> slabs->slab_bits, {0}, weight};
    for (unsigned i = 0; i < slabs->axes; i++) {
        double height = (height_of(slabs, i, point) - slabs->floor[0][i] - slabs->floor[1][i]) *
                        slabs->scale[i];
        if (height < -2 || height > 2 * HEIGHTS + 4)
            return;
        descent.heights[i] = (int16_t)JUMBLE_MAX(height, 0);
    }
    descend(&descent, slabs->level_count - 1, 0);
}

static jumble_status run(jumble_pruned_route *route, jumble_targets open)
{
    for (size_t i = 0; i < open.count; i++) {
        if (i % 64 == 0 &&
            !jumble_proceed(route->hunt->call->engine.monitor, (double)i / (double)open.count))
            return JUMBLE_CANCELLED;
        if (route->hunt->states[open.items[i]] == JUMBLE_OPEN)
            search((struct slabs *)route, open.items[i], 0);
    }
    return JUMBLE_OK;
}

static jumble_status estimate(struct slabs *slabs, jumble_targets open, size_t count)
{
    jumble_hunt *hunt = slabs->route.hunt;
    jumble_targets sample;
    if (!jumble_targets_sample(hunt, open, count, &sample))
        return JUMBLE_RESOURCE_EXHAUSTED;
    double before = hunt->spent;
    for (size_t i = 0; i < sample.count; i++)
        search(slabs, sample.items[i], slabs->route.cover.costs ? sample.weight : 0);
    slabs->route.cost = (hunt->spent - before) * sample.weight;
    free(sample.items);
    return JUMBLE_OK;
}

static jumble_status tile(jumble_pruned_route *route, jumble_targets open, double stake)
{
    struct slabs *slabs = (struct slabs *)route;
    const size_t *count = slabs->levels[0].slabs;
    while ((JUMBLE_MAX(count[0], count[1]) - 1) >> slabs->tile_shift >> TILE_BITS)
        slabs->tile_shift++;
    if (!jumble_tile_cover_init(&route->cover, ((count[0] - 1) >> slabs->tile_shift) + 1,
                                ((count[1] - 1) >> slabs->tile_shift) + 1))
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i <= route->cover.tiles[side]; i++)
            route->cover.starts[side][i] =
                slabs->starts[side][JUMBLE_MIN(i << slabs->tile_shift, count[side])];
    double points = (double)(route->hunt->sets[0].count + route->hunt->sets[1].count);
    double share = fmin(TILE_SAMPLE_NANOSECONDS_PER_POINT * points, stake / 24) / (route->cost + 1);
    return estimate(slabs, open,
                    (size_t)fmin(share * (double)open.count, TILE_SAMPLE) + FIRST_SAMPLE / 4);
}

static void release(jumble_pruned_route *route)
{
    struct slabs *slabs = (struct slabs *)route;
    for (unsigned number = 0; number < slabs->level_count; number++)
        free(slabs->levels[number].ends[0]);
    jumble_ladder_free(&slabs->ladder);
    free(slabs->starts[0]);
    free(slabs->starts[1]);
    jumble_tile_cover_free(&route->cover);
    free(slabs);
}

jumble_status jumble_plan_slabs(jumble_hunt *hunt, jumble_targets open, jumble_pruned_route **route)
{
    struct slabs *slabs = jumble_allocate(1, sizeof *slabs);
    if (!(*route = (jumble_pruned_route *)slabs))
        return JUMBLE_RESOURCE_EXHAUSTED;
    slabs->route = (jumble_pruned_route){.name = "slabs",
                                         .hunt = hunt,
                                         .points = {hunt->sets[0].points, hunt->sets[1].points},
                                         .tile = tile,
                                         .run = run,
                                         .free = release};
    return build(slabs) ? estimate(slabs, open, JUMBLE_MIN(FIRST_SAMPLE, open.count / 32 + 1))
                        : JUMBLE_RESOURCE_EXHAUSTED;
}
