#include "additive/threesum/core.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/sampled_cover.h"
#include "additive/sumset/sparse.h"
#include "additive/threesum/route.h"
#include "cost/cover.h"

#define DENSITY_DRAWS 4096
#define MEAN_DEGREE 48.0 /* of a point, among the probes */
#define MOST_PROBES 512
#define LEAST_MEAN_DEGREE 4.0 /* below which strays and other points look alike */
#define DEGREE_SHARE 0.125    /* of the mean in X', for a point to join Y' */
#define PLANNING_SHARE 0.1    /* of the rival, for each biclique */
#define KINDS (1U << JUMBLE_MAX_SAMPLED_BICLIQUES)

/* It works on keys alone, since those only steer. */
struct finder {
    jumble_core *core;
    size_t side; /* of X */
    const jumble_roster *x;
    const jumble_roster *y;
    uint64_t probes[MOST_PROBES];
    size_t probe_count;
    uint64_t *members; /* room for the keys of X' */
    double transforms; /* the expected nanoseconds of those taken */
};

static size_t draw(const struct finder *finder, size_t count)
{
    return jumble_random(&finder->core->hunt->call->random) % count;
}

static uint64_t draw_sum(const struct finder *finder)
{
    uint64_t key = finder->x->keys[draw(finder, finder->x->count)];
    return key + finder->y->keys[draw(finder, finder->y->count)];
}

static size_t find(const jumble_roster *set, uint64_t key)
{
    return jumble_key_filter_passes(set->filter, key) ? jumble_roster_with_key(set, key)
                                                      : JUMBLE_NO_POINT;
}

/* The density of the graph is A and B's additive energy over |X|^2 |Y|. By Cauchy-Schwarz, they
 * have at least |Y| / density sums, and progressions have little more. The ends of the edges that
 * are drawn stand for the core, and `*cost` is that of their transform. */
static double sample_density(const struct finder *finder, double *cost)
{
    const jumble_roster *sets[] = {finder->x, finder->y};
    int64_t *const rooms[] = {finder->core->rooms[finder->side],
                              finder->core->rooms[!finder->side]};
    unsigned dimension = finder->x->dimension;
    size_t edges = 0;
    for (size_t i = 0; i < DENSITY_DRAWS; i++) {
        size_t ends[2] = {draw(finder, finder->x->count)};
        ends[1] = find(finder->y, draw_sum(finder) - finder->x->keys[ends[0]]);
        if (ends[1] == JUMBLE_NO_POINT)
            continue;
        for (size_t side = 0; side < 2; side++)
            memcpy(rooms[side] + edges % finder->x->count * dimension,
                   jumble_roster_point(sets[side], ends[side]), dimension * sizeof(int64_t));
        edges++;
    }
    double density = (double)edges / DENSITY_DRAWS;
    size_t kept = JUMBLE_MIN(edges, finder->x->count);
    *cost = edges == 0
                ? INFINITY
                : jumble_sparse_sums_cost((jumble_points[]){{rooms[0], kept}, {rooms[1], kept}},
                                          dimension, (double)finder->y->count / density);
    return density;
}

static bool joins(void *context, size_t point, size_t probe)
{
    const struct finder *finder = context;
    return find(finder->y, finder->probes[probe] - finder->x->keys[point]) != JUMBLE_NO_POINT;
}

/* Gives a bit to the points of Y that at least `least` of so many steps within X' keep in Y. */
static void mark_partners(const struct finder *finder, size_t members, size_t step_count,
                          size_t least, unsigned bit)
{
    uint64_t steps[MOST_PROBES];
    for (size_t i = 0; i < step_count; i++) {
        size_t from = draw(finder, members);
        steps[i] = finder->members[from] -
                   finder->members[(from + 1 + draw(finder, members - 1)) % members];
    }
    const jumble_roster *y = finder->y;
    for (size_t point = 0; point < y->count; point++) {
        size_t degree = 0;
        for (size_t i = 0; i < step_count && degree < least; i++)
            degree += find(y, y->keys[point] + steps[i]) != JUMBLE_NO_POINT;
        finder->core->memberships[!finder->side][point] |= (uint8_t)(degree >= least ? bit : 0);
    }
}

