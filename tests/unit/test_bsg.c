/* The Graph Lemma and the cover, against double loops. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/cover.h"
#include "additive/bsg/sampled_cover.h"
#include "base/memory.h"
#include "cost/cover.h"
#include "engines.h"

#define SET 120

/* ---- The Graph Lemma's own bicliques ---- */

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

static jumble_status check_biclique(void *context, const jumble_biclique *biclique, double worth,
                                    bool *solved)
{
    *solved = isinf(worth);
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

        const jumble_cover_stop stop = {0.02, SIZE_MAX};
        jumble_cover cover = {.open = &planted.graph,
                              .forced = true,
                              .solve = check_biclique,
                              .context = &planted,
                              .shaping = JUMBLE_AS_PROPOSED,
                              .stop = &stop};
        jumble_engine engine = engine_for(round);
        assert_ok(jumble_cover_run(&engine, &cover));
        for (size_t i = 0; i < (size_t)SET * SET; i++) {
            bool in_s = bsearch(&(uint64_t){planted.a[i / SET] + planted.b[i % SET]}, s, s_count,
                                sizeof *s, by_value);
            assert_int_equal(jumble_graph_has(&planted.graph, i / SET, i % SET),
                             in_s && !planted.covered[i / SET][i % SET]);
        }
        assert_true((double)jumble_graph_edges(&planted.graph) <= stop.alpha * SET * SET);
        /* The proved constants would allow anything at this size, so these are far stricter. */
        assert_in_range(planted.bicliques, 1, (size_t)(0.5 / stop.alpha));
        assert_true(planted.largest_sumset <= (size_t)10 * SET);
        jumble_graph_free(&planted.graph);
    }
}

/* ---- The loop ---- */

#define COLUMNS 128 /* a whole number of words, unlike SET */
/* A pair that costs this much pays for all the planning that a cover can do. */
#define DEAR (1e6 * (JUMBLE_NS_LEMMA_PAIR + JUMBLE_NS_MARK))

/* A cover, and beside it the same in plain arrays. Its solver takes the bicliques that are small
 * enough. */
struct trial {
    jumble_engine engine;
    jumble_graph graph;
    jumble_cover cover;
    bool open[SET][COLUMNS];
    double costs[SET * COLUMNS];
    size_t starts[2][COLUMNS + 1];

    size_t most_members;
    bool drops_odd_rows;
    size_t offers;
    size_t solved;
    double pairs_solved;
    size_t open_at_last_offer;
};

static double pairs_of(const struct trial *trial, size_t a, size_t b)
{
    return (double)((trial->starts[0][a + 1] - trial->starts[0][a]) *
                    (trial->starts[1][b + 1] - trial->starts[1][b]));
}

static size_t count_open(const struct trial *trial)
{
    size_t open = 0;
    for (size_t i = 0; i < (size_t)SET * COLUMNS; i++)
        open += trial->open[i / COLUMNS][i % COLUMNS];
    return open;
}

static void check_worth(const struct trial *trial, const jumble_biclique *biclique, double worth)
{
    double expected = 0;
    for (size_t a = 0; a < SET; a++)
        for (size_t b = 0; b < COLUMNS; b++)
            if (biclique->in_a[a] && biclique->in_b[b] && trial->open[a][b])
                expected += trial->cover.costs ? trial->costs[a * COLUMNS + b]
                                               : trial->cover.pair_cost * pairs_of(trial, a, b);
    assert_true(expected > 0);
    assert_true(trial->cover.forced ? isinf(worth) : fabs(worth - expected) <= 1e-9 * expected);
}

static jumble_status solve_if_small(void *context, const jumble_biclique *biclique, double worth,
                                    bool *solved)
{
    struct trial *trial = context;
    check_worth(trial, biclique, worth);
    trial->offers++;
    trial->open_at_last_offer = count_open(trial);
    size_t members = 0;
    for (size_t a = 0; a < SET; a++)
        members += biclique->in_a[a] &= !(trial->drops_odd_rows && a % 2);
    for (size_t b = 0; b < COLUMNS; b++)
        members += biclique->in_b[b];
    *solved = members <= trial->most_members;
    trial->solved += *solved;
    for (size_t a = 0; *solved && a < SET; a++) {
        for (size_t b = 0; b < COLUMNS; b++) {
            if (biclique->in_a[a] && biclique->in_b[b] && trial->open[a][b]) {
                trial->open[a][b] = false;
                trial->pairs_solved += pairs_of(trial, a, b);
            }
        }
    }
    return JUMBLE_OK;
}

/* The graph has a square block of `first` vertices a side, and then blocks of `later`. A pair in a
 * block is open with a chance of `percent` in a hundred. */
