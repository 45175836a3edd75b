/* jumble rebuild, cancel and remove, and following a build. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/number.h"
#include "base/size.h"
#include "cli/command.h"
#include "program/terminal.h"
#include "query/language/items.h"
#include "query/language/spelling.h"
#include "wire/records.h"

jumble_status build_read_options(struct invocation *invocation, jumble_build_options *options)
{
    *options = (jumble_build_options){0};
    if (invocation->option[OPTION_NO_WAIT] && !invocation->server)
        return JUMBLE_INVALID(
            &invocation->error,
            "--no-wait needs --server: without one, the build ends with this command");
    if (invocation->option[OPTION_METHOD])
        JUMBLE_TRY(jumble_method_parse(invocation->option[OPTION_METHOD], &options->method,
                                       &invocation->error));
    if (invocation->option[OPTION_BUDGET])
        JUMBLE_TRY(jumble_parse_size("--budget", invocation->option[OPTION_BUDGET],
                                     &options->budget, &invocation->error));
    const struct values *classes = &invocation->values[OPTION_CLASS];
    for (size_t i = 0, used = 0; i < classes->count; i++) {
        used += (size_t)snprintf(options->classes + used, sizeof options->classes - used, "%s%s",
                                 i ? "," : "", classes->items[i]);
        if (used >= sizeof options->classes)
            return JUMBLE_INVALID(&invocation->error, "the classes take at most %d characters",
                                  JUMBLE_CLASSES_SIZE - 1);
    }
    JUMBLE_TRY(jumble_build_options_check(options, &invocation->error));
    uint64_t threads = 0;
    JUMBLE_TRY(option_number(invocation, OPTION_THREADS, 1, JUMBLE_MAX_THREADS, &threads));
    options->threads = (uint32_t)threads;
    return option_number(invocation, OPTION_SEED, 0, UINT64_MAX, &options->seed);
}

void build_doubt_classes(const struct invocation *invocation, const jumble_alphabet *alphabet)
{
    const struct values *classes = &invocation->values[OPTION_CLASS];
    const jumble_query_list list = jumble_query_list_on(alphabet);
    jumble_error reason;
    for (size_t i = 0; i < classes->count; i++)
        for (const char *rest = classes->items[i]; rest;)
            if (jumble_class_is_wordy(&list, next_item(&rest), &reason))
                terminal_warn(reason.message);
}

static bool show_progress(void *context, const jumble_job *job)
{
    (void)context;
    if (job->state == JUMBLE_JOB_QUEUED)
        terminal_progress("queued", -1);
    else
        terminal_progress("indexing", job->progress);
    return true;
}

jumble_status build_follow(struct invocation *invocation, jumble_job *job)
{
    if (invocation->option[OPTION_NO_WAIT]) {
        terminal_say("job %" PRIu64 " is building the index of '%s'", job->id, job->dataset);
        return JUMBLE_OK;
    }
    jumble_status status =
        jumble_client_wait(invocation->client, job, show_progress, NULL, &invocation->error);
    if (status != JUMBLE_ABORTED || strcmp(job->reason, JUMBLE_REASON_APPENDED) != 0)
        return status;
    terminal_say("job %" PRIu64 " of '%s' has ended: %s", job->id, job->dataset, job->reason);
    return JUMBLE_OK;
}

static jumble_status rebuild(struct invocation *invocation, const char *name,
                             const jumble_build_options *options)
{
    jumble_job job;
    jumble_dataset dataset;
    if (*options->classes) {
        JUMBLE_TRY(jumble_client_info(invocation->client, name, &dataset, &invocation->error));
        build_doubt_classes(invocation, &dataset.alphabet);
    }
    unsigned flags = (invocation->option[OPTION_DROP_CLASSES] ? JUMBLE_REBUILD_DROP_CLASSES : 0) |
                     (invocation->option[OPTION_KEEP_OPTIONS] ? JUMBLE_REBUILD_KEEP_OPTIONS : 0) |
                     (invocation->option[OPTION_METHOD] ? JUMBLE_REBUILD_RESET_METHOD : 0);
    jumble_client_on_warning(invocation->client, show_warning, NULL);
    JUMBLE_TRY(jumble_client_rebuild_with(invocation->client, name, options, flags, &job,
                                          &invocation->error));
    return build_follow(invocation, &job);
}

static bool keep_name(void *names, const jumble_dataset *dataset)
{
    return jumble_buffer_append(names, dataset->name, strlen(dataset->name) + 1);
}

/* One dataset that fails does not stop the others. */
static jumble_status rebuild_each(struct invocation *invocation, const jumble_buffer *names,
                                  const jumble_build_options *options)
{
    size_t failures = 0;
    for (size_t at = 0; at < names->size;) {
        const char *name = (const char *)names->data + at;
        at += strlen(name) + 1;
        jumble_status status = rebuild(invocation, name, options);
        if (status == JUMBLE_UNAVAILABLE || status == JUMBLE_UNIMPLEMENTED)
            return status;
        if (status != JUMBLE_OK)
            terminal_say("%s", invocation->error.message);
        failures += status != JUMBLE_OK;
    }
    if (failures > 0)
        return JUMBLE_FAIL(&invocation->error, JUMBLE_ABORTED,
                           "%zu of the datasets could not be rebuilt", failures);
    return JUMBLE_OK;
}

jumble_status run_rebuild(struct invocation *invocation)
{
    bool all = invocation->option[OPTION_ALL] != NULL;
    if (all == (invocation->operand_count == 1))
        return JUMBLE_INVALID(&invocation->error, "give either a dataset's name or --all");
    jumble_build_options options;
    JUMBLE_TRY(build_read_options(invocation, &options));
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_WRITE));
    if (!all)
        return rebuild(invocation, invocation->operands[0], &options);
    jumble_buffer names = {0};
    jumble_status status =
        jumble_client_list(invocation->client, keep_name, &names, &invocation->error);
    if (status == JUMBLE_OK)
        status = rebuild_each(invocation, &names, &options);
    jumble_buffer_free(&names);
    return status;
}

static jumble_status cancel_call(struct invocation *invocation)
{
    uint64_t call = 0;
    JUMBLE_TRY(option_number(invocation, OPTION_CALL, 1, UINT64_MAX, &call));
    JUMBLE_TRY(target_connect_to_server(invocation));
    return jumble_client_cancel_call(invocation->client, call, &invocation->error);
}

jumble_status run_cancel(struct invocation *invocation)
{
    bool is_of_call = invocation->option[OPTION_CALL] != NULL;
    if (is_of_call == (invocation->operand_count == 1))
        return JUMBLE_INVALID(&invocation->error, "give either a job's number or --call ID");
    if (is_of_call)
        return cancel_call(invocation);
    const char *text = invocation->operands[0];
    uint64_t job;
    if (!jumble_parse_whole(text, strlen(text), &job))
        return JUMBLE_INVALID(&invocation->error,
                              "'%s' is not a job's number: 'jumble jobs' lists them", text);
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_WRITE));
    return jumble_client_cancel(invocation->client, NULL, job, &invocation->error);
}

jumble_status run_remove(struct invocation *invocation)
{
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_WRITE));
    return jumble_client_remove(invocation->client, invocation->operands[0], &invocation->error);
}
