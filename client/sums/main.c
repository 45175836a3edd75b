/* jumble-sums: runs one command, and turns its outcome into a message and an exit status. */
#include <signal.h>

#include "program/output.h"
#include "program/terminal.h"
#include "sums/command.h"
#include "wire/standard_streams.h"

const char program_name[] = "jumble-sums";

static bool show_progress(void *context, double done)
{
    const struct job *job = context;
    terminal_progress(job->command->name, done > 0 ? done : -1);
    return true;
}

static jumble_status run(struct job *job, int argc, char **argv)
{
    job->operands = argv;
    jumble_status parsed =
        flags_parse(&sums_flags, argc, argv, job->option, NULL, &job->operand_count, &job->error);
    const char *name =
        operands_take_command(&job->operands, &job->operand_count, &job->option[SUMS_HELP]);
    job->command = name ? sums_command_find(name) : NULL;
    JUMBLE_TRY(parsed);
    if (name && !job->command)
        return JUMBLE_INVALID(&job->error, "unknown command '%s'", name);
    if (job->option[SUMS_VERSION])
        output_text("jumble-sums " JUMBLE_VERSION "\n");
    else if (job->option[SUMS_HELP])
        sums_print_help(job->command);
    if (job->option[SUMS_VERSION] || job->option[SUMS_HELP])
        return JUMBLE_OK;
    if (!job->command)
        return JUMBLE_INVALID(&job->error, "name a command, such as threesum, minplus or sumset");
    JUMBLE_TRY(job_check(job));
    return job->command->run(job);
}

int main(int argc, char **argv)
{
    jumble_fill_standard_streams();
    signal(SIGPIPE, SIG_IGN);
    struct job job = {0};
    job.options.monitor = &(jumble_monitor){show_progress, &job};
    jumble_status status = run(&job, argc, argv);
    output_flush();
    terminal_clear();
    if (status == JUMBLE_OK && job.option[SUMS_STATS] && job.stats.route)
        print_stats(&job.stats);
    for (size_t i = 0; i < job.file_count; i++)
        jumble_numbers_free(job.files[i].numbers);
    jumble_result_free(&job.result);
    return program_end(status, job.command ? job.command->name : NULL, &job.error);
}
