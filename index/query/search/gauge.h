/* A gauge measures one class: its count in any window, and bounds on its counts in many.
 *
 * Up to four symbols, every class is a linear function of the text's planes, so their bounds serve
 * it and nothing is built. A stored class and a larger alphabet go through a projection. */
#ifndef JUMBLE_QUERY_SEARCH_GAUGE_H
#define JUMBLE_QUERY_SEARCH_GAUGE_H

#include "stored/index.h"

typedef struct jumble_gauge {
    const jumble_text *text; /* of planes */
    jumble_class_reader reader;
    const jumble_bounds *bounds;     /* or NULL */
    double slope;                    /* of the bounds, in members per symbol */
    const jumble_boundary *boundary; /* or NULL */
    bool complement;                 /* the boundary counts the other symbols */
} jumble_gauge;

/* `bounds` may be NULL. */
jumble_gauge jumble_gauge_of_planes(const jumble_text *text, const jumble_bounds *bounds,
                                    const jumble_class *members);
/* The projection is of the class or its complement. */
jumble_gauge jumble_gauge_of_projection(const jumble_projection *projection,
                                        const jumble_class *members);
/* Whether the index, which may be NULL, has the class's boundary. If so it sets the gauge. */
bool jumble_gauge_of_index(jumble_gauge *gauge, const jumble_text *text, const jumble_index *index,
                           const jumble_class *members);

/* Open bounds on count - slope * length, for the windows that start in a block of a level and
 * whose lengths lie in `band` of the same size. The gauge has bounds. */
static inline void jumble_gauge_rise(const jumble_gauge *gauge, unsigned level, uint64_t block,
                                     uint64_t band, double *least, double *most)
{
    int64_t twice_least = 0;
    int64_t twice_most = 0;
    for (unsigned axis = 0; axis < JUMBLE_MAX_AXES; axis++) {
        int64_t weight = gauge->reader.twice_weight[axis];
        if (weight == 0)
            continue;
        const jumble_bounds *bounds = gauge->bounds;
        jumble_heights start = jumble_bounds_at(bounds, gauge->text, axis, level, block);
        jumble_heights end = jumble_heights_join(
            jumble_bounds_at(bounds, gauge->text, axis, level, block + band),
            jumble_bounds_at(bounds, gauge->text, axis, level, block + band + 1));
        int64_t low = weight * (end.low - start.high - 1);
        int64_t high = weight * (end.high - start.low + 1);
        twice_least += JUMBLE_MIN(low, high);
        twice_most += JUMBLE_MAX(low, high);
    }
    *least = (double)twice_least / 2;
    *most = (double)twice_most / 2;
}

#endif
