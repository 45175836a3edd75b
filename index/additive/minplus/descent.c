#include "additive/minplus/descent.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "base/random.h"

#define FANOUT_BITS 3
#define FANOUT ((size_t)1 << FANOUT_BITS)
#define NO_PARTNER (INT64_MAX / 2) /* a rise that no fall makes up for */
#define BANDS_PER_PAUSE 64

enum {
    RIGHT,
    LEFT
};

struct band {
    jumble_descent *descent;
    size_t first;
    double threshold; /* no height above it improves a sum */
    double weight;    /* the bands that this one stands for in a sample, or 0 */
    uint64_t most_leaves;
    uint64_t leaves;
    uint64_t families;
};

static unsigned block_bits(unsigned level)
{
    return JUMBLE_BAND_BITS + level * FANOUT_BITS;
}

/* By least squares. */
static double common_slope(const jumble_terms *terms)
{
    double covariance = 0;
    double variance = 0;
    for (size_t side = 0; side < 2; side++) {
        const int64_t *values = terms->values[side];
        double middle = (double)(terms->count[side] - 1) / 2;
        for (size_t i = 0; i < terms->count[side] / 2; i++) {
            double apart = middle - (double)i;
            covariance += apart * (double)(values[terms->count[side] - 1 - i] - values[i]);
            variance += 2 * apart * apart;
        }
    }
    double slope = variance > 0 ? covariance / variance : 0;
    /* One that explains little of the range comes from noise, or from outliers. */
    double drift = fabs(slope) * (double)(terms->count[0] + terms->count[1]);
    return 4 * drift > (double)(terms->range[0] + terms->range[1]) ? slope : 0;
}

static void bound_side(jumble_descent *descent, size_t side)
{
    const int64_t *values = descent->terms->values[side];
    size_t count = descent->terms->count[side];
    jumble_descent_level *levels = descent->levels;
    for (unsigned level = 0; level < descent->level_count; level++) {
        size_t size = level ? FANOUT : JUMBLE_BAND;
        size_t below = level ? levels[level - 1].blocks[side] : count;
        for (size_t block = 0; block <= levels[level].blocks[side]; block++) {
            double low = INFINITY;
            for (size_t i = block * size; i < JUMBLE_MIN(block * size + size, below); i++) {
                double height = level ? levels[level - 1].low[side][i]
                                      : (double)values[i] - descent->slope * (double)(int64_t)i;
                low = JUMBLE_MIN(low, height);
            }
            levels[level].low[side][block] = low;
        }
    }
    for (unsigned level = 0; side == JUMBLE_COLUMNS && level < descent->level_count; level++)
        for (double *low = levels[level].low[side], *at = low + levels[level].blocks[side];
             at > low; at--)
            *at = JUMBLE_MIN(at[0], at[-1]);
}

bool jumble_descent_init(jumble_descent *descent, const jumble_terms *terms)
{
    *descent = (jumble_descent){.terms = terms, .slope = common_slope(terms)};
    descent->rounding = 0x1p-46 * fabs(descent->slope) * (double)terms->count[JUMBLE_COLUMNS];
    for (size_t top = SIZE_MAX; top > FANOUT;) {
        unsigned bits = block_bits(descent->level_count);
        jumble_descent_level *level = &descent->levels[descent->level_count++];
        for (size_t side = 0; side < 2; side++) {
            size_t entries = (level->blocks[side] = ((terms->count[side] - 1) >> bits) + 1) + 1;
            level->low[side] = jumble_allocate(entries, sizeof(double));
            level->rise[side][RIGHT] = jumble_allocate(entries, sizeof(int64_t));
            level->rise[side][LEFT] = jumble_allocate(entries, sizeof(int64_t));
            level->members[side] = jumble_allocate(entries, sizeof(uint16_t));
            if (!level->low[side] || !level->members[side] || !level->rise[side][RIGHT] ||
                !level->rise[side][LEFT])
                return false;
        }
        top = level->blocks[JUMBLE_ROWS];
    }
    bound_side(descent, JUMBLE_ROWS);
    bound_side(descent, JUMBLE_COLUMNS);
    return true;
}

void jumble_descent_free(jumble_descent *descent)
{
    for (unsigned level = 0; level < descent->level_count; level++) {
        for (size_t side = 0; side < 2; side++) {
            free(descent->levels[level].low[side]);
            free(descent->levels[level].members[side]);
            free(descent->levels[level].rise[side][RIGHT]);
            free(descent->levels[level].rise[side][LEFT]);
        }
    }
    jumble_covered_free(&descent->covered);
}

