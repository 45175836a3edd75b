/* threesum, sumset and convolve, against hashing, merging, bitsets and vectorised loops. */
#include <stdlib.h>
#include <string.h>

#include "additive/points/packing.h"
#include "base/random.h"
#include "number_families.h"
#include "sums.h"

#define SAMPLED_TARGETS 512
#define SAMPLED_SQUARES 16
#define SQUARE 1024
#define AHEAD 16
#define DIAGONALS_PER_POINT 16

static void make_sets(const struct trial *trial, int64_t *points[3], jumble_set sets[3])
{
    unsigned dimension = set_family_dimension(trial->family);
    require(dimension > 0, "unknown family");
    for (size_t i = 0; i < 3; i++)
        points[i] = allocate(trial->size, dimension * sizeof(int64_t));
    set_family_write(trial->family, 1, points, trial->size);
    for (size_t i = 0; i < 3; i++)
        sets[i] = (jumble_set){points[i], trial->size, dimension};
}

static bool holds(const jumble_result *result, const int64_t *point)
{
    return jumble_points_hold((jumble_points){result->values, result->count}, result->width, point);
}

/* Moves every other target, ever further, until it is no sum. So the misses are near ones. */
static void make_half_miss(const jumble_set sets[3], int64_t *targets)
{
    unsigned dimension = sets[0].dimension;
    uint64_t random = 1;
    size_t count = sets[2].count / 2;
    int64_t *moved = allocate(count, dimension * sizeof *moved);
    size_t *places = allocate(count, sizeof *places);
    for (size_t i = 0; i < count; i++)
        places[i] = (2 * i + 1) * dimension;
    for (int64_t reach = 4; count > 0; reach += reach < INT64_C(1) << 56 ? reach : 0) {
        jumble_result found;
        for (size_t i = 0; i < count; i++)
            memcpy(moved + i * dimension, targets + places[i], dimension * sizeof *moved);
        MUST(jumble_sums_threesum(sets[0], sets[1], (jumble_set){moved, count, dimension}, NULL,
                                  &found, NULL, &error));
        size_t left = 0;
        for (size_t i = 0; i < count; i++)
            if (holds(&found, targets + places[i]))
                places[left++] = places[i];
        for (size_t i = 0; i < left * dimension; i++)
            targets[places[i / dimension] + i % dimension] +=
                (int64_t)(jumble_random(&random) % (uint64_t)(2 * reach + 1)) - reach;
        count = left;
        jumble_result_free(&found);
    }
    free(moved);
    free(places);
}

/* Hits and misses take turns. */
static const int64_t *sampled_target(jumble_set s, size_t i)
{
    return s.coordinates + (i * (s.count / 2) / SAMPLED_TARGETS * 2 + i % 2) * s.dimension;
}

/* The library's naive method on the sample, less its time on one target. */
static double hashing_seconds(const jumble_set sets[3])
{
    unsigned dimension = sets[0].dimension;
    int64_t *sample = allocate(SAMPLED_TARGETS, dimension * sizeof *sample);
    for (size_t i = 0; i < SAMPLED_TARGETS; i++)
        memcpy(sample + i * dimension, sampled_target(sets[2], i), dimension * sizeof *sample);
    double seconds[2];
    for (size_t whole = 0; whole < 2; whole++) {
        jumble_result found;
        double started = processor_seconds();
        MUST(jumble_sums_threesum(
            sets[0], sets[1], (jumble_set){sample, whole ? SAMPLED_TARGETS : 1, dimension},
            &(jumble_sums_options){.method = JUMBLE_METHOD_NAIVE}, &found, NULL, &error));
        seconds[whole] = processor_seconds() - started;
        jumble_result_free(&found);
    }
    free(sample);
    return seconds[0] +
           JUMBLE_MAX(seconds[1] - seconds[0], 0) * (double)sets[2].count / SAMPLED_TARGETS;
}

