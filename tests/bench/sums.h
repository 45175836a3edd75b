/* What the commands of `measure-sums` share. */
#ifndef BENCH_SUMS_H
#define BENCH_SUMS_H

#include "harness.h"
#include "jumble_sums.h"
#include "sum_baselines.h"

struct trial {
    const char *command;
    const char *family;
    size_t size;
    jumble_sums_options options;
    bool with_rivals;
    bool with_naive; /* every other run takes the naive method */

    jumble_result result;
    jumble_sums_stats stats;
    double seconds[2]; /* of the processor, in the best run; and in the best naive one */
    double spent;      /* in all runs */
    size_t runs;
};

double processor_seconds(void);
/* Returns whether to run again. Call it before each run; after the last it reports them. */
bool next_run(struct trial *trial, double *started);
/* A simple method's seconds for the whole problem. */
void report_rival(const char *name, double seconds);
const struct sum_baselines *sum_baselines(void);

/* sums_sequences.c */
void measure_minplus(struct trial *trial);
void measure_boundary(struct trial *trial);
void measure_densest(struct trial *trial);
void measure_necklace(struct trial *trial);

/* sums_sets.c */
void measure_threesum(struct trial *trial);
void measure_sumset(struct trial *trial);
/* sums_prepared.c */
void measure_member(struct trial *trial);
void measure_universe(struct trial *trial);
void measure_universe_with_targets(struct trial *trial);
void measure_star(struct trial *trial);
void measure_wildcard(struct trial *trial);
void measure_cover(struct trial *trial);

#endif
