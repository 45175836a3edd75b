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
#define MAX_SUPERSET ((size_t)1 << 21)

/* One call of the recursion. */
struct instance {
    jumble_engine *engine;
    const jumble_grid *grid;
    size_t base_size;
    jumble_keys s;
    bool *found; /* shared by threads, which only ever set its entries */

    unsigned side_bits;
    jumble_cell_list a;
    jumble_cell_list b;
    jumble_graph graph;     /* after the cover, its remainder */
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
static bool add_label(const struct instance *instance, uint64_t label, unsigned axis,
                      jumble_keys *labels, size_t *capacity)
{
    const jumble_grid *grid = instance->grid;
    if (axis == grid->dimension) {
        if (!jumble_reserve(&labels->items, capacity, labels->count + 1, sizeof label))
            return false;
        labels->items[labels->count++] = label;
        return true;
    }
    return add_label(instance, label, axis + 1, labels, capacity) &&
           (jumble_coordinate(grid, label, axis) == 0 ||
            add_label(instance, label - (UINT64_C(1) << instance->side_bits << grid->shift[axis]),
                      axis + 1, labels, capacity));
}

static bool make_graph(struct instance *instance)
{
    jumble_keys labels = {0};
    size_t capacity = 0;
    uint64_t recent[2] = {UINT64_MAX, UINT64_MAX};
    bool fits = jumble_graph_init(&instance->graph, instance->a.count, instance->b.count);
    for (size_t i = 0; fits && i < instance->s.count; i++) {
        uint64_t label =
            jumble_grid_label(instance->grid, instance->s.items[i], instance->side_bits);
        if (is_found(instance->found, i) || label == recent[0] || label == recent[1])
            continue;
        fits = add_label(instance, label, 0, &labels, &capacity);
        recent[1] = recent[0];
        recent[0] = label;
    }
    jumble_sort_rows(labels.items, labels.count, 1, 1);
    for (size_t i = 0; fits && i < instance->a.count; i++)
        for (size_t j = 0; j < instance->b.count; j++)
            if (holds(labels, instance->a.labels[i] + instance->b.labels[j]))
                jumble_graph_add(&instance->graph, i, j);
    free(labels.items);
    return fits;
}

static jumble_keys gather(const jumble_cell_list *list, const bool *chosen, uint64_t *room)
{
    return (jumble_keys){room, jumble_gather(chosen, list->starts, list->count, list->set.items,
                                             sizeof *room, room)};
}

/* The FFT Lemma as the paper has it. Knowing T, it hashes only until the targets are isolated,
 * where additive/sumset/ would have to find and prove every sum. */
static jumble_status transform_biclique(struct instance *instance, const jumble_biclique *biclique,
                                        jumble_keys superset)
{
    jumble_engine *engine = instance->engine;
    uint64_t *keys = jumble_allocate(
        instance->a.set.count + instance->b.set.count + instance->s.count, sizeof *keys);
    bool *hits = jumble_allocate(instance->s.count, sizeof *hits);
    jumble_family family = {0};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (keys && hits) {
        jumble_keys a = gather(&instance->a, biclique->in_a, keys);
        jumble_keys b = gather(&instance->b, biclique->in_b, keys + a.count);
        jumble_keys wanted = {b.items + b.count, 0};
        for (size_t i = 0; i < instance->s.count; i++)
            if (!is_found(instance->found, i) && holds(superset, instance->s.items[i]))
                wanted.items[wanted.count++] = instance->s.items[i];
        jumble_family_plan plan = {superset, wanted, engine->random, 0, engine->monitor, 0};
        status = jumble_family_build(&plan, &family);
        if (status == JUMBLE_OK)
            status = jumble_fft_lemma(engine, a, b, wanted, &family, hits);
        for (size_t i = 0, j = 0; status == JUMBLE_OK && i < instance->s.count; i++) {
            while (j < wanted.count && wanted.items[j] < instance->s.items[i])
                j++;
            if (j < wanted.count && wanted.items[j] == instance->s.items[i] && hits[j])
                set_found(instance->found, i);
        }
    }
    jumble_family_free(&family);
    free(keys);
    free(hits);
    return status;
}

/* Refuses only a biclique whose superset would not fit in memory. */
static jumble_status solve_biclique(void *context, const jumble_biclique *biclique, double worth,
                                    bool *solved)
{
    (void)worth;
    struct instance *instance = context;
    jumble_keys superset;
    if (!jumble_grid_superset(instance->grid, &instance->a, &instance->b, biclique,
                              instance->side_bits, MAX_SUPERSET, &superset))
        return JUMBLE_RESOURCE_EXHAUSTED;
    *solved = superset.items != NULL;
    jumble_status status = *solved ? transform_biclique(instance, biclique, superset) : JUMBLE_OK;
    free(superset.items);
    return status;
}

static jumble_status solve_row(void *context, size_t row, unsigned worker)
{
    const struct instance *instance = context;
    jumble_engine *helper = &instance->helpers[worker];
    uint64_t random = instance->seed + row;
    helper->random = instance->engine->random ? &random : NULL;
    jumble_keys a = jumble_cell_points(&instance->a, row);
    jumble_status status = jumble_proceed(helper->monitor, (double)row / (double)instance->a.count)
                               ? JUMBLE_OK
                               : JUMBLE_CANCELLED;
    for (size_t column = 0; column < instance->b.count && status == JUMBLE_OK; column++) {
        if (!jumble_graph_has(&instance->graph, row, column))
            continue;
        jumble_keys b = jumble_cell_points(&instance->b, column);
        size_t first = jumble_keys_below(instance->s, a.items[0] + b.items[0]);
        size_t end =
            jumble_keys_below(instance->s, a.items[a.count - 1] + b.items[b.count - 1] + 1);
        status = jumble_threesum_keys(helper, instance->grid, instance->base_size, a, b,
                                      (jumble_keys){instance->s.items + first, end - first},
                                      instance->found + first);
    }
    helper->random = NULL;
    return status;
}

static jumble_status solve_remainder(struct instance *instance)
{
    jumble_engine *engine = instance->engine;
    instance->helpers = jumble_allocate(engine->threads, sizeof *instance->helpers);
    if (!instance->helpers)
        return JUMBLE_RESOURCE_EXHAUSTED;
    instance->seed = engine->random ? *engine->random : 0;
    for (unsigned i = 0; i < engine->threads; i++)
        instance->helpers[i] = (jumble_engine){.kernels = engine->kernels,
                                               .threads = 1,
                                               .monitor = engine->monitor,
                                               .max_bytes = engine->max_bytes,
                                               .max_error = engine->max_error};
    jumble_status status = jumble_parallel(engine->threads, instance->a.count, solve_row, instance);
    for (jumble_engine *helper = instance->helpers; helper < instance->helpers + engine->threads;
         helper++) {
        engine->transforms += helper->transforms;
        engine->bicliques += helper->bicliques;
        engine->pairs_fft += helper->pairs_fft;
        engine->pairs_direct += helper->pairs_direct;
        jumble_spectra_free(&helper->spectra);
    }
    free(instance->helpers);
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
    struct instance instance = {.engine = engine,
                                .grid = grid,
                                .base_size = base_size ? base_size : CELL_BASE_SIZE,
                                .s = s,
                                .found = found,
                                .side_bits = LEAST_SIDE_BITS};
    for (unsigned axis = 0; axis < grid->dimension; axis++)
        while (JUMBLE_MAX(jumble_coordinate(grid, a.items[a.count - 1] - a.items[0], axis),
                          jumble_coordinate(grid, b.items[b.count - 1] - b.items[0], axis)) >>
               instance.side_bits > SLABS)
            instance.side_bits++;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_cell_list_make(&instance.a, grid, a, instance.side_bits) &&
        jumble_cell_list_make(&instance.b, grid, b, instance.side_bits) && make_graph(&instance)) {
        jumble_cover cover = {.open = &instance.graph,
                              .starts = {instance.a.starts, instance.b.starts},
                              .forced = true,
                              .solve = solve_biclique,
                              .context = &instance,
                              .shaping = JUMBLE_SHRINK};
        status = jumble_cover_run(engine, &cover);
    }
    if (status == JUMBLE_OK)
        status = solve_remainder(&instance);
    jumble_cell_list_free(&instance.a);
    jumble_cell_list_free(&instance.b);
    jumble_graph_free(&instance.graph);
    return status;
}
