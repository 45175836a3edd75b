/* The in-process half of the benchmark. Each mode prints one JSON object, and fails if the index
 * and a baseline disagree on any answer.
 *
 *   measure simd | families | build TEXT | method TEXT METHOD | quadratic TEXT
 *         | count TEXT LENGTH | exists TEXT ADDRESS DATASET
 *
 * TEXT is a file, or SIZE:FILE for its first SIZE characters, or SIZE:FAMILY. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/random.h"
#include "baselines.h"
#include "families.h"
#include "index.h"
#include "input/sequences.h"
#include "jumble_client.h"

#define TRIALS 7 /* the index and its baseline take turns */
#define PATIENCE_SECONDS 2

static jumble_error error;
static uint64_t random_state = 1;

static void require(bool condition, const char *message)
{
    if (!condition) {
        fprintf(stderr, "measure: %s\n", message);
        exit(1);
    }
}

#define MUST(call) require((call) == JUMBLE_OK, error.message)

static void *allocate(size_t count, size_t size)
{
    void *array = jumble_allocate(count, size);
    require(array, "out of memory");
    return array;
}

static void keep_best(double *best, double started)
{
    double seconds = jumble_now() - started;
    *best = *best == 0 || seconds < *best ? seconds : *best;
}

static const struct baselines *baselines(void)
{
#ifdef __x86_64__
    if (strcmp(jumble_simd_name(), "avx512") == 0)
        return &baselines_avx512;
    if (strcmp(jumble_simd_name(), "avx2") == 0)
        return &baselines_avx2;
#endif
    return &baselines_portable;
}

static void ignore(const char *warning)
{
    (void)warning;
}

static void append_file(jumble_text *text, char *path, size_t limit)
{
    struct sequence_reader *reader;
    const struct sequence_batch *batch;
    MUST(sequence_reader_new(&path, 1, &text->alphabet, ignore, &reader, &error));
    do {
        MUST(sequence_reader_next(reader, &batch, &error));
        for (size_t i = 0; i < batch->origin_count; i++) {
            const struct origin *at = &batch->origins[i];
            size_t end = i + 1 < batch->origin_count ? at[1].offset : batch->characters.size;
            if (at->name != NO_NAME)
                MUST(jumble_text_add_record(text, "", &error));
            MUST(jumble_text_append(text, batch->characters.data + at->offset,
                                    JUMBLE_MIN(end - at->offset, limit - text->size.length),
                                    &error));
        }
    } while (batch->origin_count > 0);
    sequence_reader_free(reader);
}

static jumble_text *read_text(char *source, const char *alphabet_name)
{
    char *colon;
    size_t size = strtoull(source, &colon, 10);
    bool sized = *colon == ':';
    char *characters = allocate(sized ? size : 0, 1);
    bool is_family = sized && family_write(colon + 1, characters, size);
    jumble_alphabet alphabet;
    jumble_text *text;
    MUST(jumble_alphabet_init(&alphabet, is_family ? "binary" : alphabet_name, NULL, &error));
    MUST(jumble_text_new(&alphabet, &text, &error));
    if (is_family) {
        MUST(jumble_text_add_record(text, "", &error));
        MUST(jumble_text_append(text, (uint8_t *)characters, size, &error));
    } else {
        append_file(text, sized ? colon + 1 : source, sized ? size : SIZE_MAX);
    }
    free(characters);
    MUST(jumble_text_finish(text, &error));
    return text;
}

static jumble_index *build(const jumble_text *text, jumble_build_options options,
                           jumble_build_stats *stats)
{
    jumble_index *index;
    MUST(jumble_index_build(text, &options, NULL, &index, stats, &error));
    return index;
}

