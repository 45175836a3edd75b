/* Stars K(1,3) of a given weight (paper §6): one 3SUM per centre, among its neighbours, in the
 * universe of all the weights. `auto` searches first, and preprocesses that universe once the
 * searches that are done, or surely to come, repay it. */
#include <inttypes.h>
#include <stdlib.h>

#include "additive/prepared/planning.h"
#include "additive/prepared/universe/leaves.h"
#include "base/parallel.h"
#include "base/rows.h"

#define LEAST_DEGREE 1024 /* below it no query of a universe beats a search */
#define CENTRES_PER_REPORT 64

struct graph {
    jumble_sums_call *call;
    jumble_roster names;
    int64_t *by_name;   /* rows of a name and its weight */
    int64_t *by_weight; /* rows of a weight and its name */
    uint32_t *ranks;    /* per number in the roster: its places in those two */
    uint64_t *arcs;     /* a centre's place by name, above a leaf's by weight; in order */
    size_t arc_count;
    int64_t *weights; /* room for all */

    jumble_universe *universe; /* NULL unless it has buckets */
    double spent;              /* on the centres of high degree */
    double done;               /* their squared degrees */
    double left;               /* those of the ones to come */
    double offered;            /* the workload at the last attempt to preprocess */
};

static jumble_status enter_vertices(struct graph *graph, jumble_set vertices, size_t *blame)
{
    graph->weights = jumble_allocate(vertices.count, sizeof *graph->weights);
    for (size_t i = 0; graph->weights && i < vertices.count; i++)
        graph->weights[i] = vertices.coordinates[2 * i];
    if (!graph->weights ||
        !jumble_roster_make(&graph->names, (jumble_points){graph->weights, vertices.count}, 1))
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < vertices.count; i++) {
        const int64_t *row = vertices.coordinates + 2 * i;
        size_t first = graph->names.places[jumble_roster_find(&graph->names, row)];
        int64_t weight = vertices.coordinates[2 * first + 1];
        if (weight != row[1]) {
            *blame = i + 1;
            return JUMBLE_INVALID(&graph->call->error,
                                  "vertex %" PRId64 " already has the weight %" PRId64, row[0],
                                  weight);
        }
    }
    return JUMBLE_OK;
}

static jumble_status rank_vertices(struct graph *graph, jumble_set vertices)
{
    size_t count;
    graph->by_name = jumble_set_sort(vertices, 2, &count);
    graph->by_weight = jumble_allocate(count, 2 * sizeof *graph->by_weight);
    graph->ranks = jumble_allocate(count, 2 * sizeof *graph->ranks);
    if (!graph->by_name || !graph->by_weight || !graph->ranks)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < 2 * count; i++)
        graph->by_weight[i] = graph->by_name[i ^ 1];
    jumble_points_sort(graph->by_weight, count, 2);
    for (size_t i = 0; i < count; i++) {
        graph->ranks[2 * jumble_roster_find(&graph->names, &graph->by_name[2 * i])] = (uint32_t)i;
        graph->ranks[2 * jumble_roster_find(&graph->names, &graph->by_weight[2 * i + 1]) + 1] =
            (uint32_t)i;
    }
    return JUMBLE_OK;
}

static jumble_status enter_edges(struct graph *graph, jumble_set edges, size_t *blame)
{
    uint64_t *arcs = graph->arcs = jumble_allocate(edges.count, 2 * sizeof *arcs);
    if (!arcs)
        return JUMBLE_RESOURCE_EXHAUSTED;
    size_t count = 0;
    for (size_t i = 0; i < edges.count; i++) {
        size_t ends[2];
        for (size_t end = 0; end < 2; end++) {
            const int64_t *name = edges.coordinates + 2 * i + end;
            ends[end] = jumble_roster_with_key(&graph->names, jumble_point_key(name, 1));
            if (ends[end] != JUMBLE_NO_POINT)
                continue;
            *blame = i + 1;
            return JUMBLE_INVALID(&graph->call->error, "vertex %" PRId64 " has no weight", *name);
        }
        for (size_t end = 0; end < 2 && ends[0] != ends[1]; end++)
            arcs[count++] =
                (uint64_t)graph->ranks[2 * ends[end]] << 32 | graph->ranks[2 * ends[!end] + 1];
    }
    jumble_sort_rows(arcs, count, 1, 1);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || arcs[i] != arcs[graph->arc_count - 1])
            arcs[graph->arc_count++] = arcs[i];
    return JUMBLE_OK;
}

static size_t degree_at(const struct graph *graph, size_t arc)
{
    size_t end = arc;
    while (end < graph->arc_count && graph->arcs[end] >> 32 == graph->arcs[arc] >> 32)
        end++;
    return end - arc;
}

static double square_if_high(size_t degree)
{
    return degree >= LEAST_DEGREE ? (double)degree * (double)degree : 0;
}

