/* Preparing a membership: the choice of the grid and of the trade-off.
 *
 * `auto` lays a few grids, and measures on each what the buckets of some sums a + b cost. It takes
 * the grid, and stores the buckets or answers, that make preprocessing and queries cheapest in all.
 * If all of A + B is small, it is one biclique, and needs no grid.
 */
#include <stdlib.h>

#include "additive/fft/tube.h"
#include "additive/prepared/membership/membership.h"
#include "additive/prepared/planning.h"
#include "cost/cover.h"

#define DEFAULT_QUERIES 1048576.0
#define SAMPLES 16
#define FEWEST_CELLS 8 /* of the grids that are tried, each with up to four times as many */
#define THIN_CELLS 32
#define FORCED_CELLS 256.0
#define MAX_FORCED_CELL_PAIRS 4194304.0
#define FORCED_HASH_ALLOWANCE (4e5 * JUMBLE_NS_HASHED_SUM)
#define LEAST_POPULARITY 4.0 /* that `auto` stores */
#define MOST_PROPOSALS 160.0 /* of bicliques, with their halves, in a cover of the cells */
#define ORDER_ROSTERS 8.0    /* ordering the points and cutting them takes as long as so many */

struct builder {
    jumble_sums_call *call;
    const jumble_prepare_options *settings;
    jumble_membership *membership;
    unsigned dimension;
    bool storable; /* the sums of any two points fit the engine's coordinates */
    double allowance;
    double queries;
};

/* Of one grid. */
struct forecast {
    unsigned side_bits;
    double popularity; /* the mean, over pairs of points */
    double query;      /* from buckets, apart from finding them */
    bool stores_answers;
    double total;
};

/* The least side at which either set, or with `both` each, has at most so many cells. */
static unsigned side_for(const struct builder *builder, double cells, bool both)
{
    const jumble_member_side *sides = builder->membership->sides;
    if (builder->dimension > JUMBLE_MAX_CARRY_AXES)
        return 0;
    unsigned one =
        jumble_clusters_side(jumble_member_points(&sides[0]), builder->dimension, (size_t)cells);
    unsigned other =
        jumble_clusters_side(jumble_member_points(&sides[1]), builder->dimension, (size_t)cells);
    return both ? JUMBLE_MAX(one, other) : JUMBLE_MIN(one, other);
}

static double cell_pairs(const jumble_membership *membership)
{
    return (double)membership->sides[0].cells.count * (double)membership->sides[1].cells.count;
}

static double cost_of_cover(const jumble_membership *membership)
{
    return MOST_PROPOSALS * JUMBLE_NS_LEMMA_PAIR * cell_pairs(membership);
}

static double buckets_per_query(const jumble_membership *membership)
{
    const jumble_clusters *cells = &membership->sides[0].cells;
    return cells->side_bits > 0 ? 1U << cells->dimension : 1;
}

/* What finding the buckets again costs all the queries, and what storing them does. */
static double cost_of_finding(const struct builder *builder)
{
    const jumble_membership *membership = builder->membership;
    return JUMBLE_NS_FILTER_LOOK_UP * builder->queries * buckets_per_query(membership) *
           (double)membership->sides[0].cells.count;
}

static double cost_of_keeping(const struct builder *builder)
{
    double pairs = cell_pairs(builder->membership);
    bool fits = JUMBLE_BUCKET_BYTES * pairs <= (double)builder->settings->budget &&
                JUMBLE_NS_BUCKET_PAIR * pairs <= builder->allowance;
    return fits ? JUMBLE_NS_BUCKET_PAIR * pairs : INFINITY;
}

/* The mean volume of a cell's box, were it twice as wide. */
static double sum_volume(const jumble_clusters *cells)
{
    double total = 0;
    for (size_t cell = 0; cell < cells->count; cell++) {
        double volume = 1;
        for (size_t i = cell * cells->dimension; i < (cell + 1) * cells->dimension; i++)
            volume *= 2 * ((double)cells->high[i] - (double)cells->low[i]) + 1;
        total += volume;
    }
    return total / (double)cells->count;
}

