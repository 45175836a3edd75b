/* Ranges, strands, circular records, merging and places, against naive answers. */
#include <stdlib.h>

#include "base/memory.h"
#include "range_worlds.h"

static size_t on_route[8];

/* Returns the most windows of one query. */
static size_t check_world(const struct world *world)
{
    const jumble_queries queries = {world->vector, 1, world->ranges, QUERIES, world->both_strands};
    struct windows matches[QUERIES + 1];
    bool found[QUERIES + 1];
    uint64_t windows[QUERIES + 1];
    jumble_explanation how[QUERIES + 1];
    assert_ok(jumble_answer(world->text, world->index,
                            &(jumble_question){queries, found, NULL, how}, NULL, NULL));
    assert_ok(jumble_answer(world->text, world->index,
                            &(jumble_question){queries, NULL, windows, NULL}, NULL, NULL));
    jumble_finder *finders[3];
    for (jumble_merge merge = JUMBLE_MERGE_NONE; merge <= JUMBLE_MERGE_ALL; merge++)
        assert_ok(jumble_finder_new(world->text, world->index, &queries, merge, NULL,
                                    &finders[merge], NULL));
    size_t most = 0;
    for (size_t i = 0; i <= QUERIES; i++) {
        matches[i] = naive_matches(world, i);
        assert_int_equal(windows[i], matches[i].count);
        assert_int_equal(found[i], matches[i].count > 0);
        on_route[how[i].route] += i > 0;
        most = JUMBLE_MAX(most, matches[i].count);
    }
    check_finders(world, finders, matches, QUERIES + 1);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(finders); i++)
        jumble_finder_free(finders[i]);
    return most;
}

static size_t check_random_world(uint32_t symbols, uint64_t longest, size_t runs, uint64_t spread)
{
    struct world world = {0};
    draw_text(&world, symbols, longest, runs);
    for (size_t i = 0; i < QUERIES; i++) {
        draw_query(&world.sample, &world.queries[i], longest + 1, spread);
        world.ranges[i] = world.queries[i].range;
    }
    for (size_t at = random_below(world.sample.size),
                end = at + 1 + random_below(random_below(2) ? 9 : longest);
         at < end && world.sample.items[at % world.sample.size] >= 0; at++)
        world.vector[world.sample.items[at % world.sample.size]]++;
    draw_index(&world, world.queries[0].names[0]);
    size_t most = check_world(&world);
    free_world(&world);
    return most;
}

static const uint32_t alphabet_sizes[] = {2, 4, 4, 3, 4, 20, 4, 2, 5, 256};

static void short_records_give_the_oracles_answers(void **state)
{
    (void)state;
    reseed(1);
    for (size_t i = 0; i < 600; i++)
        check_random_world(alphabet_sizes[i % 10], 1 + random_below(i % 10 == 9 ? 60 : 200),
                           i % 3 ? 4 : 30, i % 4 ? 10 : 200);
    assert_true(on_route[JUMBLE_ROUTE_BOUNDARY] > 100 && on_route[JUMBLE_ROUTE_BUCKET] > 100 &&
                on_route[JUMBLE_ROUTE_SCAN] > 20);
}

static void long_records_give_the_oracles_answers(void **state)
{
    (void)state;
    reseed(2);
    size_t most = 0;
    for (size_t i = 0; i < 45; i++) {
        size_t found = check_random_world(
            alphabet_sizes[i % 9], i % 5 ? 3000 + random_below(9000) : 70000, 3, i % 5 ? 30 : 3);
        most = JUMBLE_MAX(most, found);
    }
    assert_true(most > 100000); /* more than are sorted at once */
}

static void wide_ranges_of_lengths_give_the_oracles_answers(void **state)
{
    (void)state;
    reseed(3);
    for (size_t i = 0; i < 18; i++)
        check_random_world(alphabet_sizes[i % 5], 600 + random_below(700), 2, 1500);
}

static jumble_text *steps_text(size_t each)
{
    struct sample sample = make_sample(2, CONSTANT, &(size_t){2 * each}, 1);
    for (size_t i = 0; i < 2 * each; i++)
        sample.items[i] = i >= each;
    jumble_text *text = text_of(&sample);
    free_sample(&sample);
    return text;
}

