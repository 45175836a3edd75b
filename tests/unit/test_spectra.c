/* Transforms of every shape convolve, within the error that docs/algorithms.md allows them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/fft/spectra.h"
#include "sample.h"

#define POINTS ((size_t)300)

/* Puts ones at random places, and returns the norm. */
static double scatter(jumble_complex *numbers, size_t size, size_t *places)
{
    memset(numbers, 0, size * sizeof *numbers);
    for (size_t i = 0; i < POINTS; i++) {
        places[i] = random_below(size);
        numbers[places[i]].re++;
    }
    double squares = 0;
    for (size_t i = 0; i < size; i++)
        squares += numbers[i].re * numbers[i].re;
    return sqrt(squares);
}

static void assert_convolves(jumble_spectra *spectra, unsigned bits)
{
    size_t size = (size_t)1 << bits;
    jumble_complex *a = jumble_spectra_prepare(spectra, bits, 2 * size * sizeof *a);
    assert_non_null(a);
    jumble_complex *b = a + size;
    size_t places[2][POINTS];
    double norms = scatter(a, size, places[0]);
    norms *= scatter(b, size, places[1]);

    jumble_spectra_transform(spectra, bits, false, a);
    jumble_spectra_transform(spectra, bits, false, b);
    for (size_t i = 0; i < size; i++)
        a[i] = (jumble_complex){(a[i].re * b[i].re - a[i].im * b[i].im) / (double)size,
                                (a[i].re * b[i].im + a[i].im * b[i].re) / (double)size};
    jumble_spectra_transform(spectra, bits, true, a);

    for (size_t pair = 0; pair < POINTS * POINTS; pair++)
        a[(places[0][pair / POINTS] + places[1][pair % POINTS]) % size].re--;
    double allowed = ldexp(16 * bits * norms, -53);
    size_t within = 0;
    for (size_t i = 0; i < size; i++)
        within += fabs(a[i].re) + fabs(a[i].im) <= allowed;
    assert_int_equal(within, size);
}

/* Each size meets the plans that the rows of larger ones have left. */
static void plain_transforms_and_matrices_convolve(void **state)
{
    (void)state;
    jumble_spectra spectra = {0};
    for (unsigned bits = 21; bits >= 6; bits--)
        assert_convolves(&spectra, bits);
    jumble_spectra_free(&spectra);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_transforms_and_matrices_convolve),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
