/* A view (views.h) for a string that is periodic but for noise that does not add up.
 *
 * Fold the path at a period q that holds m ones. Each phase then has a highest and a lowest height,
 * and so each length has a cap: the most that a highest end and a lowest start could make. The
 * view's heights are those above the highest, for ends, and above the lowest, for starts. A band
 * whose bests have reached their caps thus keeps only the cells that stray beyond the fold.
 *
 * Any period and any envelope give true bounds. A poor one only drops nothing. */
#ifndef JUMBLE_STORED_BOUNDARY_FOLD_H
#define JUMBLE_STORED_BOUNDARY_FOLD_H

#include "stored/boundary/views.h"

/* A stretch of the run in which, at some phase, each period has the same ones. */
typedef struct jumble_periodic {
    uint64_t first;
    uint64_t end;
    uint32_t period; /* 0 if there is no such stretch */
    uint32_t ones;
} jumble_periodic;

/* The least period, up to `most`, of a stretch of about `size` positions around a place. */
jumble_periodic jumble_periodic_at(const jumble_walk *walk, uint64_t at, uint64_t size,
                                   uint32_t most);

/* Makes the view of that stretch's envelope, for a run below 2^26 symbols. Fails only for lack of
 * memory. Free the view also then. */
JUMBLE_MUST_CHECK bool jumble_view_by_fold(jumble_view *view, const jumble_walk *walk,
                                           const jumble_kernels *kernels, jumble_periodic stretch);

/* The nanoseconds of that, and about the least of raising to the caps. */
double jumble_fold_cost(const jumble_walk *walk, uint32_t period);

/* Where a cap needs rare luck at both ends, pruning would find its window late. This raises the
 * bests of the first `bands` to their caps wherever it finds one, in about `allowance` nanoseconds.
 * Fails as a task of jumble_parallel does. */
jumble_status jumble_raise_to_caps(const jumble_view *view, const jumble_walk *walk,
                                   jumble_best *bests, size_t bands, double allowance,
                                   const jumble_monitor *monitor);

#endif
