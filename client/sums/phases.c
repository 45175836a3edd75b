/* What the commands that preprocess share: their options, their query files and their stats. */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/size.h"
#include "program/output.h"
#include "program/terminal.h"
#include "sums/prepared.h"

/* Preparing again copies and sorts the sets, at a few hundred look-ups a point. */
#define LEAST_WORKLOAD_PER_POINT 3000.0
#define WORKLOAD_STEP 8.0

jumble_status phases_begin(struct phases *phases, struct job *job)
{
    *phases = (struct phases){.job = job, .options.sums = job->options};
    jumble_prepare_options *options = &phases->options;
    int64_t popularity = 0;
    int64_t side = 0;
    JUMBLE_TRY(job_integer(job, SUMS_POPULARITY, 1, INT64_MAX, &popularity));
    JUMBLE_TRY(job_integer(job, SUMS_SIDE, 1, INT64_MAX, &side));
    if (job->option[SUMS_BUDGET])
        JUMBLE_TRY(
            jumble_parse_size("--budget", job->option[SUMS_BUDGET], &options->budget, &job->error));
    options->popularity = (uint64_t)popularity;
    options->side = (uint64_t)side;
    phases->adaptive = !popularity && !side && !jumble_method_is_forced(job->options.method) &&
                       job->options.method != JUMBLE_METHOD_NAIVE;
    options->workload = phases->adaptive;
    return JUMBLE_OK;
}

jumble_status phases_read(struct phases *phases, size_t first, unsigned width)
{
    struct job *job = phases->job;
    phases->files = jumble_allocate(job->operand_count - first, sizeof *phases->files);
    if (!phases->files)
        return JUMBLE_NO_MEMORY(&job->error);
    for (size_t i = first; i < job->operand_count; i++)
        JUMBLE_TRY(job_read(job, job->operands[i], width, &phases->files[phases->file_count++]));
    return JUMBLE_OK;
}

bool phases_raise(struct phases *phases, double workload, size_t points)
{
    workload = fmin(workload, 0x1p63);
    bool worth = phases->adaptive && workload > LEAST_WORKLOAD_PER_POINT * (double)points &&
                 workload > WORKLOAD_STEP * (double)phases->options.workload;
    if (worth)
        phases->options.workload = (uint64_t)workload;
    return worth;
}

static void add(uint64_t *total, uint64_t part)
{
    *total = *total + part < part ? UINT64_MAX : *total + part;
}

void phases_count(jumble_sums_stats *total, const jumble_sums_stats *part)
{
    static const char *const lesser[] = {"none", "family", "naive", "buckets", "stored"};
    /* The route that counts is the one that went furthest. */
    for (size_t i = 0; part->route && total->route != part->route; i++) {
        if (!total->route || i == JUMBLE_COUNT_OF(lesser) || strcmp(total->route, lesser[i]) == 0)
            total->route = part->route;
        else if (strcmp(part->route, lesser[i]) == 0)
            break;
    }
    total->seconds += part->seconds;
    add(&total->bicliques, part->bicliques);
    add(&total->transforms, part->transforms);
    add(&total->pairs_pruned, part->pairs_pruned);
    add(&total->pairs_direct, part->pairs_direct);
    add(&total->pairs_fft, part->pairs_fft);
}

jumble_status phases_print(struct phases *phases, const struct file *files, size_t count,
                           jumble_status status)
{
    struct job *job = phases->job;
    jumble_result *result = &job->result;
    phases->queries++;
    for (size_t row = 0; status == JUMBLE_OK && row < result->count && !output_failure(); row++) {
        output_number(phases->queries, '\t');
        print_row(result->values + row * result->width, result->width);
    }
    jumble_result_free(result);
    for (size_t i = 0; status != JUMBLE_OK && i < count; i++) {
        if (result->blame[i] > 0)
            jumble_error_set(&job->error, status, "%s, line %" PRIu64 ": %s", files[i].name,
                             jumble_numbers_line(files[i].numbers, result->blame[i] - 1),
                             job->error.message);
        else if (count == 1)
            jumble_error_set(&job->error, status, "%s: %s", files[i].name, job->error.message);
        result->blame[i] = 0;
    }
    return job_blame(job, status);
}

jumble_status phases_end(struct phases *phases, jumble_status status)
{
    struct job *job = phases->job;
    for (size_t i = 0; i < phases->file_count; i++)
        jumble_numbers_free(phases->files[i].numbers);
    free(phases->files);
    if (status != JUMBLE_OK || !job->option[SUMS_STATS])
        return status;
    output_flush();
    terminal_clear();
    fprintf(stderr, "phase=prepare bytes=%" PRIu64 " ", phases->bytes);
    print_stats(&phases->preparing);
    phases->asking.route = phases->asking.route ? phases->asking.route : "none";
    fprintf(stderr, "phase=ask queries=%" PRIu64 " ", phases->queries);
    print_stats(&phases->asking);
    phases_count(&job->stats, &phases->asking);
    phases_count(&job->stats, &phases->preparing);
    return status;
}

unsigned job_dimension(const struct job *job)
{
    for (size_t i = 0; i < job->file_count; i++)
        if (job->files[i].set.count > 0)
            return job->files[i].set.dimension;
    return 0;
}
