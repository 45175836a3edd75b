#include "additive/clustered/boxes.h"

#include <math.h>
#include <stdlib.h>

#include "additive/fft/fft_lemma.h"
#include "base/memory.h"

/* Sets a side's origin on an axis, and returns its range. */
static uint64_t bound_side(jumble_boxes *boxes, size_t side, unsigned axis)
{
    const jumble_clusters *clusters = boxes->side[side];
    int64_t low = JUMBLE_MAX_COORDINATE;
    int64_t high = -JUMBLE_MAX_COORDINATE;
    for (size_t cell = 0; cell < clusters->count; cell++) {
        if (boxes->chosen[side][cell]) {
            low = JUMBLE_MIN(low, clusters->low[cell * clusters->dimension + axis]);
            high = JUMBLE_MAX(high, clusters->high[cell * clusters->dimension + axis]);
        }
    }
    boxes->origin[side][axis] = low;
    return (uint64_t)(high - low);
}

/* Returns whether the keys of the sums fit 63 bits. */
static bool choose_radices(jumble_boxes *boxes)
{
    int64_t keys = 1;
    for (unsigned axis = 0; axis < boxes->side[0]->dimension; axis++) {
        uint64_t width = bound_side(boxes, 0, axis) + bound_side(boxes, 1, axis) + 1;
        if (axis > 0 && width == 1)
            continue;
        if (__builtin_mul_overflow(keys, width, &keys))
            return false;
        for (unsigned i = 0; i < boxes->axes; i++)
            boxes->radix[i] *= width;
        boxes->axis[boxes->axes] = axis;
        boxes->radix[boxes->axes++] = 1;
    }
    return true;
}

/* The key of a point, or with `shift` the side's bits that of its cell. */
static uint64_t key_of(const jumble_boxes *boxes, size_t side, const int64_t *point, unsigned shift)
{
    uint64_t key = 0;
    for (unsigned i = 0; i < boxes->axes; i++) {
        unsigned axis = boxes->axis[i];
        key += (uint64_t)((point[axis] >> shift) - (boxes->origin[side][axis] >> shift)) *
               boxes->radix[i];
    }
    return key;
}

static double volume_of(const uint64_t *ends, unsigned axes)
{
    double volume = 1;
    for (size_t i = 0; i < axes; i++)
        volume *= (double)(ends[2 * i + 1] - ends[2 * i] + 1);
    return volume;
}

static bool add_pair(jumble_boxes *boxes, size_t a_cell, size_t b_cell)
{
    const jumble_clusters *a = boxes->side[0];
    const jumble_clusters *b = boxes->side[1];
    size_t in_a = a_cell * a->dimension;
    size_t in_b = b_cell * b->dimension;
    uint64_t label = key_of(boxes, 0, a->low + in_a, a->side_bits) +
                     key_of(boxes, 1, b->low + in_b, b->side_bits);
    uint64_t *used = jumble_table_enter(&boxes->cells, &label);
    if (!used)
        return false;
    uint64_t *ends = used + 1;
    boxes->volume -= *used ? volume_of(ends, boxes->axes) : 0;
    for (size_t i = 0; i < boxes->axes; i++) {
        unsigned axis = boxes->axis[i];
        int64_t origin = boxes->origin[0][axis] + boxes->origin[1][axis];
        uint64_t low = (uint64_t)(a->low[in_a + axis] + b->low[in_b + axis] - origin);
        uint64_t high = (uint64_t)(a->high[in_a + axis] + b->high[in_b + axis] - origin);
        ends[2 * i] = *used ? JUMBLE_MIN(ends[2 * i], low) : low;
        ends[2 * i + 1] = JUMBLE_MAX(ends[2 * i + 1], high);
    }
    boxes->volume += volume_of(ends, boxes->axes);
    *used = 1;
    return true;
}

bool jumble_boxes_make(jumble_boxes *boxes, const jumble_clusters *a, const jumble_clusters *b,
                       const jumble_biclique *biclique, double limit)
{
    *boxes = (jumble_boxes){.side = {a, b}, .chosen = {biclique->in_a, biclique->in_b}};
    if (!choose_radices(boxes)) {
        boxes->volume = INFINITY;
        return true;
    }
    if (!jumble_table_init(&boxes->cells, 1, 1 + 2 * boxes->axes, 0))
        return false;
    for (size_t i = 0; i < a->count; i++)
        for (size_t j = 0; biclique->in_a[i] && j < b->count && boxes->volume <= limit; j++)
            if (biclique->in_b[j] && !add_pair(boxes, i, j))
                return false;
    if (boxes->volume > limit)
        boxes->volume = INFINITY;
    return true;
}

