/* The steps of the popularity split, on pairs of cells that are listed by their definition. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/split/buckets.h"
#include "additive/split/split.h"
#include "engines.h"
#include "sample.h"

#define CELLS 24
#define SIDE 8 /* points of a cell */
#define POINTS ((size_t)CELLS * SIDE)
#define STEP 100 /* from a label to the next */
#define LABELS 1024
#define RANGE_BITS 3
#define RANGES (1 << RANGE_BITS)
#define TILE_ROWS 8

/* One set on the line, which is added to itself. Half of its cells are in a row, so that their sums
 * are popular, and the others are scattered. */
struct world {
    int64_t points[POINTS];
    size_t starts[CELLS + 1];
    jumble_clusters all;
    jumble_clusters rows;
    unsigned popularity[2 * LABELS];
    jumble_graph solved;
    bool stored[2 * LABELS * STEP];
    size_t room;         /* for the sums of the cover */
    uint64_t enumerated; /* pairs */
};

static uint64_t label_of(const struct world *world, size_t row, size_t column)
{
    return (uint64_t)(world->points[row * SIDE] / STEP + world->points[column * SIDE] / STEP);
}

static uint64_t key_of(uint64_t label)
{
    return label << (64 - RANGE_BITS) | (label * 0x9e3779b97f4a7c15) >> RANGE_BITS;
}

static struct world *make_world(void)
{
    struct world *world = calloc(1, sizeof *world);
    for (size_t cell = 0, label = 0; cell < CELLS; cell++) {
        label += cell < CELLS / 2 ? 1 : 20 + random_below(60);
        for (size_t i = 0; i < SIDE; i++)
            world->points[cell * SIDE + i] = (int64_t)(label * STEP + 4 * i + random_below(4));
        world->starts[cell + 1] = (cell + 1) * SIDE;
    }
    world->all = (jumble_clusters){
        .dimension = 1, .points = {world->points, POINTS}, .count = CELLS, .starts = world->starts};
    for (size_t row = 0; row < CELLS; row++)
        for (size_t column = 0; column < CELLS; column++)
            world->popularity[label_of(world, row, column)]++;
    assert_true(jumble_graph_init(&world->solved, CELLS, CELLS));
    return world;
}

static void free_world(struct world *world)
{
    jumble_graph_free(&world->solved);
    free(world);
}

static jumble_status list_range(void *context, size_t range, jumble_pair_list *list)
{
    assert_true(
        jumble_reserve(&list->items, &list->capacity, (size_t)CELLS * CELLS, sizeof *list->items));
    for (uint32_t row = 0; row < CELLS; row++)
        for (uint32_t column = 0; column < CELLS; column++)
            if (label_of(context, row, column) % RANGES == range)
                list->items[list->count++] =
                    (jumble_pair){key_of(label_of(context, row, column)), row, column};
    return JUMBLE_OK;
}

static jumble_status lay_tile(void *context, size_t row, jumble_split_tile *tile)
{
    struct world *world = context;
    world->rows = world->all;
    world->rows.points = (jumble_points){world->points + row * SIDE, (size_t)TILE_ROWS * SIDE};
    world->rows.count = TILE_ROWS;
    *tile = (jumble_split_tile){TILE_ROWS, &world->rows, &world->all, 0};
    return JUMBLE_OK;
}

static jumble_status keep_sum(void *context, const int64_t *sum)
{
    struct world *world = context;
    if (world->room == 0)
        return JUMBLE_FULL;
    world->room--;
    world->stored[*sum] = true;
    return JUMBLE_OK;
}

static jumble_status enumerate(void *context, size_t range, jumble_ranking *ranking,
                               unsigned worker)
{
    (void)range, (void)worker;
    struct world *world = context;
    for (size_t k = 0; k < ranking->pairs.count; k++) {
        jumble_pair pair = ranking->pairs.items[k];
        uint64_t popularity = jumble_popularity_of(ranking, pair.key);
        if (popularity == 0 || jumble_graph_has(&world->solved, pair.row, pair.column))
            continue;
        assert_int_equal(popularity, world->popularity[label_of(world, pair.row, pair.column)]);
        world->enumerated++;
        for (size_t i = 0; i < (size_t)SIDE * SIDE; i++)
            world->stored[world->points[(size_t)pair.row * SIDE + i / SIDE] +
                          world->points[(size_t)pair.column * SIDE + i % SIDE]] = true;
    }
    return JUMBLE_OK;
}

