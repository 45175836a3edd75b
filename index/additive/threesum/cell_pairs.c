#include "additive/threesum/cell_pairs.h"

#include <math.h>
#include <stdlib.h>

#include "base/bits.h"
#include "base/parallel.h"
#include "base/table.h"

#define MOST_CARRIES (1U << JUMBLE_LABEL_AXES)

struct sweeper {
    jumble_pruned_route *route;
    jumble_cell_grid *grid;
    bool is_survey;
    size_t row_side;
    double reaching_pairs; /* of the row at hand: those that reach a target */

    unsigned carry_count;
    uint64_t carries[MOST_CARRIES]; /* what each choice of carrying axes adds to a label */
    jumble_key_filter reaching;     /* the targets' labels, less any carry */
    jumble_key_filter labels;       /* the targets' labels */
    jumble_table groups;            /* by label: 1 + where its `members` start, and their end */
    size_t *members;
    size_t *reached; /* by the pair at hand */
};

/* The groups that a pair of cells can reach. */
struct reach {
    uint64_t *groups[MOST_CARRIES];
    size_t count;
    size_t targets;
};

/* With its width in sight, so that the look-up has no loop over words. */
static uint64_t *group_of(const struct sweeper *sweeper, uint64_t label)
{
    jumble_table groups = sweeper->groups;
    groups.words = 1;
    return jumble_table_find(&groups, &label);
}

/* A counting sort by label. */
static bool group_targets(struct sweeper *sweeper, jumble_targets targets)
{
    const jumble_hunt *hunt = sweeper->route->hunt;
    if (!(sweeper->members = jumble_allocate(targets.count, 2 * sizeof *sweeper->members)) ||
        !jumble_table_init(&sweeper->groups, 1, 2, 0))
        return false;
    sweeper->reached = sweeper->members + targets.count;
    for (size_t i = 0; i < targets.count; i++) {
        uint64_t label =
            jumble_cell_label(sweeper->grid, jumble_hunt_target(hunt, targets.items[i]));
        if (!jumble_table_add(&sweeper->groups, &label, 1))
            return false;
    }
    for (size_t i = 0, start = 0; i < sweeper->groups.capacity; i++) {
        uint64_t *group = jumble_table_slot(&sweeper->groups, i) + 1;
        if (group[0] > 0) {
            group[1] = start;
            start += group[0];
            group[0] = group[1] + 1;
        }
    }
    for (size_t i = 0; i < targets.count; i++) {
        uint64_t label =
            jumble_cell_label(sweeper->grid, jumble_hunt_target(hunt, targets.items[i]));
        sweeper->members[group_of(sweeper, label)[1]++] = targets.items[i];
    }
    return true;
}

static bool filter_labels(struct sweeper *sweeper)
{
    sweeper->carry_count = 1U << sweeper->grid->axis_count;
    for (unsigned axes = 1; axes < sweeper->carry_count; axes++)
        sweeper->carries[axes] =
            sweeper->carries[axes & (axes - 1)] + jumble_axis_key(jumble_lowest_one(axes));
    /* With all eight carries the filter is crowded on purpose, or it would outweigh the sets. */
    size_t room = sweeper->groups.count * JUMBLE_MIN(sweeper->carry_count, MOST_CARRIES / 2);
    if (!jumble_key_filter_init(&sweeper->reaching, room) ||
        !jumble_key_filter_init(&sweeper->labels, sweeper->groups.count))
        return false;
    for (size_t i = 0; i < sweeper->groups.capacity; i++) {
        const uint64_t *slot = jumble_table_slot(&sweeper->groups, i);
        if (slot[1] == 0)
            continue;
        jumble_key_filter_add(sweeper->labels, slot[0]);
        for (unsigned axes = 0; axes < sweeper->carry_count; axes++)
            jumble_key_filter_add(sweeper->reaching, slot[0] - sweeper->carries[axes]);
    }
    return true;
}

/* What a pair that reaches a target pays to find its groups. */
static double cost_of_labels(const struct sweeper *sweeper)
{
    return JUMBLE_NS_ROSTER_FIND + 2 * JUMBLE_NS_FILTER_LOOK_UP * sweeper->carry_count;
}

