#include "sums/packing.h"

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

bool jumble_packing_make(jumble_packing *packing, jumble_points a, jumble_points b,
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

void jumble_pack(const jumble_packing *packing, size_t side, const int64_t *point, uint64_t *key)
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

bool jumble_unpack(const jumble_packing *packing, const uint64_t *key, int64_t *point)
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
static void sort_by_keys(jumble_set set, int64_t *room)
{
    static const int64_t origin[JUMBLE_MAX_POINT_DIMENSION];
    unsigned dimension = set.dimension;
    jumble_packing packing;
    jumble_packing_make(&packing, (jumble_points){set.coordinates, set.count},
                        (jumble_points){origin, 1}, dimension);
    uint64_t *keys = (uint64_t *)room;
    for (size_t i = 0; i < set.count; i++)
        jumble_pack(&packing, 0, set.coordinates + i * dimension, keys + i * packing.words);
    jumble_sort_rows(keys, set.count, packing.words, packing.words);
    for (size_t i = set.count; i-- > 0;) {
        uint64_t key[JUMBLE_MAX_POINT_DIMENSION];
        for (unsigned word = 0; word < packing.words; word++)
            key[word] = keys[i * packing.words + word];
        jumble_unpack(&packing, key, room + i * dimension);
    }
}

int64_t *jumble_set_sort(jumble_set set, unsigned dimension, size_t *count)
{
    int64_t *copy = jumble_allocate(set.count, dimension * sizeof *copy);
    const int64_t *from = set.coordinates;
    *count = 0;
    for (size_t i = 1; copy && from != copy && i < set.count; i++) {
        if (jumble_compare_points(from + (i - 1) * dimension, from + i * dimension, dimension) >
            0) {
            sort_by_keys(set, copy);
            from = copy;
        }
    }
    for (size_t i = 0; copy && i < set.count; i++, from += dimension) {
        int64_t *to = copy + *count * dimension;
        *count += i == 0 || jumble_compare_points(to - dimension, from, dimension) != 0;
        for (unsigned axis = 0; axis < dimension; axis++)
            to[axis] = from[axis];
    }
    return copy;
}

size_t jumble_set_find(jumble_set set, const int64_t *point)
{
    for (size_t i = 0; i < set.count; i++)
        if (memcmp(set.coordinates + i * set.dimension, point, set.dimension * sizeof *point) == 0)
            return i + 1;
    return 0;
}
