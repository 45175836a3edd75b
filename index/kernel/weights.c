/* A step of a window adds what enters it and takes off what leaves. So the sums of 64 windows are
 * the prefix sums of 64 steps, which take a logarithmic number of shifts. Counts change by less
 * than 64, so those of several classes share a lane, a byte to each. */
#include "kernel/weights.h"

#include "base/memory.h"
#include "kernel/lanes.h"
#include "kernel/small_weights.h"

#define AHEAD 2048         /* bytes */
#define FEW_SYMBOLS 32     /* their weights stay in registers */
#define FARTHEST (3 << 28) /* beyond the reach of 64 steps */

/* How a reader's symbols are weighed. Each loop is compiled once for each. */
enum source {
    ALL_ALIKE,
    PLANES,
    FEW_CODES,
    ANY_CODES
};

/* A reader, with its weights counted from the lightest. */
struct scale {
    jumble_sum_reader reader;
    int32_t weights[JUMBLE_MAX_SYMBOLS];
};

LANE_STEP enum source prepare(struct scale *scale, const jumble_sum_reader *reader)
{
    scale->reader = *reader;
    memset(scale->weights, 0, FEW_SYMBOLS * sizeof *scale->weights);
    for (size_t symbol = 0; symbol < scale->reader.symbols; symbol++)
        scale->weights[symbol] = scale->reader.weights[symbol] - scale->reader.lightest;
    int32_t spread = reader->heaviest - reader->lightest;
    bool is_few = reader->symbols <= FEW_SYMBOLS && LANES >= 8;
    return spread == 0 ? ALL_ALIKE : !reader->codes ? PLANES : is_few ? FEW_CODES : ANY_CODES;
}

LANE_STEP void add_marks(lanes steps[VECTORS], uint64_t marks, int32_t weight)
{
    for (size_t i = 0; i < VECTORS; i++)
        steps[i] = add_where(steps[i], marks >> i * LANES, lanes_of(weight));
}

/* Adds `sign` times the weights of 64 symbols. From planes they are counted from the first's. */
LANE_STEP void add_symbols(const struct scale *scale, enum source source, uint64_t offset,
                           int32_t sign, lanes steps[VECTORS])
{
    const int32_t *weights = scale->weights;
    if (source == PLANES) {
        uint64_t low = jumble_word_at(scale->reader.low, offset);
        uint64_t high = jumble_word_at(scale->reader.high, offset);
        add_marks(steps, low, sign * (weights[1] - weights[0]));
        add_marks(steps, high, sign * (weights[2] - weights[0]));
        add_marks(steps, low & high, sign * (weights[3] - weights[2] - weights[1] + weights[0]));
    } else if (source != ALL_ALIKE) {
        const uint8_t *codes = scale->reader.codes + offset;
        lanes own[VECTORS];
        if (source == FEW_CODES)
            look_up_few(weights, codes, own);
        else
            look_up(weights, codes, own);
        for (size_t i = 0; i < VECTORS; i++)
            steps[i] += sign * own[i];
    }
}

/* Turns each step into `first` and the steps before it. Returns the same for all 64. */
LANE_STEP int32_t accumulate(lanes steps[VECTORS], int32_t first)
{
    lanes before = lanes_of(first);
    for (size_t i = 0; i < VECTORS; i++) {
        lanes through = running(steps[i]);
        steps[i] = before + through - steps[i];
        before += last_of(through);
    }
    return before[0];
}

LANE_STEP int32_t within_reach(int64_t change, int64_t farthest)
{
    return (int32_t)JUMBLE_MAX(JUMBLE_MIN(change, farthest), -farthest);
}

