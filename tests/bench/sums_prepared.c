/* The functions of jumble_prepared.h, against their naive method: hashing behind a bit filter,
 * where each search ends at its first witness. The inputs are too sparse for a bitset.
 *
 * A run is one query, or one batch of points. The queries' sets are the points with even numbers,
 * and half of the points that are asked for are one of those plus one with an odd number. These lie
 * among the others, but not in A + B, and no common divisor gives them away. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/random.h"
#include "jumble_prepared.h"
#include "sums.h"

#define MEMBER_BATCH 2048
#define LONG_STEP INT64_C(7046029254387)
#define SHORT_STEP INT64_C(1000003)

static const jumble_prepare_options naive = {.sums.method = JUMBLE_METHOD_NAIVE};
static uint64_t state = 1;

static int64_t below(uint64_t limit)
{
    return (int64_t)((jumble_wide)jumble_random(&state) * limit >> 64);
}

static bool is(const char *family, const char *name)
{
    return strcmp(family, name) == 0;
}

/* Value i of a set on the line.  */
static int64_t value_of(const char *family, size_t side, size_t i, size_t size)
{
    size_t width = 2 * (size_t)ceil(sqrt((double)size) / 2);
    int64_t row = (int64_t)(i / width);
    int64_t column = (int64_t)(i % width);
    uint64_t cluster = (uint64_t)row * 2 + side;
    bool noise = is(family, "blend") && below(200) == 0;
    if (is(family, "one-sided"))
        family = side ? "random" : "clusters";
    if (is(family, "random") || noise)
        return below(UINT64_C(1) << 59);
    if (is(family, "repeat"))
        return (int64_t)(i + (i > size / 2)) * SHORT_STEP;
    if (is(family, "progression") || is(family, "blend")) {
        bool second = is(family, "blend") && row % 2;
        return row * (second ? 5 * LONG_STEP + 2468 : LONG_STEP) +
               column * (SHORT_STEP + 9876 * second);
    }
    int64_t within = 4 * column + 2 * below(2) + (int64_t)(i % 2);
    if (is(family, "cluster-row"))
        return row * LONG_STEP + within;
    require(is(family, "clusters"), "unknown family");
    return (int64_t)(jumble_random(&cluster) >> 5) + within;
}

static jumble_set make_set(const struct trial *trial, size_t side, size_t size)
{
    bool thin = is(trial->family, "monotone-periodic");
    unsigned dimension = thin || is(trial->family, "monotone") ? 2 : 1;
    int64_t *points = allocate(size, dimension * sizeof *points);
    for (int64_t i = 0, height = 0; dimension == 2 && i < (int64_t)size; i++) {
        height += i % 2 ? 0 : thin ? i % 14 < 6 : below(2);
        points[2 * i] = i / 2;
        points[2 * i + 1] = 2 * height + i / 2 + i % 2;
    }
    for (size_t i = 0; dimension == 1 && i < size; i++)
        points[i] = value_of(trial->family, side, i, size);
    return (jumble_set){points, size, dimension};
}

static jumble_set even_half(jumble_set set)
{
    size_t size = set.dimension * sizeof *set.coordinates;
    int64_t *points = allocate(set.count / 2, size);
    for (size_t i = 0; i < set.count / 2; i++)
        memcpy(points + i * set.dimension, set.coordinates + 2 * i * set.dimension, size);
    return (jumble_set){points, set.count / 2, set.dimension};
}

/* Two whole sets, their even halves, and points to ask for. */
static void make_sets(const struct trial *trial, size_t size, size_t asked, jumble_set sets[5])
{
    for (size_t side = 0; side < 2; side++)
        sets[2 + side] = even_half(sets[side] = make_set(trial, side, size));
    unsigned dimension = sets[0].dimension;
    int64_t *points = allocate(asked, dimension * sizeof *points);
    for (size_t i = 0; i < asked; i++) {
        size_t a = 2 * (size_t)below(size / 2);
        size_t b = 2 * (size_t)below(size / 2) + i % 2;
        for (unsigned axis = 0; axis < dimension; axis++)
            points[i * dimension + axis] = sets[0].coordinates[a * dimension + axis] +
                                           sets[1].coordinates[b * dimension + axis];
    }
    sets[4] = (jumble_set){points, asked, dimension};
}

