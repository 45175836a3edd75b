#include "stored/boundary/fold.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/parallel.h"
#include "base/random.h"
#include "cost/minplus.h"
#include "cost/stored.h"
#include "stored/boundary/best.h"

#define PHASES 16 /* that are tried for a period, in a row */
#define CHECKS 24 /* periods at which a phase must be in line */
#define LEAST_PERIODS 8
#define ENOUGH_FINDS 14 /* that are expected at each length */

static bool is_in_line(const jumble_walk *walk, uint64_t at, uint64_t period, uint64_t periods)
{
    uint64_t first = jumble_walk_ones(walk, at);
    uint64_t ones = jumble_walk_ones(walk, at + period) - first;
    for (uint64_t check = 0, random = period; check < CHECKS; check++) {
        uint64_t count = check == 0 ? periods : 2 + jumble_random(&random) % (periods - 1);
        if (jumble_walk_ones(walk, at + count * period) - first != count * ones)
            return false;
    }
    return true;
}

jumble_periodic jumble_periodic_at(const jumble_walk *walk, uint64_t at, uint64_t size,
                                   uint32_t most)
{
    size = JUMBLE_MIN(size, walk->length);
    uint64_t first = JUMBLE_MIN(at - JUMBLE_MIN(at, size / 2), walk->length - size);
    uint64_t from = first + at % 61; /* so that other places try other phases */
    for (uint32_t period = 2; period <= most && (uint64_t)LEAST_PERIODS * period + 128 <= size;
         period++)
        for (uint64_t phase = from; phase < from + JUMBLE_MIN(period, PHASES); phase++)
            if (is_in_line(walk, phase, period, (size - 128) / period))
                return (jumble_periodic){first, first + size + 1, period,
                                         (uint32_t)(jumble_walk_ones(walk, phase + period) -
                                                    jumble_walk_ones(walk, phase))};
    return (jumble_periodic){0};
}

/* Goes along the run, with each position's phase and its ones less those of the periods before. */
struct cursor {
    const jumble_fold *fold;
    const uint8_t *prefix;
    uint32_t phase;
    int32_t height;
};

static struct cursor cursor_at(const jumble_fold *fold, const jumble_walk *walk, uint64_t at)
{
    return (struct cursor){fold, walk->string.prefix + at, (uint32_t)(at % fold->period),
                           (int32_t)(jumble_walk_ones(walk, at) - at / fold->period * fold->ones)};
}

static inline void advance(struct cursor *cursor)
{
    bool wraps = ++cursor->phase == cursor->fold->period;
    cursor->height += (uint8_t)(cursor->prefix[1] - cursor->prefix[0]) -
                      (wraps ? (int32_t)cursor->fold->ones : 0);
    cursor->phase = wraps ? 0 : cursor->phase;
    cursor->prefix++;
}

static void find_envelope(jumble_fold *fold, const jumble_walk *walk, jumble_periodic stretch)
{
    struct cursor cursor = cursor_at(fold, walk, stretch.first);
    for (size_t phase = 0; phase < fold->period; phase++) {
        fold->lowest[phase] = INT32_MAX;
        fold->highest[phase] = INT32_MIN;
    }
    for (uint64_t at = stretch.first; at < stretch.end; at++, advance(&cursor)) {
        fold->lowest[cursor.phase] = JUMBLE_MIN(fold->lowest[cursor.phase], cursor.height);
        fold->highest[cursor.phase] = JUMBLE_MAX(fold->highest[cursor.phase], cursor.height);
    }
    for (size_t phase = fold->period; phase < 2 * (size_t)fold->period + JUMBLE_WIDE_BAND; phase++)
        fold->highest[phase] = fold->highest[phase - fold->period] + (int32_t)fold->ones;
}

