/* The FFT Lemma for thin bicliques. If A and B stay near parallel lines, the sums with one first
 * coordinate lie in a small box that slides along the line. Numbering that box's points in mixed
 * radix is an additive hash without collisions, so one transform gives all of A + B. It costs about
 * as much as thickness / 2 convolutions. */
#ifndef JUMBLE_ADDITIVE_FFT_TUBE_H
#define JUMBLE_ADDITIVE_FFT_TUBE_H

#include "additive/fft/transform.h"
#include "additive/points/clusters.h"

/* The arrays go by axis, from axis 1 on. */
typedef struct jumble_tube {
    unsigned dimension;
    jumble_points a;
    jumble_points b;
    double slope[JUMBLE_MAX_POINT_DIMENSION];
    double low[JUMBLE_MAX_POINT_DIMENSION]; /* of the box, above the line of the first sum */
    unsigned width[JUMBLE_MAX_POINT_DIMENSION];
    unsigned thickness; /* the product of the widths */
} jumble_tube;

/* Whether the first coordinate rises strictly in both sets, and the box has at most
 * JUMBLE_MAX_MODULUS points. The tube borrows the sets, which are not empty. */
bool jumble_tube_fit(jumble_tube *tube, jumble_points a, jumble_points b, unsigned dimension);

/* The expected nanoseconds for the sums whose first coordinate lies from `first` to `last`. */
double jumble_tube_cost(const jumble_tube *tube, int64_t first, int64_t last);

jumble_status jumble_tube_sums(jumble_engine *engine, const jumble_tube *tube,
                               const jumble_sum_sink *sink);

/* In the plane, it is quicker to ask only for the greatest y at each x from `first` to `last`.
 * That is INT64_MIN where there is no sum. */
double jumble_tube_highest_cost(const jumble_tube *tube, int64_t first, int64_t last);
jumble_status jumble_tube_highest(jumble_engine *engine, const jumble_tube *tube, int64_t first,
                                  int64_t last, int64_t *highest);

#endif
