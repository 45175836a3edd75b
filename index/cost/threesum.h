/* The costs of 3SUM+. */
#ifndef JUMBLE_COST_THREESUM_H
#define JUMBLE_COST_THREESUM_H

#include "cost/basic.h"

#define JUMBLE_NS_FILTER_LOOK_UP 1.2 /* a fingerprint that a filter stops, in a run of them */

#endif
