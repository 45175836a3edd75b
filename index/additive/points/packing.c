#include "additive/points/packing.h"

#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/rows.h"

static void measure_side(jumble_packed_axis *axis, size_t side, const int64_t *coordinates,
                         size_t count, size_t stride)
{
    int64_t least = coordinates[0];
    int64_t greatest = least;
    for (size_t i = 1; i < count; i++) {
        least = JUMBLE_MIN(least, coordinates[i * stride]);
        greatest = JUMBLE_MAX(greatest, coordinates[i * stride]);
    }
    axis->origin[side] = least;
    axis->range[side] = (uint64_t)greatest - (uint64_t)least;
    for (size_t i = 0; i < count && axis->unit != 1; i++)
        axis->unit = jumble_gcd((uint64_t)coordinates[i * stride] - (uint64_t)least, axis->unit);
}

bool jumble_packing_make(jumble_key_packing *packing, jumble_points a, jumble_points b,
                         unsigned dimension)
{
    const jumble_wide word_values = (jumble_wide)1 << 64;
    jumble_wide values = 1; /* that the last word takes */
    bool fits = true;
    packing->dimension = dimension;
    packing->words = 1;
    for (unsigned i = 0; i < dimension; i++) {
        jumble_packed_axis *axis = &packing->axes[i];
        *axis = (jumble_packed_axis){.radix = 1};
        measure_side(axis, 0, a.items + i, a.count, dimension);
        measure_side(axis, 1, b.items + i, b.count, dimension);
        axis->unit = JUMBLE_MAX(axis->unit, 1);
        axis->range[0] /= axis->unit;
        axis->range[1] /= axis->unit;
        jumble_wide width = (jumble_wide)axis->range[0] + axis->range[1] + 1;
        fits &= width <= word_values;
        if (values > 1 && width > word_values / values) {
            packing->words++;
            values = 1;
        }
        axis->word = packing->words - 1;
        /* A radix that wraps is that of an axis whose coordinate is always 0. */
        for (unsigned before = i; before-- > 0 && packing->axes[before].word == axis->word;)
            packing->axes[before].radix *= (uint64_t)width;
        values *= width;
    }
    return fits;
}

static void pack(const jumble_key_packing *packing, size_t side, const int64_t *point,
                 uint64_t *key)
{
    uint64_t word = 0;
    for (unsigned i = 0; i < packing->dimension; i++) {
        const jumble_packed_axis *axis = &packing->axes[i];
        uint64_t offset = (uint64_t)point[i] - (uint64_t)axis->origin[side];
        word = i > 0 && axis->word == axis[-1].word ? word : 0;
        word += (axis->unit > 1 ? offset / axis->unit : offset) * axis->radix;
        key[axis->word] = word;
    }
}

uint64_t *jumble_pack_set(const jumble_key_packing *packing, size_t side, jumble_points set)
{
    uint64_t *keys = jumble_allocate(set.count, packing->words * sizeof *keys);
    for (size_t i = 0; keys && i < set.count; i++)
        pack(packing, side, set.items + i * packing->dimension, keys + i * packing->words);
    return keys;
}

bool jumble_pack_sum(const jumble_key_packing *packing, const int64_t *point, uint64_t *key)
{
    uint64_t word = 0;
    for (unsigned i = 0; i < packing->dimension; i++) {
        const jumble_packed_axis *axis = &packing->axes[i];
        jumble_wide offset =
            (jumble_wide)((jumble_signed_wide)point[i] - axis->origin[0] - axis->origin[1]);
        jumble_wide units = axis->unit > 1 ? offset / axis->unit : offset;
        if (units > (jumble_wide)axis->range[0] + axis->range[1] || units * axis->unit != offset)
            return false;
        word = i > 0 && axis->word == axis[-1].word ? word : 0;
        word += (uint64_t)units * axis->radix;
        key[axis->word] = word;
    }
    return true;
}

bool jumble_unpack_sum(const jumble_key_packing *packing, const uint64_t *key, int64_t *point)
{
    bool fits = true;
    uint64_t rest = 0;
    for (unsigned i = 0; i < packing->dimension; i++) {
        const jumble_packed_axis *axis = &packing->axes[i];
        rest = i > 0 && axis->word == axis[-1].word ? rest : key[axis->word];
        uint64_t units = axis->radix > 1 ? rest / axis->radix : rest * axis->radix;
        rest -= units * axis->radix;
        jumble_signed_wide coordinate =
            (jumble_signed_wide)units * axis->unit + axis->origin[0] + axis->origin[1];
        point[i] = (int64_t)coordinate;
        fits &= coordinate == point[i];
    }
    return fits;
}

/* Keys are shorter than points, so they sort faster. They take the front of the points' room. */
static void sort_by_keys(int64_t *points, size_t count, unsigned dimension)
{
    static const int64_t origin[JUMBLE_MAX_POINT_DIMENSION];
    jumble_key_packing packing;
    jumble_packing_make(&packing, (jumble_points){points, count}, (jumble_points){origin, 1},
                        dimension);
    uint64_t *keys = (uint64_t *)points;
    for (size_t i = 0; i < count; i++)
        pack(&packing, 0, points + i * dimension, keys + i * packing.words);
    jumble_sort_rows(keys, count, packing.words, packing.words);
    uint64_t key[JUMBLE_MAX_POINT_DIMENSION] = {0};
    for (size_t i = count; i-- > 0;) {
        for (unsigned word = 0; word < packing.words; word++)
            key[word] = keys[i * packing.words + word];
        jumble_unpack_sum(&packing, key, points + i * dimension);
    }
}

size_t jumble_points_sort(int64_t *points, size_t count, unsigned dimension)
{
    int order = -1;
    bool repeats = false;
    for (size_t i = 1; i < count && order <= 0; i++) {
        order =
            jumble_compare_points(points + (i - 1) * dimension, points + i * dimension, dimension);
        repeats |= order >= 0;
    }
    if (order > 0)
        sort_by_keys(points, count, dimension);
    if (!repeats)
        return count;
    size_t kept = 1;
    for (const int64_t *from = points + dimension; from < points + count * dimension;
         from += dimension) {
        int64_t *to = points + kept * dimension;
        kept += jumble_compare_points(to - dimension, from, dimension) != 0;
        for (unsigned axis = 0; axis < dimension; axis++)
            to[axis] = from[axis];
    }
    return kept;
}

int64_t *jumble_set_sort(jumble_set set, unsigned dimension, size_t *count)
{
    int64_t *copy = jumble_allocate(set.count, dimension * sizeof *copy);
    *count = 0;
    if (copy && set.count > 0) {
        memcpy(copy, set.coordinates, set.count * dimension * sizeof *copy);
        *count = jumble_points_sort(copy, set.count, dimension);
    }
    return copy;
}

bool jumble_points_hold(jumble_points sorted, unsigned dimension, const int64_t *point)
{
    for (size_t low = 0, high = sorted.count; low < high;) {
        size_t middle = (low + high) / 2;
        int order = jumble_compare_points(sorted.items + middle * dimension, point, dimension);
        if (order == 0)
            return true;
        low = order < 0 ? middle + 1 : low;
        high = order < 0 ? high : middle;
    }
    return false;
}

size_t jumble_set_find(jumble_set set, const int64_t *start, unsigned length)
{
    for (size_t i = 0; i < set.count; i++)
        if (memcmp(set.coordinates + i * set.dimension, start, length * sizeof *start) == 0)
            return i + 1;
    return 0;
}
