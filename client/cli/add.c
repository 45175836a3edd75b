/* jumble add. */
#include <inttypes.h>
#include <sys/stat.h>

#include "cli/command.h"
#include "program/terminal.h"
#include "wire/records.h"

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

/* `jumble add *.fa` takes the first file for the name. */
static void warn_of_missing_name(const char *name, struct values files)
{
    struct stat named;
    if (stat(name, &named) != 0 || !S_ISREG(named.st_mode))
        return;
    for (size_t i = 0; i < files.count; i++) {
        struct stat file;
        if (stat(files.items[i], &file) == 0 && file.st_dev == named.st_dev &&
            file.st_ino == named.st_ino)
            return;
    }
    terminal_say("warning: '%s' is the dataset's name: the file of that name is not added", name);
}

jumble_status run_add(struct invocation *invocation)
{
    jumble_build_options options;
    jumble_dataset dataset;
    jumble_job job;
    invocation->dataset = invocation->operands[0];
    JUMBLE_TRY(jumble_check_dataset_name(invocation->dataset, &invocation->error));
    bool appends = invocation->option[OPTION_APPEND] != NULL;
    if (appends && invocation->option[OPTION_REPLACE])
        return JUMBLE_INVALID(&invocation->error, "give --append or --replace, not both");
    JUMBLE_TRY(build_read_options(invocation, &options));
    struct values files = {invocation->operands + 1, invocation->operand_count - 1};
    warn_of_missing_name(invocation->dataset, files);
    JUMBLE_TRY(upload_files(invocation, files, JUMBLE_ACCESS_CREATE, &options, &dataset, &job));
    uint64_t symbols = dataset.length - dataset.break_count;
    terminal_say("%s '%s' with alphabet %s: %s%" PRIu64 " record%s, %" PRIu64 " symbol%s, %" PRIu64
                 " break%s",
                 appends ? "appended to" : "added", dataset.name, dataset.alphabet.name,
                 appends ? "in all, " : "", dataset.records, plural(dataset.records), symbols,
                 plural(symbols), dataset.break_count, plural(dataset.break_count));
    if (options.budget && dataset.alphabet.size == 2)
        terminal_warn("--budget has no effect on two symbols, whose index holds every answer");
    return build_follow(invocation, &job);
}