static int64_t rise_of(const jumble_descent *descent, size_t side, unsigned way, size_t block)
{
    size_t count = descent->terms->count[side];
    size_t first = block * JUMBLE_BAND;
    size_t end = JUMBLE_MIN(first + JUMBLE_BAND, count);
    bool onward = (way == RIGHT) == (side == JUMBLE_ROWS);
    if (first >= end)
        return -NO_PARTNER;
    if (onward ? end + descent->shift > count : first < descent->shift)
        return NO_PARTNER;
    const int64_t *from = descent->terms->values[side] + first;
    const int64_t *to = onward ? from + descent->shift : from - descent->shift;
    int64_t rise = -NO_PARTNER;
    for (size_t i = 0; i < end - first; i++)
        rise = JUMBLE_MAX(rise, to[i] - from[i]);
    return rise;
}

static void bound_rises(jumble_descent *descent, size_t side, unsigned way)
{
    jumble_descent_level *levels = descent->levels;
    for (unsigned level = 0; level < descent->level_count; level++) {
        for (size_t block = 0; block <= levels[level].blocks[side]; block++) {
            int64_t rise = level ? -NO_PARTNER : rise_of(descent, side, way, block);
            for (size_t i = block * FANOUT;
                 level && i < JUMBLE_MIN(block * FANOUT + FANOUT, levels[level - 1].blocks[side]);
                 i++)
                rise = JUMBLE_MAX(rise, levels[level - 1].rise[side][way][i]);
            levels[level].rise[side][way][block] = rise;
        }
    }
    for (unsigned level = 0; side == JUMBLE_COLUMNS && level < descent->level_count; level++)
        for (int64_t *rise = levels[level].rise[side][way], *at = rise + levels[level].blocks[side];
             at > rise; at--)
            *at = JUMBLE_MAX(at[0], at[-1]);
}

void jumble_descent_set_shift(jumble_descent *descent, size_t shift)
{
    descent->shift = shift;
    for (unsigned i = 0; shift > 0 && i < 4; i++)
        bound_rises(descent, i / 2, i % 2);
}

static void set_threshold(struct band *band)
{
    const jumble_descent *descent = band->descent;
    const jumble_terms *terms = descent->terms;
    double highest = -INFINITY;
    for (size_t k = JUMBLE_MAX(band->first, terms->first);
         k < JUMBLE_MIN(band->first + JUMBLE_BAND, terms->end); k++)
        highest =
            JUMBLE_MAX(highest, (double)(terms->best[k] - 1) - descent->slope * (double)(int64_t)k);
    band->threshold = highest + 0x1p-48 * fabs(highest) + descent->rounding;
}

static void gather_members(jumble_descent *descent, size_t side)
{
    jumble_descent_level *levels = descent->levels;
    for (unsigned level = 0; level < descent->level_count; level++) {
        const uint16_t *below =
            level ? levels[level - 1].members[side] : descent->covered.members[side];
        size_t size = level ? FANOUT : 1;
        for (size_t block = 0; block <= levels[level].blocks[side]; block++) {
            uint16_t members = UINT16_MAX;
            for (size_t i = block * size;
                 i < JUMBLE_MIN(block * size + size, levels[level - (level > 0)].blocks[side]); i++)
                members &= below[i];
            levels[level].members[side][block] = members;
        }
    }
    for (unsigned level = 0; side == JUMBLE_COLUMNS && level < descent->level_count; level++)
        for (uint16_t *members = levels[level].members[side],
                      *at = members + levels[level].blocks[side];
             at > members; at--)
            *at &= at[-1];
}

void jumble_descent_set_covered(jumble_descent *descent)
{
    for (size_t side = 0; descent->covered.count > 0 && side < 2; side++)
        gather_members(descent, side);
}

static double leaf_cost(const jumble_terms *terms)
{
    return JUMBLE_NS_DESCENT_STEP + jumble_terms_cost(terms, JUMBLE_BAND * JUMBLE_BAND);
}

static void try_leaf(struct band *band, size_t block)
{
    jumble_descent *descent = band->descent;
    const jumble_terms *terms = descent->terms;
    size_t row = block * JUMBLE_BAND;
    if (jumble_terms_lower(terms, terms->call->engine.kernels->sums->lower, row,
                           JUMBLE_MIN(JUMBLE_BAND, terms->count[JUMBLE_ROWS] - row), band->first))
        set_threshold(band);
    band->leaves++;
    if (band->weight > 0)
        descent->charge(descent->context, block, band->first / JUMBLE_BAND,
                        band->weight * leaf_cost(terms));
}

