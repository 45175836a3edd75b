/* A gauge measures one class, or one sum of weights: its value in any window, and bounds on its
 * values in many.
 *
 * Up to four symbols, every such sum is a linear function of the text's planes, so their bounds
 * serve it and nothing is built. A stored class, and a class of a larger alphabet, go through a
 * projection. Other weights on a larger alphabet, and marks, have bounds if they get a terrain. */
#ifndef JUMBLE_QUERY_SEARCH_GAUGE_H
#define JUMBLE_QUERY_SEARCH_GAUGE_H

#include "query/search/marks.h"
#include "query/search/terrain.h"
#include "stored/index.h"

typedef struct jumble_gauge {
    const jumble_text *text;
    bool is_class;    /* then the text is of planes, and the reader counts the members */
    int64_t lightest; /* of what one offset adds */
    int64_t heaviest;
    jumble_class_reader reader;
    bool is_of_marks;                /* they are the members */
    uint64_t overhang;               /* a window's last offsets, whose marks do not count */
    const jumble_bounds *bounds;     /* or NULL */
    const jumble_terrain *terrain;   /* in their place, or NULL */
    double slope;                    /* of the bounds, per symbol */
    const jumble_boundary *boundary; /* or NULL */
    bool complement;                 /* the boundary counts the other symbols */
    /* Unless it is a class: a copy of up to four weights, or else the caller's. */
    int32_t few_weights[JUMBLE_MAX_PLANAR_SYMBOLS];
    const int32_t *weights;
    int32_t extremes[2];               /* the least and the greatest of them */
    const jumble_weighed_marks *parts; /* what it adds to those; the caller's */
    size_t part_count;
} jumble_gauge;

/* `bounds` may be NULL. */
jumble_gauge jumble_gauge_of_planes(const jumble_text *text, const jumble_bounds *bounds,
                                    const jumble_class *members);
/* `weights` has one per symbol. If they are more than four, they must outlive the gauge. */
jumble_gauge jumble_gauge_of_weights(const jumble_text *text, const jumble_bounds *bounds,
                                     const int32_t *weights);
/* The projection is of the class or its complement. */
jumble_gauge jumble_gauge_of_projection(const jumble_projection *projection,
                                        const jumble_class *members);
jumble_gauge jumble_gauge_of_marks(const jumble_marks *marks);
/* Makes a gauge of weights count some marks too. */
void jumble_gauge_add_parts(jumble_gauge *gauge, const jumble_weighed_marks *parts, size_t count);
/* Gives a gauge that has no bounds a terrain, unless its weights are too large for one. The caller
 * frees that, also on failure. */
jumble_status jumble_gauge_survey(jumble_gauge *gauge, jumble_terrain *terrain,
                                  const jumble_monitor *monitor, jumble_error *error);
/* Whether the index, which may be NULL, has the class's boundary. If so it sets the gauge. */
bool jumble_gauge_of_index(jumble_gauge *gauge, const jumble_text *text, const jumble_index *index,
                           const jumble_class *members);

/* The count of a class between two offsets, which may be in any order. */
static inline uint64_t jumble_gauge_count(const jumble_gauge *gauge, uint64_t from, uint64_t to)
{
    return to > from + gauge->overhang
               ? jumble_class_count(&gauge->reader, from, to - gauge->overhang)
               : 0;
}

/* The sum in a window, unless the gauge is of a class. */
jumble_signed_wide jumble_gauge_sum(const jumble_gauge *gauge, uint64_t offset, uint64_t length);

/* Keeps those of a group's candidates whose sum is from `least` to `most`. Both are sums that a
 * window of the length could have, and in order. */
void jumble_gauge_match(const jumble_gauge *gauge, jumble_signed_wide least,
                        jumble_signed_wide most, jumble_group *group);

/* A window's rise is its sum less slope * length. These are open bounds on it, for the windows that
 * start in a block of a level and whose lengths lie in `band` of the same size. The gauge has
 * bounds or a terrain. */
static inline void jumble_gauge_rise(const jumble_gauge *gauge, unsigned level, uint64_t block,
                                     uint64_t band, double *least, double *most)
{
    const jumble_terrain *terrain = gauge->terrain;
    if (terrain) {
        jumble_heights start = jumble_terrain_at(terrain, level, block);
        jumble_heights end =
            jumble_heights_join(jumble_terrain_at(terrain, level, block + band),
                                jumble_terrain_at(terrain, level, block + band + 1));
        *least = (double)(end.low - start.high - terrain->overhanging.high);
        *most = (double)(end.high - start.low - terrain->overhanging.low);
        return;
    }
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
