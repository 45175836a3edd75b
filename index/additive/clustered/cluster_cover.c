/* Covering pairs of clusters. The Graph Lemma proposes a biclique, which is halved until a
 * transform of it fits in memory and pays: by a tube if it is thin, and else by boxes. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/cover.h"
#include "additive/clustered/boxes.h"
#include "additive/clustered/clustered.h"
#include "additive/fft/tube.h"
#include "base/memory.h"
#include "base/parallel.h"

#define COVERED_SHARE 0.95
#define MAX_BICLIQUES 16
#define MAX_SUPERSET 2097152.0
/* A forced biclique need not pay, so a small one does: smaller boxes waste less. */
#define MAX_FORCED_SUPERSET 8192.0
#define LEAST_TRANSFORM_NANOSECONDS 20000.0

struct covering {
    jumble_engine *engine;
    const jumble_cluster_cover *cover;
    int64_t *room; /* for the points of a biclique */
    bool solved;
};

/* The pairs of points that a biclique would take from the remainder. */
static double pairs_in(const jumble_cluster_cover *cover, const jumble_biclique *biclique)
{
    double pairs = 0;
    for (size_t i = 0; i < cover->a->count; i++)
        for (size_t j = 0; biclique->in_a[i] && j < cover->b->count; j++)
            if (biclique->in_b[j] && jumble_graph_has(cover->graph, i, j))
                pairs += (double)jumble_cluster_points(cover->a, i).count *
                         (double)jumble_cluster_points(cover->b, j).count;
    return pairs;
}

static jumble_points gather(const jumble_clusters *clusters, const bool *chosen, int64_t *room)
{
    jumble_points all = {room, 0};
    for (size_t cell = 0; cell < clusters->count; cell++) {
        jumble_points points = jumble_cluster_points(clusters, cell);
        if (chosen[cell]) {
            memcpy(room + all.count * clusters->dimension, points.items,
                   points.count * clusters->dimension * sizeof *room);
            all.count += points.count;
        }
    }
    return all;
}

static jumble_status try_tube(struct covering *covering, jumble_points a, jumble_points b,
                              double worth)
{
    const jumble_cluster_cover *cover = covering->cover;
    jumble_tube tube;
    covering->solved = jumble_tube_fit(&tube, a, b, cover->a->dimension) &&
                       jumble_tube_cost(&tube, cover->sink.first, cover->sink.last) < worth;
    return covering->solved ? jumble_tube_sums(covering->engine, &tube, &cover->sink) : JUMBLE_OK;
}

static jumble_status try_boxes(struct covering *covering, const jumble_biclique *biclique,
                               double worth)
{
    const jumble_cluster_cover *cover = covering->cover;
    jumble_boxes boxes;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_boxes_make(&boxes, cover->a, cover->b, biclique,
                          isinf(worth) ? MAX_FORCED_SUPERSET : MAX_SUPERSET)) {
        covering->solved = jumble_boxes_cost(&boxes) < worth;
        status = covering->solved ? jumble_boxes_sums(covering->engine, &boxes, &cover->sink)
                                  : JUMBLE_OK;
    }
    *cover->allowance -= covering->solved ? jumble_boxes_cost(&boxes) : 0;
    jumble_boxes_free(&boxes);
    return status;
}

static void record(struct covering *covering, const jumble_biclique *biclique, double pairs)
{
    covering->engine->bicliques++;
    covering->engine->pairs_fft += pairs;
    jumble_graph_remove(covering->cover->graph, biclique);
}

static jumble_status take_biclique(void *context, jumble_biclique *biclique)
{
    struct covering *covering = context;
    const jumble_cluster_cover *cover = covering->cover;
    do {
        double pairs = pairs_in(cover, biclique);
        if (pairs == 0 || pairs * cover->pair_cost < LEAST_TRANSFORM_NANOSECONDS)
            break;
        if (!jumble_proceed(covering->engine->monitor, 0))
            return JUMBLE_CANCELLED;
        jumble_points a = gather(cover->a, biclique->in_a, covering->room);
        jumble_points b =
            gather(cover->b, biclique->in_b, covering->room + a.count * cover->a->dimension);
        jumble_status status = try_tube(covering, a, b, pairs * cover->pair_cost);
        if (!covering->solved && *cover->allowance > 0)
            status = try_boxes(covering, biclique, pairs * cover->pair_cost);
        if (status == JUMBLE_OK && covering->solved)
            record(covering, biclique, pairs);
        if (status != JUMBLE_OK || covering->solved)
            return status;
    } while (jumble_biclique_halve(cover->graph, biclique));
    return JUMBLE_OK;
}

/* Sets that are thin throughout have a small sumset already, and are one biclique. */
static jumble_status try_whole(struct covering *covering)
{
    const jumble_cluster_cover *cover = covering->cover;
    size_t cells = JUMBLE_MAX(cover->a->count, cover->b->count);
    bool *all = jumble_allocate(cells, sizeof *all);
    if (!all)
        return JUMBLE_RESOURCE_EXHAUSTED;
    memset(all, true, cells);
    const jumble_biclique whole = {all, all};
    double pairs = pairs_in(cover, &whole);
    jumble_status status =
        try_tube(covering, cover->a->points, cover->b->points, pairs * cover->pair_cost);
    if (status == JUMBLE_OK && covering->solved)
        record(covering, &whole, pairs);
    free(all);
    return status;
}

jumble_status jumble_cover_clusters(jumble_engine *engine, const jumble_cluster_cover *cover)
{
    struct covering covering = {.engine = engine, .cover = cover};
    const jumble_graph *wanted = cover->graph;
    uint64_t edges = jumble_graph_edges(wanted);
    jumble_status status = edges > 0 ? try_whole(&covering) : JUMBLE_OK;
    if (edges == 0 || status != JUMBLE_OK || covering.solved || *cover->allowance <= 0)
        return status;

    jumble_graph unseen; /* the cover drops the bicliques that do not pay, too */
    covering.room = jumble_allocate(cover->a->points.count + cover->b->points.count,
                                    cover->a->dimension * sizeof *covering.room);
    status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_graph_init(&unseen, wanted->a_count, wanted->b_count) && covering.room) {
        memcpy(unseen.rows, wanted->rows, wanted->a_count * wanted->words * sizeof *unseen.rows);
        double density = (double)edges / (double)(wanted->a_count * wanted->b_count);
        jumble_cover plan = {(1 - COVERED_SHARE) * density, MAX_BICLIQUES, engine->random,
                             take_biclique, &covering};
        status = jumble_cover_graph(&unseen, &plan);
    }
    jumble_graph_free(&unseen);
    free(covering.room);
    return status;
}
