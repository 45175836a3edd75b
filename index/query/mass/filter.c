#include "query/mass/filter.h"

#define WIDEST (8 * (int64_t)JUMBLE_DALTON)
#define MOST_LENGTHS 160
/* With fewer, prints wrap around so often that lengths far from the mass pass. */
#define FEWEST_DROPPED_BITS 13
#define LANES 32

bool jumble_filter_pays(int64_t width, jumble_length_range lengths)
{
    return width <= WIDEST && lengths.last <= JUMBLE_FILTER_LONGEST &&
           lengths.last - lengths.first < MOST_LENGTHS;
}

void jumble_filter_init(jumble_mass_filter *filter, const jumble_balance *balance, int64_t width)
{
    filter->shift = FEWEST_DROPPED_BITS;
    while (width >> filter->shift > 4)
        filter->shift++;
    for (size_t symbol = 0; symbol < JUMBLE_RESIDUES; symbol++)
        filter->weights[symbol] = (uint64_t)balance->weights[symbol] << (48 - filter->shift);
}

void jumble_filter_load(jumble_mass_filter *filter, const jumble_text *text, uint64_t offset,
                        size_t blocks, uint64_t longest)
{
    uint64_t sum = 0;
    filter->blocks = blocks;
    for (size_t at = 0; at < 64 * blocks + longest; at += 64) {
        uint8_t room[64];
        const uint8_t *restrict symbols =
            jumble_text_read(text, JUMBLE_MIN(offset + at, text->size.symbols), room);
        uint16_t *restrict prints = filter->prints + at;
#pragma GCC unroll 16
        for (size_t i = 0; i < 64; i++) {
            prints[i] = (uint16_t)(sum >> 48);
            sum += filter->weights[symbols[i]];
        }
    }
}

/* The least by which any window's print passes `floor` is found in signed numbers, which every
 * instruction set can compare. */
static uint64_t pass_lanes(const uint16_t *prints, uint16_t floor, int16_t most,
                           jumble_length_range lengths)
{
    uint16_t bases[LANES];
    int16_t least[LANES];
    for (size_t i = 0; i < LANES; i++) {
        bases[i] = (uint16_t)(prints[i] + floor);
        least[i] = INT16_MAX;
    }
    for (const uint16_t *ends = prints + lengths.first; ends <= prints + lengths.last; ends++) {
#pragma GCC unroll 4
        for (size_t i = 0; i < LANES; i++) {
            int16_t excess = (int16_t)(ends[i] - bases[i]);
            least[i] = excess < least[i] ? excess : least[i];
        }
    }
    int16_t lowest = INT16_MAX;
#pragma GCC unroll 4
    for (size_t i = 0; i < LANES; i++)
        lowest = least[i] < lowest ? least[i] : lowest;
    uint64_t passed = 0;
    for (size_t i = 0; lowest <= most && i < LANES; i++)
        passed |= (uint64_t)(least[i] <= most) << i;
    return passed;
}

void jumble_filter_starts(const jumble_mass_filter *filter, jumble_mass_range sums,
                          jumble_length_range lengths, uint64_t *starts)
{
    int64_t first = sums.least >> filter->shift;
    int16_t most = (int16_t)(INT16_MIN + (sums.most >> filter->shift) + 1 - first);
    uint16_t floor = (uint16_t)(first - INT16_MIN);
    for (size_t block = 0; block < filter->blocks; block++) {
        starts[block] = 0;
        for (size_t lane = 0; lane < 64; lane += LANES)
            starts[block] |= pass_lanes(filter->prints + 64 * block + lane, floor, most, lengths)
                             << lane;
    }
}
