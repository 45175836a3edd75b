/* The costs of (min,+) convolution. */
#ifndef JUMBLE_COST_MINPLUS_H
#define JUMBLE_COST_MINPLUS_H

#define JUMBLE_NS_LANE_BYTE 0.008     /* trying a pair of terms with AVX2, per byte of a term */
#define JUMBLE_NS_DESCENT_STEP 28.0   /* bounding the children of a block, or entering a leaf */
#define JUMBLE_NS_PLAN_TERM 5.0       /* one pass of planning, as the bounds take, per term */
#define JUMBLE_NS_CURVE_VALUE 1.5     /* reading a value of a curve, and bounding its height */
#define JUMBLE_NS_COLLIDING_PAIR 0.15 /* counting it in the lanes of a window */

/* The two ways to the densest intervals. */
#define JUMBLE_NS_SPANS_POINT 80.0  /* by two convolutions, per point */
#define JUMBLE_NS_INDEX_LENGTH 10.0 /* by the two-symbol index, per length */

#endif
