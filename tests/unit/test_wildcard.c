/* Sparse wildcard matching, against a look-up of every row at every shift. */
#include <stdlib.h>

#include "point_sets.h"

#define MOST_ROWS 8000

struct rows {
    int64_t items[MOST_ROWS][2];
    size_t count;
};

static jumble_set set_of(const struct rows *rows)
{
    return (jumble_set){rows->items[0], rows->count, 2};
}

static void add_row(struct rows *rows, int64_t position, int64_t symbol)
{
    rows->items[rows->count][0] = position;
    rows->items[rows->count++][1] = symbol;
}

/* The pattern's first row has a symbol, and no shift overflows. */
static jumble_set naive_shifts(const struct rows *text, const struct rows *pattern)
{
    jumble_set sorted = distinct_points(set_of(text));
    int64_t *shifts = calloc(sorted.count + 1, sizeof *shifts);
    size_t count = 0;
    for (size_t i = 0; i < sorted.count; i++) {
        const int64_t shift[] = {point_at(sorted, i)[0] - pattern->items[0][0], 0};
        bool matches = point_at(sorted, i)[1] == pattern->items[0][1];
        for (size_t j = 0; matches && j < pattern->count; j++)
            matches = pattern->items[j][1] == 0 || holds_sum(sorted, pattern->items[j], 1, shift);
        if (matches)
            shifts[count++] = shift[0];
    }
    free_set(sorted);
    return (jumble_set){shifts, count, 1};
}

static jumble_sums_stats check(const jumble_sparse_text *prepared, const struct rows *text,
                               const struct rows *pattern, size_t *matches)
{
    jumble_result result;
    jumble_sums_stats stats;
    assert_ok(jumble_sparse_text_match(prepared, set_of(pattern), NULL, &result, &stats, NULL));
    jumble_set expected = naive_shifts(text, pattern);
    assert_rows(&result, expected);
    *matches += expected.count;
    free_set(expected);
    jumble_result_free(&result);
    return stats;
}

/* Rows of the text, moved; then some wildcards, and now and then a wrong row. */
static void draw_pattern(const struct rows *text, struct rows *pattern)
{
    int64_t shift = (int64_t)random_below(2000) - 1000;
    size_t first = random_below(text->count + 1);
    pattern->count = 0;
    for (size_t i = first, end = first + random_below(12); i < text->count && i < end; i++)
        if (text->items[i][1] != 0)
            add_row(pattern, text->items[i][0] + shift, text->items[i][1]);
    if (pattern->count == 0 || random_below(4) == 0)
        add_row(pattern, shift, random_below(2) ? 1 : -7);
    for (size_t i = random_below(3); i > 0; i--)
        add_row(pattern, (int64_t)random_word(), 0);
}

static void every_method_agrees_with_the_oracle(void **state)
{
    (void)state;
    static struct rows text;
    static struct rows pattern;
    uint64_t transforms[SUM_METHODS] = {0};
    size_t matches = 0;
    reseed(1);
    for (unsigned round = 0; round < 210; round++) {
        jumble_set positions =
            draw_set(round % EXTREME, round, 1, random_below(round % 2 ? 20 : 300));
        uint64_t symbols = 1 + random_below(3);
        text.count = 0;
        for (size_t i = 0; i < positions.count; i++)
            add_row(&text, positions.coordinates[i], 1 - (int64_t)random_below(symbols));
        jumble_prepare_options options = {.sums = {round % SUM_METHODS, round, NULL}};
        jumble_sparse_text *prepared;
        assert_ok(jumble_sparse_text_prepare(set_of(&text), &options, &prepared, NULL, NULL));
        for (size_t query = 0; query < 3; query++) {
            draw_pattern(&text, &pattern);
            transforms[round % SUM_METHODS] +=
                check(prepared, &text, &pattern, &matches).transforms;
        }
        jumble_sparse_text_free(prepared);
        free_set(positions);
    }
    assert_true(matches > 1000);
    for (jumble_method method = 0; method < SUM_METHODS; method++)
        assert_int_equal(transforms[method] > 0, jumble_method_is_forced(method));
}