LANE_STEP uint64_t match_from(const struct scale *scale, enum source source,
                              const jumble_blocks blocks, int64_t least, int64_t most)
{
    const jumble_weighed_marks *parts = scale->reader.parts;
    const size_t part_count = scale->reader.part_count;
    uint64_t kept = 0;
    for (size_t block = 0; block < blocks.count; block++) {
        uint64_t start = blocks.offset + 64 * block;
        lanes sums[VECTORS] = {0};
        if (source >= FEW_CODES)
            jumble_prefetch(scale->reader.codes + start + blocks.length, AHEAD, 1);
        add_symbols(scale, source, start + blocks.length, 1, sums);
        add_symbols(scale, source, start, -1, sums);
        for (size_t i = 0; i < part_count; i++) {
            if (blocks.length <= parts[i].overhang)
                continue;
            const uint64_t *words = parts[i].plane->words;
            add_marks(sums, jumble_word_at(words, start + blocks.length - parts[i].overhang),
                      (int32_t)parts[i].weight);
            add_marks(sums, words[start / 64], (int32_t)-parts[i].weight);
        }
        int32_t low = within_reach(least, FARTHEST);
        int32_t change = accumulate(sums, 0);
        for (size_t i = 0; i < VECTORS; i++)
            sums[i] -= low;
        uint64_t matches = up_to(sums, within_reach(most, FARTHEST) - low);
        least -= change;
        most -= change;
        blocks.starts[block] &= matches;
        kept |= (uint64_t)(blocks.starts[block] != 0) << block;
    }
    return kept;
}

LANE_STEP uint64_t mirrored(uint64_t word)
{
    word = (word >> 1 & 0x5555555555555555) | (word & 0x5555555555555555) << 1;
    word = (word >> 2 & 0x3333333333333333) | (word & 0x3333333333333333) << 2;
    return __builtin_bswap64((word >> 4 & 0x0f0f0f0f0f0f0f0f) | (word & 0x0f0f0f0f0f0f0f0f) << 4);
}

/* Where weights are looked up one at a time, it is quickest to add them so too. */
static uint64_t match_codes(const struct scale *scale, const jumble_blocks blocks, int64_t least,
                            int64_t most)
{
    const uint8_t *leaving = scale->reader.codes + blocks.offset;
    const uint8_t *entering = leaving + blocks.length;
    uint64_t kept = 0;
    for (size_t block = 0; block < blocks.count; block++, leaving += 64, entering += 64) {
        jumble_prefetch(entering, AHEAD, 1);
        int32_t low = within_reach(least, FARTHEST);
        uint32_t width = (uint32_t)(within_reach(most, FARTHEST) - low);
        int32_t sum = -low;
        uint64_t misses = 0;
#pragma GCC unroll 8
        for (size_t i = 0; i < 64; i++) {
            misses = 2 * misses + ((uint32_t)sum > width);
            sum += scale->weights[entering[i]] - scale->weights[leaving[i]];
        }
        least -= sum + low;
        most -= sum + low;
        blocks.starts[block] &= ~mirrored(misses);
        kept |= (uint64_t)(blocks.starts[block] != 0) << block;
    }
    return kept;
}

#if LANES >= 8
static uint64_t match_small(const struct scale *scale, const jumble_blocks blocks, int64_t least,
                            int64_t most)
{
    uint8_t weights[FEW_SYMBOLS];
    for (size_t symbol = 0; symbol < FEW_SYMBOLS; symbol++)
        weights[symbol] = (uint8_t)scale->weights[symbol];
    const uint8_t *leaving = scale->reader.codes + blocks.offset;
    const uint8_t *entering = leaving + blocks.length;
    uint64_t kept = 0;
    for (size_t block = 0; block < blocks.count; block++, leaving += 64, entering += 64) {
        jumble_prefetch(entering, AHEAD, 1);
        int32_t low = within_reach(least, SMALL_FARTHEST);
        int32_t width = within_reach(most, SMALL_FARTHEST) - low;
        int32_t change = 0;
        uint64_t matches = 0;
        for (size_t i = 0; i < 64; i += sizeof(lanes))
            matches |= slide_small(weights, entering + i, leaving + i, low - change, width, &change)
                       << i;
        least -= change;
        most -= change;
        blocks.starts[block] &= matches;
        kept |= (uint64_t)(blocks.starts[block] != 0) << block;
    }
    return kept;
}
#endif

