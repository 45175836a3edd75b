/* A command's files, and the lines in them that a failure comes from. */
#include <inttypes.h>
#include <string.h>

#include "program/terminal.h"
#include "sums/command.h"

bool note_header(const struct numbers *numbers)
{
    if (numbers->header_line > 0)
        terminal_say("note: line %" PRIu64 " of %s is taken as a header", numbers->header_line,
                     numbers->name);
    return numbers->header_line > 0;
}

jumble_status job_read(struct job *job, const char *path, unsigned width, struct numbers *numbers)
{
    *numbers = (struct numbers){0};
    bool is_stdin = strcmp(path, "-") == 0;
    if (is_stdin && job->used_stdin)
        return JUMBLE_INVALID(&job->error, "only one file can be stdin");
    job->used_stdin |= is_stdin;
    JUMBLE_TRY(numbers_read(path, job->limits, width, numbers, &job->error));
    note_header(numbers);
    return JUMBLE_OK;
}

jumble_status job_read_set(struct job *job, const char *path, unsigned dimension, jumble_set *set)
{
    struct numbers *file = &job->files[job->file_count++];
    JUMBLE_TRY(job_read(job, path, dimension, file));
    *set = (jumble_set){file->values, file->count, file->width};
    if (dimension > 0 || file->count == 0)
        return JUMBLE_OK;
    if (file->width > JUMBLE_MAX_POINT_DIMENSION)
        return BAD_FILE(&job->error,
                        "%s, line %" PRIu64 ": a point has at most %d coordinates, not %u: write "
                        "one point per line",
                        file->name, numbers_line(file, 0), JUMBLE_MAX_POINT_DIMENSION, file->width);
    for (const struct numbers *other = job->files; other < file; other++)
        if (other->count > 0 && other->width != file->width)
            return BAD_FILE(&job->error,
                            "%s, line %" PRIu64 ": the point has dimension %u, but those of %s "
                            "have %u",
                            file->name, numbers_line(file, 0), file->width, other->name,
                            other->width);
    return JUMBLE_OK;
}

jumble_status job_read_sequence(struct job *job, const char *path, jumble_sequence *sequence)
{
    jumble_set set;
    JUMBLE_TRY(job_read_set(job, path, 1, &set));
    *sequence = (jumble_sequence){set.coordinates, set.count};
    return JUMBLE_OK;
}

jumble_status job_blame(struct job *job, jumble_status status)
{
    const size_t *blame = job->result.blame;
    if (status == JUMBLE_OK)
        return status;
    for (size_t side = 2; side-- > 0;)
        if (blame[side] > 0)
            jumble_error_set(&job->error, status, "%s, line %" PRIu64 "%s %s",
                             job->files[side].name,
                             numbers_line(&job->files[side], blame[side] - 1),
                             side == 0 && blame[1] > 0 ? ", and" : ":", job->error.message);
    return status == JUMBLE_INVALID_ARGUMENT ? JUMBLE_FAILED_PRECONDITION : status;
}
