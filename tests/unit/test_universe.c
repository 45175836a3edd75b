/* 3SUM+ in a preprocessed universe, and the weighted stars that rest on it. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "point_sets.h"

static jumble_sums_stats check_query(const jumble_universe *universe, jumble_set a, jumble_set b,
                                     jumble_set s)
{
    jumble_result result;
    jumble_sums_stats stats;
    assert_ok(jumble_universe_threesum(universe, a, b, s, NULL, &result, &stats, NULL));
    jumble_set expected = naive_threesum(a, b, s);
    assert_rows(&result, expected);
    free_set(expected);
    jumble_result_free(&result);
    return stats;
}

/* Asks a drawn universe three times, and gives the stats of the last, which takes a quarter. */
static jumble_sums_stats check_drawn(enum layout layout, unsigned dimension, const size_t counts[3],
                                     bool with_targets, jumble_prepare_options options)
{
    uint64_t family = random_word();
    jumble_set a0 = draw_set(layout, family, dimension, counts[0]);
    jumble_set b0 = draw_set(layout, family, dimension, counts[1]);
    jumble_set s0 = draw_targets(a0, b0, dimension, counts[2]);
    jumble_universe *universe;
    jumble_sums_stats stats;
    assert_ok(jumble_universe_prepare(a0, b0, with_targets ? &s0 : NULL, &options, &universe, NULL,
                                      NULL));
    static const unsigned percents[] = {100, 6, 25};
    for (size_t query = 0; query < 3; query++) {
        jumble_set a = draw_subset(a0, percents[query]);
        jumble_set b = draw_subset(b0, percents[query]);
        /* The first has points outside S0. */
        jumble_set s = query ? draw_subset(s0, 90) : draw_targets(a0, b0, dimension, counts[2]);
        stats = check_query(universe, a, b, s);
        free_set(a);
        free_set(b);
        free_set(s);
    }
    jumble_universe_free(universe);
    free_set(a0);
    free_set(b0);
    free_set(s0);
    return stats;
}

static void every_method_agrees_with_the_oracle(void **state)
{
    (void)state;
    static const unsigned dimensions[] = {1, 1, 1, 2, 3, 10};
    reseed(1);
    for (unsigned round = 0; round < 200; round++) {
        size_t most = round % 3 ? 30 : 150;
        jumble_prepare_options options = {.sums = {round % SUM_METHODS, round, NULL}};
        options.popularity = random_below(3) ? 0 : 1 + random_below(6);
        options.budget = random_below(5) ? 0 : 1 + random_below(40000);
        const size_t counts[] = {random_below(most), random_below(most), random_below(3 * most)};
        check_drawn(round % LAYOUTS, dimensions[random_below(6)], counts, random_below(2), options);
    }
}

static void forced_methods_transform_bicliques_of_larger_sets_than_their_sample(void **state)
{
    (void)state;
    reseed(2);
    for (unsigned round = 0; round < 8; round++) {
        jumble_prepare_options options = {.sums.method = JUMBLE_METHOD_BSG + round % 2};
        jumble_sums_stats stats = check_drawn(round & 2 ? BLEND : PROGRESSION, 1,
                                              (size_t[]){700, 600, 900}, round & 4, options);
        assert_true(stats.bicliques > 0 && stats.transforms > 0);
        assert_true(stats.pairs_fft > stats.pairs_direct);
    }
}

static void auto_answers_random_sets_from_buckets(void **state)
{
    (void)state;
    reseed(3);
    for (size_t with_targets = 0; with_targets < 2; with_targets++) {
        jumble_sums_stats stats = check_drawn(SCATTERED, 1, (size_t[]){2000, 2000, 300},
                                              with_targets, (jumble_prepare_options){0});
        assert_string_equal(stats.route, "buckets");
        assert_true(stats.pairs_direct < 300 * 500 / 8);
    }
}

static void a_budget_for_some_buckets_leaves_the_others_to_searches(void **state)
{
    (void)state;
    uint64_t look_ups[2];
    for (size_t tight = 0; tight < 2; tight++) {
        reseed(4);
        jumble_prepare_options options = {{JUMBLE_METHOD_BSG, 0, NULL}, 0, tight * 500000, 0, 0};
        look_ups[tight] =
            check_drawn(SCATTERED, 1, (size_t[]){500, 500, 300}, false, options).pairs_direct;
    }
    assert_true(look_ups[1] > 4 * look_ups[0] && look_ups[1] < 270 * 125 * 3 / 4);
}

