/* The costs of the prepared structures. */
#ifndef JUMBLE_COST_PREPARED_H
#define JUMBLE_COST_PREPARED_H

#include "cost/threesum.h"
#include "cost/transform.h"

#define JUMBLE_NS_ROSTER_POINT 40.0  /* making a roster, per point */
#define JUMBLE_NS_BUCKET_PAIR 8.0    /* storing a pair in its bucket */
#define JUMBLE_NS_BUCKET_VISIT 180.0 /* finding a sum's bucket, which is seldom cached */
#define JUMBLE_NS_PAIR_LOOK_UP 2.4   /* fetching a pair's keys, for a filter to stop their sum */

#endif