static void find_groups(const struct sweeper *sweeper, const size_t pair[2], struct reach *reach)
{
    uint64_t sum = sweeper->grid->labels[0][pair[0]] + sweeper->grid->labels[1][pair[1]];
    reach->count = reach->targets = 0;
    for (unsigned axes = 0; axes < sweeper->carry_count; axes++) {
        uint64_t label = sum + sweeper->carries[axes];
        if (!jumble_key_filter_passes(sweeper->labels, label))
            continue;
        uint64_t *group = group_of(sweeper, label);
        if (group[0]) {
            reach->groups[reach->count++] = group;
            reach->targets += group[1] + 1 - group[0];
        }
    }
}

/* Lists the open targets in the box of a pair of cells. Those that are found leave their group.
 * Arithmetic that wraps around can only let more through. */
static size_t list_reached(struct sweeper *sweeper, const size_t pair[2], const struct reach *reach)
{
    jumble_hunt *hunt = sweeper->route->hunt;
    unsigned dimension = hunt->dimension;
    const jumble_clusters *cells = sweeper->grid->cells;
    uint64_t low[JUMBLE_MAX_POINT_DIMENSION];
    uint64_t width[JUMBLE_MAX_POINT_DIMENSION];
    for (unsigned axis = 0; axis < dimension; axis++) {
        size_t at[] = {pair[0] * dimension + axis, pair[1] * dimension + axis};
        low[axis] = (uint64_t)cells[0].low[at[0]] + (uint64_t)cells[1].low[at[1]];
        width[axis] = (uint64_t)cells[0].high[at[0]] + (uint64_t)cells[1].high[at[1]] - low[axis];
    }
    size_t count = 0;
    for (size_t number = 0; number < reach->count; number++) {
        uint64_t *group = reach->groups[number];
        for (size_t i = group[0] - 1; i < group[1];) {
            size_t target = sweeper->members[i];
            if (hunt->states[target] != JUMBLE_TARGET_OPEN) {
                sweeper->members[i] = sweeper->members[--group[1]];
                continue;
            }
            const int64_t *point = jumble_hunt_target(hunt, target);
            bool inside = true;
            for (unsigned axis = 0; axis < dimension; axis++)
                inside &= (uint64_t)point[axis] - low[axis] <= width[axis];
            sweeper->reached[count] = target;
            count += inside;
            i++;
        }
    }
    hunt->spent += JUMBLE_NS_MARK * (double)(reach->targets * (dimension + 1));
    return count;
}

/* Tries the reached targets with each point of the pair's cell on one side. */
static bool try_reached(struct sweeper *sweeper, size_t count, const size_t pair[2], size_t side)
{
    jumble_hunt *hunt = sweeper->route->hunt;
    jumble_roster some = jumble_cell_points(sweeper->grid, side, pair[side]);
    if (jumble_cell_size(sweeper->grid, !side, pair[!side]) <= JUMBLE_FEW_POINTS) {
        jumble_roster others = jumble_cell_points(sweeper->grid, !side, pair[!side]);
        for (size_t i = 0; i < count; i++)
            jumble_hunt_compare(hunt, sweeper->reached[i], &some, &others);
        return true;
    }
    const jumble_roster *others = jumble_large_cell(sweeper->grid, !side, pair[!side]);
    for (size_t i = 0; others && i < count; i++)
        jumble_hunt_look_up(hunt, sweeper->reached[i], &some, others);
    return others != NULL;
}

static bool try_sums(struct sweeper *sweeper, const size_t pair[2], size_t side)
{
    jumble_hunt *hunt = sweeper->route->hunt;
    jumble_roster some = jumble_cell_points(sweeper->grid, side, pair[side]);
    jumble_roster others = jumble_cell_points(sweeper->grid, !side, pair[!side]);
    if (!jumble_roster_index(&hunt->sets[JUMBLE_TARGETS]))
        return false;
    jumble_hunt_try_pairs(hunt, &some, &others);
    return true;
}

