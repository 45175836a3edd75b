/* member: whether each of many points lies in A + B. */
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "program/output.h"
#include "sums/prepared.h"

#define BATCH 4096
#define MOST_SAMPLES 1024
#define POINTS_PER_SAMPLE 32

struct member {
    struct phases phases;
    jumble_set sets[2];
    jumble_membership *membership;
    bool is_naive;
    double look_ups; /* of the queries that were answered naively */
    double naive_queries;
};

static jumble_status prepare(struct member *member)
{
    struct phases *phases = &member->phases;
    jumble_sums_stats stats;
    jumble_membership_free(member->membership);
    JUMBLE_TRY(job_blame(
        phases->job, jumble_membership_prepare(member->sets[0], member->sets[1], &phases->options,
                                               &member->membership, &stats, &phases->job->error)));
    phases_count(&phases->preparing, &stats);
    phases->bytes = jumble_membership_bytes(member->membership);
    member->is_naive = strcmp(stats.route, "naive") == 0;
    return JUMBLE_OK;
}

static jumble_status prepare_for(struct member *member, double queries)
{
    double workload = member->look_ups / JUMBLE_MAX(member->naive_queries, 1) * queries;
    return phases_raise(&member->phases, workload, member->sets[0].count + member->sets[1].count)
               ? prepare(member)
               : JUMBLE_OK;
}

static jumble_status ask(struct member *member, jumble_set points, bool *found)
{
    struct job *job = member->phases.job;
    jumble_sums_stats stats;
    JUMBLE_TRY(job_blame(
        job, jumble_membership_ask(member->membership, points, NULL, found, &stats, &job->error)));
    phases_count(&member->phases.asking, &stats);
    member->look_ups += member->is_naive ? (double)stats.pairs_direct : 0;
    member->naive_queries += member->is_naive ? (double)points.count : 0;
    return JUMBLE_OK;
}

static jumble_status answer(struct member *member, jumble_set points)
{
    unsigned width = points.dimension;
    for (size_t first = 0; first < points.count && !output_failure(); first += BATCH) {
        jumble_set batch = {points.coordinates + first * width,
                            JUMBLE_MIN(BATCH, points.count - first), width};
        bool found[BATCH];
        JUMBLE_TRY(ask(member, batch, found));
        for (size_t i = 0; i < batch.count; i++) {
            for (unsigned axis = 0; axis < width; axis++)
                print_integer(batch.coordinates[i * width + axis], '\t');
            output_text(found[i] ? "yes\n" : "no\n");
        }
        member->phases.queries += batch.count;
    }
    return JUMBLE_OK;
}

/* What is still to come is unknown, so it is taken to be as much as has come. */
static jumble_status answer_arrivals(struct member *member, jumble_numbers *numbers)
{
    struct job *job = member->phases.job;
    bool noted_header = false;
    for (bool ended = false; !ended && !output_failure();) {
        /* The points above a bad line are answered before it is reported. */
        jumble_status status = jumble_numbers_follow(numbers, &ended, &job->error);
        if (!noted_header && jumble_numbers_rows(numbers).count > 0)
            noted_header = note_header(jumble_file_name("-"), numbers);
        jumble_set points = set_of_rows(numbers);
        if (points.count > 0) {
            JUMBLE_TRY(answer(member, points));
            output_flush();
            JUMBLE_TRY(prepare_for(member, (double)member->phases.queries));
        }
        JUMBLE_TRY(status);
    }
    return JUMBLE_OK;
}

static jumble_status answer_files(struct member *member)
{
    struct phases *phases = &member->phases;
    uint64_t random = 0;
    double points = 0;
    for (size_t i = 0; i < phases->file_count; i++)
        points += (double)phases->files[i].set.count;
    double share = JUMBLE_MIN(1.0 / POINTS_PER_SAMPLE, MOST_SAMPLES / (points + 1));
    for (size_t i = 0; phases->adaptive && i < phases->file_count; i++) {
        const jumble_set *set = &phases->files[i].set;
        for (size_t left = (size_t)(share * (double)set->count + 0.5); left > 0; left--) {
            const int64_t *point =
                set->coordinates + jumble_random(&random) % set->count * set->dimension;
            JUMBLE_TRY(ask(member, (jumble_set){point, 1, set->dimension}, &(bool){false}));
        }
    }
    JUMBLE_TRY(prepare_for(member, points));
    for (size_t i = 0; i < phases->file_count; i++) {
        JUMBLE_TRY(answer(member, phases->files[i].set));
    }
    return JUMBLE_OK;
}

static jumble_status run(struct job *job, struct member *member)
{
    JUMBLE_TRY(phases_begin(&member->phases, job));
    for (size_t side = 0; side < 2; side++)
        JUMBLE_TRY(job_read_set(job, job->operands[side], 0, &member->sets[side]));
    if (job->operand_count == 2 && job->used_stdin)
        return JUMBLE_INVALID(&job->error, "a set is stdin, so name a file of points to ask");
    JUMBLE_TRY(phases_read(&member->phases, 2, job_dimension(job)));
    JUMBLE_TRY(prepare(member));
    if (job->operand_count > 2)
        return answer_files(member);
    jumble_numbers *arrivals;
    JUMBLE_TRY(jumble_numbers_new(job_dimension(job), &job->reading, &arrivals, &job->error));
    jumble_status status = answer_arrivals(member, arrivals);
    jumble_numbers_free(arrivals);
    return status;
}

jumble_status run_member(struct job *job)
{
    struct member member = {0};
    jumble_status status = run(job, &member);
    jumble_membership_free(member.membership);
    return phases_end(&member.phases, status);
}
