/* The in-process half of the benchmark. Each mode prints one JSON object, and fails if the index
 * and a baseline disagree on any answer.
 *
 *   measure simd | families | mixture SEED | residue TEXT
 *         | build TEXT | method TEXT METHOD | quadratic TEXT
 *         | exists TEXT ADDRESS DATASET
 *         | singles TEXT ALPHABET BUDGET (LEAST MOST)... | batch TEXT ALPHABET VECTORS LEAST MOST
 *         | split TEXT ALPHABET METHOD | buckets TEXT ALPHABET BUDGET (LEAST MOST)...
 *
 * TEXT is a file, or SIZE:FILE for its first SIZE characters, or SIZE:FAMILY. */
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "families.h"
#include "harness.h"
#include "jumble_client.h"
#include "mixtures.h"
#include "queries.h"
#include "stored/boundary/steps.h"

#define TRIALS 7 /* the index and its baseline take turns */
#define PATIENCE_SECONDS 2

static void measure_build(const jumble_text *text)
{
    const jumble_build_options kinds[] = {
        {.threads = 1}, {.threads = 2}, {.method = JUMBLE_METHOD_PRUNE, .threads = 1}};
    double best[3] = {0};
    for (unsigned trial = 0; trial < 3 * TRIALS; trial++) {
        double started = jumble_now();
        jumble_index *index = build(text, kinds[trial % 3], NULL);
        keep_best(&best[trial % 3], started);
        jumble_index_free(index);
    }
    printf("{\"symbols\": %lu, \"one_thread\": %g, \"two_threads\": %g, \"prune\": %g}\n",
           text->size.symbols, best[0], best[1], best[2]);
}

/* One thread. Slow builds get fewer trials. */
static void measure_method(const jumble_text *text, const char *name)
{
    jumble_build_options options = {.threads = 1};
    jumble_build_stats stats = {0};
    MUST(jumble_method_parse(name, &options.method, &error));
    double best = 0;
    size_t held = 0; /* by the text and its index */
    for (int trial = 0; trial < TRIALS && trial * best < PATIENCE_SECONDS; trial++) {
        double started = jumble_now();
        jumble_index *index = build(text, options, &stats);
        keep_best(&best, started);
        held = mallinfo2().uordblks + mallinfo2().hblkhd;
        jumble_index_free(index);
    }
    printf("{\"seconds\": %g, \"peak_bytes\": %ld, \"fft_share\": %g, \"symbols\": %lu, "
           "\"whole_length\": %lu, \"stored_bytes\": %lu, \"held_bytes\": %zu}\n",
           best, peak_bytes(),
           (double)stats.pairs_fft /
               (double)(stats.pairs_fft + stats.pairs_direct + stats.pairs_pruned),
           text->size.symbols, stats.split.whole_length, stats.split.bytes, held);
}

/* Its counted operations are no public figure, so this goes by the steps. They must be those of
 * `auto`. */
static void measure_residue(const jumble_text *text)
{
    require(text->run_count == 1, "this needs one unbroken string");
    size_t bands = jumble_bands_of(text->size.symbols);
    uint64_t *words = allocate(4 * bands, sizeof *words);
    jumble_steps_plan plan = {.ones = text->planes,
                              .kernels = text->kernels,
                              .threads = 1,
                              .tuning = JUMBLE_USUAL_TUNING};
    jumble_steps_work work;
    MUST(jumble_steps_of_string(&plan, (uint64_t *const[]){words, words + bands}, &work));
    uint64_t *own = words + 2 * bands;
    plan.method = JUMBLE_METHOD_RESIDUE;
    double best = 0;
    for (int trial = 0; trial < TRIALS && trial * best < PATIENCE_SECONDS / 10.0; trial++) {
        double started = jumble_now();
        MUST(jumble_steps_of_string(&plan, (uint64_t *const[]){own, own + bands}, &work));
        keep_best(&best, started);
    }
    for (size_t i = 0; i < 2 * bands; i++)
        require(((words[i] ^ own[i]) & jumble_low_mask(text->size.symbols + 1 - i % bands * 64)) ==
                    0,
                "a step differs");
    printf("{\"seconds\": %g, \"operations\": %g}\n", best, work.operations);
    free(words);
}

static void check_extremes(const jumble_profile *profile, size_t length, struct extremes seen)
{
    uint64_t least;
    uint64_t greatest;
    jumble_profile_at(profile, length, &least, &greatest);
    require(least == (uint64_t)seen.least && greatest == (uint64_t)seen.greatest,
            "a profile differs");
}

