/* The algorithm of paper §3.1.
 *
 *   Step 0  Cut A and B into grid cells. Join two cells if their sum can fall in a cell of S, and
 *           cover that graph by the BSG Corollary.
 *   Step 2  Solve each biclique by the FFT Lemma.
 *   Step 1  Solve each pair of cells of the remainder by recursion.
 *
 * The paper splits A and B into aligned sets, so that a sum of cells is one cell. Here it may carry
 * into the next cell along each axis, and S* holds those neighbours instead. */
#include <stdlib.h>

#include "additive/bsg/cover.h"
#include "additive/fft/fft_lemma.h"
#include "additive/monotone/monotone.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/rows.h"

/* The paper's side n^0.07 would make the graph almost as large as the problem. This many slabs keep
 * the cover to milliseconds. */
#define SLABS 512
#define LEAST_SIDE_BITS 2
/* Sets up to this size are solved directly. Cells are, up to a size at which that takes about as
 * long as setting up a cover. */
#define BASE_SIZE 1024
#define CELL_BASE_SIZE 8192
/* The cover stops once it has taken this share of the edges. */
#define COVERED_SHARE 0.9
#define MAX_BICLIQUES 4
#define MAX_SUPERSET ((size_t)1 << 21)

struct level {
    jumble_engine *engine;
    const jumble_grid *grid;
    size_t base_size;
    jumble_keys s;
    bool *found; /* shared by threads, which only ever set its entries */

    unsigned side_bits;
    jumble_cell_list a;
    jumble_cell_list b;
    jumble_graph graph;     /* what the cover has not looked at */
    jumble_graph remainder; /* what no transform has solved */
    jumble_engine *helpers; /* one per thread */
    uint64_t seed;
};

static bool is_found(const bool *found, size_t i)
{
    return __atomic_load_n(&found[i], __ATOMIC_RELAXED);
}

static void set_found(bool *found, size_t i)
{
    __atomic_store_n(&found[i], true, __ATOMIC_RELAXED);
}

static bool holds(jumble_keys keys, uint64_t key)
{
    size_t at = jumble_keys_below(keys, key);
    return at < keys.count && keys.items[at] == key;
}

static uint64_t slab_extent(const jumble_grid *grid, jumble_keys set)
{
    return jumble_coordinate(grid, set.items[set.count - 1] - set.items[0], 0);
}

static bool is_sum(jumble_keys a, jumble_keys b, uint64_t target)
{
    for (size_t i = 0, j = b.count; i < a.count && j > 0;) {
        uint64_t sum = a.items[i] + b.items[j - 1];
        if (sum == target)
            return true;
        i += sum < target;
        j -= sum > target;
    }
    return false;
}

/* For sets with a point at every first coordinate, where the target's fixes i + j. */
static bool is_sum_at(jumble_keys a, jumble_keys b, uint64_t target, size_t both)
{
    uint64_t any = 0;
    for (size_t i = both + 1 - JUMBLE_MIN(both + 1, b.count); i <= JUMBLE_MIN(both, a.count - 1);
         i++) {
        uint64_t apart = (a.items[i] + b.items[both - i]) ^ target;
        any |= apart - 1; /* keys have 63 bits, so only 0 sets the top one */
    }
    return any >> 63;
}

static void solve_directly(const jumble_grid *grid, jumble_keys a, jumble_keys b, jumble_keys s,
                           bool *found)
{
    uint64_t least = a.items[0] + b.items[0];
    uint64_t greatest = a.items[a.count - 1] + b.items[b.count - 1];
    bool dense = slab_extent(grid, a) + slab_extent(grid, b) + 2 == a.count + b.count;
    for (size_t i = 0; i < s.count; i++) {
        uint64_t target = s.items[i];
        bool inside = !is_found(found, i);
        for (unsigned axis = 0; inside && axis < grid->dimension; axis++)
            inside =
                jumble_coordinate(grid, target, axis) >= jumble_coordinate(grid, least, axis) &&
                jumble_coordinate(grid, target, axis) <= jumble_coordinate(grid, greatest, axis);
        if (inside && (dense ? is_sum_at(a, b, target, jumble_coordinate(grid, target - least, 0))
                             : is_sum(a, b, target)))
            set_found(found, i);
    }
}