static double cost_of_answers(const struct builder *builder, double popularity)
{
    const jumble_membership *membership = builder->membership;
    double pairs = cell_pairs(membership);
    double volume =
        fmax(sum_volume(&membership->sides[0].cells), sum_volume(&membership->sides[1].cells));
    double sums = volume * pairs / popularity;
    double enumeration = JUMBLE_NS_MARK * builder->call->pairs +
                         JUMBLE_NS_TABLE_ENTRY * fmin(sums, builder->call->pairs);
    double transforms = membership->method == JUMBLE_METHOD_PRUNE
                            ? INFINITY
                            : cost_of_cover(membership) + JUMBLE_NS_HASHED_SUM * sums;
    /* The pairs of cells are grouped twice, to tell the popular ones and to enumerate them, and
     * then each is bounded and begun. */
    double cost = 2 * (JUMBLE_NS_BUCKET_PAIR + JUMBLE_NS_SORT + 2 * JUMBLE_NS_TRY) * pairs +
                  fmin(enumeration, transforms);
    return builder->storable && popularity >= LEAST_POPULARITY && cost <= builder->allowance &&
                   pairs / 4 <= (double)builder->settings->budget
               ? cost
               : INFINITY;
}

static struct forecast forecast(const struct builder *builder)
{
    const jumble_membership *membership = builder->membership;
    const jumble_roster *a = &membership->sides[0].set;
    const jumble_roster *b = &membership->sides[1].set;
    struct forecast forecast = {.side_bits = membership->sides[0].cells.side_bits};
    double per_try = JUMBLE_NS_ROSTER_FIND + JUMBLE_NS_TRY; /* of a bucket, or of a pair in it */
    uint64_t state = 0;                                     /* the same sums on every grid */
    for (size_t i = 0; i < SAMPLES; i++) {
        const int64_t *one = jumble_roster_point(a, jumble_random(&state) % a->count);
        const int64_t *other = jumble_roster_point(b, jumble_random(&state) % b->count);
        int64_t sum[JUMBLE_MAX_POINT_DIMENSION];
        for (unsigned axis = 0; axis < builder->dimension; axis++)
            sum[axis] = (int64_t)((uint64_t)one[axis] + (uint64_t)other[axis]);
        jumble_bucket_load load = jumble_membership_load(membership, sum);
        forecast.popularity += load.cell_pairs / SAMPLES / buckets_per_query(membership);
        forecast.query +=
            (JUMBLE_NS_FILTER_LOOK_UP * load.look_ups + per_try * load.cell_pairs) / SAMPLES;
    }
    double answers = cost_of_answers(builder, forecast.popularity);
    forecast.stores_answers = answers < builder->queries * forecast.query;
    forecast.total = fmin(answers, builder->queries * forecast.query) +
                     fmin(cost_of_finding(builder), cost_of_keeping(builder)) +
                     builder->queries * per_try * buckets_per_query(membership);
    return forecast;
}

/* `best` starts as the naive method. Finer grids only add cells, so the search ends where finding
 * or keeping the buckets costs more than the best. */
static jumble_status choose_grid(struct builder *builder, struct forecast *best)
{
    jumble_membership *membership = builder->membership;
    unsigned last = UINT32_MAX;
    for (size_t cells = FEWEST_CELLS; last > 0 && cells / 4 < membership->sides[0].set.count;
         cells *= 4) {
        unsigned side_bits = side_for(builder, (double)cells, false);
        if (side_bits == last)
            continue;
        JUMBLE_TRY(jumble_membership_lay(membership, last = side_bits));
        double labels = JUMBLE_NS_ROSTER_POINT * (double)membership->sides[1].cells.count;
        builder->allowance -= labels;
        if (fmin(cost_of_finding(builder), cost_of_keeping(builder)) > best->total)
            break;
        struct forecast own = forecast(builder);
        if (own.total < best->total)
            *best = own;
        if (builder->allowance < 4 * labels)
            break;
    }
    return JUMBLE_OK;
}

static bool is_unsolved(void *context, jumble_pair *pair)
{
    const jumble_membership *membership = context;
    return !jumble_graph_has(&membership->solved, membership->sides[0].labels.places[pair->row],
                             membership->sides[1].labels.places[pair->column]);
}

