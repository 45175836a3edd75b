/* The costs of finding and pricing bicliques. */
#ifndef JUMBLE_COST_COVER_H
#define JUMBLE_COST_COVER_H

#include "cost/basic.h"

#endif