/* Searches the blocks of a level from `first` on that have one parent. */
static void descend(struct band *band, unsigned number, size_t first)
{
    const jumble_descent *descent = band->descent;
    const jumble_descent_level *level = &descent->levels[number];
    size_t both = band->first >> block_bits(number); /* a row's block and its columns' */
    size_t end = JUMBLE_MIN(JUMBLE_MIN(first + FANOUT, level->blocks[JUMBLE_ROWS]), both + 1);
    first = JUMBLE_MAX(first, both - JUMBLE_MIN(both, level->blocks[JUMBLE_COLUMNS]));
    double bounds[FANOUT];
    unsigned open = 0;
    for (size_t row = first; row < end; row++) {
        bounds[row - first] = level->low[JUMBLE_ROWS][row] + level->low[JUMBLE_COLUMNS][both - row];
        open |= (unsigned)(bounds[row - first] <= band->threshold) << (row - first);
    }
    for (size_t row = first; descent->shift && row < end; row++) {
        int64_t right = level->rise[0][RIGHT][row] + level->rise[1][RIGHT][both - row];
        int64_t left = level->rise[0][LEFT][row] + level->rise[1][LEFT][both - row];
        open &= ~((unsigned)((right <= 0) | (left < 0)) << (row - first));
    }
    uint16_t sure = descent->covered.count ? descent->covered.sure[band->first / JUMBLE_BAND] : 0;
    for (size_t row = first; sure && row < end; row++)
        open &= ~((unsigned)((sure & level->members[0][row] & level->members[1][both - row]) != 0)
                  << (row - first));
    band->families++;
    while (open && band->leaves < band->most_leaves) {
        unsigned next = jumble_lowest_one(open);
        for (unsigned rest = open & (open - 1); rest; rest &= rest - 1)
            next = bounds[jumble_lowest_one(rest)] < bounds[next] ? jumble_lowest_one(rest) : next;
        if (bounds[next] > band->threshold)
            return;
        open ^= 1U << next;
        if (number == 0)
            try_leaf(band, first + next);
        else
            descend(band, number - 1, (first + next) * FANOUT);
    }
}

/* Returns the nanoseconds. */
static double solve_band(jumble_descent *descent, size_t number, double weight,
                         uint64_t most_leaves)
{
    const jumble_terms *terms = descent->terms;
    struct band band = {.descent = descent,
                        .first = number * JUMBLE_BAND,
                        .weight = weight,
                        .most_leaves = most_leaves};
    set_threshold(&band);
    descend(&band, descent->level_count - 1, 0);
    terms->call->engine.pairs_direct +=
        (double)(band.leaves * JUMBLE_BAND * JUMBLE_MIN(JUMBLE_BAND, terms->count[JUMBLE_ROWS]));
    return (double)band.leaves * leaf_cost(terms) + (double)band.families * JUMBLE_NS_DESCENT_STEP;
}

double jumble_descent_sample(jumble_descent *descent, size_t bands)
{
    const jumble_terms *terms = descent->terms;
    size_t first = terms->first / JUMBLE_BAND;
    size_t all = (terms->end - 1) / JUMBLE_BAND + 1 - first;
    bands = JUMBLE_MIN(bands, all);
    double weight = (double)all / (double)bands;
    double cost = 0;
    for (size_t i = 0; i < bands; i++) {
        size_t band = first + i * all / bands + jumble_random(&terms->call->random) % (all / bands);
        cost += solve_band(descent, band, descent->charge ? weight : 0, UINT64_MAX);
    }
    return cost * weight;
}

static jumble_status solve_bands(jumble_descent *descent, double leaves, double limit)
{
    const jumble_terms *terms = descent->terms;
    size_t first = terms->first / JUMBLE_BAND;
    size_t bands = (terms->end - 1) / JUMBLE_BAND + 1 - first;
    uint64_t most_leaves = (uint64_t)fmin(leaves / (double)bands + 1, 0x1p62);
    for (size_t i = 0; i < bands; i++) {
        if (i % BANDS_PER_PAUSE == 0 &&
            !jumble_proceed(terms->call->engine.monitor,
                            isinf(leaves) ? (double)i / (double)bands : 0))
            return JUMBLE_CANCELLED;
        if (limit < 0)
            return JUMBLE_ABORTED;
        limit -= solve_band(descent, first + i, 0, most_leaves);
    }
    return JUMBLE_OK;
}

jumble_status jumble_descent_guess(jumble_descent *descent, double allowance)
{
    return solve_bands(descent, allowance / leaf_cost(descent->terms), INFINITY);
}

jumble_status jumble_descent_run(jumble_descent *descent, double limit)
{
    return solve_bands(descent, INFINITY, limit);
}
