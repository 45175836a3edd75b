/* Each route to the steps of one string, against every window of every length. Most tests put
 * lengths off by 1,024, so that a short string has a dozen stretches. Each sets the prices that
 * decide its route, and checks that the route was taken. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "extremes.h"
#include "families.h"
#include "sample.h"
#include "stored/boundary/steps.h"

#define SMALL 12287 /* one position short of twelve stretches */
#define DEAR 1e6    /* a factor that outweighs any cost */

struct string {
    size_t size;
    size_t longest;
    char *digits;
    int32_t *expected[JUMBLE_SIDES];
    jumble_bits ones;
};

static char *family_digits(const char *name, size_t size)
{
    char *digits = calloc(size + 1, 1);
    assert_true(family_write(name, digits, size));
    return digits;
}

/* Takes the digits over. */
static struct string string_of(char *digits, size_t longest)
{
    struct string string = {.size = strlen(digits), .longest = longest, .digits = digits};
    assert_true(jumble_bits_init(&string.ones, string.size));
    for (size_t i = 0; i < string.size; i++)
        string.ones.words[i / 64] |= (uint64_t)(digits[i] == '1') << i % 64;
    assert_true(jumble_bits_seal(&string.ones));
    for (unsigned side = 0; side < JUMBLE_SIDES; side++)
        string.expected[side] = calloc(longest + 1, sizeof(int32_t));
    naive_extremes(digits, (int32_t)string.size, (int32_t)longest, string.expected[JUMBLE_FEWEST],
                   string.expected[JUMBLE_MOST]);
    return string;
}

static struct string family_string(const char *name, size_t size)
{
    return string_of(family_digits(name, size), size);
}

static void free_string(struct string *string)
{
    free(string->digits);
    free(string->expected[JUMBLE_FEWEST]);
    free(string->expected[JUMBLE_MOST]);
    jumble_bits_free(&string->ones);
}

static jumble_status find_steps(const struct string *string, jumble_steps_plan plan,
                                jumble_steps_work *work)
{
    size_t bands = jumble_bands_of(string->longest);
    uint64_t *const steps[] = {calloc(bands, sizeof(uint64_t)), calloc(bands, sizeof(uint64_t))};
    const jumble_run run = {.length = string->size};
    plan.ones = &string->ones;
    plan.kernels = jumble_kernels_best();
    const jumble_run_boundary part = {.run = &run, .longest = string->longest};
    jumble_status status = string->longest == string->size
                               ? jumble_steps_of_string(&plan, steps, work)
                               : jumble_steps_of_runs(&plan, &part, 1, steps, work);
    for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
        int32_t ones = 0;
        for (size_t length = 1; status == JUMBLE_OK && length <= string->longest; length++) {
            ones += (int32_t)(steps[side][length / 64] >> length % 64 & 1);
            if (ones != string->expected[side][length])
                fail_msg("side %u has %d ones at length %zu of %zu, and should have %d", side, ones,
                         length, string->size, string->expected[side][length]);
        }
        free(steps[side]);
    }
    return status;
}

static jumble_steps_work check(const struct string *string, jumble_steps_plan plan)
{
    jumble_steps_work work;
    assert_ok(find_steps(string, plan, &work));
    return work;
}

static jumble_steps_work check_family(const char *name, size_t size, jumble_steps_plan plan)
{
    struct string string = family_string(name, size);
    jumble_steps_work work = check(&string, plan);
    free_string(&string);
    return work;
}

static jumble_steps_plan plan_of(jumble_method method)
{
    return (jumble_steps_plan){
        .method = method, .seed = random_word(), .threads = 1, .tuning = JUMBLE_USUAL_TUNING};
}

enum route {
    TWINS,
    VIEWS,
    BULK,
    VIEWS_AND_BULK,
    HANDED_OVER,
    ROUTES
};

