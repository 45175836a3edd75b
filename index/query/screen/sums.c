/* A window that slides over 64 starts gains one word of a class's plane and loses another. Their
 * popcounts bound its sum, which settles most words. For the rest, a table of prefix counts gives
 * all 64 sums as bytes, eight at a time. Weights of several planes take a popcount per plane and
 * window. */
#include "query/screen/sums.h"

#include <stdlib.h>

#define ONES UINT64_C(0x0101010101010101)
#define BIAS 64 /* keeps a change of the sum from being negative */

/* Byte i counts the ones of x below bit i. */
#define ONE(x, bit) (((x) >> (bit)&1) * (ONES << 8 << 8 * (bit)))
#define PREFIX(x)                                                                                  \
    (ONE(x, 0) + ONE(x, 1) + ONE(x, 2) + ONE(x, 3) + ONE(x, 4) + ONE(x, 5) + ONE(x, 6))
#define PREFIX4(x) PREFIX(x), PREFIX((x) + 1), PREFIX((x) + 2), PREFIX((x) + 3)
#define PREFIX16(x) PREFIX4(x), PREFIX4((x) + 4), PREFIX4((x) + 8), PREFIX4((x) + 12)
#define PREFIX64(x) PREFIX16(x), PREFIX16((x) + 16), PREFIX16((x) + 32), PREFIX16((x) + 48)
static const uint64_t prefixes[256] = {PREFIX64(0U), PREFIX64(64U), PREFIX64(128U), PREFIX64(192U)};

static int64_t weight_of(const jumble_kind *kind, const jumble_measure *measure,
                         jumble_reading reading)
{
    if (measure->kind == JUMBLE_MEASURE_LENGTH || measure->kind == JUMBLE_MEASURE_BREAKS)
        return measure->kind == JUMBLE_MEASURE_LENGTH || kind->is_break;
    int32_t weight = kind->count ? measure->weights[kind->symbols[0]] : 0;
    for (unsigned i = 1; i < kind->count; i++) {
        int32_t other = measure->weights[kind->symbols[i]];
        weight = reading ? JUMBLE_MAX(weight, other) : JUMBLE_MIN(weight, other);
    }
    return weight;
}

/* Each position takes the weight of the first symbol that it allows, in the reading's order. */
static void weigh_planes(jumble_weighing *weighing, const jumble_design *design,
                         const jumble_measure *measure, jumble_reading reading)
{
    unsigned order[JUMBLE_MAX_PLANAR_SYMBOLS];
    int64_t digits[JUMBLE_MAX_PLANAR_SYMBOLS];
    for (unsigned symbol = 0; symbol < JUMBLE_MAX_PLANAR_SYMBOLS; symbol++) {
        int64_t own = symbol < design->cursor->text->alphabet.size
                          ? measure->weights[symbol] - weighing->base
                          : 0;
        unsigned place = symbol;
        for (; place > 0 && (reading ? digits[place - 1] < own : digits[place - 1] > own);
             place--) {
            order[place] = order[place - 1];
            digits[place] = digits[place - 1];
        }
        order[place] = symbol;
        digits[place] = own;
    }
    for (size_t plane = 1; plane < weighing->stride; plane++) {
        uint64_t has[JUMBLE_MAX_PLANAR_SYMBOLS];
        for (unsigned place = 0; place < JUMBLE_MAX_PLANAR_SYMBOLS; place++)
            has[place] = 0 - (uint64_t)(digits[place] >> (plane - 1) & 1);
        for (size_t word = 0; word < design->words; word++) {
            const uint64_t *allowed = design->planes[word];
            uint64_t bits = 0;
            for (unsigned place = JUMBLE_MAX_PLANAR_SYMBOLS; place-- > 0;)
                bits ^= (bits ^ has[place]) & allowed[order[place]];
            weighing->words[word * weighing->stride + plane] =
                measure->kind == JUMBLE_MEASURE_BREAKS ? allowed[JUMBLE_BREAK_PLANE] : bits;
        }
    }
}

static void weigh_bytes(jumble_weighing *weighing, jumble_design *design,
                        const jumble_measure *measure, jumble_reading reading)
{
    for (size_t plane = 1; plane < weighing->stride; plane++) {
        uint8_t digits[JUMBLE_KINDS];
        for (unsigned kind = 0; kind < design->kind_count; kind++)
            digits[kind] = (weight_of(&design->kinds[kind], measure, reading) - weighing->base) >>
                               (plane - 1) &
                           1;
        for (size_t word = 0; word < design->words && jumble_design_proceed(design, 64); word++) {
            uint8_t bits[64];
            for (size_t i = 0; i < 64; i++)
                bits[i] = digits[design->bytes[64 * word + i]];
            weighing->words[word * weighing->stride + plane] = jumble_gather_bits(bits, 0);
        }
    }
}

