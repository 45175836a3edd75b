/* Each curve is cut into tiles, and two tiles are joined if pruning their pairs would cost much.
 * The BSG cover proposes bicliques of that graph. This file is its solver. Pairs tie only where
 * both curves have one slope, so it looks within the tiles for the pieces of each local slope
 * (pieces.h). It transforms the choice that gains most, and then looks again. */
#include "additive/minplus/bulk.h"

#include <stdlib.h>
#include <string.h>

#include "additive/bsg/cover.h"
#include "additive/minplus/pieces.h"
#include "base/error.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"
#include "cost/minplus.h"
#include "cost/transform.h"

#define TILES 64
#define PLACES 6            /* at which slopes are sought */
#define PLANNING_SHARE 0.04 /* of a biclique's worth, beyond what its first slope takes */
#define GUESSING_SHARE 0.1  /* of the first transform's cost */

struct solver {
    jumble_engine *engine;
    const jumble_bulk *bulk;
    jumble_covered *covered;
    size_t blocks[2]; /* whole ones */
    unsigned tile_bits;
    double allowance;
    uint64_t random;
    jumble_costly_cell *inside; /* room for all the cells */

    /* For progress: the cost of all the pruning, of what is covered, and of what is being. */
    double total;
    double done;
    double current;
    const jumble_monitor *monitor;
};

bool jumble_covered_init(jumble_covered *covered, const size_t blocks[2])
{
    *covered = (jumble_covered){.members = {jumble_allocate(blocks[0], sizeof(uint16_t)),
                                            jumble_allocate(blocks[1], sizeof(uint16_t))},
                                .sure = jumble_allocate(blocks[0] + blocks[1], sizeof(uint16_t))};
    return covered->members[0] && covered->members[1] && covered->sure;
}

void jumble_covered_free(jumble_covered *covered)
{
    free(covered->members[0]);
    free(covered->members[1]);
    free(covered->sure);
    *covered = (jumble_covered){0};
}

/* The thinnest biclique is one convolution, but it may have only a part of the values. */
double jumble_bulk_least_worth(size_t values)
{
    return JUMBLE_NS_TRANSFORM_START + JUMBLE_NS_TRANSFORM_POSITION * (double)values;
}

double jumble_costly_cells_cost(const jumble_costly_cell *cells, size_t count)
{
    double cost = 0;
    for (size_t i = 0; i < count; i++)
        cost += cells[i].cost;
    return cost;
}

const jumble_costly_cell *jumble_costly_cell_draw(const jumble_costly_cell *cells, size_t count,
                                                  uint64_t *random)
{
    double left =
        jumble_costly_cells_cost(cells, count) * (double)(jumble_random(random) >> 11) * 0x1p-53;
    while (--count > 0 && (left -= cells->cost) >= 0)
        cells++;
    return cells;
}

static size_t tile_of(const struct solver *solver, const jumble_costly_cell *cell, size_t side)
{
    return cell->first[side] >> solver->tile_bits;
}

/* Lists the cells that still cost anything in a biclique, and returns how many. */
static size_t list_inside(const struct solver *solver, const jumble_biclique *biclique)
{
    size_t count = 0;
    for (size_t i = 0; i < solver->bulk->cell_count; i++) {
        const jumble_costly_cell *cell = &solver->bulk->cells[i];
        if (cell->cost > 0 && cell->last[0] < solver->blocks[0] &&
            cell->last[1] < solver->blocks[1] && biclique->in_a[tile_of(solver, cell, 0)] &&
            biclique->in_b[tile_of(solver, cell, 1)])
            solver->inside[count++] = *cell;
    }
    return count;
}

/* Turns the progress of one transform into that of the cover. */
static bool proceed(void *context, double done)
{
    const struct solver *solver = context;
    return jumble_proceed(solver->monitor,
                          done > 0 ? (solver->done + done * solver->current) / solver->total : 0);
}

static jumble_status transform(struct solver *solver, const jumble_piece_choice *choice)
{
    const jumble_bulk *bulk = solver->bulk;
    jumble_covered *covered = solver->covered;
    if (covered->count == 0)
        JUMBLE_TRY(bulk->guess(bulk->curves->context, GUESSING_SHARE * choice->cost));
    uint16_t bit = (uint16_t)(1U << covered->count++);
    double values[2] = {0};
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < choice->climb.pieces[side].count; i++) {
            const jumble_extent *piece = jumble_box(&choice->climb.pieces[side], i);
            values[side] += piece->high + 1 - piece->low;
            for (size_t block = (size_t)piece->low >> bulk->block_bits;
                 block <= (size_t)piece->high >> bulk->block_bits; block++)
                covered->members[side][block] |= bit;
        }
    }
    solver->engine->bicliques++;
    solver->engine->pairs_fft += values[0] * values[1];
    solver->allowance -= choice->cost;
    solver->current = choice->worth;
    JUMBLE_TRY(jumble_climb_run(solver->engine, &choice->climb, choice->worth, bulk->block_bits,
                                bit, covered->sure));
    solver->done += choice->worth;
    for (jumble_costly_cell *cell = bulk->cells; cell < bulk->cells + bulk->cell_count; cell++) {
        uint16_t inside = bit;
        for (size_t side = 0; side < 2; side++)
            for (size_t block = cell->first[side]; block <= cell->last[side]; block++)
                inside &= block < solver->blocks[side] ? covered->members[side][block] : 0;
        cell->cost = inside ? 0 : cell->cost;
    }
    return JUMBLE_OK;
}

