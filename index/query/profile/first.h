/* The first window of each length that has the greatest sum, given that sum and the prefix sums.
 *
 * It does for any sum what where.h does on a class's stored bounds. The lengths of a band of 64
 * descend a pyramid of blocks together, the starts in order. A block is dropped if none of its
 * windows rises enough above the mean slope. */
#ifndef JUMBLE_QUERY_PROFILE_FIRST_H
#define JUMBLE_QUERY_PROFILE_FIRST_H

#include "jumble.h"

/* With a piece's offset, it stands for a start that is yet to be found there. */
#define JUMBLE_IN_PIECE (UINT64_C(1) << 63)

typedef struct jumble_firsts {
    const int64_t *prefix; /* [size + 1] */
    uint64_t size;
    uint64_t offset; /* of the piece */
    uint64_t first_length;
    size_t lengths;
    const int64_t *most; /* [lengths] */
    uint64_t *starts;    /* [lengths] */
    const jumble_monitor *monitor;
} jumble_firsts;

/* Replaces each start that stands for this piece. It fails with a bare status. */
jumble_status jumble_find_firsts(const jumble_firsts *firsts);

#endif