/* Adds a label to S*, with those that reach it by a carry along the axes from `axis` on. */
static bool add_label(const struct level *level, uint64_t label, unsigned axis, jumble_keys *labels,
                      size_t *capacity)
{
    const jumble_grid *grid = level->grid;
    if (axis == grid->dimension) {
        if (!jumble_reserve(&labels->items, capacity, labels->count + 1, sizeof label))
            return false;
        labels->items[labels->count++] = label;
        return true;
    }
    return add_label(level, label, axis + 1, labels, capacity) &&
           (jumble_coordinate(grid, label, axis) == 0 ||
            add_label(level, label - (UINT64_C(1) << level->side_bits << grid->shift[axis]),
                      axis + 1, labels, capacity));
}

static bool make_graph(struct level *level)
{
    jumble_keys labels = {0};
    size_t capacity = 0;
    uint64_t recent[2] = {UINT64_MAX, UINT64_MAX};
    bool fits = jumble_graph_init(&level->graph, level->a.count, level->b.count) &&
                jumble_graph_init(&level->remainder, level->a.count, level->b.count);
    for (size_t i = 0; fits && i < level->s.count; i++) {
        uint64_t label = jumble_grid_label(level->grid, level->s.items[i], level->side_bits);
        if (is_found(level->found, i) || label == recent[0] || label == recent[1])
            continue;
        fits = add_label(level, label, 0, &labels, &capacity);
        recent[1] = recent[0];
        recent[0] = label;
    }
    jumble_sort_rows(labels.items, labels.count, 1, 1);
    for (size_t i = 0; fits && i < level->a.count; i++) {
        for (size_t j = 0; j < level->b.count; j++) {
            if (holds(labels, level->a.labels[i] + level->b.labels[j])) {
                jumble_graph_add(&level->graph, i, j);
                jumble_graph_add(&level->remainder, i, j);
            }
        }
    }
    free(labels.items);
    return fits;
}

static jumble_keys gather(const jumble_cell_list *list, const bool *chosen, uint64_t *room)
{
    jumble_keys keys = {room, 0};
    for (size_t cell = 0; cell < list->count; cell++)
        for (size_t i = list->starts[cell]; chosen[cell] && i < list->starts[cell + 1]; i++)
            keys.items[keys.count++] = list->set.items[i];
    return keys;
}

static jumble_status transform_biclique(struct level *level, const jumble_biclique *biclique,
                                        jumble_keys superset)
{
    jumble_engine *engine = level->engine;
    uint64_t *keys =
        jumble_allocate(level->a.set.count + level->b.set.count + level->s.count, sizeof *keys);
    bool *hits = jumble_allocate(level->s.count, sizeof *hits);
    jumble_family family = {0};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (keys && hits) {
        jumble_keys a = gather(&level->a, biclique->in_a, keys);
        jumble_keys b = gather(&level->b, biclique->in_b, keys + a.count);
        jumble_keys wanted = {b.items + b.count, 0};
        for (size_t i = 0; i < level->s.count; i++)
            if (!is_found(level->found, i) && holds(superset, level->s.items[i]))
                wanted.items[wanted.count++] = level->s.items[i];
        jumble_family_plan plan = {superset, wanted, engine->random, 0, engine->monitor, 0};
        status = jumble_family_build(&plan, &family);
        if (status == JUMBLE_OK)
            status = jumble_fft_lemma(engine, a, b, wanted, &family, hits);
        for (size_t i = 0, j = 0; status == JUMBLE_OK && i < level->s.count; i++) {
            while (j < wanted.count && wanted.items[j] < level->s.items[i])
                j++;
            if (j < wanted.count && wanted.items[j] == level->s.items[i] && hits[j])
                set_found(level->found, i);
        }
    }
    jumble_family_free(&family);
    free(keys);
    free(hits);
    return status;
}

/* A biclique shrinks until its superset fits in memory. If none does, it stays in the remainder. */
static jumble_status take_biclique(void *context, jumble_biclique *biclique)
{
    struct level *level = context;
    jumble_keys superset;
    do {
        if (!jumble_proceed(level->engine->monitor, 0))
            return JUMBLE_CANCELLED;
        if (!jumble_grid_superset(level->grid, &level->a, &level->b, biclique, level->side_bits,
                                  MAX_SUPERSET, &superset))
            return JUMBLE_RESOURCE_EXHAUSTED;
    } while (!superset.items && jumble_biclique_halve(&level->graph, biclique));
    if (!superset.items)
        return JUMBLE_OK;
    jumble_status status = transform_biclique(level, biclique, superset);
    free(superset.items);
    level->engine->bicliques++;
    for (size_t i = 0; i < level->a.count; i++)
        for (size_t j = 0; biclique->in_a[i] && j < level->b.count; j++)
            if (biclique->in_b[j] && jumble_graph_has(&level->remainder, i, j))
                level->engine->pairs_fft += (double)(jumble_cell_points(&level->a, i).count *
                                                     jumble_cell_points(&level->b, j).count);
    jumble_graph_remove(&level->remainder, biclique);
    return status;
}

