/* Hash families, the FFT Lemma and transforms, against double loops. */
#include <stdlib.h>
#include <string.h>

#include "additive/fft/fft_lemma.h"
#include "additive/fft/hashed.h"
#include "base/memory.h"
#include "engines.h"

#define SET 120

struct sets {
    uint64_t a[SET];
    uint64_t b[SET];
    uint64_t superset[2 * SET * SET];
    bool is_sum[2 * SET * SET];
    size_t count;
};

/* Points of a sparse progression with two steps. The superset also holds each sum's neighbour. */
static void draw_sets(struct sets *sets)
{
    static uint64_t sums[SET * SET];
    uint64_t steps[] = {2 + 2 * random_below(1000), 2 * (random_word() >> 12)};
    for (size_t i = 0; i < SET; i++) {
        sets->a[i] = random_below(30) * steps[0] + random_below(20) * steps[1];
        sets->b[i] = random_below(30) * steps[0] + random_below(20) * steps[1];
    }
    for (size_t i = 0; i < (size_t)SET * SET; i++)
        sums[i] = sets->a[i / SET] + sets->b[i % SET];
    sets->count = 2 * sort_distinct(sums, (size_t)SET * SET);
    for (size_t i = 0; i < sets->count; i++) {
        sets->superset[i] = sums[i / 2] + i % 2;
        sets->is_sum[i] = i % 2 == 0;
    }
}

static void check_family(const struct sets *sets, const jumble_family *family)
{
    for (size_t function = 0; function < family->count; function++) {
        uint64_t modulus = family->moduli[function];
        size_t *sizes = calloc(modulus, sizeof *sizes);
        if (!sizes)
            abort();
        for (size_t i = 0; i < sets->count; i++)
            sizes[sets->superset[i] % modulus]++;
        for (size_t i = 0; i < sets->count; i++) {
            assert_true(family->function_of[i] < family->count);
            assert_true(family->function_of[i] != function ||
                        sizes[sets->superset[i] % modulus] == 1);
        }
        free(sizes);
    }
}

/* Asked by one function alone, the lemma finds just the keys that share their hash with a sum. */
static void check_additive(jumble_engine *engine, struct sets *sets, uint32_t modulus)
{
    static uint32_t by_the_first[2 * SET * SET];
    static bool found[2 * SET * SET];
    bool *of_a_sum = jumble_allocate(modulus, sizeof *of_a_sum);
    for (size_t i = 0; i < sets->count; i++)
        of_a_sum[sets->superset[i] % modulus] |= sets->is_sum[i];
    assert_ok(jumble_fft_lemma(engine, (jumble_keys){sets->a, SET}, (jumble_keys){sets->b, SET},
                               (jumble_keys){sets->superset, sets->count},
                               &(jumble_family){&modulus, 1, by_the_first, 0}, found));
    for (size_t i = 0; i < sets->count; i++)
        assert_int_equal(found[i], of_a_sum[sets->superset[i] % modulus]);
    free(of_a_sum);
}

static void families_are_pseudo_perfect_and_collisions_only_cost_time(void **state)
{
    (void)state;
    static struct sets sets;
    static bool found[2 * SET * SET];
    uint64_t transforms[2] = {0};
    for (unsigned round = 0; round < 24; round++) {
        bool crowded = round / 2 % 2;
        jumble_engine engine = engine_for(round);
        draw_sets(&sets);
        jumble_keys superset = {sets.superset, sets.count};
        jumble_family_plan plan = {superset, superset, engine.random, crowded ? 50 : 0, NULL, 0, 0};
        jumble_family family;
        assert_ok(jumble_family_build(&plan, &family));
        check_family(&sets, &family);
        assert_ok(jumble_fft_lemma(&engine, (jumble_keys){sets.a, SET}, (jumble_keys){sets.b, SET},
                                   superset, &family, found));
        assert_memory_equal(found, sets.is_sum, sets.count);
        transforms[crowded] += engine.transforms;
        check_additive(&engine, &sets, family.moduli[0]);
        check_additive(&engine, &sets, family.moduli[family.count - 1]);
        jumble_family_free(&family);
        jumble_spectra_free(&engine.spectra);
    }
    assert_true(transforms[1] > transforms[0]);
}

