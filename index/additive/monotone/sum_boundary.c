/* The boundary of A + B (paper §3.2): a binary search for both ends at every x at once, with one
 * 3SUM+ call per round. Each end is kept between a value that is a sum and one that is not. Since
 * the sums at one x form an interval, a value between the two is a sum exactly if the end reaches
 * it.
 *
 * The paper starts each search from the whole range. Cheap bounds save most of its rounds, but the
 * searches are then out of step, and their midpoints could lie in as many cells as there are x. So
 * each is rounded to a multiple of some 2^k that is near the width of its search. It is then the
 * end itself, rounded to 2^k, plus one of a few multiples of 2^k. The ends are monotone, so S is a
 * union of O(log n) monotone sets, which costs Theorem 3.1 only logarithms. */
#include <math.h>
#include <stdlib.h>

#include "additive/monotone/monotone.h"
#include "base/memory.h"
#include "base/parallel.h"

#define BOUND_BLOCKS 1024
#define SEED_SEGMENTS 32
#define MIDPOINT_BITS 5 /* a search spans fewer than 2^5 multiples of its 2^k */

/* One set seen from one side. On the lower side, y is negated, so both look for a greatest sum. */
struct ridge {
    int64_t *top; /* per x from the set's first on */
    size_t width;
};

struct side {
    int64_t sign;
    int64_t *inner; /* [count] a sum */
    int64_t *outer; /* [count] above every sum */
};

struct search {
    jumble_points a;
    jumble_points b;
    int64_t first;
    size_t count;
    size_t base_size;
    const jumble_monotone_tuning *tuning;
    struct side sides[2];
    size_t side_count;
    const jumble_monitor *monitor;
    double done; /* before this round */
    double round_share;
};

static size_t width_of(jumble_points set)
{
    return (size_t)(set.items[2 * set.count - 2] - set.items[0]) + 1;
}

static struct ridge ridge_of(jumble_points set, int64_t sign, int64_t *room)
{
    for (size_t i = 0; i < set.count; i++) {
        const int64_t *point = set.items + 2 * (sign > 0 ? i : set.count - 1 - i);
        room[point[0] - set.items[0]] = sign * point[1];
    }
    return (struct ridge){room, width_of(set)};
}

/* The x in a block whose top is highest above the slope. */
static size_t summit(struct ridge ridge, double slope, size_t from, size_t size)
{
    size_t best = from;
    for (size_t x = from; x < JUMBLE_MIN(from + size, ridge.width); x++)
        if ((double)(ridge.top[x] - ridge.top[best]) > slope * (double)(x - best))
            best = x;
    return best;
}

/* Tries each segment's summit of `own` with every point of `other`. */
static void seed_inner(const struct search *search, int64_t *inner, struct ridge own,
                       struct ridge other, double slope, size_t offset)
{
    size_t size = own.width / SEED_SEGMENTS + 1;
    for (size_t from = 0; from < own.width + size; from += size) {
        size_t x = from < own.width ? summit(own, slope, from, size) : own.width - 1;
        for (size_t sum = JUMBLE_MAX(x, offset);
             sum < JUMBLE_MIN(x + other.width, offset + search->count); sum++)
            inner[sum - offset] = JUMBLE_MAX(inner[sum - offset], own.top[x] + other.top[sum - x]);
    }
}

static void bound_side(const struct search *search, const struct side *side, int64_t *room)
{
    struct ridge ridges[] = {ridge_of(search->a, side->sign, room),
                             ridge_of(search->b, side->sign, room + width_of(search->a))};
    size_t offset = (size_t)(search->first - search->a.items[0] - search->b.items[0]);
    size_t size = JUMBLE_MAX(ridges[0].width, ridges[1].width) / BOUND_BLOCKS + 1;
    double slope = 0;
    for (size_t i = 0; i < 2; i++)
        slope += (double)(ridges[i].top[ridges[i].width - 1] - ridges[i].top[0]) /
                 fmax(1, (double)(ridges[0].width + ridges[1].width - 2));
    double heights[2][BOUND_BLOCKS] = {{0}};
    for (size_t i = 0; i < 2; i++) {
        for (size_t block = 0; block * size < ridges[i].width; block++) {
            size_t x = summit(ridges[i], slope, block * size, size);
            heights[i][block] = (double)(ridges[i].top[x] - ridges[i].top[0]) - slope * (double)x;
        }
    }
    double bounds[2 * BOUND_BLOCKS];
    for (size_t i = 0; i < JUMBLE_COUNT_OF(bounds); i++)
        bounds[i] = -INFINITY;
    for (size_t i = 0; i * size < ridges[0].width; i++)
        for (size_t j = 0; j * size < ridges[1].width; j++)
            for (size_t carry = 0; carry < 2; carry++)
                bounds[i + j + carry] =
                    JUMBLE_MAX(bounds[i + j + carry], heights[0][i] + heights[1][j]);
    for (size_t i = 0; i < search->count; i++) {
        size_t x = offset + i;
        /* The ridges' own ends cover every x, and the margin covers rounding. */
        size_t in_a = JUMBLE_MIN(x, ridges[0].width - 1);
        side->inner[i] = ridges[0].top[in_a] + ridges[1].top[x - in_a];
        side->outer[i] = ridges[0].top[0] + ridges[1].top[0] +
                         (int64_t)floor(bounds[x / size] + slope * (double)x + 1e-3) + 1;
    }
    seed_inner(search, side->inner, ridges[0], ridges[1], slope, offset);
    seed_inner(search, side->inner, ridges[1], ridges[0], slope, offset);
}

