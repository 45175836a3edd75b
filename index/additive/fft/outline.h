/* The superset T of the FFT Lemma (paper §8), for sets whose pieces run along parallel lines.
 *
 * A point's first coordinate is its position. Its heights are the others, less a common slope times
 * that. Each set is cut into pieces whose heights stay in a small box, so the sums of two pieces
 * lie in the sum of their boxes. The outline has those sums for each slab of positions, merged
 * where they touch. The pieces may lie far apart, and then so do the boxes, with nothing between
 * them.
 *
 * A point's value is its coordinates in mixed radix, which numbers the points of any one box
 * without gaps. The modulus is the least at which no two points of the outline collide
 * (transform.h).
 *
 * Cost: a step per pair of pieces. */
#ifndef JUMBLE_ADDITIVE_FFT_OUTLINE_H
#define JUMBLE_ADDITIVE_FFT_OUTLINE_H

#include <math.h>

#include "additive/points/keys.h"

/* Along axis 0 of positions, and along the others of heights. A box is one for each axis. */
typedef struct jumble_extent {
    double low;
    double high;
} jumble_extent;

/* Set the dimension, and zero the rest. The caller frees the items. */
typedef struct jumble_boxes {
    unsigned dimension;
    jumble_extent *items;
    size_t count;
    size_t capacity;
} jumble_boxes;

static inline jumble_extent *jumble_box(const jumble_boxes *boxes, size_t number)
{
    return boxes->items + number * boxes->dimension;
}

/* Adds a box of later positions to the last piece, if the heights then stay within `width`, and
 * else makes it a new piece. Fails only for lack of memory. */
JUMBLE_MUST_CHECK bool jumble_pieces_add(jumble_boxes *pieces, const jumble_extent *box,
                                         double width);

typedef struct jumble_outline {
    jumble_boxes boxes; /* by slab */
    size_t *starts;     /* [slabs + 1] */
    size_t slabs;
    unsigned slab_bits;
    uint32_t
        widths[JUMBLE_MAX_POINT_DIMENSION]; /* from axis 1 on: the most whole numbers in a box */
    uint32_t modulus;                       /* even; 0 if none up to the limit will do */
} jumble_outline;

/* Neither side is empty, and positions count from 0. Fails only for lack of memory. Free the
 * outline also then. */
JUMBLE_MUST_CHECK bool jumble_outline_make(jumble_outline *outline, const jumble_boxes pieces[2],
                                           uint32_t most_modulus);
void jumble_outline_free(jumble_outline *outline);

/* The whole numbers that an extent of heights holds where its line is at `rise`. */
static inline int64_t jumble_least_in(jumble_extent heights, double rise)
{
    double bound = heights.low + rise;
    return (int64_t)bound + ((double)(int64_t)bound < bound);
}

static inline int64_t jumble_greatest_in(jumble_extent heights, double rise)
{
    double bound = heights.high + rise;
    return (int64_t)bound - ((double)(int64_t)bound > bound);
}

static inline bool jumble_extent_has(jumble_extent extent, double value)
{
    return extent.low <= value && value <= extent.high;
}

#endif
