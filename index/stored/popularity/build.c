/* Spending the budget. Each length is a task: find its popular cells, take a census of them, and
 * pack the answers. The lengths are kept in order for as long as they fit. */
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/parallel.h"
#include "stored/popularity/band.h"
#include "stored/popularity/budget.h"
#include "stored/popularity/popularity.h"
#include "stored/popularity/repeats.h"
#include "stored/popularity/split.h"
#include "text/runs.h"

#define FIRST_BAND 4

struct build {
    jumble_split *split;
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
    uint64_t spent;

    /* The lengths in hand follow the horizon. */
    jumble_threshold threshold; /* all zeros while lengths are stored whole */
    jumble_band_cover band;
    uint64_t *enumerated;        /* windows, per length in hand */
    _Atomic uint64_t pending;    /* bytes of the finished ones */
    _Atomic uint64_t first_miss; /* a length that cannot be kept, and so no later one */
};

/* Adds the sums of the transforms to a census of the remainder (Step 3). */
static bool add_sums(jumble_census *census, const jumble_census_plan *plan,
                     const jumble_table *sums)
{
    unsigned words = sums->words;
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
    const jumble_band_cover *band = &build->band;
    jumble_status status = jumble_census_take(census, plan);
    if (status != JUMBLE_OK || census->full)
        return status;
    build->enumerated[plan->length - build->split->horizon - 1] = census->windows;
    if (band->sums && !add_sums(census, plan, &band->sums[plan->length - band->first]))
        return JUMBLE_RESOURCE_EXHAUSTED;
    return jumble_cell_answers_make(&build->split->lengths[plan->length - 1], &plan->packing,
                                    census->rows, census->count, !band->sums)
               ? JUMBLE_OK
               : JUMBLE_RESOURCE_EXHAUSTED;
}

