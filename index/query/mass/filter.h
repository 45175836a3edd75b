/* The starts at which a window may have a mass within a narrow range.
 *
 * It keeps 16 bits from the middle of each prefix's mass. Their difference is that of a window to
 * within one, so a vector instruction tries a length at many starts. Few starts pass in vain, and
 * the bits are chosen so that they are fewest. */
#ifndef JUMBLE_QUERY_MASS_FILTER_H
#define JUMBLE_QUERY_MASS_FILTER_H

#include "kernel/prints.h"
#include "query/mass/balance.h"

#define JUMBLE_FILTER_BLOCKS 64 /* of 64 starts, in a tile */
#define JUMBLE_FILTER_LONGEST 512

typedef struct jumble_mass_filter {
    const jumble_print_kernels *kernels;
    unsigned shift; /* a print counts in 2^shift micro-daltons */
    uint32_t
        weights[JUMBLE_PRINTED_SYMBOLS]; /* moved up, so that a sum's top 16 bits are its print */
    size_t blocks;
    uint16_t prints[64 * JUMBLE_FILTER_BLOCKS + JUMBLE_FILTER_LONGEST];
} jumble_mass_filter;

/* Whether it is quicker than weighing at every start, for a range of masses of this width. */
bool jumble_filter_pays(int64_t width, jumble_length_range lengths);
void jumble_filter_init(jumble_mass_filter *filter, const jumble_balance *balance, int64_t width);

/* Takes in a tile, for windows of up to a length. */
void jumble_filter_load(jumble_mass_filter *filter, const jumble_text *text, uint64_t offset,
                        size_t blocks, uint64_t longest);
/* Gives a word per block, with a bit for each start that may have a window whose weights have such
 * a sum. It knows nothing of runs. */
void jumble_filter_starts(const jumble_mass_filter *filter, jumble_mass_range sums,
                          jumble_length_range lengths, uint64_t *starts);

#endif
