/* A large transform is done as a matrix: its columns are transformed a strip at a time, turned by
 * roots of unity, and then its rows are transformed. Each step fits the cache, and a convolution
 * does not need the transposition that would put the frequencies in order. */
#include "additive/fft/spectra.h"

#include <fftw3.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

#define STRIP_BITS 10
#define STRIP ((size_t)1 << STRIP_BITS)
#define MOST_COLUMN_BITS 5

struct matrix {
    size_t rows;
    unsigned row_bits; /* of the length of a row */
    size_t width;      /* of a strip */
    /* The roots are those of the first strip, then the first 2^fine_bits powers, and then every
     * 2^fine_bits-th. */
    unsigned fine_bits;
};

/* Measured: a matrix takes 0.6 to 0.8 of the time of FFTW's own plan, but at the sizes left out. */
static bool is_matrix(unsigned bits)
{
    return bits >= 19 || bits == 14 || bits == 15;
}

static struct matrix matrix_of(unsigned bits)
{
    unsigned column_bits = JUMBLE_MIN(bits - STRIP_BITS, MOST_COLUMN_BITS);
    return (struct matrix){(size_t)1 << column_bits, bits - column_bits, STRIP >> column_bits,
                           (bits + 1) / 2};
}

static uint8_t *aligned(uint8_t *memory)
{
    return memory + -(uintptr_t)memory % 64;
}

static jumble_complex root_of(size_t power, unsigned bits)
{
    long double angle = ldexpl(-acosl(-1) * (long double)power, 1 - (int)bits);
    return (jumble_complex){(double)cosl(angle), (double)sinl(angle)};
}

static jumble_complex *list_roots(unsigned bits)
{
    struct matrix matrix = matrix_of(bits);
    size_t fine = (size_t)1 << matrix.fine_bits;
    jumble_complex *roots = jumble_allocate(STRIP + 2 * fine, sizeof *roots);
    for (size_t i = 0; roots && i < STRIP; i++)
        roots[i] = root_of(i / matrix.width * (i % matrix.width), bits);
    for (size_t i = 0; roots && i < fine; i++) {
        roots[STRIP + i] = root_of(i, bits);
        roots[STRIP + fine + i] = root_of(i * fine, bits);
    }
    return roots;
}

/* FFTW_ESTIMATE plans are quick to make, and the same every time. */
static fftw_plan plan_one_way(unsigned bits, int sign, fftw_complex *array)
{
    if (!is_matrix(bits)) /* From 2^16 numbers on, plans in place are twice as fast. */
        return fftw_plan_dft_1d(1 << bits, array, array, sign, FFTW_ESTIMATE);
    int rows = (int)matrix_of(bits).rows;
    int width = (int)matrix_of(bits).width;
    return fftw_plan_many_dft(1, &rows, width, array, NULL, width, 1, array + STRIP, NULL, width, 1,
                              sign, FFTW_ESTIMATE);
}

static bool plan(jumble_spectra *spectra, unsigned bits)
{
    if (spectra->plans[bits][1])
        return true;
    if (is_matrix(bits) && !spectra->roots[bits])
        spectra->roots[bits] = list_roots(bits);
    if (is_matrix(bits) && !(spectra->roots[bits] && plan(spectra, matrix_of(bits).row_bits)))
        return false;
    /* FFTW aborts if it cannot allocate its tables, so see first that there is room for them. */
    size_t size = is_matrix(bits) ? 2 * STRIP : (size_t)1 << bits;
    uint8_t *array = malloc(size * sizeof(fftw_complex) + 64);
    void *volatile room = malloc(4 * size * sizeof(fftw_complex) + (1 << 20));
    bool fits = array && room;
    free(room);
    fftw_make_planner_thread_safe();
    for (int inverse = 0; fits && inverse < 2; inverse++) {
        if (!spectra->plans[bits][inverse])
            spectra->plans[bits][inverse] = plan_one_way(
                bits, inverse ? FFTW_BACKWARD : FFTW_FORWARD, (fftw_complex *)aligned(array));
        fits = spectra->plans[bits][inverse] != NULL;
    }
    free(array);
    return fits;
}