static jumble_status store_length(void *context, size_t task, unsigned worker)
{
    struct build *build = context;
    uint64_t length = build->split->horizon + 1 + task;
    uint64_t taken = build->spent + atomic_load(&build->pending);
    if (taken >= build->budget.bytes || length > atomic_load(&build->first_miss))
        return JUMBLE_OK;
    if (!jumble_proceed(build->monitor, fmax((double)length / (double)(build->budget.horizon + 1),
                                             (double)taken / (double)build->budget.bytes)))
        return JUMBLE_CANCELLED;
    jumble_packing packing = jumble_packing_for(build->text, length);
    jumble_table popular = {0};
    jumble_census_plan plan = {.packing = packing,
                               .length = length,
                               .monitor = &build->pause,
                               .max_rows =
                                   jumble_budget_rows(&build->budget, build->budget.bytes - taken,
                                                      packing.fields, packing.words),
                               .skipped = build->band.patches,
                               .skipped_count = build->band.patch_count,
                               .cells = build->threshold.side ? &popular : NULL,
                               .cell_mask = jumble_cell_mask(&packing)};
    jumble_status status = JUMBLE_OK;
    if (plan.cells && !jumble_popular_cells(&popular, &packing, length, &build->threshold))
        status = JUMBLE_RESOURCE_EXHAUSTED;
    else if (!plan.cells || popular.count > 0)
        status = answer_cells(build, &build->censuses[worker], &plan);
    jumble_table_free(&popular);
    const jumble_cell_answers *answers = &build->split->lengths[length - 1];
    if (answers->vectors > 0)
        atomic_fetch_add(&build->pending, jumble_cell_answers_bytes(answers));
    else if (length < atomic_load(&build->first_miss))
        atomic_store(&build->first_miss, length);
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
    jumble_split *split = build->split;
    const uint64_t *enumerated = build->enumerated;
    for (uint64_t length = split->horizon + 1; length <= last; length++, enumerated++) {
        jumble_cell_answers *answers = &split->lengths[length - 1];
        uint64_t bytes = jumble_cell_answers_bytes(answers);
        if (length > split->horizon + 1 || answers->vectors == 0 ||
            bytes > build->budget.bytes - build->spent) {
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
        if (build->band.sums)
            build->stats->pairs_fft += windows_of(build->text, length) - *enumerated;
    }
}

static jumble_status store_band(struct build *build, uint64_t last)
{
    jumble_split *split = build->split;
    size_t count = last - split->horizon;
    build->enumerated = jumble_allocate(count, sizeof *build->enumerated);
    if (!build->enumerated ||
        !jumble_reserve(&split->lengths, &build->capacity, last, sizeof *split->lengths)) {
        free(build->enumerated);
        return JUMBLE_RESOURCE_EXHAUSTED;
    }
    memset(split->lengths + split->horizon, 0, count * sizeof *split->lengths);
    atomic_store(&build->pending, 0);
    atomic_store(&build->first_miss, UINT64_MAX);
    jumble_status status = JUMBLE_OK;
    if (jumble_method_is_forced(build->options->method))
        status = jumble_band_cover_transform(&build->band, &build->engine, build->text,
                                             split->horizon + 1, last);
    if (status == JUMBLE_OK)
        status = jumble_parallel(build->threads, count, store_length, build);
    keep_lengths(build, last);
    jumble_band_cover_free(&build->band);
    free(build->enumerated);
    return status;
}

/* In bands that double, so that little is prepared for lengths that will not fit. */
static jumble_status store_up_to(struct build *build, uint64_t last)
{
    jumble_status status = JUMBLE_OK;
    for (uint64_t end = build->split->horizon;
         end < last && end == build->split->horizon && status == JUMBLE_OK;) {
        end = JUMBLE_MIN(JUMBLE_MAX(2 * end, JUMBLE_MAX(FIRST_BAND, build->threads)), last);
        status = store_band(build, end);
    }
    return status;
}

static jumble_status spend(struct build *build, double spare_memory)
{
    jumble_split *split = build->split;
    const jumble_text *text = build->text;
    uint64_t horizon = JUMBLE_MIN(build->budget.horizon, text->longest_run);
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
        (split->patterns.count > 0 && jumble_method_is_forced(build->options->method)))
        return status;
    status = jumble_threshold_choose(&build->threshold, text, split->horizon + 1, horizon,
                                     build->budget.bytes - build->spent, &build->pause);
    return status == JUMBLE_OK && build->threshold.popularity ? store_up_to(build, horizon)
                                                              : status;
}

jumble_status jumble_split_build(jumble_split *split, const jumble_text *text,
                                 const jumble_build_options *options, const jumble_monitor *monitor,
                                 jumble_build_stats *stats)
{
    uint64_t random = options->seed;
    jumble_stage standstill = {monitor, 0, 0};
    struct build build = {
        .split = split,
        .text = text,
        .options = options,
        .stats = stats,
        .monitor = monitor,
        .pause = jumble_stage_monitor(&standstill),
        .budget = jumble_budget_for(text->alphabet.size, text->size.symbols, options->budget),
        .engine = {.kernels = text->kernels,
                   .threads = options->threads,
                   .monitor = &build.pause,
                   .random = options->method == JUMBLE_METHOD_BSG_DETERMINISTIC ? NULL : &random}};
    *split = (jumble_split){0};
    double spare = fmin(fmax((double)options->memory - build.budget.stored_bytes, 0), 0x1p62);
    build.threads =
        (unsigned)fmax(1, fmin(options->threads, spare / (build.budget.thread_bytes + 1)));
    build.censuses = jumble_allocate(build.threads, sizeof *build.censuses);
    jumble_status status = build.censuses ? spend(&build, spare) : JUMBLE_RESOURCE_EXHAUSTED;
    for (unsigned i = 0; build.censuses && i < build.threads; i++)
        jumble_census_free(&build.censuses[i]);
    free(build.censuses);
    jumble_spectra_free(&build.engine.spectra);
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