static bool make(jumble_weighing *weighing, jumble_design *design, const jumble_measure *measure,
                 jumble_reading reading)
{
    int64_t top = 1;
    weighing->base = 0;
    for (uint32_t symbol = 0; symbol < design->cursor->text->alphabet.size; symbol++) {
        weighing->base = JUMBLE_MIN(weighing->base, measure->weights[symbol]);
        top = JUMBLE_MAX(top, measure->weights[symbol]);
    }
    size_t stride = weighing->stride = 1 + jumble_bit_length((uint64_t)(top - weighing->base));
    if (!jumble_design_reserve(design, &weighing->words, &weighing->capacity,
                               design->words * stride, sizeof *weighing->words))
        return false;
    if (design->is_planar)
        weigh_planes(weighing, design, measure, reading);
    else
        weigh_bytes(weighing, design, measure, reading);
    if (!jumble_design_proceed(design, design->size))
        return false;
    uint64_t sum = 0;
    for (uint64_t *words = weighing->words; words < weighing->words + design->words * stride;
         words += stride) {
        words[0] = sum;
        for (size_t plane = 1; plane < stride; plane++)
            sum += jumble_popcount(words[plane]) << (plane - 1);
    }
    weighing->known = (jumble_window_set){0};
    return true;
}

static bool weigh_alike(const jumble_measure *a, const jumble_measure *b, uint32_t symbols)
{
    return a == b || ((a->kind == b->kind ||
                       (a->kind <= JUMBLE_MEASURE_MEAN && b->kind <= JUMBLE_MEASURE_MEAN)) &&
                      memcmp(a->weights, b->weights, symbols * sizeof *a->weights) == 0);
}

jumble_weighing *jumble_weigh(jumble_weigher *weigher, jumble_design *design,
                              const jumble_measure *measure, jumble_reading reading)
{
    if (weigher->design != design->number ||
        !weigh_alike(weigher->measure, measure, design->cursor->text->alphabet.size))
        weigher->readings[0].is_made = weigher->readings[1].is_made = false;
    weigher->design = design->number;
    weigher->measure = measure;
    jumble_weighing *weighing = &weigher->readings[design->has_breaks ? reading : 0];
    weighing->is_made = weighing->is_made || make(weighing, design, measure, reading);
    return design->status == JUMBLE_OK ? weighing : NULL;
}

void jumble_weigher_free(jumble_weigher *weigher)
{
    free(weigher->readings[0].words);
    free(weigher->readings[1].words);
}

/* Up to 64 windows in a row, of a weighing that has one plane. */
struct slide {
    int64_t sum;    /* of the first */
    uint64_t rises; /* bit i: the window after the i-th has one more */
    uint64_t falls;
};

static inline struct slide slide_at(const jumble_weighing *weighing, uint64_t start,
                                    jumble_window_set windows)
{
    uint64_t end = start + windows.longest;
    uint64_t gained = jumble_weighing_word(weighing, end);
    uint64_t changes =
        (gained ^ jumble_weighing_word(weighing, start)) & jumble_low_mask(windows.to - end);
    return (struct slide){jumble_sum_between(weighing, start, end), changes & gained,
                          changes & ~gained};
}

typedef uint64_t word_pair __attribute__((vector_size(16)));

/* Each window's sum less the first's, plus BIAS. Past the last window, its sum repeats. They are
 * stored 16 at a time, as they will be loaded, or else each load would wait for two stores. */
static inline void unfold(struct slide slide, uint8_t sums[64])
{
    uint64_t level = BIAS * ONES;
    for (unsigned at = 0; at < 64; at += 16) {
        uint64_t eights[2];
        for (unsigned half = 0; half < 2; half++) {
            uint8_t rises = (uint8_t)(slide.rises >> (at + 8 * half));
            uint8_t falls = (uint8_t)(slide.falls >> (at + 8 * half));
            eights[half] = level + prefixes[rises] - prefixes[falls];
            level += (jumble_popcount(rises) - jumble_popcount(falls)) * ONES;
        }
        word_pair pair = {eights[0], eights[1]};
        memcpy(sums + at, &pair, sizeof pair);
    }
}

