/* The core of A and B: a few bicliques of single points, such as progressions, that have small
 * sumsets (paper §7.2, §7.4). The points outside it are strays. Each stray adds as many sums as the
 * other set has points, so a few spoil a transform, and a cover of tiles cannot leave them out.
 *
 * Call the smaller set X and the larger Y. The sums of a few hundred random pairs are the probes,
 * and x is joined to a probe p if p - x lies in Y. Most probes are sums of many pairs, so a point
 * of a progression has many edges, and a stray has none. The cover of that graph gives each
 * biclique's X'. Its Y' is the points y that many steps x - x' within X' take to another point of
 * Y. So the core takes O(1) look-ups per point, and it does not depend on the targets.
 *
 * The pairs in no biclique make a few smaller problems, so no choice here changes an answer. With k
 * strays, those take O(k n) look-ups. */
#ifndef JUMBLE_ADDITIVE_THREESUM_CORE_H
#define JUMBLE_ADDITIVE_THREESUM_CORE_H

#include "additive/threesum/hunt.h"

/* All zeros can be freed. */
typedef struct jumble_core {
    jumble_hunt *hunt;
    double cost; /* the expected nanoseconds, with the rest; INFINITY if there is no core */
    double rival;
    unsigned count; /* of bicliques */
    /* For each point of A and of B. Bit i tells that it is in biclique i. */
    uint8_t *memberships[2];
    int64_t *rooms[2]; /* for some points of each */
} jumble_core;

/* Looks for a core if that might cost less than `rival`. The naive method would take `naive`, which
 * is INFINITY if that is not known. */
jumble_status jumble_core_plan(jumble_core *core, jumble_hunt *hunt, double naive, double rival);

/* Finds the open targets among the sums of some of A and some of B, which are sorted. */
typedef jumble_status jumble_part_solver(void *context, const jumble_points sides[2]);

/* Transforms the bicliques, gives the solver the other pairs, and sets `*solved`. But if every
 * transform proves too dear, it does nothing. */
jumble_status jumble_core_run(jumble_core *core, jumble_part_solver *solve, void *context,
                              bool *solved);
/* Leaves no core. */
void jumble_core_free(jumble_core *core);

#endif