/* The diagonal of a point is the sum of its coordinates. */
static int64_t diagonal_of(const int64_t *point, const int64_t *origin, unsigned dimension,
                           uint16_t *print)
{
    int64_t diagonal = 0;
    uint64_t random = 1;
    *print = 0;
    for (unsigned axis = 0; axis < dimension; axis++) {
        diagonal += point[axis] - origin[axis];
        *print = (uint16_t)(*print +
                            (jumble_random(&random) | 1) * (uint64_t)(point[axis] - origin[axis]));
    }
    return diagonal;
}

/* Monotone sets have at most one point per diagonal, so a target's diagonal pairs them up. The
 * arrays hold A's diagonals backward, and then B's. */
struct ladder {
    size_t diagonals[2];
    uint16_t *prints; /* A's are negated */
    const int64_t **points;
};

static bool lay_out_diagonals(const jumble_set sets[2], struct ladder *ladder)
{
    unsigned dimension = sets[0].dimension;
    uint16_t print;
    for (size_t side = 0; side < 2; side++) {
        const int64_t *points = sets[side].coordinates;
        for (size_t i = dimension; i < sets[side].count * dimension; i++)
            if (points[i] < points[i - dimension] ||
                points[i] - points[i - dimension] > DIAGONALS_PER_POINT)
                return false;
        ladder->diagonals[side] = (size_t)diagonal_of(points + (sets[side].count - 1) * dimension,
                                                      points, dimension, &print) +
                                  1;
    }
    ladder->prints = allocate(ladder->diagonals[0] + ladder->diagonals[1], sizeof print);
    ladder->points = allocate(ladder->diagonals[0] + ladder->diagonals[1], sizeof(int64_t *));
    for (size_t i = 0; i < ladder->diagonals[0] + ladder->diagonals[1]; i++)
        ladder->prints[i] = (uint16_t)(i * i >> 3); /* where a diagonal is empty */
    for (size_t side = 0; side < 2; side++) {
        for (size_t i = 0; i < sets[side].count; i++) {
            const int64_t *point = sets[side].coordinates + i * dimension;
            size_t diagonal = (size_t)diagonal_of(point, sets[side].coordinates, dimension, &print);
            size_t at =
                side ? ladder->diagonals[0] + diagonal : ladder->diagonals[0] - 1 - diagonal;
            ladder->prints[at] = side ? print : (uint16_t)-print;
            ladder->points[at] = point;
        }
    }
    return true;
}

static bool is_sum_by_diagonals(const jumble_set sets[2], const struct ladder *ladder,
                                const int64_t *target)
{
    unsigned dimension = sets[0].dimension;
    int64_t origin[JUMBLE_MAX_POINT_DIMENSION];
    for (unsigned axis = 0; axis < dimension; axis++)
        origin[axis] = sets[0].coordinates[axis] + sets[1].coordinates[axis];
    uint16_t print;
    size_t apart = (size_t)diagonal_of(target, origin, dimension, &print) + 1;
    size_t all = ladder->diagonals[0] + ladder->diagonals[1];
    size_t end = apart < all ? JUMBLE_MIN(ladder->diagonals[0], all - apart) : 0;
    for (size_t at = ladder->diagonals[0] - JUMBLE_MIN(apart, ladder->diagonals[0]);
         (at = baselines()->next_fingerprint(ladder->prints, at, end, apart, print)) < end; at++) {
        int64_t rest[JUMBLE_MAX_POINT_DIMENSION];
        if (ladder->points[at] && ladder->points[at + apart] &&
            jumble_subtract_points(target, ladder->points[at], dimension, rest) &&
            jumble_compare_points(rest, ladder->points[at + apart], dimension) == 0)
            return true;
    }
    return false;
}

static void race_diagonals(const jumble_set sets[3], const jumble_result *result)
{
    struct ladder ladder;
    if (!lay_out_diagonals(sets, &ladder))
        return;
    double started = processor_seconds();
    for (size_t i = 0; i < SAMPLED_TARGETS; i++)
        require(is_sum_by_diagonals(sets, &ladder, sampled_target(sets[2], i)) ==
                    holds(result, sampled_target(sets[2], i)),
                "an answer differs");
    report_rival("vectorised loop",
                 (processor_seconds() - started) * (double)sets[2].count / SAMPLED_TARGETS);
    free(ladder.prints);
    free(ladder.points);
}