/* Returns false if memory is short. */
static bool solve_pair(struct sweeper *sweeper, const size_t pair[2])
{
    if (jumble_route_is_covered(sweeper->route, pair[0], pair[1]))
        return true;
    struct reach reach;
    find_groups(sweeper, pair, &reach);
    sweeper->reaching_pairs += reach.count > 0;
    if (reach.targets == 0)
        return true;
    size_t sizes[] = {jumble_cell_size(sweeper->grid, 0, pair[0]),
                      jumble_cell_size(sweeper->grid, 1, pair[1])};
    /* The row's cell is in the cache, so it is the one looked up unless that takes far more tries.
     */
    size_t rows = sweeper->row_side;
    size_t side = sizes[!rows] > 2 * sizes[rows] ? rows : !rows;
    bool too_many = reach.targets > sizes[0] * sizes[1];
    size_t tries = too_many ? sizes[!side] : list_reached(sweeper, pair, &reach);
    if (sweeper->is_survey) {
        jumble_route_charge(sweeper->route, pair[0], pair[1],
                            (double)tries *
                                (JUMBLE_NS_TRY + JUMBLE_NS_FILTER_LOOK_UP * (double)sizes[side]));
        return true;
    }
    /* A target that is found needs no more tries, so trying targets is the better bet. */
    if (too_many || tries > 4 * sizes[!side])
        return try_sums(sweeper, pair, side);
    return tries == 0 || try_reached(sweeper, tries, pair, side);
}

static jumble_status solve_row(struct sweeper *sweeper, size_t row)
{
    const jumble_cell_grid *grid = sweeper->grid;
    size_t rows = sweeper->row_side;
    size_t columns = grid->cells[!rows].count;
    for (size_t column = 0;
         (column = jumble_key_filter_next_sum(sweeper->reaching, grid->labels[rows][row],
                                              grid->labels[!rows], column, columns)) < columns;
         column++)
        if (!solve_pair(sweeper, (size_t[]){rows ? column : row, rows ? row : column}))
            return JUMBLE_RESOURCE_EXHAUSTED;
    return jumble_go_on(sweeper->route->hunt->call->engine.monitor,
                        (double)row / (double)grid->cells[rows].count);
}

/* Takes each row with its chance, at even distances, and scales its work up by that chance. */
static jumble_status solve_rows(struct sweeper *sweeper, jumble_cell_sweep sweep)
{
    jumble_hunt *hunt = sweeper->route->hunt;
    const jumble_clusters *rows = &sweeper->grid->cells[sweeper->row_side];
    double mean_size = (double)rows->points.count / (double)rows->count;
    double due = 0x1p-53 * (double)(jumble_random(&hunt->call->random) >> 11);
    double tries = 0;
    double reaching_pairs = 0;
    size_t row = 0;
    for (; row < rows->count && sweep.allowance > 0; row++) {
        double size = (double)jumble_cell_size(sweeper->grid, sweeper->row_side, row) / mean_size;
        double chance = sweep.share >= 1 ? 1 : fmin(1, sweep.share * (1 + size) / 2);
        if ((due += chance) < 1)
            continue;
        due -= 1;
        double before = hunt->spent;
        sweeper->reaching_pairs = 0;
        JUMBLE_TRY(solve_row(sweeper, row));
        tries += (hunt->spent - before) / chance;
        reaching_pairs += sweeper->reaching_pairs / chance;
        sweep.allowance -= hunt->spent - before + sweeper->reaching_pairs * cost_of_labels(sweeper);
    }
    /* Tries grow with the targets, but a pair reads its labels once however many it reaches. */
    double all_rows = (double)rows->count / fmax(1, (double)row);
    double pairs = jumble_cell_pair_count(sweeper->grid);
    double idle = pow(1 - fmin(1, reaching_pairs * all_rows / pairs), sweep.targets.weight);
    if (!sweep.is_survey)
        sweeper->route->cost =
            pairs * (JUMBLE_NS_FILTER_LOOK_UP + (1 - idle) * cost_of_labels(sweeper)) +
            tries * all_rows * sweep.targets.weight;
    return JUMBLE_OK;
}

jumble_status jumble_sweep_cells(jumble_pruned_route *route, jumble_cell_grid *grid,
                                 jumble_cell_sweep sweep)
{
    struct sweeper sweeper = {.route = route,
                              .grid = grid,
                              .is_survey = sweep.is_survey,
                              .row_side = grid->cells[1].count < grid->cells[0].count};
    jumble_status status = group_targets(&sweeper, sweep.targets) && filter_labels(&sweeper)
                               ? solve_rows(&sweeper, sweep)
                               : JUMBLE_RESOURCE_EXHAUSTED;
    free(sweeper.reaching.slots);
    free(sweeper.labels.slots);
    free(sweeper.members);
    jumble_table_free(&sweeper.groups);
    return status;
}
