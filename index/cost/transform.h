/* The costs of transforms and sumsets. */
#ifndef JUMBLE_COST_TRANSFORM_H
#define JUMBLE_COST_TRANSFORM_H

#include "cost/basic.h"

#define JUMBLE_NS_TRANSFORM_START 3e4     /* a convolution of a few numbers, with its plans */
#define JUMBLE_NS_TRANSFORM_POSITION 20.0 /* of its operands and of its wanted result */
#define JUMBLE_NS_SPECTRUM_NUMBER 8.0     /* of a block's transform, with its products */
#define JUMBLE_NS_PASS_POSITION 2.0       /* filling or adding to a position, in one pass */
#define JUMBLE_NS_WINDOW 50.0       /* aiming a window, clearing its counters and reading them */
#define JUMBLE_NS_TUBE_DECODE 0.15  /* reading one residue from one frequency */
#define JUMBLE_NS_OUTLINE_PAIR 20.0 /* adding up the boxes of two pieces */
#define JUMBLE_NS_HASHED_KEY 8.0    /* putting a key in its bucket, for one convolution */
#define JUMBLE_NS_MODULUS_KEY 9.0   /* trying a modulus for a hash family, per key */
#define JUMBLE_NS_SUM_PROBE 50.0    /* of the sample that sizes a sumset */

/* The quadratic loop of a sumset. */
#define JUMBLE_NS_UNITE_BYTE 0.025 /* of a shifted bitset */
#define JUMBLE_NS_SPAN_BYTE 0.35   /* clearing an array over the sums' span, and reading it */
#define JUMBLE_NS_NEAR_PAIR 0.6    /* marking a pair's sum in such an array, if it is cached */
#define JUMBLE_NS_FAR_PAIR 4.0     /* entering it in a larger one, or in a table that has it */

#endif