/* A progression with a few holes, and noise that needs several hash functions. */
static void write_repeat(struct rows *text, struct rows *pattern, int64_t step, size_t count,
                         size_t noise)
{
    text->count = pattern->count = 0;
    for (size_t i = 0; i < count; i++) {
        if (i != count / 10 && i != count - count / 8)
            add_row(text, (int64_t)i * step, 5);
        if (i < count / 3)
            add_row(pattern, (int64_t)i * step, 5);
    }
    for (size_t i = 0; i < noise; i++)
        add_row(text, (int64_t)random_below(count * (uint64_t)step), 5);
}

static void a_hole_is_not_filled_by_a_key_with_the_same_hash(void **state)
{
    (void)state;
    static struct rows text;
    static struct rows pattern;
    size_t matches = 0;
    reseed(2);
    for (unsigned round = 0; round < 16; round++) {
        write_repeat(&text, &pattern, (int64_t)(random_word() >> (9 + 2 * round)) + 1, 60, 1500);
        pattern.count = round % 2 ? pattern.count : 2;
        jumble_prepare_options options = {.sums = {JUMBLE_METHOD_BSG + round / 2 % 2, round, NULL}};
        jumble_sparse_text *prepared;
        assert_ok(jumble_sparse_text_prepare(set_of(&text), &options, &prepared, NULL, NULL));
        assert_true(check(prepared, &text, &pattern, &matches).transforms > 1);
        jumble_sparse_text_free(prepared);
    }
    assert_true(matches > 500);
}

static void auto_transforms_a_repeat_with_or_without_a_prepared_family(void **state)
{
    (void)state;
    static struct rows text;
    static struct rows pattern;
    write_repeat(&text, &pattern, 11, 7900, 0);
    jumble_set expected = naive_shifts(&text, &pattern);
    assert_true(expected.count > 1000);
    for (uint64_t workload = 0; workload < 2; workload++) {
        jumble_sparse_text *prepared;
        jumble_sums_stats stats;
        assert_ok(jumble_sparse_text_prepare(set_of(&text),
                                             &(jumble_prepare_options){.workload = workload},
                                             &prepared, &stats, NULL));
        assert_string_equal(stats.route, workload ? "naive" : "family");
        jumble_result result;
        assert_ok(
            jumble_sparse_text_match(prepared, set_of(&pattern), NULL, &result, &stats, NULL));
        assert_string_equal(stats.route, "fft");
        assert_rows(&result, expected);
        jumble_result_free(&result);
        jumble_sparse_text_free(prepared);
    }
    free_set(expected);
}

static void positions_reach_both_ends_and_a_shift_that_overflows_is_blamed(void **state)
{
    (void)state;
    jumble_set text = {(int64_t[]){INT64_MAX, INT64_MIN, INT64_MAX - 3, INT64_MIN + 3}, 4, 1};
    for (jumble_method method = 0; method < SUM_METHODS; method++) {
        jumble_sparse_text *prepared;
        jumble_result result;
        jumble_error error;
        assert_ok(jumble_sparse_text_prepare(text, &(jumble_prepare_options){.sums.method = method},
                                             &prepared, NULL, NULL));
        assert_ok(jumble_sparse_text_match(prepared, (jumble_set){(int64_t[]){3, 0}, 2, 1}, NULL,
                                           &result, NULL, NULL));
        assert_rows(&result, (jumble_set){(int64_t[]){INT64_MIN, INT64_MAX - 3}, 2, 1});
        jumble_result_free(&result);
        assert_ok(jumble_sparse_text_match(prepared, (jumble_set){(int64_t[]){0, 1}, 2, 1}, NULL,
                                           &result, NULL, NULL));
        assert_int_equal(result.count, 0);
        jumble_result_free(&result);
        assert_int_equal(jumble_sparse_text_match(prepared, (jumble_set){(int64_t[]){4, 1}, 2, 1},
                                                  NULL, &result, NULL, &error),
                         JUMBLE_OUT_OF_RANGE);
        assert_true(result.blame[0] == 2 && result.count == 0);
        assert_int_equal(jumble_sparse_text_match(prepared, (jumble_set){(int64_t[]){4, 0}, 1, 2},
                                                  NULL, &result, NULL, &error),
                         JUMBLE_INVALID_ARGUMENT);
        jumble_sparse_text_free(prepared);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_agrees_with_the_oracle),
        cmocka_unit_test(a_hole_is_not_filled_by_a_key_with_the_same_hash),
        cmocka_unit_test(auto_transforms_a_repeat_with_or_without_a_prepared_family),
        cmocka_unit_test(positions_reach_both_ends_and_a_shift_that_overflows_is_blamed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
