#include "additive/bsg/cover.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/shape.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "cost/cover.h"

#define FORCED_BICLIQUES 4 /* these need not pay */
#define REMAINDER_FACTOR 0.4

#define EDGE_SHARE 0.125    /* of the mean cost of the pairs that have any */
#define PLANNING_SHARE 0.06 /* of the work at stake */
#define LOPSIDED 16
#define LEAST_GAIN 4 /* a biclique is offered if it is worth so many refusals */

/* As in the paper, k bicliques go with a density of order 1 / k. The paper's is a power of n, but
 * at real sizes a graph often starts below that, and nothing would be covered. So this one is a
 * share of the graph's own density, and a caller that needs the paper's bound covers on from there,
 * with a stop of its own. Bicliques that pay may be as many as stars would be. */
jumble_cover_stop jumble_cover_rule(const jumble_graph *graph, bool forced, size_t most)
{
    size_t stars = JUMBLE_MAX(graph->a_count, graph->b_count);
    size_t bicliques = JUMBLE_MIN(forced ? FORCED_BICLIQUES : stars, most);
    double density = (double)jumble_graph_edges(graph) / jumble_graph_pairs(graph);
    return (jumble_cover_stop){density * REMAINDER_FACTOR / (double)bicliques, bicliques};
}

struct run {
    jumble_engine *engine;
    jumble_cover *cover;
    /* The edges, once they differ from the open pairs. So a huge graph of which nothing is refused
     * is never copied. */
    jumble_graph edges;
    uint64_t edge_count;
    jumble_biclique biclique;
    size_t *degrees;  /* room for two per vertex */
    double stake;     /* the nanoseconds of all open pairs */
    double allowance; /* those that are left for the Graph Lemma and for refusals */
};

static double points_of(const jumble_cover *cover, size_t side, size_t vertex)
{
    const size_t *starts = cover->starts[side];
    return starts ? (double)(starts[vertex + 1] - starts[vertex]) : 1;
}

double jumble_cover_points(const jumble_cover *cover, const jumble_biclique *biclique)
{
    double points = 0;
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < jumble_graph_count(cover->open, side); i++)
            points += jumble_biclique_side(biclique, side)[i] ? points_of(cover, side, i) : 0;
    return points;
}

/* Adds up the open pairs of a biclique: their costs, or with NULL their pairs of points. */
static double add_up(const jumble_cover *cover, const jumble_biclique *biclique,
                     const double *costs)
{
    const jumble_graph *open = cover->open;
    double sum = 0;
    for (size_t a = 0; a < open->a_count; a++)
        for (size_t b = 0; biclique->in_a[a] && b < open->b_count; b++)
            if (biclique->in_b[b] && jumble_graph_has(open, a, b))
                sum += costs ? costs[a * open->b_count + b]
                             : points_of(cover, 0, a) * points_of(cover, 1, b);
    return sum;
}

double jumble_cover_worth(const jumble_cover *cover, const jumble_biclique *biclique)
{
    if (cover->forced || isinf(cover->pair_cost))
        return jumble_graph_edges_in(cover->open, biclique) > 0 ? INFINITY : 0;
    return add_up(cover, biclique, cover->costs) * (cover->costs ? 1 : cover->pair_cost);
}

static bool separate_edges(struct run *run)
{
    const jumble_graph *open = run->cover->open;
    run->cover->edges = &run->edges;
    if (run->edges.rows)
        return true;
    if (!jumble_graph_init(&run->edges, open->a_count, open->b_count))
        return false;
    memcpy(run->edges.rows, open->rows, open->a_count * open->words * sizeof *open->rows);
    return true;
}

static bool drop_cheap_edges(struct run *run)
{
    const double *costs = run->cover->costs;
    jumble_graph *edges = &run->edges;
    if (!separate_edges(run))
        return false;
    double total = 0;
    double costly = 0;
    for (size_t i = 0; i < edges->a_count * edges->b_count; i++) {
        total += costs[i];
        costly += costs[i] > 0;
    }
    double least = EDGE_SHARE * total / fmax(costly, 1);
    for (size_t a = 0; a < edges->a_count; a++)
        for (size_t b = 0; b < edges->b_count; b++)
            if (costs[a * edges->b_count + b] <= least)
                jumble_graph_row(edges, a)[b / 64] &= ~(UINT64_C(1) << b % 64);
    return true;
}

/* Planning may take a share of the stake, so less as bicliques take that away. */
static void set_stake(struct run *run, double stake)
{
    run->stake = stake;
    run->allowance = fmin(run->allowance, PLANNING_SHARE * stake);
}

enum outcome {
    SOLVED,
    REFUSED,
    UNTRIED /* since it is worth too little, as is any part of it, or planning is over */
};

