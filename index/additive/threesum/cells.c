/* 3SUM+ for clustered sets (paper §4.1).
 *
 *   Step 0  Cut A and B into cells (grid.h), and survey which pairs of them can reach a target.
 *   Step 2  Cover the costly pairs by bicliques, and transform those (bicliques.c).
 *   Step 1  Try the pairs of cells that remain (cell_pairs.h).
 *
 * One set of small cells is enough (Corollary 4.3). The paper is given the clusters' size, and this
 * file finds it: smaller cells make more pairs, and larger ones reach more targets, so it prices a
 * few sides on samples. */
#include <math.h>
#include <stdlib.h>

#include "additive/threesum/cell_pairs.h"

#define PLANNING_SHARE 0.02 /* of the work at stake, for each step of the planning */
#define FEWEST_ROWS 8.0     /* of a sample */
#define MOST_TILES 512
#define SORTS_PER_TILE_PAIR 100 /* so much must be at stake for each, in the time to sort a key */
#define MOST_SURVEYED 8192

struct cells {
    jumble_pruned_route route;
    jumble_cell_grid grid;
};

static jumble_status run(jumble_pruned_route *route, jumble_targets open)
{
    return jumble_sweep_cells(route, &((struct cells *)route)->grid,
                              (jumble_cell_sweep){open, 1, INFINITY, false});
}

static jumble_status survey(jumble_pruned_route *route, jumble_targets open, double stake)
{
    jumble_cell_grid *grid = &((struct cells *)route)->grid;
    bool forced = jumble_method_is_forced(route->hunt->call->method);
    double affordable = forced ? INFINITY : sqrt(stake / (SORTS_PER_TILE_PAIR * JUMBLE_NS_SORT));
    size_t most_tiles = (size_t)fmax(1, fmin(MOST_TILES, affordable));
    const size_t counts[] = {grid->cells[0].count, grid->cells[1].count};
    double cell_size = INFINITY;
    for (size_t side = 0; side < 2; side++) {
        while ((counts[side] - 1) >> route->tile_bits[side] >= most_tiles)
            route->tile_bits[side]++;
        cell_size = fmin(cell_size, (double)grid->sets[side].count / (double)counts[side]);
    }
    /* A survey leaves out the tries, which are most of the work if cells are large. */
    double share = forced ? 1 : PLANNING_SHARE * (1 + cell_size / 16) * stake / route->cost;
    jumble_cell_sweep sweep = {
        .share = forced ? 1 : 4 * PLANNING_SHARE * stake / jumble_cell_pair_count(grid),
        .allowance = INFINITY,
        .is_survey = true};
    if (!jumble_route_cut_tiles(route, counts,
                                (size_t *[]){grid->cells[0].starts, grid->cells[1].starts}) ||
        !jumble_targets_sample(route->hunt, open,
                               (size_t)fmin(share * (double)open.count + 1, MOST_SURVEYED),
                               &sweep.targets))
        return JUMBLE_RESOURCE_EXHAUSTED;
    jumble_status status = jumble_sweep_cells(route, grid, sweep);
    free(sweep.targets.items);
    return status;
}

/* Cuts the grid, and prices it on a sample of the rows and of the targets. */
static jumble_status price_side(struct cells *cells, jumble_targets open, unsigned bits,
                                double stake)
{
    jumble_cell_grid *grid = &cells->grid;
    jumble_cell_sweep sweep = {.allowance = 2 * PLANNING_SHARE * stake + 1};
    if (!jumble_cell_grid_cut(grid, bits) ||
        !jumble_targets_sample(cells->route.hunt, open, open.count / 1024 + 8, &sweep.targets))
        return JUMBLE_RESOURCE_EXHAUSTED;
    double rows = (double)JUMBLE_MIN(grid->cells[0].count, grid->cells[1].count);
    sweep.share =
        fmax(PLANNING_SHARE / 4 * stake / jumble_cell_pair_count(grid), FEWEST_ROWS / rows);
    jumble_status status = jumble_sweep_cells(&cells->route, grid, sweep);
    free(sweep.targets.items);
    return status;
}