/* The caps are a (min,+) convolution of the envelope's two sides. */
static bool find_caps(jumble_fold *fold, const jumble_kernels *kernels)
{
    const int32_t offset = 1 << 28; /* above any height */
    size_t period = fold->period;
    uint32_t *rows = jumble_allocate(3 * period + JUMBLE_WIDE_BAND, sizeof *rows);
    if (!rows)
        return false;
    uint32_t *columns = rows + period;
    for (size_t i = 0; i < period; i++)
        rows[i] = (uint32_t)(offset + fold->lowest[period - 1 - i]);
    for (size_t i = 0; i < 2 * period + JUMBLE_WIDE_BAND; i++)
        columns[i] = (uint32_t)(offset - fold->highest[i]);
    for (size_t first = 0; first < period; first += JUMBLE_WIDE_BAND) {
        int64_t least[JUMBLE_WIDE_BAND];
        for (size_t i = 0; i < JUMBLE_WIDE_BAND; i++)
            least[i] = INT64_MAX;
        kernels->sums->lower_wide[1](rows, period, columns + period - 1 + first, least);
        for (size_t i = 0; i < JUMBLE_MIN(JUMBLE_WIDE_BAND, period - first); i++)
            fold->caps[first + i] = (int32_t)(2 * (int64_t)offset - least[i]);
    }
    for (size_t length = period; length < period + 64; length++)
        fold->caps[length] = fold->caps[length - period] + (int32_t)fold->ones;
    free(rows);
    return true;
}

bool jumble_view_by_fold(jumble_view *view, const jumble_walk *walk, const jumble_kernels *kernels,
                         jumble_periodic stretch)
{
    size_t period = stretch.period;
    if (!jumble_view_lay_out(view, walk, JUMBLE_BY_FOLD))
        return false;
    int32_t *room = jumble_allocate(4 * period + 64 + JUMBLE_WIDE_BAND, sizeof *room);
    jumble_fold *fold = &view->fold;
    fold->caps = room;
    if (!room)
        return false;
    *fold = (jumble_fold){stretch.period, stretch.ones, room, room + period + 64,
                          room + 2 * period + 64};
    find_envelope(fold, walk, stretch);
    struct cursor cursor = cursor_at(fold, walk, 0);
    for (size_t block = 0; block < walk->blocks[0]; block++) {
        int32_t high = INT32_MIN;
        int32_t low = INT32_MAX;
        for (size_t i = JUMBLE_MIN(64, walk->length + 1 - 64 * block); i > 0;
             i--, advance(&cursor)) {
            high = JUMBLE_MAX(high, cursor.height - fold->highest[cursor.phase]);
            low = JUMBLE_MIN(low, cursor.height - fold->lowest[cursor.phase]);
        }
        view->pyramid.levels->high[block] = high;
        view->pyramid.levels->valley[block] = low;
    }
    jumble_pyramid_raise(&view->pyramid, walk);
    return find_caps(fold, kernels);
}

double jumble_fold_cost(const jumble_walk *walk, uint32_t period)
{
    return JUMBLE_NS_FOLD_POSITION * (double)walk->length +
           sizeof(uint32_t) * JUMBLE_NS_LANE_BYTE * period * period;
}

/* For each phase, a row with a bit per period. Side 0 has the starts that are as low as the
 * envelope, last first, and side 1 the ends that are as high. A start and an end that both have
 * their bit make a window that reaches its cap, if their phases do. */
struct rows {
    const jumble_fold *fold;
    size_t periods;
    size_t words; /* of a row, with room to read past its end */
    uint64_t *bits[2];
    uint32_t *counts[2]; /* by phase */
    uint64_t *found;     /* a row, by the whole periods of a length */
};