static uint64_t match(const jumble_sum_reader *reader, const jumble_blocks *blocks, int64_t least,
                      int64_t most)
{
    struct scale scale;
    switch (prepare(&scale, reader)) {
    case ALL_ALIKE:
        return match_from(&scale, ALL_ALIKE, *blocks, least, most);
    case PLANES:
        return match_from(&scale, PLANES, *blocks, least, most);
    case FEW_CODES:
#if LANES >= 8
        if (reader->part_count == 0 && reader->heaviest - reader->lightest < SMALL_SPREAD)
            return match_small(&scale, *blocks, least, most);
#endif
        return match_from(&scale, FEW_CODES, *blocks, least, most);
    default:
        if (reader->part_count == 0)
            return match_codes(&scale, *blocks, least, most);
        return match_from(&scale, ANY_CODES, *blocks, least, most);
    }
}

LANE_STEP int32_t greatest_lane(lanes values)
{
    int32_t all[LANES];
    memcpy(all, &values, sizeof all);
    int32_t greatest = all[0];
    for (size_t lane = 0; lane < LANES; lane++)
        greatest = JUMBLE_MAX(greatest, all[lane]);
    return greatest;
}

static void survey(const jumble_sum_reader *reader, uint64_t offset, size_t count,
                   const int32_t ramp[64], jumble_sum_relief *reliefs)
{
    struct scale scale;
    enum source source = prepare(&scale, reader);
    for (size_t block = 0; block < count; block++, offset += 64) {
        lanes sums[VECTORS];
        for (size_t i = 0; i < VECTORS; i++)
            sums[i] = lanes_of(source == PLANES ? scale.weights[0] : 0);
        add_symbols(&scale, source, offset, 1, sums);
        for (size_t i = 0; i < reader->part_count; i++)
            add_marks(sums, reader->parts[i].plane->words[offset / 64],
                      (int32_t)reader->parts[i].weight);
        int32_t total = accumulate(sums, 0);
        lanes depth = lanes_of(INT32_MIN);
        lanes height = depth;
        for (size_t i = 0; i < VECTORS; i++) {
            lanes own = sums[i] - lanes_at(ramp + i * LANES);
            depth = greater_of(depth, -own);
            height = greater_of(height, own);
        }
        reliefs[block] = (jumble_sum_relief){-greatest_lane(depth), greatest_lane(height), total};
    }
}

/* Byte j of each lane is 64 more than the change of flow j's count, for up to three flows. */
LANE_STEP void follow(const jumble_flow *flows, lanes changes[VECTORS])
{
    for (size_t i = 0; i < VECTORS; i++)
        changes[i] = lanes_of(0);
    for (unsigned j = 0; j < 3; j++) {
        add_marks(changes, flows[j].enter, 1 << 8 * j);
        add_marks(changes, flows[j].leave, -(1 << 8 * j));
    }
    accumulate(changes, 0x404040);
}

LANE_STEP lanes counts_of(const jumble_flow *flows, lanes changes, unsigned j)
{
    return (changes >> 8 * j & 255) + (int32_t)(flows[j].count - 64);
}

static uint64_t products(const jumble_flow flows[3], const jumble_product_limit limits[2])
{
    lanes changes[VECTORS];
    follow(flows, changes);
    uint64_t matches = 0;
    for (size_t i = 0; i < VECTORS; i++) {
        lanes over = counts_of(flows, changes[i], 0);
        lanes under = counts_of(flows, changes[i], 1) * counts_of(flows, changes[i], 2);
        matches |=
            (at_most(lanes_of(1), under) & at_most(under * limits[0].bar, over * limits[0].weight) &
             at_most(under * limits[1].bar, over * limits[1].weight))
            << i * LANES;
    }
    return matches;
}

/* count * log2(count). With count = 2^e * m, m within a factor of root 2 of 1, and t = (m - 1) /
 * (m + 1), ln m is 2 * (t + t^3 / 3 + t^5 / 5) to within 2e-6. */