/* Two pointers over sorted keys, if points fit those. */
static void race_merging(const jumble_set sets[3], const jumble_result *result)
{
    jumble_points sorted[2];
    int64_t *copies[2];
    for (size_t side = 0; side < 2; side++) {
        sorted[side].items = copies[side] =
            jumble_set_sort(sets[side], sets[0].dimension, &sorted[side].count);
        require(copies[side], "out of memory");
    }
    jumble_key_packing packing;
    bool fits = jumble_packing_make(&packing, sorted[0], sorted[1], sets[0].dimension) &&
                packing.words == 1;
    uint64_t *a = fits ? jumble_pack_set(&packing, 0, sorted[0]) : NULL;
    uint64_t *b = fits ? jumble_pack_set(&packing, 1, sorted[1]) : NULL;
    double started = processor_seconds();
    for (size_t t = 0; a && b && t < SAMPLED_TARGETS; t++) {
        uint64_t key = 0;
        size_t j =
            jumble_pack_sum(&packing, sampled_target(sets[2], t), &key) ? sorted[1].count : 0;
        size_t i = 0;
        for (uint64_t sum; i < sorted[0].count && j > 0 && (sum = a[i] + b[j - 1]) != key;) {
            i += sum < key;
            j -= sum > key;
        }
        require((i < sorted[0].count && j > 0) == holds(result, sampled_target(sets[2], t)),
                "an answer differs");
    }
    if (a && b)
        report_rival("merging",
                     (processor_seconds() - started) * (double)sets[2].count / SAMPLED_TARGETS);
    free(a);
    free(b);
    free(copies[0]);
    free(copies[1]);
}

/* The library's naive sumset takes a bitset where the sums are dense. */
static void race_bitset(const struct trial *trial, const jumble_set sets[2])
{
    jumble_result sums;
    double started = processor_seconds();
    if (strcmp(trial->family, "dense") != 0)
        return;
    MUST(jumble_sums_sumset(sets[0], sets[1], NULL,
                            &(jumble_sums_options){.method = JUMBLE_METHOD_NAIVE}, &sums, NULL,
                            &error));
    report_rival("bitset", processor_seconds() - started);
    jumble_result_free(&sums);
}

void measure_threesum(struct trial *trial)
{
    int64_t *points[3];
    jumble_set sets[3];
    make_sets(trial, points, sets);
    make_half_miss(sets, points[2]);
    for (double started = 0; next_run(trial, &started);)
        MUST(jumble_sums_threesum(sets[0], sets[1], sets[2], &trial->options, &trial->result,
                                  &trial->stats, &error));
    if (trial->with_rivals) {
        report_rival("hashing", hashing_seconds(sets));
        race_diagonals(sets, &trial->result);
        race_merging(sets, &trial->result);
        race_bitset(trial, sets);
    }
    for (size_t i = 0; i < 3; i++)
        free(points[i]);
}

static size_t home_of(uint64_t key, unsigned bits)
{
    return key * 0x9e3779b97f4a7c15 >> (64 - bits);
}

static uint64_t *slot_of(uint64_t *table, unsigned bits, size_t width, uint64_t key)
{
    size_t at = home_of(key, bits);
    while (table[width * at] != key && table[width * at] != 0)
        at = (at + 1) & (((size_t)1 << bits) - 1);
    return table + width * at;
}

/* The fingerprints of A, B and the sums, in that order. No sum's is 0, which is an empty slot. */
static uint64_t *list_prints(const jumble_set sets[2], const jumble_result *result)
{
    uint64_t *prints = allocate(sets[0].count + sets[1].count + result->count, sizeof *prints);
    uint64_t *print = prints;
    for (size_t set = 0; set < 3; set++) {
        for (size_t i = 0; i < (set < 2 ? sets[set].count : result->count); i++, print++) {
            const int64_t *point = set < 2 ? sets[set].coordinates + i * sets[0].dimension
                                           : result->values + i * result->width;
            for (unsigned axis = 0; axis < sets[0].dimension; axis++)
                *print = *print * 0xbf58476d1ce4e5b9 + (uint64_t)point[axis];
            *print += set == 0 ? 0 : UINT64_C(1) << 63;
        }
    }
    return prints;
}

