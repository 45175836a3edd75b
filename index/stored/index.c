/* Building, saving and loading an index, part by part. */
#include "stored/index.h"

#include <stdlib.h>

#include "base/clock.h"
#include "base/parallel.h"
#include "base/serial.h"
#include "stored/needs.h"

/* Threads share only the sums of the fingerprints, which are a third of a load's time on one. */
#define DEFAULT_LOAD_THREADS 4
#define BYTES_PER_POLL ((size_t)1 << 20)
#define READING_SHARE 0.5 /* of the progress of a load that also sums fingerprints */

static uint64_t parts_for(const jumble_text *text)
{
    return JUMBLE_PART_BOUNDS |
           (text->alphabet.size == 2 ? JUMBLE_PART_BOUNDARY
                                     : JUMBLE_PART_FINGERPRINTS | JUMBLE_PART_SPLIT |
                                           JUMBLE_PART_CLASSES | JUMBLE_PART_BUCKETS);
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
    jumble_stage stage = {monitor, 0, 0.01};
    const jumble_monitor staged = jumble_stage_monitor(&stage);
    JUMBLE_TRY(jumble_bounds_build(&index->bounds, text, threads, &staged, error));
    stage = (jumble_stage){monitor, stage.to, binary ? 1 : 0.02};
    if (!binary) {
        JUMBLE_TRY(sum_fingerprints(index, text, threads, &staged, error));
        stage = (jumble_stage){monitor, stage.to, *options.classes ? 0.2 : stage.to};
        JUMBLE_TRY(jumble_classes_build(&index->classes, text, &options, &staged, error));
        if (index->classes.count == 0)
            index->parts &= ~(uint64_t)JUMBLE_PART_CLASSES;
        stage = (jumble_stage){monitor, stage.to, 1};
        jumble_status status =
            jumble_text_split_build(&index->split, text, &index->bounds, &options, &staged, stats);
        if (index->split.buckets.stats.bytes == 0)
            index->parts &= ~(uint64_t)JUMBLE_PART_BUCKETS;
        return jumble_task_outcome(status, error);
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
    jumble_build_needs needs;
    JUMBLE_TRY(jumble_build_needs_of(text, &chosen, &needs, error));
    *index = calloc(1, sizeof **index);
    if (!*index)
        return JUMBLE_NO_MEMORY(error);
    (*index)->seed = chosen.seed;

    double started = jumble_now();
    jumble_build_stats work = {0};
    chosen.threads = chosen.threads ? chosen.threads : jumble_processors();
    chosen.memory = JUMBLE_MAX((chosen.memory ? chosen.memory : UINT64_MAX) - needs.fixed, 1);
    chosen.budget = needs.budget;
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
    jumble_text_split_free(&index->split);
    jumble_classes_free(&index->classes);
    free(index);
}

bool jumble_index_has_boundary(const jumble_index *index)
{
    return jumble_index_has(index, JUMBLE_PART_BOUNDARY);
}

/* If there are stored buckets, their jumble_bucket_stats follow it. */
struct header {
    uint64_t parts;
    uint64_t seed;
};

jumble_status jumble_index_save(const jumble_index *index, const jumble_sink *sink,
                                jumble_error *error)
{
    struct header header = {index->parts, index->seed};
    const jumble_block_buckets *buckets = &index->split.buckets;
    JUMBLE_TRY(jumble_write(sink, &header, sizeof header, error));
    if (jumble_index_has(index, JUMBLE_PART_BUCKETS))
        JUMBLE_TRY(jumble_write(sink, &buckets->stats, sizeof buckets->stats, error));
    if (jumble_index_has(index, JUMBLE_PART_BOUNDS))
        JUMBLE_TRY(jumble_bounds_save(&index->bounds, sink, error));
    if (jumble_index_has(index, JUMBLE_PART_BOUNDARY))
        JUMBLE_TRY(jumble_boundary_save(&index->boundary, sink, error));
    if (jumble_index_has(index, JUMBLE_PART_CLASSES))
        JUMBLE_TRY(jumble_classes_save(&index->classes, sink, error));
    if (jumble_index_has(index,
                         JUMBLE_PART_SPLIT)) /* these are last, since ranges do without them */
        JUMBLE_TRY(jumble_text_split_save(&index->split, sink, error));
    if (jumble_index_has(index, JUMBLE_PART_BUCKETS))
        JUMBLE_TRY(jumble_block_buckets_save(buckets, sink, error));
    return JUMBLE_OK;
}

static jumble_status read_header(jumble_source *source, struct header *header,
                                 jumble_bucket_stats *buckets, jumble_error *error)
{
    *buckets = (jumble_bucket_stats){0};
    JUMBLE_TRY(jumble_read(source, header, sizeof *header, error));
    return jumble_read(source, buckets, header->parts & JUMBLE_PART_BUCKETS ? sizeof *buckets : 0,
                       error);
}

jumble_status jumble_saved_index_buckets(jumble_source *source, jumble_bucket_stats *buckets,
                                         jumble_error *error)
{
    return read_header(source, &(struct header){0}, buckets, error);
}

/* A source that asks a monitor as it reads, so that no part's loader has to. */
struct watched_source {
    jumble_source *source;
    uint64_t size;
    const jumble_monitor *monitor;
};

static jumble_status read_watched(void *context, void *data, size_t size, jumble_error *error)
{
    const struct watched_source *watched = context;
    for (size_t done = 0; done < size; done += BYTES_PER_POLL) {
        double left = (double)watched->source->remaining / (double)watched->size;
        if (!jumble_proceed(watched->monitor, 1 - left))
            return JUMBLE_STOPPED(error);
        JUMBLE_TRY(jumble_read(watched->source, (uint8_t *)data + done,
                               JUMBLE_MIN(size - done, BYTES_PER_POLL), error));
    }
    return JUMBLE_OK;
}

static jumble_status read_parts(jumble_index *index, const jumble_text *text, jumble_source *source,
                                bool for_ranges, jumble_error *error)
{
    struct header header;
    jumble_bucket_stats buckets;
    JUMBLE_TRY(read_header(source, &header, &buckets, error));
    if ((header.parts & ~parts_for(text)) || (header.parts && !(header.parts & JUMBLE_PART_BOUNDS)))
        return JUMBLE_MALFORMED(error, "the index has parts that do not suit its text");
    uint64_t skipped =
        for_ranges ? JUMBLE_PART_SPLIT | JUMBLE_PART_BUCKETS | JUMBLE_PART_FINGERPRINTS : 0;
    index->parts = header.parts & ~skipped;
    index->seed = header.seed;
    if (jumble_index_has(index, JUMBLE_PART_BOUNDS))
        JUMBLE_TRY(jumble_bounds_load(&index->bounds, text, source, error));
    if (jumble_index_has(index, JUMBLE_PART_BOUNDARY))
        JUMBLE_TRY(jumble_boundary_load(&index->boundary, text->longest_run, source, error));
    if (jumble_index_has(index, JUMBLE_PART_CLASSES))
        JUMBLE_TRY(jumble_classes_load(&index->classes, text, source, error));
    if (jumble_index_has(index, JUMBLE_PART_SPLIT))
        JUMBLE_TRY(jumble_text_split_load(&index->split, text, source, error));
    if (!jumble_index_has(index, JUMBLE_PART_BUCKETS))
        return JUMBLE_OK;
    index->split.buckets.stats = buckets;
    return jumble_block_buckets_load(&index->split.buckets, text, source, error);
}

static jumble_status load_parts(jumble_index *index, const jumble_text *text, jumble_source *source,
                                jumble_load_options options, const jumble_monitor *monitor,
                                jumble_error *error)
{
    bool sums = !options.for_ranges && (parts_for(text) & JUMBLE_PART_FINGERPRINTS);
    jumble_stage stage = {monitor, 0, sums ? READING_SHARE : 1};
    const jumble_monitor staged = jumble_stage_monitor(&stage);
    struct watched_source watched = {source, source->remaining, &staged};
    JUMBLE_TRY(read_parts(index, text, &(jumble_source){read_watched, &watched, watched.size},
                          options.for_ranges, error));
    if (!jumble_index_has(index, JUMBLE_PART_FINGERPRINTS))
        return JUMBLE_OK;
    stage = (jumble_stage){monitor, stage.to, 1};
    return sum_fingerprints(index, text, options.threads, &staged, error);
}

jumble_status jumble_index_load_with(const jumble_text *text, jumble_source *source,
                                     const jumble_load_options *options,
                                     const jumble_monitor *monitor, jumble_index **index,
                                     jumble_error *error)
{
    jumble_load_options chosen = options ? *options : (jumble_load_options){0};
    if (chosen.threads == 0)
        chosen.threads = JUMBLE_MIN(jumble_processors(), DEFAULT_LOAD_THREADS);
    *index = calloc(1, sizeof **index);
    if (!*index)
        return JUMBLE_NO_MEMORY(error);
    return keep_if_whole(index, load_parts(*index, text, source, chosen, monitor, error));
}

jumble_status jumble_index_load(const jumble_text *text, jumble_source *source,
                                jumble_index **index, jumble_error *error)
{
    return jumble_index_load_with(text, source, NULL, NULL, index, error);
}

jumble_status jumble_index_load_for_ranges(const jumble_text *text, jumble_source *source,
                                           jumble_index **index, jumble_error *error)
{
    const jumble_load_options options = {.for_ranges = true};
    return jumble_index_load_with(text, source, &options, NULL, index, error);
}
