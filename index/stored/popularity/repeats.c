#include "stored/popularity/repeats.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "additive/clustered/cluster_cover.h"
#include "base/parallel.h"
#include "base/random.h"
#include "cost/stored.h"
#include "stored/prefixes.h"
#include "text/sweep.h"

#define MAX_PERIOD 2048
/* What the patterns of all runs together may take. It is enough for the thickest tube, so that a
 * build stays nearly linear. A short text may still enumerate this many windows. */
#define ALLOWANCE_PER_SYMBOL (50 * JUMBLE_NS_TUBE_SYMBOL)
#define LEAST_ALLOWANCE (1.5e5 * JUMBLE_NS_PATTERN_WINDOW)
/* A look-up visits every run, at about the cost of scanning this many symbols, and cannot yield. */
#define SYMBOLS_PER_RUN 2048
#define FEW_RUNS 8
#define MAX_RUNS 64
#define RUN_CELLS 64
#define NO_ROOM JUMBLE_OUT_OF_RANGE

struct builder {
    jumble_patterns *patterns;
    jumble_engine *engine;
    const jumble_repeats_plan *plan;
    jumble_table known; /* by a hash of its keys: 1 + a pattern's number */
    size_t start_capacity;
    size_t key_capacity;

    const jumble_patterned_run *run;
    uint64_t length;
    uint64_t *keys; /* the vectors of that length so far, with room for MAX_PERIOD + 65 */
    size_t key_count;
};

/* The least period of a run, if it is at most MAX_PERIOD or the run is shorter. Else 0. */
static uint64_t period_of(const jumble_text *text, const jumble_patterned_run *run)
{
    /* By Fine and Wilf, a prefix of twice the longest period has the run's least one. */
    uint16_t border[2 * MAX_PERIOD + 1] = {0};
    uint64_t size = JUMBLE_MIN(run->symbols, 2 * (uint64_t)MAX_PERIOD);
    for (uint64_t i = 1; i < size; i++) {
        unsigned symbol = jumble_text_symbol(text, run->offset + i);
        uint16_t matched = border[i];
        while (matched > 0 && jumble_text_symbol(text, run->offset + matched) != symbol)
            matched = border[matched];
        border[i + 1] =
            (uint16_t)(matched + (jumble_text_symbol(text, run->offset + matched) == symbol));
    }
    uint64_t period = size - border[size];
    for (uint64_t at = run->offset + size; at < run->offset + run->symbols; at++)
        if (jumble_text_symbol(text, at) != jumble_text_symbol(text, at - period))
            return 0;
    return period <= MAX_PERIOD ? period : 0;
}

/* Makes the keys relative to the prefix, sorted and distinct. Returns their hash. */
static uint64_t normalise(struct builder *builder)
{
    const jumble_packing *packing = &builder->patterns->packing;
    unsigned words = packing->words;
    uint64_t prefix[JUMBLE_MAX_KEY_WORDS];
    jumble_pack_window(packing, builder->run->offset, builder->length, prefix);
    for (size_t i = 0; i < builder->key_count; i++)
        for (unsigned word = 0; word < words; word++)
            builder->keys[i * words + word] -= prefix[word];
    jumble_sort_rows(builder->keys, builder->key_count, words, words);
    size_t kept = 0;
    uint64_t hash = 0;
    for (size_t i = 0; i < builder->key_count; i++) {
        const uint64_t *key = builder->keys + i * words;
        if (kept > 0 && jumble_compare_words(key, builder->keys + (kept - 1) * words, words) == 0)
            continue;
        for (unsigned word = 0; word < words; word++)
            hash =
                jumble_random(&(uint64_t){hash ^ (builder->keys[kept * words + word] = key[word])});
        kept++;
    }
    builder->key_count = kept;
    return hash;
}

static uint16_t *pattern_at(const struct builder *builder, uint64_t length)
{
    return &builder->patterns->of_length[builder->run->first + length - builder->plan->shortest];
}

