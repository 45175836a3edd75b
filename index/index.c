/* Building, saving and loading an index, part by part. */
#include "index.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/parallel.h"
#include "base/serial.h"
#include "base/size.h"
#include "popularity/budget.h"

/* Shows the caller one part of a build as a stretch of the whole. */
struct stage {
    const jumble_monitor *whole;
    double from;
    double to;
};

static bool proceed_in_stage(void *context, double done)
{
    const struct stage *stage = context;
    return jumble_proceed(stage->whole, stage->from + done * (stage->to - stage->from));
}

static uint64_t parts_for(const jumble_text *text)
{
    return JUMBLE_PART_BOUNDS |
           (text->alphabet.size == 2 ? JUMBLE_PART_BOUNDARY
                                     : JUMBLE_PART_FINGERPRINTS | JUMBLE_PART_SPLIT);
}

/* The text and the parts whose size it fixes; with two symbols, also the scratch of pruning. */
static double fixed_bytes(uint32_t alphabet_size, uint64_t symbols)
{
    double each = alphabet_size == 2 ? 2 : alphabet_size <= JUMBLE_MAX_PLANAR_SYMBOLS ? 2.6 : 3.4;
    return each * (double)symbols;
}

jumble_status jumble_index_check(const jumble_alphabet *alphabet, uint64_t symbols,
                                 const jumble_build_options *options, jumble_error *error)
{
    JUMBLE_TRY(jumble_build_options_check(options, error));
    if (options->memory == 0 || options->method == JUMBLE_METHOD_SCAN)
        return JUMBLE_OK;
    double fixed = fixed_bytes(alphabet->size, symbols);
    double needed = fixed;
    if (alphabet->size > 2) {
        jumble_budget budget = jumble_budget_for(alphabet->size, symbols, options->budget);
        needed += budget.stored_bytes + budget.thread_bytes;
    }
    if (needed <= (double)options->memory)
        return JUMBLE_OK;
    return JUMBLE_FAIL(
        error, JUMBLE_RESOURCE_EXHAUSTED,
        "the build may need %s of memory, and the limit is %s: %s", jumble_name_size(needed).text,
        jumble_name_size((double)options->memory).text,
        fixed < (double)options->memory ? "give a smaller --budget, or raise the daemon's --memory"
                                        : "raise the daemon's --memory, or use --method scan");
}

static jumble_status sum_fingerprints(jumble_index *index, const jumble_text *text,
                                      unsigned threads, const jumble_monitor *monitor,
                                      jumble_error *error)
{
    jumble_fingerprints_draw(&index->fingerprints, index->seed);
    return jumble_fingerprints_sum(&index->fingerprints, text, threads, monitor, error);
}

static jumble_status build_parts(jumble_index *index, const jumble_text *text,
                                 jumble_build_options options, const jumble_monitor *monitor,
                                 jumble_build_stats *stats, jumble_error *error)
{
    unsigned threads = options.threads;
    index->parts = parts_for(text);
    bool binary = jumble_index_has_boundary(index);
    struct stage stage = {monitor, 0, 0.01};
    const jumble_monitor staged = {proceed_in_stage, &stage};
    JUMBLE_TRY(jumble_bounds_build(&index->bounds, text, threads, &staged, error));
    stage = (struct stage){monitor, stage.to, binary ? 1 : 0.02};
    if (!binary) {
        JUMBLE_TRY(sum_fingerprints(index, text, threads, &staged, error));
        stage = (struct stage){monitor, stage.to, 1};
        options.memory -= (uint64_t)fixed_bytes(text->alphabet.size, text->size.symbols);
        return jumble_task_outcome(
            jumble_split_build(&index->split, text, &options, &staged, stats), error);
    }
    jumble_boundary_plan plan = {text, &text->planes[0], UINT64_MAX, options, &staged};
    return jumble_boundary_build(&plan, &index->boundary, stats, error);
}

/* Passes a status on, and drops the index if it is a failure. */
static jumble_status keep_if_whole(jumble_index **index, jumble_status status)
{
    if (status != JUMBLE_OK) {
        jumble_index_free(*index);
        *index = NULL;
    }
    return status;
}

