/* The stored answers of a membership: the sums of the popular pairs of cells. All the cells are one
 * tile of the split's cover, and its remainder is enumerated bucket by bucket. When the budget is
 * spent, the pairs that are left stay in their buckets. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/prepared/biclique.h"
#include "additive/prepared/membership/membership.h"
#include "additive/split/split.h"
#include "base/parallel.h"
#include "cost/basic.h"

#define MAX_MAP 4194304.0
#define MAP_BYTES_PER_PAIR 16.0 /* a sparser map costs more to read than a table does to fill */

struct storer {
    jumble_engine *engine;
    jumble_membership *membership;
    const jumble_answer_plan *plan;
    unsigned dimension;
    double allowance;

    /* The box around one bucket's sums, and a byte for each of its points. */
    int64_t low[JUMBLE_MAX_POINT_DIMENSION];
    int64_t high[JUMBLE_MAX_POINT_DIMENSION];
    uint8_t *map;
    size_t map_capacity;
    uint32_t *offsets;
    size_t offset_capacity;
};

static uint64_t word_key(const int64_t *point, unsigned dimension, uint64_t *key)
{
    uint64_t last = 0;
    for (unsigned axis = 0; axis < dimension; axis++) {
        last = (uint64_t)point[axis];
        key[axis] = axis + 1 < dimension ? last : last >> 6;
    }
    return UINT64_C(1) << last % 64;
}

bool jumble_membership_has_answer(const jumble_membership *membership, const int64_t *point)
{
    if (membership->answers.count == 0)
        return false;
    uint64_t key[JUMBLE_MAX_POINT_DIMENSION];
    uint64_t bit = word_key(point, membership->answers.words, key);
    return *jumble_table_find(&membership->answers, key) & bit;
}

static jumble_status store_sum(void *context, const int64_t *sum)
{
    const struct storer *storer = context;
    jumble_table *answers = &storer->membership->answers;
    /* While it grows, it takes three times the room. */
    if (jumble_table_capacity(answers->count + 1) > answers->capacity &&
        3 * jumble_table_bytes(answers) > storer->plan->budget)
        return JUMBLE_FULL;
    uint64_t key[JUMBLE_MAX_POINT_DIMENSION];
    uint64_t bit = word_key(sum, answers->words, key);
    uint64_t *word = jumble_table_enter(answers, key);
    if (!word)
        return JUMBLE_RESOURCE_EXHAUSTED;
    *word |= bit;
    return JUMBLE_OK;
}

/* The walk numbers the cells by their labels' keys, and the cover by their order. */
static bool number_cells(void *context, jumble_pair *pair)
{
    const jumble_member_side *sides = context;
    pair->row = sides[0].labels.places[pair->row];
    pair->column = sides[1].labels.places[pair->column];
    return true;
}

static size_t cell_of(jumble_pair pair, size_t side)
{
    return side ? pair.column : pair.row;
}

static jumble_points points_of(const struct storer *storer, jumble_pair pair, size_t side)
{
    return jumble_cluster_points(&storer->membership->sides[side].cells, cell_of(pair, side));
}

static const int64_t *corner_of(const struct storer *storer, jumble_pair pair, size_t side,
                                bool high)
{
    const jumble_clusters *cells = &storer->membership->sides[side].cells;
    return (high ? cells->high : cells->low) + cell_of(pair, side) * storer->dimension;
}

/* Sets the box, and returns the pairs of points. */
static double bound_bucket(struct storer *storer, const jumble_pair *group, size_t count)
{
    double pairs = 0;
    for (size_t i = 0; i < count; i++) {
        for (unsigned axis = 0; axis < storer->dimension; axis++) {
            int64_t low = corner_of(storer, group[i], 0, false)[axis] +
                          corner_of(storer, group[i], 1, false)[axis];
            int64_t high = corner_of(storer, group[i], 0, true)[axis] +
                           corner_of(storer, group[i], 1, true)[axis];
            storer->low[axis] = pairs > 0 ? JUMBLE_MIN(storer->low[axis], low) : low;
            storer->high[axis] = pairs > 0 ? JUMBLE_MAX(storer->high[axis], high) : high;
        }
        pairs += (double)points_of(storer, group[i], 0).count *
                 (double)points_of(storer, group[i], 1).count;
    }
    return pairs;
}

