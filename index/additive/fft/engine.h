/* The state that transforms and covers share. */
#ifndef JUMBLE_ADDITIVE_FFT_ENGINE_H
#define JUMBLE_ADDITIVE_FFT_ENGINE_H

#include "additive/fft/spectra.h"
#include "kernel/kernel.h"

/* What the algorithms of this folder share, for one caller at a time. Set the first four and zero
 * the rest. They fail as tasks of jumble_parallel do, or with JUMBLE_INTERNAL if a transform's
 * result is not near an integer. */
typedef struct jumble_engine {
    const jumble_kernels *kernels;
    unsigned threads;
    const jumble_monitor *monitor;
    uint64_t *random; /* NULL for the deterministic constructions */

    /* 0 for the defaults. Tests lower them. */
    size_t max_bytes; /* of one transform */
    double max_error; /* of a count, before it is rounded */

    uint64_t transforms;
    double operations; /* positions of thin transforms, and the pairs and cells of `residue` */
    uint64_t bicliques;
    double pairs_fft;
    double pairs_direct;
    jumble_spectra spectra;
} jumble_engine;

#endif