/* Stores the answers of the plan, if any, and then the buckets of the other pairs. */
static jumble_status fill(struct builder *builder, const jumble_answer_plan *plan)
{
    jumble_membership *membership = builder->membership;
    const jumble_member_side *sides = membership->sides;
    uint64_t budget = builder->settings->budget;
    membership->has_grid = true;
    if (plan && builder->storable && cell_pairs(membership) / 4 <= (double)budget)
        JUMBLE_TRY(jumble_membership_store(&builder->call->engine, membership, plan));
    builder->call->route = builder->call->engine.bicliques > 0 ? "bsg"
                           : membership->solved.rows           ? "stored"
                                                               : "buckets";
    if (!membership->solved.rows && !jumble_method_is_forced(membership->method) &&
        cost_of_keeping(builder) > cost_of_finding(builder))
        return JUMBLE_OK;
    jumble_roster_pairs pairs = {.rows = &sides[0].labels,
                                 .partners =
                                     &(jumble_keys){sides[1].labels.keys, sides[1].labels.count},
                                 .keep = membership->solved.rows ? is_unsolved : NULL,
                                 .context = membership,
                                 .monitor = builder->call->engine.monitor};
    uint64_t used = JUMBLE_MIN(budget, jumble_table_bytes(&membership->answers));
    return jumble_roster_pairs_store(&pairs, &membership->buckets, budget - used);
}

/* Sets that stay near parallel lines are one biclique, whatever the grid. */
static bool is_thin(const struct builder *builder, double naive)
{
    const jumble_member_side *sides = builder->membership->sides;
    jumble_tube tube;
    return builder->storable && builder->membership->method != JUMBLE_METHOD_PRUNE &&
           jumble_tube_fit(&tube, jumble_member_points(&sides[0]), jumble_member_points(&sides[1]),
                           builder->dimension) &&
           jumble_tube_cost(&tube, -2 * JUMBLE_MAX_COORDINATE, 2 * JUMBLE_MAX_COORDINATE) <
               fmin(builder->allowance, fmin(naive, JUMBLE_NS_MARK * builder->call->pairs));
}

static jumble_status fill_by_cost(struct builder *builder)
{
    jumble_membership *membership = builder->membership;
    double naive =
        JUMBLE_NS_FILTER_LOOK_UP * builder->queries * (double)membership->sides[0].set.count;
    jumble_answer_plan plan = {.budget = builder->settings->budget};
    if (builder->dimension <= JUMBLE_MAX_CARRY_AXES && is_thin(builder, naive / 2)) {
        plan.pair_cost = plan.enumerated = INFINITY;
        JUMBLE_TRY(jumble_membership_lay(membership, side_for(builder, THIN_CELLS, true)));
        return fill(builder, &plan);
    }
    struct forecast best = {.total = naive / 2};
    JUMBLE_TRY(choose_grid(builder, &best));
    if (membership->method != JUMBLE_METHOD_PRUNE) {
        double allowance = fmin(builder->allowance, best.total / 2);
        builder->allowance -= allowance;
        JUMBLE_TRY(jumble_membership_store_all(builder->call, membership, &allowance, plan.budget));
        builder->allowance += allowance;
    }
    if (best.total >= naive / 2 || membership->is_complete)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_membership_lay(membership, best.side_bits));
    /* Queries land as sums do, so storing a pair of points saves each the same share. */
    double saving = builder->queries * best.query / builder->call->pairs;
    double worth = fmin(saving, builder->allowance / builder->call->pairs);
    plan.popularity = fmin(LEAST_POPULARITY, best.popularity / 2);
    plan.enumerated = worth > JUMBLE_NS_MARK
                          ? fmax(plan.popularity, JUMBLE_NS_MARK * best.popularity / saving)
                          : INFINITY;
    plan.pair_cost = membership->method == JUMBLE_METHOD_PRUNE ? 0 : fmin(worth, JUMBLE_NS_MARK);
    plan.hash_allowance = plan.pair_cost * builder->call->pairs - cost_of_cover(membership);
    plan.allowance = builder->allowance;
    return fill(builder, best.stores_answers ? &plan : NULL);
}

/* By the options, and for what they leave open as in the paper: Q is the cube root of n. */
static jumble_status fill_as_asked(struct builder *builder)
{
    jumble_membership *membership = builder->membership;
    double points = (double)membership->sides[1].set.count;
    double fewer = (double)membership->sides[0].set.count;
    double cells = fmin(fmin(FORCED_CELLS, fewer / 4), MAX_FORCED_CELL_PAIRS / points * 16);
    unsigned side_bits = side_for(builder, fmax(cells, 1), false);
    if (builder->settings->side > 0 && builder->dimension <= JUMBLE_MAX_CARRY_AXES)
        side_bits = JUMBLE_MIN(jumble_bit_length(builder->settings->side) - 1, 62U);
    JUMBLE_TRY(jumble_membership_lay(membership, side_bits));
    double popularity = (double)builder->settings->popularity;
    if (popularity == 0)
        popularity = fmax(2, (double)membership->sides[0].cells.count / cbrt(points));
    bool forced = jumble_method_is_forced(membership->method);
    double spare = JUMBLE_NS_MARK * builder->call->pairs - cost_of_cover(membership);
    jumble_answer_plan plan = {.popularity = popularity,
                               .enumerated = popularity,
                               .pair_cost = forced ? INFINITY
                                            : membership->method == JUMBLE_METHOD_PRUNE
                                                ? 0
                                                : JUMBLE_NS_MARK,
                               .hash_allowance = forced ? FORCED_HASH_ALLOWANCE : spare,
                               .allowance = INFINITY,
                               .budget = builder->settings->budget};
    return fill(builder, &plan);
}

