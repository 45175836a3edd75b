/* Every route of a batch against a naive census. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "census.h"
#include "query/count/batch.h"

static const uint32_t alphabet_sizes[] = {2, 3, 4, 20, 256};
static const char *const tribonacci[] = {"01", "02", "0"};

struct batch {
    size_t vectors;
    uint64_t *counts;
    uint64_t *expected;
};

/* The lengths are mixed, and some vectors come twice. */
static struct batch draw_batch(const struct sample *sample, uint64_t least, uint64_t spread,
                               size_t lengths, size_t each)
{
    uint32_t symbols = sample->symbols;
    struct batch batch = {lengths * each, calloc(lengths * each, symbols * sizeof(uint64_t)),
                          calloc(lengths * each, sizeof(uint64_t))};
    uint64_t *drawn = calloc(each, symbols * sizeof *drawn);
    for (size_t i = 0; i < lengths; i++) {
        struct naive_census census = naive_census(sample, least + random_below(spread));
        if (census.count > 0)
            draw_near(&census, drawn, each);
        for (size_t j = 0; census.count > 0 && j < each; j++) {
            memcpy(batch.counts + (j * lengths + i) * symbols, drawn + j * symbols,
                   symbols * sizeof *drawn);
            batch.expected[j * lengths + i] = naive_windows(&census, drawn + j * symbols);
        }
        free(census.rows);
    }
    free(drawn);
    return batch;
}

static jumble_status run_backwards(void *workload, size_t task, unsigned worker)
{
    (void)worker;
    return jumble_workload_run(workload, jumble_workload_tasks(workload) - 1 - task, NULL, NULL);
}

/* Returns how many vectors took `route` together. */
static size_t check_batch(jumble_workload plan, const struct batch *batch, bool counting,
                          jumble_route route)
{
    jumble_workload *workload = malloc(sizeof *workload);
    bool *found = calloc(batch->vectors, sizeof *found);
    uint64_t *windows = calloc(batch->vectors, sizeof *windows);
    jumble_explanation *how = calloc(batch->vectors, sizeof *how);
    const jumble_query_list list = {
        .alphabet = &plan.text->alphabet, .counts = batch->counts, .vector_count = batch->vectors};
    plan.list = &list;
    plan.asked = (jumble_answers){found, counting ? windows : NULL, how};
    *workload = plan;
    assert_ok(jumble_workload_begin(workload, 0, NULL, NULL));
    assert_ok(jumble_parallel(2, jumble_workload_tasks(workload), run_backwards, workload));
    jumble_workload_finish(workload);
    jumble_workload_free(workload);
    size_t on_route = 0;
    for (size_t i = 0; i < batch->vectors; i++) {
        assert_int_equal(counting ? windows[i] : found[i],
                         counting ? batch->expected[i] : batch->expected[i] > 0);
        on_route += how[i].route == route && how[i].shared > 0;
    }
    free(found);
    free(windows);
    free(how);
    return on_route;
}

static jumble_index *small_index(const jumble_text *text)
{
    jumble_index *index;
    jumble_build_options options = {.seed = random_word(), .budget = JUMBLE_LEAST_BUDGET};
    assert_ok(jumble_index_build(text, &options, NULL, &index, NULL, NULL));
    return index;
}

static void free_all(struct sample *sample, jumble_text *text, jumble_index *index,
                     struct batch *batch)
{
    free(batch->counts);
    free(batch->expected);
    jumble_index_free(index);
    jumble_text_free(text);
    free_sample(sample);
}

