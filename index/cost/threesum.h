/* The costs of 3SUM+. */
#ifndef JUMBLE_COST_THREESUM_H
#define JUMBLE_COST_THREESUM_H

#include "cost/basic.h"

#endif