/* Puts every length off, and sends it by one route wherever that can be done. */
static jumble_steps_plan plan_by(enum route route, unsigned top_level)
{
    jumble_steps_plan plan = plan_of(JUMBLE_METHOD_AUTO);
    plan.tuning.top_level = top_level;
    plan.tuning.least_shared_run = 0;
    plan.tuning.patience = 0;
    plan.tuning.view_worth = route == VIEWS || route == VIEWS_AND_BULK ? DEAR : 1 / DEAR;
    plan.tuning.bulk_worth = route == BULK || route == VIEWS_AND_BULK ? 3000 : 1 / DEAR;
    plan.tuning.residue_price = route == HANDED_OVER ? 0 : DEAR;
    return plan;
}

static uint64_t views_of(jumble_steps_work work)
{
    return work.events[JUMBLE_SLOPES_VIEWED] + work.events[JUMBLE_SHIFTS_VIEWED] +
           work.events[JUMBLE_FOLDS_VIEWED];
}

static double windows_of(size_t size)
{
    return (double)size * (double)(size + 1) / 2;
}

/* A pyramid starts at 1,216 symbols, and gains a level at 16,384. */
static void pruning_is_exact_around_every_block_size(void **state)
{
    (void)state;
    static const size_t sizes[] = {1024, 1216, 1280, 2048, 4096, 16384};
    reseed(15);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(sizes); i++) {
        for (unsigned round = 0; round < (sizes[i] < 16384 ? 3 : 1) * SHAPES; round++) {
            size_t size = sizes[i] - 1 + round % 3;
            struct sample sample = make_sample(2, (enum shape)(round % SHAPES), &size, 1);
            char *digits = calloc(size + 1, 1);
            for (size_t at = 0; at < size; at++)
                digits[at] = (char)('0' + sample.items[at]);
            struct string string = string_of(digits, size);
            check(&string, plan_of(JUMBLE_METHOD_PRUNE));
            check(&string, plan_of(JUMBLE_METHOD_AUTO));
            free_string(&string);
            free_sample(&sample);
        }
    }
}

/* Adds one to each route that was really taken. */
static void check_every_route(const struct string *string, size_t taken[ROUTES])
{
    assert_int_equal(check(string, plan_of(JUMBLE_METHOD_PRUNE)).events[JUMBLE_BANDS_PUT_OFF], 0);
    for (enum route route = 0; route < ROUTES; route++) {
        jumble_steps_plan plan = plan_by(route, 1);
        plan.threads = 1 + (unsigned)random_below(3);
        jumble_steps_work work = check(string, plan);
        assert_true(work.events[JUMBLE_BANDS_PUT_OFF] > 0);
        assert_int_equal(work.events[JUMBLE_BANDS_HANDED_OVER] > 0, route == HANDED_OVER);
        const uint64_t signs[ROUTES] = {work.events[JUMBLE_TWINS_DROPPED], views_of(work),
                                        work.bicliques, work.bicliques * views_of(work),
                                        work.transforms};
        taken[route] += signs[route] > 0;
    }
}

static void every_family_is_exact_by_every_route(void **state)
{
    (void)state;
    size_t taken[ROUTES] = {0};
    reseed(1);
    for (size_t i = 0; family_name(i); i++) {
        struct string string = family_string(family_name(i), 8191 + i % 3 + i / 3 % 2 * 700);
        check_every_route(&string, taken);
        free_string(&string);
    }
    for (enum route route = 0; route < ROUTES; route++)
        assert_true(taken[route] >= 4);
}

static void mixtures_are_exact_by_every_route(void **state)
{
    (void)state;
    size_t taken[ROUTES] = {0};
    reseed(17);
    for (unsigned seed = 0; seed < 40; seed++) {
        char name[32];
        snprintf(name, sizeof name, "mixture %u", seed);
        size_t size = 2000 + random_below(12000);
        struct string string =
            string_of(family_digits(name, size), seed % 4 ? size : 1 + random_below(size));
        check_every_route(&string, taken);
        free_string(&string);
    }
    for (enum route route = 0; route < ROUTES; route++)
        assert_true(taken[route] >= 4);
}