/* The solver may change the biclique, and with it its worth. */
static jumble_status offer(struct run *run, enum outcome *outcome)
{
    const jumble_cover *cover = run->cover;
    const jumble_biclique *biclique = &run->biclique;
    double refusal = cover->point_cost * jumble_cover_points(cover, biclique) +
                     JUMBLE_NS_MARK * jumble_graph_pairs(cover->open);
    double worth = jumble_cover_worth(cover, biclique);
    run->cover->steps += cover->open->a_count +
                         jumble_biclique_count(cover->open, biclique, 0) * cover->open->b_count;
    *outcome = UNTRIED;
    if (worth < LEAST_GAIN * refusal || run->allowance < refusal)
        return JUMBLE_OK;
    bool solved = false;
    JUMBLE_TRY(jumble_go_on(run->engine->monitor, 0));
    JUMBLE_TRY(cover->solve(cover->context, biclique, worth, &solved));
    *outcome = solved ? SOLVED : REFUSED;
    if (!solved) {
        run->allowance -= refusal;
        return JUMBLE_OK;
    }
    if (isfinite(run->stake))
        set_stake(run, run->stake - jumble_cover_worth(cover, biclique));
    if (cover->starts[0]) {
        run->engine->bicliques++;
        run->engine->pairs_fft += add_up(cover, biclique, NULL);
    }
    uint64_t removed = jumble_graph_remove(cover->open, biclique);
    run->edge_count -= run->edges.rows ? jumble_graph_remove(&run->edges, biclique) : removed;
    return JUMBLE_OK;
}

/* If no form of a biclique is solved, the last leaves the edges, so that the next is another. A few
 * vertices that were proposed with very many fit in nowhere, so all their edges go. */
static jumble_status try_biclique(struct run *run)
{
    const jumble_cover *cover = run->cover;
    const jumble_biclique *biclique = &run->biclique;
    if (!jumble_graph_lemma(cover->edges, run->edge_count, run->engine->random, &run->biclique,
                            &run->cover->steps))
        return JUMBLE_RESOURCE_EXHAUSTED;
    if (cover->shaping == JUMBLE_GROW)
        jumble_biclique_grow(cover->edges, biclique, run->degrees);
    const size_t sizes[] = {jumble_biclique_count(cover->edges, biclique, 0),
                            jumble_biclique_count(cover->edges, biclique, 1)};
    enum outcome outcome;
    JUMBLE_TRY(offer(run, &outcome));
    if (cover->shaping == JUMBLE_SHRINK) {
        /* A forced biclique is refused for its size alone, which trimming hardly changes. */
        if (outcome == REFUSED && !cover->forced && jumble_biclique_trim(cover->edges, biclique))
            JUMBLE_TRY(offer(run, &outcome));
        while (outcome == REFUSED && jumble_biclique_halve(cover->edges, biclique, run->degrees))
            JUMBLE_TRY(offer(run, &outcome));
    }
    if (outcome == SOLVED)
        return JUMBLE_OK;
    if (!separate_edges(run))
        return JUMBLE_RESOURCE_EXHAUSTED;
    size_t many = sizes[1] > sizes[0];
    if (cover->shaping == JUMBLE_SHRINK && sizes[many] > LOPSIDED * sizes[!many])
        memset(jumble_biclique_side(biclique, many), true, jumble_graph_count(cover->edges, many));
    run->edge_count -= jumble_graph_remove(&run->edges, biclique);
    return JUMBLE_OK;
}

static jumble_status cover_edges(struct run *run)
{
    const jumble_cover *cover = run->cover;
    jumble_cover_stop stop =
        cover->stop ? *cover->stop : jumble_cover_rule(cover->edges, cover->forced, SIZE_MAX);
    const jumble_biclique *whole = &run->biclique;
    memset(whole->in_a, true, cover->open->a_count);
    memset(whole->in_b, true, cover->open->b_count);
    set_stake(run, jumble_cover_worth(cover, whole));
    if (cover->whole_first) {
        jumble_biclique_tighten(cover->edges, whole, run->degrees);
        JUMBLE_TRY(offer(run, &(enum outcome){0}));
    }
    double pairs = jumble_graph_pairs(cover->open);
    for (size_t proposed = 0; proposed < stop.bicliques; proposed++) {
        run->allowance -= JUMBLE_NS_LEMMA_PAIR * pairs;
        if (run->allowance <= 0 || (double)run->edge_count <= stop.alpha * pairs)
            break;
        JUMBLE_TRY(try_biclique(run));
    }
    return JUMBLE_OK;
}

jumble_status jumble_cover_run(jumble_engine *engine, jumble_cover *cover)
{
    size_t a_count = cover->open->a_count;
    size_t vertices = a_count + cover->open->b_count;
    bool *members = jumble_allocate(vertices, sizeof *members);
    struct run run = {.engine = engine,
                      .cover = cover,
                      .degrees = jumble_allocate(2 * vertices, sizeof *run.degrees),
                      .allowance = INFINITY};
    cover->edges = cover->open;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (members && run.degrees && (!cover->costs || drop_cheap_edges(&run))) {
        run.biclique = (jumble_biclique){members, members + a_count};
        run.edge_count = jumble_graph_edges(cover->edges);
        status = run.edge_count > 0 ? cover_edges(&run) : JUMBLE_OK;
    }
    cover->edges = NULL;
    jumble_graph_free(&run.edges);
    free(run.degrees);
    free(members);
    return status;
}
