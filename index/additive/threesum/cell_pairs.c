/* One pass over the pairs of cells, a row at a time. */
#include <math.h>
#include <stdlib.h>

#include "additive/threesum/cells.h"
#include "base/parallel.h"
#include "base/random.h"
#include "base/table.h"

/* Measured: a look-up in the table of labels, and a target's test against a box, per axis. */
#define GROUP_NANOSECONDS 25.0
#define BOX_NANOSECONDS 1.0

struct pass {
    jumble_grid_route *cells;
    size_t rows;        /* the side that has fewer cells */
    bool only_surveys;  /* it tries nothing, and adds to the cover's costs instead */
    double label_spent; /* the part of the hunt's nanoseconds that went on labels */

    jumble_print_filter filter;     /* the labels that reach a target, with or without a carry */
    jumble_print_filter own_filter; /* those without */
    jumble_table
        groups; /* by label: 1 + where its targets start in `members`, and where they end */
    size_t *members;
    size_t *reached;
    uint64_t carries[1 << JUMBLE_LABEL_AXES];
};

static double label_nanoseconds(const jumble_grid_route *cells)
{
    return GROUP_NANOSECONDS + 2.0 * (1 << cells->axes);
}

/* With its width in sight, so that the look-up has no loop over words. */
static uint64_t *group_of(const struct pass *pass, uint64_t label)
{
    jumble_table groups = pass->groups;
    groups.words = 1;
    return jumble_table_find(&groups, &label);
}

static bool group_targets(struct pass *pass, jumble_targets targets)
{
    const jumble_grid_route *cells = pass->cells;
    const jumble_hunt *hunt = cells->route.hunt;
    for (unsigned carry = 1; carry < 1U << cells->axes; carry++)
        pass->carries[carry] =
            pass->carries[carry & (carry - 1)] + hunt->factors[jumble_lowest_one(carry)];
    if (!(pass->members = jumble_allocate(targets.count, 2 * sizeof *pass->members)) ||
        !jumble_table_init(&pass->groups, 1, 2, 0))
        return false;
    pass->reached = pass->members + targets.count;
    for (size_t i = 0; i < targets.count; i++) {
        uint64_t label = jumble_cell_label(cells, jumble_hunt_target(hunt, targets.items[i]));
        if (!jumble_table_add(&pass->groups, &label, 1))
            return false;
    }
    if (!jumble_print_filter_init(&pass->filter, pass->groups.count << cells->axes) ||
        !jumble_print_filter_init(&pass->own_filter, pass->groups.count))
        return false;
    for (size_t i = 0, start = 0; i < pass->groups.capacity; i++) {
        uint64_t *slot = jumble_table_slot(&pass->groups, i);
        if (!slot[1])
            continue;
        for (unsigned carry = 0; carry < 1U << cells->axes; carry++)
            jumble_print_filter_add(&pass->filter, slot[0] - pass->carries[carry]);
        jumble_print_filter_add(&pass->own_filter, slot[0]);
        slot[2] = start;
        start += slot[1];
        slot[1] = slot[2] + 1;
    }
    for (size_t i = 0; i < targets.count; i++) {
        uint64_t label = jumble_cell_label(cells, jumble_hunt_target(hunt, targets.items[i]));
        pass->members[group_of(pass, label)[1]++] = targets.items[i];
    }
    return true;
}

/* The groups that a pair of cells can reach. */
struct reach {
    uint64_t *groups[1 << JUMBLE_LABEL_AXES];
    size_t count;
    size_t targets;
};

static void find_groups(struct pass *pass, const size_t pair[2], struct reach *reach)
{
    const jumble_grid_route *cells = pass->cells;
    uint64_t label = cells->labels[0][pair[0]] + cells->labels[1][pair[1]];
    reach->count = reach->targets = 0;
    for (unsigned carry = 0; carry < 1U << cells->axes; carry++) {
        if (!jumble_print_filter_has(&pass->own_filter, label + pass->carries[carry]))
            continue;
        uint64_t *group = group_of(pass, label + pass->carries[carry]);
        if (group[0]) {
            reach->groups[reach->count++] = group;
            reach->targets += group[1] + 1 - group[0];
        }
    }
    pass->label_spent += reach->count > 0 ? label_nanoseconds(cells) : 0;
}

