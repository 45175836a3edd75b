/* The costs of answering queries. Those of kernels are of AVX2, which most processors have. */
#ifndef JUMBLE_COST_QUERY_H
#define JUMBLE_COST_QUERY_H

#include "cost/basic.h"

/* A search for one query. */
#define JUMBLE_NS_PROBE 8.0          /* the bounds of 64 blocks */
#define JUMBLE_NS_SCAN_BLOCK 6.0     /* 64 windows, on planes or fingerprints */
#define JUMBLE_NS_SCAN_EXTREMES 24.0 /* 64 short windows, for a profile */
#define JUMBLE_NS_SLIDE 2.2          /* one window, by a count per symbol */
#define JUMBLE_NS_WINDOW_CHECK 25.0  /* one window's vector, from the planes */

/* What a question may build for itself, per symbol, where scans would cost more. */
#define JUMBLE_NS_BUILD_BOUNDS 0.75
#define JUMBLE_NS_BUILD_BOUNDARY 12.0
#define JUMBLE_NS_BUILD_INDEX 12.0 /* one without stored answers */

/* A pass, for all the vectors of a length. */
#define JUMBLE_NS_PASS_PRINTS 1.5 /* per symbol, shared by near lengths */
#define JUMBLE_NS_PASS_MAP 1.0    /* per window, where the first test is a bit map */
#define JUMBLE_NS_PASS_HIT 12.0   /* per window that passes that test */
/* Per window and sieve. Only this cost differs enough by processor to change a route. */
#define JUMBLE_NS_SIEVE_PORTABLE 1.5
#define JUMBLE_NS_SIEVE_AVX2 0.09
#define JUMBLE_NS_SIEVE_VBMI 0.03

/* A join, for all the vectors of a band. Each is per block of 64 starts. */
#define JUMBLE_NS_JOIN_BLOCK 11.0  /* even if no vector is near it */
#define JUMBLE_NS_JOIN_SLICE 0.05  /* and vector in its slice */
#define JUMBLE_NS_JOIN_COMPARE 1.0 /* and vector in its box */

#endif