/* The points of a side that, of the bicliques in `mask`, are in just those of `kind`. */
static jumble_points gather(const jumble_core *core, size_t side, unsigned mask, unsigned kind)
{
    const jumble_roster *set = &core->hunt->sets[side];
    int64_t *room = core->rooms[side]; /* which the next call overwrites */
    size_t count = 0;
    for (size_t i = 0; i < set->count; i++)
        if ((core->memberships[side][i] & mask) == kind)
            memcpy(room + count++ * set->dimension, jumble_roster_point(set, i),
                   set->dimension * sizeof *room);
    return (jumble_points){room, count};
}

/* A biclique's share of the rival. */
static double worth_of(const jumble_core *core, const jumble_points sides[2])
{
    return core->rival * (double)sides[0].count * (double)sides[1].count / core->hunt->call->pairs;
}

static void drop_biclique(jumble_core *core, unsigned bit)
{
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < core->hunt->sets[side].count; i++)
            core->memberships[side][i] &= (uint8_t)~bit;
}

static jumble_status offer(void *context, const jumble_biclique *biclique, double edges,
                           bool *taken)
{
    struct finder *finder = context;
    jumble_core *core = finder->core;
    size_t members = 0;
    size_t probes = 0;
    for (size_t i = 0; i < finder->x->count; i++)
        if (biclique->in_a[i])
            finder->members[members++] = finder->x->keys[i];
    for (size_t i = 0; i < finder->probe_count; i++)
        probes += biclique->in_b[i];
    if (members < 2)
        return JUMBLE_OK;
    double degree = edges / (double)members;
    unsigned bit = 1U << core->count;
    mark_partners(finder, members, probes, 1 + (size_t)(DEGREE_SHARE * degree), bit);
    for (size_t i = 0; i < finder->x->count; i++)
        core->memberships[finder->side][i] |= (uint8_t)(biclique->in_a[i] ? bit : 0);
    const jumble_points sides[] = {gather(core, 0, bit, bit), gather(core, 1, bit, bit)};
    double sums = (double)sides[!finder->side].count * (double)probes / degree;
    double cost = sums > 0 ? jumble_sparse_sums_cost(sides, core->hunt->dimension, sums) : INFINITY;
    *taken = cost < worth_of(core, sides);
    if (!*taken)
        drop_biclique(core, bit);
    core->count += *taken;
    finder->transforms += *taken ? cost : 0;
    return JUMBLE_OK;
}

static jumble_status find_bicliques(struct finder *finder, double least_edges)
{
    jumble_core *core = finder->core;
    for (size_t i = 0; i < finder->probe_count; i++)
        finder->probes[i] = draw_sum(finder);
    finder->members = jumble_allocate(finder->x->count, sizeof *finder->members);
    jumble_sampled_cover cover;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_sampled_cover_init(&cover, finder->x->count, finder->probe_count) &&
        finder->members) {
        cover.joins = joins;
        cover.offer = offer;
        cover.context = finder;
        cover.least_edges = least_edges;
        status = jumble_sampled_cover_run(&core->hunt->call->engine, &cover);
    }
    jumble_sampled_cover_free(&cover);
    free(finder->members);
    return status;
}

/* Points are of one kind if they are in the same bicliques. For each kind, this counts the points
 * of A that are of it, and those of B that share no biclique with it. */
static void count_rest(const jumble_core *core, size_t counts[KINDS][2])
{
    size_t of_b[KINDS] = {0};
    memset(counts, 0, KINDS * sizeof *counts);
    for (size_t i = 0; i < core->hunt->sets[0].count; i++)
        counts[core->memberships[0][i]][0]++;
    for (size_t i = 0; i < core->hunt->sets[1].count; i++)
        of_b[core->memberships[1][i]]++;
    for (unsigned kind = 0; kind < KINDS; kind++)
        for (unsigned other = 0; counts[kind][0] > 0 && other < KINDS; other++)
            counts[kind][1] += kind & other ? 0 : of_b[other];
}

/* By the naive method, if so many targets each take a look-up per point of the smaller side. */
static double cost_of_rest(const jumble_core *core, double targets)
{
    size_t counts[KINDS][2];
    count_rest(core, counts);
    double look_ups = 0;
    for (unsigned kind = 0; kind < KINDS; kind++)
        look_ups += (double)JUMBLE_MIN(counts[kind][0], counts[kind][1]) *
                    fmin(targets, (double)JUMBLE_MAX(counts[kind][0], counts[kind][1]));
    return JUMBLE_NS_FILTER_LOOK_UP * look_ups;
}