static void every_route_is_exact_with_stretches_of_the_usual_size(void **state)
{
    (void)state;
    reseed(2);
    struct string string = family_string("Thue-Morse", 2 * 16384 + 5000);
    assert_true(check(&string, plan_by(TWINS, 2)).events[JUMBLE_TWINS_DROPPED] > 0);
    free_string(&string);
    string = family_string("period 171, 0.01% deletions", 2 * 16384 + 5000);
    assert_true(check(&string, plan_by(VIEWS, 2)).events[JUMBLE_SHIFTS_VIEWED] > 0);
    assert_true(check(&string, plan_by(BULK, 2)).bicliques > 0);
    free_string(&string);
}

static void only_lengths_that_tie_are_put_off(void **state)
{
    (void)state;
    const size_t size = 20000; /* enough for a second scout */
    reseed(3);
    jumble_steps_plan plan = plan_by(TWINS, 1);
    plan.tuning.patience = 0.5;
    assert_int_equal(check_family("random", size, plan).events[JUMBLE_BANDS_PUT_OFF], 0);
    /* Half of this string is a repeat, so no longer length ties. */
    assert_in_range(
        check_family("a repeat inside random text", size, plan).events[JUMBLE_BANDS_PUT_OFF], 16,
        jumble_bands_of(size));
    assert_true(check_family("period 7", size, plan).events[JUMBLE_BANDS_PUT_OFF] >
                jumble_bands_of(size));
}

static void twins_spare_a_repeat_most_of_its_leaves(void **state)
{
    (void)state;
    reseed(4);
    struct string string = family_string("period 7", 3 * (size_t)SMALL);
    jumble_steps_work work = check(&string, plan_by(TWINS, 1));
    assert_int_equal(work.bicliques, 0);
    assert_true(work.pairs_direct < check(&string, plan_of(JUMBLE_METHOD_PRUNE)).pairs_direct / 4);
    free_string(&string);
}

/* An error raises or lowers all that follows it, so twins lie at different heights. */
static void the_highest_twin_stays_in_a_repeat_with_errors(void **state)
{
    (void)state;
    reseed(16);
    for (size_t period = 16; period <= 128; period *= 2) {
        char *digits = family_digits("random balanced blocks of 16", SMALL);
        for (size_t i = period; i < SMALL; i++)
            digits[i] = digits[i - period];
        for (size_t errors = 0; errors < 6; errors++)
            digits[random_below(SMALL)] ^= 1;
        struct string string = string_of(digits, SMALL);
        assert_true(check(&string, plan_by(TWINS, 1)).events[JUMBLE_TWINS_DROPPED] > 0);
        free_string(&string);
    }
}

static void a_flat_string_without_twins_is_seeded(void **state)
{
    (void)state;
    reseed(5);
    jumble_steps_work work = check_family("random balanced blocks of 16", 30000, plan_by(TWINS, 1));
    assert_true(work.events[JUMBLE_SEEDS_TRIED] > 0);
    assert_int_equal(work.events[JUMBLE_TWINS_DROPPED], 0);
}

static void views_spare_most_leaves_of_a_repeat_and_of_two_slopes(void **state)
{
    (void)state;
    static const char *const names[] = {"period 171, 0.01% deletions", "slopes 1/2, 1/3, 1/2"};
    reseed(7);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(names); i++) {
        struct string string = family_string(names[i], 50000);
        jumble_steps_work work = check(&string, plan_by(VIEWS, 1));
        assert_true(work.events[i ? JUMBLE_SLOPES_VIEWED : JUMBLE_SHIFTS_VIEWED] >= JUMBLE_SIDES);
        assert_true(work.pairs_direct < check(&string, plan_by(TWINS, 1)).pairs_direct / 2);
        free_string(&string);
    }
}

