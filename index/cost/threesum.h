/* The costs of 3SUM+. */
#ifndef JUMBLE_COST_THREESUM_H
#define JUMBLE_COST_THREESUM_H

#include "cost/basic.h"

#define JUMBLE_NS_FILTER_LOOK_UP 1.2 /* a fingerprint that a filter stops, in a run of them */
#define JUMBLE_NS_ROSTER_FIND 20.0   /* one that it lets through, and that is then looked for */
#define JUMBLE_NS_TRY 15.0           /* starting to try a target against some points or boxes */
#define JUMBLE_NS_COMPARE_TOPS 0.4   /* comparing a point with JUMBLE_TOPS others at once */
#define JUMBLE_NS_RUNG 0.04          /* comparing the two points of one rung of a ladder */
#define JUMBLE_NS_CUT_CELLS 3.0      /* cutting a set into cells, per coordinate or label */

#endif