static void passes_match_the_oracle_with_every_filter_and_forced_collisions(void **state)
{
    (void)state;
    size_t passed = 0;
    reseed(1);
    for (size_t i = 0; i < 30; i++) {
        uint32_t symbols = alphabet_sizes[i % 5];
        size_t scale = symbols == 256 ? 1500 : i < 10 ? 40000 : 4000;
        size_t sizes[] = {scale + random_below(scale), random_below(100), random_below(scale)};
        struct sample sample =
            make_sample(symbols, (enum shape)random_below(SHAPES), sizes, 1 + i % 3);
        jumble_text *text = text_of(&sample);
        jumble_index *index = i % 4 ? small_index(text) : NULL;
        struct batch batch = draw_batch(&sample, 1, i % 2 ? 70 : 2500, 4, 1 + random_below(300));
        for (size_t kernel = 0; jumble_kernels_runnable(kernel); kernel++) {
            text->kernels = jumble_kernels_runnable(kernel);
            jumble_workload plan = {.text = text,
                                    .index = index,
                                    .route = JUMBLE_ROUTE_PASS,
                                    .sieves_only = (i + kernel) % 2,
                                    .same_weights = i >= 20};
            passed += check_batch(plan, &batch, true, JUMBLE_ROUTE_PASS);
            passed += check_batch(plan, &batch, false, JUMBLE_ROUTE_PASS);
        }
        check_batch((jumble_workload){.text = text, .index = index}, &batch, i % 2, 0);
        free_all(&sample, text, index, &batch);
    }
    assert_true(passed > 10000);
}

static void joins_match_the_oracle_with_every_kernel_and_forced_collisions(void **state)
{
    (void)state;
    size_t joined = 0;
    reseed(4);
    for (size_t i = 0; i < 36; i++) {
        size_t scale = i < 3 ? 12000 : i < 12 ? 150 : 2000;
        size_t sizes[] = {scale + random_below(scale), random_below(100), random_below(scale)};
        struct sample sample =
            make_sample(3 + i % 2, (enum shape)(i / 2 % SHAPES), sizes, 1 + i % 3);
        jumble_text *text = text_of(&sample);
        jumble_index *index = small_index(text);
        if (i >= 24) {
            memset(index->fingerprints.weight, 0, sizeof index->fingerprints.weight);
            memset(index->fingerprints.prefix, 0, (text->size.symbols + 1) * sizeof(uint16_t));
        }
        struct batch batch = i % 4 ? draw_batch(&sample, 1, 2 * scale, 10, 1 + random_below(60))
                                   : draw_batch(&sample, scale / 4, 50, 12, 600);
        for (size_t kernel = 0; jumble_kernels_runnable(kernel); kernel++) {
            text->kernels = jumble_kernels_runnable(kernel);
            jumble_workload plan = {.text = text, .index = index, .route = JUMBLE_ROUTE_BUCKET};
            joined += check_batch(plan, &batch, true, JUMBLE_ROUTE_BUCKET);
            joined += check_batch(plan, &batch, false, JUMBLE_ROUTE_BUCKET);
        }
        free_all(&sample, text, index, &batch);
    }
    assert_true(joined > 50000);
}

static void a_join_finds_the_last_window_of_every_length(void **state)
{
    (void)state;
    reseed(5);
    for (size_t size = 319; size <= 321; size++) {
        struct sample sample = make_sample(4, UNIFORM, &size, 1);
        for (size_t i = 0; i < size; i++)
            sample.items[i] = (uint8_t)random_below(4);
        jumble_text *text = text_of(&sample);
        jumble_index *index = small_index(text);
        struct batch batch = {size, calloc(size, 4 * sizeof(uint64_t)),
                              calloc(size, sizeof(uint64_t))};
        uint64_t suffix[4] = {0};
        for (size_t i = 0; i < size; i++) {
            struct naive_census census = naive_census(&sample, i + 1);
            suffix[sample.items[size - 1 - i]]++;
            memcpy(batch.counts + 4 * i, suffix, sizeof suffix);
            batch.expected[i] = naive_windows(&census, suffix);
            free(census.rows);
        }
        jumble_workload plan = {.text = text, .index = index, .route = JUMBLE_ROUTE_BUCKET};
        assert_true(check_batch(plan, &batch, true, JUMBLE_ROUTE_BUCKET) > 256);
        free_all(&sample, text, index, &batch);
    }
}

