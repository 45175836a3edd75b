/* Limits on entropy. A window's information, its length times its entropy, is the term
 * (measure/meter.h) of its length less those of its counts. So at one length the limits are on the
 * sum of the counts' terms, of which a step changes two. On planes, and in short windows, rough
 * terms decide 64 windows at once, but for those that are very near a limit.
 *
 * Information never falls when a symbol is added. That bounds it in a cell. It also shows that
 * windows well above an upper limit must grow a good deal before they can meet it. */
#include <math.h>

#include "query/measure/meter.h"
#include "query/search/tester.h"

#define ONE_BIT ((double)(INT64_C(1) << JUMBLE_ENTROPY_BITS))
#define TOLERANCE 1e-9
#define TERM_ROUNDING 1e-11 /* in an entropy */
#define LONGEST_TABLED 16384
#define LONGEST_ROUGH (1 << 24)
#define FARTHEST (INT64_C(1) << 60) /* beyond the reach of a group's steps */
#define REMEMBERED 512
#define MOST_TALLIED 8 /* in a block */

struct table {
    uint64_t longest;
    int32_t rises[JUMBLE_LONGEST_COMPARED]; /* see jumble_short_window */
    int64_t terms[];                        /* [longest + 1] */
};

/* The sums of terms that one length allows. */
struct allowed {
    jumble_signed_wide least;
    jumble_signed_wide most;
};

/* A window, on its way along a group. */
struct slider {
    const jumble_tester *tester;
    uint64_t length;
    struct allowed allowed;
    uint64_t start; /* or UINT64_MAX */
    jumble_signed_wide sum;
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    /* For counts beyond the table: what a term has more than the one before, by its low bits. */
    uint64_t known[REMEMBERED];
    int64_t rises[REMEMBERED];
};

static int32_t in_kernel_units(jumble_signed_wide terms)
{
    return (int32_t)(terms >> (JUMBLE_ENTROPY_BITS - JUMBLE_TERM_UNIT_BITS));
}

static bool prepare(jumble_tester *tester, uint64_t last_length)
{
    uint64_t longest = JUMBLE_MIN(last_length, LONGEST_TABLED);
    struct table *table = tester->tables =
        jumble_allocate(sizeof *table + (longest + 1) * sizeof *table->terms, 1);
    if (!table)
        return false;
    table->longest = longest;
    for (uint64_t count = 0; count <= longest; count++)
        table->terms[count] = (int64_t)jumble_entropy_term(count);
    for (uint64_t count = 0; count < JUMBLE_MIN(longest, JUMBLE_LONGEST_COMPARED); count++)
        table->rises[count] =
            in_kernel_units(table->terms[count + 1]) - in_kernel_units(table->terms[count]);
    return true;
}

static bool is_symmetric(const jumble_test *test)
{
    (void)test;
    return true;
}

static jumble_signed_wide term_of(const jumble_tester *tester, uint64_t count)
{
    const struct table *table = tester->tables;
    return count <= table->longest ? table->terms[count] : jumble_entropy_term(count);
}

static jumble_signed_wide tally_terms(const jumble_tester *tester, uint64_t offset, uint64_t length,
                                      uint64_t *counts)
{
    jumble_text_tally(tester->text, offset, length, counts);
    jumble_signed_wide sum = 0;
    for (uint32_t symbol = 0; symbol < tester->text->alphabet.size; symbol++)
        sum += term_of(tester, counts[symbol]);
    return sum;
}

static jumble_signed_wide information(const jumble_tester *tester, jumble_stretch stretch)
{
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    uint64_t length = stretch.end - stretch.first;
    return stretch.first >= stretch.end
               ? 0
               : term_of(tester, length) - tally_terms(tester, stretch.first, length, counts);
}

static bool holds(const jumble_tester *tester, uint64_t offset, uint64_t length)
{
    jumble_fraction value = {information(tester, (jumble_stretch){offset, offset + length}),
                             (jumble_signed_wide)length << JUMBLE_ENTROPY_BITS};
    return jumble_fraction_meets(value, tester->test);
}

static jumble_judgement judge(const jumble_tester *tester, jumble_stretch inner,
                              jumble_stretch outer, jumble_length_range lengths)
{
    double high = (double)JUMBLE_MIN(tester->text->used_count, lengths.last);
    high = log2(JUMBLE_MAX(high, 1));
    double low = (double)information(tester, inner) / ONE_BIT / (double)lengths.last;
    double extent = (double)(outer.end - outer.first) / (double)lengths.first;
    /* Windows far shorter than the cell gain from its bound only where it has one symbol. */
    if (extent < 4 || jumble_text_is_planar(tester->text))
        high = fmin(high, (double)information(tester, outer) / ONE_BIT / (double)lengths.first +
                              TERM_ROUNDING * extent);
    return jumble_judge_value(&tester->test->limits, low - TERM_ROUNDING, high + TERM_ROUNDING,
                              TOLERANCE);
}

