#include "additive/split/split.h"

#include <stdlib.h>
#include <string.h>

#include "additive/clustered/cluster_cover.h"
#include "base/error.h"
#include "base/parallel.h"

#define FIRST_CELLS 4096 /* that a ranking has room for */

struct run {
    jumble_engine *engine;
    const jumble_split_plan *plan;
    jumble_ranking *rankings; /* one per thread */
};

static bool count_pairs(jumble_table *cells, const jumble_pair_list *pairs)
{
    if (pairs->count == 0) /* so that the ranges that a caller has given up cost nothing */
        jumble_table_free(cells);
    if (cells->slots)
        memset(cells->slots, 0, jumble_table_bytes(cells));
    else if (!jumble_table_init(cells, 1, 1, JUMBLE_MIN(pairs->count, FIRST_CELLS)))
        return false;
    cells->count = 0;
    for (size_t i = 0; i < pairs->count; i++) {
        uint64_t *popularity = jumble_ranked(cells, pairs->items[i].key);
        if (*popularity)
            ++*popularity;
        else if (!jumble_table_add(cells, &pairs->items[i].key, 1))
            return false;
    }
    return true;
}

/* They get a table of their own, which is small enough to ask for every sum. */
static bool pick_popular(jumble_table *popular, const jumble_table *cells, double threshold)
{
    size_t count = 0;
    for (size_t i = 0; i < cells->capacity; i++)
        count += (double)jumble_table_slot(cells, i)[1] >= threshold;
    jumble_table_free(popular);
    bool fits = jumble_table_init(popular, 1, 1, 2 * count);
    for (size_t i = 0; fits && i < cells->capacity; i++) {
        const uint64_t *cell = jumble_table_slot(cells, i);
        if ((double)cell[1] >= threshold)
            fits = jumble_table_add(popular, cell, cell[1]);
    }
    return fits;
}

jumble_status jumble_rank(jumble_ranking *ranking, const jumble_pairs *pairs, size_t range,
                          double threshold)
{
    JUMBLE_TRY(jumble_pairs_list(pairs, range, &ranking->pairs));
    return count_pairs(&ranking->cells, &ranking->pairs) &&
                   pick_popular(&ranking->popular, &ranking->cells, threshold)
               ? JUMBLE_OK
               : JUMBLE_RESOURCE_EXHAUSTED;
}

void jumble_ranking_free(jumble_ranking *ranking)
{
    free(ranking->pairs.items);
    jumble_table_free(&ranking->cells);
    jumble_table_free(&ranking->popular);
}

/* Ranks a range, and tells whether it has popular cells to store. */
static jumble_status weigh_range(const jumble_split_plan *plan, size_t range,
                                 jumble_ranking *ranking, bool *wanted)
{
    JUMBLE_TRY(jumble_rank(ranking, &plan->pairs, range, plan->threshold));
    *wanted = !plan->pays || plan->pays(plan->context, range, ranking);
    return JUMBLE_OK;
}

/* Until a tile is covered, its rows of `solved` hold the pairs that the cover is given. */
static jumble_status join_popular(const struct run *run)
{
    const jumble_split_plan *plan = run->plan;
    jumble_ranking *ranking = run->rankings;
    if (plan->threshold == 0)
        jumble_graph_complement(plan->solved);
    for (size_t range = 0; plan->threshold > 0 && range < plan->pairs.ranges; range++) {
        bool wanted;
        JUMBLE_TRY(weigh_range(plan, range, ranking, &wanted));
        for (size_t i = 0; wanted && i < ranking->pairs.count; i++) {
            jumble_pair pair = ranking->pairs.items[i];
            if (!jumble_graph_has(plan->solved, pair.row, pair.column) &&
                jumble_popularity_of(ranking, pair.key))
                jumble_graph_add(plan->solved, pair.row, pair.column);
        }
    }
    return JUMBLE_OK;
}

