/* 3SUM+ for sets that run along a curve, as monotone ones do (paper §3.1, Step 1).
 *
 * A slab is the points of a set on 2^k diagonals in a row. Diagonals add, so if a target lies in
 * slab t, then slab i of A can make it only with its two partners: slabs t - i - 1 and t - i of B.
 * With slabs of 4 diagonals, and a target on diagonal 13:
 *
 *   slab of A            0       1      2      3
 *   its diagonals        0-3     4-7    8-11   12-15
 *   those needed of B    10-13   6-9    2-5    0-1
 *   its partners         2, 3    1, 2   0, 1   0
 *
 * A slab is dropped unless its box and its partners' add up to one around the target. The search
 * descends a pyramid of such boxes (slab_boxes.h), and tries the points of the slabs that are left.
 * Every box holds all its points, so no pair that makes the target is dropped.
 *
 * A target costs O(log n) where the curves are rough enough for few boxes to hold it. Where they
 * are straight it costs up to O(n), and there the BSG cover takes the tiles that cost most.
 * A survey finds those, by searching for a sample of the targets. hunt.h has the targets and the
 * tries, and ladder.h the quicker tries of dense sets. */
#include <math.h>
#include <stdlib.h>

#include "additive/threesum/ladder.h"
#include "additive/threesum/route.h"
#include "additive/threesum/slab_boxes.h"
#include "base/bits.h"
#include "base/parallel.h"

#define POINTS_PER_SLAB 10 /* on average, and up to twice that */
#define LADDER_SLAB_BITS 8 /* measured: 7 is slower where pairs tie, and 9 where they do not */
#define MOST_TILES 64
#define PRICED_TARGETS 64
#define FEWEST_SURVEYED 16
#define MOST_SURVEYED 1024
/* A survey may take this share of what is at stake, and as long as so many sorts of A and B. */
#define SURVEY_SHARE 0.04
#define SURVEY_SORTS 5

struct slabs {
    jumble_pruned_route route;
    jumble_slab_boxes boxes;
    bool has_ladder;
    jumble_ladder ladder;
};

struct search {
    struct slabs *slabs;
    size_t target;
    size_t slab; /* the target's */
    int16_t heights[JUMBLE_BOX_AXES];
    bool is_survey; /* then the work is charged to the tiles */
};

/* The earlier and the later partner of a slab of A. They are the same at the ends of B. */
struct partners {
    size_t first;
    size_t last;
};

static struct partners partners_of(const struct search *search, unsigned level, size_t slab)
{
    size_t last = (search->slab >> level * JUMBLE_FAMILY_BITS) - slab;
    return (struct partners){JUMBLE_MAX(last, 1) - 1,
                             JUMBLE_MIN(last, search->slabs->boxes.levels[level].slabs[1] - 1)};
}

/* Clears the bits of the slabs whose pairs with their partners have all been transformed. A slab
 * that is wider than a tile is left to the levels below. */
static unsigned drop_covered(const struct search *search, unsigned level, size_t first,
                             unsigned open)
{
    const jumble_pruned_route *route = &search->slabs->route;
    unsigned bits = level * JUMBLE_FAMILY_BITS;
    for (unsigned rest = bits <= route->tile_bits[0] ? open : 0; rest; rest &= rest - 1) {
        size_t slab = first + jumble_lowest_one(rest);
        struct partners partners = partners_of(search, level, slab);
        if (jumble_route_is_covered(route, slab << bits, partners.first << bits) &&
            jumble_route_is_covered(route, slab << bits, partners.last << bits))
            open ^= rest & -rest;
    }
    return open;
}

static bool try_rungs(const struct search *search, size_t first_slab, size_t end_slab)
{
    const struct slabs *slabs = search->slabs;
    unsigned bits = slabs->boxes.slab_bits;
    return jumble_ladder_try(&slabs->ladder, slabs->route.hunt, search->target, first_slab << bits,
                             end_slab << bits);
}

static bool try_slab(const struct search *search, size_t slab)
{
    if (search->slabs->has_ladder)
        return try_rungs(search, slab, slab + 1);
    jumble_hunt *hunt = search->slabs->route.hunt;
    size_t *const *starts = search->slabs->boxes.starts;
    struct partners partners = partners_of(search, 0, slab);
    jumble_roster some = jumble_roster_part(&hunt->sets[0], starts[0][slab], starts[0][slab + 1]);
    jumble_roster others =
        jumble_roster_part(&hunt->sets[1], starts[1][partners.first], starts[1][partners.last + 1]);
    return others.count > JUMBLE_FEW_POINTS
               ? jumble_hunt_look_up(hunt, search->target, &some, &hunt->sets[1])
               : jumble_hunt_compare(hunt, search->target, &some, &others);
}

/* Tries the slabs from `first` on whose bits are set. */
static bool try_family(const struct search *search, size_t first, unsigned open)
{
    jumble_pruned_route *route = &search->slabs->route;
    bool found = false;
    while (open && !found) {
        size_t slab = first + jumble_lowest_one(open);
        if (search->slabs->has_ladder && !search->is_survey) {
            /* Open slabs in a row take one try. The carry ends just past the lowest such row. */
            unsigned carried = open + (open & -open);
            found = try_rungs(search, slab, first + jumble_lowest_one(carried));
            open &= carried;
            continue;
        }
        double before = route->hunt->spent;
        found = try_slab(search, slab);
        if (search->is_survey)
            jumble_route_charge(route, slab, partners_of(search, 0, slab).last,
                                route->hunt->spent - before);
        open &= open - 1;
    }
    return found;
}

