#include "additive/bsg/sampled_cover.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/cover.h"
#include "additive/bsg/shape.h"
#include "base/memory.h"
#include "base/random.h"
#include "cost/cover.h"

/* So that a sumset of a few times as many points is hit several times each. */
#define SAMPLED_PAIRS_PER_VERTEX 32.0
#define LEAST_SAMPLE 256.0
#define LEMMA_SAMPLE 512 /* the Graph Lemma sees this much of each sample */

struct run {
    jumble_sampled_cover *cover;
    jumble_cover of_sample; /* on the fronts of the samples */
    jumble_biclique lifted;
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
    return (JUMBLE_NS_SORT + JUMBLE_NS_TABLE_LOOK_UP) * (double)sample_size(a_count, b_count) *
           (double)sample_size(b_count, a_count);
}

/* Gives a side of the whole graph the vertices that have enough neighbours in the other side of the
 * sample's biclique. Returns whether any has. */
static bool lift(const struct run *run, const jumble_biclique *biclique, size_t side)
{
    const jumble_sampled_cover *cover = run->cover;
    const jumble_graph *graph = run->of_sample.edges;
    size_t others[LEMMA_SAMPLE];
    size_t count = 0;
    for (size_t i = 0; i < jumble_graph_count(graph, !side); i++)
        if (jumble_biclique_side(biclique, !side)[i])
            others[count++] = cover->samples[!side][i];
    size_t least = jumble_biclique_least_degree(graph, biclique, side);
    bool *members = jumble_biclique_side(&run->lifted, side);
    for (size_t own = 0; own < cover->counts[side]; own++) {
        size_t degree = 0;
        for (size_t i = 0; i < count && degree < least; i++)
            degree += !(cover->memberships[side][own] & cover->memberships[!side][others[i]]) &&
                      cover->joins(cover->context, side ? others[i] : own, side ? own : others[i]);
        members[own] = degree >= least;
    }
    return memchr(members, true, cover->counts[side]) != NULL;
}

/* The pairs of the whole graph that a pair of the sample stands for. */
static double weight_of(const jumble_sampled_cover *cover, const jumble_graph *graph)
{
    return (double)cover->counts[0] * (double)cover->counts[1] / jumble_graph_pairs(graph);
}

static jumble_status offer_lifted(void *context, const jumble_biclique *biclique, double worth,
                                  bool *solved)
{
    (void)worth;
    const struct run *run = context;
    jumble_sampled_cover *cover = run->cover;
    const jumble_graph *graph = run->of_sample.edges;
    double edges = (double)jumble_graph_edges_in(graph, biclique) * weight_of(cover, graph);
    if (edges < cover->least_edges || !lift(run, biclique, 0) || !lift(run, biclique, 1))
        return JUMBLE_OK;
    jumble_status status = cover->offer(cover->context, &run->lifted, edges, solved);
    for (size_t side = 0; *solved && side < 2; side++)
        for (size_t i = 0; i < cover->counts[side]; i++)
            cover->memberships[side][i] |=
                (uint8_t)(jumble_biclique_side(&run->lifted, side)[i] << cover->taken);
    cover->taken += *solved;
    return status;
}

jumble_status jumble_sampled_cover_run(jumble_engine *engine, jumble_sampled_cover *cover)
{
    bool *members = jumble_allocate(cover->counts[0] + cover->counts[1], sizeof *members);
    jumble_graph graph = {0};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (members && jumble_graph_init(&graph, JUMBLE_MIN(cover->sample_counts[0], LEMMA_SAMPLE),
                                     JUMBLE_MIN(cover->sample_counts[1], LEMMA_SAMPLE))) {
        for (size_t a = 0; a < graph.a_count; a++)
            for (size_t b = 0; b < graph.b_count; b++)
                if (cover->joins(cover->context, cover->samples[0][a], cover->samples[1][b]))
                    jumble_graph_add(&graph, a, b);
        jumble_cover_stop stop = jumble_cover_rule(&graph, false, JUMBLE_MAX_SAMPLED_BICLIQUES);
        stop.alpha = fmax(stop.alpha, cover->least_edges / weight_of(cover, &graph) /
                                          jumble_graph_pairs(&graph));
        /* The caller has paid for the planning, and prices each biclique by its edges. */
        struct run run = {cover,
                          {.open = &graph,
                           .pair_cost = INFINITY,
                           .solve = offer_lifted,
                           .context = &run,
                           .shaping = JUMBLE_GROW,
                           .stop = &stop},
                          {members, members + cover->counts[0]}};
        status = jumble_cover_run(engine, &run.of_sample);
    }
    jumble_graph_free(&graph);
    free(members);
    return status;
}

void jumble_sampled_cover_free(jumble_sampled_cover *cover)
{
    for (size_t side = 0; side < 2; side++) {
        free(cover->samples[side]);
        free(cover->memberships[side]);
    }
}
