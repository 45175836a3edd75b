/* The terms as curves (curves.h), for the cover and for `residue`. A least sum is the greatest of
 * the negated values. */
#include <stdlib.h>

#include "additive/minplus/residue.h"
#include "additive/minplus/routes.h"
#include "base/memory.h"

#define SAMPLED_BANDS 128
#define BANDS_PER_SAMPLE 16 /* at least, so that a sample is a small part of the work */
#define CELLS 4096          /* that stand for the sample's leaves, about */

struct adapter {
    const jumble_terms *terms;
    jumble_descent *descent;
    jumble_costly_cell *cells; /* [2 * CELLS] */
    size_t cell_count;
    double step; /* of cost, from one cell to the next */
    double owed; /* since the last */
};

static void read_values(const void *context, size_t side, size_t first, size_t count,
                        int64_t *values)
{
    const struct adapter *adapter = context;
    for (size_t i = 0; i < count; i++)
        values[i] = -adapter->terms->values[side][first + i];
}

static void read_known(const void *context, size_t first, size_t count, int64_t *sums)
{
    const struct adapter *adapter = context;
    for (size_t i = 0; i < count; i++)
        sums[i] = -adapter->terms->best[first + i];
}

static void raise_known(void *context, size_t first, size_t count, const int64_t *sums)
{
    int64_t *best = ((struct adapter *)context)->terms->best + first;
    for (size_t i = 0; i < count; i++)
        best[i] = JUMBLE_MIN(best[i], -sums[i]);
}

static jumble_curves curves_of(struct adapter *adapter)
{
    const jumble_terms *terms = adapter->terms;
    return (jumble_curves){.count = {terms->count[0], terms->count[1]},
                           .first = terms->first,
                           .end = terms->end,
                           .read = read_values,
                           .known = read_known,
                           .raise = raise_known,
                           .context = adapter};
}

static bool are_small(const jumble_terms *terms)
{
    return JUMBLE_MAX(terms->range[0], terms->range[1]) <= JUMBLE_MAX_CURVE_VALUE;
}

/* When the cells run out, every other one goes. */
static void charge(void *context, size_t row, size_t band, double cost)
{
    struct adapter *adapter = context;
    if ((adapter->owed += cost) < adapter->step)
        return;
    uint32_t column = (uint32_t)(band - row);
    adapter->cells[adapter->cell_count++] = (jumble_costly_cell){
        {(uint32_t)row, column - (column > 0)}, {(uint32_t)row, column}, adapter->owed};
    adapter->owed = 0;
    if (adapter->cell_count < 2 * (size_t)CELLS)
        return;
    for (size_t i = 0; i < CELLS; i++) {
        double both = adapter->cells[2 * i].cost + adapter->cells[2 * i + 1].cost;
        adapter->cells[i] = adapter->cells[2 * i];
        adapter->cells[i].cost = both;
    }
    adapter->cell_count = CELLS;
    adapter->step *= 2;
}

static jumble_status guess(void *context, double allowance)
{
    return jumble_descent_guess(((struct adapter *)context)->descent, allowance);
}

jumble_status jumble_minplus_cover(jumble_descent *descent, double allowance, double *cost)
{
    const jumble_terms *terms = descent->terms;
    if (!are_small(terms))
        return JUMBLE_OK;
    struct adapter adapter = {.terms = terms,
                              .descent = descent,
                              .cells = jumble_allocate(CELLS, 2 * sizeof *adapter.cells),
                              .step = *cost / CELLS};
    if (!adapter.cells)
        return JUMBLE_RESOURCE_EXHAUSTED;
    descent->charge = charge;
    descent->context = &adapter;
    size_t bands = (terms->end - terms->first) / JUMBLE_BAND;
    *cost = jumble_descent_sample(descent, JUMBLE_MIN(SAMPLED_BANDS, bands / BANDS_PER_SAMPLE + 1));
    descent->charge = NULL;
    descent->context = NULL;
    const jumble_curves curves = curves_of(&adapter);
    const jumble_bulk bulk = {
        &curves, JUMBLE_BAND_BITS, adapter.cells, adapter.cell_count, allowance, guess};
    double before = jumble_costly_cells_cost(adapter.cells, adapter.cell_count);
    jumble_covered covered;
    jumble_status status = jumble_bulk_cover(&terms->call->engine, &bulk, &covered);
    descent->covered = covered;
    jumble_descent_set_covered(descent);
    *cost *= jumble_costly_cells_cost(adapter.cells, adapter.cell_count) / fmax(before, 1);
    free(adapter.cells);
    return status;
}

double jumble_minplus_residue_cost(const jumble_terms *terms)
{
    int64_t least = INT64_MAX;
    int64_t greatest = INT64_MIN;
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 1; i < terms->count[side]; i++) {
            int64_t difference = terms->values[side][i] - terms->values[side][i - 1];
            least = JUMBLE_MIN(least, difference);
            greatest = JUMBLE_MAX(greatest, difference);
        }
    }
    if (!are_small(terms) || least < -JUMBLE_MAX_RESIDUE_STEP || greatest > JUMBLE_MAX_RESIDUE_STEP)
        return INFINITY;
    const jumble_curves curves = curves_of(&(struct adapter){.terms = terms});
    return jumble_residue_cost(&terms->call->engine, &curves, (double)greatest - (double)least);
}

jumble_status jumble_minplus_by_residue(const jumble_terms *terms)
{
    struct adapter adapter = {.terms = terms};
    const jumble_curves curves = curves_of(&adapter);
    terms->call->route = "residue";
    return jumble_residue_run(&terms->call->engine, &curves, (jumble_residue_tuning){0},
                              &terms->call->random);
}
