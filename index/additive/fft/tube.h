/* The FFT Lemma for thin bicliques. If the pieces of A and B run along parallel lines, then their
 * outline (outline.h) has few points at each position, and a small modulus keeps those apart. So
 * one transform gives all of A + B. It costs about as much as modulus / 2 convolutions. */
#ifndef JUMBLE_ADDITIVE_FFT_TUBE_H
#define JUMBLE_ADDITIVE_FFT_TUBE_H

#include "additive/fft/transform.h"
#include "additive/points/clusters.h"

/* Each set counts from its first point. */
typedef struct jumble_tube {
    unsigned dimension;
    jumble_points sets[2];
    double slope[JUMBLE_MAX_POINT_DIMENSION]; /* from axis 1 on */
    double width;                             /* of a piece's heights, at most */
    uint32_t modulus;
    bool mirrored; /* the first set is the second one negated */
} jumble_tube;

/* Whether the first coordinate rises strictly in both sets, and it finds a modulus of at most
 * JUMBLE_MAX_MODULUS. The tube borrows the sets, which are not empty. */
bool jumble_tube_fit(jumble_tube *tube, jumble_points a, jumble_points b, unsigned dimension);

/* The expected nanoseconds for the sums whose first coordinate lies from `first` to `last`. The
 * second is within an engine's limit on memory, and INFINITY if that is too little. */
double jumble_tube_cost(const jumble_tube *tube, int64_t first, int64_t last);
double jumble_tube_cost_in(const jumble_engine *engine, const jumble_tube *tube, int64_t first,
                           int64_t last);

/* The sums come in order of their first coordinate. */
jumble_status jumble_tube_sums(jumble_engine *engine, const jumble_tube *tube,
                               const jumble_sum_sink *sink);

#endif
