/* exists, count, find and profile against a sliding window, on every alphabet size. */
#include <stdlib.h>
#include <string.h>

#include "sample.h"
#include "stored/index.h"

static const uint32_t alphabet_sizes[] = {2, 3, 4, 5, 20, 256};

/* The counts of a random stretch, which may cross breaks, and now and then miss by one. */
static void draw_vector(const struct sample *sample, uint64_t *counts)
{
    static const uint64_t lengths[] = {2, 8, 64, 128, 512, 1024, 4096, 32768};
    uint64_t length = lengths[random_below(JUMBLE_COUNT_OF(lengths))] - 1 + random_below(3);
    if (random_below(2))
        length = 1 + random_below(length);
    length = JUMBLE_MIN(length, sample->size);
    size_t start = random_below(4) ? random_below(sample->size - length + 1)
                                   : random_below(2) * (sample->size - length);
    memset(counts, 0, sample->symbols * sizeof *counts);
    for (size_t i = start; i < start + length; i++)
        if (sample->items[i] >= 0)
            counts[sample->items[i]]++;
    uint64_t from = random_below(sample->symbols);
    if (random_below(3) == 0 && counts[from] > 0) {
        counts[from]--;
        counts[random_below(sample->symbols)]++;
    }
}

static void check_answers(const jumble_text *text, const jumble_index *index,
                          const uint64_t *counts, const jumble_window *expected, size_t matches)
{
    bool found;
    uint64_t counted;
    assert_ok(jumble_exists(text, index, counts, 1, NULL, &found, NULL));
    assert_int_equal(found, matches > 0);
    assert_ok(jumble_count(text, index, counts, 1, NULL, &counted, NULL));
    assert_int_equal(counted, matches);

    jumble_window windows[500];
    jumble_page page = {.windows = windows,
                        .capacity = 1 + random_below(JUMBLE_MIN(matches + 2, 500))};
    size_t listed = 0;
    do {
        assert_ok(jumble_find(text, index, counts, NULL, &page, NULL));
        assert_true(listed + page.count <= matches);
        for (size_t i = 0; i < page.count; i++)
            assert_memory_equal(&windows[i], &expected[listed + i],
                                offsetof(jumble_window, reverse) + 1);
        listed += page.count;
    } while (page.count == page.capacity);
    assert_int_equal(listed, matches);
}

/* Asks with the index and without. Returns how many vectors had a match. */
static size_t check_vectors(const struct sample *sample, jumble_text *text,
                            const jumble_index *index, int vectors)
{
    jumble_window *expected = calloc(sample->size + 1, sizeof *expected);
    size_t matched = 0;
    for (int i = 0; i < vectors; i++) {
        uint64_t counts[256];
        draw_vector(sample, counts);
        size_t matches = naive_find(sample, counts, expected);
        matched += matches > 0;
        check_answers(text, index, counts, expected, matches);
        check_answers(text, NULL, counts, expected, matches);
    }
    free(expected);
    return matched;
}

static size_t check_sample(struct sample sample, int vectors)
{
    jumble_text *text = text_of(&sample);
    jumble_index *index = index_of(text, 2);
    size_t matched = check_vectors(&sample, text, index, vectors);
    jumble_index_free(index);
    jumble_text_free(text);
    free_sample(&sample);
    return matched;
}

static void one_run_matches_the_oracle_around_every_block_size(void **state)
{
    (void)state;
    static const size_t sizes[] = {1, 64, 512, 4096, 32768};
    size_t matched = 0;
    reseed(1);
    for (size_t a = 0; a < JUMBLE_COUNT_OF(alphabet_sizes); a++)
        for (size_t i = 0; i < JUMBLE_COUNT_OF(sizes); i++)
            for (size_t size = sizes[i] - 1; size <= sizes[i] + 1; size++)
                matched += check_sample(
                    make_sample(alphabet_sizes[a], (enum shape)random_below(SHAPES), &size, 1), 20);
    assert_in_range(matched, 1000, 1700);
}

static void records_and_breaks_match_the_oracle(void **state)
{
    (void)state;
    reseed(2);
    for (size_t a = 0; a < JUMBLE_COUNT_OF(alphabet_sizes); a++) {
        for (enum shape shape = 0; shape < SHAPES; shape++) {
            size_t sizes[200];
            size_t runs = shape % 2 ? 200 : 5;
            for (size_t i = 0; i < runs; i++)
                sizes[i] = random_below((size_t)4 << random_below(runs > 5 ? 8 : 14));
            check_sample(make_sample(alphabet_sizes[a], shape, sizes, runs), 30);
        }
    }
}

static void texts_that_take_several_build_tasks_match_the_oracle(void **state)
{
    (void)state;
    size_t sizes[] = {700000, 400000};
    reseed(3);
    for (size_t a = 0; a < JUMBLE_COUNT_OF(alphabet_sizes); a++)
        assert_true(check_sample(make_sample(alphabet_sizes[a], DRIFTING, sizes, 2), 8) > 0);
}

