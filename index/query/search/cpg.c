/* Limits on cpg_oe, which is CpG * len / (C * G). Each count only grows with the window, which
 * bounds the ratio. What the bounds leave is multiplied out, in lanes of 32 bits if it fits. */
#include "query/measure/meter.h"
#include "query/search/tester.h"

#define LOOKS 3
#define LOOK_EVERY 16 /* lengths */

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

/* What the kernel needs to decide some limits at a length. */
struct aim {
    jumble_product_limit sides[2];
    int64_t most_pairs; /* that it can take; negative if the limits are too large */
    int64_t most_under;
};

static struct aim aim_at(const jumble_limits *limits, uint64_t length)
{
    struct aim aim = {.most_pairs = -1};
    jumble_signed_wide weight = (jumble_signed_wide)limits->divisor * length;
    jumble_signed_wide least = limits->has_least ? JUMBLE_MAX(limits->least, 0) : 0;
    jumble_signed_wide most = limits->has_most ? JUMBLE_MAX(limits->most, -1) : 0;
    jumble_signed_wide bar = JUMBLE_MAX(JUMBLE_MAX(least, most), 1);
    if (weight > INT32_MAX || bar > INT32_MAX)
        return aim;
    aim.sides[0] = (jumble_product_limit){(int32_t)weight, (int32_t)least};
    aim.sides[1] = (jumble_product_limit){limits->has_most ? -(int32_t)weight : 0, -(int32_t)most};
    aim.most_pairs = INT32_MAX / JUMBLE_MAX((int32_t)weight, 1);
    aim.most_under = INT32_MAX / (int32_t)bar;
    return aim;
}

static inline int64_t most_of(const jumble_flow *flow)
{
    return flow->count + (int64_t)jumble_popcount(flow->enter);
}

static inline bool can_take(const struct aim *aim, const jumble_flow flows[COUNTS])
{
    int64_t under;
    return most_of(&flows[PAIRS]) <= aim->most_pairs &&
           !__builtin_mul_overflow(most_of(&flows[CYTOSINES]), most_of(&flows[GUANINES]), &under) &&
           under <= aim->most_under;
}

/* For a block whose first window has these counts. */
static inline void follow(const jumble_text *text, uint64_t start, uint64_t length,
                          const int64_t counts[COUNTS], jumble_flow flows[COUNTS])
{
    const uint64_t *lows = text->planes[0].words;
    const uint64_t *highs = text->planes[1].words;
    uint64_t low[] = {jumble_word_at(lows, start + length), lows[start / 64]};
    uint64_t high[] = {jumble_word_at(highs, start + length), highs[start / 64]};
    flows[PAIRS] =
        (jumble_flow){counts[PAIRS], pairs_at(text, start + length - 1), pairs_at(text, start)};
    flows[CYTOSINES] = (jumble_flow){counts[CYTOSINES], low[0] & ~high[0], low[1] & ~high[1]};
    flows[GUANINES] = (jumble_flow){counts[GUANINES], high[0] & ~low[0], high[1] & ~low[1]};
}

static uint64_t match_plainly(const jumble_tester *tester, const jumble_flow flows[COUNTS],
                              uint64_t length)
{
    int64_t counts[COUNTS];
    int64_t most[COUNTS];
    for (size_t i = 0; i < COUNTS; i++) {
        counts[i] = JUMBLE_MAX(flows[i].count - (int64_t)jumble_popcount(flows[i].leave), 0);
        most[i] = most_of(&flows[i]);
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

/* Some lengths from that of a group on, and what shows that a block has no match in them. With the
 * pairs of the longest and the bases of the shortest, no ratio is above the least that is allowed;
 * or the other way round. Each takes a length one further out, so that the comparison is strict. */
struct look {
    uint64_t last_length;
    struct aim too_low;
    struct aim too_high;
};

static struct look look_from(const jumble_limits *limits, uint64_t length, uint64_t last_length)
{
    struct look look = {last_length, {.most_pairs = -1}, {.most_pairs = -1}};
    if (limits->has_least && limits->least > 0)
        look.too_low = aim_at(
            &(jumble_limits){.most = limits->least, .divisor = limits->divisor, .has_most = true},
            last_length + 1);
    if (limits->has_most && limits->most > 0)
        look.too_high =
            aim_at(&(jumble_limits){limits->most, .divisor = limits->divisor, .has_least = true},
                   length - 1);
    return look;
}

static bool rules_out(const jumble_tester *tester, const struct look *look, uint64_t start,
                      const jumble_flow shortest[COUNTS])
{
    const jumble_text *text = tester->text;
    if (start + look->last_length > text->size.symbols)
        return false;
    int64_t counts[COUNTS];
    jumble_flow longest[COUNTS];
    count(tester, (jumble_stretch){start, start + look->last_length}, counts);
    follow(text, start, look->last_length, counts, longest);
    const jumble_flow highest[] = {longest[PAIRS], shortest[CYTOSINES], shortest[GUANINES]};
    const jumble_flow lowest[] = {shortest[PAIRS], longest[CYTOSINES], longest[GUANINES]};
    return (can_take(&look->too_low, highest) &&
            text->kernels->weights->products(highest, look->too_low.sides) == UINT64_MAX) ||
           (can_take(&look->too_high, lowest) &&
            text->kernels->weights->products(lowest, look->too_high.sides) == UINT64_MAX);
}

static void match(const jumble_tester *tester, jumble_group *group, uint64_t *shortest)
{
    const jumble_limits *limits = &tester->test->limits;
    const uint64_t length = group->length;
    const struct aim aim = aim_at(limits, length);
    struct look looks[LOOKS];
    size_t look_count = 0;
    for (uint64_t ahead = length / 4; shortest && look_count < LOOKS && ahead >= 4; ahead /= 4)
        looks[look_count++] = look_from(limits, length, length + ahead);
    int64_t counts[COUNTS] = {0};
    uint64_t counted = UINT64_MAX; /* the start whose window has those */
    for (uint64_t rest = group->blocks; rest; rest &= rest - 1) {
        unsigned block = jumble_lowest_one(rest);
        uint64_t start = group->offset + 64 * (uint64_t)block;
        if (start != counted)
            count(tester, (jumble_stretch){start, start + length}, counts);
        counted = start + 64;
        jumble_flow flows[COUNTS];
        follow(tester->text, start, length, counts, flows);
        for (size_t i = 0; i < COUNTS; i++)
            counts[i] = most_of(&flows[i]) - (int64_t)jumble_popcount(flows[i].leave);
        uint64_t matches = can_take(&aim, flows)
                               ? tester->text->kernels->weights->products(flows, aim.sides)
                               : match_plainly(tester, flows, length);
        jumble_group_keep(group, block, matches);
        /* A look that has failed is likely to fail at the next lengths too. */
        if (matches || look_count == 0 || (length % LOOK_EVERY != 0 && shortest[block] != length))
            continue;
        for (size_t i = 0; i < look_count && shortest[block] <= length; i++)
            if (rules_out(tester, &looks[i], start, flows))
                shortest[block] = looks[i].last_length + 1;
    }
}

const jumble_tester_kind jumble_cpg_tester = {
    .is_symmetric = is_symmetric, .holds = holds, .judge = judge, .match_ahead = match};