static void measure_build(const jumble_text *text)
{
    const jumble_build_options kinds[] = {
        {.threads = 1}, {.threads = 2}, {JUMBLE_METHOD_PRUNE, 1, 0}};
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

/* getrusage would count the memory of the process that started this one. */
static long peak_bytes(void)
{
    FILE *status = fopen("/proc/self/status", "r");
    char line[256] = "";
    require(status, "cannot read /proc/self/status");
    while (strncmp(line, "VmHWM:", 6) != 0)
        require(fgets(line, sizeof line, status), "the kernel reports no peak memory");
    fclose(status);
    return 1024 * strtol(line + 6, NULL, 10);
}

/* One thread. Slow builds get fewer trials. */
static void measure_method(const jumble_text *text, const char *name)
{
    jumble_build_options options = {.threads = 1};
    jumble_build_stats stats = {0};
    MUST(jumble_method_parse(name, &options.method, &error));
    double best = 0;
    for (int trial = 0; trial < TRIALS && trial * best < PATIENCE_SECONDS; trial++) {
        double started = jumble_now();
        jumble_index *index = build(text, options, &stats);
        keep_best(&best, started);
        jumble_index_free(index);
    }
    printf("{\"seconds\": %g, \"peak_bytes\": %ld, \"fft_share\": %g}\n", best, peak_bytes(),
           (double)stats.pairs_fft /
               (double)(stats.pairs_fft + stats.pairs_direct + stats.pairs_pruned));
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

/* Vectors of windows of `least` up to `most` symbols. In every other one, a count is moved by one.
 */
static uint64_t *draw_vectors(const jumble_text *text, size_t vectors, uint64_t least,
                              uint64_t most)
{
    uint32_t dimension = text->alphabet.size;
    uint64_t *all = allocate(vectors * dimension, sizeof *all);
    require(least > 0 && most <= text->longest_run, "the text has no windows that long");
    for (size_t i = 0; i < vectors;) {
        uint64_t *counts = all + i * dimension;
        uint64_t length = least + jumble_random(&random_state) % (most - least + 1);
        uint64_t offset = jumble_random(&random_state) % (text->size.symbols - length + 1);
        const jumble_run *run = &text->runs[jumble_text_run_at(text, offset, 0)];
        if (offset + length > run->offset + run->length)
            continue;
        jumble_text_tally(text, offset, length, counts);
        if (i++ % 2 && counts[0] > 0) {
            counts[0]--;
            counts[1]++;
        }
    }
    return all;
}

/* The baseline: every window's fingerprint, and an O(1) exact check of each hit. */
static uint64_t count_by_scan(const jumble_text *text, const jumble_index *index,
                              const uint64_t *counts)
{
    const struct baselines *simple = baselines();
    uint64_t length = counts[0] + counts[1] + counts[2] + counts[3];
    uint16_t target = jumble_fingerprint_of(&index->fingerprints, counts, 4);
    uint64_t matches = 0;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++) {
        size_t end = run->length < length ? 0 : run->offset + run->length - length + 1;
        for (size_t at = run->offset; (at = simple->next_fingerprint(index->fingerprints.prefix, at,
                                                                     end, length, target)) < end;
             at++) {
            uint64_t seen[4];
            jumble_text_tally(text, at, length, seen);
            matches += memcmp(seen, counts, sizeof seen) == 0;
        }
    }
    return matches;
}

static void measure_count(const jumble_text *text, uint64_t length)
{
    enum {
        VECTORS = 100
    };
    jumble_index *index = build(text, (jumble_build_options){0}, NULL);
    double indexed = 0;
    double scanned = 0;
    /* No vector is asked twice, so the figure is a mean rather than the best trial. */
    for (int trial = 0; trial < TRIALS; trial++) {
        uint64_t *counts = draw_vectors(text, VECTORS, length, length + length / 10);
        uint64_t windows[VECTORS];
        double started = jumble_now();
        MUST(jumble_count(text, index, counts, VECTORS, NULL, windows, &error));
        indexed += jumble_now() - started;
        started = jumble_now();
        for (size_t i = 0; i < VECTORS; i++)
            require(count_by_scan(text, index, counts + 4 * i) == windows[i], "a count differs");
        scanned += jumble_now() - started;
        free(counts);
    }
    printf("{\"index\": %g, \"scan\": %g}\n", indexed / (TRIALS * VECTORS),
           scanned / (TRIALS * VECTORS));
    jumble_index_free(index);
}

static void measure_exists(const jumble_text *text, const char *address, const char *dataset)
{
    const size_t vectors = 4000000;
    jumble_index *index = build(text, (jumble_build_options){0}, NULL);
    jumble_client *client;
    uint64_t *counts = draw_vectors(text, vectors, 1, text->longest_run);
    bool *found = allocate(2, vectors);
    MUST(jumble_client_connect(address, &client, &error));
    double local = 0;
    double remote = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        double started = jumble_now();
        MUST(jumble_exists(text, index, counts, vectors, NULL, found, &error));
        keep_best(&local, started);
        started = jumble_now();
        MUST(jumble_client_exists(client, &(jumble_batch){dataset, counts, vectors, 2, 0},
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
    jumble_text *text = read_text(argv[2], strcmp(mode, "count") == 0 ? "dna" : "gc");
    if (strcmp(mode, "build") == 0)
        measure_build(text);
    else if (strcmp(mode, "method") == 0 && argc == 4)
        measure_method(text, argv[3]);
    else if (strcmp(mode, "quadratic") == 0)
        measure_quadratic(text);
    else if (strcmp(mode, "count") == 0 && argc == 4)
        measure_count(text, strtoull(argv[3], NULL, 10));
    else if (strcmp(mode, "exists") == 0 && argc == 5)
        measure_exists(text, argv[3], argv[4]);
    else
        require(false, "unknown mode");
    jumble_text_free(text);
    return 0;
}