/* Searches the family of slabs of A from `first` on. Returns whether the target is found. */
static bool descend(const struct search *search, unsigned level, size_t first)
{
    const struct slabs *slabs = search->slabs;
    jumble_hunt *hunt = slabs->route.hunt;
    hunt->spent += JUMBLE_NS_TRY;
    unsigned open =
        jumble_slabs_around(&slabs->boxes, hunt->call->engine.kernels->sums, level, first,
                            search->slab >> level * JUMBLE_FAMILY_BITS, search->heights);
    if (slabs->route.cover.any)
        open = drop_covered(search, level, first, open);
    if (level == 0)
        return try_family(search, first, open);
    for (; open; open &= open - 1)
        if (descend(search, level - 1, (first + jumble_lowest_one(open)) * JUMBLE_BOXES))
            return true;
    return false;
}

static void search_for(struct slabs *slabs, size_t target, bool is_survey)
{
    const int64_t *point = jumble_hunt_target(slabs->route.hunt, target);
    struct search search = {.slabs = slabs,
                            .target = target,
                            .slab = (size_t)point[0] >> slabs->boxes.slab_bits,
                            .is_survey = is_survey};
    if (jumble_slab_heights(&slabs->boxes, point, search.heights))
        descend(&search, slabs->boxes.level_count - 1, 0);
}

static jumble_status run(jumble_pruned_route *route, jumble_targets open)
{
    const jumble_monitor *monitor = route->hunt->call->engine.monitor;
    for (size_t i = 0; i < open.count; i++) {
        if (i % 64 == 0)
            JUMBLE_TRY(jumble_go_on(monitor, (double)i / (double)open.count));
        search_for((struct slabs *)route, open.items[i], false);
    }
    return JUMBLE_OK;
}

/* Prices the route by searching for `count` of the targets. */
static jumble_status price(struct slabs *slabs, jumble_targets open, size_t count, bool is_survey)
{
    jumble_hunt *hunt = slabs->route.hunt;
    jumble_targets sample;
    if (!jumble_targets_sample(hunt, open, count, &sample))
        return JUMBLE_RESOURCE_EXHAUSTED;
    double before = hunt->spent;
    for (size_t i = 0; i < sample.count; i++)
        search_for(slabs, sample.items[i], is_survey);
    slabs->route.cost = (hunt->spent - before) * sample.weight;
    free(sample.items);
    return JUMBLE_OK;
}

static jumble_status survey(jumble_pruned_route *route, jumble_targets open, double stake)
{
    struct slabs *slabs = (struct slabs *)route;
    const size_t *counts = slabs->boxes.levels[0].slabs;
    while ((JUMBLE_MAX(counts[0], counts[1]) - 1) >> route->tile_bits[0] >= MOST_TILES)
        route->tile_bits[1] = ++route->tile_bits[0];
    if (!jumble_route_cut_tiles(route, counts, slabs->boxes.starts))
        return JUMBLE_RESOURCE_EXHAUSTED;
    double points = (double)(route->sets[0].count + route->sets[1].count);
    double allowance = fmin(SURVEY_SHARE * stake, SURVEY_SORTS * JUMBLE_NS_SORT * points);
    double affordable = allowance / (route->cost + 1) * (double)open.count;
    return price(slabs, open, FEWEST_SURVEYED + (size_t)fmin(affordable, MOST_SURVEYED), true);
}

static void release(jumble_pruned_route *route)
{
    struct slabs *slabs = (struct slabs *)route;
    jumble_slab_boxes_free(&slabs->boxes);
    jumble_ladder_free(&slabs->ladder);
    jumble_tile_cover_free(&route->cover);
    free(slabs);
}

/* Whether some two slabs of B in a row have too many points to compare. */
static bool has_crowded_partners(const jumble_slab_boxes *boxes)
{
    const size_t *starts = boxes->starts[1];
    for (size_t slab = 0; slab < boxes->levels[0].slabs[1]; slab++)
        if (starts[slab + 1] - starts[JUMBLE_MAX(slab, 1) - 1] > JUMBLE_FEW_POINTS)
            return true;
    return false;
}

static bool build(struct slabs *slabs)
{
    jumble_hunt *hunt = slabs->route.hunt;
    jumble_roster *sets = hunt->sets;
    size_t diagonals =
        jumble_diagonal(&sets[0], sets[0].count - 1) + jumble_diagonal(&sets[1], sets[1].count - 1);
    slabs->has_ladder = jumble_ladder_fits(hunt);
    unsigned bits = slabs->has_ladder ? LADDER_SLAB_BITS : 0;
    while (diagonals >> bits > (sets[0].count + sets[1].count) / POINTS_PER_SLAB)
        bits++;
    if (!jumble_slab_boxes_make(&slabs->boxes, sets, bits))
        return false;
    if (slabs->has_ladder)
        return jumble_ladder_init(&slabs->ladder, hunt);
    return !has_crowded_partners(&slabs->boxes) || jumble_roster_index(&sets[1]);
}

jumble_status jumble_plan_slabs(jumble_hunt *hunt, jumble_targets open, jumble_pruned_route **route)
{
    struct slabs *slabs = jumble_allocate(1, sizeof *slabs);
    if (!(*route = (jumble_pruned_route *)slabs))
        return JUMBLE_RESOURCE_EXHAUSTED;
    slabs->route = (jumble_pruned_route){.name = "slabs",
                                         .hunt = hunt,
                                         .sets = hunt->sets,
                                         .survey = survey,
                                         .run = run,
                                         .free = release};
    if (!build(slabs))
        return JUMBLE_RESOURCE_EXHAUSTED;
    return price(slabs, open, JUMBLE_MIN(PRICED_TARGETS, open.count / 32 + 1), false);
}
