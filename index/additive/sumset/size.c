/* About how many sums there are, by the coverage algorithm of Karp, Luby and Madras.
 *
 * A trial draws a sum s = x + y, and then probes random keys x' of X until s - x' lies in Y. A sum
 * that r pairs make is drawn r times as often as one that a single pair makes, and takes |X| / r
 * probes on average. So every sum weighs the same, and |X + Y| is |Y| times the mean number of
 * probes in a trial. Counting repeats among sampled sums would instead see only the popular ones,
 * and miss the many that a few stray points make. */
#include <math.h>

#include "additive/sumset/parts.h"
#include "base/random.h"
#include "base/rows.h"
#include "cost/transform.h"

#define ENOUGH_TRIALS 2048
#define PROBES_PER_LONGEST 16 /* so that no one trial decides the mean */
#define SPARE_TRIALS 4        /* that a size is granted before it counts as too great */
#define SAMPLING_SHARE 0.03   /* of the work at stake */

static const uint64_t *draw_key(const jumble_sparse *problem, size_t side)
{
    jumble_wide scaled = (jumble_wide)jumble_random(&problem->call->random) * problem->count[side];
    return problem->keys[side] + (size_t)(scaled >> 64) * problem->words;
}

static bool holds(const jumble_sparse *problem, size_t side, const uint64_t *key)
{
    unsigned words = problem->words;
    const uint64_t *row = problem->keys[side];
    for (size_t count = problem->count[side]; count > 1; count -= count / 2) {
        const uint64_t *middle = row + count / 2 * words;
        bool reached = words == 1 ? *middle <= *key : jumble_compare_words(middle, key, words) <= 0;
        row = reached ? middle : row;
    }
    return jumble_compare_words(row, key, words) == 0;
}

/* The sum of the trial under way. */
struct trial {
    size_t side; /* X, the smaller */
    uint64_t sum[JUMBLE_MAX_POINT_DIMENSION];
};

void jumble_sparse_draw(const jumble_sparse *problem, uint64_t *sum)
{
    const uint64_t *a = draw_key(problem, 0);
    const uint64_t *b = draw_key(problem, 1);
    for (unsigned word = 0; word < problem->words; word++)
        sum[word] = a[word] + b[word];
}

/* Returns whether that ended the trial, and then starts the next. */
static bool probe(const jumble_sparse *problem, struct trial *trial)
{
    const uint64_t *other = draw_key(problem, trial->side);
    uint64_t rest[JUMBLE_MAX_POINT_DIMENSION];
    rest[0] = 0;
    for (unsigned word = 0; word < problem->words; word++)
        rest[word] = trial->sum[word] - other[word];
    if (!holds(problem, !trial->side, rest))
        return false;
    jumble_sparse_draw(problem, trial->sum);
    return true;
}

double jumble_sparse_size(const jumble_sparse *problem, jumble_sparse_attempt *attempt)
{
    struct trial trial = {.side = problem->count[1] < problem->count[0]};
    jumble_sparse_draw(problem, trial.sum);
    double fewer = (double)problem->count[trial.side];
    double more = (double)problem->count[!trial.side];
    double least = fewer + more - 1;
    double most = fmin(fewer * more, jumble_sparse_span(problem));
    if ((double)problem->likely_count >= least)
        most = fmin(most, (double)problem->likely_count);
    double stake = fmin(attempt->allowance, jumble_sparse_direct_cost(problem, least));
    double most_probes = most > 2 * least ? SAMPLING_SHARE * stake / JUMBLE_NS_SUM_PROBE : 0;
    /* A hashed sum takes a position on either side, in a count and about three turns. */
    double per_sum = 2 * 7 * JUMBLE_NS_TRANSFORM_POSITION;
    double too_many = fmin(attempt->most_sums, attempt->allowance / per_sum);
    /* A stray point adds as many sums as a side has keys, so it takes about that many probes to
     * find those that matter. */
    double least_probes = fewer / 2;
    double probes = 0;
    double trials = 0;
    double length = 0; /* of this trial */
    bool passed = false;
    while (!passed && probes < most_probes && (trials < ENOUGH_TRIALS || probes < least_probes)) {
        probes++;
        length++;
        least_probes = JUMBLE_MAX(least_probes, PROBES_PER_LONGEST * length);
        if (probe(problem, &trial)) {
            trials++;
            length = 0;
        }
        passed = probes * more > too_many * (trials + SPARE_TRIALS);
    }
    attempt->spent += JUMBLE_NS_SUM_PROBE * probes;
    if (passed || trials < 2) /* The last trial was cut short, and might have been of any length. */
        return most;
    /* The one margin: too low a size wastes more than too high a one, so the trials count for a
     * standard deviation less. */
    return fmin(most, fmax(least, probes * more / (trials - sqrt(trials))));
}
