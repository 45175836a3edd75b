/* What a query command asks about: a stored dataset, or the files of --file. */
#include <string.h>
#include <sys/stat.h>

#include "cli/command.h"
#include "cost/query.h"
#include "wire/records.h"

static jumble_status check_files(struct invocation *invocation)
{
    const struct values *files = &invocation->values[OPTION_FILE];
    const char *queries = invocation->option[OPTION_QUERIES];
    if (invocation->option[OPTION_SERVER] || invocation->option[OPTION_DB])
        return JUMBLE_INVALID(&invocation->error, "--file needs no database: leave out --%s",
                              invocation->option[OPTION_DB] ? "db" : "server");
    for (size_t i = 0; queries && i < files->count; i++)
        if (strcmp(files->items[i], "-") == 0 && strcmp(queries, "-") == 0)
            return JUMBLE_INVALID(&invocation->error, "--file and --queries cannot both be stdin");
    return JUMBLE_OK;
}

jumble_status source_choose(struct invocation *invocation)
{
    const char *const *option = invocation->option;
    if (option[OPTION_FILE]) {
        /* The name shows only in messages and titles. */
        const char *path = jumble_file_name(invocation->values[OPTION_FILE].items[0]);
        const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
        invocation->dataset = jumble_check_dataset_name(name, NULL) == JUMBLE_OK ? name : "file";
        return check_files(invocation);
    }
    if (option[OPTION_ALPHABET] || option[OPTION_BREAKS] || option[OPTION_CIRCULAR])
        return JUMBLE_INVALID(&invocation->error,
                              "--alphabet, --breaks and --circular need --file: a dataset keeps "
                              "those that it was added with");
    if (option[OPTION_LINEAR])
        return JUMBLE_INVALID(&invocation->error,
                              "--linear needs --file: a dataset's records stay as they were added");
    if (option[OPTION_SEQUENCE_COLUMN] || option[OPTION_NAME_COLUMN])
        return JUMBLE_INVALID(&invocation->error,
                              "--sequence-column and --name-column need --file");
    if (option[OPTION_SHEET] && !option[OPTION_QUERIES] && !option[OPTION_RULES])
        return JUMBLE_INVALID(&invocation->error,
                              "--sheet needs a workbook: --file, --queries or --rules");
    if (option[OPTION_ONE_PER_LINE])
        return JUMBLE_INVALID(&invocation->error, "--one-per-line needs --file");
    if (invocation->operand_count == 0)
        return JUMBLE_INVALID(&invocation->error, "%s needs a dataset's NAME, or --file SEQUENCES",
                              invocation->command->name);
    invocation->dataset = *invocation->operands++;
    invocation->operand_count--;
    return target_choose(invocation);
}

jumble_status source_open(struct invocation *invocation, jumble_dataset *dataset)
{
    if (invocation->option[OPTION_FILE])
        return upload_files(invocation, invocation->values[OPTION_FILE], JUMBLE_ACCESS_SCRATCH,
                            &(jumble_build_options){.method = JUMBLE_METHOD_SCAN}, dataset,
                            &(jumble_job){0});
    jumble_error *error = &invocation->error;
    jumble_status status = target_connect(invocation, JUMBLE_ACCESS_READ);
    if (status == JUMBLE_OK)
        status = jumble_client_info(invocation->client, invocation->dataset, dataset, error);
    struct stat file;
    if (status == JUMBLE_NOT_FOUND && stat(invocation->dataset, &file) == 0 &&
        S_ISREG(file.st_mode))
        return JUMBLE_FAIL(error, status, "%s; to ask about the file %s, put --file before it",
                           error->message, invocation->dataset);
    return status;
}

jumble_status source_expect(struct invocation *invocation, uint32_t dimension, size_t scans,
                            bool shared)
{
    /* Bit planes are quick to scan, and so is a pass, but one vector of a large alphabet slides. */
    double scan = dimension <= 4 || shared ? JUMBLE_NS_SCAN_BLOCK / 64 : JUMBLE_NS_SLIDE;
    if ((double)scans * scan <= JUMBLE_NS_BUILD_INDEX)
        return JUMBLE_OK;
    jumble_job job;
    JUMBLE_TRY(jumble_client_rebuild(invocation->client, invocation->dataset,
                                     &(jumble_build_options){.budget = JUMBLE_LEAST_BUDGET}, false,
                                     &job, &invocation->error));
    return build_follow(invocation, &job);
}
