#include "additive/monotone/grid.h"

#include <stdlib.h>

#include "base/memory.h"

uint64_t jumble_grid_label(const jumble_grid *grid, uint64_t key, unsigned side_bits)
{
    for (unsigned axis = 0; axis < grid->dimension; axis++)
        key &= ~(jumble_low_mask(JUMBLE_MIN(side_bits, grid->bits[axis])) << grid->shift[axis]);
    return key;
}

bool jumble_cell_list_make(jumble_cell_list *list, const jumble_grid *grid, jumble_keys set,
                           unsigned side_bits)
{
    *list = (jumble_cell_list){.set = set};
    size_t capacity[2] = {0};
    for (size_t i = 0; i < set.count; i++) {
        uint64_t label = jumble_grid_label(grid, set.items[i], side_bits);
        if (list->count == 0 || label != list->labels[list->count - 1]) {
            if (!jumble_reserve(&list->starts, &capacity[0], list->count + 2,
                                sizeof *list->starts) ||
                !jumble_reserve(&list->labels, &capacity[1], list->count + 1, sizeof *list->labels))
                return false;
            list->labels[list->count] = label;
            list->starts[list->count++] = i;
        }
        list->starts[list->count] = i + 1;
    }
    return true;
}

void jumble_cell_list_free(jumble_cell_list *list)
{
    free(list->starts);
    free(list->labels);
}
