/* The costs of transforms, sumsets, (min,+) convolution and the prepared structures. */
#ifndef JUMBLE_COST_TRANSFORM_H
#define JUMBLE_COST_TRANSFORM_H

#include "cost/basic.h"

#define JUMBLE_NS_TRANSFORM_START 3e4     /* a convolution of a few numbers, with its plans */
#define JUMBLE_NS_TRANSFORM_POSITION 20.0 /* of its operands and of its wanted result */
#define JUMBLE_NS_HASHED_KEY 12.0         /* putting a key in its bucket, for one convolution */
#define JUMBLE_NS_HASHED_SUM 500.0        /* all the rounds of a sumset, per sum, at best */
#define JUMBLE_NS_SUM_PROBE 40.0          /* of the sample that sizes a sumset */

#endif
