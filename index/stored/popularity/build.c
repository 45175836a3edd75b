/* Spending the budget. The split (additive/split/) runs on one band of lengths at a time, and each
 * length is one of its ranges: a census enumerates the popular cells, and their answers are packed.
 * The lengths are kept in order for as long as they fit. Under the forced methods the split covers
 * the popular pairs first, and buckets get the end of the budget. */
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/parallel.h"
#include "cost/basic.h"
#include "stored/popularity/budget.h"
#include "stored/popularity/popularity.h"
#include "stored/popularity/repeats.h"
#include "stored/popularity/split.h"
#include "stored/popularity/tiles.h"
#include "text/runs.h"

#define FIRST_BAND 4
/* On irregular text a biclique has nearly as many sums as pairs, so covering a genome would take
 * hours. This much time per symbol and band plays the part of the paper's alpha. */
#define ALLOWANCE_PER_SYMBOL (4 * JUMBLE_NS_TABLE_ENTRY)
/* Under the forced methods, the whole lengths end at this share of the budget, and the popular
 * cells at the second, so that every step of the split has room. */
#define FORCED_WHOLE_SHARE 0.25
#define FORCED_ANSWER_SHARE 0.5
#define MOST_FORCED_SYMBOLS ((uint64_t)UINT32_MAX * JUMBLE_CENSUS_BLOCK) /* a row has 32 bits */

struct build {
    jumble_text_split *split;
    const jumble_text *text;
    const jumble_build_options *options;
    jumble_build_stats *stats;
    const jumble_monitor *monitor;
    jumble_monitor pause; /* only asks whether to go on */
    jumble_budget budget;
    unsigned threads;
    jumble_census *censuses; /* one per thread */
    jumble_engine engine;
    size_t capacity; /* of split->lengths */
    bool forced;
    uint64_t spent;
    uint64_t limit; /* of that, for now */

    /* The lengths in hand follow the horizon. */
    jumble_threshold threshold; /* all zeros while lengths are stored whole */
    jumble_text_tiles tiles;
    jumble_block_pairs solved;   /* by the cover; it has no rows without one */
    jumble_table *sums;          /* per length in hand: the keys that the cover found */
    double sum_room;             /* the bytes of memory that are left for those */
    uint64_t *enumerated;        /* windows, per length in hand */
    _Atomic uint64_t pending;    /* bytes of the finished ones */
    _Atomic uint64_t first_miss; /* a length that cannot be kept, and so no later one */
};

static jumble_status lay_tile(void *context, size_t row, jumble_split_tile *tile)
{
    struct build *build = context;
    return jumble_text_tiles_lay(&build->tiles, row, tile) ? jumble_go_on(&build->pause, 0)
                                                           : JUMBLE_RESOURCE_EXHAUSTED;
}

static jumble_status keep_sum(void *context, const int64_t *sum)
{
    struct build *build = context;
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    uint64_t key[JUMBLE_MAX_KEY_WORDS];
    jumble_packing packing = jumble_packing_for(build->text, (uint64_t)sum[0]);
    jumble_table *sums = &build->sums[(uint64_t)sum[0] - build->tiles.lengths.first];
    size_t before = sums->count;
    jumble_point_counts(build->text, sum, counts);
    jumble_pack(&packing, counts, key);
    if (!(sums->slots || jumble_table_init(sums, packing.words, 1, 0)) ||
        !jumble_table_add(sums, key, 1))
        return JUMBLE_RESOURCE_EXHAUSTED;
    build->sum_room -= jumble_census_bytes((double)(sums->count - before), packing.words);
    return build->sum_room < 0 ? JUMBLE_FULL : JUMBLE_OK;
}

/* Adds the sums of the transforms to a census of the remainder (Step 3). */
static bool add_sums(jumble_census *census, const jumble_census_plan *plan,
                     const jumble_table *sums)
{
    unsigned words = plan->packing.words;
    if (!jumble_reserve(&census->rows, &census->capacity,
                        (census->count + sums->count + 1) * (words + 1), sizeof *census->rows))
        return false;
    for (size_t i = 0; i < sums->capacity; i++) {
        const uint64_t *sum = jumble_table_slot(sums, i);
        memcpy(census->rows + census->count * (words + 1), sum, (words + 1) * sizeof *sum);
        census->count += sum[words] && jumble_census_admits(plan, sum);
    }
    return true;
}