static jumble_status solve_row(void *context, size_t row, unsigned worker)
{
    const struct level *level = context;
    jumble_engine *helper = &level->helpers[worker];
    uint64_t random = level->seed + row;
    helper->random = level->engine->random ? &random : NULL;
    jumble_keys a = jumble_cell_points(&level->a, row);
    jumble_status status = jumble_proceed(helper->monitor, (double)row / (double)level->a.count)
                               ? JUMBLE_OK
                               : JUMBLE_CANCELLED;
    for (size_t column = 0; column < level->b.count && status == JUMBLE_OK; column++) {
        if (!jumble_graph_has(&level->remainder, row, column))
            continue;
        jumble_keys b = jumble_cell_points(&level->b, column);
        size_t first = jumble_keys_below(level->s, a.items[0] + b.items[0]);
        size_t end = jumble_keys_below(level->s, a.items[a.count - 1] + b.items[b.count - 1] + 1);
        status = jumble_threesum_keys(helper, level->grid, level->base_size, a, b,
                                      (jumble_keys){level->s.items + first, end - first},
                                      level->found + first);
    }
    helper->random = NULL;
    return status;
}

static jumble_status solve_remainder(struct level *level)
{
    jumble_engine *engine = level->engine;
    level->helpers = jumble_allocate(engine->threads, sizeof *level->helpers);
    if (!level->helpers)
        return JUMBLE_RESOURCE_EXHAUSTED;
    level->seed = engine->random ? *engine->random : 0;
    for (unsigned i = 0; i < engine->threads; i++)
        level->helpers[i] = (jumble_engine){.kernels = engine->kernels,
                                            .threads = 1,
                                            .monitor = engine->monitor,
                                            .max_bytes = engine->max_bytes,
                                            .max_error = engine->max_error};
    jumble_status status = jumble_parallel(engine->threads, level->a.count, solve_row, level);
    for (jumble_engine *helper = level->helpers; helper < level->helpers + engine->threads;
         helper++) {
        engine->transforms += helper->transforms;
        engine->bicliques += helper->bicliques;
        engine->pairs_fft += helper->pairs_fft;
        engine->pairs_direct += helper->pairs_direct;
        jumble_spectra_free(&helper->spectra);
    }
    free(level->helpers);
    return status;
}

jumble_status jumble_threesum_keys(jumble_engine *engine, const jumble_grid *grid, size_t base_size,
                                   jumble_keys a, jumble_keys b, jumble_keys s, bool *found)
{
    if (s.count == 0)
        return JUMBLE_OK;
    if (JUMBLE_MAX(a.count, b.count) <=
        JUMBLE_MAX(base_size ? base_size : BASE_SIZE, 1U << LEAST_SIDE_BITS)) {
        solve_directly(grid, a, b, s, found);
        engine->pairs_direct += (double)(a.count * b.count);
        return JUMBLE_OK;
    }
    struct level level = {.engine = engine,
                          .grid = grid,
                          .base_size = base_size ? base_size : CELL_BASE_SIZE,
                          .s = s,
                          .found = found,
                          .side_bits = LEAST_SIDE_BITS};
    for (unsigned axis = 0; axis < grid->dimension; axis++)
        while (JUMBLE_MAX(jumble_coordinate(grid, a.items[a.count - 1] - a.items[0], axis),
                          jumble_coordinate(grid, b.items[b.count - 1] - b.items[0], axis)) >>
               level.side_bits > SLABS)
            level.side_bits++;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_cell_list_make(&level.a, grid, a, level.side_bits) &&
        jumble_cell_list_make(&level.b, grid, b, level.side_bits) && make_graph(&level)) {
        double density =
            (double)jumble_graph_edges(&level.graph) / (double)(level.a.count * level.b.count);
        jumble_cover cover = {(1 - COVERED_SHARE) * density, MAX_BICLIQUES, engine->random,
                              take_biclique, &level};
        status = jumble_cover_graph(&level.graph, &cover);
    }
    if (status == JUMBLE_OK)
        status = solve_remainder(&level);
    jumble_cell_list_free(&level.a);
    jumble_cell_list_free(&level.b);
    jumble_graph_free(&level.graph);
    jumble_graph_free(&level.remainder);
    return status;
}