static jumble_status build(struct builder *builder, const jumble_set sets[2])
{
    jumble_membership *membership = builder->membership;
    jumble_member_side *sides = membership->sides;
    const jumble_prepare_options *settings = builder->settings;
    JUMBLE_TRY(jumble_prepare_rosters(builder->call, sets,
                                      (jumble_roster *[]){&sides[0].set, &sides[1].set}, 2));
    builder->dimension = sides[0].set.dimension;
    membership->method = builder->call->method;
    jumble_membership_put_first(membership, sides[1].set.count < sides[0].set.count);
    builder->call->route = "naive";
    builder->allowance -=
        ORDER_ROSTERS * JUMBLE_NS_ROSTER_POINT * (double)(sides[0].set.count + sides[1].set.count);
    if (builder->call->pairs == 0 || builder->allowance <= 0)
        return JUMBLE_OK;
    builder->queries = settings->workload ? (double)settings->workload / (double)sides[0].set.count
                                          : DEFAULT_QUERIES;
    JUMBLE_TRY(jumble_member_side_order(&sides[0], &builder->storable));
    JUMBLE_TRY(jumble_member_side_order(&sides[1], &builder->storable));
    bool asked =
        jumble_method_is_forced(membership->method) || settings->popularity || settings->side;
    JUMBLE_TRY(asked ? fill_as_asked(builder) : fill_by_cost(builder));
    if (!membership->has_grid) {
        jumble_member_side_drop(&sides[0]);
        jumble_member_side_drop(&sides[1]);
        jumble_membership_put_first(membership, sides[1].set.count < sides[0].set.count);
    }
    return JUMBLE_OK;
}

jumble_status jumble_membership_prepare(jumble_set a, jumble_set b,
                                        const jumble_prepare_options *options,
                                        jumble_membership **membership, jumble_sums_stats *stats,
                                        jumble_error *error)
{
    jumble_prepare_options settings = jumble_prepare_settings(options);
    jumble_sums_call call;
    jumble_status status = jumble_sums_call_begin(&call, &settings.sums);
    *membership = jumble_allocate(1, sizeof **membership);
    struct builder builder = {.call = &call,
                              .settings = &settings,
                              .membership = *membership,
                              .storable = true,
                              .allowance = jumble_prepare_allowance(&settings)};
    if (status == JUMBLE_OK)
        status = *membership ? build(&builder, (jumble_set[]){a, b}) : JUMBLE_RESOURCE_EXHAUSTED;
    if (status != JUMBLE_OK) {
        jumble_membership_free(*membership);
        *membership = NULL;
    }
    return jumble_sums_call_end(&call, status, stats, error);
}

uint64_t jumble_membership_bytes(const jumble_membership *membership)
{
    const jumble_graph *solved = &membership->solved;
    uint64_t bytes = jumble_buckets_bytes(&membership->buckets) +
                     jumble_table_bytes(&membership->answers) +
                     (solved->rows ? 8 * solved->a_count * solved->words : 0);
    for (const jumble_member_side *side = membership->sides; side < membership->sides + 2; side++)
        bytes += jumble_roster_bytes(&side->set) + jumble_roster_bytes(&side->labels) +
                 (side->points ? 8 * side->set.count * (side->set.dimension + 1) : 0) +
                 8 * side->cells.count * (2 * side->set.dimension + 1);
    return bytes;
}

void jumble_membership_free(jumble_membership *membership)
{
    if (!membership)
        return;
    for (size_t side = 0; side < 2; side++) {
        jumble_member_side_drop(&membership->sides[side]);
        jumble_roster_free(&membership->sides[side].set);
    }
    jumble_buckets_free(&membership->buckets);
    jumble_graph_free(&membership->solved);
    jumble_table_free(&membership->answers);
    free(membership);
}
