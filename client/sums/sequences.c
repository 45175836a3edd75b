#include "sums/sequences.h"

#include <inttypes.h>

#include "program/output.h"

jumble_status run_minplus(struct job *job)
{
    jumble_sequence a;
    jumble_sequence b;
    JUMBLE_TRY(job_read_sequence(job, job->operands[0], &a));
    JUMBLE_TRY(job_read_sequence(job, job->operands[1], &b));
    return job_print(job, (job->option[SUMS_MAX] ? jumble_sums_maxplus : jumble_sums_minplus)(
                              a, b, &job->options, &job->result, &job->stats, &job->error));
}

jumble_status run_boundary(struct job *job)
{
    jumble_set a;
    jumble_set b;
    JUMBLE_TRY(job_read_set(job, job->operands[0], 2, &a));
    JUMBLE_TRY(job_read_set(job, job->operands[1], 2, &b));
    return job_print(
        job, jumble_sums_boundary(a, b, &job->options, &job->result, &job->stats, &job->error));
}

jumble_status run_densest(struct job *job)
{
    bool by_count = job->option[SUMS_BY_COUNT];
    jumble_sequence points;
    JUMBLE_TRY(job_read_sequence(job, job->operands[0], &points));
    jumble_status status = (by_count ? jumble_sums_spans : jumble_sums_densest)(
        points, &job->options, &job->result, &job->stats, &job->error);
    if (status == JUMBLE_OUT_OF_RANGE && !by_count)
        jumble_error_set(&job->error, status, "%s, with --by-count", job->error.message);
    return job_print(job, status);
}

static void print_half(int64_t twice, char after)
{
    output_format("%" PRId64 "%s%c", twice / 2, twice % 2 ? ".5" : "", after);
}

jumble_status run_necklace(struct job *job)
{
    int64_t circumference = 0;
    jumble_sequence a;
    jumble_sequence b;
    jumble_alignment best;
    JUMBLE_TRY(job_integer(job, SUMS_CIRCUMFERENCE, 1, JUMBLE_MAX_CIRCUMFERENCE, &circumference));
    if (circumference == 0)
        return JUMBLE_INVALID(&job->error, "necklace needs --circumference L");
    JUMBLE_TRY(job_read_sequence(job, job->operands[0], &a));
    JUMBLE_TRY(job_read_sequence(job, job->operands[1], &b));
    JUMBLE_TRY(job_blame(job, jumble_sums_necklace(a, b, circumference, &job->options, &best,
                                                   &job->stats, &job->error)));
    if (a.count > 0) {
        print_half(best.twice_distance, '\t');
        print_half(best.twice_rotation, '\t');
        print_integer((int64_t)best.shift, '\n');
    }
    return JUMBLE_OK;
}