/* Swaps add no ones, so a fold holds. A flip moves all that follows it out of the envelope. */
static void a_fold_is_exact_also_where_a_string_leaves_it(void **state)
{
    (void)state;
    size_t folded = 0;
    reseed(20);
    for (unsigned round = 0; round < 30; round++) {
        size_t period = 3 + random_below(round % 2 ? 40 : 700);
        size_t size = 8000 + random_below(6000);
        char *digits = calloc(size + 1, 1);
        for (size_t i = 0; i < size; i++)
            digits[i] = (char)(i >= period ? digits[i - period] : (char)('0' + random_below(2)));
        for (size_t at = 0; at + 1 < size; at += 2 + 2 * random_below(round % 5 ? 10 : 300)) {
            char first = digits[at];
            digits[at] = digits[at + 1];
            digits[at + 1] = first;
        }
        for (size_t flips = round % 3; flips > 0; flips--)
            digits[random_below(size)] ^= 1;
        struct string string = string_of(digits, round % 4 ? size : size / 2);
        folded += check(&string, plan_by(VIEWS, 1)).events[JUMBLE_FOLDS_VIEWED] > 0;
        free_string(&string);
    }
    assert_true(folded >= 10);
}

/* Shifts move a best window, and twins copy it. Each must leave the one that the other relies on.
 */
static void shifts_and_twins_together_keep_a_best_window(void **state)
{
    (void)state;
    size_t both = 0;
    reseed(8);
    for (unsigned round = 0; round < 30; round++) {
        size_t period = (size_t)1 << (2 + round % 9);
        char *digits = calloc(SMALL + 1, 1);
        for (size_t i = 0; i < SMALL; i++)
            digits[i] =
                (char)(i >= period ? digits[i - period] : '0' + (random_below(4) == 0 || i == 1));
        for (size_t at = random_below(1024); at + 1 < SMALL; at += (size_t)1024 << round % 2) {
            digits[at] ^= 1;
            digits[at + 1] = (char)(digits[at + 1] ^ (round % 3 == 0));
        }
        struct string string = string_of(digits, SMALL);
        jumble_steps_work work = check(&string, plan_by(VIEWS, 1));
        both += work.events[JUMBLE_SHIFTS_VIEWED] > 0 && work.events[JUMBLE_TWINS_DROPPED] > 0;
        free_string(&string);
    }
    assert_true(both >= 15);
}

static void one_transform_takes_both_sides_of_a_flat_string_in_any_memory(void **state)
{
    (void)state;
    reseed(6);
    struct string string = family_string("random balanced blocks of 16", 40000);
    jumble_steps_plan plan = plan_by(BULK, 1);
    jumble_steps_work whole = check(&string, plan);
    assert_true(whole.bicliques >= 1 && whole.pairs_fft > windows_of(36000));
    plan.memory = 1000000;
    jumble_steps_work streamed = check(&string, plan);
    assert_true(streamed.pairs_fft > windows_of(36000) && streamed.transforms > whole.transforms);
    plan.memory = 250000;
    assert_int_equal(check(&string, plan).bicliques, 0);
    plan.memory = 150000;
    assert_int_equal(check(&string, plan).events[JUMBLE_BANDS_PUT_OFF], 0);
    free_string(&string);
}

/* Around one line, these sums would need a modulus above 300, and so 150 convolutions. */
static void pieces_of_one_slope_are_hashed_by_what_they_sum_to(void **state)
{
    (void)state;
    reseed(9);
    char *digits = family_digits("random balanced blocks of 16", 40000);
    for (size_t at = 4096; at + 320 < 40000; at += 4096 + 320)
        memset(digits + at, '1', 320);
    struct string string = string_of(digits, 40000);
    jumble_steps_plan plan = plan_by(BULK, 1);
    plan.tuning.bulk_worth = 100;
    jumble_steps_work work = check(&string, plan);
    assert_true(work.pairs_fft > windows_of(25000));
    assert_in_range(work.transforms, 1, 40);
    free_string(&string);
}

static void a_repeat_is_cut_out_of_random_text(void **state)
{
    (void)state;
    reseed(10);
    char *digits = family_digits("random", 16000);
    for (size_t i = 0; i < 6500; i++) {
        digits[1111 + i] = i % 5 != 0 ? '1' : '0';
        digits[8888 + i] = i % 7 == 0 ? '1' : '0';
    }
    struct string string = string_of(digits, 16000);
    jumble_steps_work work = check(&string, plan_by(BULK, 1));
    assert_true(work.bicliques >= 2 && work.pairs_fft > windows_of(4096));
    free_string(&string);
}