static void fill_rows(const struct rows *rows, const jumble_walk *walk)
{
    const jumble_fold *fold = rows->fold;
    struct cursor cursor = cursor_at(fold, walk, 0);
    for (size_t at = 0, number = 0; at <= walk->length;
         at++, advance(&cursor), number += cursor.phase == 0) {
        const bool reaches[] = {cursor.height <= fold->lowest[cursor.phase],
                                cursor.height >= fold->highest[cursor.phase]};
        for (size_t side = 0; side < 2; side++) {
            size_t bit = side ? number : rows->periods - 1 - number;
            rows->bits[side][cursor.phase * rows->words + bit / 64] |= (uint64_t)reaches[side]
                                                                       << bit % 64;
            rows->counts[side][cursor.phase] += reaches[side];
        }
    }
}

/* Moves the fuller row by each bit of the other, for at most `*moves` of them. Returns the finds to
 * expect at a length. */
static double meet(const struct rows *rows, size_t start, size_t end, double *moves)
{
    size_t period = rows->fold->period;
    const size_t phases[] = {start, end % period};
    size_t fuller = rows->counts[1][phases[1]] > rows->counts[0][phases[0]];
    const uint64_t *moved = rows->bits[fuller] + phases[fuller] * rows->words;
    const uint64_t *other = rows->bits[!fuller] + phases[!fuller] * rows->words;
    double share = (double)rows->counts[fuller][phases[fuller]] / (double)rows->periods;
    double finds = 0;
    for (size_t word = rows->words; word-- > 0;) {
        for (uint64_t rest = other[word]; rest && *moves > 0 && finds < ENOUGH_FINDS; *moves -= 1) {
            size_t bit = jumble_bit_length(rest) - 1;
            rest ^= UINT64_C(1) << bit;
            size_t shift = rows->periods - 1 - (64 * word + bit) + (end >= period);
            for (size_t i = 0; 64 * i + shift < rows->periods; i++)
                rows->found[i] |= jumble_word_at(moved, 64 * i + shift);
            finds += share * (double)(rows->periods - shift) / (double)rows->periods;
        }
    }
    return finds;
}

/* Finds the caps of the lengths of one remainder, from each pair of phases that makes them. */
static void search_remainder(const struct rows *rows, size_t remainder, double moves)
{
    const jumble_fold *fold = rows->fold;
    memset(rows->found, 0, rows->words * sizeof *rows->found);
    double finds = 0;
    for (size_t start = 0; start < fold->period && moves > 0 && finds < ENOUGH_FINDS; start++)
        if (fold->highest[start + remainder] - fold->lowest[start] == fold->caps[remainder])
            finds += meet(rows, start, start + remainder, &moves);
}

jumble_status jumble_raise_to_caps(const jumble_view *view, const jumble_walk *walk,
                                   jumble_best *bests, size_t bands, double allowance,
                                   const jumble_monitor *monitor)
{
    const jumble_fold *fold = &view->fold;
    size_t period = fold->period;
    size_t periods = walk->length / period + 1;
    size_t words = periods / 64 + 2;
    uint64_t *bits = jumble_allocate(2 * period + 1, words * sizeof *bits);
    uint32_t *counts = jumble_allocate(2 * period, sizeof *counts);
    jumble_status status = bits && counts ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    struct rows rows = {.fold = fold, .periods = periods, .words = words};
    if (status == JUMBLE_OK) {
        rows = (struct rows){fold,
                             periods,
                             words,
                             {bits, bits + period * words},
                             {counts, counts + period},
                             bits + 2 * period * words};
        fill_rows(&rows, walk);
    }
    for (size_t remainder = 0; remainder < period && status == JUMBLE_OK; remainder++) {
        search_remainder(&rows, remainder, allowance / (JUMBLE_NS_MARK * (double)(period * words)));
        for (size_t whole = 0, length = remainder; length < 64 * bands && whole < periods;
             whole++, length += period)
            if (rows.found[whole / 64] >> whole % 64 & 1)
                jumble_best_raise(
                    &bests[length / 64], length % 64,
                    (uint64_t)JUMBLE_MAX(fold->caps[remainder] + (int64_t)(whole * fold->ones), 0));
        status = jumble_go_on(monitor, 0);
    }
    free(bits);
    free(counts);
    return status;
}
