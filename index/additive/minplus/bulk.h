/* The pairs that pruning cannot drop, and the transforms that take them in bulk (paper §3.1, Steps
 * 0 and 2). The caller prunes a sample of the sums, and says in which cells the time went. */
#ifndef JUMBLE_ADDITIVE_MINPLUS_BULK_H
#define JUMBLE_ADDITIVE_MINPLUS_BULK_H

#include "additive/minplus/curves.h"

#define JUMBLE_MAX_BULK_BICLIQUES 16

/* It pairs some consecutive blocks of one curve with some of the other. */
typedef struct jumble_costly_cell {
    uint32_t first[2];
    uint32_t last[2];
    double cost; /* the nanoseconds of pruning that it stands for */
} jumble_costly_cell;

/* Bit i is of the i-th biclique that was transformed. All zeros covers nothing. */
typedef struct jumble_covered {
    unsigned count;
    uint16_t *members[2]; /* by block of each curve */
    /* By block of sums. Only there is no pair of the members above the known sums. */
    uint16_t *sure;
} jumble_covered;

/* For curves and sums of so many blocks. Free it also on failure. */
JUMBLE_MUST_CHECK bool jumble_covered_init(jumble_covered *covered, const size_t blocks[2]);
void jumble_covered_free(jumble_covered *covered);

typedef struct jumble_bulk {
    const jumble_curves *curves;
    unsigned block_bits;       /* a curve's last block is left to pruning unless it is whole */
    jumble_costly_cell *cells; /* the costs of those that are taken become 0 */
    size_t cell_count;
    double allowance; /* the nanoseconds that all the transforms may take */
    /* Is asked before the first transform to bring the known sums near the greatest, in about so
     * many nanoseconds. It gets the curves' context. */
    jumble_status (*guess)(void *context, double allowance);
} jumble_bulk;

/* Transforms the bicliques that cost less than pruning them. The caller frees `covered`, also on
 * failure. Fails as the engine does. */
jumble_status jumble_bulk_cover(jumble_engine *engine, const jumble_bulk *bulk,
                                jumble_covered *covered);

/* The least nanoseconds of pruning at which that may gain, on curves of so many values in all. */
double jumble_bulk_least_worth(size_t values);

double jumble_costly_cells_cost(const jumble_costly_cell *cells, size_t count);
/* A cell at random, by cost. Some cell has any. */
const jumble_costly_cell *jumble_costly_cell_draw(const jumble_costly_cell *cells, size_t count,
                                                  uint64_t *random);

#endif
