/* wildcard: the places of sparse patterns in one sparse text. */
#include <inttypes.h>

#include "program/output.h"
#include "sums/prepared.h"

static jumble_status check_width(struct job *job, const struct file *file)
{
    if (file->set.dimension <= 2)
        return JUMBLE_OK;
    return JOB_BAD_FILE(job,
                        "%s, line %" PRIu64
                        ": the row has %u numbers, but this file takes a position "
                        "and a symbol, or a position alone",
                        file->name, jumble_numbers_line(file->numbers, 0), file->set.dimension);
}

static jumble_status prepare(struct phases *phases, jumble_sparse_text **text)
{
    struct job *job = phases->job;
    jumble_set rows = job->files[0].set;
    jumble_sums_stats stats;
    jumble_sparse_text_free(*text);
    JUMBLE_TRY(job_blame(
        job, jumble_sparse_text_prepare(rows, &phases->options, text, &stats, &job->error)));
    phases_count(&phases->preparing, &stats);
    phases->bytes = jumble_sparse_text_bytes(*text);
    return JUMBLE_OK;
}

static jumble_status run(struct job *job, struct phases *phases, jumble_sparse_text **text)
{
    JUMBLE_TRY(phases_begin(phases, job));
    struct file *rows = &job->files[job->file_count++];
    JUMBLE_TRY(job_read(job, job->operands[0], 0, rows));
    JUMBLE_TRY(check_width(job, rows));
    /* A pattern with another width than the text's is most likely the wrong file. */
    JUMBLE_TRY(phases_read(phases, 1, job_dimension(job)));
    for (size_t i = 0; i < phases->file_count; i++)
        JUMBLE_TRY(check_width(job, &phases->files[i]));
    JUMBLE_TRY(prepare(phases, text));
    for (size_t i = 0; i < phases->file_count && !output_failure(); i++) {
        /* A query that needs the hash family makes its own. The later ones get one to share. */
        if (phases->adaptive && phases->asking.transforms > 0) {
            phases->adaptive = false;
            phases->options.workload = 0;
            JUMBLE_TRY(prepare(phases, text));
        }
        jumble_set pattern = phases->files[i].set;
        jumble_sums_stats stats;
        jumble_status status = jumble_sparse_text_match(*text, pattern, job->options.monitor,
                                                        &job->result, &stats, &job->error);
        JUMBLE_TRY(phases_print(phases, &phases->files[i], 1, status));
        phases_count(&phases->asking, &stats);
    }
    return JUMBLE_OK;
}

jumble_status run_wildcard(struct job *job)
{
    struct phases phases;
    jumble_sparse_text *text = NULL;
    jumble_status status = run(job, &phases, &text);
    jumble_sparse_text_free(text);
    return phases_end(&phases, status);
}
