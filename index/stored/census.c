#include "stored/census.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/parallel.h"
#include "cost/basic.h"
#include "text/runs.h"

#define CHUNK_WORDS 2048 /* of keys: they stay in the first-level cache */
#define WINDOWS_PER_PAUSE (1 << 18)
#define MAX_COUNTERS (1 << 24)
#define AHEAD 16 /* slots that are prefetched */

struct taking {
    jumble_census *census;
    const jumble_census_plan *plan;
    jumble_sweep sweep;
    size_t radix; /* of the counters, or 0 for the table */
    jumble_table table;
    bool has_ceiling;
    uint64_t ceiling[JUMBLE_MAX_KEY_WORDS]; /* only lesser keys count */
    uint64_t keys[CHUNK_WORDS + JUMBLE_MAX_KEY_WORDS + 64];
};

bool jumble_census_admits(const jumble_census_plan *plan, const uint64_t *key)
{
    unsigned words = plan->packing.words;
    if (plan->cells &&
        !jumble_popularity_of(plan->cells, jumble_cell_key(key, words, plan->cell_mask)))
        return false;
    return !plan->after || jumble_compare_words(key, plan->after, words) > 0;
}

static bool keep_lesser_half(struct taking *taking)
{
    jumble_table all = taking->table;
    jumble_table_compact(&all);
    jumble_sort_rows(all.slots, all.count, all.width, all.words);
    memcpy(taking->ceiling, jumble_table_slot(&all, all.count / 2), all.words * sizeof *all.slots);
    taking->has_ceiling = true;
    bool fits = jumble_table_init(&taking->table, all.words, 1, all.count);
    for (size_t i = 0; fits && i < all.count / 2; i++) {
        const uint64_t *row = jumble_table_slot(&all, i);
        fits = jumble_table_add(&taking->table, row, row[all.words]);
    }
    jumble_table_free(&all);
    return fits;
}

static bool is_over(const struct taking *taking)
{
    return taking->census->full && !taking->plan->paged;
}

static bool add_new(struct taking *taking, const uint64_t *key)
{
    if (!jumble_census_admits(taking->plan, key) ||
        (taking->has_ceiling &&
         jumble_compare_words(key, taking->ceiling, taking->table.words) >= 0))
        return true;
    if (!jumble_table_add(&taking->table, key, 1))
        return false;
    if (taking->table.count <= taking->plan->max_rows)
        return true;
    taking->census->full = true;
    return is_over(taking) || keep_lesser_half(taking);
}

static inline __attribute__((always_inline)) bool hash_keys(struct taking *taking, size_t count,
                                                            unsigned words)
{
    for (size_t i = 0; i < count && !is_over(taking); i++) {
        jumble_table table = taking->table;
        table.words = words;
        table.width = words + 1;
        const uint64_t *key = taking->keys + i * words;
        if (i + AHEAD < count)
            __builtin_prefetch(
                jumble_table_slot(&table, jumble_table_home(&table, key + (size_t)AHEAD * words)));
        uint64_t *windows = jumble_table_find(&table, key);
        if (*windows)
            ++*windows;
        else if (!add_new(taking, key))
            return false;
    }
    return true;
}

static jumble_status take_starts(struct taking *taking, uint64_t first, uint64_t end)
{
    jumble_census *census = taking->census;
    unsigned words = taking->sweep.words;
    if (first < end)
        jumble_sweep_key(&taking->sweep, first, taking->keys);
    for (size_t count; first < end && !is_over(taking); first += count) {
        count = JUMBLE_MIN(end - first, CHUNK_WORDS / words);
        if (census->windows % WINDOWS_PER_PAUSE < CHUNK_WORDS &&
            !jumble_proceed(taking->plan->monitor, 0))
            return JUMBLE_CANCELLED;
        census->windows += count;
        if (taking->radix) {
            jumble_sweep_count(&taking->sweep, first, count, taking->keys, census->counters);
            continue;
        }
        jumble_sweep_on(&taking->sweep, first, count, taking->keys);
        if (!(words == 1 ? hash_keys(taking, count, 1) : hash_keys(taking, count, words)))
            return JUMBLE_RESOURCE_EXHAUSTED;
        memcpy(taking->keys, taking->keys + count * words, words * sizeof *taking->keys);
    }
    return JUMBLE_OK;
}

/* The same, but for the windows that the plan skips. */
static jumble_status take_remainder(struct taking *taking, uint64_t first, uint64_t end)
{
    const jumble_block_pairs *skipped = taking->plan->skipped;
    uint64_t length = taking->plan->length;
    for (uint64_t at = first, next; skipped && at < end; at = next) {
        /* Up to here, neither the start nor the end leaves its block. */
        next = at + JUMBLE_CENSUS_BLOCK -
               JUMBLE_MAX(at % JUMBLE_CENSUS_BLOCK, (at + length) % JUMBLE_CENSUS_BLOCK);
        jumble_pair pair = jumble_block_pair(skipped->nearest, at, length);
        if (jumble_graph_has(&skipped->graph, pair.row, pair.column)) {
            JUMBLE_TRY(take_starts(taking, first, at));
            first = next;
        }
    }
    return take_starts(taking, first, end);
}