/* The first side, from `bits` down, that makes about `wanted` pairs of cells or more. Of the sides
 * that make about as many as that one, it gives the least, which reaches the fewest targets. */
static unsigned side_with_pairs(const double pairs[], unsigned bits, double wanted)
{
    while (bits > 0 && pairs[bits] < wanted && pairs[bits - 1] < 4 * wanted)
        bits--;
    for (double most = 1.5 * pairs[bits]; bits > 0 && pairs[bits - 1] < most;)
        bits--;
    return bits;
}

/* Starts at the side that makes about as many pairs of cells as there are points, which a forced
 * method takes as it is. Then it prices ever smaller ones, until their pairs alone would cost half
 * as much as the best, or the cutting has taken its share. */
static jumble_status choose_side(struct cells *cells, jumble_targets open, double rival)
{
    const jumble_roster *sets = cells->grid.sets;
    size_t counts[2][JUMBLE_MAX_SIDE_BITS + 1];
    double pairs[JUMBLE_MAX_SIDE_BITS + 1];
    for (size_t side = 0; side < 2; side++)
        jumble_clusters_count((jumble_points){sets[side].points, sets[side].count}, sets->dimension,
                              counts[side]);
    for (unsigned bits = 0; bits <= JUMBLE_MAX_SIDE_BITS; bits++)
        pairs[bits] = (double)counts[0][bits] * (double)counts[1][bits];
    double points = (double)JUMBLE_MAX(sets[0].count, sets[1].count);
    unsigned bits = side_with_pairs(pairs, JUMBLE_MAX_SIDE_BITS, points);
    cells->route.cost = rival;
    if (jumble_method_is_forced(cells->route.hunt->call->method))
        return jumble_cell_grid_cut(&cells->grid, bits) ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;

    double per_cut = JUMBLE_NS_CUT_CELLS * 2 * points * (sets->dimension + 1);
    double best = INFINITY;
    unsigned best_bits = bits;
    for (unsigned cuts = 1;; cuts++) {
        JUMBLE_TRY(price_side(cells, open, bits, fmin(best, rival)));
        best_bits = cells->route.cost < best ? bits : best_bits;
        best = fmin(best, cells->route.cost);
        double stake = fmin(best, rival);
        if (bits == 0 || cuts * per_cut > PLANNING_SHARE * stake)
            break;
        /* Pairs that cost less than the planning are as good as free, so it skips to those. */
        bits = side_with_pairs(pairs, bits - 1, fmax(2 * pairs[bits], PLANNING_SHARE * stake));
        if (JUMBLE_NS_FILTER_LOOK_UP * pairs[bits] > stake / 2)
            break;
    }
    cells->route.cost = best;
    bool is_cut = best_bits == cells->grid.cells[0].side_bits;
    return is_cut || jumble_cell_grid_cut(&cells->grid, best_bits) ? JUMBLE_OK
                                                                   : JUMBLE_RESOURCE_EXHAUSTED;
}

static void release(jumble_pruned_route *route)
{
    jumble_cell_grid_free(&((struct cells *)route)->grid);
    jumble_tile_cover_free(&route->cover);
    free(route);
}

jumble_status jumble_plan_cells(jumble_hunt *hunt, jumble_targets open, double rival,
                                jumble_pruned_route **route)
{
    struct cells *cells = jumble_allocate(1, sizeof *cells);
    if (!(*route = (jumble_pruned_route *)cells))
        return JUMBLE_RESOURCE_EXHAUSTED;
    cells->route = (jumble_pruned_route){.name = "cells",
                                         .hunt = hunt,
                                         .sets = cells->grid.sets,
                                         .survey = survey,
                                         .run = run,
                                         .free = release};
    return jumble_cell_grid_init(&cells->grid, hunt) ? choose_side(cells, open, rival)
                                                     : JUMBLE_RESOURCE_EXHAUSTED;
}
