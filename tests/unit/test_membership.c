/* Online membership in A + B, against a naive 3SUM+. */
#include <stdlib.h>

#include "point_sets.h"

struct outcome {
    jumble_sums_stats prepared;
    jumble_sums_stats asked;
    uint64_t bytes;
};

static struct outcome check(jumble_set a, jumble_set b, jumble_set s,
                            jumble_prepare_options options)
{
    static const int64_t origin[JUMBLE_MAX_POINT_DIMENSION];
    struct outcome outcome;
    jumble_membership *membership;
    bool *found = calloc(s.count + 1, sizeof *found);
    assert_ok(jumble_membership_prepare(a, b, &options, &membership, &outcome.prepared, NULL));
    assert_ok(jumble_membership_ask(membership, s, NULL, found, &outcome.asked, NULL));
    outcome.bytes = jumble_membership_bytes(membership);
    jumble_set expected = naive_threesum(a, b, s);
    for (size_t i = 0; i < s.count; i++)
        assert_int_equal(found[i], holds_sum(expected, point_at(s, i), 1, origin));
    jumble_membership_free(membership);
    free_set(expected);
    free(found);
    return outcome;
}

/* The same on sets that it draws. */
static struct outcome check_drawn(enum layout first, enum layout second, unsigned dimension,
                                  size_t count, jumble_prepare_options options)
{
    uint64_t family = random_word();
    jumble_set a = draw_set(first, family, dimension, count);
    jumble_set b = draw_set(second, family, dimension, count > 40 ? count : random_below(40));
    jumble_set s = draw_targets(a, b, dimension, 200);
    struct outcome outcome = check(a, b, s, options);
    free_set(a);
    free_set(b);
    free_set(s);
    return outcome;
}

static void every_method_and_trade_off_agrees_with_the_oracle(void **state)
{
    (void)state;
    static const unsigned dimensions[] = {1, 1, 2, 2, 3, 10};
    reseed(1);
    for (unsigned round = 0; round < 300; round++) {
        enum layout layout = round % LAYOUTS;
        jumble_prepare_options options = {.sums = {round % SUM_METHODS, round, NULL}};
        options.popularity = random_below(3) ? 0 : 1 + random_below(6);
        options.side = random_below(3) ? 0 : 1 + (random_word() >> (58 + random_below(6)));
        options.budget = random_below(4) ? 0 : 1 + random_below(20000);
        check_drawn(layout, random_below(4) ? layout : (enum layout)random_below(LAYOUTS),
                    dimensions[random_below(6)], random_below(round % 3 ? 40 : 130), options);
    }
}

static void forced_methods_transform_bicliques(void **state)
{
    (void)state;
    reseed(2);
    for (jumble_method method = JUMBLE_METHOD_BSG; method < SUM_METHODS; method++) {
        jumble_prepare_options options = {.sums.method = method};
        const jumble_sums_stats stats[] = {
            check_drawn(STAIRCASE, STAIRCASE, 2, 500, options).prepared,
            check_drawn(CLUSTER_ROW, CLUSTER_ROW, 1, 300, options).prepared};
        for (size_t i = 0; i < 2; i++)
            assert_true(stats[i].bicliques > 0 && stats[i].transforms > 0 &&
                        stats[i].pairs_fft > 0);
    }
}

static void a_lower_popularity_stores_more_and_searches_less(void **state)
{
    (void)state;
    reseed(3);
    jumble_set a = draw_set(CLUSTER_ROW, 1, 1, 900);
    jumble_set s = draw_targets(a, a, 1, 300);
    uint64_t stored = UINT64_MAX;
    uint64_t searched = 0;
    for (uint64_t popularity = 1; popularity < 200; popularity *= 12) {
        jumble_prepare_options options = {{JUMBLE_METHOD_PRUNE, 0, NULL}, 0, 0, popularity, 256};
        struct outcome outcome = check(a, a, s, options);
        assert_true(outcome.prepared.pairs_direct < stored);
        assert_true(popularity == 1 ? outcome.asked.pairs_direct == 0
                                    : outcome.asked.pairs_direct > searched);
        stored = outcome.prepared.pairs_direct;
        searched = outcome.asked.pairs_direct;
    }
    assert_int_equal(stored, 0);
    free_set(a);
    free_set(s);
}

static void auto_saves_look_ups_if_a_set_is_clustered_or_the_sumset_small(void **state)
{
    (void)state;
    static const enum layout pairs[][2] = {{CLUSTERS, CLUSTERS},   {CLUSTERS, SCATTERED},
                                           {SCATTERED, STAIRCASE}, {CLUSTER_ROW, CLUSTER_ROW},
                                           {DENSE, DENSE},         {PROGRESSION, PROGRESSION}};
    for (size_t i = 0; i < 6; i++) {
        uint64_t look_ups[2];
        for (size_t naive = 0; naive < 2; naive++) {
            reseed(4);
            jumble_prepare_options options = {.sums.method = naive ? JUMBLE_METHOD_NAIVE : 0};
            look_ups[naive] =
                check_drawn(pairs[i][0], pairs[i][1], 1, 3000, options).asked.pairs_direct;
        }
        assert_true(8 * look_ups[0] < look_ups[1]);
    }
}

static void a_small_workload_or_budget_is_respected(void **state)
{
    (void)state;
    reseed(5);
    struct outcome few =
        check_drawn(CLUSTERS, CLUSTERS, 1, 2000, (jumble_prepare_options){.workload = 9999});
    assert_string_equal(few.prepared.route, "naive");
    uint64_t bytes[2];
    for (size_t tight = 0; tight < 2; tight++) {
        reseed(6);
        jumble_prepare_options options = {.budget = tight * 100000, .popularity = 1, .side = 1};
        bytes[tight] = check_drawn(SCATTERED, SCATTERED, 1, 300, options).bytes;
    }
    assert_true(bytes[0] > 1000000 && bytes[1] < 200000);
}

static void bad_calls_fail_and_leave_nothing(void **state)
{
    (void)state;
    jumble_set line = draw_set(DENSE, 0, 1, 50);
    jumble_set plane = draw_set(DENSE, 0, 2, 50);
    jumble_membership *membership;
    jumble_error error;
    bool found[50];
    assert_int_equal(jumble_membership_prepare(line, plane, NULL, &membership, NULL, &error),
                     JUMBLE_INVALID_ARGUMENT);
    assert_null(membership);
    jumble_prepare_options stopped = {
        .sums = {JUMBLE_METHOD_BSG, 0, &(jumble_monitor){stop_at_once, NULL}}};
    assert_int_equal(jumble_membership_prepare(line, line, &stopped, &membership, NULL, &error),
                     JUMBLE_CANCELLED);
    assert_null(membership);
    assert_ok(jumble_membership_prepare(line, line, NULL, &membership, NULL, NULL));
    assert_int_equal(jumble_membership_ask(membership, plane, NULL, found, NULL, &error),
                     JUMBLE_INVALID_ARGUMENT);
    jumble_membership_free(membership);
    free_set(line);
    free_set(plane);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_and_trade_off_agrees_with_the_oracle),
        cmocka_unit_test(forced_methods_transform_bicliques),
        cmocka_unit_test(a_lower_popularity_stores_more_and_searches_less),
        cmocka_unit_test(auto_saves_look_ups_if_a_set_is_clustered_or_the_sumset_small),
        cmocka_unit_test(a_small_workload_or_budget_is_respected),
        cmocka_unit_test(bad_calls_fail_and_leave_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