static void free_sets(const jumble_set *sets, size_t count)
{
    for (size_t i = 0; i < count; i++)
        free((void *)sets[i].coordinates);
}

static void report_preparing(double seconds, uint64_t bytes, const jumble_sums_stats *stats)
{
    printf(", \"prepare_seconds\": %g, \"bytes\": %" PRIu64 ", \"prepare_route\": \"%s\"", seconds,
           bytes, stats->route);
}

/* Ends the naive method's run, and frees its result. */
static void report_naive(const struct trial *trial, double started, jumble_result *result)
{
    report_rival("hashing", processor_seconds() - started);
    require(result->count == trial->result.count &&
                (result->count == 0 || memcmp(result->values, trial->result.values,
                                              8 * result->count * result->width) == 0),
            "an answer differs");
    jumble_result_free(result);
}

void measure_member(struct trial *trial)
{
    jumble_set sets[5];
    make_sets(trial, 2 * trial->size, MEMBER_BATCH, sets);
    jumble_membership *membership;
    jumble_sums_stats stats;
    bool found[2][MEMBER_BATCH];
    double started = processor_seconds();
    MUST(jumble_membership_prepare(sets[2], sets[3],
                                   &(jumble_prepare_options){.sums = trial->options}, &membership,
                                   &stats, &error));
    double preparing = processor_seconds() - started;
    while (next_run(trial, &started))
        MUST(jumble_membership_ask(membership, sets[4], NULL, found[0], &trial->stats, &error));
    report_preparing(preparing, jumble_membership_bytes(membership), &stats);
    printf(", \"queries\": %d", MEMBER_BATCH);
    jumble_membership_free(membership);
    if (trial->with_rivals) {
        MUST(jumble_membership_prepare(sets[2], sets[3], &naive, &membership, NULL, &error));
        started = processor_seconds();
        MUST(jumble_membership_ask(membership, sets[4], NULL, found[1], NULL, &error));
        report_rival("hashing", processor_seconds() - started);
        require(memcmp(found[0], found[1], MEMBER_BATCH) == 0, "an answer differs");
        jumble_membership_free(membership);
    }
    free_sets(sets, 5);
}

static void report_threesum(const struct trial *trial, const jumble_set sets[3], const char *name,
                            const jumble_sums_options *options)
{
    jumble_result result;
    double started = processor_seconds();
    MUST(jumble_sums_threesum(sets[0], sets[1], sets[2], options, &result, NULL, &error));
    printf(", \"%s\": %g", name, processor_seconds() - started);
    require(result.count == trial->result.count, "an answer differs");
    jumble_result_free(&result);
}

static void measure_either_universe(struct trial *trial, bool with_targets)
{
    jumble_set sets[5];
    make_sets(trial, trial->size, trial->size, sets);
    jumble_universe *universe;
    jumble_sums_stats stats;
    double started = processor_seconds();
    MUST(jumble_universe_prepare(sets[0], sets[1], with_targets ? &sets[4] : NULL,
                                 &(jumble_prepare_options){.sums = trial->options}, &universe,
                                 &stats, &error));
    double preparing = processor_seconds() - started;
    while (next_run(trial, &started))
        MUST(jumble_universe_threesum(universe, sets[2], sets[3], sets[4], NULL, &trial->result,
                                      &trial->stats, &error));
    report_preparing(preparing, jumble_universe_bytes(universe), &stats);
    jumble_universe_free(universe);
    if (trial->with_rivals) {
        jumble_result result;
        MUST(jumble_universe_prepare(sets[0], sets[1], NULL, &naive, &universe, NULL, &error));
        started = processor_seconds();
        MUST(jumble_universe_threesum(universe, sets[2], sets[3], sets[4], NULL, &result, NULL,
                                      &error));
        report_naive(trial, started, &result);
        jumble_universe_free(universe);
        report_threesum(trial, sets + 2, "rival threesum", &naive.sums);
        report_threesum(trial, sets + 2, "unprepared", NULL);
    }
    free_sets(sets, 5);
}

