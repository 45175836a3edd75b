/* The loops of the filter for masses (query/mass/filter.h). prints.c is built once per instruction
 * set. */
#ifndef JUMBLE_KERNEL_PRINTS_H
#define JUMBLE_KERNEL_PRINTS_H

#include "jumble_types.h"

#define JUMBLE_PRINTED_SYMBOLS 32

typedef struct jumble_print_kernels {
    /* Gives each code the top 16 bits of the sum of the weights before it, which wraps around.
     * `count` is a multiple of 64, and each code is below 24. */
    void (*print)(const uint32_t weights[JUMBLE_PRINTED_SYMBOLS], const uint8_t *codes,
                  size_t count, uint16_t *prints);
    /* Gives a word per block of 64 starts. A start's bit is set if the print at one of the lengths
     * exceeds its own by `least` to `least` + `width`, modulo 2^16. */
    void (*rise)(const uint16_t *prints, size_t blocks, jumble_length_range lengths, uint16_t least,
                 uint16_t width, uint64_t *starts);
} jumble_print_kernels;

extern const jumble_print_kernels jumble_print_kernels_portable;
extern const jumble_print_kernels jumble_print_kernels_avx2;
extern const jumble_print_kernels jumble_print_kernels_avx512;

#endif
