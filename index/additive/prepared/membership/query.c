/* A query: the stored answers, which are the paper's high case, and then the buckets. */
#include <stdlib.h>

#include "additive/prepared/membership/membership.h"
#include "base/parallel.h"

#define POINTS_PER_REPORT 256
#define RECENT_CELLS 64

struct query {
    const jumble_membership *membership;
    const int64_t *point;
    bool counting; /* add up the work, and do none */
    jumble_bucket_load load;
    /* A cell is tried against the whole of the other set, which settles all its pairs. */
    size_t tried[2][RECENT_CELLS];
};

static bool can_reach(const struct query *query, const size_t cells[2])
{
    const jumble_clusters *a = &query->membership->sides[0].cells;
    const jumble_clusters *b = &query->membership->sides[1].cells;
    for (unsigned axis = 0; axis < a->dimension; axis++) {
        size_t in_a = cells[0] * a->dimension + axis;
        size_t in_b = cells[1] * a->dimension + axis;
        jumble_wide low = (jumble_wide)a->low[in_a] + (jumble_wide)b->low[in_b];
        jumble_wide high = (jumble_wide)a->high[in_a] + (jumble_wide)b->high[in_b];
        if ((jumble_wide)query->point[axis] - low > high - low)
            return false;
    }
    return true;
}

static bool try_cells(struct query *query, const size_t cells[2])
{
    const jumble_membership *membership = query->membership;
    const jumble_member_side *sides = membership->sides;
    query->load.cell_pairs++;
    if ((membership->solved.rows && jumble_graph_has(&membership->solved, cells[0], cells[1])) ||
        query->tried[0][cells[0] % RECENT_CELLS] == cells[0] + 1 ||
        query->tried[1][cells[1] % RECENT_CELLS] == cells[1] + 1 || !can_reach(query, cells))
        return false;
    size_t side = 2 * jumble_cluster_points(&sides[1].cells, cells[1]).count <
                  jumble_cluster_points(&sides[0].cells, cells[0]).count;
    jumble_points points = jumble_cluster_points(&sides[side].cells, cells[side]);
    query->tried[side][cells[side] % RECENT_CELLS] = cells[side] + 1;
    query->load.look_ups += query->counting ? (double)points.count : 0;
    return !query->counting &&
           jumble_roster_completes(
               &sides[!side].set, points, sides[side].keys + sides[side].cells.starts[cells[side]],
               query->point, jumble_point_key(query->point, sides[0].set.dimension),
               &query->load.look_ups);
}

/* Tries the cells of B that a cell of A can reach the point with: one for each carry. */
static bool try_row(struct query *query, const int64_t *label, uint64_t key, size_t row)
{
    const jumble_roster *rows = &query->membership->sides[0].labels;
    const jumble_roster *columns = &query->membership->sides[1].labels;
    size_t column =
        jumble_roster_rest(columns, key - rows->keys[row], label, jumble_roster_point(rows, row));
    return column != JUMBLE_NO_POINT &&
           try_cells(query, (size_t[]){rows->places[row], columns->places[column]});
}

static bool try_bucket(struct query *query, const int64_t *label)
{
    const jumble_roster *all = &query->membership->sides[0].labels;
    uint64_t key = jumble_point_key(label, query->membership->sides[0].cells.dimension);
    jumble_key_filter filter = query->membership->sides[1].labels.filter;
    size_t count = 0;
    const uint32_t *rows = jumble_bucket(&query->membership->buckets, key, &count);
    for (size_t i = 0; i < count; i++)
        if (jumble_key_filter_passes(filter, key - all->keys[rows[i]]) &&
            try_row(query, label, key, rows[i]))
            return true;
    if (rows)
        return false;
    size_t row = 0;
    while ((row = jumble_key_filter_next(filter, key, all->keys, row, all->count)) < all->count &&
           !try_row(query, label, key, row))
        row++;
    query->load.look_ups += query->counting ? 0 : (double)row;
    return row < all->count;
}

static bool try_buckets(struct query *query)
{
    const jumble_clusters *cells = &query->membership->sides[0].cells;
    unsigned ways = cells->side_bits > 0 ? 1U << cells->dimension : 1;
    int64_t label[JUMBLE_MAX_POINT_DIMENSION]; /* of a bucket */
    for (unsigned carries = 0; carries < ways; carries++) {
        for (unsigned axis = 0; axis < cells->dimension; axis++)
            label[axis] = (query->point[axis] >> cells->side_bits) -
                          (axis < JUMBLE_MAX_CARRY_AXES && carries >> axis & 1);
        if (try_bucket(query, label))
            return true;
    }
    return false;
}

jumble_bucket_load jumble_membership_load(const jumble_membership *membership, const int64_t *point)
{
    struct query query = {.membership = membership, .point = point, .counting = true};
    try_buckets(&query);
    return query.load;
}

static bool is_member(const jumble_membership *membership, const int64_t *point, double *look_ups)
{
    const jumble_roster *fewer = &membership->sides[0].set;
    if (membership->is_complete)
        return jumble_membership_has_answer(membership, point);
    if (!membership->has_grid)
        return jumble_roster_completes(&membership->sides[1].set,
                                       (jumble_points){fewer->points, fewer->count}, fewer->keys,
                                       point, jumble_point_key(point, fewer->dimension), look_ups);
    if (jumble_membership_has_answer(membership, point))
        return true;
    struct query query = {.membership = membership, .point = point};
    bool found = try_buckets(&query);
    *look_ups += query.load.look_ups;
    return found;
}

jumble_status jumble_membership_ask(const jumble_membership *membership, jumble_set points,
                                    const jumble_monitor *monitor, bool *found,
                                    jumble_sums_stats *stats, jumble_error *error)
{
    const jumble_roster *fewer = &membership->sides[0].set;
    const jumble_set sets[] = {{NULL, membership->sides[1].set.count, fewer->dimension}, points};
    unsigned dimension = 1;
    jumble_sums_call call;
    jumble_sums_call_begin(&call, &(jumble_sums_options){membership->method, 0, monitor});
    jumble_status status =
        jumble_sums_call_dimension(&call, sets, JUMBLE_COUNT_OF(sets), &dimension);
    call.route = membership->answers.count > 0 ? "stored"
                 : membership->has_grid        ? "buckets"
                                               : "naive";
    call.pairs = (double)points.count * (double)fewer->count;
    for (size_t i = 0; status == JUMBLE_OK && i < points.count; i++) {
        found[i] = fewer->count > 0 && is_member(membership, points.coordinates + i * dimension,
                                                 &call.engine.pairs_direct);
        if (i % POINTS_PER_REPORT == 0 &&
            !jumble_proceed(monitor, (double)i / (double)points.count))
            status = JUMBLE_CANCELLED;
    }
    return jumble_sums_call_end(&call, status, stats, error);
}
