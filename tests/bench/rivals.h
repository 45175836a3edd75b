/* The baselines for one vector. Each returns its number of windows, or with `first_only` stops at
 * the first. */
#ifndef BENCH_RIVALS_H
#define BENCH_RIVALS_H

#include "harness.h"

struct rivals {
    const jumble_text *text;
    const jumble_fingerprints *fingerprints;
    uint8_t *symbols;
    uint32_t *prefix;                    /* d counts per offset; only up to four symbols */
    uint32_t *after[JUMBLE_MAX_SYMBOLS]; /* the offset after each occurrence, from the 0th */
    uint32_t total[JUMBLE_MAX_SYMBOLS];
};

typedef uint64_t rival(const struct rivals *rivals, const uint64_t *counts, bool first_only);

void rivals_init(struct rivals *rivals, const jumble_text *text, const jumble_index *index);
void rivals_free(struct rivals *rivals);

/* Counts, and how many of them differ from the vector's. */
rival by_sliding;
/* Every window's 16-bit fingerprint by SIMD, and an exact check of each hit. */
rival by_scan;
/* Burcsi, Cicalese, Fici and Lipták's, with O(1) tables for both prefix counts and their inverse.
 */
rival by_jumping;

#endif
