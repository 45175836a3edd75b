/* The costs of a cover's planning, of boxes, and of stars. */
#include <stdlib.h>

#include "additive/bsg/cover.h"
#include "additive/clustered/cluster_cover.h"
#include "base/random.h"
#include "cost/cover.h"
#include "costs.h"
#include "jumble_prepared.h"

#define VERTICES ((size_t)256)

static jumble_engine one_thread(uint64_t *random)
{
    return (jumble_engine){.kernels = jumble_kernels_best(), .threads = 1, .random = random};
}

static jumble_status refuse(void *context, const jumble_biclique *biclique, double worth,
                            bool *solved)
{
    (void)context;
    (void)biclique;
    (void)worth;
    *solved = false;
    return JUMBLE_OK;
}

static void propose_once(void *graph)
{
    uint64_t random = 1;
    jumble_engine engine = one_thread(&random);
    const jumble_cover_stop stop = {0, 1};
    jumble_cover cover = {.open = graph, .pair_cost = 1e9, .solve = refuse, .stop = &stop};
    MUST(jumble_cover_run(&engine, &cover));
}

/* Half the pairs in a diagonal stripe are edges. */
static void measure_planning(void)
{
    jumble_graph graph;
    uint64_t random = 1;
    require(jumble_graph_init(&graph, VERTICES, VERTICES), "out of memory");
    for (size_t a = 0; a < VERTICES; a++)
        for (size_t b = 0; b < VERTICES; b++)
            if (a < b + VERTICES / 3 && b < a + VERTICES / 3 && jumble_random(&random) % 2)
                jumble_graph_add(&graph, a, b);
    REPORT_COST(JUMBLE_NS_LEMMA_PAIR, least_seconds(propose_once, &graph), VERTICES * VERTICES);
    jumble_graph_free(&graph);
}

#define CLUMPS ((size_t)18)
#define CLUMP_SIZE ((size_t)16)

struct clumps {
    int64_t points[CLUMPS * CLUMP_SIZE][2];
    jumble_clusters cells;
    size_t sums;
};

static jumble_status count_sum(void *clumps, const int64_t *sum)
{
    (void)sum;
    ((struct clumps *)clumps)->sums++;
    return JUMBLE_OK;
}

static void add_clumps(void *context)
{
    struct clumps *clumps = context;
    uint64_t random = 1;
    jumble_engine engine = one_thread(&random);
    jumble_graph graph;
    require(jumble_graph_init(&graph, CLUMPS, CLUMPS), "out of memory");
    jumble_graph_complement(&graph);
    double allowance = 1e12;
    clumps->sums = 0;
    jumble_cluster_cover cover = {
        &clumps->cells, &clumps->cells, &graph, {0, INT64_MAX, count_sum, clumps}, 1e9, &allowance};
    MUST(jumble_cover_clusters(&engine, &cover));
    jumble_spectra_free(&engine.spectra);
    jumble_graph_free(&graph);
}

/* Clumps at random places in the plane, each in a cell of its own. They have about 2^15 sums. */
static void measure_hashed_sums(void)
{
    struct clumps *clumps = allocate(1, sizeof *clumps);
    uint64_t random = 1;
    for (size_t axis = 0; axis < 2; axis++) {
        uint64_t corner = 0;
        for (size_t i = 0; i < CLUMPS * CLUMP_SIZE; i++) {
            if (i % CLUMP_SIZE == 0)
                corner = jumble_random(&random) % 65536 * 16;
            clumps->points[i][axis] = (int64_t)(corner + jumble_random(&random) % 10);
        }
    }
    require(jumble_clusters_make(&clumps->cells,
                                 (jumble_points){*clumps->points, CLUMPS * CLUMP_SIZE}, 2, 4),
            "out of memory");
    double seconds = least_seconds(add_clumps, clumps);
    REPORT_COST(JUMBLE_NS_HASHED_SUM, seconds, clumps->sums);
    jumble_clusters_free(&clumps->cells);
    free(clumps);
}

#define NUMBERS ((size_t)1024)

/* Every pair of the first half of the numbers is an edge. */
static void list_stars(void *numbers)
{
    jumble_set half = {numbers, NUMBERS / 2, 1};
    jumble_bsg_cover cover;
    MUST(jumble_sums_cover(half, half, (jumble_set){numbers, NUMBERS, 1}, 0,
                           &(jumble_sums_options){.method = JUMBLE_METHOD_NAIVE}, &cover, NULL,
                           &error));
    jumble_bsg_cover_free(&cover);
}

void measure_cover_costs(void)
{
    measure_planning();
    measure_hashed_sums();
    int64_t numbers[NUMBERS];
    for (size_t i = 0; i < NUMBERS; i++)
        numbers[i] = 1000 * (int64_t)i;
    REPORT_COST(JUMBLE_NS_STAR_EDGE, least_seconds(list_stars, numbers), 0.25 * NUMBERS * NUMBERS);
}