/* Returns the pairs that the cover solved. */
static uint64_t check_split(unsigned round, unsigned threshold, double pair_cost, size_t room)
{
    struct world *world = make_world();
    jumble_engine engine = engine_for(round);
    world->room = room;
    jumble_split_plan plan = {.pairs = {RANGES, list_range, world},
                              .threshold = threshold,
                              .context = world,
                              .pair_cost = pair_cost,
                              .allowance = INFINITY,
                              .solved = &world->solved,
                              .sink = {0, INT32_MAX, keep_sum, world},
                              .lay = lay_tile,
                              .enumerate = enumerate,
                              .threads = 1};
    assert_ok(jumble_split_run(&engine, &plan));
    uint64_t popular = 0;
    for (size_t i = 0; i < POINTS; i++) {
        for (size_t j = 0; j < POINTS; j++) {
            bool is_popular = world->popularity[label_of(world, i / SIDE, j / SIDE)] >= threshold;
            popular += is_popular;
            assert_true(is_popular ? world->stored[world->points[i] + world->points[j]]
                                   : !jumble_graph_has(&world->solved, i / SIDE, j / SIDE));
        }
    }
    uint64_t solved = jumble_graph_edges(&world->solved);
    assert_int_equal((solved + world->enumerated) * SIDE * SIDE, popular);
    assert_true(engine.pairs_fft == (double)(solved * SIDE * SIDE));
    jumble_spectra_free(&engine.spectra);
    free_world(world);
    return solved;
}

static void every_popular_pair_is_covered_or_enumerated_and_no_other(void **state)
{
    (void)state;
    reseed(1);
    for (unsigned round = 0; round < 10; round++) {
        assert_true(check_split(round, 1 + round, INFINITY, SIZE_MAX) > 0);
        assert_int_equal(check_split(round, 1 + round, 0, SIZE_MAX), 0);
    }
    assert_int_equal(check_split(0, CELLS + 1, INFINITY, SIZE_MAX), 0);
}

static void a_cover_without_room_leaves_its_pairs_to_the_remainder(void **state)
{
    (void)state;
    uint64_t solved[3];
    for (size_t i = 0; i < 3; i++) {
        reseed(2);
        solved[i] = check_split(0, 5, INFINITY, (size_t[]){5, 1500, SIZE_MAX}[i]);
    }
    assert_int_equal(solved[0], 0);
    assert_in_range(solved[1], 1, solved[2] - 1);
}

static void buckets_hold_their_pairs_as_far_as_the_budget_goes(void **state)
{
    (void)state;
    reseed(3);
    struct world *world = make_world();
    size_t before = 0;
    for (uint64_t budget = 0; budget <= 3200; budget += 800) {
        jumble_buckets buckets;
        jumble_bucket_plan plan = {{RANGES, list_range, world}, RANGE_BITS, 8, 0, budget};
        assert_ok(jumble_buckets_make(&buckets, &plan));
        assert_true(jumble_buckets_bytes(&buckets) <= budget);
        size_t held = 0;
        for (size_t i = 0; i < (size_t)CELLS * CELLS; i++) {
            size_t count = 0;
            const uint32_t *rows =
                jumble_bucket(&buckets, key_of(label_of(world, i / CELLS, i % CELLS)), &count);
            while (count > 0 && rows[count - 1] != i / CELLS)
                count--;
            assert_true(!rows || count > 0);
            held += rows != NULL;
        }
        assert_true(budget == 0 ? held == 0 : held > before);
        assert_int_equal(buckets.complete, held == (size_t)CELLS * CELLS);
        assert_int_equal(buckets.complete, budget == 3200);
        before = held;
        jumble_buckets_free(&buckets);
    }
    free_world(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_popular_pair_is_covered_or_enumerated_and_no_other),
        cmocka_unit_test(a_cover_without_room_leaves_its_pairs_to_the_remainder),
        cmocka_unit_test(buckets_hold_their_pairs_as_far_as_the_budget_goes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