static struct trial *begin_trial(unsigned round, size_t first, size_t later, unsigned percent)
{
    static struct trial trial;
    trial = (struct trial){.engine = engine_for(round), .most_members = SIZE_MAX};
    trial.cover = (jumble_cover){.open = &trial.graph,
                                 .starts = {trial.starts[0], trial.starts[1]},
                                 .pair_cost = DEAR,
                                 .solve = solve_if_small,
                                 .context = &trial};
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < COLUMNS; i++)
            trial.starts[side][i + 1] = trial.starts[side][i] + 1 + random_below(5);
    for (size_t a = 0; a < SET; a++)
        for (size_t b = 0; b < SET; b++)
            trial.open[a][b] =
                (a < first ? b < first
                           : b >= first && (a - first) / later == (b - first) / later) &&
                random_below(100) < percent;
    return &trial;
}

/* Gives the open pairs a cost, from one row on. */
static void set_costs(struct trial *trial, size_t first_row, double cost)
{
    for (size_t a = first_row; a < SET; a++)
        for (size_t b = 0; b < COLUMNS; b++)
            trial->costs[a * COLUMNS + b] = trial->open[a][b] ? cost : 0;
    trial->cover.costs = trial->costs;
}

/* Checks that the remainder is just the open pairs that no solved biclique holds. */
static jumble_status run_trial(struct trial *trial)
{
    assert_true(jumble_graph_init(&trial->graph, SET, COLUMNS));
    for (size_t i = 0; i < (size_t)SET * COLUMNS; i++)
        if (trial->open[i / COLUMNS][i % COLUMNS])
            jumble_graph_add(&trial->graph, i / COLUMNS, i % COLUMNS);
    jumble_status status = jumble_cover_run(&trial->engine, &trial->cover);
    for (size_t i = 0; i < (size_t)SET * COLUMNS; i++)
        assert_int_equal(jumble_graph_has(&trial->graph, i / COLUMNS, i % COLUMNS),
                         trial->open[i / COLUMNS][i % COLUMNS]);
    assert_int_equal(trial->engine.bicliques, trial->solved);
    assert_true(trial->engine.pairs_fft == trial->pairs_solved);
    jumble_graph_free(&trial->graph);
    return status;
}

static void every_pair_is_in_a_solved_biclique_or_in_the_remainder(void **state)
{
    (void)state;
    reseed(1);
    size_t solved = 0;
    size_t refused = 0;
    for (unsigned round = 0; round < 64; round++) {
        struct trial *trial = begin_trial(round, random_below(SET), 1 + random_below(40),
                                          30 + (unsigned)random_below(71));
        for (size_t i = 0; i < (size_t)SET * COLUMNS; i++) {
            trial->open[i / COLUMNS][i % COLUMNS] |= random_below(200) == 0;
            trial->costs[i] = DEAR * (double)(1 + random_below(2) * random_below(100));
        }
        trial->cover.forced = round & 2;
        trial->cover.shaping = round % 3;
        trial->cover.whole_first = round & 8;
        trial->cover.costs = round & 16 ? trial->costs : NULL;
        trial->drops_odd_rows = round & 32;
        trial->most_members = random_below(SET + COLUMNS);
        assert_ok(run_trial(trial));
        solved += trial->solved;
        refused += trial->offers - trial->solved;
    }
    assert_true(solved > 64 && refused > 64);
}

static void a_cover_stops_at_its_density_or_its_number_of_bicliques(void **state)
{
    (void)state;
    reseed(2);
    for (unsigned round = 0; round < 4; round++) {
        bool forced = round / 2;
        /* Forty equal blocks, of which each biclique is one. */
        struct trial *trial = begin_trial(round, 0, 3, 100);
        trial->cover.forced = forced;
        assert_ok(run_trial(trial));
        assert_int_equal(trial->solved, forced ? 4 : 40);
        assert_int_equal(count_open(trial), 9 * (40 - trial->solved));

        /* One block has 96% of the edges, and small ones share the rest. */
        trial = begin_trial(round, 74, 5, 100);
        trial->cover.forced = forced;
        size_t allowed = count_open(trial) / (forced ? 10 : 320); /* 0.4 over 4, or 128 */
        assert_ok(run_trial(trial));
        assert_in_range(count_open(trial), 1, allowed);
        assert_true(trial->open_at_last_offer > allowed);

        trial = begin_trial(round, 0, 3, 100);
        trial->cover.forced = forced;
        trial->cover.stop = &(jumble_cover_stop){0, 7};
        assert_ok(run_trial(trial));
        assert_int_equal(trial->solved, 7);
    }
}

static void growth_takes_a_thinned_block_at_once_and_shrinking_makes_it_fit(void **state)
{
    (void)state;
    reseed(3);
    for (unsigned round = 0; round < 6; round++) {
        jumble_shaping shaping = round / 2;
        struct trial *trial = begin_trial(round, 60, 60, 50);
        trial->cover.shaping = shaping;
        assert_ok(run_trial(trial));
        assert_int_equal(trial->offers == 2 && count_open(trial) == 0, shaping == JUMBLE_GROW);

        trial = begin_trial(round, 60, 60, 50);
        trial->cover.shaping = shaping;
        trial->most_members = 20;
        assert_ok(run_trial(trial));
        assert_true(shaping == JUMBLE_AS_PROPOSED ||
                    (trial->solved > 0) == (shaping == JUMBLE_SHRINK));

        trial = begin_trial(round, 60, 60, 50);
        trial->cover.whole_first = true;
        assert_ok(run_trial(trial));
        assert_true(trial->offers == 1 && count_open(trial) == 0);
    }
}

