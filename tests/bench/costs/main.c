/* Prints a line per cost: its name, its value in index/cost/, and its value on this machine.
 *
 *   measure-costs [basic | transform | cover | threesum | minplus | prepared | stored | query] */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "costs.h"

#define TRIALS 5

/* Of the processor, so that other programs disturb it less. */
static double seconds_used(void)
{
    struct timespec used;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &used);
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

double least_seconds(void (*work)(void *context), void *context)
{
    double best = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        double started = seconds_used();
        work(context);
        best = fmin(best, seconds_used() - started);
    }
    return best;
}

void report_cost(const char *name, double listed, double measured)
{
    printf("%s\t%g\t%.3g\n", name, listed, measured);
    fflush(stdout);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*measure)(void);
    } parts[] = {{"basic", measure_basic_costs},     {"transform", measure_transform_costs},
                 {"cover", measure_cover_costs},     {"threesum", measure_threesum_costs},
                 {"minplus", measure_minplus_costs}, {"prepared", measure_prepared_costs},
                 {"stored", measure_stored_costs},   {"query", measure_query_costs}};
    bool known = false;
    for (size_t i = 0; i < JUMBLE_COUNT_OF(parts); i++) {
        if (argc == 1 || strcmp(argv[1], parts[i].name) == 0) {
            parts[i].measure();
            known = true;
        }
    }
    require(known, "see the top of tests/bench/costs/main.c");
    return 0;
}
