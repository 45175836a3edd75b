/* The Graph Lemma and the cover, against double loops. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/bsg/cover.h"
#include "base/memory.h"
#include "engines.h"

#define SET 120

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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_cover_has_small_sumsets_and_a_small_remainder),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
