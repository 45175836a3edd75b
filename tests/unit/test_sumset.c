/* The paper's engine, part by part, against double loops. */
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/cover.h"
#include "additive/fft/fft_lemma.h"
#include "additive/monotone/monotone.h"
#include "base/memory.h"
#include "point_sets.h"

#define SET 120

static uint64_t seed;

/* Even rounds are randomized, and odd ones deterministic. */
static jumble_engine engine_for(unsigned round)
{
    seed = random_word();
    return (jumble_engine){.kernels = jumble_kernels_best(),
                           .threads = 1 + round % 3,
                           .random = round % 2 ? NULL : &seed};
}

static int by_value(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

static size_t sort_distinct(uint64_t *keys, size_t count)
{
    size_t kept = 0;
    qsort(keys, count, sizeof *keys, by_value);
    for (size_t i = 0; i < count; i++)
        if (kept == 0 || keys[kept - 1] != keys[i])
            keys[kept++] = keys[i];
    return kept;
}

/* ---- The cover ---- */

struct planted {
    uint64_t a[SET];
    uint64_t b[SET];
    jumble_graph graph;
    bool covered[SET][SET];
    size_t bicliques;
    size_t largest_sumset;
};

static bool has_path_of_three(const jumble_graph *graph, size_t from, size_t to)
{
    for (size_t b = 0; b < SET; b++)
        for (size_t a = 0; jumble_graph_has(graph, from, b) && a < SET; a++)
            if (jumble_graph_has(graph, a, b) && jumble_graph_has(graph, a, to))
                return true;
    return false;
}

static jumble_status check_biclique(void *context, jumble_biclique *biclique)
{
    static uint64_t sums[SET * SET];
    struct planted *planted = context;
    size_t count = 0;
    double edges = 0;
    double inside = 0;
    for (size_t i = 0; i < SET; i++) {
        for (size_t j = 0; j < SET; j++) {
            edges += jumble_graph_has(&planted->graph, i, j);
            if (!biclique->in_a[i] || !biclique->in_b[j])
                continue;
            inside += jumble_graph_has(&planted->graph, i, j);
            assert_true(has_path_of_three(&planted->graph, i, j));
            planted->covered[i][j] = true;
            sums[count++] = planted->a[i] + planted->b[j];
        }
    }
    assert_true(inside >= edges * edges / (SET * SET) / 128);
    count = sort_distinct(sums, count);
    planted->largest_sumset = JUMBLE_MAX(planted->largest_sumset, count);
    planted->bicliques++;
    return JUMBLE_OK;
}

/* A and B each hold a few progressions, with a step of its own for each, and random numbers. S is
 * most of the sums within the progressions, and a few others. All of A + B is many times larger
 * than S. */
static void the_cover_has_small_sumsets_and_a_small_remainder(void **state)
{
    (void)state;
    static struct planted planted;
    static uint64_t s[SET * SET];
    for (unsigned round = 0; round < 30; round++) {
        size_t parts = 1 + round % 3;
        size_t each = SET / (parts + 1);
        size_t s_count = 0;
        planted = (struct planted){0};
        for (size_t i = 0; i < SET; i++) {
            uint64_t step = 1000003 * (i / each + 1) * (i / each + 1) + i / each;
            bool follows = i % each > 0 && i < parts * each;
            planted.a[i] = follows ? planted.a[i - 1] + step : random_word() >> 4;
            planted.b[i] = follows ? planted.b[i - 1] + step : random_word() >> 4;
            if (i < parts * each && random_below(5))
                s[s_count++] = planted.a[i] + planted.b[i / each * each];
        }
        for (size_t i = 0; i < SET / 4; i++)
            s[s_count++] = planted.a[random_below(SET)] + planted.b[random_below(SET)];
        s_count = sort_distinct(s, s_count);
        assert_true(jumble_graph_init(&planted.graph, SET, SET));
        for (size_t i = 0; i < (size_t)SET * SET; i++)
            if (bsearch(&(uint64_t){planted.a[i / SET] + planted.b[i % SET]}, s, s_count, sizeof *s,
                        by_value))
                jumble_graph_add(&planted.graph, i / SET, i % SET);

        jumble_cover cover = {0.02, SIZE_MAX, engine_for(round).random, check_biclique, &planted};
        assert_ok(jumble_cover_graph(&planted.graph, &cover));
        for (size_t i = 0; i < (size_t)SET * SET; i++) {
            bool in_s = bsearch(&(uint64_t){planted.a[i / SET] + planted.b[i % SET]}, s, s_count,
                                sizeof *s, by_value);
            assert_int_equal(jumble_graph_has(&planted.graph, i / SET, i % SET),
                             in_s && !planted.covered[i / SET][i % SET]);
        }
        assert_true((double)jumble_graph_edges(&planted.graph) <= cover.alpha * SET * SET);
        /* The proved constants would allow anything at this size, so these are far stricter. */
        assert_in_range(planted.bicliques, 1, (size_t)(0.5 / cover.alpha));
        assert_true(planted.largest_sumset <= (size_t)10 * SET);
        jumble_graph_free(&planted.graph);
    }
}

/* ---- The FFT Lemma ---- */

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
        for (size_t i = 0; i < SET; i++)
            assert_true(sizes[(sets->a[i] % modulus + sets->b[i] % modulus) % modulus] > 0);
        free(sizes);
    }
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
        jumble_family_plan plan = {superset, superset, engine.random, crowded ? 50 : 0, NULL, 0};
        jumble_family family;
        assert_ok(jumble_family_build(&plan, &family));
        check_family(&sets, &family);
        assert_ok(jumble_fft_lemma(&engine, (jumble_keys){sets.a, SET}, (jumble_keys){sets.b, SET},
                                   superset, &family, found));
        assert_memory_equal(found, sets.is_sum, sets.count);
        transforms[crowded] += engine.transforms;
        jumble_family_free(&family);
        jumble_spectra_free(&engine.spectra);
    }
    assert_true(transforms[1] > transforms[0]);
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

