/* The greatest sums of a biclique of pieces, by the FFT Lemma (paper §8).
 *
 * At each position the transform counts the sums in a window of values: from just above the known
 * sum up to the top of the outline. A few counters then tell by how much the greatest sum beats the
 * known one, unless it is by more than there are counters. Such a position stays unsure, or climbs
 * further in another round. */
#ifndef JUMBLE_ADDITIVE_MINPLUS_CLIMB_H
#define JUMBLE_ADDITIVE_MINPLUS_CLIMB_H

#include "additive/minplus/curves.h"

typedef struct jumble_climb {
    const jumble_curves *curves;
    double slope;
    jumble_boxes pieces[2]; /* of the curves, in order. Neither side is empty */
    bool mirrored;          /* the first side's are those of the second, backwards */
    jumble_outline outline;
    size_t first; /* the wanted sums */
    size_t end;
} jumble_climb;

/* The expected nanoseconds of a round at a modulus, or INFINITY if memory is short. It needs no
 * outline. */
double jumble_climb_cost(const jumble_engine *engine, const jumble_climb *climb, uint32_t modulus);

/* Raises the known sums. Each block of 2^block_bits positions in which no pair of the pieces beats
 * them any more has `bit` set in `sure`. It takes further rounds while the other blocks' share of
 * `worth`, in nanoseconds, pays for one. */
jumble_status jumble_climb_run(jumble_engine *engine, const jumble_climb *climb, double worth,
                               unsigned block_bits, uint16_t bit, uint16_t *sure);

#endif
