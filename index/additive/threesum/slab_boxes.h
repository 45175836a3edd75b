/* The pyramid of boxes by which slabs.c rules slabs out.
 *
 * A box around the coordinates of a slab would be as large as the slab is long. So it is around
 * heights: a point's height along an axis is its coordinate, less the sets' common slope times its
 * diagonal. Heights add as points do, and a set that stays near a line has few of them. They are
 * kept for the three axes where they range most, rounded outward to 16 bits.
 *
 * Level 0 has the slabs, and each further level joins JUMBLE_BOXES slabs, a family, into one. Box i
 * of A holds the heights of slab i, and box j of B those of slabs j - 1 and j, since a slab of A
 * has two partners. B's boxes are stored backward, so that one vector operation adds a family of A
 * to its partners. Building takes O(|A| + |B|) per axis. */
#ifndef JUMBLE_ADDITIVE_THREESUM_SLAB_BOXES_H
#define JUMBLE_ADDITIVE_THREESUM_SLAB_BOXES_H

#include "additive/threesum/hunt.h"

#define JUMBLE_FAMILY_BITS 4 /* of JUMBLE_BOXES */
#define JUMBLE_MAX_SLAB_LEVELS 16

/* A stored height is (point[axis] - slope * diagonal - floor[side]) * scale. */
typedef struct jumble_height_axis {
    unsigned axis;
    double slope;
    double floor[2];
    double scale;
} jumble_height_axis;

typedef struct jumble_slab_level {
    size_t slabs[2];
    size_t stride;    /* of a row, which has a family of empty boxes at either end */
    int16_t *rows[2]; /* per axis: the boxes' lows, and then their highs */
} jumble_slab_level;

/* All zeros can be freed. */
typedef struct jumble_slab_boxes {
    unsigned slab_bits; /* a slab has 2^slab_bits diagonals */
    size_t *starts[2];  /* [slabs + 1] each slab is a stretch of its set */
    unsigned axis_count;
    jumble_height_axis axes[JUMBLE_BOX_AXES];
    unsigned level_count; /* the last level has one family of A */
    jumble_slab_level levels[JUMBLE_MAX_SLAB_LEVELS];
} jumble_slab_boxes;

/* For sets with diagonals. Free the boxes also on failure. */
JUMBLE_MUST_CHECK bool jumble_slab_boxes_make(jumble_slab_boxes *boxes, const jumble_roster sets[2],
                                              unsigned slab_bits);
void jumble_slab_boxes_free(jumble_slab_boxes *boxes);

/* Gives a target's heights. Returns false if no sum is that high or that low. */
bool jumble_slab_heights(const jumble_slab_boxes *boxes, const int64_t *target, int16_t *heights);

/* Where a box stands in the first row. */
static inline int16_t *jumble_slab_box(const jumble_slab_level *level, size_t side, size_t box)
{
    return level->rows[side] + (JUMBLE_BOXES + (side ? level->slabs[1] - box : box));
}

/* Bit i says whether box `first` + i of A, plus the box of its partners, holds a target's heights.
 * `slab` is the target's at this level. */
static inline unsigned jumble_slabs_around(const jumble_slab_boxes *boxes,
                                           const jumble_sum_kernels *kernels, unsigned number,
                                           size_t first, size_t slab, const int16_t *heights)
{
    const jumble_slab_level *level = &boxes->levels[number];
    if (slab < first || slab - first >= level->slabs[1] + JUMBLE_BOXES)
        return 0;
    return kernels->boxes_around(jumble_slab_box(level, 0, first),
                                 jumble_slab_box(level, 1, slab - first), level->stride, heights,
                                 boxes->axis_count);
}

#endif
