/* FFTW's plans, and the memory that transforms work in. Both are kept from one to the next. */
#ifndef JUMBLE_ADDITIVE_FFT_SPECTRA_H
#define JUMBLE_ADDITIVE_FFT_SPECTRA_H

#include "jumble_types.h"

#define JUMBLE_MAX_FFT_BITS 30

typedef struct jumble_complex {
    double re;
    double im;
} jumble_complex;

/* All zeros is an empty one. */
typedef struct jumble_spectra {
    void *plans[JUMBLE_MAX_FFT_BITS + 1][2];        /* of a matrix, for its columns */
    jumble_complex *roots[JUMBLE_MAX_FFT_BITS + 1]; /* of unity, for a matrix */
    uint8_t *arena;
    size_t arena_size;
} jumble_spectra;

/* Gets ready for transforms of 2^bits numbers, and returns `bytes` of scratch, aligned to 64, whose
 * earlier content is lost. NULL if memory is short. */
void *jumble_spectra_prepare(jumble_spectra *spectra, unsigned bits, size_t bytes);

/* An unscaled transform, in place, of an array aligned to 64. The frequencies are in an order that
 * depends only on `bits`. Any number of threads may call it at once. */
void jumble_spectra_transform(const jumble_spectra *spectra, unsigned bits, bool inverse,
                              jumble_complex *numbers);
/* Frees the scratch, and keeps the plans. */
void jumble_spectra_release(jumble_spectra *spectra);
void jumble_spectra_free(jumble_spectra *spectra);

#endif
