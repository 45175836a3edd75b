/* The costs of answering queries. */
#ifndef JUMBLE_COST_QUERY_H
#define JUMBLE_COST_QUERY_H

#include "cost/basic.h"

#endif