static int64_t midpoint(const struct side *side, size_t i)
{
    int64_t width = side->outer[i] - side->inner[i];
    int64_t step = INT64_C(1) << jumble_bit_length((uint64_t)width >> (MIDPOINT_BITS - 1) | 1) >> 1;
    return (side->inner[i] + width / 2) & -step;
}

/* Lists the midpoints of the open searches, and notes the rounds that the widest still needs. */
static size_t list_midpoints(const struct search *search, int64_t *points, double *rounds_left)
{
    size_t count = 0;
    int64_t widest = 1;
    for (size_t i = 0; i < search->count; i++) {
        for (const struct side *side = search->sides; side < search->sides + search->side_count;
             side++) {
            widest = JUMBLE_MAX(widest, side->outer[i] - side->inner[i]);
            points[2 * count] = search->first + (int64_t)i;
            points[2 * count + 1] = side->sign * midpoint(side, i);
            count += midpoint(side, i) != side->inner[i];
        }
    }
    *rounds_left = ceil(log2((double)widest));
    return count;
}

static void narrow(const struct search *search, const bool *found)
{
    for (size_t i = 0; i < search->count; i++) {
        for (const struct side *side = search->sides; side < search->sides + search->side_count;
             side++) {
            int64_t middle = midpoint(side, i);
            if (middle != side->inner[i])
                *(*found++ ? &side->inner[i] : &side->outer[i]) = middle;
        }
    }
}

static bool proceed(void *context, double done_in_round)
{
    const struct search *search = context;
    return jumble_proceed(search->monitor, search->done + done_in_round * search->round_share);
}

static jumble_status run_rounds(jumble_engine *engine, struct search *search, int64_t *points,
                                bool *found)
{
    const jumble_monitor by_rounds = {proceed, search};
    double pairs[] = {engine->pairs_fft, engine->pairs_direct};
    jumble_threesum problem = {2,           search->a,         search->b,
                               {points, 0}, search->base_size, search->tuning};
    jumble_status status = JUMBLE_OK;
    double rounds = 0;
    double rounds_left;
    engine->monitor = &by_rounds;
    while (status == JUMBLE_OK &&
           (problem.s.count = list_midpoints(search, points, &rounds_left)) > 0) {
        search->done += search->round_share;
        search->round_share = (1 - search->done) / rounds_left;
        status = jumble_monotone_threesum(engine, &problem, found);
        narrow(search, found);
        rounds++;
    }
    engine->monitor = search->monitor;
    /* Each round settles every pair, so their counts are averaged. */
    engine->pairs_fft = pairs[0] + (engine->pairs_fft - pairs[0]) / fmax(rounds, 1);
    engine->pairs_direct = pairs[1] + (engine->pairs_direct - pairs[1]) / fmax(rounds, 1);
    return status;
}

jumble_status jumble_sumset_boundary(jumble_engine *engine, const jumble_sum_boundary *problem)
{
    size_t count = problem->count;
    int64_t *outer = jumble_allocate(2 * count, sizeof *outer);
    int64_t *room = jumble_allocate(
        JUMBLE_MAX(4 * count + 2, width_of(problem->a) + width_of(problem->b)), sizeof *room);
    bool *found = jumble_allocate(2 * count, sizeof *found);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (outer && room && found) {
        struct search search = {
            .a = problem->a,
            .b = problem->b,
            .first = problem->first,
            .count = count,
            .base_size = problem->base_size,
            .tuning = problem->tuning,
            .sides = {{-1, problem->least, outer}, {1, problem->greatest, outer + count}},
            .side_count = problem->greatest ? 2 : 1,
            .monitor = engine->monitor};
        for (size_t side = 0; side < search.side_count; side++)
            bound_side(&search, &search.sides[side], room);
        status = run_rounds(engine, &search, room, found);
        for (size_t i = 0; i < count; i++)
            problem->least[i] = -problem->least[i];
    }
    free(outer);
    free(room);
    free(found);
    return status;
}
