/* The costs of building what is stored about a text. */
#ifndef JUMBLE_COST_STORED_H
#define JUMBLE_COST_STORED_H

#include "cost/basic.h"

/* The boundary of two symbols. The first four are of SIMD kernels, with AVX-512. */
#define JUMBLE_NS_START 0.7       /* trying a start against the 64 lengths of a band */
#define JUMBLE_NS_LEAF 10.0       /* and beginning the leaf that it is in, which is seldom cached */
#define JUMBLE_NS_SIFT 4.0        /* bounding a cell's 16 children, for a witness and against it */
#define JUMBLE_NS_THIN_OUT 1.5    /* testing those by one view */
#define JUMBLE_NS_TWIN 3.0        /* looking for a cell's twin */
#define JUMBLE_NS_VIEW_BLOCK 15.0 /* making a view, per block of 64 symbols */
#define JUMBLE_NS_FOLD_POSITION 4.0 /* making a fold and its view */
#define JUMBLE_NS_FOLD_PERIOD 150.0 /* finding that a period is none to fold at */

/* The patterns of a repeat with more symbols. */
#define JUMBLE_NS_PATTERN_WINDOW 70.0 /* enumerating a window; most of it is sorting */
#define JUMBLE_NS_TUBE_SYMBOL 200.0   /* transforming a run as the thinnest tube, per symbol */

#endif
