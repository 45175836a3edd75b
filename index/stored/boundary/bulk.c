#include "stored/boundary/bulk.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/cover.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "stored/boundary/overlay.h"

/* The share of the cost of all the leaves of a pair of tiles that makes an edge. */
#define BULK_SHARE 0.002
/* Proposing and trimming a biclique takes about this long per pair of tiles. Planning may take a
 * twentieth of the work that is at stake. */
#define PLANNING_NANOSECONDS 30.0
#define PLANNING_SHARE 0.05
#define LEAST_BICLIQUES 4
#define TRIMS 12
/* A ribbon this cheap per length is transformed whenever that clearly beats evaluating its leaves,
 * even if twins would be quicker still. docs/algorithms.md says why. */
#define CHEAP_NANOSECONDS 100.0
#define CLEAR_GAIN 3

struct bulk {
    jumble_engine *engine;
    jumble_tiling tiling;
    const jumble_sample *sample;
    jumble_aids *aids;
    jumble_graph graph;
    bool *best; /* [4 * tiles] room for two bicliques */
    /* For progress: the graph's leaves, those already covered, and those being transformed. */
    double total;
    double covered;
    double current;
    const jumble_monitor *monitor;
};

/* Adds the vertices of one side that have most of their edges into the biclique. The Graph Lemma
 * leaves out those of low degree, which would each need a transform of their own. */
static void extend_side(const jumble_graph *graph, bool *own, const bool *other, bool rows)
{
    for (size_t i = 0; i < graph->a_count; i++) {
        size_t inside = 0;
        size_t degree = 0;
        for (size_t j = 0; j < graph->a_count; j++) {
            bool edge = jumble_graph_joins(graph, i, j, rows);
            degree += edge;
            inside += edge && other[j];
        }
        own[i] |= 2 * inside > degree;
    }
}

static jumble_pruning_cost cost_inside(const struct bulk *bulk, const jumble_biclique *biclique)
{
    size_t tiles = bulk->tiling.count;
    jumble_pruning_cost sum = {0};
    for (size_t a = 0; a < tiles; a++) {
        for (size_t b = a; biclique->in_a[a] && b < tiles; b++) {
            if (biclique->in_b[b] && !jumble_graph_has(&bulk->aids->covered, a, b)) {
                sum.without_twins += bulk->sample->costs[a * tiles + b].without_twins;
                sum.with_twins += bulk->sample->costs[a * tiles + b].with_twins;
            }
        }
    }
    return sum;
}

/* The most that a transform may cost, in place of pruning at this cost. */
static double worth(jumble_pruning_cost cost, const jumble_ribbon *fit)
{
    return fmax(cost.with_twins,
                fmin(cost.without_twins / CLEAR_GAIN,
                     CHEAP_NANOSECONDS * (fit->lengths.high - fit->lengths.low + 1)));
}

static void copy_biclique(const jumble_biclique *to, const jumble_biclique *from, size_t tiles)
{
    memcpy(to->in_a, from->in_a, tiles);
    memcpy(to->in_b, from->in_b, tiles);
}

/* Tiles that lie off the line, as at the ends of a repeat, widen the ribbon for all. This drops
 * ever more of them, and keeps the biclique that gains most. With no gain it leaves it as it was.
 */
static bool trim(struct bulk *bulk, jumble_biclique *biclique)
{
    size_t tiles = bulk->tiling.count;
    jumble_biclique best = {bulk->best, bulk->best + tiles};
    double best_gain = 0;
    copy_biclique(&best, biclique, tiles);
    bool *outlier;
    jumble_ribbon fit = jumble_ribbon_estimate(&bulk->tiling, biclique, &outlier);
    for (unsigned round = 0; round < TRIMS && outlier; round++) {
        jumble_pruning_cost pruning = cost_inside(bulk, biclique);
        double gain = pruning.without_twins - fit.cost;
        if (gain > best_gain && fit.cost <= worth(pruning, &fit)) {
            best_gain = gain;
            copy_biclique(&best, biclique, tiles);
        }
        for (unsigned i = 0; i < 1U << round / 2 && outlier; i++) {
            *outlier = false;
            fit = jumble_ribbon_estimate(&bulk->tiling, biclique, &outlier);
        }
    }
    copy_biclique(biclique, &best, tiles);
    return best_gain > 0;
}

