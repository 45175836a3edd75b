#include "additive/points/clusters.h"

#include <stdlib.h>
#include <string.h>

#include "base/bits.h"
#include "base/memory.h"

/* The side bits from which on two points share a cell. 64 if their signs differ. */
static unsigned bits_apart(const int64_t *left, const int64_t *right, unsigned dimension)
{
    uint64_t apart = 0;
    for (unsigned axis = 0; axis < dimension; axis++)
        apart |= (uint64_t)(left[axis] ^ right[axis]);
    return apart ? jumble_bit_length(apart) : 0;
}

void jumble_clusters_count(jumble_points points, unsigned dimension,
                           size_t counts[JUMBLE_MAX_SIDE_BITS + 1])
{
    size_t cuts[65] = {0};
    for (size_t i = 1; i < points.count; i++) {
        const int64_t *point = points.items + i * dimension;
        cuts[bits_apart(point - dimension, point, dimension)]++;
    }
    counts[JUMBLE_MAX_SIDE_BITS] = 1 + cuts[63] + cuts[64];
    for (unsigned bits = JUMBLE_MAX_SIDE_BITS; bits > 0; bits--)
        counts[bits - 1] = counts[bits] + cuts[bits];
}

unsigned jumble_clusters_side(jumble_points points, unsigned dimension, size_t cells)
{
    size_t counts[JUMBLE_MAX_SIDE_BITS + 1];
    jumble_clusters_count(points, dimension, counts);
    unsigned bits = JUMBLE_MAX_SIDE_BITS;
    while (bits > 0 && counts[bits - 1] <= cells)
        bits--;
    return bits;
}

/* Z-order: the axis on which the points part at the coarsest side decides. */
static int by_cell(const void *left_point, const void *right_point, void *dimension)
{
    const int64_t *left = left_point;
    const int64_t *right = right_point;
    unsigned deciding = 0;
    uint64_t widest = 0;
    for (unsigned axis = 0; axis < *(const unsigned *)dimension; axis++) {
        uint64_t apart = (uint64_t)(left[axis] ^ right[axis]);
        if (widest < apart && widest < (widest ^ apart)) {
            widest = apart;
            deciding = axis;
        }
    }
    return (left[deciding] > right[deciding]) - (left[deciding] < right[deciding]);
}

int64_t *jumble_clusters_order(jumble_points points, unsigned dimension)
{
    size_t size = dimension * sizeof *points.items;
    int64_t *copy = jumble_allocate(points.count, size);
    if (!copy || points.count == 0)
        return copy;
    memcpy(copy, points.items, points.count * size);
    size_t sorted = 1;
    while (sorted < points.count &&
           by_cell(copy + (sorted - 1) * dimension, copy + sorted * dimension, &dimension) <= 0)
        sorted++;
    if (sorted < points.count)
        qsort_r(copy, points.count, size, by_cell, &dimension);
    return copy;
}

static void box_cell(jumble_clusters *clusters, size_t cell)
{
    unsigned dimension = clusters->dimension;
    jumble_points points = jumble_cluster_points(clusters, cell);
    int64_t *low = memcpy(clusters->low + cell * dimension, points.items, dimension * sizeof *low);
    int64_t *high = memcpy(clusters->high + cell * dimension, low, dimension * sizeof *low);
    for (size_t i = 1; i < points.count; i++) {
        for (unsigned axis = 0; axis < dimension; axis++) {
            low[axis] = JUMBLE_MIN(low[axis], points.items[i * dimension + axis]);
            high[axis] = JUMBLE_MAX(high[axis], points.items[i * dimension + axis]);
        }
    }
}

bool jumble_clusters_make(jumble_clusters *clusters, jumble_points points, unsigned dimension,
                          unsigned side_bits)
{
    *clusters = (jumble_clusters){.dimension = dimension, .side_bits = side_bits, .points = points};
    size_t capacity = 0;
    for (size_t i = 0; i < points.count; i++) {
        const int64_t *point = points.items + i * dimension;
        if (i == 0 || bits_apart(point - dimension, point, dimension) > side_bits) {
            if (!jumble_reserve(&clusters->starts, &capacity, clusters->count + 2,
                                sizeof *clusters->starts))
                return false;
            clusters->starts[clusters->count++] = i;
        }
        clusters->starts[clusters->count] = i + 1;
    }
    clusters->low = jumble_allocate(2 * clusters->count, dimension * sizeof *clusters->low);
    if (!clusters->low)
        return false;
    clusters->high = clusters->low + clusters->count * dimension;
    for (size_t cell = 0; cell < clusters->count; cell++)
        box_cell(clusters, cell);
    return true;
}

void jumble_clusters_free(jumble_clusters *clusters)
{
    free(clusters->starts);
    free(clusters->low);
}