static void colliding_fingerprints_change_no_answer(void **state)
{
    (void)state;
    size_t sizes[] = {9000, 70, 3000};
    reseed(4);
    for (size_t a = 1; a < JUMBLE_COUNT_OF(alphabet_sizes); a++) {
        struct sample sample = make_sample(alphabet_sizes[a], UNIFORM, sizes, 3);
        jumble_text *text = text_of(&sample);
        jumble_index *index = index_of(text, 1);
        jumble_fingerprints_free(&index->fingerprints);
        memset(index->fingerprints.weight, 0, sizeof index->fingerprints.weight);
        assert_ok(jumble_fingerprints_sum(&index->fingerprints, text, 1, NULL, NULL));
        assert_true(check_vectors(&sample, text, index, 40) > 0);
        jumble_index_free(index);
        jumble_text_free(text);
        free_sample(&sample);
    }
}

static void counts_whose_sum_overflows_are_refused(void **state)
{
    (void)state;
    struct sample sample = parse_sample(2, "0101");
    jumble_text *text = text_of(&sample);
    jumble_index *index = index_of(text, 1);
    const uint64_t counts[] = {UINT64_MAX, 0, UINT64_MAX, 2};
    bool found[2];
    uint64_t windows[2];
    jumble_error error;
    assert_ok(jumble_exists(text, index, counts, 1, NULL, found, NULL));
    assert_false(found[0]);
    assert_int_equal(jumble_exists(text, index, counts, 2, NULL, found, &error),
                     JUMBLE_INVALID_ARGUMENT);
    assert_non_null(strstr(error.message, "query 1"));
    assert_int_equal(jumble_count(text, NULL, counts, 2, NULL, windows, NULL),
                     JUMBLE_INVALID_ARGUMENT);
    jumble_index_free(index);
    jumble_text_free(text);
    free_sample(&sample);
}

struct extremes {
    jumble_class members;
    uint32_t symbols;
    uint64_t least;
    uint64_t greatest;
};

static void widen(void *context, jumble_window window, const uint64_t *counts)
{
    (void)window;
    struct extremes *extremes = context;
    uint64_t count = 0;
    for (uint32_t symbol = 0; symbol < extremes->symbols; symbol++)
        count += extremes->members.has[symbol] * counts[symbol];
    extremes->least = JUMBLE_MIN(extremes->least, count);
    extremes->greatest = JUMBLE_MAX(extremes->greatest, count);
}

static void profiles_of_any_class_match_the_oracle(void **state)
{
    (void)state;
    reseed(5);
    for (size_t round = 0; round < 40; round++) {
        size_t sizes[] = {1400, random_below(1400), random_below(100)};
        struct extremes expected = {.symbols = round % 2 ? 2 : alphabet_sizes[round / 2 % 5]};
        struct sample sample = make_sample(expected.symbols, SKEWED, sizes, 3);
        for (uint32_t symbol = 0; symbol < expected.symbols; symbol++)
            expected.members.has[symbol] = random_below(2);
        jumble_text *text = text_of(&sample);
        jumble_index *index = round % 3 ? index_of(text, 1) : NULL;
        uint64_t limit = 1 + random_below(2000);
        jumble_profile *profile;
        jumble_profile_plan plan = {expected.members, limit, random_below(2) * limit};
        assert_ok(jumble_profile_new(text, index, &plan, NULL, &profile, NULL));
        assert_in_range(jumble_profile_longest(profile), JUMBLE_MIN(limit, 1400),
                        JUMBLE_MIN(limit, sample.circular ? sizes[0] + sizes[1] + sizes[2] : 1400));
        for (uint64_t length = 1; length <= jumble_profile_longest(profile); length++) {
            uint64_t least;
            uint64_t greatest;
            expected.least = UINT64_MAX;
            expected.greatest = 0;
            each_window(&sample, length, widen, &expected);
            jumble_profile_at(profile, length, &least, &greatest);
            assert_int_equal(least, expected.least);
            assert_int_equal(greatest, expected.greatest);
        }
        jumble_profile_free(profile);
        jumble_index_free(index);
        jumble_text_free(text);
        free_sample(&sample);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_run_matches_the_oracle_around_every_block_size),
        cmocka_unit_test(records_and_breaks_match_the_oracle),
        circular_test(records_and_breaks_match_the_oracle),
        cmocka_unit_test(texts_that_take_several_build_tasks_match_the_oracle),
        cmocka_unit_test(colliding_fingerprints_change_no_answer),
        cmocka_unit_test(counts_whose_sum_overflows_are_refused),
        cmocka_unit_test(profiles_of_any_class_match_the_oracle),
        circular_test(profiles_of_any_class_match_the_oracle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