/* A peak's start becomes that of its slide. */
static inline void raise_peaks(struct slide slide, uint64_t start, jumble_peak peaks[2])
{
    if (slide.sum - (int64_t)jumble_popcount(slide.falls) >= peaks[0].value &&
        slide.sum + (int64_t)jumble_popcount(slide.rises) <= peaks[1].value)
        return;
    uint8_t sums[64];
    uint8_t least = UINT8_MAX;
    uint8_t most = 0;
    unfold(slide, sums);
    for (unsigned i = 0; i < 64; i++) {
        least = JUMBLE_MIN(least, sums[i]);
        most = JUMBLE_MAX(most, sums[i]);
    }
    int64_t low = slide.sum + least - BIAS;
    int64_t high = slide.sum + most - BIAS;
    /* Without branches, since in a short design a new peak is as likely as not. */
    peaks[0].start += (start - peaks[0].start) * (low < peaks[0].value);
    peaks[1].start += (start - peaks[1].start) * (high > peaks[1].value);
    peaks[0].value = JUMBLE_MIN(low, peaks[0].value);
    peaks[1].value = JUMBLE_MAX(high, peaks[1].value);
}

static void slide_words(const jumble_weighing *weighing, jumble_design *design,
                        jumble_window_set windows, jumble_peak out[2])
{
    jumble_peak peaks[2] = {out[0], out[1]};
    for (uint64_t start = windows.from;
         start + windows.longest <= windows.to && jumble_design_proceed(design, 64); start += 64)
        raise_peaks(slide_at(weighing, start, windows), start, peaks);
    for (size_t side = 0; side < 2; side++) {
        struct slide slide = slide_at(weighing, peaks[side].start, windows);
        uint8_t sums[64];
        unfold(slide, sums);
        const uint8_t *first = memchr(sums, (int)(peaks[side].value - slide.sum + BIAS), 64);
        out[side] =
            (jumble_peak){peaks[side].value, peaks[side].start + (uint64_t)(first - sums), 0, 0};
    }
}

static void slide_singly(const jumble_weighing *weighing, jumble_design *design,
                         jumble_window_set windows, jumble_peak peaks[2])
{
    for (uint64_t start = windows.from;
         start + windows.longest <= windows.to && jumble_design_proceed(design, 1); start++) {
        jumble_peak own = {jumble_sum_between(weighing, start, start + windows.longest), start, 0,
                           0};
        peaks[0] = own.value < peaks[0].value ? own : peaks[0];
        peaks[1] = own.value > peaks[1].value ? own : peaks[1];
    }
}

const jumble_peak *jumble_sums_peaks(jumble_weighing *weighing, jumble_design *design,
                                     jumble_window_set windows)
{
    const jumble_window_set *known = &weighing->known;
    uint64_t length = windows.longest;
    if (known->from == windows.from && known->to == windows.to && known->longest == length)
        return weighing->peaks;
    jumble_peak first = {jumble_sum_between(weighing, windows.from, windows.from + length),
                         windows.from, 0, 0};
    jumble_peak peaks[2] = {first, first};
    if (windows.from + length < windows.to)
        (weighing->stride == 2 ? slide_words : slide_singly)(weighing, design, windows, peaks);
    for (size_t side = 0; side < 2; side++)
        weighing->peaks[side] =
            (jumble_peak){peaks[side].value, peaks[side].start, peaks[side].start + length, 0};
    weighing->known = windows;
    return weighing->peaks;
}

/* Which of a slide's windows lie beyond a bound. */
static uint64_t beyond(struct slide slide, jumble_side side, jumble_signed_wide bound)
{
    if (side == JUMBLE_SIDE_LEAST)
        slide = (struct slide){-slide.sum, slide.falls, slide.rises};
    jumble_signed_wide room = (side == JUMBLE_SIDE_LEAST ? -bound : bound) - slide.sum;
    if (room >= (int64_t)jumble_popcount(slide.rises))
        return 0;
    if (room < -(int64_t)jumble_popcount(slide.falls))
        return UINT64_MAX;
    uint8_t sums[64];
    uint8_t most = (uint8_t)(room + BIAS);
    unfold(slide, sums);
    for (unsigned i = 0; i < 64; i++)
        sums[i] = sums[i] > most;
    return jumble_gather_bits(sums, 0);
}

void jumble_sums_mark(const jumble_weighing *weighing, jumble_design *design,
                      jumble_window_set windows, jumble_side side, jumble_signed_wide bound,
                      jumble_offences *marks)
{
    uint64_t length = windows.longest;
    uint64_t step = weighing->stride == 2 ? 64 : 1;
    for (uint64_t start = windows.from;
         start + length <= windows.to && jumble_design_proceed(design, step); start += step) {
        int64_t sum = step > 1 ? 0 : jumble_sum_between(weighing, start, start + length);
        uint64_t starts = step > 1 ? beyond(slide_at(weighing, start, windows), side, bound) &
                                         jumble_low_mask(windows.to - length - start + 1)
                          : side ? sum > bound
                                 : sum < bound;
        while (starts) {
            uint64_t rest = starts & (starts + (starts & -starts)); /* less the first run of ones */
            jumble_offences_add(marks, start + jumble_lowest_one(starts),
                                start + jumble_bit_length(starts ^ rest) - 1 + length);
            starts = rest;
        }
    }
}
