/* The costs of transforms, sumsets, (min,+) convolution and the prepared structures. */
#ifndef JUMBLE_COST_TRANSFORM_H
#define JUMBLE_COST_TRANSFORM_H

#include "cost/basic.h"

#endif
