/* The BSG cover: every figure of it is counted again. */
#include <math.h>
#include <stdlib.h>

#include "point_sets.h"

struct recount {
    jumble_set sets[2];
    uint8_t *open;  /* [|A| * |B|] the pairs with a sum in S that nothing has covered yet */
    size_t next[2]; /* of each side's members */
};

static bool is_first_place(jumble_set set, size_t place)
{
    for (size_t i = 0; i < place; i++)
        if (compare_points(point_at(set, i), point_at(set, place), set.dimension) == 0)
            return false;
    return true;
}

/* Returns the distinct pairs of A x B. */
static size_t open_pairs(struct recount *recount, jumble_set s)
{
    jumble_set a = recount->sets[0];
    jumble_set b = recount->sets[1];
    jumble_set sorted = distinct_points(s);
    size_t pairs = 0;
    recount->open = calloc(a.count * b.count + 1, 1);
    for (size_t j = 0; j < b.count; j++)
        recount->open[a.count > 0 ? j : 0] = is_first_place(b, j);
    for (size_t i = a.count; i-- > 0;) {
        bool first = is_first_place(a, i);
        for (size_t j = 0; j < b.count; j++) {
            bool distinct = first && recount->open[j];
            pairs += distinct;
            recount->open[i * b.count + j] =
                distinct && holds_sum(sorted, point_at(a, i), 1, point_at(b, j));
        }
    }
    free_set(sorted);
    return pairs;
}

static void check_biclique(struct recount *recount, const jumble_bsg_cover *cover, size_t number)
{
    const int64_t *row = cover->bicliques.values + 4 * number;
    const int64_t *a = cover->a_members.values + 2 * recount->next[0];
    const int64_t *b = cover->b_members.values + 2 * recount->next[1];
    unsigned dimension = recount->sets[0].dimension;
    int64_t *sums = calloc((size_t)(row[0] * row[1]) * dimension, sizeof *sums);
    size_t count = 0;
    int64_t covered = 0;
    assert_true((recount->next[0] += (size_t)row[0]) <= cover->a_members.count);
    assert_true((recount->next[1] += (size_t)row[1]) <= cover->b_members.count);
    for (int64_t i = 0; i < row[0]; i++) {
        for (int64_t j = 0; j < row[1]; j++, count++) {
            assert_true(a[2 * i] == (int64_t)number && b[2 * j] == (int64_t)number);
            assert_true((i == 0 || a[2 * i - 1] < a[2 * i + 1]) &&
                        (j == 0 || b[2 * j - 1] < b[2 * j + 1]));
            uint8_t *open =
                recount->open + (size_t)a[2 * i + 1] * recount->sets[1].count + b[2 * j + 1];
            covered += *open;
            *open = 0;
            for (unsigned axis = 0; axis < dimension; axis++)
                sums[count * dimension + axis] =
                    point_at(recount->sets[0], (size_t)a[2 * i + 1])[axis] +
                    point_at(recount->sets[1], (size_t)b[2 * j + 1])[axis];
        }
    }
    jumble_set distinct = distinct_points((jumble_set){sums, count, dimension});
    assert_int_equal(row[2], distinct.count);
    assert_true(row[3] == covered && covered > 0);
    free_set(distinct);
    free(sums);
}

/* Returns the sum of the sumsets' sizes. */
static int64_t check_drawn(enum layout layout, unsigned dimension, size_t count, double alpha,
                           jumble_sums_options options, jumble_sums_stats *stats)
{
    uint64_t family = random_word();
    jumble_set a = draw_set(layout, family, dimension, count);
    jumble_set b = draw_set(layout, family, dimension, count - random_below(count / 3 + 1));
    jumble_set s = draw_targets(a, b, dimension, 2 * count);
    struct recount recount = {.sets = {a, b}};
    size_t pairs = open_pairs(&recount, s);
    jumble_bsg_cover cover;
    assert_ok(jumble_sums_cover(a, b, s, alpha, &options, &cover, stats, NULL));
    assert_true(alpha < 0 ? cover.alpha > 0 : cover.alpha == alpha);
    assert_true((double)cover.remainder.count <= cover.alpha * (double)pairs);
    assert_int_equal(stats->bicliques, cover.bicliques.count);
    int64_t cost = 0;
    for (size_t i = 0; i < cover.bicliques.count; i++) {
        check_biclique(&recount, &cover, i);
        cost += cover.bicliques.values[4 * i + 2];
    }
    assert_true(recount.next[0] == cover.a_members.count &&
                recount.next[1] == cover.b_members.count);
    size_t left = 0;
    for (size_t pair = 0; pair < a.count * b.count; pair++) {
        if (!recount.open[pair])
            continue;
        assert_true(left < cover.remainder.count);
        assert_int_equal(cover.remainder.values[2 * left], pair / b.count);
        assert_int_equal(cover.remainder.values[2 * left++ + 1], pair % b.count);
    }
    assert_int_equal(left, cover.remainder.count);
    jumble_bsg_cover_free(&cover);
    free(recount.open);
    free_set(a);
    free_set(b);
    free_set(s);
    return cost;
}

static void every_method_gives_a_true_cover(void **state)
{
    (void)state;
    static const double alphas[] = {-1, 0, 0.02, 1};
    jumble_sums_stats stats;
    reseed(1);
    for (unsigned round = 0; round < 140; round++)
        check_drawn(round % EXTREME, 1 + (unsigned)random_below(3), random_below(40),
                    alphas[round % 4], (jumble_sums_options){round % SUM_METHODS, round, NULL},
                    &stats);
}

static void a_progression_takes_a_few_bicliques_with_small_sumsets(void **state)
{
    (void)state;
    int64_t costs[SUM_METHODS];
    jumble_sums_stats stats[SUM_METHODS];
    for (jumble_method method = 0; method < SUM_METHODS; method++) {
        reseed(2);
        costs[method] = check_drawn(PROGRESSION, 1, 400, -1,
                                    (jumble_sums_options){.method = method}, &stats[method]);
    }
    assert_true(10 * costs[JUMBLE_METHOD_AUTO] < costs[JUMBLE_METHOD_NAIVE]);
    for (jumble_method method = JUMBLE_METHOD_BSG; method < SUM_METHODS; method++) {
        assert_true(2 * costs[method] < costs[JUMBLE_METHOD_NAIVE]);
        assert_in_range(stats[method].bicliques, 1, 20);
        assert_true(stats[method].transforms > 0);
    }
}

static void a_sum_that_wraps_around_is_no_pair_and_a_bad_alpha_is_refused(void **state)
{
    (void)state;
    jumble_set a = {(int64_t[]){INT64_MAX, 1}, 2, 1};
    jumble_set s = {(int64_t[]){INT64_MIN, -2, 2}, 3, 1};
    jumble_bsg_cover cover;
    assert_ok(jumble_sums_cover(a, a, s, 1, NULL, &cover, NULL, NULL));
    assert_rows(&cover.remainder, (jumble_set){(int64_t[]){1, 1}, 1, 2});
    jumble_bsg_cover_free(&cover);
    assert_int_equal(jumble_sums_cover(a, a, s, 1.5, NULL, &cover, NULL, NULL),
                     JUMBLE_INVALID_ARGUMENT);
    assert_int_equal(jumble_sums_cover(a, a, s, NAN, NULL, &cover, NULL, NULL),
                     JUMBLE_INVALID_ARGUMENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_gives_a_true_cover),
        cmocka_unit_test(a_progression_takes_a_few_bicliques_with_small_sumsets),
        cmocka_unit_test(a_sum_that_wraps_around_is_no_pair_and_a_bad_alpha_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
