#include "additive/threesum/grid.h"

#include <stdlib.h>

/* By the bits in which the targets differ, since labels are to tell those apart. */
static void choose_axes(jumble_cell_grid *grid, const jumble_hunt *hunt)
{
    uint64_t varying[JUMBLE_MAX_POINT_DIMENSION] = {0};
    for (size_t i = 0; i < hunt->sets[JUMBLE_TARGETS].count; i++)
        for (unsigned axis = 0; axis < hunt->dimension; axis++)
            varying[axis] |=
                (uint64_t)(jumble_hunt_target(hunt, i)[axis] ^ jumble_hunt_target(hunt, 0)[axis]);
    do {
        unsigned widest = 0;
        for (unsigned axis = 1; axis < hunt->dimension; axis++)
            widest = varying[axis] > varying[widest] ? axis : widest;
        if (grid->axis_count > 0 && varying[widest] == 0)
            break;
        grid->axes[grid->axis_count++] = widest;
        varying[widest] = 0;
    } while (grid->axis_count < JUMBLE_LABEL_AXES);
}

bool jumble_cell_grid_init(jumble_cell_grid *grid, const jumble_hunt *hunt)
{
    *grid = (jumble_cell_grid){0};
    choose_axes(grid, hunt);
    for (size_t side = 0; side < 2; side++) {
        jumble_points points = {hunt->sets[side].points, hunt->sets[side].count};
        points.items = grid->points[side] = jumble_clusters_order(points, hunt->dimension);
        if (!points.items || !jumble_roster_borrow(&grid->sets[side], points, hunt->dimension))
            return false;
    }
    return true;
}

/* No two large cells start within JUMBLE_FEW_POINTS of each other, so each has its own place. */
static size_t large_place(size_t start)
{
    return start / JUMBLE_FEW_POINTS;
}

static void free_cells(jumble_cell_grid *grid, size_t side)
{
    for (size_t i = 0; grid->large_cells[side] && i <= large_place(grid->sets[side].count); i++)
        jumble_roster_free_index(&grid->large_cells[side][i]);
    free(grid->large_cells[side]);
    free(grid->labels[side]);
    jumble_clusters_free(&grid->cells[side]);
}

bool jumble_cell_grid_cut(jumble_cell_grid *grid, unsigned side_bits)
{
    for (size_t side = 0; side < 2; side++) {
        const jumble_roster *set = &grid->sets[side];
        jumble_clusters *cells = &grid->cells[side];
        free_cells(grid, side);
        bool is_cut = jumble_clusters_make(cells, (jumble_points){set->points, set->count},
                                           set->dimension, side_bits);
        grid->labels[side] = jumble_allocate(cells->count, sizeof(uint64_t));
        grid->large_cells[side] = jumble_allocate(large_place(set->count) + 1, sizeof *set);
        if (!is_cut || !grid->labels[side] || !grid->large_cells[side])
            return false;
        for (size_t cell = 0; cell < cells->count; cell++)
            grid->labels[side][cell] = jumble_cell_label(grid, cells->low + cell * set->dimension);
    }
    return true;
}

void jumble_cell_grid_free(jumble_cell_grid *grid)
{
    for (size_t side = 0; side < 2; side++) {
        free_cells(grid, side);
        jumble_roster_free(&grid->sets[side]);
        free(grid->points[side]);
    }
}

uint64_t jumble_cell_label(const jumble_cell_grid *grid, const int64_t *point)
{
    uint64_t label = 0;
    for (unsigned i = 0; i < grid->axis_count; i++)
        label += jumble_axis_key(i) * (uint64_t)(point[grid->axes[i]] >> grid->cells[0].side_bits);
    return label;
}

const jumble_roster *jumble_large_cell(jumble_cell_grid *grid, size_t side, size_t cell)
{
    jumble_roster *own = &grid->large_cells[side][large_place(grid->cells[side].starts[cell])];
    if (own->count == 0)
        *own = jumble_cell_points(grid, side, cell);
    return jumble_roster_index(own) ? own : NULL;
}