/* The place in the map of `point` + `other` - `origin`. */
static uint32_t offset_of(const struct storer *storer, const int64_t *point, const int64_t *other,
                          const int64_t *origin)
{
    int64_t offset = 0;
    for (unsigned axis = 0; axis < storer->dimension; axis++)
        offset = offset * (storer->high[axis] - storer->low[axis] + 1) + point[axis] +
                 (other ? other[axis] : 0) - origin[axis];
    return (uint32_t)offset;
}

static jumble_status mark_pair(struct storer *storer, jumble_pair pair)
{
    size_t side = points_of(storer, pair, 1).count > points_of(storer, pair, 0).count;
    jumble_points many = points_of(storer, pair, side);
    jumble_points few = points_of(storer, pair, !side);
    const int64_t *corner = corner_of(storer, pair, side, false);
    if (!jumble_reserve(&storer->offsets, &storer->offset_capacity, many.count, sizeof(uint32_t)))
        return JUMBLE_RESOURCE_EXHAUSTED;
    uint32_t *restrict offsets = storer->offsets;
    for (size_t i = 0; i < many.count; i++)
        offsets[i] = offset_of(storer, many.items + i * storer->dimension, NULL, corner);
    for (size_t j = 0; j < few.count; j++) {
        uint8_t *restrict map =
            storer->map + offset_of(storer, few.items + j * storer->dimension, corner, storer->low);
#pragma GCC unroll 4
        for (size_t i = 0; i < many.count; i++)
            map[offsets[i]] = 1;
    }
    return JUMBLE_OK;
}

static jumble_status store_map(struct storer *storer, size_t volume)
{
    int64_t sum[JUMBLE_MAX_POINT_DIMENSION] = {0};
    const uint8_t *end = storer->map + volume;
    for (const uint8_t *at = storer->map; (at = memchr(at, 1, (size_t)(end - at))); at++) {
        uint32_t offset = (uint32_t)(at - storer->map);
        for (unsigned axis = storer->dimension; axis-- > 0;) {
            uint32_t width = (uint32_t)(storer->high[axis] - storer->low[axis] + 1);
            sum[axis] = storer->low[axis] + offset % width;
            offset /= width;
        }
        storer->allowance -= JUMBLE_NS_TABLE_ENTRY;
        JUMBLE_TRY(store_sum(storer, sum));
    }
    return JUMBLE_OK;
}

static jumble_status store_pair(struct storer *storer, jumble_pair pair)
{
    unsigned dimension = storer->dimension;
    jumble_points a = points_of(storer, pair, 0);
    jumble_points b = points_of(storer, pair, 1);
    int64_t sum[JUMBLE_MAX_POINT_DIMENSION];
    for (size_t i = 0; i < a.count; i++) {
        for (size_t j = 0; j < b.count; j++) {
            for (unsigned axis = 0; axis < dimension; axis++)
                sum[axis] = a.items[i * dimension + axis] + b.items[j * dimension + axis];
            JUMBLE_TRY(store_sum(storer, sum));
        }
    }
    return JUMBLE_OK;
}

static jumble_status enumerate_bucket(struct storer *storer, const jumble_pair *group, size_t count)
{
    double pairs = bound_bucket(storer, group, count);
    double volume = 1;
    for (unsigned axis = 0; axis < storer->dimension; axis++)
        volume *= (double)(storer->high[axis] - storer->low[axis]) + 1;
    bool mapped = volume <= fmin(MAX_MAP, MAP_BYTES_PER_PAIR * pairs);
    storer->allowance -= pairs * (mapped ? JUMBLE_NS_MARK : JUMBLE_NS_TABLE_ENTRY);
    if (storer->allowance < 0)
        return JUMBLE_FULL;
    if (mapped && !jumble_reserve(&storer->map, &storer->map_capacity, (size_t)volume, 1))
        return JUMBLE_RESOURCE_EXHAUSTED;
    if (mapped)
        memset(storer->map, 0, (size_t)volume);
    for (size_t i = 0; i < count; i++) {
        JUMBLE_TRY(jumble_go_on(i % 64 == 63 ? storer->engine->monitor : NULL, 0));
        JUMBLE_TRY(mapped ? mark_pair(storer, group[i]) : store_pair(storer, group[i]));
    }
    if (mapped)
        JUMBLE_TRY(store_map(storer, (size_t)volume));
    for (size_t i = 0; i < count; i++)
        jumble_graph_add(&storer->membership->solved, group[i].row, group[i].column);
    storer->engine->pairs_direct += pairs;
    return JUMBLE_OK;
}