struct shared_query {
    const jumble_universe *universe;
    jumble_set even;
    jumble_set s;
    jumble_result result;
    jumble_sums_stats stats;
    jumble_status status;
};

static void *ask_shared(void *context)
{
    struct shared_query *query = context;
    query->status = jumble_universe_threesum(query->universe, query->even, query->even, query->s,
                                             NULL, &query->result, &query->stats, NULL);
    return NULL;
}

/* Half of the points are missing, so a search for them cannot end early. */
static void auto_transforms_a_progression_for_two_threads_at_once(void **state)
{
    (void)state;
    enum {
        SIDE = 80,
        COUNT = SIDE * SIDE
    };
    static int64_t all[COUNT];
    static int64_t even[COUNT / 2];
    static int64_t s[4 * COUNT];
    static int64_t sums[2 * COUNT];
    size_t count = 0;
    for (int64_t i = 0; i < 4 * COUNT; i++) {
        int64_t row = i / (2 * SIDE);
        int64_t column = i % (2 * SIDE);
        s[i] = row * 982451653 + column * 1009;
        if (row < SIDE && column < SIDE)
            all[row * SIDE + column] = s[i];
        if (row < SIDE && column < SIDE && column % 2 == 0)
            even[(row * SIDE + column) / 2] = s[i];
        if (row < 2 * SIDE - 1 && column < 2 * SIDE - 3 && column % 2 == 0)
            sums[count++] = s[i];
    }
    jumble_set a0 = {all, COUNT, 1};
    jumble_universe *universe;
    assert_ok(jumble_universe_prepare(a0, a0, NULL, NULL, &universe, NULL, NULL));
    assert_true(jumble_universe_bytes(universe) < COUNT * COUNT / 10);
    struct shared_query queries[2];
    pthread_t threads[2];
    for (size_t i = 0; i < 2; i++) {
        queries[i] = (struct shared_query){
            .universe = universe, .even = {even, COUNT / 2, 1}, .s = {s, 4 * COUNT, 1}};
        assert_int_equal(pthread_create(&threads[i], NULL, ask_shared, &queries[i]), 0);
    }
    for (size_t i = 0; i < 2; i++) {
        pthread_join(threads[i], NULL);
        assert_ok(queries[i].status);
        assert_rows(&queries[i].result, (jumble_set){sums, count, 1});
        assert_true(queries[i].stats.transforms > 0);
        assert_true(queries[i].stats.pairs_direct < COUNT * COUNT / 10);
        jumble_result_free(&queries[i].result);
    }
    jumble_universe_free(universe);
}

static void a_point_outside_the_universe_is_blamed(void **state)
{
    (void)state;
    jumble_set all = {(int64_t[]){1, 2, 3}, 3, 1};
    jumble_universe *universe;
    jumble_result result;
    jumble_error error;
    assert_ok(jumble_universe_prepare(all, all, NULL, NULL, &universe, NULL, NULL));
    assert_int_equal(jumble_universe_threesum(universe, all, (jumble_set){(int64_t[]){3, 4}, 2, 1},
                                              all, NULL, &result, NULL, &error),
                     JUMBLE_INVALID_ARGUMENT);
    assert_true(result.blame[0] == 0 && result.blame[1] == 2 && result.count == 0);
    assert_non_null(strstr(error.message, "B0"));
    jumble_universe_free(universe);
}

#define MOST_VERTICES 128

/* Vertex i is named 3 i - 50. */
struct weighted {
    size_t count;
    int64_t weights[MOST_VERTICES];
    bool joined[MOST_VERTICES][MOST_VERTICES];
};

static bool first_star(const struct weighted *graph, size_t centre, int64_t weight, int64_t *row)
{
    size_t leaves[MOST_VERTICES];
    size_t count = 0;
    for (size_t v = 0; v < graph->count; v++) {
        if (v == centre || !(graph->joined[centre][v] || graph->joined[v][centre]))
            continue;
        size_t at = count++;
        for (; at > 0 && graph->weights[leaves[at - 1]] > graph->weights[v]; at--)
            leaves[at] = leaves[at - 1];
        leaves[at] = v;
    }
    for (size_t x = 0; x < count; x++) {
        for (size_t y = x + 1; y < count; y++) {
            for (size_t z = y + 1; z < count; z++) {
                const size_t star[] = {centre, leaves[x], leaves[y], leaves[z]};
                exact total = 0;
                for (size_t i = 0; i < 4; i++) {
                    total += graph->weights[star[i]];
                    row[i] = 3 * (int64_t)star[i] - 50;
                }
                if (total == weight)
                    return true;
            }
        }
    }
    return false;
}

