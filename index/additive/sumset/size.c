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

double jumble_sparse_size(const jumble_sparse *problem, jumble_sparse_attempt *attempt)
{
    size_t side = problem->count[1] < problem->count[0];
    double fewer = (double)problem->count[side];
    double more = (double)problem->count[!side];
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
    const uint64_t *x = draw_key(problem, side);
    const uint64_t *y = draw_key(problem, !side);
    while (probes < most_probes && (trials < ENOUGH_TRIALS || probes < least_probes) &&
           probes * more <= too_many * (trials + SPARE_TRIALS)) {
        probes++;
        length++;
        least_probes = JUMBLE_MAX(least_probes, PROBES_PER_LONGEST * length);
        const uint64_t *other = draw_key(problem, side);
        uint64_t rest[JUMBLE_MAX_POINT_DIMENSION];
        rest[0] = 0;
        for (unsigned word = 0; word < problem->words; word++)
            rest[word] = x[word] + y[word] - other[word];
        if (holds(problem, !side, rest)) {
            trials++;
            length = 0;
            x = draw_key(problem, side);
            y = draw_key(problem, !side);
        }
    }
    attempt->spent += JUMBLE_NS_SUM_PROBE * probes;
    /* The one margin: too low a size wastes more than too high a one, so the trials count for a
     * standard deviation less. */
    return trials > 1 ? fmin(most, fmax(least, probes * more / (trials - sqrt(trials)))) : most;
}
