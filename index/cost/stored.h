/* The costs of building what is stored about a text. */
#ifndef JUMBLE_COST_STORED_H
#define JUMBLE_COST_STORED_H

#include "cost/basic.h"

#endif