static jumble_sums_stats check_stars(const struct weighted *graph, int64_t weight, size_t limit,
                                     jumble_method method)
{
    static int64_t edges[2 * MOST_VERTICES * MOST_VERTICES];
    int64_t vertices[2 * MOST_VERTICES];
    int64_t stars[4 * MOST_VERTICES];
    size_t edge_count = 0;
    size_t star_count = 0;
    for (size_t v = 0; v < graph->count; v++) {
        vertices[2 * (graph->count - 1 - v)] = 3 * (int64_t)v - 50;
        vertices[2 * (graph->count - 1 - v) + 1] = graph->weights[v];
        for (size_t other = 0; other < graph->count; other++) {
            edges[2 * edge_count] = 3 * (int64_t)v - 50;
            edges[2 * edge_count + 1] = 3 * (int64_t)other - 50;
            edge_count += graph->joined[v][other];
        }
        if (limit == 0 || star_count < limit)
            star_count += first_star(graph, v, weight, stars + 4 * star_count);
    }
    jumble_result result;
    jumble_sums_stats stats;
    assert_ok(jumble_sums_stars((jumble_set){vertices, graph->count, 2},
                                (jumble_set){edges, edge_count, 2}, weight, limit,
                                &(jumble_sums_options){.method = method}, &result, &stats, NULL));
    assert_rows(&result, (jumble_set){stars, star_count, 4});
    jumble_result_free(&result);
    return stats;
}

static void stars_agree_with_trying_every_triple(void **state)
{
    (void)state;
    static struct weighted graph;
    uint64_t transforms[SUM_METHODS] = {0};
    reseed(5);
    for (unsigned round = 0; round < 240; round++) {
        jumble_set weights = draw_set(round % LAYOUTS, round, 1, graph.count = random_below(24));
        uint64_t percent = 10 + random_below(70);
        uint64_t weight = random_below(4) == 0;
        for (size_t v = 0; v < graph.count; v++) {
            graph.weights[v] = weights.coordinates[v];
            for (size_t other = 0; other < graph.count; other++)
                graph.joined[v][other] = random_below(100) < percent;
        }
        for (size_t i = 0; graph.count > 0 && i < 4; i++)
            weight += (uint64_t)graph.weights[random_below(graph.count)];
        transforms[round % SUM_METHODS] +=
            check_stars(&graph, (int64_t)weight, random_below(3), round % SUM_METHODS).transforms;
        free_set(weights);
    }
    for (jumble_method method = 0; method < SUM_METHODS; method++)
        assert_int_equal(transforms[method] > 0, jumble_method_is_forced(method));
}

/* Forty leaves x each have a y with x + y + y = 0. A star, if there is one, comes after them. */
static void sums_that_use_a_leaf_twice_make_no_star(void **state)
{
    (void)state;
    static const int64_t extras[][3] = {{1, 2, 4},  {-9, -2, 11}, {-9, 4, 5}, {-3, -3, 6},
                                        {-8, 4, 4}, {0, 0, 0},    {0, 0, 1}};
    static struct weighted graph = {.count = 84};
    reseed(6);
    for (size_t v = 1; v < graph.count; v++) {
        graph.joined[0][v] = true;
        graph.weights[v] = v % 2 ? (int64_t)(random_word() >> 20) : -2 * graph.weights[v - 1];
    }
    for (size_t i = 0; i < 7; i++) {
        memcpy(graph.weights + 81, extras[i], sizeof extras[i]);
        check_stars(&graph, 0, 0, JUMBLE_METHOD_BSG);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_agrees_with_the_oracle),
        cmocka_unit_test(forced_methods_transform_bicliques_of_larger_sets_than_their_sample),
        cmocka_unit_test(auto_answers_random_sets_from_buckets),
        cmocka_unit_test(a_budget_for_some_buckets_leaves_the_others_to_searches),
        cmocka_unit_test(auto_transforms_a_progression_for_two_threads_at_once),
        cmocka_unit_test(a_point_outside_the_universe_is_blamed),
        cmocka_unit_test(stars_agree_with_trying_every_triple),
        cmocka_unit_test(sums_that_use_a_leaf_twice_make_no_star),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