/* Leaves the choice without a gain if no transform pays. */
static jumble_status choose(struct solver *solver, const jumble_biclique *biclique,
                            jumble_piece_choice *choice)
{
    const jumble_bulk *bulk = solver->bulk;
    jumble_piece_search search = {.engine = solver->engine,
                                  .curves = bulk->curves,
                                  .block_bits = bulk->block_bits,
                                  .tile_bits = solver->tile_bits,
                                  .tiles = {biclique->in_a, biclique->in_b},
                                  .cells = solver->inside,
                                  .cell_count = list_inside(solver, biclique),
                                  .most_cost = solver->allowance};
    double worth = jumble_costly_cells_cost(search.cells, search.cell_count);
    if (worth == 0)
        return JUMBLE_OK;
    search.allowance = PLANNING_SHARE * fmin(worth, solver->allowance);
    for (size_t i = 0; i < PLACES; i++) {
        const jumble_costly_cell *cell =
            jumble_costly_cell_draw(search.cells, search.cell_count, &solver->random);
        jumble_slopes_add(&search.slopes, bulk->curves, i % 2,
                          (size_t)cell->first[i % 2] << bulk->block_bits);
    }
    return jumble_pieces_choose(&search, choice);
}

static jumble_status solve(void *context, const jumble_biclique *biclique, double worth,
                           bool *solved)
{
    (void)worth; /* it counts cells that earlier transforms took */
    struct solver *solver = context;
    jumble_status status = JUMBLE_OK;
    for (bool gains = true;
         gains && status == JUMBLE_OK && solver->covered->count < JUMBLE_MAX_BULK_BICLIQUES;) {
        jumble_piece_choice choice = {0};
        status = choose(solver, biclique, &choice);
        gains = choice.worth > choice.cost;
        if (status == JUMBLE_OK && gains)
            status = transform(solver, &choice);
        *solved |= gains;
        jumble_piece_choice_free(&choice);
    }
    return status;
}

static jumble_status cover_tiles(struct solver *solver, jumble_graph *open, double *costs)
{
    const jumble_bulk *bulk = solver->bulk;
    for (const jumble_costly_cell *cell = bulk->cells; cell < bulk->cells + bulk->cell_count;
         cell++) {
        size_t row = JUMBLE_MIN(tile_of(solver, cell, 0), open->a_count - 1);
        costs[row * open->b_count + JUMBLE_MIN(tile_of(solver, cell, 1), open->b_count - 1)] +=
            cell->cost;
    }
    jumble_graph_complement(open);
    jumble_cover cover = {
        .open = open,
        .costs = costs,
        .solve = solve,
        .context = solver,
        .point_cost = ldexp(JUMBLE_NS_CURVE_VALUE, (int)(bulk->block_bits + solver->tile_bits)),
        .whole_first = true};
    jumble_engine *engine = solver->engine;
    const jumble_monitor by_share = {proceed, solver};
    engine->monitor = &by_share;
    jumble_status status = jumble_cover_run(engine, &cover);
    engine->monitor = solver->monitor;
    return status;
}

jumble_status jumble_bulk_cover(jumble_engine *engine, const jumble_bulk *bulk,
                                jumble_covered *covered)
{
    const size_t *count = bulk->curves->count;
    struct solver solver = {.engine = engine,
                            .bulk = bulk,
                            .covered = covered,
                            .blocks = {count[0] >> bulk->block_bits, count[1] >> bulk->block_bits},
                            .allowance = bulk->allowance,
                            .total = jumble_costly_cells_cost(bulk->cells, bulk->cell_count),
                            .monitor = engine->monitor};
    if (!jumble_covered_init(covered, (size_t[]){solver.blocks[0] + 1, solver.blocks[1] + 1}))
        return JUMBLE_RESOURCE_EXHAUSTED;
    if (solver.blocks[0] == 0 || solver.blocks[1] == 0)
        return JUMBLE_OK;
    while ((JUMBLE_MAX(solver.blocks[0], solver.blocks[1]) - 1) >> solver.tile_bits >= TILES)
        solver.tile_bits++;
    jumble_graph open;
    double *costs = jumble_allocate((size_t)TILES * TILES, sizeof *costs);
    solver.inside = jumble_allocate(bulk->cell_count, sizeof *solver.inside);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_graph_init(&open, ((solver.blocks[0] - 1) >> solver.tile_bits) + 1,
                          ((solver.blocks[1] - 1) >> solver.tile_bits) + 1) &&
        costs && solver.inside)
        status = cover_tiles(&solver, &open, costs);
    jumble_spectra_release(&engine->spectra);
    jumble_graph_free(&open);
    free(costs);
    free(solver.inside);
    return status;
}