/* Makes the keys so far the pattern of their length. */
static jumble_status close_length(struct builder *builder)
{
    jumble_patterns *patterns = builder->patterns;
    size_t key_size = patterns->packing.words * sizeof *patterns->keys;
    uint64_t hash = normalise(builder);
    size_t count = builder->key_count;
    builder->key_count = 0;
    uint64_t *number = jumble_table_enter(&builder->known, &hash);
    if (!number)
        return JUMBLE_RESOURCE_EXHAUSTED;
    const uint64_t *ends = *number ? patterns->starts + *number - 1 : NULL;
    if (!ends || ends[1] - ends[0] != count ||
        memcmp(patterns->keys + ends[0] * patterns->packing.words, builder->keys,
               count * key_size) != 0) {
        uint64_t start = patterns->starts ? patterns->starts[patterns->count] : 0;
        if (!jumble_reserve(&patterns->starts, &builder->start_capacity, patterns->count + 2,
                            sizeof *patterns->starts) ||
            !jumble_reserve(&patterns->keys, &builder->key_capacity, start + count, key_size))
            return JUMBLE_RESOURCE_EXHAUSTED;
        memcpy(patterns->keys + start * patterns->packing.words, builder->keys, count * key_size);
        patterns->starts[patterns->count] = start;
        patterns->starts[ *number = ++patterns->count] = start + count;
        if (patterns->count > JUMBLE_MAX_PATTERNS ||
            jumble_patterns_bytes(patterns) > builder->plan->room)
            return NO_ROOM;
    }
    *pattern_at(builder, builder->length) = (uint16_t)(*number - 1);
    return JUMBLE_OK;
}

static jumble_status enumerate(struct builder *builder, uint64_t period, double *windows)
{
    const jumble_patterned_run *run = builder->run;
    uint64_t shortest = builder->plan->shortest;
    jumble_sweep sweep;
    jumble_sweep_init(&sweep, &builder->patterns->packing, 0);
    jumble_status status = JUMBLE_OK;
    for (uint64_t length = shortest; length <= run->longest && status == JUMBLE_OK; length++) {
        uint64_t starts = run->symbols - length + 1;
        if (starts >= period && length >= shortest + period) {
            *pattern_at(builder, length) = *pattern_at(builder, length - period);
            continue;
        }
        builder->length = sweep.length = length;
        builder->key_count = JUMBLE_MIN(starts, period);
        *windows += (double)builder->key_count;
        jumble_sweep_key(&sweep, run->offset, builder->keys);
        jumble_sweep_on(&sweep, run->offset, builder->key_count - 1, builder->keys);
        status =
            jumble_proceed(builder->engine->monitor, 0) ? close_length(builder) : JUMBLE_CANCELLED;
    }
    return status;
}

/* A tube gives at most JUMBLE_MAX_MODULUS sums per length, and the lengths in order. */
static jumble_status keep_sum(void *context, const int64_t *sum)
{
    struct builder *builder = context;
    const jumble_packing *packing = &builder->patterns->packing;
    jumble_status status = JUMBLE_OK;
    if (builder->key_count > 0 && builder->length != (uint64_t)sum[0])
        status = close_length(builder);
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    builder->length = (uint64_t)sum[0];
    jumble_point_counts(packing->text, sum, counts);
    jumble_pack(packing, counts, builder->keys + builder->key_count++ * packing->words);
    return status;
}

static jumble_status transform(struct builder *builder)
{
    const jumble_patterned_run *run = builder->run;
    builder->engine->max_bytes =
        jumble_stretch_tube_bytes(builder->plan->text, run->symbols, builder->plan->memory);
    jumble_prefixes prefixes;
    jumble_clusters ends = {0};
    jumble_clusters starts = {0};
    jumble_graph graph = {0};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_prefixes_make(&prefixes, builder->plan->text, run->offset, run->symbols,
                             run->symbols + 1) &&
        jumble_clusters_make(&ends, prefixes.a, prefixes.dimension,
                             jumble_clusters_side(prefixes.a, prefixes.dimension, RUN_CELLS)) &&
        jumble_clusters_make(&starts, prefixes.b, prefixes.dimension, ends.side_bits) &&
        jumble_graph_init(&graph, ends.count, starts.count)) {
        for (size_t i = 0; i < ends.count * starts.count; i++) /* every cell is popular */
            jumble_graph_add(&graph, i / starts.count, i % starts.count);
        jumble_cluster_cover cover = {
            &ends,    &starts,
            &graph,   {(int64_t)builder->plan->shortest, (int64_t)run->longest, keep_sum, builder},
            INFINITY, &(double){0}};
        status = jumble_cover_clusters(builder->engine, &cover);
    }
    if (status == JUMBLE_OK)
        status = jumble_graph_edges(&graph) == 0 ? close_length(builder) : NO_ROOM;
    jumble_prefixes_free(&prefixes);
    jumble_clusters_free(&ends);
    jumble_clusters_free(&starts);
    jumble_graph_free(&graph);
    return status;
}

