/* Additive fingerprints. Each symbol has a random 16-bit weight, and a window's fingerprint is the
 * sum of its symbols' weights: the difference of two prefix sums. Equal vectors have equal
 * fingerprints, so a SIMD compare finds every match. Each hit is then checked exactly.
 *
 * The prefix sums take 2 bytes per symbol. They are never stored, because summing them again is
 * faster than reading them. */
#ifndef JUMBLE_STORED_FILTER_FINGERPRINTS_H
#define JUMBLE_STORED_FILTER_FINGERPRINTS_H

#include "text/text.h"

typedef struct jumble_fingerprints {
    uint16_t weight[JUMBLE_MAX_SYMBOLS];
    uint16_t *prefix; /* per offset, with 128 more after the last; on a cache line */
    uint16_t *storage;
} jumble_fingerprints;

void jumble_fingerprints_draw(jumble_fingerprints *fingerprints, uint64_t seed);

/* Sums the weights along a text. The caller frees the fingerprints, also on failure. */
jumble_status jumble_fingerprints_sum(jumble_fingerprints *fingerprints, const jumble_text *text,
                                      unsigned threads, const jumble_monitor *monitor,
                                      jumble_error *error);
void jumble_fingerprints_free(jumble_fingerprints *fingerprints);

uint16_t jumble_fingerprint_of(const jumble_fingerprints *fingerprints, const uint64_t *counts,
                               uint32_t dimension);

#endif
