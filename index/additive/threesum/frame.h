/* Coordinates in which the structure of A and B shows. Each axis is moved to 0, divided by the
 * common divisor of its differences, and mirrored if it falls as the widest axis rises. In a few
 * dimensions a point's diagonal, the sum of its coordinates, then comes first in place of the
 * widest: along a monotone set it always rises. An axis whose sums would not fit stays as it is. */
#ifndef JUMBLE_ADDITIVE_THREESUM_FRAME_H
#define JUMBLE_ADDITIVE_THREESUM_FRAME_H

#include "additive/points/packing.h"

typedef struct jumble_frame {
    jumble_key_packing packing; /* for its origins, ranges and units */
    bool is_mirrored[JUMBLE_MAX_POINT_DIMENSION];
    unsigned widest;
    bool has_diagonals; /* then every coordinate of A + B lies from 0 to 2^62 */
} jumble_frame;

/* For sets that are not empty. */
void jumble_frame_fit(jumble_frame *frame, jumble_points a, jumble_points b, unsigned dimension);

/* Copies A, B or, as set 2, the targets within the box of A + B. They come sorted and distinct. The
 * caller frees them. NULL if memory is short. */
int64_t *jumble_frame_enter(const jumble_frame *frame, size_t set, jumble_points points,
                            size_t *count);
/* Gives a target its own coordinates back. */
void jumble_frame_leave(const jumble_frame *frame, int64_t *target);

#endif