/* Leaves the answers empty if they would not fit. */
static jumble_status answer_cells(struct build *build, jumble_census *census,
                                  const jumble_census_plan *plan)
{
    size_t range = plan->length - build->tiles.lengths.first;
    jumble_status status = jumble_census_take(census, plan);
    if (status != JUMBLE_OK || census->full)
        return status;
    build->enumerated[range] = census->windows;
    if (build->forced && !add_sums(census, plan, &build->sums[range]))
        return JUMBLE_RESOURCE_EXHAUSTED;
    return jumble_cell_answers_make(&build->split->lengths[plan->length - 1], &plan->packing,
                                    census->rows, census->count, !build->forced)
               ? JUMBLE_OK
               : JUMBLE_RESOURCE_EXHAUSTED;
}

/* The bytes that a length in hand may still take. Once that is 0, it stays so. */
static uint64_t room_for(struct build *build, uint64_t length)
{
    uint64_t taken = build->spent + atomic_load(&build->pending);
    return taken >= build->limit || length > atomic_load(&build->first_miss) ? 0
                                                                             : build->limit - taken;
}

static void give_up(struct build *build, uint64_t length)
{
    if (length < atomic_load(&build->first_miss))
        atomic_store(&build->first_miss, length);
}

static jumble_status list_length(void *context, size_t range, jumble_pair_list *pairs)
{
    struct build *build = context;
    uint64_t length = build->tiles.lengths.first + range;
    if (room_for(build, length) == 0)
        return JUMBLE_OK;
    return jumble_length_pairs(build->text, length, build->threshold.side, build->solved.nearest,
                               pairs)
               ? jumble_go_on(&build->pause, 0)
               : JUMBLE_RESOURCE_EXHAUSTED;
}

static bool length_pays(void *context, size_t range, const jumble_ranking *ranking)
{
    struct build *build = context;
    bool pays = jumble_popular_cells_pay(ranking, build->threshold.side);
    if (!pays)
        give_up(build, build->tiles.lengths.first + range);
    return pays;
}

static jumble_status store_length(void *context, size_t range, jumble_ranking *ranking,
                                  unsigned worker)
{
    struct build *build = context;
    uint64_t length = build->tiles.lengths.first + range;
    uint64_t room = room_for(build, length);
    if (room == 0)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_go_on(build->monitor,
                            fmax((double)length / (double)(build->budget.horizon + 1),
                                 (double)(build->limit - room) / (double)build->budget.bytes)));
    jumble_packing packing = jumble_packing_for(build->text, length);
    jumble_census_plan plan = {
        .packing = packing,
        .length = length,
        .monitor = &build->pause,
        .max_rows = jumble_budget_rows(&build->budget, room, packing.fields, packing.words),
        .skipped = build->forced ? &build->solved : NULL,
        .cells = ranking,
        .cell_mask = jumble_cell_mask(&packing)};
    jumble_status status = answer_cells(build, &build->censuses[worker], &plan);
    const jumble_cell_answers *answers = &build->split->lengths[length - 1];
    if (answers->vectors > 0)
        atomic_fetch_add(&build->pending, jumble_cell_answers_bytes(answers));
    else
        give_up(build, length);
    return status;
}

static uint64_t windows_of(const jumble_text *text, uint64_t length)
{
    uint64_t windows = 0;
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++)
        windows += jumble_run_windows(text, run, length);
    return windows;
}

