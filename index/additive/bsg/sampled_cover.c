#include "additive/bsg/sampled_cover.h"

#include <math.h>
#include <stdlib.h>

#include "additive/bsg/cover.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"

/* So that a sumset of a few times as many points is hit several times each. */
#define SAMPLED_PAIRS_PER_VERTEX 32.0
#define LEAST_SAMPLE 256.0
#define LEMMA_SAMPLE 512 /* the Graph Lemma sees this much of each sample */
#define COVERED_SHARE 0.97
#define GROWTH_ROUNDS 2
#define DEGREE_SHARE 0.125 /* of the mean, to join */
#define COST_PER_SAMPLED_PAIR 30.0

struct run {
    jumble_engine *engine;
    jumble_sampled_cover *cover;
    jumble_graph graph; /* on the fronts of the samples */
    bool *whole[2];
};

static size_t sample_size(size_t own, size_t other)
{
    double pairs = SAMPLED_PAIRS_PER_VERTEX * (double)JUMBLE_MAX(own, other);
    return JUMBLE_MIN(own, (size_t)fmax(LEAST_SAMPLE, sqrt(pairs)));
}

bool jumble_sampled_cover_init(jumble_sampled_cover *cover, size_t a_count, size_t b_count)
{
    *cover = (jumble_sampled_cover){.counts = {a_count, b_count}};
    uint64_t state = 0; /* the same draws under every method */
    for (size_t side = 0; side < 2; side++) {
        size_t count = cover->counts[side];
        uint32_t *order = cover->samples[side] = jumble_allocate(count, sizeof *order);
        cover->memberships[side] = jumble_allocate(count, 1);
        if (!order || !cover->memberships[side])
            return false;
        for (size_t i = 0; i < count; i++) {
            size_t place = jumble_random(&state) % (i + 1);
            order[i] = order[place];
            order[place] = (uint32_t)i;
        }
        cover->sample_counts[side] = sample_size(count, cover->counts[!side]);
    }
    return true;
}

double jumble_sampled_cover_cost(size_t a_count, size_t b_count)
{
    return COST_PER_SAMPLED_PAIR * (double)sample_size(a_count, b_count) *
           (double)sample_size(b_count, a_count);
}

static bool *side_of(const jumble_biclique *biclique, size_t side)
{
    return side ? biclique->in_b : biclique->in_a;
}

static size_t front_of(const jumble_graph *graph, size_t side)
{
    return side ? graph->b_count : graph->a_count;
}

/* Lists a side's members, and returns how many. */
static size_t list_side(const jumble_graph *graph, const jumble_biclique *biclique, size_t side,
                        size_t members[LEMMA_SAMPLE])
{
    size_t count = 0;
    for (size_t i = 0; i < front_of(graph, side); i++)
        if (side_of(biclique, side)[i])
            members[count++] = i;
    return count;
}

/* The neighbours on the other side of the biclique that a vertex needs. */
static size_t least_degree(const jumble_graph *graph, const jumble_biclique *biclique, size_t side)
{
    size_t members[LEMMA_SAMPLE];
    double count = (double)list_side(graph, biclique, side, members);
    return 1 +
           (size_t)(DEGREE_SHARE * (double)jumble_graph_edges_in(graph, biclique) / fmax(1, count));
}

static void grow(const jumble_graph *graph, jumble_biclique *biclique, size_t side)
{
    size_t others[LEMMA_SAMPLE];
    size_t count = list_side(graph, biclique, !side, others);
    size_t least = least_degree(graph, biclique, side);
    for (size_t own = 0; own < front_of(graph, side); own++) {
        size_t degree = 0;
        for (size_t i = 0; i < count && degree < least; i++)
            degree += jumble_graph_joins(graph, own, others[i], side == 0);
        side_of(biclique, side)[own] = degree >= least;
    }
}

/* Returns how many vertices join. */
static size_t lift(struct run *run, const jumble_biclique *biclique, size_t side)
{
    const jumble_sampled_cover *cover = run->cover;
    size_t others[LEMMA_SAMPLE];
    size_t count = list_side(&run->graph, biclique, !side, others);
    size_t least = least_degree(&run->graph, biclique, side);
    size_t members = 0;
    for (size_t own = 0; own < cover->counts[side]; own++) {
        size_t degree = 0;
        for (size_t i = 0; i < count && degree < least; i++) {
            size_t other = cover->samples[!side][others[i]];
            degree += !(cover->memberships[side][own] & cover->memberships[!side][other]) &&
                      cover->joins(cover->context, side ? other : own, side ? own : other);
        }
        members += run->whole[side][own] = degree >= least;
    }
    return members;
}

static jumble_status take_biclique(void *context, jumble_biclique *biclique)
{
    struct run *run = context;
    jumble_sampled_cover *cover = run->cover;
    const jumble_graph *graph = &run->graph;
    if (!jumble_proceed(run->engine->monitor, 0))
        return JUMBLE_CANCELLED;
    for (size_t step = 0; step < 2 * GROWTH_ROUNDS; step++)
        grow(graph, biclique, step % 2);
    double edges = (double)jumble_graph_edges_in(graph, biclique) * (double)cover->counts[0] *
                   (double)cover->counts[1] / (double)(graph->a_count * graph->b_count);
    if (edges < cover->least_edges || lift(run, biclique, 0) == 0 || lift(run, biclique, 1) == 0)
        return JUMBLE_OK;
    bool taken = false;
    jumble_status status = cover->offer(
        cover->context, &(jumble_biclique){run->whole[0], run->whole[1]}, edges, &taken);
    for (size_t side = 0; taken && side < 2; side++)
        for (size_t i = 0; i < cover->counts[side]; i++)
            cover->memberships[side][i] |= (uint8_t)(run->whole[side][i] << cover->taken);
    cover->taken += taken;
    return status;
}

jumble_status jumble_sampled_cover_run(jumble_engine *engine, jumble_sampled_cover *cover)
{
    bool *whole = jumble_allocate(cover->counts[0] + cover->counts[1], sizeof *whole);
    struct run run = {.engine = engine, .cover = cover};
    jumble_graph *graph = &run.graph;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (whole && jumble_graph_init(graph, JUMBLE_MIN(cover->sample_counts[0], LEMMA_SAMPLE),
                                   JUMBLE_MIN(cover->sample_counts[1], LEMMA_SAMPLE))) {
        run.whole[0] = whole;
        run.whole[1] = whole + cover->counts[0];
        for (size_t a = 0; a < graph->a_count; a++)
            for (size_t b = 0; b < graph->b_count; b++)
                if (cover->joins(cover->context, cover->samples[0][a], cover->samples[1][b]))
                    jumble_graph_add(graph, a, b);
        double density =
            (double)jumble_graph_edges(graph) / (double)(graph->a_count * graph->b_count);
        double least = cover->least_edges / ((double)cover->counts[0] * (double)cover->counts[1]);
        jumble_cover plan = {fmax(least, (1 - COVERED_SHARE) * density),
                             JUMBLE_MAX_SAMPLED_BICLIQUES, engine->random, take_biclique, &run};
        status = jumble_cover_graph(graph, &plan);
    }
    jumble_graph_free(graph);
    free(whole);
    return status;
}

void jumble_sampled_cover_free(jumble_sampled_cover *cover)
{
    for (size_t side = 0; side < 2; side++) {
        free(cover->samples[side]);
        free(cover->memberships[side]);
    }
}
