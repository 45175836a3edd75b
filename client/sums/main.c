/* jumble-sums: runs one command, and turns its outcome into a message and an exit status. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "cli/output.h"
#include "cli/terminal.h"
#include "sums/command.h"
#include "wire/standard_streams.h"

static bool show_progress(void *context, double done)
{
    const struct job *job = context;
    terminal_progress(job->command->name, done > 0 ? done : -1);
    return true;
}

static jumble_status run(struct job *job, int argc, char **argv)
{
    jumble_status parsed = job_parse(job, argc, argv);
    const char *name = NULL;
    while (!name && job->operand_count > 0) {
        job->operand_count--;
        name = *job->operands++;
        if (strcmp(name, "help") == 0) {
            job->option[SUMS_HELP] = "";
            name = NULL;
        }
    }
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
        numbers_free(&job.files[i]);
    jumble_result_free(&job.result);

    if (output_failure() && output_failure() != EPIPE)
        status = BAD_FILE(&job.error, "cannot write the output: %s", strerror(output_failure()));
    if (status == JUMBLE_OK)
        return 0;
    print_message("%s", job.error.message);
    if (status != JUMBLE_INVALID_ARGUMENT)
        return 1;
    fprintf(stderr, "Try 'jumble-sums %s%s--help'.\n", job.command ? job.command->name : "",
            job.command ? " " : "");
    return 2;
}