static jumble_status take_runs(struct taking *taking)
{
    const jumble_text *text = taking->plan->packing.text;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count && !is_over(taking);
         run++)
        JUMBLE_TRY(
            take_remainder(taking, run->offset,
                           run->offset + jumble_run_windows(text, run, taking->plan->length)));
    return JUMBLE_OK;
}

/* Moves the counters whose first `field` digits are given to the rows. `left` symbols remain. */
static bool harvest(struct taking *taking, unsigned field, size_t place, uint64_t key,
                    uint64_t left)
{
    jumble_census *census = taking->census;
    const jumble_packing *packing = &taking->plan->packing;
    place *= taking->radix;
    key <<= packing->bits;
    if (field + 1 < packing->fields) {
        for (uint64_t count = 0; count <= left; count++)
            if (!harvest(taking, field + 1, place + count, key | count, left - count))
                return false;
        return true;
    }
    uint32_t *counters = census->counters + place;
    uint32_t any = 0;
    for (uint64_t count = 0; count <= left; count++)
        any |= counters[count];
    if (!any)
        return true;
    if (!jumble_reserve(&census->rows, &census->capacity, 2 * (census->count + left + 1),
                        sizeof *census->rows))
        return false;
    for (uint64_t count = 0; count <= left; count++) {
        uint64_t *row = census->rows + 2 * census->count;
        row[0] = key | count;
        row[1] = counters[count];
        counters[count] = 0;
        census->count += row[1] && jumble_census_admits(taking->plan, row);
    }
    return true;
}

/* Sets the radix and the weights, if counters are the cheaper way. Returns how many it takes. */
static size_t plan_counters(struct taking *taking)
{
    const jumble_census_plan *plan = taking->plan;
    const jumble_text *text = plan->packing.text;
    unsigned fields = plan->packing.fields;
    size_t radix = (plan->length + 1) | 1; /* odd, to spread over the cache's sets */
    double vectors = jumble_possible_vectors(plan->length, fields);
    /* Every counter must be read back, while a table costs a look-up per window. */
    bool counters_pay =
        JUMBLE_NS_MARK * vectors <= JUMBLE_NS_TABLE_LOOK_UP * (double)text->size.symbols;
    if (fields == 0 || pow((double)radix, fields) > MAX_COUNTERS ||
        text->size.symbols > UINT32_MAX || !counters_pay ||
        (plan->paged && vectors > (double)plan->max_rows))
        return 0;
    uint64_t weight[JUMBLE_MAX_SYMBOLS] = {0};
    size_t counters = 1;
    for (unsigned field = fields; field-- > 0; counters *= radix)
        weight[text->used[field]] = counters;
    jumble_sweep_init_weighted(&taking->sweep, text, weight, plan->length);
    taking->radix = radix;
    return counters;
}

static jumble_status take_by_counters(struct taking *taking, size_t counters)
{
    jumble_census *census = taking->census;
    if (census->counter_count < counters) {
        free(census->counters);
        census->counter_count = JUMBLE_MIN(3 * counters, MAX_COUNTERS);
        census->counters = jumble_allocate(census->counter_count, sizeof *census->counters);
        if (!census->counters)
            return JUMBLE_RESOURCE_EXHAUSTED;
    }
    jumble_status status = take_runs(taking);
    if (status == JUMBLE_OK && !harvest(taking, 0, 0, 0, taking->plan->length))
        return JUMBLE_RESOURCE_EXHAUSTED;
    census->full = census->count > taking->plan->max_rows;
    return status;
}

/* `expected` is the size of the last census, which is often of the length before. */
static jumble_status take_by_table(struct taking *taking, size_t expected)
{
    jumble_census *census = taking->census;
    const jumble_census_plan *plan = taking->plan;
    jumble_table *table = &taking->table;
    jumble_sweep_init(&taking->sweep, &plan->packing, plan->length);
    free(census->rows);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_table_init(table, plan->packing.words, 1,
                          JUMBLE_MIN(3 * expected + 64, plan->max_rows + 1)))
        status = take_runs(taking);
    if (status == JUMBLE_OK)
        jumble_table_compact(table);
    census->rows = table->slots;
    census->capacity = table->capacity * table->width;
    census->count = table->count;
    return status;
}

jumble_status jumble_census_take(jumble_census *census, const jumble_census_plan *plan)
{
    struct taking taking;
    taking.census = census;
    taking.plan = plan;
    taking.radix = 0;
    taking.has_ceiling = false;
    size_t last_count = census->count;
    census->count = census->windows = 0;
    census->full = false;
    size_t counters = plan_counters(&taking);
    return counters ? take_by_counters(&taking, counters) : take_by_table(&taking, last_count);
}

void jumble_census_free(jumble_census *census)
{
    free(census->rows);
    free(census->counters);
    *census = (jumble_census){0};
}

double jumble_census_bytes(double rows, unsigned words)
{
    /* A table that grows is briefly held twice, and the new one is three eighths full. */
    return 4 * rows * (words + 1) * sizeof(uint64_t);
}