/* Enters some pairs in a table that has every sum already, and is under a third full. They come in
 * squares of neighbours, whose sums repeat while they are in the cache, and slots are prefetched. A
 * point of several coordinates is only a fingerprint here. All that favours the baseline. */
static double table_seconds(const jumble_set sets[2], const jumble_result *result, size_t width)
{
    unsigned bits = 1;
    while ((size_t)1 << bits < 3 * result->count)
        bits++;
    uint64_t *table = allocate(width << bits, sizeof *table);
    uint64_t *prints = list_prints(sets, result);
    const uint64_t *b = prints + sets[0].count;
    for (const uint64_t *sum = b + sets[1].count; sum < b + sets[1].count + result->count; sum++)
        *slot_of(table, bits, width, *sum) = *sum;
    require(sets[0].count >= SQUARE && sets[1].count >= SQUARE + AHEAD, "the sets are too small");
    uint64_t random = 1;
    bool is_known = true;
    double started = processor_seconds();
    for (size_t square = 0; square < SAMPLED_SQUARES; square++) {
        const uint64_t *rows = prints + jumble_random(&random) % (sets[0].count - SQUARE + 1);
        const uint64_t *columns = b + jumble_random(&random) % (sets[1].count - SQUARE - AHEAD + 1);
        for (size_t i = 0; i < SQUARE; i++) {
            for (size_t j = 0; j < SQUARE; j++) {
                __builtin_prefetch(table + width * home_of(rows[i] + columns[j + AHEAD], bits));
                uint64_t *slot = slot_of(table, bits, width, rows[i] + columns[j]);
                is_known &= *slot != 0;
                if (width > 1)
                    slot[1] += rows[i] * columns[j];
            }
        }
    }
    double seconds = (processor_seconds() - started) / (SAMPLED_SQUARES * SQUARE * SQUARE);
    require(is_known, "a sum is missing");
    free(table);
    free(prints);
    return seconds * (double)sets[0].count * (double)sets[1].count;
}

/* Values are from 1 to 1,000. */
static jumble_sparse_vector make_vector(jumble_set set, int64_t *entries, uint64_t *random)
{
    for (size_t i = 0; i < set.count; i++) {
        entries[2 * i] = set.coordinates[i];
        entries[2 * i + 1] = (int64_t)(jumble_random(random) % 1000) + 1;
    }
    return (jumble_sparse_vector){entries, set.count};
}

void measure_sumset(struct trial *trial)
{
    int64_t *points[3];
    jumble_set sets[3];
    uint64_t random = 1;
    make_sets(trial, points, sets);
    bool convolves = strstr(trial->command, "convolve");
    require(!convolves || sets[0].dimension == 1, "an index is one number");
    int64_t *entries = allocate(convolves ? trial->size : 0, 4 * sizeof *entries);
    jumble_sparse_vector vectors[2] = {{0}};
    for (size_t side = 0; convolves && side < 2; side++)
        vectors[side] = make_vector(sets[side], entries + 2 * side * trial->size, &random);
    jumble_result sums = {0};
    if (strstr(trial->command, "--within"))
        MUST(jumble_sums_sumset(sets[0], sets[1], NULL, NULL, &sums, NULL, &error));
    const jumble_set *within =
        sums.values ? &(jumble_set){sums.values, sums.count, sums.width} : NULL;
    for (double started = 0; next_run(trial, &started);)
        MUST(convolves ? jumble_sums_convolve(vectors[0], vectors[1], within, &trial->options,
                                              &trial->result, &trial->stats, &error)
                       : jumble_sums_sumset(sets[0], sets[1], within, &trial->options,
                                            &trial->result, &trial->stats, &error));
    if (trial->with_rivals) {
        report_rival("hashing", table_seconds(sets, &trial->result, convolves ? 2 : 1));
        if (!convolves)
            race_bitset(trial, sets);
    }
    jumble_result_free(&sums);
    free(entries);
    for (size_t i = 0; i < 3; i++)
        free(points[i]);
}
