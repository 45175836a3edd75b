/* Hash families, the FFT Lemma and transforms, against double loops. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/fft/fft_lemma.h"
#include "additive/fft/hashed.h"
#include "additive/fft/tube.h"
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

/* A transform of random values, and every pair's share of its counts. */
struct trial {
    jumble_transform transform;
    uint32_t *residues[2];
    int64_t *expected; /* by wanted position */
    size_t lanes;
    size_t taken;
    uint64_t aimed; /* the position after the last that was asked about */
};

static void window_at(const struct trial *trial, uint64_t position, int64_t window[2])
{
    int64_t modulus = trial->transform.modulus;
    window[0] =
        trial->transform.may_collide ? (int64_t)(position * 7 % 50) - 20 : (int64_t)(position % 2);
    window[1] = window[0] +
                (int64_t)(position / 3) % (trial->transform.may_collide ? 3 * modulus : modulus);
}

/* Asked again, a narrow window has lost some of its least values. */
static void aim_trial(void *context, uint64_t first, size_t count, int64_t (*windows)[2])
{
    struct trial *trial = context;
    for (size_t i = 0; i < count; i++) {
        window_at(trial, first + i, windows[i]);
        if (first < trial->aimed && !trial->transform.may_collide)
            windows[i][0] += (int64_t)random_below((uint64_t)(windows[i][1] - windows[i][0]) + 1);
    }
    trial->aimed = JUMBLE_MAX(trial->aimed, first + count);
}

static jumble_status check_counts(void *context, uint64_t first, size_t count,
                                  int64_t (*counted)[2], const int64_t *counts)
{
    struct trial *trial = context;
    for (size_t i = 0; counted && i < count; i++) {
        int64_t window[2];
        window_at(trial, first + i, window);
        assert_memory_equal(counted[i], window, sizeof window);
    }
    assert_int_equal(first, trial->transform.first + trial->taken);
    assert_memory_equal(counts, trial->expected + trial->taken * trial->lanes,
                        count * trial->lanes * sizeof *counts);
    trial->taken += count;
    return JUMBLE_OK;
}

static void add_pair(const struct trial *trial, size_t position, int64_t value)
{
    const jumble_transform *transform = &trial->transform;
    int64_t modulus = transform->modulus;
    int64_t window[] = {0, modulus};
    if (transform->stride)
        window_at(trial, position, window);
    int64_t *counts = trial->expected + (position - transform->first) * trial->lanes;
    for (int64_t multiple = -14; multiple <= 20; multiple++) {
        int64_t own = value + multiple * modulus;
        for (size_t lane = 0; own >= window[0] && own < window[1] && lane < trial->lanes; lane++)
            if (transform->stride ? own >= window[0] + (int64_t)(lane * transform->stride)
                                  : own == (int64_t)lane)
                counts[lane] += multiple % 2 ? -1 : 1;
    }
}

/* Unless they may collide, the sums lie from 0 to below the modulus. */
static void draw_trial(struct trial *trial, uint64_t gap)
{
    const jumble_transform *transform = &trial->transform;
    uint32_t none = 2 * transform->modulus;
    for (size_t side = 2; side-- > 0;) {
        trial->residues[side] = jumble_allocate(transform->span[side], sizeof(uint32_t));
        for (size_t i = 0; i < transform->span[side]; i++) {
            uint32_t own =
                (uint32_t)random_below(transform->may_collide ? none : transform->modulus / 2);
            uint32_t image = transform->mirrored && side == 0
                                 ? trial->residues[1][transform->span[1] - 1 - i]
                                 : 0;
            trial->residues[side][i] = !transform->mirrored || side
                                           ? (random_below(gap) ? none : own)
                                       : image == none ? none
                                                       : (none - image) % none;
        }
        trial->transform.residues[side] = trial->residues[side];
    }
    trial->lanes = transform->stride ? JUMBLE_LANES : transform->modulus;
    trial->expected = jumble_allocate(transform->count, trial->lanes * sizeof *trial->expected);
    for (size_t i = 0; i < transform->span[0]; i++)
        for (size_t j = 0; trial->residues[0][i] != none && j < transform->span[1]; j++)
            if (trial->residues[1][j] != none && i + j - transform->first < transform->count)
                add_pair(trial, i + j, trial->residues[0][i] + trial->residues[1][j]);
}

/* One round in five is long enough for many blocks. A third have little memory, and a third so low
 * a limit on error that their counters are doubles. */
