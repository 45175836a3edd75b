/* The grid, and the choice of its side. */
#include "additive/threesum/cells.h"

#include <math.h>
#include <stdlib.h>

#define MAX_TILES 512
#define FEWEST_ROWS 8.0            /* of a sample */
#define STAKE_PER_TILE_PAIR 2000.0 /* nanoseconds */
#define GRID_NANOSECONDS 6.0       /* per coordinate, and as much again per point */
#define SURVEYED_TARGETS 8192
#define PLANNING_SHARE 0.02 /* of the work at stake, for each step of the planning */

static jumble_status run(jumble_pruned_route *route, jumble_targets open)
{
    return jumble_cells_sweep((jumble_grid_route *)route, open, 1, INFINITY, false);
}

static jumble_status tile(jumble_pruned_route *route, jumble_targets open, double stake)
{
    jumble_grid_route *cells = (jumble_grid_route *)route;
    bool forced = jumble_method_is_forced(route->hunt->call->method);
    double most = forced ? MAX_TILES : fmax(1, fmin(MAX_TILES, sqrt(stake / STAKE_PER_TILE_PAIR)));
    double cell_size = INFINITY;
    size_t tiles[2];
    for (size_t side = 0; side < 2; side++) {
        size_t count = cells->clusters[side].count;
        while ((double)(tiles[side] = ((count - 1) >> cells->tile_shift[side]) + 1) > most)
            cells->tile_shift[side]++;
        cell_size = fmin(cell_size, (double)cells->sets[side].count / (double)count);
    }
    /* A survey leaves out the tries, which are most of the work if cells are large. */
    double share = forced ? 1 : PLANNING_SHARE * (1 + cell_size / 16) * stake / route->cost;
    jumble_targets sample;
    if (!jumble_tile_cover_init(&route->cover, tiles[0], tiles[1]) ||
        !jumble_targets_sample(route->hunt, open,
                               (size_t)fmin(share * (double)open.count + 1, SURVEYED_TARGETS),
                               &sample))
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i <= tiles[side]; i++)
            route->cover.starts[side][i] =
                cells->clusters[side]
                    .starts[JUMBLE_MIN(i << cells->tile_shift[side], cells->clusters[side].count)];
    double rows = forced ? 1 : 4 * PLANNING_SHARE * stake / jumble_cell_pairs(cells);
    jumble_status status = jumble_cells_sweep(cells, sample, rows, INFINITY, true);
    free(sample.items);
    return status;
}

static void free_grid(jumble_grid_route *cells)
{
    for (size_t side = 0; side < 2; side++) {
        jumble_clusters_free(&cells->clusters[side]);
        free(cells->labels[side]);
        cells->clusters[side] = (jumble_clusters){0};
        free(cells->is_filled[side]);
        free(cells->words[side]);
        free(cells->slots[side]);
        cells->labels[side] = cells->words[side] = NULL;
        cells->is_filled[side] = NULL;
        cells->slots[side] = NULL;
    }
}

static bool make_grid(jumble_grid_route *cells, unsigned side_bits)
{
    unsigned dimension = cells->route.hunt->dimension;
    free_grid(cells);
    for (size_t side = 0; side < 2; side++) {
        jumble_clusters *clusters = &cells->clusters[side];
        jumble_points points = {cells->sets[side].points, cells->sets[side].count};
        if (!jumble_clusters_make(clusters, points, dimension, side_bits) ||
            !(cells->labels[side] = jumble_allocate(clusters->count, sizeof(uint64_t))) ||
            !(cells->is_filled[side] = jumble_allocate(clusters->count, sizeof(bool))) ||
            !(cells->words[side] = jumble_allocate(points.count, sizeof(uint64_t))) ||
            !(cells->slots[side] = jumble_allocate(points.count, 4 * sizeof(uint32_t))))
            return false;
        for (size_t cell = 0; cell < clusters->count; cell++)
            cells->labels[side][cell] = jumble_cell_label(cells, clusters->low + cell * dimension);
    }
    return true;
}

/* By the bits in which the points of S differ, since labels tell those apart. */
static void choose_axes(jumble_grid_route *cells)
{
    const jumble_hunt *hunt = cells->route.hunt;
    uint64_t varying[JUMBLE_MAX_POINT_DIMENSION] = {0};
    for (size_t i = 0; i < hunt->sets[JUMBLE_TARGETS].count; i++)
        for (unsigned axis = 0; axis < hunt->dimension; axis++)
            varying[axis] |=
                (uint64_t)(jumble_hunt_target(hunt, i)[axis] ^ jumble_hunt_target(hunt, 0)[axis]);
    do {
        unsigned widest = 0;
        for (unsigned axis = 1; axis < hunt->dimension; axis++)
            widest = varying[axis] > varying[widest] ? axis : widest;
        if (cells->axes > 0 && varying[widest] == 0)
            break;
        cells->axis[cells->axes++] = widest;
        varying[widest] = 0;
    } while (cells->axes < JUMBLE_LABEL_AXES);
}