/* The keys are multiples of the primes from 29 to 61, which are the first that the search
 * tries, so it must go past its usual few candidates. With a very low load it takes three rounds.
 */
static void the_deterministic_family_searches_until_a_share_is_isolated(void **state)
{
    (void)state;
    static struct sets sets;
    sets.count = 300;
    for (uint64_t i = 0; i < sets.count; i++)
        sets.superset[i] = i * 29 * 31 * 37 * 41 * 43 * 47 * 53 * 59 * 61;
    jumble_keys superset = {sets.superset, sets.count};
    for (unsigned rounds = 2; rounds <= 3; rounds++) {
        jumble_family_plan plan = {superset, superset, .load = rounds == 2 ? 0 : 2.5e-5};
        jumble_family family;
        assert_ok(jumble_family_build(&plan, &family));
        check_family(&sets, &family);
        assert_int_equal(family.count, 1);
        unsigned primes = 0;
        for (uint32_t divisor = 2, rest = family.moduli[0]; rest > 1; divisor++)
            for (; rest % divisor == 0; rest /= divisor)
                primes++;
        assert_int_equal(primes, rounds);
        jumble_family_free(&family);
    }
}

static void a_family_may_spare_its_last_few_keys(void **state)
{
    (void)state;
    static struct sets sets;
    sets.count = 5000;
    for (size_t i = 0; i < sets.count; i++)
        sets.superset[i] = random_word() >> 1;
    jumble_keys superset = {sets.superset, sets.count};
    for (unsigned round = 0; round < 2; round++) {
        jumble_family_plan plan = {superset, superset, engine_for(round).random, .spared = 500};
        jumble_family family;
        assert_ok(jumble_family_build(&plan, &family));
        size_t spared = 0;
        for (size_t i = 0; i < sets.count; i++)
            spared += family.function_of[i] == family.count;
        assert_in_range(spared, 100, 500);
        jumble_family_free(&family);
    }
}

/* Two rounds in three have limits that unfold the count, and then split it. */
static void hashed_counts_are_exact_folded_unfolded_and_split(void **state)
{
    (void)state;
    static uint64_t keys[2][300];
    uint64_t most_transforms[3] = {0};
    for (unsigned round = 0; round < 60; round++) {
        jumble_engine engine = engine_for(round);
        engine.max_bytes = round % 3 == 1 ? 8000 : 0;
        engine.max_error = round % 3 == 2 ? 1e-9 / (1 << round / 6) : 0;
        jumble_hashed hashed = {.engine = &engine,
                                .modulus = 1 + (uint32_t)random_below(round % 4 ? 400 : 5),
                                .words = 1,
                                .keys = {keys[0], keys[1]},
                                .count = {round ? random_below(300) : 0, random_below(300)}};
        hashed.modulus += round % 15 == 3 ? 200000 : 0; /* enough blocks for several threads */
        for (size_t i = 0; i < 600; i++)
            keys[i % 2][i / 2] = random_below(round % 5 || i % 2 ? UINT64_C(1) << 62 : 40);
        uint64_t *expected = jumble_allocate(hashed.modulus, sizeof *expected);
        for (size_t i = 0; i < hashed.count[0]; i++)
            for (size_t j = 0; j < hashed.count[1]; j++)
                expected[(keys[0][i] + keys[1][j]) % hashed.modulus]++;
        assert_ok(jumble_hashed_count(&hashed));
        assert_memory_equal(hashed.pairs, expected, hashed.modulus * sizeof *expected);
        most_transforms[round % 3] = JUMBLE_MAX(most_transforms[round % 3], engine.transforms);
        free(expected);
        jumble_hashed_free(&hashed);
        jumble_spectra_free(&engine.spectra);
    }
    assert_int_equal(most_transforms[0], 1);
    assert_true(most_transforms[1] > 1 && most_transforms[2] > 1);
}

