/* universe: 3SUM+ on many subsets of the same sets. */
#include <string.h>

#include "base/memory.h"
#include "program/output.h"
#include "sums/prepared.h"

struct server {
    struct phases phases;
    jumble_set sets[3];
    jumble_universe *universe;
    bool is_naive;
};

static jumble_status prepare(struct server *server)
{
    struct phases *phases = &server->phases;
    struct job *job = phases->job;
    const jumble_set *targets = job->option[SUMS_TARGETS] ? &server->sets[2] : NULL;
    jumble_sums_stats stats;
    jumble_universe_free(server->universe);
    JUMBLE_TRY(job_blame(job, jumble_universe_prepare(server->sets[0], server->sets[1], targets,
                                                      &phases->options, &server->universe, &stats,
                                                      &job->error)));
    phases_count(&phases->preparing, &stats);
    phases->bytes = jumble_universe_bytes(server->universe);
    server->is_naive = strcmp(stats.route, "naive") == 0;
    return JUMBLE_OK;
}

/* The look-ups of the naive method, if no point is found. */
static double most_look_ups(const struct file files[3])
{
    return (double)JUMBLE_MIN(files[0].set.count, files[1].set.count) * (double)files[2].set.count;
}

static jumble_status answer_all(struct server *server)
{
    struct phases *phases = &server->phases;
    struct job *job = phases->job;
    const struct file *end = phases->files + phases->file_count;
    size_t points = server->sets[0].count + server->sets[1].count + server->sets[2].count;
    double done = 0;
    double left = 0;
    for (const struct file *files = phases->files; files < end; files += 3)
        left += most_look_ups(files);
    for (const struct file *files = phases->files; files < end && !output_failure(); files += 3) {
        double share = (double)phases->asking.pairs_direct / JUMBLE_MAX(done, 1);
        if (server->is_naive && phases_raise(phases, share * left, points))
            JUMBLE_TRY(prepare(server));
        jumble_sums_stats stats;
        jumble_status status =
            jumble_universe_threesum(server->universe, files[0].set, files[1].set, files[2].set,
                                     job->options.monitor, &job->result, &stats, &job->error);
        JUMBLE_TRY(phases_print(phases, files, 2, status));
        phases_count(&phases->asking, &stats);
        done += most_look_ups(files);
        left -= most_look_ups(files);
    }
    return JUMBLE_OK;
}

static jumble_status run(struct job *job, struct server *server)
{
    JUMBLE_TRY(phases_begin(&server->phases, job));
    if (job->operand_count % 3 != 2)
        return JUMBLE_INVALID(&job->error, "each query is three files, A B S, but the last has %zu",
                              (job->operand_count - 2) % 3);
    for (size_t side = 0; side < 2; side++)
        JUMBLE_TRY(job_read_set(job, job->operands[side], 0, &server->sets[side]));
    if (job->option[SUMS_TARGETS])
        JUMBLE_TRY(job_read_set(job, job->option[SUMS_TARGETS], 0, &server->sets[2]));
    JUMBLE_TRY(phases_read(&server->phases, 2, job_dimension(job)));
    JUMBLE_TRY(prepare(server));
    return answer_all(server);
}

jumble_status run_universe(struct job *job)
{
    struct server server = {0};
    jumble_status status = run(job, &server);
    jumble_universe_free(server.universe);
    return phases_end(&server.phases, status);
}
