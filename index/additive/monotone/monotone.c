/* Turning the points of a monotone 3SUM+ problem into keys. Each set is moved to the origin. If the
 * first coordinate ever stands still, the sum of all coordinates replaces it: that always rises. */
#include "additive/monotone/monotone.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/memory.h"

#define MAX_FIELD_BITS 40

struct packing {
    jumble_grid grid;
    bool sums_first;
    jumble_signed_wide range[JUMBLE_MAX_DIMENSION]; /* of A + B */
};

static bool is_monotone(jumble_points set, unsigned dimension, bool *stands_still)
{
    for (size_t i = 1; i < set.count; i++) {
        const int64_t *point = set.items + i * dimension;
        const int64_t *before = point - dimension;
        for (unsigned axis = 0; axis < dimension; axis++)
            if (point[axis] < before[axis])
                return false;
        if (memcmp(point, before, dimension * sizeof *point) == 0)
            return false;
        *stands_still |= point[0] == before[0];
    }
    return true;
}

static jumble_status choose_packing(const jumble_threesum *problem, struct packing *packing)
{
    unsigned dimension = problem->dimension;
    *packing = (struct packing){.grid.dimension = dimension};
    if (!is_monotone(problem->a, dimension, &packing->sums_first) ||
        !is_monotone(problem->b, dimension, &packing->sums_first))
        return JUMBLE_INVALID_ARGUMENT;
    const int64_t *last_a = problem->a.items + (problem->a.count - 1) * dimension;
    const int64_t *last_b = problem->b.items + (problem->b.count - 1) * dimension;
    jumble_signed_wide total = 0;
    unsigned used = 0;
    for (unsigned axis = dimension; axis-- > 0;) {
        jumble_signed_wide range = (jumble_signed_wide)last_a[axis] - problem->a.items[axis] +
                                   last_b[axis] - problem->b.items[axis];
        total += range;
        packing->range[axis] = range;
        jumble_signed_wide field = axis == 0 && packing->sums_first ? total : range;
        if (field >> MAX_FIELD_BITS)
            return JUMBLE_OUT_OF_RANGE;
        packing->grid.shift[axis] = used;
        used += packing->grid.bits[axis] = jumble_bit_length((uint64_t)field | 1);
    }
    return used <= 63 ? JUMBLE_OK : JUMBLE_OUT_OF_RANGE;
}

/* Packs point - origin - other_origin, if it lies in the box of A + B. */
static bool pack(const struct packing *packing, const int64_t *point, const int64_t *origin,
                 const int64_t *other_origin, uint64_t *key)
{
    *key = 0;
    for (unsigned axis = 0; axis < packing->grid.dimension; axis++) {
        jumble_signed_wide value = (jumble_signed_wide)point[axis] - origin[axis] -
                                   (other_origin ? other_origin[axis] : 0);
        if (value < 0 || value > packing->range[axis])
            return false;
        *key += (uint64_t)value << packing->grid.shift[axis];
        if (axis > 0 && packing->sums_first)
            *key += (uint64_t)value << packing->grid.shift[0];
    }
    return true;
}

static jumble_keys pack_set(const struct packing *packing, jumble_points set, uint64_t *room)
{
    for (size_t i = 0; i < set.count; i++)
        pack(packing, set.items + i * packing->grid.dimension, set.items, NULL, &room[i]);
    return (jumble_keys){room, set.count};
}

jumble_status jumble_monotone_threesum(jumble_engine *engine, const jumble_threesum *problem,
                                       bool *found)
{
    if (problem->dimension < 1 || problem->dimension > JUMBLE_MAX_DIMENSION)
        return JUMBLE_INVALID_ARGUMENT;
    for (size_t i = 0; i < problem->s.count; i++)
        found[i] = false;
    if (problem->a.count == 0 || problem->b.count == 0)
        return JUMBLE_OK;
    struct packing packing;
    JUMBLE_TRY(choose_packing(problem, &packing));

    uint64_t *keys = jumble_allocate(problem->a.count + problem->b.count, sizeof *keys);
    jumble_target_list s = {jumble_allocate(problem->s.count, sizeof *s.items), 0};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (keys && s.items) {
        jumble_keys a = pack_set(&packing, problem->a, keys);
        jumble_keys b = pack_set(&packing, problem->b, keys + a.count);
        for (size_t i = 0; i < problem->s.count; i++) {
            s.items[s.count].number = i;
            s.count += pack(&packing, problem->s.items + i * problem->dimension, problem->a.items,
                            problem->b.items, &s.items[s.count].key);
        }
        jumble_recursion recursion = {packing.grid, problem->base_size,
                                      problem->tuning ? problem->tuning : &jumble_monotone_defaults,
                                      found};
        status = jumble_threesum_keys(engine, &recursion, a, b, s);
    }
    free(keys);
    free(s.items);
    return status;
}
