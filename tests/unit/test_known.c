/* Published tables. Abelian complexity is the number of distinct vectors of each length. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "sample.h"

#define PREFIX 30000
#define LENGTHS 1024

/* Fills the fewest and most ones for lengths 1 to `lengths`, and frees the sample. */
static void extremes_of(struct sample sample, uint64_t lengths, uint64_t *fewest, uint64_t *most)
{
    const jumble_profile_plan plan = {{.has = {false, true}}, lengths, lengths};
    jumble_text *text = text_of(&sample);
    jumble_index *index = index_of(text, 1);
    jumble_profile *profile;
    assert_ok(jumble_profile_new(text, index, &plan, NULL, &profile, NULL));
    for (uint64_t length = 1; length <= lengths; length++)
        jumble_profile_at(profile, length, &fewest[length - 1], &most[length - 1]);
    jumble_profile_free(profile);
    jumble_index_free(index);
    jumble_text_free(text);
    free_sample(&sample);
}

/* complexity[n] for n from 1 to LENGTHS. */
static void binary_complexity(struct sample sample, uint64_t complexity[LENGTHS + 1])
{
    uint64_t fewest[LENGTHS];
    uint64_t most[LENGTHS];
    extremes_of(sample, LENGTHS, fewest, most);
    for (size_t i = 0; i < LENGTHS; i++)
        complexity[i + 1] = most[i] - fewest[i] + 1;
}

static void fibonacci_and_thue_morse_have_their_complexities(void **state)
{
    (void)state;
    uint64_t fibonacci[LENGTHS + 1];
    uint64_t thue_morse[LENGTHS + 1];
    binary_complexity(morphic_sample(2, (const char *[]){"01", "0"}, PREFIX), fibonacci);
    binary_complexity(morphic_sample(2, (const char *[]){"01", "10"}, PREFIX), thue_morse);
    for (size_t n = 1; n <= LENGTHS; n++) {
        assert_int_equal(fibonacci[n], 2);
        assert_int_equal(thue_morse[n], n % 2 ? 2 : 3);
    }
}

static void period_doubling_follows_oeis_a216195(void **state)
{
    (void)state;
    uint64_t a[LENGTHS + 1];
    binary_complexity(morphic_sample(2, (const char *[]){"01", "00"}, PREFIX), a);
    assert_int_equal(a[1], 2);
    for (size_t n = 2; n <= LENGTHS; n++)
        assert_int_equal(a[n], n % 2 ? a[(n + 1) / 4] + 1 : a[n / 2]);
}

static void paperfolding_follows_oeis_a214613(void **state)
{
    (void)state;
    static const uint64_t expected[] = {2, 3, 4, 3, 4, 5, 4, 3, 4, 5, 6, 5, 4, 5, 4, 3};
    size_t size = PREFIX;
    struct sample sample = make_sample(2, CONSTANT, &size, 1);
    for (unsigned n = 1; n <= PREFIX; n++)
        sample.items[n - 1] = (n >> __builtin_ctz(n)) % 4 == 1;
    uint64_t complexity[LENGTHS + 1];
    binary_complexity(sample, complexity);
    assert_memory_equal(complexity + 1, expected, sizeof expected);
}

/* Tribonacci is 2-balanced, so every vector lies within 2 of the prefix's in each count. */
static uint64_t tribonacci_complexity(const struct sample *sample, const jumble_text *text,
                                      const jumble_index *index, int64_t length)
{
    int64_t prefix[3] = {0};
    for (int64_t i = 0; i < length; i++)
        prefix[sample->items[i]]++;
    uint64_t distinct = 0;
    for (int64_t zeros = JUMBLE_MAX(prefix[0] - 2, 0); zeros <= prefix[0] + 2; zeros++) {
        for (int64_t ones = JUMBLE_MAX(prefix[1] - 2, 0);
             ones <= prefix[1] + 2 && zeros + ones <= length; ones++) {
            uint64_t counts[] = {(uint64_t)zeros, (uint64_t)ones,
                                 (uint64_t)(length - zeros - ones)};
            bool found;
            assert_ok(jumble_exists(text, index, counts, 1, NULL, &found, NULL));
            distinct += found;
        }
    }
    return distinct;
}