/* Fills periods[i] for the runs to enumerate, and 0 for those to transform. */
static jumble_status choose_routes(const struct builder *builder, uint64_t *periods)
{
    const jumble_repeats_plan *plan = builder->plan;
    if (builder->patterns->run_count >
        JUMBLE_MIN(FEW_RUNS + plan->text->size.symbols / SYMBOLS_PER_RUN, MAX_RUNS))
        return NO_ROOM;
    double left = LEAST_ALLOWANCE + ALLOWANCE_PER_SYMBOL * (double)plan->text->size.symbols;
    bool forced = jumble_method_is_forced(plan->method);
    for (size_t i = 0; i < builder->patterns->run_count && left >= 0; i++) {
        const jumble_patterned_run *run = &builder->patterns->runs[i];
        if (!jumble_proceed(builder->engine->monitor, 0))
            return JUMBLE_CANCELLED;
        double period = (double)(periods[i] = period_of(plan->text, run));
        double lengths = fmin(2 * period, (double)(run->longest - plan->shortest + 1));
        double direct = period > 0 ? JUMBLE_NS_PATTERN_WINDOW * period * lengths : INFINITY;
        double by_fft = INFINITY;
        if (forced || (plan->method != JUMBLE_METHOD_PRUNE &&
                       direct > JUMBLE_NS_TUBE_SYMBOL * (double)run->longest))
            by_fft = jumble_stretch_tube_cost(plan->text, run->offset, run->symbols, plan->memory);
        if (by_fft < (forced ? left : direct))
            periods[i] = 0;
        left -= periods[i] ? direct : by_fft;
    }
    return left >= 0 ? JUMBLE_OK : NO_ROOM;
}

static jumble_status fill_runs(struct builder *builder, const uint64_t *periods,
                               jumble_build_stats *stats)
{
    jumble_patterns *patterns = builder->patterns;
    patterns->of_length = jumble_allocate(patterns->length_count, sizeof *patterns->of_length);
    builder->keys =
        jumble_allocate(MAX_PERIOD + 65, patterns->packing.words * sizeof *builder->keys);
    if (!patterns->of_length || !builder->keys || !jumble_table_init(&builder->known, 1, 1, 0))
        return JUMBLE_RESOURCE_EXHAUSTED;
    double windows[2] = {0}; /* enumerated or skipped, and transformed */
    double direct = 0;
    for (size_t i = 0; i < patterns->run_count; i++) {
        builder->run = &patterns->runs[i];
        double lengths = (double)(builder->run->longest - patterns->shortest + 1);
        windows[periods[i] == 0] += lengths * (lengths + 1) / 2;
        jumble_status status =
            periods[i] ? enumerate(builder, periods[i], &direct) : transform(builder);
        if (status != JUMBLE_OK)
            return status;
    }
    stats->pairs_direct += (uint64_t)direct;
    stats->pairs_pruned += (uint64_t)fmin(windows[0] - direct, 0x1p62);
    stats->pairs_fft += (uint64_t)windows[1];
    return JUMBLE_OK;
}

jumble_status jumble_repeats_build(jumble_patterns *patterns, jumble_engine *engine,
                                   const jumble_repeats_plan *plan, jumble_build_stats *stats)
{
    struct builder builder = {.patterns = patterns, .engine = engine, .plan = plan};
    uint64_t *periods = NULL;
    uint64_t bicliques = engine->bicliques;
    size_t max_bytes = engine->max_bytes;
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (jumble_patterns_lay_out(patterns, plan->text, plan->shortest) &&
        (periods = jumble_allocate(patterns->run_count, sizeof *periods)))
        status = jumble_patterns_bytes(patterns) < plan->room ? choose_routes(&builder, periods)
                                                              : NO_ROOM;
    if (status == JUMBLE_OK)
        status = fill_runs(&builder, periods, stats);
    engine->max_bytes = max_bytes;
    free(periods);
    free(builder.keys);
    jumble_table_free(&builder.known);
    if (status != NO_ROOM)
        return status;
    engine->bicliques = bicliques;
    jumble_patterns_free(patterns);
    return JUMBLE_OK;
}
