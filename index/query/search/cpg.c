/* Limits on cpg_oe, which is CpG * len / (C * G). Each count only grows with the window, which
 * bounds the ratio. What the bounds leave is multiplied out, in lanes of 32 bits if it fits. */
#include <stdlib.h>

#include "query/measure/meter.h"
#include "query/search/tester.h"

enum {
    PAIRS,
    CYTOSINES,
    GUANINES,
    COUNTS
};

static bool is_symmetric(const jumble_test *test)
{
    (void)test;
    return true;
}

static inline uint64_t pairs_at(const jumble_text *text, uint64_t offset)
{
    const uint64_t *low = text->planes[0].words;
    const uint64_t *high = text->planes[1].words;
    if (offset >= text->size.symbols)
        return 0;
    return jumble_word_at(low, offset) & ~jumble_word_at(high, offset) &
           jumble_word_at(high, offset + 1) & ~jumble_word_at(low, offset + 1);
}

/* Those that start before `end`. */
static inline uint64_t count_pairs(const jumble_tester *tester, uint64_t first, uint64_t end)
{
    if (tester->marks)
        return jumble_bits_rank(tester->marks, end) - jumble_bits_rank(tester->marks, first);
    uint64_t pairs = 0;
    for (; first < end; first += 64)
        pairs += jumble_popcount(pairs_at(tester->text, first) & jumble_low_mask(end - first));
    return pairs;
}

static inline void count(const jumble_tester *tester, jumble_stretch stretch,
                         int64_t counts[COUNTS])
{
    if (stretch.first >= stretch.end) {
        counts[PAIRS] = counts[CYTOSINES] = counts[GUANINES] = 0;
        return;
    }
    uint64_t bases[JUMBLE_MAX_PLANAR_SYMBOLS];
    jumble_tally_planes(tester->text, stretch.first, stretch.end - stretch.first, bases);
    counts[PAIRS] = (int64_t)count_pairs(tester, stretch.first, stretch.end - 1);
    counts[CYTOSINES] = (int64_t)bases[1];
    counts[GUANINES] = (int64_t)bases[2];
}

static bool meets(const jumble_tester *tester, const int64_t counts[COUNTS], uint64_t length)
{
    return jumble_fraction_meets(
        (jumble_fraction){(jumble_signed_wide)counts[PAIRS] * length,
                          (jumble_signed_wide)counts[CYTOSINES] * counts[GUANINES]},
        tester->test);
}

static bool holds(const jumble_tester *tester, uint64_t offset, uint64_t length)
{
    int64_t counts[COUNTS];
    count(tester, (jumble_stretch){offset, offset + length}, counts);
    return meets(tester, counts, length);
}

static jumble_judgement judge_counts(const jumble_tester *tester, const int64_t fewest[COUNTS],
                                     const int64_t most[COUNTS], jumble_length_range lengths)
{
    double least_under = (double)fewest[CYTOSINES] * (double)fewest[GUANINES];
    double most_under = (double)most[CYTOSINES] * (double)most[GUANINES];
    if (most_under == 0)
        return JUMBLE_NONE_MATCH;
    jumble_judgement judgement = jumble_judge_value(
        &tester->test->limits, (double)fewest[PAIRS] * (double)lengths.first / most_under,
        (double)most[PAIRS] * (double)lengths.last / JUMBLE_MAX(least_under, 1), 0);
    return least_under == 0 ? JUMBLE_MIN(judgement, JUMBLE_SOME_MATCH) : judgement;
}

static jumble_judgement judge(const jumble_tester *tester, jumble_stretch inner,
                              jumble_stretch outer, jumble_length_range lengths)
{
    int64_t fewest[COUNTS];
    int64_t most[COUNTS];
    if (!tester->marks) /* the cell may be far longer than its windows */
        return JUMBLE_SOME_MATCH;
    count(tester, inner, fewest);
    count(tester, outer, most);
    return judge_counts(tester, fewest, most, lengths);
}

/* One side of the limits, whose sign is -1 for the upper. Returns whether it fits 31 bits. */
static bool multiply_out(jumble_signed_wide number, uint64_t divisor, uint64_t length, int sign,
                         jumble_product_limit *limit)
{
    jumble_signed_wide weight = (jumble_signed_wide)divisor * length;
    if (weight > INT32_MAX || number > INT32_MAX || number < -INT32_MAX)
        return false;
    *limit = (jumble_product_limit){sign * (int32_t)weight, sign * (int32_t)number};
    return true;
}