LANE_STEP float_lanes rough_term(lanes count)
{
    enum {
        ROOT_OF_HALF = 0x3f3504f3, /* as a float's bits */
        MANTISSA = 0x7fffff
    };
    const float per_ln = 2.88539008F; /* 2 / ln 2 */
    float_lanes value = __builtin_convertvector(count, float_lanes);
    lanes bits = (lanes)value - ROOT_OF_HALF;
    float_lanes m = (float_lanes)((bits & MANTISSA) + ROOT_OF_HALF);
    float_lanes t = (m - 1) / (m + 1);
    float_lanes square = t * t;
    return value * (__builtin_convertvector(bits >> 23, float_lanes) +
                    t * (per_ln + square * (per_ln / 3 + square * (per_ln / 5))));
}

/* Floats that are not negative are in the order of their bits, and above all that are. */
LANE_STEP lanes bits_of(float value)
{
    return (lanes)((float_lanes){0} + value);
}

static jumble_rough_terms terms(const jumble_flow flows[4], float least, float most, float error)
{
    lanes changes[VECTORS];
    follow(flows, changes);
    int32_t length = (int32_t)(flows[0].count + flows[1].count + flows[2].count + flows[3].count);
    jumble_rough_terms found = {0};
    lanes greatest = {0};
    for (size_t i = 0; i < VECTORS; i++) {
        lanes rest = lanes_of(length);
        float_lanes sum = {0};
        for (unsigned j = 0; j < 3; j++) {
            lanes count = counts_of(flows, changes[i], j);
            sum += rough_term(count);
            rest -= count;
        }
        lanes bits = greater_of((lanes)(sum + rough_term(rest)), lanes_of(0));
        greatest = greater_of(greatest, bits);
        found.inside |=
            (at_most(bits_of(least + error), bits) & at_most(bits, bits_of(most - error)))
            << i * LANES;
        found.near |= (at_most(bits_of(least - error), bits) & at_most(bits, bits_of(most + error)))
                      << i * LANES;
    }
    int32_t bits = greatest_lane(greatest);
    memcpy(&found.greatest, &bits, sizeof bits);
    return found;
}

LANE_STEP uint64_t between(const lanes sums[VECTORS], float least, float most)
{
    const float unit = 1 << JUMBLE_TERM_UNIT_BITS;
    int32_t low = within_reach((int64_t)(least * unit), FARTHEST);
    int32_t high = within_reach((int64_t)(most * unit), FARTHEST);
    lanes above[VECTORS];
    for (size_t i = 0; i < VECTORS; i++)
        above[i] = sums[i] - low;
    return low <= high ? up_to(above, high - low) : 0;
}

/* No counts are kept: the symbols that leave and enter are compared with all those between them. */
static jumble_rough_terms short_terms(jumble_short_window *window, float least, float most,
                                      float error)
{
    uint8_t others[2][64];
    for (size_t i = 0; i < 64; i += sizeof(byte_lanes)) {
        const uint8_t *codes = window->codes + i;
        byte_lanes leaving = bytes_at(codes);
        byte_lanes entering = bytes_at(codes + window->length);
        byte_lanes alike[2] = {{0}, {0}};
        for (size_t at = 1; at < window->length; at++) {
            alike[0] -= (byte_lanes)(bytes_at(codes + at) == leaving);
            alike[1] -= (byte_lanes)(bytes_at(codes + at) == entering);
        }
        memcpy(others[0] + i, &alike[0], sizeof *alike);
        memcpy(others[1] + i, &alike[1], sizeof *alike);
    }
    lanes falls[VECTORS];
    lanes sums[VECTORS];
    look_up_few(window->rises, others[0], falls);
    look_up_few(window->rises, others[1], sums);
    for (size_t i = 0; i < VECTORS; i++)
        sums[i] -= falls[i];
    window->sum = accumulate(sums, window->sum);
    window->codes += 64;
    lanes greatest = sums[0];
    for (size_t i = 1; i < VECTORS; i++)
        greatest = greater_of(greatest, sums[i]);
    return (jumble_rough_terms){between(sums, least + error, most - error),
                                between(sums, least - error, most + error),
                                (float)greatest_lane(greatest) / (1 << JUMBLE_TERM_UNIT_BITS)};
}

const jumble_weight_kernels WEIGHT_KERNELS = {match, survey, products, terms, short_terms};