/* The information at an entropy of `number` / `divisor`, rounded down. None is beyond 9 bits. */
static jumble_signed_wide information_at(jumble_signed_wide number, uint64_t divisor,
                                         uint64_t length)
{
    jumble_signed_wide farthest = (jumble_signed_wide)9 * divisor;
    jumble_wide raised =
        (jumble_wide)(JUMBLE_MAX(JUMBLE_MIN(number, farthest), -farthest) + farthest) * length;
    jumble_wide whole = (raised / divisor << JUMBLE_ENTROPY_BITS) +
                        (raised % divisor << JUMBLE_ENTROPY_BITS) / divisor;
    return (jumble_signed_wide)whole - ((jumble_signed_wide)(9 * length) << JUMBLE_ENTROPY_BITS);
}

static struct allowed allowed_at(const jumble_tester *tester, uint64_t length)
{
    const jumble_limits *limits = &tester->test->limits;
    jumble_signed_wide all = term_of(tester, length);
    jumble_signed_wide slack =
        jumble_entropy_slack((jumble_signed_wide)length << JUMBLE_ENTROPY_BITS);
    struct allowed allowed = {-all - slack - FARTHEST / 2, 2 * all + slack + FARTHEST / 2};
    if (limits->has_most)
        allowed.least = all - information_at(limits->most, limits->divisor, length) - slack;
    if (limits->has_least)
        allowed.most = all + information_at(-limits->least, limits->divisor, length) + slack;
    return allowed;
}

static inline int64_t rise_to(struct slider *slider, const int64_t *terms, uint64_t count)
{
    if (terms)
        return terms[count] - terms[count - 1];
    size_t place = count % REMEMBERED;
    if (slider->known[place] != count) {
        slider->known[place] = count;
        slider->rises[place] =
            (int64_t)(term_of(slider->tester, count) - term_of(slider->tester, count - 1));
    }
    return slider->rises[place];
}

static int64_t within_reach(jumble_signed_wide change)
{
    return (int64_t)JUMBLE_MAX(JUMBLE_MIN(change, FARTHEST), -FARTHEST);
}

/* Takes 64 steps, and returns which of the windows match. `terms` is NULL if they are too long for
 * the table. */
static inline __attribute__((always_inline)) uint64_t slide(struct slider *slider,
                                                            const int64_t *terms, double *greatest)
{
    const jumble_text *text = slider->tester->text;
    uint8_t room[2][64];
    const uint8_t *leaving = jumble_text_read(text, slider->start, room[0]);
    const uint8_t *entering = jumble_text_read(text, slider->start + slider->length, room[1]);
    int64_t least = within_reach(slider->allowed.least - slider->sum);
    int64_t most = within_reach(slider->allowed.most - slider->sum);
    int64_t change = 0;
    int64_t highest = 0;
    uint8_t matches[64];
    for (unsigned i = 0; i < 64; i++) {
        matches[i] = (uint64_t)(change - least) <= (uint64_t)(most - least);
        highest = JUMBLE_MAX(highest, change);
        change -= rise_to(slider, terms, slider->counts[leaving[i]]--);
        change += rise_to(slider, terms, ++slider->counts[entering[i]]);
    }
    *greatest = (terms ? (double)(int64_t)slider->sum : (double)slider->sum) + (double)highest;
    slider->sum += change;
    slider->start += 64;
    return jumble_gather_bits(matches, 0);
}

/* It also gives the greatest sum among the block's windows. */
static uint64_t match_exactly(struct slider *slider, uint64_t start, double *greatest)
{
    const struct table *table = slider->tester->tables;
    if (slider->start != start)
        slider->sum = tally_terms(slider->tester, start, slider->length, slider->counts);
    slider->start = start;
    return slider->length <= table->longest ? slide(slider, table->terms, greatest)
                                            : slide(slider, NULL, greatest);
}

/* For a few windows, to tally each is quicker than to slide. */
static uint64_t match_each(const struct slider *slider, uint64_t offset, uint64_t starts)
{
    for (uint64_t rest = starts; rest; rest &= rest - 1) {
        uint64_t counts[JUMBLE_MAX_SYMBOLS];
        jumble_signed_wide sum =
            tally_terms(slider->tester, offset + jumble_lowest_one(rest), slider->length, counts);
        starts ^= sum < slider->allowed.least || sum > slider->allowed.most ? rest & -rest : 0;
    }
    return starts;
}

static uint64_t symbol_word(uint64_t low, uint64_t high, unsigned symbol)
{
    return (symbol & 1 ? low : ~low) & (symbol & 2 ? high : ~high);
}

