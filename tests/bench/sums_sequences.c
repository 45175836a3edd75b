/* The commands that rest on (min,+) convolution, against the vectorised quadratic loop. */
#include <stdlib.h>
#include <string.h>

#include "number_families.h"
#include "sums.h"

#define SAMPLED_TILES 8

static int64_t *make_sequence(const struct trial *trial, size_t side)
{
    int64_t *values = allocate(trial->size, sizeof *values);
    require(sequence_family_write(trial->family, side, 1, values, trial->size), "unknown family");
    return values;
}

/* Lanes are little-endian. */
static void *to_lanes(const int64_t *values, size_t count, size_t bytes)
{
    uint8_t *lanes = allocate(count, bytes);
    for (size_t i = 0; i < count; i++)
        memcpy(lanes + i * bytes, &values[i], bytes);
    return lanes;
}

/* The seconds per pair of the loop on the narrowest lanes. Each sampled tile takes the rows that
 * reach all its sums, which `sums` may therefore undercut, but not exceed. */
static double loop_seconds(const int64_t *a, const int64_t *b, size_t size, const int64_t *sums)
{
    uint64_t magnitude = 0;
    for (size_t i = 0; i < size; i++)
        magnitude |= (uint64_t)(llabs(a[i]) | llabs(b[i]));
    size_t kind = magnitude < 1 << 14 ? 0 : magnitude < 1 << 30 ? 1 : 2;
    size_t bytes = (size_t)2 << kind;
    uint8_t *rows = to_lanes(a, size, bytes);
    uint8_t *columns = to_lanes(b, size, bytes);
    double seconds = 0;
    double pairs = 0;
    require(size >= 2 * TILE_SUMS, "the sequences are too short for a sample");
    for (size_t tile = 1; tile <= SAMPLED_TILES; tile++) {
        size_t first = (size - TILE_SUMS) * tile / SAMPLED_TILES;
        _Alignas(64) uint8_t least[TILE_SUMS * sizeof(int64_t)];
        for (size_t i = 0; i < TILE_SUMS * bytes; i++)
            least[i] = i % bytes == bytes - 1 ? INT8_MAX : UINT8_MAX;
        double started = processor_seconds();
        sum_baselines()->min_plus[kind](rows, first + 1, columns + first * bytes, least);
        seconds += processor_seconds() - started;
        pairs += (double)(first + 1) * TILE_SUMS;
        require(!sums || memcmp(least, &sums[first], bytes) == 0, "an answer differs");
    }
    free(rows);
    free(columns);
    return seconds / pairs;
}

static double square(size_t size)
{
    return (double)size * (double)size;
}

void measure_minplus(struct trial *trial)
{
    size_t size = trial->size;
    int64_t *a = make_sequence(trial, 0);
    int64_t *b = make_sequence(trial, 1);
    for (double started = 0; next_run(trial, &started);)
        MUST(jumble_sums_minplus((jumble_sequence){a, size}, (jumble_sequence){b, size},
                                 &trial->options, &trial->result, &trial->stats, &error));
    if (trial->with_rivals)
        report_rival("vectorised loop",
                     square(size) * loop_seconds(a, b, size, trial->result.values));
    free(a);
    free(b);
}

/* The others make their input from the signs of a family's differences: each step is 0 or 1. */
static int64_t *make_counts(const struct trial *trial, size_t side)
{
    int64_t *values = make_sequence(trial, side);
    int64_t before = values[0];
    values[0] = 0;
    for (size_t i = 1; i < trial->size; i++) {
        bool rises = values[i] > before;
        before = values[i];
        values[i] = values[i - 1] + rises;
    }
    return values;
}

void measure_boundary(struct trial *trial)
{
    size_t size = trial->size;
    int64_t *counts[] = {make_counts(trial, 0), make_counts(trial, 1)};
    int64_t *points = allocate(4 * size, sizeof *points);
    for (size_t i = 0; i < 2 * size; i++) {
        points[2 * i + 1] = counts[i / size][i % size];
        points[2 * i] = (int64_t)(i % size) - points[2 * i + 1];
    }
    for (double started = 0; next_run(trial, &started);)
        MUST(jumble_sums_boundary((jumble_set){points, size, 2},
                                  (jumble_set){points + 2 * size, size, 2}, &trial->options,
                                  &trial->result, &trial->stats, &error));
    if (trial->with_rivals) /* both ends, over the pairs of columns */
        report_rival("vectorised loop", 2 * (double)(points[2 * size - 2] + 1) *
                                            (double)(points[4 * size - 2] + 1) *
                                            loop_seconds(counts[0], counts[1], size, NULL));
    free(counts[0]);
    free(counts[1]);
    free(points);
}

/* Points whose gaps are 1 or 2. */
static int64_t *make_points(const struct trial *trial, size_t side)
{
    int64_t *points = make_counts(trial, side);
    for (size_t i = 0; i < trial->size; i++)
        points[i] += (int64_t)i;
    return points;
}

void measure_densest(struct trial *trial)
{
    int64_t *points = make_points(trial, 0);
    for (double started = 0; next_run(trial, &started);)
        MUST(jumble_sums_densest((jumble_sequence){points, trial->size}, &trial->options,
                                 &trial->result, &trial->stats, &error));
    if (trial->with_rivals) /* both ends, over half the pairs */
        report_rival("vectorised loop",
                     square(trial->size) * loop_seconds(points, points, trial->size, NULL));
    free(points);
}

void measure_necklace(struct trial *trial)
{
    size_t size = trial->size;
    int64_t *a = make_points(trial, 0);
    int64_t *b = make_points(trial, 1);
    jumble_alignment alignment;
    for (double started = 0; next_run(trial, &started);)
        MUST(jumble_sums_necklace((jumble_sequence){a, size}, (jumble_sequence){b, size},
                                  JUMBLE_MAX(a[size - 1], b[size - 1]) + 1, &trial->options,
                                  &alignment, &trial->stats, &error));
    if (trial->with_rivals)
        report_rival("vectorised loop", 2 * square(size) * loop_seconds(a, b, size, NULL));
    free(a);
    free(b);
}