/* Moves the horizon over the lengths in hand that fit, and drops the others. */
static void keep_lengths(struct build *build, uint64_t last)
{
    jumble_text_split *split = build->split;
    const uint64_t *enumerated = build->enumerated;
    for (uint64_t length = split->horizon + 1; length <= last; length++, enumerated++) {
        jumble_cell_answers *answers = &split->lengths[length - 1];
        uint64_t bytes = jumble_cell_answers_bytes(answers);
        if (length > split->horizon + 1 || answers->vectors == 0 ||
            bytes > build->limit - build->spent) {
            jumble_cell_answers_free(answers);
            continue;
        }
        split->horizon = length;
        if (split->whole + 1 == length && build->threshold.side <= 1 &&
            build->threshold.popularity <= 1)
            split->whole = length;
        build->spent += bytes;
        build->stats->split.cells += answers->cells.count;
        build->stats->pairs_direct += *enumerated;
        if (build->forced)
            build->stats->pairs_fft += windows_of(build->text, length) - *enumerated;
    }
}

static jumble_status split_band(struct build *build)
{
    jumble_length_range lengths = build->tiles.lengths;
    if (build->forced && !jumble_text_tiles_pairs(&build->tiles, &build->solved))
        return JUMBLE_RESOURCE_EXHAUSTED;
    jumble_split_plan plan = {
        .pairs = {lengths.last - lengths.first + 1, list_length, build},
        .threshold = (double)build->threshold.popularity,
        .pays = length_pays,
        .context = build,
        .pair_cost = build->forced ? INFINITY : 0,
        .allowance = ALLOWANCE_PER_SYMBOL * (double)build->text->size.symbols,
        .solved = &build->solved.graph,
        .sink = {(int64_t)lengths.first, (int64_t)lengths.last, keep_sum, build},
        .lay = lay_tile,
        .enumerate = store_length,
        .threads = build->threads};
    jumble_status status = jumble_split_run(&build->engine, &plan);
    keep_lengths(build, lengths.last);
    return status;
}

static jumble_status store_band(struct build *build, uint64_t last)
{
    jumble_text_split *split = build->split;
    size_t count = last - split->horizon;
    build->tiles = (jumble_text_tiles){.text = build->text, .lengths = {split->horizon + 1, last}};
    build->enumerated = jumble_allocate(count, sizeof *build->enumerated);
    build->sums = jumble_allocate(count, sizeof *build->sums);
    build->sum_room = (double)build->options->memory -
                      fmin(build->budget.stored_bytes, (double)build->limit) -
                      build->threads * build->budget.thread_bytes;
    atomic_store(&build->pending, 0);
    atomic_store(&build->first_miss, UINT64_MAX);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (build->enumerated && build->sums &&
        jumble_reserve(&split->lengths, &build->capacity, last, sizeof *split->lengths)) {
        memset(split->lengths + split->horizon, 0, count * sizeof *split->lengths);
        status = split_band(build);
    }
    for (size_t i = 0; build->sums && i < count; i++)
        jumble_table_free(&build->sums[i]);
    free(build->sums);
    free(build->enumerated);
    jumble_graph_free(&build->solved.graph);
    jumble_text_tiles_free(&build->tiles);
    return status;
}

/* In bands that double, so that little is prepared for lengths that will not fit. A cover of fewer
 * lengths than a block has would transform the same pairs again for the next band. */
static jumble_status store_up_to(struct build *build, uint64_t last)
{
    uint64_t first_band =
        JUMBLE_MAX(build->forced ? JUMBLE_CENSUS_BLOCK : FIRST_BAND, build->threads);
    jumble_status status = JUMBLE_OK;
    for (uint64_t end = build->split->horizon;
         end < last && end == build->split->horizon && status == JUMBLE_OK;) {
        end = JUMBLE_MIN(JUMBLE_MAX(2 * end, first_band), last);
        status = store_band(build, end);
    }
    return status;
}

static void set_limit(struct build *build, double forced_share)
{
    uint64_t bytes = build->budget.bytes;
    build->limit = build->forced ? (uint64_t)(forced_share * (double)bytes) : bytes;
}