/* Before the cover, copies a tile's pairs to its own graph. After it, drops those that are left. */
static void match_graphs(jumble_graph *solved, size_t first_row, const jumble_split_tile *tile,
                         jumble_graph *open, bool before)
{
    for (size_t row = 0; row < tile->rows; row++) {
        uint64_t *words = jumble_graph_row(solved, first_row + row);
        size_t first_cell = tile->slide * (tile->rows - 1 - row);
        for (size_t word = 0; word < solved->words; word++) {
            for (uint64_t rest = words[word]; rest; rest &= rest - 1) {
                size_t cell = first_cell + 64 * word + jumble_lowest_one(rest);
                if (cell >= open->b_count || (!before && jumble_graph_has(open, row, cell)))
                    words[word] ^= rest & -rest;
                else if (before)
                    jumble_graph_add(open, row, cell);
            }
        }
    }
}

static jumble_status cover_tile(const struct run *run, size_t first_row,
                                const jumble_split_tile *tile, double *allowance)
{
    const jumble_split_plan *plan = run->plan;
    jumble_graph open;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_graph_init(&open, tile->rows, tile->b->count)) {
        match_graphs(plan->solved, first_row, tile, &open, true);
        jumble_cluster_cover cover = {tile->a,    tile->b,         &open,
                                      plan->sink, plan->pair_cost, allowance};
        status = jumble_cover_clusters(run->engine, &cover);
        match_graphs(plan->solved, first_row, tile, &open, false);
    }
    jumble_graph_free(&open);
    return status;
}

static void clear_rows(const jumble_graph *graph, size_t first, size_t count)
{
    memset(jumble_graph_row(graph, first), 0, count * graph->words * sizeof *graph->rows);
}

static jumble_status cover_popular(const struct run *run)
{
    const jumble_split_plan *plan = run->plan;
    size_t rows = plan->solved->a_count;
    size_t row = 0;
    double allowance = 0;
    jumble_split_tile tile;
    jumble_status status = join_popular(run);
    if (jumble_graph_edges(plan->solved) == 0)
        row = rows;
    while (status == JUMBLE_OK && row < rows &&
           (status = plan->lay(plan->context, row, &tile)) == JUMBLE_OK) {
        allowance += plan->allowance * (double)tile.rows / (double)rows;
        if (tile.a)
            status = cover_tile(run, row, &tile, &allowance);
        else
            clear_rows(plan->solved, row, tile.rows);
        row += tile.rows;
    }
    clear_rows(plan->solved, row, rows - row);
    return status == JUMBLE_FULL ? JUMBLE_OK : status;
}

static jumble_status enumerate_range(void *context, size_t range, unsigned worker)
{
    const struct run *run = context;
    const jumble_split_plan *plan = run->plan;
    jumble_ranking *ranking = plan->threshold > 0 ? &run->rankings[worker] : NULL;
    bool wanted = true;
    if (ranking)
        JUMBLE_TRY(weigh_range(plan, range, ranking, &wanted));
    return wanted ? plan->enumerate(plan->context, range, ranking, worker) : JUMBLE_OK;
}

jumble_status jumble_split_run(jumble_engine *engine, const jumble_split_plan *plan)
{
    struct run run = {engine, plan, jumble_allocate(plan->threads, sizeof *run.rankings)};
    if (!run.rankings)
        return JUMBLE_RESOURCE_EXHAUSTED;
    jumble_status status = plan->pair_cost > 0 ? cover_popular(&run) : JUMBLE_OK;
    if (status == JUMBLE_OK && plan->enumerate)
        status = jumble_parallel(plan->threads, plan->pairs.ranges, enumerate_range, &run);
    for (unsigned i = 0; i < plan->threads; i++)
        jumble_ranking_free(&run.rankings[i]);
    free(run.rankings);
    return status == JUMBLE_FULL ? JUMBLE_OK : status;
}