/* Times evenly spread lengths, and scales to all of them. */
static void measure_quadratic(const jumble_text *text)
{
    const size_t lengths = 256;
    const size_t tiles = 8;
    size_t size = text->size.symbols;
    require(text->run_count == 1 && size < INT32_MAX && size > 8192,
            "this needs one unbroken genome");
    int32_t *prefix = allocate(size + 1, sizeof *prefix);
    for (size_t i = 0; i <= size; i++)
        prefix[i] = (int32_t)jumble_bits_rank(&text->planes[0], i);
    jumble_profile *profile;
    jumble_profile_plan plan = {{.has = {false, true}}, size, size};
    MUST(jumble_profile_new(text, NULL, &plan, NULL, &profile, &error));
    double plain = 0;
    double tiled = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        double started = jumble_now();
        for (size_t i = 0; i < lengths; i++) {
            size_t length = (2 * i + 1) * size / (2 * lengths);
            check_extremes(profile, length, baselines()->one_length(prefix, size, length));
        }
        keep_best(&plain, started);
        started = jumble_now();
        for (size_t i = 0; i < tiles; i++) {
            struct extremes seen[TILE_LENGTHS];
            size_t first = (2 * i + 1) * size / (2 * tiles);
            baselines()->tile_of_lengths(prefix, size, first, seen);
            for (size_t j = 0; j < TILE_LENGTHS; j++)
                check_extremes(profile, first + j, seen[j]);
        }
        keep_best(&tiled, started);
    }
    printf("{\"plain\": %g, \"tiled\": %g}\n", plain * (double)size / (double)lengths,
           tiled * (double)size / (double)(tiles * TILE_LENGTHS));
    jumble_profile_free(profile);
    free(prefix);
}

static void measure_exists(const jumble_text *text, const char *address, const char *dataset)
{
    const size_t vectors = 4000000;
    jumble_index *index = build(text, (jumble_build_options){0}, NULL);
    jumble_client *client;
    uint64_t *counts = draw_vectors(text, vectors, 1, text->longest_run);
    bool *found = allocate(2, vectors);
    MUST(jumble_client_connect(address, NULL, &client, &error));
    double local = 0;
    double remote = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        double started = jumble_now();
        MUST(jumble_exists(text, index, counts, vectors, NULL, found, &error));
        keep_best(&local, started);
        started = jumble_now();
        MUST(jumble_client_exists(
            client,
            &(jumble_batch){dataset, {.counts = counts, .vector_count = vectors}, 2, 0, NULL},
            found + vectors, &error));
        keep_best(&remote, started);
        require(memcmp(found, found + vectors, vectors) == 0, "an answer differs");
    }
    printf("{\"in_process\": %g, \"socket\": %g}\n", (double)vectors / local,
           (double)vectors / remote);
    jumble_client_close(client);
    jumble_index_free(index);
    free(counts);
    free(found);
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "simd") == 0)
        return puts(jumble_simd_name()) < 0;
    if (argc == 2 && strcmp(argv[1], "families") == 0) {
        for (size_t i = 0; family_name(i); i++)
            puts(family_name(i));
        return 0;
    }
    require(argc >= 3, "see the top of tests/bench/measure.c");
    const char *mode = argv[1];
    if (strcmp(mode, "mixture") == 0) {
        mixture_describe(strtoull(argv[2], NULL, 10));
        return 0;
    }
    bool has_alphabet = strcmp(mode, "singles") == 0 || strcmp(mode, "buckets") == 0 ||
                        strcmp(mode, "batch") == 0 || strcmp(mode, "split") == 0;
    require(!has_alphabet || argc >= 5, "name an alphabet");
    jumble_text *text = read_text(argv[2], has_alphabet ? argv[3] : "gc");
    uint64_t numbers[64] = {0};
    for (int i = 4; i < argc && i < 64; i++)
        numbers[i - 4] = strtoull(argv[i], NULL, 10);
    if (strcmp(mode, "build") == 0)
        measure_build(text);
    else if (strcmp(mode, "method") == 0 && argc == 4)
        measure_method(text, argv[3]);
    else if (strcmp(mode, "residue") == 0)
        measure_residue(text);
    else if (strcmp(mode, "quadratic") == 0)
        measure_quadratic(text);
    else if (strcmp(mode, "singles") == 0)
        measure_singles(text, numbers[0], numbers + 1);
    else if (strcmp(mode, "buckets") == 0)
        measure_buckets(text, numbers[0], numbers + 1);
    else if (strcmp(mode, "batch") == 0)
        measure_batch(text, numbers[0], numbers[1], numbers[2]);
    else if (strcmp(mode, "split") == 0)
        measure_method(text, argv[4]);
    else if (strcmp(mode, "exists") == 0 && argc == 5)
        measure_exists(text, argv[3], argv[4]);
    else
        require(false, "unknown mode");
    jumble_text_free(text);
    return 0;
}
