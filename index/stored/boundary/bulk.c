/* The run is cut into tiles. A start tile and an end tile are joined if pruning their windows would
 * cost much: these are the pairs with a* + b* in S* of paper §3.1. The BSG cover proposes bicliques
 * of that graph. This file is its solver. It fits each biclique to one line, since only a thin
 * ribbon has a cheap transform, and runs the transform if that costs less than pruning would. */
#include "stored/boundary/bulk.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/cover.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "cost/stored.h"
#include "stored/boundary/overlay.h"
#include "stored/boundary/ribbon.h"

#define TRIMS 12

struct solver {
    jumble_engine *engine;
    jumble_bulk *bulk;
    const jumble_tiling *tiling;
    jumble_cover cover;
    jumble_overlay overlay;

    /* For progress: the cost of all the pruning, of what is covered, and of what is being. */
    double total;
    double covered;
    double current;
    const jumble_monitor *monitor;
};

/* Room for a biclique. */
struct members {
    bool in_a[JUMBLE_MAX_TILES];
    bool in_b[JUMBLE_MAX_TILES];
};

static void copy_biclique(const jumble_biclique *to, const jumble_biclique *from, size_t tiles)
{
    memcpy(to->in_a, from->in_a, tiles);
    memcpy(to->in_b, from->in_b, tiles);
}

struct price {
    double nanoseconds;
    bool by_overlay; /* which is then planned */
};

/* Of the cheaper way to transform a biclique. */
static struct price price_of(struct solver *solver, const jumble_biclique *biclique,
                             const jumble_ribbon *ribbon)
{
    const jumble_boundary_tuning *tuning = solver->bulk->tuning;
    if (isinf(ribbon->cost))
        return (struct price){INFINITY, false};
    double whole = tuning->whole_price * ribbon->cost;
    double overlaid =
        tuning->overlay_price * jumble_overlay_plan(&solver->overlay, biclique, ribbon);
    return (struct price){fmin(whole, overlaid), overlaid < whole};
}

/* Tiles that lie off the line, as at the ends of a repeat, widen the ribbon for all. This drops
 * ever more of them, and keeps the biclique that gains most. Without a gain it returns false, and
 * leaves the biclique as it was. */
static bool trim(struct solver *solver, const jumble_biclique *biclique)
{
    size_t tiles = solver->tiling->count;
    struct members room;
    const jumble_biclique rest = {room.in_a, room.in_b};
    copy_biclique(&rest, biclique, tiles);
    double best_gain = 0;
    bool *outlier;
    jumble_ribbon fit = jumble_ribbon_estimate(solver->tiling, &rest, &outlier);
    for (unsigned round = 0; round < TRIMS && outlier; round++) {
        double worth = jumble_cover_worth(&solver->cover, &rest);
        if (worth <= best_gain)
            break;
        double gain = worth - price_of(solver, &rest, &fit).nanoseconds;
        if (gain > best_gain) {
            best_gain = gain;
            copy_biclique(biclique, &rest, tiles);
        }
        for (unsigned i = 0; i < 1U << round / 2 && outlier; i++) {
            *outlier = false;
            fit = jumble_ribbon_estimate(solver->tiling, &rest, &outlier);
        }
    }
    return best_gain > 0;
}

/* Cuts one side wherever its tiles leave their line, and keeps the piece with the most edges into
 * the other side. Returns whether there was any other piece. */
