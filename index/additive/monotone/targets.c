#include "additive/monotone/targets.h"

#include <stdlib.h>

#include "base/memory.h"

/* The carries by which a cell can be reached: one along each axis on which it is not the first. */
static uint64_t carries_into(const jumble_grid *grid, uint64_t label, unsigned side_bits)
{
    uint64_t carries = 0;
    for (unsigned axis = 0; axis < grid->dimension; axis++)
        if (jumble_coordinate(grid, label, axis) > 0)
            carries |= UINT64_C(1) << side_bits << grid->shift[axis];
    return carries;
}

bool jumble_target_cells_make(jumble_target_cells *cells, const jumble_grid *grid,
                              jumble_target_list all, unsigned side_bits)
{
    *cells = (jumble_target_cells){.grid = grid, .all = all};
    uint64_t mask = jumble_grid_mask(grid, side_bits);
    for (size_t i = 0; i < all.count; i++)
        all.items[i].label = all.items[i].key & mask;
    jumble_sort_rows((uint64_t *)all.items, all.count, sizeof *all.items / sizeof(uint64_t), 1);
    for (size_t i = 0, capacity = 0; i < all.count; i++) {
        uint64_t label = all.items[i].label;
        if (i > 0 && label == all.items[i - 1].label)
            continue;
        uint64_t carries = carries_into(grid, label, side_bits);
        uint64_t carry = 0;
        do {
            if (!jumble_reserve(&cells->reaches, &capacity, cells->reach_count + 1,
                                2 * sizeof *cells->reaches))
                return false;
            cells->reaches[2 * cells->reach_count] = label - carry;
            cells->reaches[2 * cells->reach_count++ + 1] = i;
        } while ((carry = jumble_next_carry(carry, carries)) != 0);
    }
    jumble_sort_rows(cells->reaches, cells->reach_count, 2, 1);
    return true;
}

void jumble_target_cells_free(jumble_target_cells *cells)
{
    free(cells->reaches);
}

/* The first row from `from` on whose label is not below this one. It looks near `from` first. */
static size_t seek(const jumble_target_cells *cells, size_t from, uint64_t label)
{
    size_t step = 1;
    for (; from + step <= cells->reach_count && cells->reaches[2 * (from + step - 1)] < label;
         step *= 2)
        from += step;
    return from + jumble_rows_below(cells->reaches + 2 * from,
                                    JUMBLE_MIN(step - 1, cells->reach_count - from), 2, label);
}

/* Labels rise along a monotone set, so a row is one walk through S*. */
bool jumble_target_cells_join(const jumble_target_cells *cells, const jumble_cell_list *a,
                              const jumble_cell_list *b, jumble_graph *graph)
{
    if (!jumble_graph_init(graph, a->count, b->count))
        return false;
    for (size_t i = 0; i < a->count; i++) {
        for (size_t j = 0, at = 0; j < b->count; j++) {
            uint64_t label = a->labels[i] + b->labels[j];
            at = seek(cells, at, label);
            if (at < cells->reach_count && cells->reaches[2 * at] == label)
                jumble_graph_add(graph, i, j);
        }
    }
    return true;
}

static bool is_between(const jumble_grid *grid, uint64_t key, uint64_t least, uint64_t greatest)
{
    bool inside = true;
    for (unsigned axis = 0; axis < grid->dimension; axis++) {
        uint64_t field = jumble_low_mask(grid->bits[axis]) << grid->shift[axis];
        inside &= (key & field) - (least & field) <= (greatest & field) - (least & field);
    }
    return inside;
}

bool jumble_target_cells_gather(const jumble_target_cells *cells, uint64_t label,
                                const jumble_keys pair[2], const bool *found,
                                jumble_target_list *list, size_t *capacity)
{
    uint64_t least = pair[0].items[0] + pair[1].items[0];
    uint64_t greatest = pair[0].items[pair[0].count - 1] + pair[1].items[pair[1].count - 1];
    const jumble_target *end = cells->all.items + cells->all.count;
    list->count = 0;
    for (size_t at = jumble_rows_below(cells->reaches, cells->reach_count, 2, label);
         at < cells->reach_count && cells->reaches[2 * at] == label; at++) {
        const jumble_target *first = cells->all.items + cells->reaches[2 * at + 1];
        for (const jumble_target *own = first; own < end && own->label == first->label; own++) {
            if (jumble_target_is_found(found, own) ||
                !is_between(cells->grid, own->key, least, greatest))
                continue;
            if (list->count == *capacity &&
                !jumble_reserve(&list->items, capacity, list->count + 1, sizeof *own))
                return false;
            list->items[list->count++] = *own;
        }
    }
    return true;
}

static uint64_t slab_extent(const jumble_grid *grid, jumble_keys set)
{
    return jumble_coordinate(grid, set.items[set.count - 1] - set.items[0], 0);
}

static bool is_sum(jumble_keys a, jumble_keys b, uint64_t target)
{
    for (size_t i = 0, j = b.count; i < a.count && j > 0;) {
        uint64_t sum = a.items[i] + b.items[j - 1];
        if (sum == target)
            return true;
        i += sum < target;
        j -= sum > target;
    }
    return false;
}

/* For sets with a point at every first coordinate, where the target's fixes i + j. */
static bool is_sum_at(jumble_keys a, jumble_keys b, uint64_t target, size_t both)
{
    uint64_t any = 0;
    for (size_t i = both + 1 - JUMBLE_MIN(both + 1, b.count); i <= JUMBLE_MIN(both, a.count - 1);
         i++) {
        uint64_t apart = (a.items[i] + b.items[both - i]) ^ target;
        any |= apart - 1; /* keys have 63 bits, so only 0 sets the top one */
    }
    return any >> 63;
}

void jumble_targets_try(const jumble_grid *grid, jumble_keys a, jumble_keys b, jumble_target_list s,
                        bool *found)
{
    uint64_t least = a.items[0] + b.items[0];
    bool dense = slab_extent(grid, a) + slab_extent(grid, b) + 2 == a.count + b.count;
    for (const jumble_target *own = s.items; own < s.items + s.count; own++)
        if (dense ? is_sum_at(a, b, own->key, jumble_coordinate(grid, own->key - least, 0))
                  : is_sum(a, b, own->key))
            jumble_target_set_found(found, own);
}
