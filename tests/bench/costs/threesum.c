/* The costs of 3SUM+, on a random staircase in the plane as both A and B. */
#include <stdlib.h>

#include "additive/threesum/grid.h"
#include "additive/threesum/ladder.h"
#include "costs.h"

#define POINTS ((size_t)1 << 15)
#define TARGETS 32
#define SIDE_BITS 3

struct problem {
    int64_t staircase[2 * POINTS];
    int64_t misses[2 * TARGETS];
    jumble_sums_call call;
    jumble_hunt hunt;
    jumble_ladder ladder;
    jumble_cell_grid grid;
};

static void look_up(void *context)
{
    jumble_hunt *hunt = context;
    for (size_t target = 0; target < TARGETS; target++)
        require(!jumble_hunt_look_up(hunt, target, &hunt->sets[0], &hunt->sets[1]), "a miss hit");
}

static void find(void *context)
{
    const jumble_roster *set = context;
    for (size_t i = 0; i < POINTS; i++)
        require(jumble_roster_find(set, jumble_roster_point(set, i * 40503 % POINTS)) < POINTS,
                "a point is missing");
}

/* Parts of `size` points from all over the sets. */
static void compare_parts(jumble_hunt *hunt, size_t size)
{
    for (size_t i = 0; i < POINTS; i++) {
        size_t first = i * 40503 % (POINTS - size);
        jumble_roster some = jumble_roster_part(&hunt->sets[0], first, first + size);
        jumble_roster others = jumble_roster_part(&hunt->sets[1], first, first + 1);
        require(!jumble_hunt_compare(hunt, i % TARGETS, &some, &others), "a miss hit");
    }
}

static void compare_one(void *hunt)
{
    compare_parts(hunt, 1);
}

static void compare_many(void *hunt)
{
    compare_parts(hunt, 1 + JUMBLE_FEW_POINTS);
}

static void climb(void *context)
{
    struct problem *problem = context;
    for (size_t target = 0; target < TARGETS; target++)
        require(!jumble_ladder_try(&problem->ladder, &problem->hunt, target, 0, POINTS),
                "a miss hit");
}

static void cut(void *grid)
{
    require(jumble_cell_grid_cut(grid, SIDE_BITS), "out of memory");
}

void measure_threesum_costs(void)
{
    struct problem *problem = allocate(1, sizeof *problem);
    uint64_t random = 1;
    for (size_t i = 1; i < POINTS; i++) {
        problem->staircase[2 * i] = (int64_t)i;
        problem->staircase[2 * i + 1] =
            problem->staircase[2 * i - 1] + (int64_t)(jumble_random(&random) % 2);
    }
    for (size_t i = 0; i < TARGETS; i++) {
        problem->misses[2 * i] = (int64_t)(POINTS + i);
        problem->misses[2 * i + 1] = (int64_t)i;
    }
    jumble_points set = {problem->staircase, POINTS};
    jumble_hunt *hunt = &problem->hunt;
    *hunt = (jumble_hunt){.call = &problem->call, .dimension = 2, .has_diagonals = true};
    require(jumble_sums_call_begin(hunt->call, NULL) == JUMBLE_OK &&
                jumble_hunt_init(hunt, (jumble_points[]){set, set, {problem->misses, TARGETS}}) &&
                jumble_roster_index(&hunt->sets[1]) && jumble_ladder_init(&problem->ladder, hunt) &&
                jumble_cell_grid_init(&problem->grid, hunt),
            "out of memory");
    REPORT_COST(JUMBLE_NS_FILTER_LOOK_UP, least_seconds(look_up, hunt), TARGETS * POINTS);
    REPORT_COST(JUMBLE_NS_ROSTER_FIND, least_seconds(find, &hunt->sets[1]), POINTS);
    double tries = least_seconds(compare_one, hunt);
    REPORT_COST(JUMBLE_NS_TRY, tries, POINTS);
    REPORT_COST(JUMBLE_NS_COMPARE_TOPS, least_seconds(compare_many, hunt) - tries,
                POINTS * JUMBLE_FEW_POINTS);
    REPORT_COST(JUMBLE_NS_RUNG, least_seconds(climb, problem), TARGETS * POINTS);
    REPORT_COST(JUMBLE_NS_CUT_CELLS, least_seconds(cut, &problem->grid),
                2 * POINTS * (hunt->dimension + 1));
    jumble_cell_grid_free(&problem->grid);
    jumble_ladder_free(&problem->ladder);
    jumble_hunt_free(hunt);
    free(problem);
}
