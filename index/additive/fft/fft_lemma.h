/* The FFT Lemma (paper §2, §8): A + B, given a superset T of it, in about O(|T|) time. Points of
 * any dimension come as additive keys (additive/monotone/grid.h). */
#ifndef JUMBLE_ADDITIVE_FFT_FFT_LEMMA_H
#define JUMBLE_ADDITIVE_FFT_FFT_LEMMA_H

#include "additive/fft/hash.h"
#include "additive/fft/transform.h"

/* Fills found[i] with whether wanted key i lies in A + B. `family` is pseudo-perfect for the wanted
 * keys within a superset of A + B. */
jumble_status jumble_fft_lemma(jumble_engine *engine, jumble_keys a, jumble_keys b,
                               jumble_keys wanted, const jumble_family *family, bool *found);

#endif