/* With a limit, the next centre may be the last, so only the work that is done can pay. */
static jumble_status prepare_if_repaid(struct graph *graph, bool limited)
{
    jumble_sums_call *call = graph->call;
    double workload = graph->spent / fmax(graph->done, 1) * graph->left;
    workload =
        jumble_method_is_forced(call->method) ? 1 : fmin(workload, limited ? graph->spent : 0x1p63);
    if (call->method == JUMBLE_METHOD_NAIVE || graph->universe || workload < 1 ||
        workload <= 2 * graph->offered)
        return JUMBLE_OK;
    graph->offered = workload;
    for (size_t i = 0; i < graph->names.count; i++)
        graph->weights[i] = graph->by_weight[2 * i];
    jumble_set all = {graph->weights, graph->names.count, 1};
    jumble_prepare_options settings = jumble_prepare_settings(
        &(jumble_prepare_options){.sums.method = call->method, .workload = (uint64_t)workload});
    JUMBLE_TRY(jumble_universe_build(call, &settings, all, all, NULL, &graph->universe));
    if (graph->universe->buckets.stored == 0) {
        jumble_universe_free(graph->universe);
        graph->universe = NULL;
    }
    return JUMBLE_OK;
}

static jumble_status try_centre(struct graph *graph, size_t arc, int64_t weight,
                                jumble_leaves *leaves, int64_t *row)
{
    const int64_t *centre = graph->by_name + 2 * (graph->arcs[arc] >> 32);
    for (size_t i = 0; i < leaves->count; i++)
        graph->weights[i] = graph->by_weight[2 * (graph->arcs[arc + i] & UINT32_MAX)];
    leaves->weights = graph->weights;
    leaves->total = (jumble_signed_wide)weight - centre[1];
    leaves->universe = graph->universe;
    double before = graph->call->engine.pairs_direct;
    JUMBLE_TRY(jumble_leaves_find(graph->call, leaves));
    double square = square_if_high(leaves->count);
    graph->spent += square > 0 ? graph->call->engine.pairs_direct - before : 0;
    graph->done += square;
    graph->left -= square;
    row[0] = centre[0];
    for (size_t i = 0; leaves->found && i < 3; i++)
        row[1 + i] = graph->by_weight[2 * (graph->arcs[arc + leaves->places[i]] & UINT32_MAX) + 1];
    return JUMBLE_OK;
}

static jumble_status try_centres(struct graph *graph, int64_t weight, size_t limit,
                                 jumble_result *result)
{
    jumble_sums_call *call = graph->call;
    size_t most = limit > 0 ? JUMBLE_MIN(limit, graph->names.count) : graph->names.count;
    JUMBLE_TRY(jumble_result_make(result, most, 4));
    result->count = 0;
    double pairs = 0;
    for (size_t arc = 0, degree; arc < graph->arc_count; arc += degree) {
        degree = degree_at(graph, arc);
        graph->left += square_if_high(degree);
        pairs += (double)degree * (double)degree;
    }
    jumble_leaves leaves = {0};
    for (size_t arc = 0, centres = 0; arc < graph->arc_count && result->count < most;
         arc += leaves.count) {
        if (centres++ % CENTRES_PER_REPORT == 0 &&
            !jumble_proceed(call->engine.monitor, (double)arc / (double)graph->arc_count))
            return JUMBLE_CANCELLED;
        JUMBLE_TRY(prepare_if_repaid(graph, most < graph->names.count));
        leaves.count = degree_at(graph, arc);
        JUMBLE_TRY(try_centre(graph, arc, weight, &leaves, result->values + 4 * result->count));
        result->count += leaves.found;
    }
    call->pairs = pairs;
    call->route = call->engine.transforms > 0 ? "bsg" : graph->universe ? "buckets" : "naive";
    return JUMBLE_OK;
}

static jumble_status find_stars(struct graph *graph, jumble_set vertices, jumble_set edges,
                                int64_t weight, size_t limit, jumble_result *result)
{
    if ((vertices.count > 0 && vertices.dimension != 2) ||
        (edges.count > 0 && edges.dimension != 2))
        return JUMBLE_INVALID(&graph->call->error, "a vertex with its weight, and an edge, are "
                                                   "rows of two numbers");
    JUMBLE_TRY(enter_vertices(graph, vertices, &result->blame[0]));
    JUMBLE_TRY(rank_vertices(graph, vertices));
    JUMBLE_TRY(enter_edges(graph, edges, &result->blame[1]));
    return try_centres(graph, weight, limit, result);
}

jumble_status jumble_sums_stars(jumble_set vertices, jumble_set edges, int64_t weight, size_t limit,
                                const jumble_sums_options *options, jumble_result *result,
                                jumble_sums_stats *stats, jumble_error *error)
{
    *result = (jumble_result){0};
    jumble_sums_call call;
    struct graph graph = {.call = &call};
    jumble_status status = jumble_sums_call_begin(&call, options);
    if (status == JUMBLE_OK)
        status = find_stars(&graph, vertices, edges, weight, limit, result);
    jumble_roster_free(&graph.names);
    free(graph.by_name);
    free(graph.by_weight);
    free(graph.ranks);
    free(graph.arcs);
    free(graph.weights);
    jumble_universe_free(graph.universe);
    return jumble_sums_call_end(&call, jumble_result_keep(result, status), stats, error);
}