static jumble_status try_side(jumble_grid_route *cells, jumble_targets open, unsigned bits,
                              double limit)
{
    jumble_targets sample;
    if (!make_grid(cells, bits) ||
        !jumble_targets_sample(cells->route.hunt, open, open.count / 1024 + 8, &sample))
        return JUMBLE_RESOURCE_EXHAUSTED;
    double rows = (double)JUMBLE_MIN(cells->clusters[0].count, cells->clusters[1].count);
    jumble_status status = jumble_cells_sweep(
        cells, sample,
        fmax(PLANNING_SHARE / 4 * limit / jumble_cell_pairs(cells), FEWEST_ROWS / rows),
        2 * PLANNING_SHARE * limit + 1, false);
    free(sample.items);
    return status;
}

/* Tries ever smaller sides, from that which makes about as many pairs of cells as there are points,
 * until the pairs alone would cost nearly as much as the best. A forced method takes the first. */
static jumble_status choose_side(jumble_grid_route *cells, jumble_targets open, double rival)
{
    jumble_hunt *hunt = cells->route.hunt;
    size_t counts[2][JUMBLE_MAX_SIDE_BITS + 1];
    double pairs[JUMBLE_MAX_SIDE_BITS + 1];
    for (size_t side = 0; side < 2; side++)
        jumble_clusters_count((jumble_points){cells->sets[side].points, cells->sets[side].count},
                              hunt->dimension, counts[side]);
    for (unsigned bits = 0; bits <= JUMBLE_MAX_SIDE_BITS; bits++)
        pairs[bits] = (double)counts[0][bits] * (double)counts[1][bits];
    double next = (double)JUMBLE_MAX(cells->sets[0].count, cells->sets[1].count);
    double per_side = GRID_NANOSECONDS * 2 * next * (hunt->dimension + 1);
    double spent = 0;
    double best = INFINITY;
    unsigned best_bits = 0;
    for (unsigned bits = JUMBLE_MAX_SIDE_BITS + 1; bits-- > 0;) {
        if (bits > 0 && pairs[bits] < next && pairs[bits - 1] < 4 * next)
            continue;
        /* Of the sides that make about as many cells, the least reaches the fewest targets. */
        for (double most = 1.5 * pairs[bits]; bits > 0 && pairs[bits - 1] < most;)
            bits--;
        if (best < INFINITY && JUMBLE_PROBE_NANOSECONDS * pairs[bits] > 0.5 * fmin(best, rival))
            break;
        if (best < INFINITY && (spent += per_side) > 2 * PLANNING_SHARE * fmin(best, rival))
            break;
        best_bits = best < INFINITY ? best_bits : bits;
        if (jumble_method_is_forced(hunt->call->method))
            break;
        JUMBLE_TRY(try_side(cells, open, bits, fmin(best, rival)));
        best_bits = cells->route.cost < best ? bits : best_bits;
        best = fmin(best, cells->route.cost);
        next = fmax(2 * pairs[bits], PLANNING_SHARE * fmin(best, rival)); /* fewer are as cheap */
    }
    cells->route.cost = best < INFINITY ? best : rival;
    bool is_made = cells->labels[0] && best_bits == cells->clusters[0].side_bits;
    return is_made || make_grid(cells, best_bits) ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
}

static void release(jumble_pruned_route *route)
{
    jumble_grid_route *cells = (jumble_grid_route *)route;
    free_grid(cells);
    jumble_printed_free(&cells->sets[0]);
    jumble_printed_free(&cells->sets[1]);
    jumble_tile_cover_free(&route->cover);
    free(cells);
}

jumble_status jumble_plan_cells(jumble_hunt *hunt, jumble_targets open, double rival,
                                jumble_pruned_route **route)
{
    jumble_grid_route *cells = jumble_allocate(1, sizeof *cells);
    if (!(*route = (jumble_pruned_route *)cells))
        return JUMBLE_RESOURCE_EXHAUSTED;
    cells->route = (jumble_pruned_route){
        .name = "cells", .hunt = hunt, .tile = tile, .run = run, .free = release};
    for (size_t side = 0; side < 2; side++) {
        jumble_printed *set = &cells->sets[side];
        set->count = hunt->sets[side].count;
        cells->route.points[side] = set->points = jumble_clusters_order(
            (jumble_points){hunt->sets[side].points, set->count}, hunt->dimension);
        if (!jumble_printed_init(hunt, set))
            return JUMBLE_RESOURCE_EXHAUSTED;
    }
    choose_axes(cells);
    return choose_side(cells, open, rival);
}
