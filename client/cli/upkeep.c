/* jumble check and backup. */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "cli/command.h"
#include "cli/whole_file.h"
#include "program/output.h"
#include "program/terminal.h"

static const char *remedy(const jumble_damage *damage)
{
    switch (damage->part) {
    case JUMBLE_PART_OF_INDEX:
        return damage->rebuilding ? "it is being rebuilt" : "run 'jumble rebuild'";
    case JUMBLE_PART_OF_SEQUENCE:
    case JUMBLE_PART_OF_DESCRIPTION:
        return "add it again with --replace, or restore a backup";
    case JUMBLE_PART_OF_JOB:
        return "no answer depends on it, and the next add or rebuild drops it";
    default:
        return "restore a backup";
    }
}

static bool print_damage(void *found, const jumble_damage *damage)
{
    ++*(size_t *)found;
    output_format("%s\t%s\t%s\t%s\n", *damage->dataset ? damage->dataset : ".",
                  jumble_part_name(damage->part), damage->detail, remedy(damage));
    return true;
}

jumble_status run_check(struct invocation *invocation)
{
    size_t found = 0;
    const char *name = invocation->operand_count > 0 ? invocation->operands[0] : NULL;
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_READ));
    terminal_progress("checking", -1);
    JUMBLE_TRY(
        jumble_client_check(invocation->client, name, print_damage, &found, &invocation->error));
    if (found > 0)
        return JUMBLE_FAIL(&invocation->error, JUMBLE_DATA_LOSS, "found damage in %zu place%s",
                           found, found > 1 ? "s" : "");
    return JUMBLE_OK;
}

struct copy {
    struct whole_file file; /* closed for stdout */
    uint64_t written;
    jumble_error error;
};

static bool write_piece(void *context, const uint8_t *data, size_t size, uint64_t total)
{
    struct copy *copy = context;
    copy->written += size;
    terminal_progress("copying", (double)copy->written / (double)total);
    if (copy->file.name)
        return whole_file_append(&copy->file, data, size, &copy->error) == JUMBLE_OK;
    output_bytes((const char *)data, size);
    return !output_failure();
}

/* Every daemon holds a lock on its database. */
static bool is_in_use(const char *path)
{
    struct flock lock = {.l_type = F_WRLCK};
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    bool locked =
        descriptor >= 0 && fcntl(descriptor, F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
    if (descriptor >= 0)
        close(descriptor);
    return locked;
}

static jumble_status check_destination(const char *path, bool replace, jumble_error *error)
{
    static const char *const suffixes[] = {"-wal", "-journal"};
    struct stat file;
    bool exists = stat(path, &file) == 0 && S_ISREG(file.st_mode);
    if (exists && is_in_use(path))
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                           "%.300s is a database in use: name another file", path);
    if (exists && file.st_size > 0 && !replace)
        return JUMBLE_FAIL(error, JUMBLE_ALREADY_EXISTS,
                           "%.300s exists already: use another name, or --replace", path);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(suffixes); i++) {
        char journal[PATH_MAX];
        snprintf(journal, sizeof journal, "%s%s", path, suffixes[i]);
        if (stat(journal, &file) == 0 && file.st_size > 0)
            return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION,
                               "%.300s belongs to an earlier database, and would damage the copy: "
                               "use another name",
                               journal);
    }
    return JUMBLE_OK;
}

static jumble_status back_up(struct invocation *invocation, struct copy *copy)
{
    jumble_error *error = &invocation->error;
    const char *path = invocation->operands[0];
    bool to_stdout = strcmp(path, "-") == 0;
    if (to_stdout && isatty(STDOUT_FILENO))
        return JUMBLE_INVALID(error, "a database is not for a terminal: name a file, or a pipe");
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_READ));
    if (!to_stdout) {
        JUMBLE_TRY(check_destination(path, invocation->option[OPTION_REPLACE] != NULL, error));
        JUMBLE_TRY(whole_file_open(&copy->file, path, S_IRUSR | S_IWUSR, error));
    }
    jumble_status status = jumble_client_backup(invocation->client, write_piece, copy, error);
    if (copy->error.status != JUMBLE_OK)
        return (*error = copy->error).status;
    return status == JUMBLE_OK && !to_stdout ? whole_file_commit(&copy->file, error) : status;
}

jumble_status run_backup(struct invocation *invocation)
{
    struct copy copy = {0};
    jumble_status status = back_up(invocation, &copy);
    whole_file_close(&copy.file);
    return status;
}
