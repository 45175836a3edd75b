/* Exact sumsets of hashed points, by FFT: the engine of the FFT Lemma (paper §8).
 *
 * A hashed point is a mark: a position and a residue, both additive. The engine says which residues
 * occur at each position of A + B. With modulus R, the residues are taken modulo 2R, and those of
 * one position must lie within R consecutive values. R / 2 complex convolutions, one per odd
 * frequency, then determine the number of pairs with each. */
#ifndef JUMBLE_ADDITIVE_FFT_TRANSFORM_H
#define JUMBLE_ADDITIVE_FFT_TRANSFORM_H

#include "additive/fft/engine.h"

#define JUMBLE_MAX_MODULUS 128
#define JUMBLE_RESIDUE_WORDS (JUMBLE_MAX_MODULUS / 64)
#define JUMBLE_NO_SUM UINT8_MAX

typedef struct jumble_mark {
    uint32_t position;
    uint32_t residue;
} jumble_mark;

/* In order of position, without repeats. */
typedef struct jumble_marks {
    jumble_mark *items;
    size_t count;
} jumble_marks;

typedef struct jumble_transform {
    jumble_marks a;
    jumble_marks b;
    unsigned modulus; /* R: even, and at most JUMBLE_MAX_MODULUS */
    unsigned depth;   /* how many residues to try at each position: at most R */
    uint64_t first;   /* the wanted positions */
    size_t count;
    const uint8_t *top; /* [count] the first residue to try; NULL for zeros */
    /* [count] is lowered to the least g for which residue top - g occurs. Start at JUMBLE_NO_SUM.
     */
    uint8_t *drop;
    /* [count], in place of `depth`, `top` and `drop`: bit r is set if a residue that is r modulo R
     * occurs. Start at zeros. */
    uint64_t (*present)[JUMBLE_RESIDUE_WORDS];
} jumble_transform;

jumble_status jumble_transform_run(jumble_engine *engine, const jumble_transform *transform);

/* The expected bytes and nanoseconds, for operands and wanted positions that span this many. */
double jumble_transform_bytes(double a_span, double b_span, double wanted, unsigned modulus);
double jumble_transform_cost(double a_span, double b_span, double wanted, unsigned modulus);

#endif