/* Lists the open targets in the box of a pair of cells. Those that are found leave their group.
 * Arithmetic that wraps around can only let more through. */
static size_t list_reached(struct pass *pass, const size_t pair[2], const struct reach *reach)
{
    jumble_hunt *hunt = pass->cells->route.hunt;
    unsigned dimension = hunt->dimension;
    const jumble_clusters *sides = pass->cells->clusters;
    uint64_t low[JUMBLE_MAX_POINT_DIMENSION];
    uint64_t width[JUMBLE_MAX_POINT_DIMENSION];
    for (unsigned axis = 0; axis < dimension; axis++) {
        size_t at[] = {pair[0] * dimension + axis, pair[1] * dimension + axis};
        low[axis] = (uint64_t)sides[0].low[at[0]] + (uint64_t)sides[1].low[at[1]];
        width[axis] = (uint64_t)sides[0].high[at[0]] + (uint64_t)sides[1].high[at[1]] - low[axis];
    }
    size_t count = 0;
    for (size_t number = 0; number < reach->count; number++) {
        uint64_t *group = reach->groups[number];
        for (size_t i = group[0] - 1; i < group[1];) {
            size_t target = pass->members[i];
            if (hunt->states[target] != JUMBLE_OPEN) {
                pass->members[i] = pass->members[--group[1]];
                continue;
            }
            const int64_t *point = jumble_hunt_target(hunt, target);
            bool inside = true;
            for (unsigned axis = 0; axis < dimension; axis++)
                inside &= (uint64_t)point[axis] - low[axis] <= width[axis];
            pass->reached[count] = target;
            count += inside;
            i++;
        }
    }
    hunt->spent += BOX_NANOSECONDS * (double)(reach->targets * (dimension + 1));
    return count;
}

static jumble_printed cell_of(const jumble_grid_route *cells, size_t side, size_t cell)
{
    const size_t *starts = cells->clusters[side].starts + cell;
    return jumble_printed_part(cells->route.hunt, cells->sets[side], starts[0], starts[1]);
}

/* A large cell has a lookup of its own, which stays in the cache. It is filled at its first use. */
static void try_reached(const struct pass *pass, size_t count, jumble_printed some, size_t side,
                        size_t cell)
{
    jumble_grid_route *cells = pass->cells;
    jumble_hunt *hunt = cells->route.hunt;
    jumble_printed others = cell_of(cells, side, cell);
    if (others.count <= JUMBLE_FEW_POINTS) {
        for (size_t i = 0; i < count; i++)
            jumble_hunt_compare(hunt, pass->reached[i], some, others);
        return;
    }
    size_t start = cells->clusters[side].starts[cell];
    jumble_lookup lookup =
        jumble_lookup_in(others, cells->words[side] + start, cells->slots[side] + 4 * start);
    if (!cells->is_filled[side][cell])
        jumble_lookup_fill(&lookup);
    cells->is_filled[side][cell] = true;
    for (size_t i = 0; i < count; i++)
        jumble_hunt_try(hunt, pass->reached[i], some, &lookup);
}