/* The keys are multiples of the first prime but for one, which is as near to that as can be. */
static void a_turn_tells_one_stray_pair_among_many(void **state)
{
    (void)state;
    enum {
        KEYS = 2000,
        MODULUS = 4001
    };
    static uint64_t keys[2][KEYS];
    jumble_engine engine = engine_for(0);
    uint64_t prime = 1;
    for (unsigned pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < KEYS; i++)
            keys[0][i] = keys[1][i] = i * prime;
        keys[0][KEYS / 2] += pass;
        jumble_hashed hashed = {.engine = &engine,
                                .modulus = MODULUS,
                                .words = 1,
                                .keys = {keys[0], keys[1]},
                                .count = {KEYS, KEYS}};
        assert_ok(jumble_hashed_count(&hashed));
        assert_ok(jumble_hashed_turn(&hashed, 0));
        prime = hashed.prime;
        bool strays[MODULUS] = {0};
        for (size_t j = 0; j < KEYS; j++)
            strays[(keys[0][KEYS / 2] + keys[1][j]) % MODULUS] = true;
        bool exact = true;
        for (size_t bucket = 0; pass && bucket < MODULUS; bucket++)
            assert_int_equal(jumble_hashed_agrees(&hashed, bucket, 0, &exact), !strays[bucket]);
        assert_true(exact);
        jumble_hashed_free(&hashed);
    }
    jumble_spectra_free(&engine.spectra);
}

static jumble_marks draw_marks(jumble_mark *room, size_t count, uint64_t gap, unsigned residues)
{
    for (size_t i = 0; i < count; i++)
        room[i] = (jumble_mark){(i ? room[i - 1].position + 1 : 0) + (uint32_t)random_below(gap),
                                (uint32_t)random_below(residues)};
    return (jumble_marks){room, count};
}

static void transforms_are_exact_however_they_are_split(void **state)
{
    (void)state;
    static jumble_mark marks[2][900];
    for (unsigned round = 0; round < 36; round++) {
        jumble_engine engine = engine_for(round);
        engine.max_bytes = round % 3 == 1 ? 1 << 20 : 0;
        engine.max_error = round % 3 == 2 ? 1e-6 : 0;
        unsigned modulus = 2 * (1 + (unsigned)random_below(round == 0 ? 64 : 5));
        uint64_t gap = round % 2 ? 2 : 150;
        jumble_transform transform = {
            .a = draw_marks(marks[0], 600 + random_below(300), gap, modulus / 2),
            .b = draw_marks(marks[1], 600 + random_below(300), gap, modulus / 2 + 1),
            .modulus = modulus,
            .depth = modulus,
            .first = random_below(gap * 400),
            .count = gap * 300};
        uint8_t *top =
            memset(jumble_allocate(3, transform.count), (int)modulus - 1, transform.count);
        uint8_t *expected = memset(top + transform.count, JUMBLE_NO_SUM, 2 * transform.count);
        transform.top = top;
        transform.drop = expected + transform.count;
        for (const jumble_mark *a = marks[0]; a < marks[0] + transform.a.count; a++) {
            for (const jumble_mark *b = marks[1]; b < marks[1] + transform.b.count; b++) {
                size_t at = a->position + b->position - transform.first;
                if (at < transform.count)
                    expected[at] =
                        (uint8_t)JUMBLE_MIN(expected[at], modulus - 1 - a->residue - b->residue);
            }
        }
        assert_ok(jumble_transform_run(&engine, &transform));
        assert_memory_equal(transform.drop, expected, transform.count);
        if (round % 3 != 1 || gap > 2)
            assert_int_equal(engine.transforms > modulus / 2, round % 3 != 0);
        free(top);
        jumble_spectra_free(&engine.spectra);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(families_are_pseudo_perfect_and_collisions_only_cost_time),
        cmocka_unit_test(the_deterministic_family_searches_until_a_share_is_isolated),
        cmocka_unit_test(a_family_may_spare_its_last_few_keys),
        cmocka_unit_test(hashed_counts_are_exact_folded_unfolded_and_split),
        cmocka_unit_test(a_turn_tells_one_stray_pair_among_many),
        cmocka_unit_test(transforms_are_exact_however_they_are_split),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