static void pairs_that_cost_little_get_no_biclique_of_their_own(void **state)
{
    (void)state;
    struct trial *trial = begin_trial(0, 60, 60, 100);
    set_costs(trial, 0, 100 * DEAR);
    set_costs(trial, 60, DEAR);
    assert_ok(run_trial(trial));
    assert_true(trial->solved == 1 && !trial->open[0][0] && count_open(trial) == 3600);
}

/* A round costs one proposal, and one offer if that is refused. */
static void planning_takes_a_share_of_the_work_that_is_still_at_stake(void **state)
{
    (void)state;
    const double round_cost = (JUMBLE_NS_LEMMA_PAIR + JUMBLE_NS_MARK) * SET * COLUMNS;
    struct trial *trial = begin_trial(1, 0, 3, 100);
    set_costs(trial, 0, 0.58 * round_cost);
    trial->most_members = 0;
    assert_ok(run_trial(trial));
    assert_int_equal(trial->offers, 12); /* 6% of 360 such pairs pays for 12.5 rounds */

    /* The first block pays for 240 rounds, but the 20 pairs after it for none. */
    trial = begin_trial(1, 100, 1, 100);
    set_costs(trial, 0, 0.4 * round_cost);
    trial->cover.stop = &(jumble_cover_stop){0, SIZE_MAX};
    assert_ok(run_trial(trial));
    assert_int_equal(trial->offers, 1);
}

static jumble_status run_short(void *context, const jumble_biclique *biclique, double worth,
                               bool *solved)
{
    check_worth(context, biclique, worth);
    *solved = true;
    return JUMBLE_RESOURCE_EXHAUSTED;
}

static void a_failure_or_a_cancellation_ends_the_cover_and_takes_nothing(void **state)
{
    (void)state;
    struct trial *trial = begin_trial(0, 60, 60, 100);
    trial->cover.solve = run_short;
    assert_int_equal(run_trial(trial), JUMBLE_RESOURCE_EXHAUSTED);
    trial = begin_trial(0, 60, 60, 100);
    trial->engine.monitor = &(jumble_monitor){stop_at_once, NULL};
    assert_int_equal(run_trial(trial), JUMBLE_CANCELLED);
    assert_int_equal(trial->offers, 0);
}

/* ---- On a sample ---- */

/* Vertices of remainder 0 modulo 3 make one block, and those of 1 another, with half their pairs.
 * The others have no edge. */
static bool joins_in_blocks(void *context, size_t a, size_t b)
{
    (void)context;
    return a % 3 == b % 3 && a % 3 < 2 && (a + 1) * (b + 1) % 10007 % 2;
}

static jumble_status take_about(void *context, const jumble_biclique *biclique, double edges,
                                bool *taken)
{
    const jumble_sampled_cover *cover = context;
    double counted = 0;
    for (size_t a = 0; a < cover->counts[0]; a++)
        for (size_t b = 0; biclique->in_a[a] && b < cover->counts[1]; b++)
            counted += biclique->in_b[b] && joins_in_blocks(NULL, a, b);
    assert_true(edges > counted / 2 && edges < 2 * counted);
    *taken = true;
    return JUMBLE_OK;
}

static void a_samples_bicliques_are_lifted_to_the_whole_graph(void **state)
{
    (void)state;
    for (unsigned round = 0; round < 2; round++) {
        jumble_engine engine = engine_for(round);
        jumble_sampled_cover cover;
        assert_true(jumble_sampled_cover_init(&cover, 2000, 3000));
        cover.joins = joins_in_blocks;
        cover.offer = take_about;
        cover.context = &cover;
        assert_ok(jumble_sampled_cover_run(&engine, &cover));
        assert_int_equal(cover.taken, 2);
        for (size_t a = 0; a < 2000; a++)
            for (size_t b = 0; b < 3000; b += 7)
                if (joins_in_blocks(NULL, a, b) || a % 3 != b % 3)
                    assert_int_equal((cover.memberships[0][a] & cover.memberships[1][b]) != 0,
                                     a % 3 == b % 3);
        jumble_sampled_cover_free(&cover);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cover_has_small_sumsets_and_a_small_remainder),
        cmocka_unit_test(every_pair_is_in_a_solved_biclique_or_in_the_remainder),
        cmocka_unit_test(a_cover_stops_at_its_density_or_its_number_of_bicliques),
        cmocka_unit_test(growth_takes_a_thinned_block_at_once_and_shrinking_makes_it_fit),
        cmocka_unit_test(pairs_that_cost_little_get_no_biclique_of_their_own),
        cmocka_unit_test(planning_takes_a_share_of_the_work_that_is_still_at_stake),
        cmocka_unit_test(a_failure_or_a_cancellation_ends_the_cover_and_takes_nothing),
        cmocka_unit_test(a_samples_bicliques_are_lifted_to_the_whole_graph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
