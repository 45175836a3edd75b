#include "additive/monotone/grid.h"

#include <stdlib.h>

#include "base/memory.h"

uint64_t jumble_grid_mask(const jumble_grid *grid, unsigned side_bits)
{
    uint64_t mask = UINT64_MAX;
    for (unsigned axis = 0; axis < grid->dimension; axis++)
        mask &= ~(jumble_low_mask(JUMBLE_MIN(side_bits, grid->bits[axis])) << grid->shift[axis]);
    return mask;
}

bool jumble_cell_list_make(jumble_cell_list *list, jumble_keys set, uint64_t mask)
{
    *list = (jumble_cell_list){.set = set};
    size_t capacity[2] = {0};
    for (size_t i = 0; i < set.count; i++) {
        uint64_t label = set.items[i] & mask;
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
