#include "sums/sets.h"

jumble_status run_threesum(struct job *job)
{
    jumble_set sets[3];
    for (size_t i = 0; i < 3; i++)
        JUMBLE_TRY(job_read_set(job, job->operands[i], 0, &sets[i]));
    return job_print(job, jumble_sums_threesum(sets[0], sets[1], sets[2], &job->options,
                                               &job->result, &job->stats, &job->error));
}

/* Names the file that misses a sum. */
static jumble_status print_within(struct job *job, jumble_status status)
{
    if (status == JUMBLE_FAILED_PRECONDITION)
        jumble_error_set(&job->error, status, "%s (--within %s)", job->error.message,
                         job->files[2].name);
    return job_print(job, status);
}

jumble_status run_sumset(struct job *job)
{
    const char *within = job->option[SUMS_WITHIN];
    jumble_set sets[3];
    JUMBLE_TRY(job_read_set(job, job->operands[0], 0, &sets[0]));
    JUMBLE_TRY(job_read_set(job, job->operands[1], 0, &sets[1]));
    if (within)
        JUMBLE_TRY(job_read_set(job, within, 0, &sets[2]));
    return print_within(job,
                        jumble_sums_sumset(sets[0], sets[1], within ? &sets[2] : NULL,
                                           &job->options, &job->result, &job->stats, &job->error));
}

jumble_status run_convolve(struct job *job)
{
    const char *within = job->option[SUMS_WITHIN];
    jumble_set sets[3];
    JUMBLE_TRY(job_read_set(job, job->operands[0], 2, &sets[0]));
    JUMBLE_TRY(job_read_set(job, job->operands[1], 2, &sets[1]));
    if (within)
        JUMBLE_TRY(job_read_set(job, within, 1, &sets[2]));
    return print_within(
        job, jumble_sums_convolve((jumble_sparse_vector){sets[0].coordinates, sets[0].count},
                                  (jumble_sparse_vector){sets[1].coordinates, sets[1].count},
                                  within ? &sets[2] : NULL, &job->options, &job->result,
                                  &job->stats, &job->error));
}
