/* (min,+) convolution by pruning. For each band of sums it descends a pyramid of blocks of rows,
 * most promising first, and drops a block that is
 *
 *   bounded    its least height and that of its columns cannot beat the sums known. A height is a
 *              value less the common slope;
 *   dominated  moving a shift p along the rows, and back along the columns, does no harm going
 *              right, or gains going left. The rightmost least pair of a sum is never dominated.
 *              A period takes repeats, and 1 takes convex and concave stretches;
 *   covered    by a biclique that has been transformed.
 *
 * The blocks that remain are the paper's remainder (§3.1, Step 1). */
#ifndef JUMBLE_ADDITIVE_MINPLUS_DESCENT_H
#define JUMBLE_ADDITIVE_MINPLUS_DESCENT_H

#include "additive/minplus/bulk.h"
#include "additive/minplus/terms.h"

#define JUMBLE_DESCENT_LEVELS 20

/* A row's entry is of its block. A column's is of its block and the one before. */
typedef struct jumble_descent_level {
    size_t blocks[2];
    double *low[2];
    int64_t *rise[2][2];  /* by side, and then going right and left: the most that a value rises */
    uint16_t *members[2]; /* the bicliques that hold all of it */
} jumble_descent_level;

typedef struct jumble_descent {
    const jumble_terms *terms;
    double slope;
    double rounding; /* a bound on the error of heights */
    size_t shift;    /* or 0 */
    unsigned level_count;
    jumble_descent_level levels[JUMBLE_DESCENT_LEVELS];

    jumble_covered covered; /* by blocks of JUMBLE_BAND */
    /* Unless it is NULL, a sample tells it each leaf's blocks of rows and of sums, and the
     * nanoseconds that the leaf stands for. */
    void (*charge)(void *context, size_t row, size_t band, double cost);
    void *context;
} jumble_descent;

/* Free the descent also on failure. */
JUMBLE_MUST_CHECK bool jumble_descent_init(jumble_descent *descent, const jumble_terms *terms);
void jumble_descent_free(jumble_descent *descent);
void jumble_descent_set_shift(jumble_descent *descent, size_t shift);

/* Makes the descent skip what is in `covered`. */
void jumble_descent_set_covered(jumble_descent *descent);

/* Solves up to `bands` evenly spread bands, and returns the nanoseconds that all would take. */
double jumble_descent_sample(jumble_descent *descent, size_t bands);
/* Tries only the most promising leaves of each band, for about so many nanoseconds in all. */
jumble_status jumble_descent_guess(jumble_descent *descent, double allowance);
/* Gives up, with JUMBLE_ABORTED, once it has spent `limit` nanoseconds. */
jumble_status jumble_descent_run(jumble_descent *descent, double limit);

#endif