static void a_block_that_matches_throughout_takes_one_step(void **state)
{
    (void)state;
    const uint64_t each = 1 << 20;
    jumble_text *text = steps_text(each);
    const jumble_range range = {{1, UINT64_MAX}, &(jumble_term){"1", 100, 100, 100}, 1};
    const jumble_queries queries = {.ranges = &range, .range_count = 1};
    uint64_t windows;
    jumble_explanation how;
    assert_ok(
        jumble_answer(text, NULL, &(jumble_question){queries, NULL, &windows, &how}, NULL, NULL));
    assert_int_equal(windows, each * (each + 1) / 2);
    assert_true(how.scanned < windows / 100);
    jumble_finder *finder;
    jumble_window regions[2];
    jumble_page page = {.windows = regions, .capacity = 2};
    assert_ok(jumble_finder_new(text, NULL, &queries, JUMBLE_MERGE_EACH, NULL, &finder, NULL));
    assert_ok(jumble_finder_next(finder, 0, NULL, &page, NULL));
    assert_true(page.count == 1 && regions->start == each && regions->end == 2 * each);
    assert_true(page.explanation.scanned < windows / 100);
    jumble_finder_free(finder);
    jumble_text_free(text);
}

/* Counts every whole percentage, as a floor and as a ceiling, against one pass over the windows. */
static void check_shares(const struct sample *sample, jumble_length_range lengths)
{
    uint64_t expected[2][101] = {{0}}; /* at first by the share rounded down, and up */
    for (size_t start = 0; start < sample->size; start++) {
        uint32_t ones = 0;
        for (uint32_t length = 1; length <= lengths.last && start + length <= sample->size;
             length++) {
            ones += (uint32_t)sample->items[start + length - 1];
            if (length < lengths.first)
                continue;
            expected[0][100 * ones / length]++;
            expected[1][(100 * ones + length - 1) / length]++;
        }
    }
    for (size_t percent = 1; percent <= 100; percent++) {
        expected[0][100 - percent] += expected[0][101 - percent];
        expected[1][percent] += expected[1][percent - 1];
    }
    jumble_text *text = text_of(sample);
    for (uint64_t percent = 0; percent <= 100; percent++) {
        const jumble_term terms[] = {{"1", percent, 100, 100}, {"1", 0, percent, 100}};
        const jumble_range ranges[] = {{lengths, &terms[0], 1}, {lengths, &terms[1], 1}};
        uint64_t windows[2];
        jumble_question question = {{.ranges = ranges, .range_count = 2}, NULL, windows, NULL};
        assert_ok(jumble_answer(text, NULL, &question, NULL, NULL));
        assert_int_equal(windows[0], expected[0][percent]);
        assert_int_equal(windows[1], expected[1][percent]);
    }
    jumble_text_free(text);
}

/* Bounds are tight where the flanks of a cell's windows are all alike. */
static void shares_are_exact_around_an_island(void **state)
{
    (void)state;
    struct sample sample = make_sample(2, CONSTANT, &(size_t){12000}, 1);
    for (int flipped = 0; flipped < 2; flipped++) {
        for (size_t i = 0; i < sample.size; i++)
            sample.items[i] = (i >= 4200 && i < 5800) != flipped;
        check_shares(&sample, (jumble_length_range){6000, 7000});
        check_shares(&sample, (jumble_length_range){1, 2000});
    }
    free_sample(&sample);
}

static void one_start_with_more_windows_than_are_sorted_at_once_keeps_its_order(void **state)
{
    (void)state;
    const uint64_t each = 100000;
    jumble_text *text = steps_text(each);
    const jumble_range range = {{1, UINT64_MAX}, &(jumble_term){"0", each - 1, each, 0}, 1};
    struct windows expected = {0};
    for (uint64_t start = 0; start < 2; start++)
        for (uint64_t end = start + each - 1; end <= 2 * each; end++)
            append_window(&expected, (jumble_window){0, start, end, false});
    jumble_finder *finder;
    assert_ok(jumble_finder_new(text, NULL, &(jumble_queries){.ranges = &range, .range_count = 1},
                                JUMBLE_MERGE_NONE, NULL, &finder, NULL));
    check_pages(finder, 0, &expected);
    jumble_finder_free(finder);
    free(expected.items);
    jumble_text_free(text);
}