static bool keep_one_line(const struct solver *solver, bool *own, const bool *other, bool rows)
{
    struct piece {
        size_t first;
        size_t last;
        size_t edges;
    } piece = {SIZE_MAX, 0, 0}, best = piece;
    size_t tiles = solver->tiling->count;
    for (size_t i = 0; i < tiles; i++) {
        if (!own[i])
            continue;
        if (piece.first == SIZE_MAX || !jumble_tiles_in_line(solver->tiling, piece.last, i))
            piece = (struct piece){.first = i};
        piece.last = i;
        for (size_t j = 0; j < tiles; j++)
            piece.edges += other[j] && jumble_graph_joins(solver->cover.edges, i, j, rows);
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

/* Returns whether what is left of the biclique should gain by a transform.
 *
 * Repeats of one slope that lie apart tie with each other, so they come in one biclique, but each
 * pair of them needs a ribbon of its own. So if trimming loses most of the worth, the biclique is
 * cut to one line first. What is cut off stays in the graph. */
static bool fit_to_line(struct solver *solver, const jumble_biclique *biclique, double worth)
{
    size_t tiles = solver->tiling->count;
    struct members room;
    const jumble_biclique trimmed = {room.in_a, room.in_b};
    copy_biclique(&trimmed, biclique, tiles);
    bool gains = trim(solver, &trimmed);
    if (!gains || jumble_cover_worth(&solver->cover, &trimmed) <= worth / 2) {
        bool cut = keep_one_line(solver, biclique->in_a, biclique->in_b, true);
        cut |= keep_one_line(solver, biclique->in_b, biclique->in_a, false);
        solver->bulk->events[JUMBLE_BICLIQUES_CUT] += cut;
        if (cut)
            return trim(solver, biclique);
    }
    copy_biclique(biclique, &trimmed, tiles);
    return gains;
}

/* Within one tile, only half of the pairs have their start before their end. */
static double open_windows(const struct solver *solver, const jumble_biclique *biclique)
{
    const jumble_tiling *tiling = solver->tiling;
    double windows = 0;
    for (size_t a = 0; a < tiling->count; a++)
        for (size_t b = a; biclique->in_a[a] && b < tiling->count; b++)
            if (biclique->in_b[b] && jumble_graph_has(&solver->bulk->open, a, b))
                windows += tiling->tiles[a].size * tiling->tiles[b].size / (a == b ? 2 : 1);
    return windows;
}

static jumble_status transform(struct solver *solver, const jumble_biclique *biclique,
                               const jumble_ribbon *ribbon, bool by_overlay)
{
    jumble_bulk *bulk = solver->bulk;
    if (!bulk->known)
        bulk->known = jumble_allocate(solver->tiling->longest + 64, sizeof *bulk->known);
    if (!bulk->known)
        return JUMBLE_RESOURCE_EXHAUSTED;
    solver->engine->bicliques++;
    solver->engine->pairs_fft += open_windows(solver, biclique);
    bulk->events[by_overlay ? JUMBLE_BICLIQUES_OVERLAID : JUMBLE_BICLIQUES_WHOLE]++;
    return by_overlay
               ? jumble_overlay_raise(solver->engine, &solver->overlay, ribbon, bulk->known,
                                      &bulk->events[JUMBLE_OVERLAYS_REUSED])
               : jumble_ribbon_raise(solver->engine, solver->tiling, biclique, ribbon, bulk->known);
}

static jumble_status solve(void *context, const jumble_biclique *biclique, double worth,
                           bool *solved)
{
    struct solver *solver = context;
    /* Fitting a line reads every position, which is wasted if even the thinnest ribbon loses. */
    jumble_ribbon ribbon = jumble_ribbon_thinnest(solver->tiling, biclique);
    if (price_of(solver, biclique, &ribbon).nanoseconds >= worth ||
        !fit_to_line(solver, biclique, worth))
        return JUMBLE_OK;
    double slope = jumble_ribbon_estimate(solver->tiling, biclique, &(bool *){NULL}).slope;
    ribbon = jumble_ribbon_measure(solver->tiling, biclique, slope);
    struct price price = price_of(solver, biclique, &ribbon);
    solver->current = jumble_cover_worth(&solver->cover, biclique);
    *solved = price.nanoseconds < solver->current;
    if (!*solved)
        return JUMBLE_OK;
    jumble_status status = transform(solver, biclique, &ribbon, price.by_overlay);
    solver->covered += solver->current;
    return status;
}

/* Turns the progress of one transform into that of the cover. */
static bool proceed(void *context, double done)
{
    const struct solver *solver = context;
    return jumble_proceed(
        solver->monitor, done > 0 ? (solver->covered + done * solver->current) / solver->total : 0);
}

jumble_status jumble_bulk_cover(jumble_engine *engine, const jumble_tiling *tiling,
                                const double *costs, jumble_bulk *bulk)
{
    size_t tiles = tiling->count;
    struct solver solver = {.engine = engine,
                            .bulk = bulk,
                            .tiling = tiling,
                            .cover = {.open = &bulk->open,
                                      .costs = costs,
                                      .solve = solve,
                                      .context = &solver,
                                      /* Each trim adds up the costs of the biclique's pairs. */
                                      .point_cost = TRIMS * JUMBLE_NS_MARK * (double)tiles / 2},
                            .monitor = engine->monitor};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_overlay_init(&solver.overlay, tiling) &&
        jumble_graph_init(&bulk->open, tiles, tiles)) {
        for (size_t a = 0; a < tiles; a++) {
            for (size_t b = a; b < tiles; b++) {
                jumble_graph_add(&bulk->open, a, b);
                solver.total += costs[a * tiles + b];
            }
        }
        /* The engine has no `random`: on so few tiles the deterministic Graph Lemma is quick, and
         * it finds the largest A'. */
        const jumble_monitor by_share = {proceed, &solver};
        engine->monitor = &by_share;
        status = jumble_cover_run(engine, &solver.cover);
        engine->monitor = solver.monitor;
    }
    jumble_overlay_free(&solver.overlay);
    return status;
}
