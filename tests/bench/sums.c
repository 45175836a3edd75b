/* Measures one function of jumble_sums.h on generated input, and prints JSON.
 *
 *   measure-sums COMMAND FAMILY SIZE METHOD [rivals | naive]
 *   measure-sums (sequences | sets)     lists the families
 *
 * With `rivals` it also times the simple methods on a sample of the work, checks their answers
 * against the library's, and scales their times to the whole. With `naive`, auto and the naive
 * method take turns at the whole. */
#include "sums.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "number_families.h"

#define MOST_RUNS 16
#define ENOUGH_SECONDS 0.6

static const struct {
    const char *name;
    void (*measure)(struct trial *trial);
} commands[] = {
    {"threesum", measure_threesum},
    {"sumset", measure_sumset},
    {"sumset --within", measure_sumset},
    {"convolve", measure_sumset},
    {"convolve --within", measure_sumset},
    {"minplus", measure_minplus},
    {"boundary", measure_boundary},
    {"densest", measure_densest},
    {"necklace", measure_necklace},
    {"member", measure_member},
    {"universe", measure_universe},
    {"universe-targets", measure_universe_with_targets},
    {"star", measure_star},
    {"wildcard", measure_wildcard},
    {"cover", measure_cover},
};

double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool next_run(struct trial *trial, double *started)
{
    if (trial->runs > 0) {
        double seconds = processor_seconds() - *started;
        double *best = &trial->seconds[trial->with_naive && trial->runs % 2];
        *best = *best == 0 || seconds < *best ? seconds : *best;
        trial->spent += seconds;
    }
    if (trial->runs == 1)
        printf("{\"peak_bytes\": %ld", peak_bytes());
    bool owes_run = trial->with_naive && (trial->runs % 2 || trial->runs < 4);
    if (owes_run || (trial->runs < MOST_RUNS && trial->spent < ENOUGH_SECONDS)) {
        trial->runs++;
        if (trial->with_naive)
            trial->options.method = trial->runs % 2 ? JUMBLE_METHOD_NAIVE : JUMBLE_METHOD_AUTO;
        jumble_result_free(&trial->result);
        *started = processor_seconds();
        return true;
    }
    printf(", \"seconds\": %g, \"route\": \"%s\", \"bicliques\": %" PRIu64
           ", \"transforms\": %" PRIu64 ", \"pairs_direct\": %" PRIu64 ", \"rows\": %zu",
           trial->seconds[0], trial->stats.route, trial->stats.bicliques, trial->stats.transforms,
           trial->stats.pairs_direct, trial->result.count);
    if (trial->with_naive)
        report_rival("naive", trial->seconds[1]);
    return false;
}

void report_rival(const char *name, double seconds)
{
    printf(", \"rival %s\": %g", name, seconds);
}

const struct sum_baselines *sum_baselines(void)
{
#ifdef __x86_64__
    if (baselines() == &baselines_avx512)
        return &sum_baselines_avx512;
    if (baselines() == &baselines_avx2)
        return &sum_baselines_avx2;
#endif
    return &sum_baselines_portable;
}

int main(int argc, char **argv)
{
    if (argc == 2) {
        const char *(*name)(size_t) =
            strcmp(argv[1], "sets") == 0 ? set_family_name : sequence_family_name;
        for (size_t i = 0; name(i); i++)
            puts(name(i));
        return 0;
    }
    require(argc == 5 || argc == 6, "see the top of tests/bench/sums.c");
    struct trial trial = {.command = argv[1],
                          .family = argv[2],
                          .size = strtoull(argv[3], NULL, 10),
                          .options.method = JUMBLE_METHOD_NAIVE,
                          .with_rivals = argc == 6 && strcmp(argv[5], "rivals") == 0,
                          .with_naive = argc == 6 && strcmp(argv[5], "naive") == 0};
    if (strcmp(argv[4], "naive") != 0)
        MUST(jumble_method_parse(argv[4], &trial.options.method, &error));
    for (size_t i = 0; i < JUMBLE_COUNT_OF(commands); i++)
        if (strcmp(argv[1], commands[i].name) == 0)
            commands[i].measure(&trial);
    require(trial.runs > 0, "unknown command");
    jumble_result_free(&trial.result);
    return puts("}") < 0;
}