static void more_classes_than_are_shared_give_the_same_answers(void **state)
{
    (void)state;
    reseed(4);
    struct world world = {0};
    draw_text(&world, 20, 500, 1);
    static struct query queries[150];
    jumble_range ranges[JUMBLE_COUNT_OF(queries)];
    uint64_t windows[JUMBLE_COUNT_OF(queries)];
    for (size_t i = 0; i < JUMBLE_COUNT_OF(queries); i++) {
        draw_query(&world.sample, &queries[i], 100, 3);
        ranges[i] = queries[i].range;
    }
    jumble_question question = {
        {.ranges = ranges, .range_count = JUMBLE_COUNT_OF(ranges)}, NULL, windows, NULL};
    assert_ok(jumble_answer(world.text, NULL, &question, NULL, NULL));
    for (size_t i = 0; i < JUMBLE_COUNT_OF(queries); i++) {
        world.queries[0] = queries[i];
        world.ranges[0] = ranges[i];
        struct windows matches = naive_matches(&world, 1);
        assert_int_equal(windows[i], matches.count);
        free(matches.items);
    }
    free_world(&world);
}

struct extremes {
    const bool *members;
    uint32_t symbols;
    uint64_t counts[2];
    jumble_place places[2];
};

static void keep_extremes(void *context, jumble_window window, const uint64_t *counts)
{
    struct extremes *seen = context;
    uint64_t count = 0;
    for (uint32_t symbol = 0; symbol < seen->symbols; symbol++)
        count += seen->members[symbol] ? counts[symbol] : 0;
    for (size_t side = 0; side < 2; side++) {
        if (seen->counts[side] == UINT64_MAX ||
            (side ? count > seen->counts[side] : count < seen->counts[side])) {
            seen->counts[side] = count;
            seen->places[side] = (jumble_place){window.record, window.start};
        }
    }
}

static void a_profile_names_the_first_window_of_each_extreme(void **state)
{
    (void)state;
    reseed(5);
    static uint64_t lengths[50000];
    static jumble_place places[2][JUMBLE_COUNT_OF(lengths)];
    for (size_t i = 0; i < 120; i++) {
        struct world world = {0};
        draw_text(&world, alphabet_sizes[i % 9],
                  i % 8    ? 1 + random_below(700)
                  : i % 16 ? 9000
                           : 40000,
                  i % 8 ? 9 : 2);
        char name[CLASS_SIZE] = "";
        jumble_profile_plan plan = {.max_length = UINT64_MAX,
                                    .length_count = i % 8 && i % 3 ? 1 : 99};
        draw_class(&world.sample, name, plan.members.has);
        draw_index(&world, name);
        jumble_profile *profile;
        assert_ok(jumble_profile_new(world.text, world.index, &plan, NULL, &profile, NULL));
        size_t count = 0;
        for (uint64_t length = 1;
             length <= jumble_profile_longest(profile) && count < JUMBLE_COUNT_OF(lengths);
             length += 1 + random_below(i % 5 * i % 70))
            lengths[count++] = length;
        assert_ok(jumble_profile_where(profile, lengths, count, NULL, places[0], places[1], NULL));
        for (size_t row = 0; row < count; row += 1 + random_below(count / 20)) {
            struct extremes seen = {
                plan.members.has, world.sample.symbols, {UINT64_MAX, UINT64_MAX}, {{0}}};
            each_window(&world.sample, lengths[row], keep_extremes, &seen);
            uint64_t counts[2];
            jumble_profile_at(profile, lengths[row], &counts[0], &counts[1]);
            assert_memory_equal(counts, seen.counts, sizeof counts);
            for (size_t side = 0; side < 2; side++)
                assert_memory_equal(&places[side][row], &seen.places[side], sizeof(jumble_place));
        }
        jumble_profile_free(profile);
        free_world(&world);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(short_records_give_the_oracles_answers),
        cmocka_unit_test(long_records_give_the_oracles_answers),
        cmocka_unit_test(wide_ranges_of_lengths_give_the_oracles_answers),
        cmocka_unit_test(a_block_that_matches_throughout_takes_one_step),
        cmocka_unit_test(shares_are_exact_around_an_island),
        cmocka_unit_test(one_start_with_more_windows_than_are_sorted_at_once_keeps_its_order),
        cmocka_unit_test(more_classes_than_are_shared_give_the_same_answers),
        cmocka_unit_test(a_profile_names_the_first_window_of_each_extreme),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