static void residue_is_exact_on_every_family(void **state)
{
    (void)state;
    reseed(11);
    for (size_t i = 0; family_name(i); i++) {
        size_t size = i < 4 ? i * i * i + 1 : 1000 + random_below(3000);
        struct string string =
            string_of(family_digits(family_name(i), size), i % 5 ? size : size / 3 + 1);
        jumble_steps_plan plan = plan_of(JUMBLE_METHOD_RESIDUE);
        plan.tuning.residue =
            (jumble_residue_tuning){.side_bits = i % 2 ? 0 : 6, .only_rounds = i % 3};
        plan.memory = i % 4 == 3 ? 60 * size + 20000 : 0;
        assert_int_equal(check(&string, plan).events[JUMBLE_BANDS_HANDED_OVER],
                         JUMBLE_SIDES * jumble_bands_of(string.longest));
        free_string(&string);
    }
}

static void collisions_cost_residue_only_time(void **state)
{
    (void)state;
    static const char *const names[] = {"random", "period 171, 1% noise", "slopes 1/2, 1/3, 1/2"};
    reseed(18);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(names); i++) {
        struct string string = family_string(names[i], 3000);
        jumble_steps_plan plan = plan_of(JUMBLE_METHOD_RESIDUE);
        plan.tuning.residue = (jumble_residue_tuning){.least_prime = 1, .only_rounds = true};
        jumble_steps_work crowded = check(&string, plan);
        plan.tuning.residue.least_prime = 400;
        jumble_steps_work roomy = check(&string, plan);
        assert_true(crowded.pairs_direct > windows_of(3000) / 4 && roomy.pairs_direct == 0);
        assert_true(crowded.transforms > 0 && roomy.transforms >= 400);
        free_string(&string);
    }
}

static void residue_takes_no_more_threads_than_its_memory_serves(void **state)
{
    (void)state;
    size_t sizes[70];
    reseed(21);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(sizes); i++)
        sizes[i] = 60 + random_below(40);
    struct sample sample = make_sample(2, UNIFORM, sizes, JUMBLE_COUNT_OF(sizes));
    jumble_text *text = text_of(&sample);
    jumble_index *index;
    const jumble_build_options options = {.method = JUMBLE_METHOD_RESIDUE, .threads = 64};
    assert_ok(jumble_index_build(text, &options, NULL, &index, NULL, NULL));
    jumble_index_free(index);
    jumble_text_free(text);
    free_sample(&sample);
}

/* With a forecast of nothing, only the work that it counts can stop it. */
static void auto_hands_over_once_it_has_spent_the_price_of_residue(void **state)
{
    (void)state;
    reseed(19);
    struct string string = family_string("period 1001, 5% swaps", 30000);
    jumble_steps_plan plan = plan_by(TWINS, 1);
    jumble_steps_work unlimited = check(&string, plan);
    plan.tuning.forecast = 0;
    plan.tuning.residue_price = 0.001;
    jumble_steps_work limited = check(&string, plan);
    assert_in_range(limited.events[JUMBLE_BANDS_HANDED_OVER], 1,
                    limited.events[JUMBLE_BANDS_PUT_OFF] - 1);
    assert_true(limited.nanoseconds < unlimited.nanoseconds / 2);
    plan.tuning.forecast = 1;
    jumble_steps_work foreseen = check(&string, plan);
    assert_int_equal(foreseen.events[JUMBLE_BANDS_HANDED_OVER],
                     foreseen.events[JUMBLE_BANDS_PUT_OFF]);
    free_string(&string);
}

/* From 2^18 symbols on there is a level above the top one, and threads share the preparation. */
static void long_strings_are_exact_up_to_a_longest_length(void **state)
{
    (void)state;
    static const char *const names[] = {"random", "period 171, 0.01% deletions", "all zeros"};
    reseed(12);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(names); i++) {
        struct string string = string_of(family_digits(names[i], (1 << 18) - 1 + i), 1100);
        jumble_steps_plan plan = plan_of(JUMBLE_METHOD_AUTO);
        plan.threads = 3;
        check(&string, plan);
        assert_true(check(&string, plan_by(TWINS, 2)).events[JUMBLE_BANDS_PUT_OFF] > 0);
        free_string(&string);
    }
}