static bool make_room(jumble_core *core)
{
    for (size_t side = 0; side < 2; side++) {
        const jumble_roster *set = &core->hunt->sets[side];
        core->memberships[side] = jumble_allocate(set->count, 1);
        core->rooms[side] = jumble_allocate(set->count, set->dimension * sizeof(int64_t));
    }
    return core->memberships[0] && core->memberships[1] && core->rooms[0] && core->rooms[1];
}

static double probes_for(double density)
{
    return fmin(MEAN_DEGREE / density, MOST_PROBES);
}

/* To find one. A point is done with after a share of its probes, of which `density` hit. */
static double cost_of_biclique(const struct finder *finder, double density)
{
    double per_probe = 2 * JUMBLE_NS_FILTER_LOOK_UP + density * JUMBLE_NS_ROSTER_FIND;
    return probes_for(density) *
           (JUMBLE_NS_LEMMA_PAIR * MOST_PROBES +
            DEGREE_SHARE * per_probe * (double)(finder->x->count + finder->y->count));
}

jumble_status jumble_core_plan(jumble_core *core, jumble_hunt *hunt, double naive, double rival)
{
    *core = (jumble_core){.hunt = hunt, .cost = INFINITY, .rival = rival};
    size_t side = hunt->sets[1].count < hunt->sets[0].count;
    struct finder finder = {
        .core = core, .side = side, .x = &hunt->sets[side], .y = &hunt->sets[!side]};
    if (cost_of_biclique(&finder, 1) > PLANNING_SHARE * rival)
        return JUMBLE_OK;
    if (!jumble_roster_index(&hunt->sets[!side]) || !make_room(core))
        return JUMBLE_RESOURCE_EXHAUSTED;
    double cost;
    double density = sample_density(&finder, &cost);
    if (density * MOST_PROBES < LEAST_MEAN_DEGREE || cost >= rival ||
        cost_of_biclique(&finder, density) > PLANNING_SHARE * rival)
        return JUMBLE_OK;
    finder.probe_count = (size_t)probes_for(density);
    double edges = density * (double)(finder.x->count * finder.probe_count);
    JUMBLE_TRY(find_bicliques(&finder, edges * cost_of_biclique(&finder, density) / rival));
    double targets = fmin(naive / (JUMBLE_NS_FILTER_LOOK_UP * (double)finder.x->count),
                          (double)hunt->sets[JUMBLE_TARGETS].count);
    if (core->count > 0)
        core->cost = finder.transforms + cost_of_rest(core, targets);
    return JUMBLE_OK;
}

static jumble_status transform(jumble_core *core, unsigned bit, bool *solved)
{
    const jumble_points sides[] = {gather(core, 0, bit, bit), gather(core, 1, bit, bit)};
    bool transformed;
    JUMBLE_TRY(jumble_hunt_by_transform(core->hunt, sides, worth_of(core, sides), &transformed));
    if (!transformed)
        drop_biclique(core, bit);
    core->hunt->call->engine.bicliques += transformed;
    *solved |= transformed;
    return JUMBLE_OK;
}

static jumble_status solve_rest(const jumble_core *core, jumble_part_solver *solve, void *context)
{
    jumble_sums_call *call = core->hunt->call;
    size_t counts[KINDS][2];
    count_rest(core, counts);
    call->engine.pairs_fft += call->pairs;
    for (unsigned kind = 0; kind < KINDS; kind++) {
        if (counts[kind][1] == 0)
            continue;
        call->engine.pairs_fft -= (double)counts[kind][0] * (double)counts[kind][1];
        const jumble_points sides[] = {gather(core, 0, KINDS - 1, kind), gather(core, 1, kind, 0)};
        JUMBLE_TRY(solve(context, sides));
    }
    return JUMBLE_OK;
}

jumble_status jumble_core_run(jumble_core *core, jumble_part_solver *solve, void *context,
                              bool *solved)
{
    *solved = false;
    for (unsigned i = 0; i < core->count; i++)
        JUMBLE_TRY(transform(core, 1U << i, solved));
    return *solved ? solve_rest(core, solve, context) : JUMBLE_OK;
}

void jumble_core_free(jumble_core *core)
{
    for (size_t side = 0; side < 2; side++) {
        free(core->memberships[side]);
        free(core->rooms[side]);
    }
    *core = (jumble_core){.cost = INFINITY};
}
