/* Rows on stdout, and messages on stderr. */
#include <inttypes.h>
#include <stdio.h>

#include "program/output.h"
#include "program/terminal.h"
#include "sums/command.h"

void print_integer(int64_t value, char after)
{
    if (value < 0)
        output_bytes("-", 1);
    output_number(value < 0 ? 0 - (uint64_t)value : (uint64_t)value, after);
}

void print_row(const int64_t *values, unsigned width)
{
    for (unsigned i = 0; i < width; i++)
        print_integer(values[i], i + 1 < width ? '\t' : '\n');
}

jumble_status job_print(struct job *job, jumble_status status)
{
    const jumble_result *result = &job->result;
    for (size_t row = 0; status == JUMBLE_OK && row < result->count && !output_failure(); row++)
        print_row(result->values + row * result->width, result->width);
    return job_blame(job, status);
}

void print_stats(const jumble_sums_stats *stats)
{
    terminal_clear();
    fprintf(stderr,
            "route=%s seconds=%.6f bicliques=%" PRIu64 " transforms=%" PRIu64
            " pairs_pruned=%" PRIu64 " pairs_direct=%" PRIu64 " pairs_fft=%" PRIu64 "\n",
            stats->route, stats->seconds, stats->bicliques, stats->transforms, stats->pairs_pruned,
            stats->pairs_direct, stats->pairs_fft);
}
