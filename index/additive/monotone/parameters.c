#include "additive/monotone/parameters.h"

#include <math.h>

#include "cost/cover.h"

/* A side of plain n^0.07 would make the graph almost as large as the problem. This many slabs keep
 * a cover to milliseconds, and past the knee a cell has enough points to outweigh its edges. */
const jumble_monotone_tuning jumble_monotone_defaults = {.slabs = 512,
                                                         .knee = 0x1p19,
                                                         .density = 1,
                                                         .direct_steps = 1,
                                                         .forced_keys = (size_t)3 << 19,
                                                         .pairs_per_key =
                                                             JUMBLE_NS_HASHED_SUM / JUMBLE_NS_MARK};

jumble_monotone_parameters jumble_monotone_parameters_for(const jumble_monotone_tuning *tuning,
                                                          uint64_t n, unsigned dimension,
                                                          bool randomized)
{
    double mu = randomized ? 0 : 1;
    double nu = randomized ? 2 : 3;
    /* The terms are equal where z solves the quadratic at the end of the theorem's proof. */
    double square = 6 - mu;
    double linear = (1 + mu) * dimension - 13 + nu + 2 * mu;
    double constant = (nu + 2 * mu) * dimension;
    double z = fmin(2, (sqrt(linear * linear + 4 * square * constant) - linear) / (2 * square));
    double x = 1 - z / (nu + mu * (2 - z));
    double y = (2 - z) * (1 - x);

    double slabs = tuning->slabs * pow(fmax(1, (double)n / tuning->knee), 1 - x);
    unsigned bits = JUMBLE_LEAST_SIDE_BITS;
    while ((double)(n >> bits) > slabs)
        bits++;
    return (jumble_monotone_parameters){bits, tuning->density * pow((double)n, -y),
                                        (double)(n >> bits), z};
}
