#include "sumset/spectra.h"

#include <fftw3.h>
#include <stdlib.h>

#include "base/memory.h"

static uint8_t *aligned(uint8_t *memory)
{
    return memory + -(uintptr_t)memory % 64;
}

static bool plan(jumble_spectra *spectra, unsigned bits)
{
    /* FFTW aborts if it cannot allocate its tables, so see first that there is room for them too.
     */
    size_t size = (size_t)1 << bits;
    uint8_t *arrays = malloc(size * sizeof(fftw_complex) + 64);
    void *volatile room = malloc(4 * size * sizeof(fftw_complex) + (1 << 20));
    bool fits = arrays && room;
    free(room);
    fftw_make_planner_thread_safe();
    for (int inverse = 0; fits && inverse < 2; inverse++) {
        fftw_complex *from = (fftw_complex *)aligned(arrays);
        /* FFTW_ESTIMATE plans are quick to make, and the same every time. From 2^16 numbers on,
         * those in place run twice as fast as the others. */
        if (!spectra->plans[bits][inverse])
            spectra->plans[bits][inverse] = fftw_plan_dft_1d(
                (int)size, from, from, inverse ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE);
        fits = spectra->plans[bits][inverse] != NULL;
    }
    free(arrays);
    return fits;
}

void *jumble_spectra_prepare(jumble_spectra *spectra, unsigned bits, size_t bytes)
{
    if (bytes + 64 > spectra->arena_size) {
        free(spectra->arena);
        spectra->arena = jumble_allocate(bytes + 64, 1);
        spectra->arena_size = spectra->arena ? bytes + 64 : 0;
    }
    if (!spectra->arena || (!spectra->plans[bits][1] && !plan(spectra, bits)))
        return NULL;
    return aligned(spectra->arena);
}

void jumble_spectra_transform(const jumble_spectra *spectra, unsigned bits, bool inverse,
                              jumble_complex *numbers)
{
    fftw_execute_dft(spectra->plans[bits][inverse], (fftw_complex *)numbers,
                     (fftw_complex *)numbers);
}

void jumble_spectra_free(jumble_spectra *spectra)
{
    for (size_t bits = 0; bits <= JUMBLE_MAX_FFT_BITS; bits++)
        for (size_t inverse = 0; inverse < 2; inverse++)
            if (spectra->plans[bits][inverse])
                fftw_destroy_plan(spectra->plans[bits][inverse]);
    free(spectra->arena);
    *spectra = (jumble_spectra){0};
}
