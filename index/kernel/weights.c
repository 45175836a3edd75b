/* A step of a window adds what enters it and takes off what leaves. So the sums of 64 windows are
 * the prefix sums of 64 steps, which take a logarithmic number of shifts. Counts change by less
 * than 64, so those of several classes share a lane, a byte to each. */
#include "kernel/weights.h"

#include "base/memory.h"
#include "kernel/lanes.h"

#define FEW_SYMBOLS 32     /* their weights stay in registers */
#define FARTHEST (1 << 30) /* beyond the reach of 64 steps */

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
    uint8_t bytes[FEW_SYMBOLS];
};

LANE_STEP enum source prepare(struct scale *scale, const jumble_sum_reader *reader)
{
    scale->reader = *reader;
    for (uint32_t symbol = 0; symbol < JUMBLE_MAX(reader->symbols, FEW_SYMBOLS); symbol++) {
        int32_t weight = symbol < reader->symbols ? reader->weights[symbol] - reader->lightest : 0;
        scale->weights[symbol] = weight;
        scale->bytes[symbol % FEW_SYMBOLS] = (uint8_t)weight;
    }
    int32_t spread = reader->heaviest - reader->lightest;
    bool is_few = reader->symbols <= FEW_SYMBOLS && (LANES == 16 || (LANES == 8 && spread < 256));
    return spread == 0 ? ALL_ALIKE : !reader->codes ? PLANES : is_few ? FEW_CODES : ANY_CODES;
}

LANE_STEP void weigh_few(const struct scale *scale, const uint8_t *codes, lanes weights[VECTORS])
{
#if LANES == 16
    for (size_t i = 0; i < VECTORS; i++)
        weights[i] = (lanes)_mm512_permutex2var_epi32((__m512i)lanes_at(scale->weights),
                                                      (__m512i)widened(codes + i * LANES),
                                                      (__m512i)lanes_at(scale->weights + LANES));
#elif LANES == 8
    __m256i first = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)scale->bytes));
    __m256i second =
        _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)(scale->bytes + 16)));
    uint8_t bytes[64];
    for (size_t half = 0; half < 64; half += 32) {
        __m256i own = _mm256_loadu_si256((const void *)(codes + half));
        _mm256_storeu_si256((void *)(bytes + half),
                            _mm256_blendv_epi8(_mm256_shuffle_epi8(first, own),
                                               _mm256_shuffle_epi8(second, own),
                                               _mm256_slli_epi16(own, 3)));
    }
    for (size_t i = 0; i < VECTORS; i++)
        weights[i] = widened(bytes + i * LANES);
#else
    (void)scale, (void)codes;
    memset(weights, 0, VECTORS * sizeof *weights);
#endif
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
            weigh_few(scale, codes, own);
        for (size_t i = 0; source == ANY_CODES && i < VECTORS; i++) {
            lanes looked_up = {0};
            for (size_t lane = 0; lane < LANES; lane++)
                looked_up[lane] = weights[codes[i * LANES + lane]];
            own[i] = looked_up;
        }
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

LANE_STEP int32_t within_reach(int64_t change)
{
    return (int32_t)JUMBLE_MAX(JUMBLE_MIN(change, FARTHEST), -FARTHEST);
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
        int32_t change = accumulate(sums, 0);
        uint64_t matches = 0;
        for (size_t i = 0; i < VECTORS; i++)
            matches |= (at_most(lanes_of(within_reach(least)), sums[i]) &
                        at_most(sums[i], lanes_of(within_reach(most))))
                       << i * LANES;
        least -= change;
        most -= change;
        blocks.starts[block] &= matches;
        kept |= (uint64_t)(blocks.starts[block] != 0) << block;
    }
    return kept;
}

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
        return match_from(&scale, FEW_CODES, *blocks, least, most);
    default:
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

const jumble_weight_kernels WEIGHT_KERNELS = {match, survey, products, terms};
