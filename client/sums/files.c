/* A command's files, and the lines in them that a failure comes from. */
#include <inttypes.h>
#include <string.h>

#include "program/terminal.h"
#include "sums/command.h"

jumble_set set_of_rows(const jumble_numbers *numbers)
{
    jumble_number_rows rows = jumble_numbers_rows(numbers);
    return (jumble_set){rows.values, rows.count, rows.width};
}

bool note_header(const char *name, const jumble_numbers *numbers)
{
    uint64_t line = jumble_numbers_header_line(numbers);
    uint64_t title = jumble_numbers_title_line(numbers);
    if (title < line)
        terminal_say("note: lines %" PRIu64 " to %" PRIu64
                     " of %s are taken as a title and a header",
                     title, line, name);
    else if (line > 0)
        terminal_say("note: line %" PRIu64 " of %s is taken as a header", line, name);
    return line > 0;
}

jumble_status job_read(struct job *job, const char *path, unsigned width, struct file *file)
{
    *file = (struct file){.name = jumble_file_name(path)};
    bool is_stdin = strcmp(path, "-") == 0;
    if (is_stdin && job->used_stdin)
        return JUMBLE_INVALID(&job->error, "only one file can be stdin");
    job->used_stdin |= is_stdin;
    JUMBLE_TRY(jumble_numbers_new(width, &job->reading, &file->numbers, &job->error));
    JUMBLE_TRY(jumble_numbers_read(file->numbers, path, &job->error));
    file->set = set_of_rows(file->numbers);
    note_header(file->name, file->numbers);
    return JUMBLE_OK;
}

jumble_status job_read_set(struct job *job, const char *path, unsigned dimension, jumble_set *set)
{
    struct file *file = &job->files[job->file_count++];
    JUMBLE_TRY(job_read(job, path, dimension, file));
    *set = file->set;
    if (dimension > 0 || set->count == 0)
        return JUMBLE_OK;
    uint64_t line = jumble_numbers_line(file->numbers, 0);
    if (set->dimension > JUMBLE_MAX_POINT_DIMENSION)
        return JOB_BAD_FILE(job,
                            "%s, line %" PRIu64
                            ": a point has at most %d coordinates, not %u: write "
                            "one point per line",
                            file->name, line, JUMBLE_MAX_POINT_DIMENSION, set->dimension);
    for (const struct file *other = job->files; other < file; other++)
        if (other->set.count > 0 && other->set.dimension != set->dimension)
            return JOB_BAD_FILE(job,
                                "%s, line %" PRIu64 ": the point has dimension %u, but those of %s "
                                "have %u",
                                file->name, line, set->dimension, other->name,
                                other->set.dimension);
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
                             jumble_numbers_line(job->files[side].numbers, blame[side] - 1),
                             side == 0 && blame[1] > 0 ? ", and" : ":", job->error.message);
    return status == JUMBLE_INVALID_ARGUMENT ? JUMBLE_FAILED_PRECONDITION : status;
}
