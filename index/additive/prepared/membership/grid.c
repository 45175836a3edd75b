/* The cells of a membership, and their labels. */
#include <stdlib.h>

#include "additive/points/packing.h"
#include "additive/prepared/membership/membership.h"

static void drop_grid(jumble_member_side *side)
{
    jumble_clusters_free(&side->cells);
    jumble_roster_free(&side->labels);
    side->cells = (jumble_clusters){0};
}

void jumble_member_side_drop(jumble_member_side *side)
{
    drop_grid(side);
    free(side->points);
    free(side->keys);
    side->points = NULL;
    side->keys = NULL;
}

void jumble_membership_put_first(jumble_membership *membership, bool second)
{
    jumble_member_side first = membership->sides[second];
    membership->sides[second] = membership->sides[0];
    membership->sides[0] = first;
}

jumble_status jumble_member_side_order(jumble_member_side *side, bool *storable)
{
    unsigned dimension = side->set.dimension;
    size_t count = side->set.count;
    /* On a line the cells are in plain order, which sorts faster. */
    side->points = dimension == 1
                       ? jumble_set_sort((jumble_set){side->set.points, count, 1}, 1, &count)
                       : jumble_clusters_order((jumble_points){side->set.points, count}, dimension);
    side->keys = jumble_allocate(count, sizeof *side->keys);
    if (!side->points || !side->keys)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < count; i++)
        side->keys[i] = jumble_point_key(side->points + i * dimension, dimension);
    for (size_t i = 0; i < count * dimension; i++)
        *storable &=
            side->points[i] >= -JUMBLE_MAX_COORDINATE && side->points[i] <= JUMBLE_MAX_COORDINATE;
    return JUMBLE_OK;
}

static bool lay_side(jumble_member_side *side, unsigned side_bits)
{
    unsigned dimension = side->set.dimension;
    drop_grid(side);
    if (!jumble_clusters_make(&side->cells, jumble_member_points(side), dimension, side_bits))
        return false;
    size_t count = side->cells.count;
    int64_t *labels = jumble_allocate(count, dimension * sizeof *labels);
    for (size_t i = 0; labels && i < count * dimension; i++)
        labels[i] = side->cells.low[i] >> side_bits;
    bool made =
        labels && jumble_roster_make(&side->labels, (jumble_points){labels, count}, dimension);
    free(labels);
    return made;
}

jumble_status jumble_membership_lay(jumble_membership *membership, unsigned side_bits)
{
    jumble_member_side *sides = membership->sides;
    if (sides[0].cells.count > 0 && sides[0].cells.side_bits == side_bits)
        return JUMBLE_OK;
    if (!lay_side(&sides[0], side_bits) || !lay_side(&sides[1], side_bits))
        return JUMBLE_RESOURCE_EXHAUSTED;
    jumble_membership_put_first(membership, sides[1].cells.count < sides[0].cells.count);
    return JUMBLE_OK;
}