/* Sets the kernel's limits, and the most pairs and the greatest C * G that it can then take. */
static void aim_kernel(const jumble_limits *limits, uint64_t length, jumble_product_limit sides[2],
                       int64_t room[2])
{
    sides[0] = sides[1] = (jumble_product_limit){0};
    bool fits =
        (!limits->has_least || multiply_out(limits->least, limits->divisor, length, 1, sides)) &&
        (!limits->has_most || multiply_out(limits->most, limits->divisor, length, -1, sides + 1));
    int32_t bar = JUMBLE_MAX(abs(sides[0].bar), abs(sides[1].bar));
    int32_t weight = JUMBLE_MAX(sides[0].weight, -sides[1].weight);
    room[0] = fits ? INT32_MAX / JUMBLE_MAX(weight, 1) : -1;
    room[1] = INT32_MAX / JUMBLE_MAX(bar, 1);
}

static uint64_t match_plainly(const jumble_tester *tester, const jumble_flow flows[COUNTS],
                              uint64_t length)
{
    int64_t counts[COUNTS];
    int64_t most[COUNTS];
    for (size_t i = 0; i < COUNTS; i++) {
        counts[i] = JUMBLE_MAX(flows[i].count - (int64_t)jumble_popcount(flows[i].leave), 0);
        most[i] = flows[i].count + (int64_t)jumble_popcount(flows[i].enter);
    }
    jumble_judgement all =
        judge_counts(tester, counts, most, (jumble_length_range){length, length});
    if (all != JUMBLE_SOME_MATCH)
        return all == JUMBLE_ALL_MATCH ? UINT64_MAX : 0;
    for (size_t i = 0; i < COUNTS; i++)
        counts[i] = flows[i].count;
    uint64_t matches = 0;
    for (unsigned bit = 0; bit < 64; bit++) {
        matches |= (uint64_t)meets(tester, counts, length) << bit;
        for (size_t i = 0; i < COUNTS; i++)
            counts[i] +=
                (int64_t)(flows[i].enter >> bit & 1) - (int64_t)(flows[i].leave >> bit & 1);
    }
    return matches;
}

static void match(const jumble_tester *tester, jumble_group *group)
{
    const jumble_bits *planes = tester->text->planes;
    const uint64_t length = group->length;
    jumble_product_limit sides[2];
    int64_t room[2];
    aim_kernel(&tester->test->limits, length, sides, room);
    int64_t counts[COUNTS] = {0};
    uint64_t counted = UINT64_MAX; /* the start whose window has those */
    for (uint64_t rest = group->blocks; rest; rest &= rest - 1) {
        unsigned block = jumble_lowest_one(rest);
        uint64_t start = group->offset + 64 * (uint64_t)block;
        if (start != counted)
            count(tester, (jumble_stretch){start, start + length}, counts);
        counted = start + 64;
        uint64_t low[] = {jumble_word_at(planes[0].words, start + length),
                          planes[0].words[start / 64]};
        uint64_t high[] = {jumble_word_at(planes[1].words, start + length),
                           planes[1].words[start / 64]};
        const jumble_flow flows[] = {{counts[PAIRS], pairs_at(tester->text, start + length - 1),
                                      pairs_at(tester->text, start)},
                                     {counts[CYTOSINES], low[0] & ~high[0], low[1] & ~high[1]},
                                     {counts[GUANINES], high[0] & ~low[0], high[1] & ~low[1]}};
        int64_t most[COUNTS];
        for (size_t i = 0; i < COUNTS; i++) {
            most[i] = counts[i] + (int64_t)jumble_popcount(flows[i].enter);
            counts[i] = most[i] - (int64_t)jumble_popcount(flows[i].leave);
        }
        bool fits = most[PAIRS] <= room[0] && most[CYTOSINES] * most[GUANINES] <= room[1];
        jumble_group_keep(group, block,
                          fits ? tester->text->kernels->weights->products(flows, sides)
                               : match_plainly(tester, flows, length));
    }
}

const jumble_tester_kind jumble_cpg_tester = {
    .is_symmetric = is_symmetric, .holds = holds, .judge = judge, .match = match};