static void transforms_count_exactly_in_any_memory(void **state)
{
    (void)state;
    size_t streamed = 0;
    for (unsigned round = 0; round < 90; round++) {
        jumble_engine engine = engine_for(round);
        size_t size = round % 5 ? 1 + random_below(400) : 40000 + random_below(40000);
        bool mirrored = random_below(3) == 0;
        struct trial trial = {
            .transform = {.span = {mirrored ? size : 1 + random_below(size), size},
                          .mirrored = mirrored,
                          .modulus = 2 * (2 + (uint32_t)random_below(round == 1 ? 63 : 5)),
                          .stride = (uint32_t)random_below(3),
                          .may_collide = mirrored || random_below(2),
                          .aim = aim_trial,
                          .take = check_counts,
                          .context = &trial}};
        size_t sums = trial.transform.span[0] + size - 1;
        trial.transform.first = round % 2 ? random_below(sums) : 0;
        trial.transform.count = round % 4 ? 1 + random_below(sums - trial.transform.first) : sums;
        draw_trial(&trial, size / 300 + 1);
        engine.max_bytes = round % 3 == 1 ? 4000 + 24 * size : 0;
        engine.max_error = round % 3 == 2 ? 1e-9 : 0;
        assert_ok(jumble_transform_run(&engine, &trial.transform));
        assert_int_equal(trial.taken, trial.transform.count);
        streamed += engine.transforms > trial.transform.modulus / 2;
        if (round % 15 == 10) /* its tables are then a small part */
            assert_true(engine.spectra.arena_size < engine.max_bytes + 150000);
        engine.max_bytes = 100;
        assert_true(isinf(jumble_transform_cost(&engine, &trial.transform)));
        free(trial.residues[0]);
        free(trial.residues[1]);
        free(trial.expected);
        jumble_spectra_free(&engine.spectra);
    }
    assert_true(streamed >= 5);
}

#define TUBE_POINTS ((size_t)600)
#define TUBE_AXES 3

struct listed {
    int64_t *sums;
    size_t count;
};

static jumble_status list_sum(void *context, const int64_t *sum)
{
    struct listed *listed = context;
    memcpy(listed->sums + TUBE_AXES * listed->count++, sum, TUBE_AXES * sizeof *sum);
    return JUMBLE_OK;
}

static int by_coordinates(const void *left, const void *right)
{
    return memcmp(left, right, TUBE_AXES * sizeof(int64_t));
}

/* Six pieces of one slope, which lie far above each other. No band around a line is thin enough. */
static void a_tube_of_pieces_has_a_small_modulus_and_every_sum(void **state)
{
    (void)state;
    static int64_t points[2][TUBE_POINTS][TUBE_AXES];
    static int64_t sums[2][TUBE_POINTS * TUBE_POINTS][TUBE_AXES];
    for (unsigned round = 0; round < 6; round++) {
        for (int64_t i = 0, x = -50; i < 2 * (int64_t)TUBE_POINTS; i++, x += 1 + (i % 37 == 0)) {
            int64_t *point = points[i / (int64_t)TUBE_POINTS][i % (int64_t)TUBE_POINTS];
            point[0] = x;
            point[1] = (x + 50) / 3 + (int64_t)random_below(2) + i / 100 * (1000 + round);
            point[2] = round % 2 ? 7 - 2 * x + i / 100 * 5 : 9;
        }
        for (size_t i = 0; round >= 4 && i < TUBE_POINTS * TUBE_AXES; i++)
            points[0][i / TUBE_AXES][i % TUBE_AXES] =
                3 - points[1][TUBE_POINTS - 1 - i / TUBE_AXES][i % TUBE_AXES];
        jumble_tube tube;
        assert_true(jumble_tube_fit(&tube, (jumble_points){*points[0], TUBE_POINTS},
                                    (jumble_points){*points[1], TUBE_POINTS}, TUBE_AXES));
        assert_true(tube.modulus <= 40 && tube.mirrored == (round >= 4));
        struct listed expected = {*sums[0], 0};
        for (size_t i = 0; i < TUBE_POINTS * TUBE_POINTS; i++) {
            const int64_t *a = points[0][i / TUBE_POINTS];
            const int64_t *b = points[1][i % TUBE_POINTS];
            if (a[0] + b[0] >= -200 && a[0] + b[0] <= 1500)
                list_sum(&expected, (int64_t[]){a[0] + b[0], a[1] + b[1], a[2] + b[2]});
        }
        jumble_engine engine = engine_for(round);
        struct listed found = {*sums[1], 0};
        assert_ok(
            jumble_tube_sums(&engine, &tube, &(jumble_sum_sink){-200, 1500, list_sum, &found}));
        qsort(sums[0], expected.count, sizeof *sums[0], by_coordinates);
        qsort(sums[1], found.count, sizeof *sums[1], by_coordinates);
        size_t distinct = 0;
        for (size_t i = 0; i < expected.count; i++)
            if (i == 0 || by_coordinates(sums[0][i], sums[0][i - 1]) != 0)
                assert_memory_equal(sums[0][i], sums[1][distinct++], sizeof *sums[0]);
        assert_int_equal(found.count, distinct);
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
        cmocka_unit_test(transforms_count_exactly_in_any_memory),
        cmocka_unit_test(a_tube_of_pieces_has_a_small_modulus_and_every_sum),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