/* Cuts one side wherever its tiles leave their line, and keeps the piece with the most edges into
 * the other side. Returns whether there was any other piece. */
static bool keep_one_line(const struct bulk *bulk, bool *own, const bool *other, bool rows)
{
    struct piece {
        size_t first;
        size_t last;
        size_t edges;
    } piece = {SIZE_MAX, 0, 0}, best = piece;
    size_t tiles = bulk->tiling.count;
    for (size_t i = 0; i < tiles; i++) {
        if (!own[i])
            continue;
        if (piece.first == SIZE_MAX || !jumble_tiles_in_line(&bulk->tiling, piece.last, i))
            piece = (struct piece){.first = i};
        piece.last = i;
        for (size_t j = 0; j < tiles; j++)
            piece.edges += other[j] && jumble_graph_joins(&bulk->graph, i, j, rows);
        if (piece.edges >= best.edges)
            best = piece;
    }
    bool cut = false;
    for (size_t i = 0; i < tiles; i++) {
        bool outside = i < best.first || i > best.last;
        cut |= own[i] && outside;
        own[i] &= !outside;
    }
    return cut;
}

/* Repeats of one slope that lie apart tie with each other, so they come in one biclique, but each
 * pair of them needs a ribbon of its own. What is cut off here stays in the graph. */
static bool shape(struct bulk *bulk, jumble_biclique *biclique)
{
    for (int pass = 0; pass < 2; pass++) {
        extend_side(&bulk->graph, biclique->in_a, biclique->in_b, true);
        extend_side(&bulk->graph, biclique->in_b, biclique->in_a, false);
    }
    double whole = cost_inside(bulk, biclique).without_twins;
    size_t tiles = bulk->tiling.count;
    jumble_biclique trimmed = {bulk->best + 2 * tiles, bulk->best + 3 * tiles};
    copy_biclique(&trimmed, biclique, tiles);
    bool gains = trim(bulk, &trimmed);
    if (gains && cost_inside(bulk, &trimmed).without_twins > whole / 2) {
        copy_biclique(biclique, &trimmed, tiles);
        return true;
    }
    bool cut = keep_one_line(bulk, biclique->in_a, biclique->in_b, true);
    cut |= keep_one_line(bulk, biclique->in_b, biclique->in_a, false);
    return (cut || gains) && trim(bulk, biclique);
}

static void mark_covered(struct bulk *bulk, const jumble_biclique *biclique)
{
    const jumble_tiling *tiling = &bulk->tiling;
    for (size_t a = 0; a < tiling->count; a++) {
        for (size_t b = a; biclique->in_a[a] && b < tiling->count; b++) {
            if (!biclique->in_b[b] || jumble_graph_has(&bulk->aids->covered, a, b))
                continue;
            jumble_graph_add(&bulk->aids->covered, a, b);
            bulk->engine->pairs_fft +=
                tiling->tiles[a].size * tiling->tiles[b].size / (a == b ? 2 : 1);
        }
    }
    bulk->engine->bicliques++;
    bulk->covered += bulk->current;
}

static jumble_status take_biclique(void *context, const jumble_biclique *proposed, double forced,
                                   bool *seen)
{
    (void)forced;
    struct bulk *bulk = context;
    jumble_biclique *biclique = &(jumble_biclique){proposed->in_a, proposed->in_b};
    *seen = true;
    bulk->current = 0;
    if (!jumble_proceed(bulk->engine->monitor, 0))
        return JUMBLE_CANCELLED;
    if (!shape(bulk, biclique))
        return JUMBLE_OK;
    jumble_aids *aids = bulk->aids;
    if (!aids->known &&
        !(aids->known = jumble_allocate(bulk->tiling.longest + 64, sizeof *aids->known)))
        return JUMBLE_RESOURCE_EXHAUSTED;
    bool *outlier;
    double slope = jumble_ribbon_estimate(&bulk->tiling, biclique, &outlier).slope;
    jumble_ribbon ribbon = jumble_ribbon_measure(&bulk->tiling, biclique, slope);
    jumble_pruning_cost pruning = cost_inside(bulk, biclique);
    if (ribbon.cost > worth(pruning, &ribbon))
        return JUMBLE_OK;
    bulk->current = pruning.without_twins;
    jumble_status status = jumble_overlay_ribbon(bulk->engine, &bulk->tiling, &aids->kinds,
                                                 biclique, &ribbon, aids->known);
    if (status == JUMBLE_OK)
        mark_covered(bulk, biclique);
    return status;
}