static jumble_status enumerate_range(void *context, size_t range, jumble_ranking *ranking,
                                     unsigned worker)
{
    (void)range, (void)worker;
    struct storer *storer = context;
    jumble_pair *pairs = ranking->pairs.items;
    size_t count = 0;
    for (size_t i = 0; i < ranking->pairs.count; i++)
        if (!jumble_graph_has(&storer->membership->solved, pairs[i].row, pairs[i].column) &&
            (double)jumble_popularity_of(ranking, pairs[i].key) >= storer->plan->enumerated)
            pairs[count++] = pairs[i];
    jumble_sort_rows((uint64_t *)pairs, count, sizeof *pairs / sizeof(uint64_t), 1);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && pairs[end].key == pairs[first].key)
            end++;
        JUMBLE_TRY(enumerate_bucket(storer, pairs + first, end - first));
    }
    return JUMBLE_OK;
}

static jumble_status lay_all(void *context, size_t row, jumble_split_tile *tile)
{
    (void)row;
    const jumble_member_side *sides = ((const struct storer *)context)->membership->sides;
    *tile = (jumble_split_tile){sides[0].cells.count, &sides[0].cells, &sides[1].cells, 0};
    return JUMBLE_OK;
}

static jumble_status store(struct storer *storer)
{
    const jumble_answer_plan *plan = storer->plan;
    jumble_member_side *sides = storer->membership->sides;
    jumble_roster_pairs pairs = {.rows = &sides[0].labels,
                                 .partners =
                                     &(jumble_keys){sides[1].labels.keys, sides[1].labels.count},
                                 .keep = number_cells,
                                 .context = sides,
                                 .monitor = storer->engine->monitor};
    bool enumerates = plan->popularity > 0 && plan->enumerated <= (double)sides[0].cells.count;
    jumble_split_plan split = {
        .pairs = jumble_roster_pairs_begin(&pairs),
        .threshold = plan->popularity,
        .context = storer,
        .pair_cost = plan->pair_cost,
        .allowance = plan->hash_allowance,
        .solved = &storer->membership->solved,
        .sink = {-2 * JUMBLE_MAX_COORDINATE, 2 * JUMBLE_MAX_COORDINATE, store_sum, storer},
        .lay = lay_all,
        .enumerate = enumerates ? enumerate_range : NULL,
        .threads = 1};
    jumble_status status = jumble_split_run(storer->engine, &split);
    jumble_roster_pairs_end(&pairs);
    return status;
}

jumble_status jumble_membership_store(jumble_engine *engine, jumble_membership *membership,
                                      const jumble_answer_plan *plan)
{
    size_t rows = membership->sides[0].cells.count;
    size_t columns = membership->sides[1].cells.count;
    struct storer storer = {.engine = engine,
                            .membership = membership,
                            .plan = plan,
                            .dimension = membership->sides[0].set.dimension,
                            .allowance = plan->allowance};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_graph_init(&membership->solved, rows, columns) &&
        jumble_table_init(&membership->answers, storer.dimension, 1, 0))
        status = store(&storer);
    if (membership->solved.rows && jumble_graph_edges(&membership->solved) == 0) {
        jumble_graph_free(&membership->solved);
        jumble_table_free(&membership->answers);
    }
    free(storer.map);
    free(storer.offsets);
    return status;
}

jumble_status jumble_membership_store_all(jumble_sums_call *call, jumble_membership *membership,
                                          double *allowance, uint64_t budget)
{
    const jumble_roster sets[] = {membership->sides[0].set, membership->sides[1].set};
    /* A table that grows takes three times its room, and is a quarter empty. */
    double fitting = (double)budget / (4 * 8 * (sets[0].dimension + 1));
    jumble_biclique_plan plan = {sets, NULL, false, fitting, allowance};
    jumble_biclique_sums sums;
    JUMBLE_TRY(jumble_biclique_sums_make(call, &plan, &sums));
    if (!sums.keys.items)
        return JUMBLE_OK;
    struct storer storer = {.membership = membership,
                            .plan = &(jumble_answer_plan){.budget = UINT64_MAX}};
    jumble_status status = jumble_table_init(&membership->answers, sets[0].dimension, 1, 0)
                               ? JUMBLE_OK
                               : JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; status == JUMBLE_OK && i < sums.keys.count; i++) {
        int64_t sum[JUMBLE_MAX_POINT_DIMENSION];
        if (jumble_unpack_sum(&sums.packing, sums.keys.items + i * sums.packing.words, sum))
            status = store_sum(&storer, sum);
    }
    free(sums.keys.items);
    membership->is_complete = true;
    call->engine.bicliques++;
    call->route = call->engine.transforms > 0 ? "bsg" : "stored";
    return status;
}