void jumble_spectra_release(jumble_spectra *spectra)
{
    free(spectra->arena);
    spectra->arena = NULL;
    spectra->arena_size = 0;
}

void *jumble_spectra_prepare(jumble_spectra *spectra, unsigned bits, size_t bytes)
{
    if (bytes + 64 > spectra->arena_size) {
        free(spectra->arena);
        spectra->arena = jumble_allocate(bytes + 64, 1);
        spectra->arena_size = spectra->arena ? bytes + 64 : 0;
    }
    if (!spectra->arena || !plan(spectra, bits))
        return NULL;
    return aligned(spectra->arena);
}

static jumble_complex times(jumble_complex a, jumble_complex b)
{
    return (jumble_complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* Copies a row's part of a strip, times its roots or, for the inverse, their conjugates. */
static void turn(const jumble_complex *roots, struct matrix matrix, size_t row, size_t column,
                 bool inverse, const jumble_complex *restrict from, jumble_complex *restrict to)
{
    size_t fine = (size_t)1 << matrix.fine_bits;
    size_t power = row * column;
    jumble_complex first = times(roots[STRIP + (power & (fine - 1))],
                                 roots[STRIP + fine + (power >> matrix.fine_bits)]);
    double sign = inverse ? -1 : 1;
    for (size_t i = 0; i < matrix.width; i++) {
        jumble_complex root = times(first, roots[row * matrix.width + i]);
        to[i] = times(from[i], (jumble_complex){root.re, sign * root.im});
    }
}

static void transform_strip(const jumble_spectra *spectra, unsigned bits, bool inverse,
                            jumble_complex *numbers, size_t column)
{
    struct matrix matrix = matrix_of(bits);
    _Alignas(64) jumble_complex strips[2][STRIP];
    for (size_t row = 0; row < matrix.rows; row++) {
        const jumble_complex *from = numbers + (row << matrix.row_bits) + column;
        jumble_complex *to = strips[0] + row * matrix.width;
        if (inverse)
            turn(spectra->roots[bits], matrix, row, column, true, from, to);
        else
            memcpy(to, from, matrix.width * sizeof *to);
    }
    fftw_execute_dft(spectra->plans[bits][inverse], (fftw_complex *)strips[0],
                     (fftw_complex *)strips[1]);
    for (size_t row = 0; row < matrix.rows; row++) {
        const jumble_complex *from = strips[1] + row * matrix.width;
        jumble_complex *to = numbers + (row << matrix.row_bits) + column;
        if (inverse)
            memcpy(to, from, matrix.width * sizeof *to);
        else
            turn(spectra->roots[bits], matrix, row, column, false, from, to);
    }
}

void jumble_spectra_transform(const jumble_spectra *spectra, unsigned bits, bool inverse,
                              jumble_complex *numbers)
{
    if (!is_matrix(bits)) {
        fftw_execute_dft(spectra->plans[bits][inverse], (fftw_complex *)numbers,
                         (fftw_complex *)numbers);
        return;
    }
    struct matrix matrix = matrix_of(bits);
    for (size_t row = 0; inverse && row < matrix.rows; row++)
        jumble_spectra_transform(spectra, matrix.row_bits, true,
                                 numbers + (row << matrix.row_bits));
    for (size_t column = 0; column >> matrix.row_bits == 0; column += matrix.width)
        transform_strip(spectra, bits, inverse, numbers, column);
    for (size_t row = 0; !inverse && row < matrix.rows; row++)
        jumble_spectra_transform(spectra, matrix.row_bits, false,
                                 numbers + (row << matrix.row_bits));
}

void jumble_spectra_free(jumble_spectra *spectra)
{
    for (size_t bits = 0; bits <= JUMBLE_MAX_FFT_BITS; bits++) {
        for (size_t inverse = 0; inverse < 2; inverse++)
            if (spectra->plans[bits][inverse])
                fftw_destroy_plan(spectra->plans[bits][inverse]);
        free(spectra->roots[bits]);
    }
    free(spectra->arena);
    *spectra = (jumble_spectra){0};
}