/* The flows are those of the block before, unless this one is `afresh`. */
static void follow_planes(const jumble_text *text, uint64_t start, uint64_t length, bool afresh,
                          jumble_flow flows[JUMBLE_MAX_PLANAR_SYMBOLS])
{
    uint64_t counts[JUMBLE_MAX_PLANAR_SYMBOLS];
    if (afresh)
        jumble_tally_planes(text, start, length, counts);
    uint64_t enter[2] = {0};
    uint64_t leave[2] = {0};
    for (unsigned plane = 0; plane < 2; plane++) {
        enter[plane] =
            plane < text->axes ? jumble_word_at(text->planes[plane].words, start + length) : 0;
        leave[plane] = plane < text->axes ? text->planes[plane].words[start / 64] : 0;
    }
    for (unsigned symbol = 0; symbol < JUMBLE_MAX_PLANAR_SYMBOLS; symbol++) {
        jumble_flow *flow = &flows[symbol];
        flow->count = afresh ? (int64_t)counts[symbol]
                             : flow->count + (int64_t)jumble_popcount(flow->enter) -
                                   (int64_t)jumble_popcount(flow->leave);
        flow->enter = symbol_word(enter[0], enter[1], symbol);
        flow->leave = symbol_word(leave[0], leave[1], symbol);
    }
}

/* What the kernels need along a group. */
struct rough {
    float least;
    float most;
    float error;
    jumble_flow flows[JUMBLE_MAX_PLANAR_SYMBOLS];
    jumble_short_window window;
};

/* The block before was the last, unless this one is `afresh`. */
static jumble_rough_terms match_roughly(const jumble_tester *tester, struct rough *rough,
                                        uint64_t start, uint64_t length, bool afresh)
{
    const jumble_text *text = tester->text;
    const jumble_weight_kernels *kernels = text->kernels->weights;
    if (jumble_text_is_planar(text)) {
        follow_planes(text, start, length, afresh, rough->flows);
        return kernels->terms(rough->flows, rough->least, rough->most, rough->error);
    }
    if (afresh) {
        uint64_t counts[JUMBLE_MAX_SYMBOLS];
        rough->window =
            (jumble_short_window){text->codes.data + start, (uint32_t)length,
                                  in_kernel_units(tally_terms(tester, start, length, counts)),
                                  ((const struct table *)tester->tables)->rises};
    }
    return kernels->short_terms(&rough->window, rough->least, rough->most, rough->error);
}

static void match(const jumble_tester *tester, jumble_group *group, uint64_t *shortest)
{
    const jumble_limits *limits = &tester->test->limits;
    const uint64_t length = group->length;
    struct slider slider;
    slider.tester = tester;
    slider.length = length;
    slider.start = UINT64_MAX;
    slider.sum = 0;
    slider.allowed = allowed_at(tester, length);
    if (slider.allowed.least > slider.allowed.most)
        group->blocks = 0;
    if (length > LONGEST_TABLED)
        memset(slider.known, 0, sizeof slider.known);
    struct rough rough = {(float)((double)slider.allowed.least / ONE_BIT),
                          (float)((double)slider.allowed.most / ONE_BIT),
                          .error = (float)(JUMBLE_TERMS_ERROR * (double)length)};
    bool is_rough = jumble_text_is_planar(tester->text) ? length < LONGEST_ROUGH
                                                        : length <= JUMBLE_LONGEST_COMPARED;
    uint64_t most_tallied = length <= LONGEST_TABLED ? MOST_TALLIED : 0;
    double all = (double)term_of(tester, length);
    double ceiling = fmax((double)limits->most / (double)limits->divisor, 0) + 2 * TOLERANCE;
    double lengths_per_unit = limits->has_most ? 1 / (ceiling * ONE_BIT) : 0;
    const uint64_t blocks = group->blocks;
    for (uint64_t rest = blocks; rest; rest &= rest - 1) {
        unsigned block = jumble_lowest_one(rest);
        uint64_t start = group->offset + 64 * (uint64_t)block;
        jumble_rough_terms found = {0};
        if (is_rough)
            found = match_roughly(tester, &rough, start, length, !(blocks << 1 >> block & 1));
        double greatest = ((double)found.greatest + (double)rough.error) * ONE_BIT;
        uint64_t doubts = (found.near ^ found.inside) & group->starts[block];
        if (!is_rough || jumble_popcount(doubts) > most_tallied)
            found.inside = match_exactly(&slider, start, &greatest);
        else if (doubts)
            found.inside |= match_each(&slider, start, doubts);
        jumble_group_keep(group, block, found.inside);
        double too_short = JUMBLE_MIN((all - greatest) * lengths_per_unit, (double)FARTHEST);
        if (shortest && too_short > (double)(int64_t)shortest[block])
            shortest[block] = (uint64_t)(int64_t)too_short;
    }
}

const jumble_tester_kind jumble_entropy_tester = {.prepare = prepare,
                                                  .is_symmetric = is_symmetric,
                                                  .holds = holds,
                                                  .judge = judge,
                                                  .match_ahead = match};