static void tribonacci_follows_oeis_a216190(void **state)
{
    (void)state;
    static const uint64_t expected[] = {3, 3, 4, 3, 4, 4, 4, 3, 4, 4, 4, 4, 4, 4, 3, 4};
    struct sample sample = morphic_sample(3, (const char *[]){"01", "02", "0"}, PREFIX);
    jumble_text *text = text_of(&sample);
    jumble_index *index = index_of(text, 1);
    int64_t first_with[26] = {0};
    jumble_distinct *census;
    assert_ok(jumble_distinct_new(text, index, &census, NULL));
    for (int64_t length = 342; length >= 1; length--) {
        uint64_t distinct = tribonacci_complexity(&sample, text, index, length);
        uint64_t counted;
        assert_ok(jumble_distinct_count(census, (uint64_t)length, NULL, &counted, NULL));
        assert_int_equal(counted, distinct);
        first_with[distinct] = length;
        if (length <= 16)
            assert_int_equal(distinct, expected[length - 1]);
    }
    assert_int_equal(first_with[5], 30);
    assert_int_equal(first_with[6], 342);
    jumble_distinct_free(census);
    jumble_index_free(index);
    jumble_text_free(text);
    free_sample(&sample);
}

static void prefix_normal_words_follow_oeis_a194850(void **state)
{
    (void)state;
    static const uint64_t expected[] = {2,   3,   5,   8,   14,   23,   41,   70,
                                        125, 218, 395, 697, 1273, 2279, 4185, 7568};
    static bool seen[1 << 16];
    /* Each word is an index of its own, so only one method takes the longest. */
    for (unsigned n = 1; n <= (sample_method == JUMBLE_METHOD_AUTO ? 16 : 12); n++) {
        uint64_t distinct = 0;
        memset(seen, 0, sizeof seen);
        for (unsigned word = 0; word < 1U << n; word++) {
            char digits[17] = {0};
            uint64_t fewest[16];
            uint64_t most[17] = {0};
            for (unsigned i = 0; i < n; i++)
                digits[i] = word >> i & 1 ? '1' : '0';
            extremes_of(parse_sample(2, digits), n, fewest, most + 1);
            uint64_t table = 0;
            for (unsigned i = 0; i < n; i++)
                table |= (most[i + 1] - most[i]) << i;
            distinct += !seen[table];
            seen[table] = true;
        }
        assert_int_equal(distinct, expected[n - 1]);
    }
}

static void a_worked_example_has_its_extremes(void **state)
{
    (void)state;
    static const uint64_t expected[2][20] = {
        {0, 0, 0, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 7, 8, 8, 9, 9, 10},
        {1, 2, 3, 3, 4, 4, 4, 5, 5, 6, 7, 7, 7, 8, 8, 9, 9, 9, 10, 10},
    };
    uint64_t found[2][20];
    extremes_of(parse_sample(2, "10100110110001110010"), 20, found[0], found[1]);
    assert_memory_equal(found, expected, sizeof expected);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fibonacci_and_thue_morse_have_their_complexities),
        cmocka_unit_test(period_doubling_follows_oeis_a216195),
        cmocka_unit_test(paperfolding_follows_oeis_a214613),
        cmocka_unit_test(tribonacci_follows_oeis_a216190),
        cmocka_unit_test(prefix_normal_words_follow_oeis_a194850),
        cmocka_unit_test(a_worked_example_has_its_extremes),
    };
    int failed = 0;
    for (sample_method = 0; jumble_method_name(sample_method); sample_method++) {
        print_message("method: %s\n", jumble_method_name(sample_method));
        failed += cmocka_run_group_tests(tests, NULL, NULL);
    }
    return failed;
}