void jumble_boxes_free(jumble_boxes *boxes)
{
    jumble_table_free(&boxes->cells);
}

static void list_box(const jumble_boxes *boxes, const uint64_t *ends, size_t axis, uint64_t key,
                     jumble_keys *keys)
{
    if (axis == boxes->axes) {
        keys->items[keys->count++] = key;
        return;
    }
    for (uint64_t at = ends[2 * axis]; at <= ends[2 * axis + 1]; at++)
        list_box(boxes, ends, axis + 1, key + at * boxes->radix[axis], keys);
}

/* In order. The boxes of neighbouring cells overlap. */
static jumble_keys list_superset(const jumble_boxes *boxes, uint64_t *room)
{
    jumble_keys all = {room, 0};
    for (size_t i = 0; i < boxes->cells.capacity; i++) {
        const uint64_t *slot = jumble_table_slot(&boxes->cells, i);
        if (slot[1])
            list_box(boxes, slot + 2, 0, 0, &all);
    }
    jumble_sort_rows(all.items, all.count, 1, 1);
    jumble_keys distinct = {room, 0};
    for (size_t i = 0; i < all.count; i++)
        if (i == 0 || room[i] != room[distinct.count - 1])
            room[distinct.count++] = room[i];
    return distinct;
}

static jumble_keys list_side(const jumble_boxes *boxes, size_t side, uint64_t *room)
{
    const jumble_clusters *clusters = boxes->side[side];
    jumble_keys keys = {room, 0};
    for (size_t cell = 0; cell < clusters->count; cell++) {
        jumble_points points = jumble_cluster_points(clusters, cell);
        for (size_t i = 0; boxes->chosen[side][cell] && i < points.count; i++)
            room[keys.count++] = key_of(boxes, side, points.items + i * clusters->dimension, 0);
    }
    return keys;
}

static int64_t first_coordinate(const jumble_boxes *boxes, uint64_t key)
{
    return boxes->origin[0][0] + boxes->origin[1][0] + (int64_t)(key / boxes->radix[0]);
}

static jumble_keys wanted_among(const jumble_boxes *boxes, jumble_keys keys,
                                const jumble_sum_sink *sink)
{
    while (keys.count > 0 && first_coordinate(boxes, keys.items[0]) < sink->first)
        keys = (jumble_keys){keys.items + 1, keys.count - 1};
    while (keys.count > 0 && first_coordinate(boxes, keys.items[keys.count - 1]) > sink->last)
        keys.count--;
    return keys;
}

static jumble_status report(const jumble_boxes *boxes, uint64_t key, const jumble_sum_sink *sink)
{
    int64_t sum[JUMBLE_MAX_POINT_DIMENSION] = {0};
    for (unsigned i = 0; i < boxes->axes; key %= boxes->radix[i++])
        sum[boxes->axis[i]] = (int64_t)(key / boxes->radix[i]);
    for (unsigned axis = 0; axis < boxes->side[0]->dimension; axis++)
        sum[axis] += boxes->origin[0][axis] + boxes->origin[1][axis];
    return sink->take(sink->context, sum);
}

jumble_status jumble_boxes_sums(jumble_engine *engine, const jumble_boxes *boxes,
                                const jumble_sum_sink *sink)
{
    size_t volume = (size_t)boxes->volume;
    size_t points = boxes->side[0]->points.count + boxes->side[1]->points.count;
    uint64_t *keys = jumble_allocate(volume + points, sizeof *keys);
    bool *found = jumble_allocate(volume, sizeof *found);
    jumble_family family = {0};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (keys && found) {
        jumble_keys superset = list_superset(boxes, keys);
        jumble_keys wanted = wanted_among(boxes, superset, sink);
        jumble_keys a = list_side(boxes, 0, keys + volume);
        jumble_keys b = list_side(boxes, 1, a.items + a.count);
        jumble_family_plan plan = {superset, wanted, engine->random, 0, engine->monitor, 0};
        status = jumble_family_build(&plan, &family);
        if (status == JUMBLE_OK)
            status = jumble_fft_lemma(engine, a, b, wanted, &family, found);
        for (size_t i = 0; i < wanted.count && status == JUMBLE_OK; i++)
            if (found[i])
                status = report(boxes, wanted.items[i], sink);
    }
    jumble_family_free(&family);
    free(keys);
    free(found);
    return status;
}
