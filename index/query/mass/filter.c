#include "query/mass/filter.h"

#define WIDEST (8 * (int64_t)JUMBLE_DALTON)
#define MOST_LENGTHS 320
/* With fewer, prints wrap around so often that lengths far from the mass pass. */
#define FEWEST_DROPPED_BITS 12

bool jumble_filter_pays(int64_t width, jumble_length_range lengths)
{
    return width <= WIDEST && lengths.last <= JUMBLE_FILTER_LONGEST &&
           lengths.last - lengths.first < MOST_LENGTHS;
}

static const jumble_print_kernels *kernels_for(const jumble_text *text)
{
#ifdef __x86_64__
    if (text->kernels->weights == &jumble_weight_kernels_avx512)
        return &jumble_print_kernels_avx512;
    if (text->kernels->weights == &jumble_weight_kernels_avx2)
        return &jumble_print_kernels_avx2;
#endif
    (void)text;
    return &jumble_print_kernels_portable;
}

void jumble_filter_init(jumble_mass_filter *filter, const jumble_balance *balance, int64_t width)
{
    filter->kernels = kernels_for(balance->text);
    filter->shift = FEWEST_DROPPED_BITS;
    while (width >> filter->shift > 2)
        filter->shift++;
    memset(filter->weights, 0, sizeof filter->weights);
    for (size_t symbol = 0; symbol < JUMBLE_RESIDUES; symbol++)
        filter->weights[symbol] = (uint32_t)(balance->weights[symbol] << 16 >> filter->shift);
}

void jumble_filter_load(jumble_mass_filter *filter, const jumble_text *text, uint64_t offset,
                        size_t blocks, uint64_t longest)
{
    uint8_t room[JUMBLE_COUNT_OF(filter->prints)];
    size_t count = 64 * blocks + (longest + 63) / 64 * 64;
    bool is_at_hand = !jumble_text_is_planar(text) && offset + count <= text->size.symbols;
    for (size_t at = 0; !is_at_hand && at < count; at += 64)
        memmove(room + at,
                jumble_text_read(text, JUMBLE_MIN(offset + at, text->size.symbols), room + at), 64);
    filter->blocks = blocks;
    filter->kernels->print(filter->weights, is_at_hand ? text->codes.data + offset : room, count,
                           filter->prints);
}

void jumble_filter_starts(const jumble_mass_filter *filter, jumble_mass_range sums,
                          jumble_length_range lengths, uint64_t *starts)
{
    /* A coarse print's weights have lost their last bits. */
    int64_t lost = (int64_t)(lengths.last << filter->shift >> 16);
    int64_t least = (sums.least - lost) >> filter->shift;
    int64_t most = (sums.most >> filter->shift) + 1;
    filter->kernels->rise(filter->prints, filter->blocks, lengths, (uint16_t)least,
                          (uint16_t)(most - least), starts);
}
