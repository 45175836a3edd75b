/* The fingerprint that a pass gives a vector. Each symbol has a random weight in each of four
 * lanes, and a lane holds the sum of its weights modulo 128, in one byte. Sums add, so a window's
 * fingerprint is that of the prefix at its end less that of the prefix at its start. */
#ifndef JUMBLE_QUERY_COUNT_PASS_PRINT_H
#define JUMBLE_QUERY_COUNT_PASS_PRINT_H

#include "base/random.h"
#include "text/text.h"

/* The top bit of each byte stays clear, to take the carry of its lane. */
#define JUMBLE_PRINT_BITS 0x7f7f7f7fU

static inline uint32_t jumble_print_add(uint32_t print, uint32_t weight)
{
    return (print + weight) & JUMBLE_PRINT_BITS;
}

static inline uint32_t jumble_print_between(uint32_t start, uint32_t end)
{
    return ((end | ~JUMBLE_PRINT_BITS) - start) & JUMBLE_PRINT_BITS;
}

static inline uint32_t jumble_print_of(const uint32_t *weights, const uint64_t *counts,
                                       uint32_t symbols)
{
    uint32_t print = 0;
    for (unsigned shift = 0; shift < 32; shift += 8) {
        uint32_t sum = 0;
        for (uint32_t symbol = 0; symbol < symbols; symbol++)
            sum += (uint32_t)counts[symbol] * (weights[symbol] >> shift);
        print |= (sum & 127) << shift;
    }
    return print;
}

/* Fills the weights of the symbols that the text has. The lowest bits of the first four are fixed,
 * so that on DNA any three lanes together tell apart all vectors whose counts are within 128. */
static inline void jumble_print_draw_weights(uint32_t *weights, const jumble_text *text,
                                             uint64_t seed)
{
    static const uint32_t lowest_bits[] = {0, 0x01000001, 0x01000100, 0x01010000};
    for (uint32_t i = 0; i < text->used_count; i++) {
        uint32_t weight = (uint32_t)jumble_random(&seed) & JUMBLE_PRINT_BITS;
        if (i < JUMBLE_COUNT_OF(lowest_bits))
            weight = (weight & ~0x01010101U) | lowest_bits[i];
        weights[text->used[i]] = weight;
    }
}

#endif