static void the_papers_route_transforms_and_only_one_kind_needs_a_seed(void **state)
{
    (void)state;
    jumble_steps_work work[2][2];
    reseed(13);
    struct string string = family_string("period 171, 1% noise", 1500);
    for (unsigned i = 0; i < 4; i++) {
        jumble_steps_work *own = &work[i / 2][i % 2];
        *own = check(&string, plan_of(i / 2 ? JUMBLE_METHOD_BSG_DETERMINISTIC : JUMBLE_METHOD_BSG));
        assert_true(own->bicliques > 0);
        assert_true(own->pairs_fft > own->pairs_direct);
    }
    assert_memory_not_equal(&work[0][0], &work[0][1], sizeof work[0][0]);
    assert_memory_equal(&work[1][0], &work[1][1], sizeof work[0][0]);
    free_string(&string);
    /* Here the first bicliques are too large for memory, and must shrink. */
    assert_true(check_family("two periods in a row", 9000, plan_of(JUMBLE_METHOD_BSG)).pairs_fft >
                0);
}

struct countdown {
    size_t calls_left;
    double done;
};

static bool count_down(void *context, double done)
{
    struct countdown *countdown = context;
    assert_true(done >= countdown->done && done <= 1);
    countdown->done = done;
    countdown->calls_left -= countdown->calls_left > 0;
    return countdown->calls_left > 0;
}

static void progress_rises_and_a_monitor_stops_each_route_anywhere(void **state)
{
    (void)state;
    reseed(14);
    struct string string = family_string("period 171, 1% noise", 2500);
    for (enum route route = 0; route < ROUTES; route++) {
        struct countdown countdown = {SIZE_MAX, 0};
        jumble_steps_plan plan = plan_by(route, 1);
        plan.monitor = &(jumble_monitor){count_down, &countdown};
        jumble_steps_work work = check(&string, plan);
        size_t calls = SIZE_MAX - countdown.calls_left;
        assert_true(calls > 0);
        for (size_t last_call = 1; last_call <= calls; last_call += 1 + last_call / 16) {
            countdown = (struct countdown){last_call, 0};
            assert_int_equal(find_steps(&string, plan, &work), JUMBLE_CANCELLED);
        }
    }
    free_string(&string);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pruning_is_exact_around_every_block_size),
        cmocka_unit_test(every_family_is_exact_by_every_route),
        cmocka_unit_test(mixtures_are_exact_by_every_route),
        cmocka_unit_test(every_route_is_exact_with_stretches_of_the_usual_size),
        cmocka_unit_test(only_lengths_that_tie_are_put_off),
        cmocka_unit_test(twins_spare_a_repeat_most_of_its_leaves),
        cmocka_unit_test(the_highest_twin_stays_in_a_repeat_with_errors),
        cmocka_unit_test(a_flat_string_without_twins_is_seeded),
        cmocka_unit_test(views_spare_most_leaves_of_a_repeat_and_of_two_slopes),
        cmocka_unit_test(a_fold_is_exact_also_where_a_string_leaves_it),
        cmocka_unit_test(shifts_and_twins_together_keep_a_best_window),
        cmocka_unit_test(one_transform_takes_both_sides_of_a_flat_string_in_any_memory),
        cmocka_unit_test(pieces_of_one_slope_are_hashed_by_what_they_sum_to),
        cmocka_unit_test(a_repeat_is_cut_out_of_random_text),
        cmocka_unit_test(residue_is_exact_on_every_family),
        cmocka_unit_test(collisions_cost_residue_only_time),
        cmocka_unit_test(residue_takes_no_more_threads_than_its_memory_serves),
        cmocka_unit_test(auto_hands_over_once_it_has_spent_the_price_of_residue),
        cmocka_unit_test(long_strings_are_exact_up_to_a_longest_length),
        cmocka_unit_test(the_papers_route_transforms_and_only_one_kind_needs_a_seed),
        cmocka_unit_test(progress_rises_and_a_monitor_stops_each_route_anywhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