jumble_status jumble_index_build(const jumble_text *text, const jumble_build_options *options,
                                 const jumble_monitor *monitor, jumble_index **index,
                                 jumble_build_stats *stats, jumble_error *error)
{
    jumble_build_options chosen = options ? *options : (jumble_build_options){0};
    *index = NULL;
    JUMBLE_TRY(jumble_text_check_finished(text, error));
    JUMBLE_TRY(jumble_index_check(&text->alphabet, text->size.symbols, &chosen, error));
    *index = calloc(1, sizeof **index);
    if (!*index)
        return JUMBLE_NO_MEMORY(error);
    (*index)->seed = chosen.seed;

    double started = jumble_now();
    jumble_build_stats work = {0};
    chosen.threads = chosen.threads ? chosen.threads : jumble_processors();
    chosen.memory = chosen.memory ? chosen.memory : UINT64_MAX;
    if (chosen.method != JUMBLE_METHOD_SCAN)
        JUMBLE_TRY(keep_if_whole(index, build_parts(*index, text, chosen, monitor, &work, error)));
    work.seconds = jumble_now() - started;
    if (stats)
        *stats = work;
    return JUMBLE_OK;
}

void jumble_index_free(jumble_index *index)
{
    if (!index)
        return;
    jumble_bounds_free(&index->bounds);
    jumble_boundary_free(&index->boundary);
    jumble_fingerprints_free(&index->fingerprints);
    jumble_split_free(&index->split);
    free(index);
}

bool jumble_index_has_boundary(const jumble_index *index)
{
    return jumble_index_has(index, JUMBLE_PART_BOUNDARY);
}

struct header {
    uint64_t parts;
    uint64_t seed;
};

jumble_status jumble_index_save(const jumble_index *index, const jumble_sink *sink,
                                jumble_error *error)
{
    struct header header = {index->parts, index->seed};
    JUMBLE_TRY(jumble_write(sink, &header, sizeof header, error));
    if (jumble_index_has(index, JUMBLE_PART_BOUNDS))
        JUMBLE_TRY(jumble_bounds_save(&index->bounds, sink, error));
    if (jumble_index_has(index, JUMBLE_PART_BOUNDARY))
        JUMBLE_TRY(jumble_boundary_save(&index->boundary, sink, error));
    if (jumble_index_has(index, JUMBLE_PART_SPLIT))
        JUMBLE_TRY(jumble_split_save(&index->split, sink, error));
    return JUMBLE_OK;
}

static jumble_status load_parts(jumble_index *index, const jumble_text *text, jumble_source *source,
                                jumble_error *error)
{
    struct header header;
    JUMBLE_TRY(jumble_read(source, &header, sizeof header, error));
    if (header.parts & ~parts_for(text))
        return JUMBLE_MALFORMED(error, "the index has parts that do not suit its text");
    index->parts = header.parts;
    index->seed = header.seed;
    if (jumble_index_has(index, JUMBLE_PART_BOUNDS))
        JUMBLE_TRY(jumble_bounds_load(&index->bounds, text, source, error));
    if (jumble_index_has(index, JUMBLE_PART_BOUNDARY))
        JUMBLE_TRY(jumble_boundary_load(&index->boundary, text->longest_run, source, error));
    if (jumble_index_has(index, JUMBLE_PART_SPLIT))
        JUMBLE_TRY(jumble_split_load(&index->split, text, source, error));
    if (jumble_index_has(index, JUMBLE_PART_FINGERPRINTS))
        JUMBLE_TRY(sum_fingerprints(index, text, jumble_processors(), NULL, error));
    return JUMBLE_OK;
}

jumble_status jumble_index_load(const jumble_text *text, jumble_source *source,
                                jumble_index **index, jumble_error *error)
{
    *index = calloc(1, sizeof **index);
    if (!*index)
        return JUMBLE_NO_MEMORY(error);
    return keep_if_whole(index, load_parts(*index, text, source, error));
}