void measure_universe(struct trial *trial)
{
    measure_either_universe(trial, false);
}

void measure_universe_with_targets(struct trial *trial)
{
    measure_either_universe(trial, true);
}

/* Seven eighths of the pairs are edges. No star has the total, which is central. */
void measure_star(struct trial *trial)
{
    size_t size = trial->size;
    int64_t *vertices = allocate(size, 2 * sizeof *vertices);
    int64_t *edges = allocate(size * size, sizeof *edges);
    jumble_set sets[] = {{vertices, size, 2}, {edges, 0, 2}};
    for (size_t v = 0; v < size; v++) {
        vertices[2 * v] = (int64_t)v;
        vertices[2 * v + 1] = value_of(trial->family, 0, 2 * v, 2 * size);
        for (size_t other = 0; other < v; other++) {
            edges[2 * sets[1].count] = (int64_t)v;
            edges[2 * sets[1].count + 1] = (int64_t)other;
            sets[1].count += below(8) > 0;
        }
    }
    int64_t weight =
        is(trial->family, "random") ? INT64_C(1) << 60 : 2 * (vertices[1] + vertices[2 * size - 1]);
    weight += SHORT_STEP;
    double started = 0;
    while (next_run(trial, &started))
        MUST(jumble_sums_stars(sets[0], sets[1], weight, 1, &trial->options, &trial->result,
                               &trial->stats, &error));
    if (trial->with_rivals) {
        jumble_result result;
        started = processor_seconds();
        MUST(jumble_sums_stars(sets[0], sets[1], weight, 1, &naive.sums, &result, NULL, &error));
        report_naive(trial, started, &result);
    }
    free_sets(sets, 2);
}

/* The pattern is the first 64th of the text. */
void measure_wildcard(struct trial *trial)
{
    jumble_set rows = make_set(trial, 0, trial->size);
    jumble_set pattern = {rows.coordinates, rows.count / 64, rows.dimension};
    jumble_sparse_text *text;
    jumble_sums_stats stats;
    double started = processor_seconds();
    MUST(jumble_sparse_text_prepare(rows, &(jumble_prepare_options){.sums = trial->options}, &text,
                                    &stats, &error));
    double preparing = processor_seconds() - started;
    while (next_run(trial, &started))
        MUST(jumble_sparse_text_match(text, pattern, NULL, &trial->result, &trial->stats, &error));
    report_preparing(preparing, jumble_sparse_text_bytes(text), &stats);
    jumble_sparse_text_free(text);
    if (trial->with_rivals) {
        jumble_result result;
        MUST(jumble_sparse_text_prepare(rows, &naive, &text, NULL, &error));
        started = processor_seconds();
        MUST(jumble_sparse_text_match(text, pattern, NULL, &result, NULL, &error));
        report_naive(trial, started, &result);
        jumble_sparse_text_free(text);
    }
    free_sets(&rows, 1);
}

/* Returns the paper's cost of the cover: its sumsets and its remainder. */
static uint64_t cover_once(const jumble_set sets[5], const jumble_sums_options *options,
                           jumble_sums_stats *stats)
{
    jumble_bsg_cover cover;
    MUST(jumble_sums_cover(sets[0], sets[1], sets[4], -1, options, &cover, stats, &error));
    uint64_t cost = cover.remainder.count;
    for (size_t i = 0; i < cover.bicliques.count; i++)
        cost += (uint64_t)cover.bicliques.values[i * cover.bicliques.width + 2];
    jumble_bsg_cover_free(&cover);
    return cost;
}

void measure_cover(struct trial *trial)
{
    jumble_set sets[5];
    make_sets(trial, trial->size, trial->size, sets);
    uint64_t cost = 0;
    double started = 0;
    while (next_run(trial, &started))
        cost = cover_once(sets, &trial->options, &trial->stats);
    printf(", \"cost\": %" PRIu64, cost);
    if (trial->with_rivals) {
        started = processor_seconds();
        cost = cover_once(sets, &naive.sums, NULL);
        report_rival("stars", processor_seconds() - started);
        printf(", \"naive_cost\": %" PRIu64, cost);
    }
    free_sets(sets, 5);
}