static void clustered_threesum_matches_the_oracle(void **state)
{
    (void)state;
    size_t summed = 0;
    reseed(2);
    for (size_t i = 0; i < 20; i++) {
        size_t sizes[] = {200 + random_below(600), random_below(100), random_below(600)};
        struct sample sample =
            make_sample(alphabet_sizes[i % 5], i < 10 ? PERIODIC : UNIFORM, sizes, 1 + i % 3);
        jumble_text *text = text_of(&sample);
        struct batch batch = draw_batch(&sample, 1, sizes[0], 12, 20);
        summed += check_batch((jumble_workload){.text = text, .route = JUMBLE_ROUTE_THREESUM},
                              &batch, false, JUMBLE_ROUTE_THREESUM);
        free_all(&sample, text, NULL, &batch);
    }
    assert_true(summed > 3000);
}

/* The price of a sieve is the one cost that depends on the processor, so the test sets it. */
static void the_route_follows_how_dense_the_vectors_are_and_what_a_sieve_costs(void **state)
{
    (void)state;
    reseed(3);
    struct sample sample = make_sample(4, UNIFORM, &(size_t){200000}, 1);
    jumble_text *text = text_of(&sample);
    jumble_kernels kernels = jumble_kernels_portable;
    kernels.sieve_shape.cost = INFINITY;
    text->kernels = &kernels;
    jumble_index *index = small_index(text);
    jumble_workload plan = {.text = text, .index = index};
    struct batch dense = draw_batch(&sample, 60, 60, 3, 3000);
    assert_int_equal(check_batch(plan, &dense, true, JUMBLE_ROUTE_PASS), dense.vectors);
    jumble_workload forced = {.text = text, .index = index, .route = JUMBLE_ROUTE_BUCKET};
    assert_int_equal(check_batch(forced, &dense, true, JUMBLE_ROUTE_BUCKET), dense.vectors);
    free(dense.counts);
    free(dense.expected);
    struct batch batch = draw_batch(&sample, 640, 64, 12, 50);
    assert_int_equal(check_batch(plan, &batch, true, JUMBLE_ROUTE_BUCKET), batch.vectors);
    kernels.sieve_shape.cost = 0;
    assert_int_equal(check_batch(plan, &batch, true, JUMBLE_ROUTE_PASS), batch.vectors);
    kernels.sieve_shape.cost = INFINITY;
    batch.vectors = 4;
    assert_int_equal(check_batch(plan, &batch, true, JUMBLE_ROUTE_BUCKET), 0);
    assert_int_equal(check_batch(plan, &batch, true, JUMBLE_ROUTE_PASS), 0);
    free_all(&sample, text, index, &batch);
}

/* Every prefix occurs. Tribonacci is 2-balanced, so a prefix with three symbols swapped does not.
 */
static void very_many_lengths_of_a_balanced_text_go_to_threesum(void **state)
{
    (void)state;
    const size_t size = 60000;
    struct sample sample = morphic_sample(3, tribonacci, size);
    jumble_text *text = text_of(&sample);
    struct batch batch = {size, calloc(size, 3 * sizeof(uint64_t)), calloc(size, sizeof(uint64_t))};
    uint64_t prefix[3] = {0};
    for (size_t i = 0; i < size; i++) {
        prefix[sample.items[i]]++;
        uint64_t swapped = i % 2 && prefix[0] >= 3 ? 3 : 0;
        memcpy(batch.counts + 3 * i,
               (uint64_t[]){prefix[0] - swapped, prefix[1] + swapped, prefix[2]}, sizeof prefix);
        batch.expected[i] = swapped == 0;
    }
    assert_true(check_batch((jumble_workload){.text = text}, &batch, false, JUMBLE_ROUTE_THREESUM) >
                size - 10);
    free_all(&sample, text, NULL, &batch);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(passes_match_the_oracle_with_every_filter_and_forced_collisions),
        circular_test(passes_match_the_oracle_with_every_filter_and_forced_collisions),
        cmocka_unit_test(joins_match_the_oracle_with_every_kernel_and_forced_collisions),
        circular_test(joins_match_the_oracle_with_every_kernel_and_forced_collisions),
        cmocka_unit_test(a_join_finds_the_last_window_of_every_length),
        cmocka_unit_test(clustered_threesum_matches_the_oracle),
        circular_test(clustered_threesum_matches_the_oracle),
        cmocka_unit_test(the_route_follows_how_dense_the_vectors_are_and_what_a_sieve_costs),
        cmocka_unit_test(very_many_lengths_of_a_balanced_text_go_to_threesum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
