/* What it would cost to prune the lengths that were put off, and in which pairs of tiles that cost
 * lies. It is judged by pruning a few of their bands. */
#ifndef JUMBLE_STORED_BOUNDARY_SAMPLE_H
#define JUMBLE_STORED_BOUNDARY_SAMPLE_H

#include "stored/boundary/prune.h"

typedef struct jumble_sample {
    size_t tiles;
    double *costs; /* [tiles * tiles] nanoseconds, by start tile and then end tile */
    /* Totals over the bands that were pruned. */
    double leaves_sifted;
    double leaves_kept;
    double starts_tried;
} jumble_sample;

/* Adds two bands of `pruning`, which has aids, to a sample that starts as zeros. Each stands for
 * half of its bands. Fails as jumble_prune does. */
jumble_status jumble_sample_add(jumble_sample *sample, jumble_pruner *pruner,
                                const jumble_pruning *pruning, uint64_t *random);

/* Whether looking for the twins of leaves costs more than it saves. */
bool jumble_sample_lacks_twins(const jumble_sample *sample);

#endif