static bool proceed(void *context, double done)
{
    const struct bulk *bulk = context;
    return jumble_proceed(bulk->monitor,
                          done > 0 ? (bulk->covered + done * bulk->current) / bulk->total : 0);
}

/* The cells that stand for their twins could be any of them, so their cost is spread over all the
 * pairs of tiles at their distance. */
static void spread_twin_costs(const jumble_sample *sample)
{
    size_t tiles = sample->tiles;
    for (size_t distance = 0; distance < tiles; distance++) {
        jumble_pruning_cost *first = sample->costs + distance;
        jumble_pruning_cost sum = {1e-9, 0};
        for (size_t i = 0; i < tiles - distance; i++) {
            sum.without_twins += first[i * (tiles + 1)].without_twins;
            sum.with_twins += first[i * (tiles + 1)].with_twins;
        }
        for (size_t i = 0; i < tiles - distance; i++)
            first[i * (tiles + 1)].with_twins =
                first[i * (tiles + 1)].without_twins * sum.with_twins / sum.without_twins;
    }
}

jumble_status jumble_cover_bulk(jumble_engine *engine, const jumble_walk *walk, uint64_t longest,
                                const jumble_sample *sample, jumble_aids *aids)
{
    size_t tiles = sample->tiles;
    struct bulk bulk = {.engine = engine,
                        .tiling = {walk, longest, sample->tile_bits, tiles, NULL,
                                   jumble_allocate(tiles, sizeof(jumble_tile))},
                        .sample = sample,
                        .aids = aids,
                        .best = jumble_allocate(tiles, 4),
                        .monitor = engine->monitor};
    if (sample->tile_bits == JUMBLE_KIND_BITS)
        bulk.tiling.kinds = aids->kinds.of_block[JUMBLE_TWIN_LEVELS - 1];
    spread_twin_costs(sample);
    aids->tile_bits = sample->tile_bits;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (bulk.tiling.tiles && bulk.best && jumble_graph_init(&bulk.graph, tiles, tiles) &&
        jumble_graph_init(&aids->covered, tiles, tiles)) {
        double in_bulk = BULK_SHARE * JUMBLE_LEAF_NANOSECONDS * exp2(2.0 * (sample->tile_bits - 6));
        double at_stake = 0;
        for (size_t i = 0; i < tiles * tiles; i++) {
            at_stake += sample->costs[i].with_twins;
            bulk.total += sample->costs[i].without_twins;
            if (sample->costs[i].without_twins >= in_bulk)
                jumble_graph_add(&bulk.graph, i / tiles, i % tiles);
        }
        /* On so few tiles the deterministic construction is quick, and it finds the largest A'. */
        const jumble_monitor by_share = {proceed, &bulk};
        double tries = PLANNING_SHARE * at_stake / (PLANNING_NANOSECONDS * (double)(tiles * tiles));
        const jumble_cover_stop stop = {0, LEAST_BICLIQUES + (size_t)fmin(tries, (double)tiles)};
        jumble_cover cover = {.open = &bulk.graph,
                              .forced = true,
                              .solve = take_biclique,
                              .context = &bulk,
                              .stop = &stop};
        engine->monitor = &by_share;
        status = jumble_cover_run(&(jumble_engine){0}, &cover);
        engine->monitor = bulk.monitor;
    }
    jumble_graph_free(&bulk.graph);
    free(bulk.tiling.tiles);
    free(bulk.best);
    return status;
}