static bool solve_pair(struct pass *pass, size_t row, size_t column)
{
    jumble_grid_route *cells = pass->cells;
    jumble_hunt *hunt = cells->route.hunt;
    jumble_tile_cover *cover = &cells->route.cover;
    const size_t pair[] = {pass->rows ? column : row, pass->rows ? row : column};
    size_t tiles[] = {pair[0] >> cells->tile_shift[0], pair[1] >> cells->tile_shift[1]};
    if (cover->any && jumble_graph_has(&cover->covered, tiles[0], tiles[1]))
        return true;
    struct reach reach;
    find_groups(pass, pair, &reach);
    if (reach.targets == 0)
        return true;
    jumble_printed points[] = {cell_of(cells, 0, pair[0]), cell_of(cells, 1, pair[1])};
    /* The row's cell is in the cache, so it is looked up unless that takes far more tries. */
    size_t side =
        points[!pass->rows].count > 2 * points[pass->rows].count ? pass->rows : !pass->rows;
    bool by_pairs = reach.targets > points[0].count * points[1].count;
    size_t count = by_pairs ? points[!side].count : list_reached(pass, pair, &reach);
    if (pass->only_surveys) {
        cover->costs[tiles[0] * cover->tiles[1] + tiles[1]] +=
            (double)count * (JUMBLE_RUN_NANOSECONDS + (double)points[side].count);
        return true;
    }
    /* A target that is found needs no more tries, so trying targets is the better bet. */
    by_pairs |= count > 4 * points[!side].count;
    if (by_pairs && !jumble_hunt_index(hunt, JUMBLE_TARGETS))
        return false;
    if (by_pairs)
        jumble_hunt_try_pairs(hunt, points[side], points[!side]);
    else if (count > 0)
        try_reached(pass, count, points[side], !side, pair[!side]);
    return true;
}

static jumble_status solve_row(struct pass *pass, size_t row)
{
    const jumble_grid_route *cells = pass->cells;
    const jumble_engine *engine = &cells->route.hunt->call->engine;
    size_t columns = cells->clusters[!pass->rows].count;
    for (size_t column = 0;
         (column = engine->kernels->sums->next_sum(&pass->filter, cells->labels[pass->rows][row],
                                                   cells->labels[!pass->rows], column, columns)) <
         columns;
         column++)
        if (!solve_pair(pass, row, column))
            return JUMBLE_RESOURCE_EXHAUSTED;
    return jumble_proceed(engine->monitor, (double)row / (double)cells->clusters[pass->rows].count)
               ? JUMBLE_OK
               : JUMBLE_CANCELLED;
}

jumble_status jumble_cells_sweep(jumble_grid_route *cells, jumble_targets targets, double share,
                                 double allowance, bool surveys)
{
    jumble_hunt *hunt = cells->route.hunt;
    struct pass pass = {.cells = cells,
                        .rows = cells->clusters[1].count < cells->clusters[0].count,
                        .only_surveys = surveys};
    const jumble_clusters *rows = &cells->clusters[pass.rows];
    jumble_status status = group_targets(&pass, targets) ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    double due = 0x1p-53 * (double)(jumble_random(&hunt->call->random) >> 11);
    double tries = 0;
    double labels = 0;
    size_t row = 0;
    for (; row < rows->count && allowance > 0 && status == JUMBLE_OK; row++) {
        double size = (double)(cell_of(cells, pass.rows, row).count * rows->count);
        double chance =
            share >= 1 ? 1 : fmin(1, share * (1 + size / (double)rows->points.count) / 2);
        if ((due += chance) < 1)
            continue;
        due -= 1;
        double before = hunt->spent;
        pass.label_spent = 0;
        status = solve_row(&pass, row);
        tries += (hunt->spent - before) / chance;
        labels += pass.label_spent / chance;
        allowance -= hunt->spent - before + pass.label_spent;
    }
    tries *= (double)rows->count / fmax(1, (double)row);
    labels *= (double)rows->count / fmax(1, (double)row);
    /* A pair pays for its labels once, however many targets it reaches. */
    double most = jumble_cell_pairs(cells) * label_nanoseconds(cells);
    if (!surveys)
        cells->route.cost = JUMBLE_PROBE_NANOSECONDS * jumble_cell_pairs(cells) +
                            tries * targets.weight +
                            most * (1 - pow(1 - fmin(1, labels / most), targets.weight));
    free(pass.filter.words);
    free(pass.own_filter.words);
    free(pass.members);
    jumble_table_free(&pass.groups);
    return status;
}