static jumble_status store_answers(struct build *build, double spare_memory)
{
    jumble_text_split *split = build->split;
    const jumble_text *text = build->text;
    uint64_t horizon = JUMBLE_MIN(build->budget.horizon, text->longest_run);
    set_limit(build, FORCED_WHOLE_SHARE);
    jumble_status status = store_up_to(build, JUMBLE_MIN(JUMBLE_SHORT_LENGTH, horizon));
    if (status == JUMBLE_OK && split->whole < text->longest_run) {
        jumble_repeats_plan plan = {text, split->whole + 1, build->budget.bytes - build->spent,
                                    (uint64_t)spare_memory, build->options->method};
        build->engine.monitor = build->monitor;
        status = jumble_repeats_build(&split->patterns, &build->engine, &plan, build->stats);
        build->engine.monitor = &build->pause;
        build->spent += jumble_patterns_bytes(&split->patterns);
    }
    /* Beside patterns, cells would only add counts, which the paper's route does not give. */
    if (status != JUMBLE_OK || split->horizon == horizon ||
        (split->patterns.count > 0 && build->forced))
        return status;
    set_limit(build, FORCED_ANSWER_SHARE);
    status = jumble_threshold_choose(&build->threshold, text, split->horizon + 1, horizon,
                                     build->limit - build->spent, &build->pause);
    return status == JUMBLE_OK && build->threshold.popularity ? store_up_to(build, horizon)
                                                              : status;
}

/* The memory that the answers have left holds the buckets, and the pairs of one distance. */
static jumble_status store_buckets(struct build *build, const jumble_bounds *bounds)
{
    jumble_text_split *split = build->split;
    if (!build->forced || split->patterns.count > 0 || split->whole == build->text->longest_run)
        return JUMBLE_OK;
    uint64_t memory = build->options->memory - JUMBLE_MIN(build->options->memory, build->spent);
    uint64_t room = JUMBLE_MIN(build->budget.bytes - build->spent, memory / 2);
    jumble_block_bucket_plan plan = {build->text, bounds,        split->whole + 1,
                                     room,        memory - room, &build->pause};
    JUMBLE_TRY(jumble_block_buckets_make(&split->buckets, &plan));
    build->spent += split->buckets.stats.bytes;
    return JUMBLE_OK;
}

jumble_status jumble_text_split_build(jumble_text_split *split, const jumble_text *text,
                                      const jumble_bounds *bounds,
                                      const jumble_build_options *options,
                                      const jumble_monitor *monitor, jumble_build_stats *stats)
{
    uint64_t random = options->seed;
    jumble_stage standstill = {monitor, 0, 0};
    struct build build = {
        .split = split,
        .text = text,
        .options = options,
        .stats = stats,
        .monitor = monitor,
        .forced =
            jumble_method_is_forced(options->method) && text->size.symbols < MOST_FORCED_SYMBOLS,
        .pause = jumble_stage_monitor(&standstill),
        .budget = jumble_budget_for(text->alphabet.size, text->size.symbols, options->budget),
        .engine = {.kernels = text->kernels,
                   .threads = options->threads,
                   .monitor = &build.pause,
                   .random = options->method == JUMBLE_METHOD_BSG_DETERMINISTIC ? NULL : &random}};
    *split = (jumble_text_split){0};
    double spare = fmin(fmax((double)options->memory - build.budget.stored_bytes, 0), 0x1p62);
    build.threads =
        (unsigned)fmax(1, fmin(options->threads, spare / (build.budget.thread_bytes + 1)));
    build.censuses = jumble_allocate(build.threads, sizeof *build.censuses);
    jumble_status status =
        build.censuses ? store_answers(&build, spare) : JUMBLE_RESOURCE_EXHAUSTED;
    for (unsigned i = 0; build.censuses && i < build.threads; i++)
        jumble_census_free(&build.censuses[i]);
    free(build.censuses);
    jumble_spectra_free(&build.engine.spectra);
    if (status == JUMBLE_OK)
        status = store_buckets(&build, bounds);
    stats->bicliques = build.engine.bicliques;
    jumble_split_stats *out = &stats->split;
    out->budget = build.budget.bytes;
    out->bytes = build.spent;
    out->cells += split->patterns.length_count; /* a length of a run is one cell */
    out->threshold = split->horizon > split->whole ? build.threshold.popularity : 0;
    out->whole_length = split->patterns.count > 0 ? text->longest_run : split->whole;
    out->longest_length = JUMBLE_MAX(split->horizon, out->whole_length);
    return status;
}
