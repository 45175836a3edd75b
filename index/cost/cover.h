/* The costs of finding and pricing bicliques. */
#ifndef JUMBLE_COST_COVER_H
#define JUMBLE_COST_COVER_H

#include "cost/basic.h"

#define JUMBLE_NS_LEMMA_PAIR 12.0   /* proposing and growing a biclique, per pair of vertices */
#define JUMBLE_NS_HASHED_SUM 1250.0 /* a sum of a biclique that is not thin, in all rounds */
#define JUMBLE_NS_STAR_EDGE 60.0    /* finding an edge of three sets, and listing it in a star */

#endif