/* ---- 3SUM+ and the boundary ---- */

/* A path that repeats its steps with some period, or never. `connected` steps are 0 or 1 per axis.
 */
static jumble_points draw_path(int64_t *room, size_t count, unsigned dimension, size_t period,
                               bool connected)
{
    for (size_t i = 0; i < count * dimension; i++) {
        int64_t *at = room + i;
        if (i < dimension)
            *at = (int64_t)random_below(2000) - 1000;
        else if (i >= (period + 1) * dimension)
            *at =
                at[-(int)dimension] + *(at - period * dimension) - *(at - (period + 1) * dimension);
        else
            *at = at[-(int)dimension] + (int64_t)random_below(connected ? 2 : 4);
        int64_t *point = at + 1 - dimension;
        if (i >= dimension && (i + 1) % dimension == 0 &&
            memcmp(point, point - dimension, dimension * sizeof *at) == 0)
            point[random_below(dimension)]++;
    }
    return (jumble_points){room, count};
}

static void monotone_threesum_is_exact_in_any_dimension(void **state)
{
    (void)state;
    static int64_t a[4 * 3000];
    static int64_t b[4 * 3000];
    int64_t s[4 * 300];
    bool found[300];
    uint64_t transforms[4][2] = {{0}};
    for (unsigned round = 0; round < 24; round++) {
        unsigned dimension = 1 + round / 2 % 4;
        size_t period = round / 8 == 0 ? 3000 : 1 + random_below(5);
        jumble_engine engine = engine_for(round);
        /* The last rounds are long enough for their cells to be cut again. */
        jumble_threesum problem = {
            dimension,
            draw_path(a, round >= 22 ? 3000 : 100 + random_below(200), dimension, period,
                      round % 3),
            draw_path(b, 100 + random_below(200), dimension, period, round % 3),
            {s, round >= 22 ? 30 : 300},
            4};
        for (size_t i = 0; i < problem.s.count; i++) {
            const int64_t *pair[] = {a + random_below(problem.a.count) * dimension,
                                     b + random_below(problem.b.count) * dimension};
            for (unsigned axis = 0; axis < dimension; axis++)
                s[i * dimension + axis] =
                    pair[0][axis] + pair[1][axis] + (i % 2 ? (int64_t)random_below(7) - 3 : 0);
        }
        s[dimension] = INT64_MIN;
        assert_ok(jumble_monotone_threesum(&engine, &problem, found));
        for (size_t i = 0; i < problem.s.count; i++)
            assert_int_equal(found[i], is_pair_sum((jumble_set){a, problem.a.count, dimension},
                                                   (jumble_set){b, problem.b.count, dimension},
                                                   s + i * dimension));
        transforms[dimension - 1][round % 2] += engine.transforms;
        a[dimension] = a[0] - 1;
        assert_int_equal(jumble_monotone_threesum(&engine, &problem, found),
                         JUMBLE_INVALID_ARGUMENT);
        jumble_spectra_free(&engine.spectra);
    }
    for (size_t i = 0; i < 8; i++)
        assert_true(transforms[i / 2][i % 2] > 0);
}

static void the_boundary_of_a_sum_of_paths_is_exact(void **state)
{
    (void)state;
    static int64_t a[2 * 1500];
    static int64_t b[2 * 1500];
    static int64_t ends[4][3000];
    for (unsigned round = 0; round < 12; round++) {
        jumble_engine engine = engine_for(round);
        size_t period = round % 3 ? 1500 : 7;
        jumble_points sets[] = {
            draw_path(a, 1 + random_below(1500), 2, period, true),
            draw_path(b, round < 2 ? 1 : 1100 + random_below(400), 2, period, true)};
        size_t width =
            (size_t)(a[2 * sets[0].count - 2] + b[2 * sets[1].count - 2] - a[0] - b[0]) + 1;
        for (size_t x = 0; x < width; x++) {
            ends[0][x] = INT64_MAX;
            ends[1][x] = INT64_MIN;
        }
        for (size_t i = 0; i < sets[0].count; i++) {
            for (size_t j = 0; j < sets[1].count; j++) {
                int64_t x = a[2 * i] + b[2 * j] - a[0] - b[0];
                ends[0][x] = JUMBLE_MIN(ends[0][x], a[2 * i + 1] + b[2 * j + 1]);
                ends[1][x] = JUMBLE_MAX(ends[1][x], a[2 * i + 1] + b[2 * j + 1]);
            }
        }
        jumble_sum_boundary problem = {sets[0], sets[1], a[0] + b[0], width, ends[2], ends[3], 0};
        assert_ok(jumble_sumset_boundary(&engine, &problem));
        assert_memory_equal(ends[0], ends[2], width * sizeof **ends);
        assert_memory_equal(ends[1], ends[3], width * sizeof **ends);
        jumble_spectra_free(&engine.spectra);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cover_has_small_sumsets_and_a_small_remainder),
        cmocka_unit_test(families_are_pseudo_perfect_and_collisions_only_cost_time),
        cmocka_unit_test(transforms_are_exact_however_they_are_split),
        cmocka_unit_test(monotone_threesum_is_exact_in_any_dimension),
        cmocka_unit_test(the_boundary_of_a_sum_of_paths_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
