#include "cli/inquire.h"

#include <errno.h>
#include <unistd.h>

#include "cli/explain.h"
#include "cli/queries.h"
#include "program/output.h"
#include "program/terminal.h"
#include "query/language/inquiry.h"
#include "rpc/channel.h"

#define MAX_FRESH_STARTS 20
#define QUERY_BYTES_PER_CALL ((size_t)8 << 20)

/* NAME=FILE, or the weights themselves, as in kd=A:1.8,R:-4.5. */
static jumble_status pass_scale(struct inquirer *inquirer, const char *option, char *given)
{
    struct invocation *invocation = inquirer->invocation;
    jumble_read_options options;
    char *path = strchr(given, '=');
    if (!path || !path[1])
        return JUMBLE_INVALID(&invocation->error, "--%s takes NAME=FILE, not '%.100s'", option,
                              given);
    if (strchr(path, ':') && access(path + 1, F_OK) != 0)
        return jumble_inquiry_set(inquirer->inquiry, option, given, &invocation->error);
    JUMBLE_TRY(option_reading(invocation, &options));
    *path++ = '\0';
    return jumble_scale_read(path, &options, option, given, inquirer->inquiry, &invocation->error);
}

static jumble_status pass_option(struct inquirer *inquirer, enum option_id id)
{
    struct invocation *invocation = inquirer->invocation;
    const char *name = cli_flags.rows[id].name;
    const struct values *values = &invocation->values[id];
    bool is_scale = id == OPTION_SUM || id == OPTION_MEAN;
    for (size_t i = 0; is_scale && i < values->count; i++)
        JUMBLE_TRY(pass_scale(inquirer, name, values->items[i]));
    for (size_t i = 0; !is_scale && i < JUMBLE_MAX(values->count, 1); i++)
        JUMBLE_TRY(jumble_inquiry_set(inquirer->inquiry, name,
                                      values->count ? values->items[i] : invocation->option[id],
                                      &invocation->error));
    return JUMBLE_OK;
}

jumble_status inquirer_begin(struct inquirer *inquirer)
{
    struct invocation *invocation = inquirer->invocation;
    JUMBLE_TRY(
        jumble_inquiry_new(invocation->command->name, &inquirer->inquiry, &invocation->error));
    for (enum option_id id = 0; id < OPTIONS; id++)
        if (invocation->option[id] && id != OPTION_QUERIES && id != OPTION_REGIONS &&
            jumble_inquiry_takes(inquirer->inquiry, cli_flags.rows[id].name))
            JUMBLE_TRY(pass_option(inquirer, id));
    return invocation->option[OPTION_REGIONS] ? regions_read(invocation, inquirer->inquiry)
                                              : JUMBLE_OK;
}

static void write_out(void *context, const char *text, size_t size)
{
    (void)context;
    output_bytes(text, size);
}

static void warn(void *context, const char *message)
{
    (void)context;
    output_flush();
    terminal_warn(message);
}

jumble_status inquirer_open(struct inquirer *inquirer)
{
    struct invocation *invocation = inquirer->invocation;
    JUMBLE_TRY(jumble_writer_new(inquirer->inquiry, invocation->option[OPTION_FORMAT],
                                 &(jumble_output){write_out, warn, NULL}, &inquirer->writer,
                                 &invocation->error));
    JUMBLE_TRY(jumble_inquiry_check(inquirer->inquiry, &invocation->error));
    invocation->extras |= jumble_inquiry_extras(inquirer->inquiry);
    /* Queries are read once the alphabet is known, which is too late to ask for the letters. */
    for (size_t i = 0; i < invocation->operand_count; i++)
        invocation->extras |=
            strcasestr(invocation->operands[i], "lower") ? JUMBLE_EXTRA_LETTERS : 0U;
    invocation->extras |= invocation->option[OPTION_QUERIES] ? JUMBLE_EXTRA_LETTERS : 0U;
    JUMBLE_TRY(source_open(invocation, &inquirer->dataset));
    /* Only a description says what the daemon can take, and --file has not asked for one. */
    return invocation->option[OPTION_FILE]
               ? jumble_client_info(invocation->client, invocation->dataset, &inquirer->dataset,
                                    &invocation->error)
               : JUMBLE_OK;
}

bool inquirer_has_old_daemon(const struct inquirer *inquirer)
{
    return jumble_channel_dataset(inquirer->invocation->client)->query_language == 0;
}

bool inquirer_take(void *context, const jumble_rows *rows)
{
    struct inquirer *inquirer = context;
    const jumble_inquiry *inquiry = inquirer->inquiry;
    inquirer->has_answered = true;
    if (inquirer->watch)
        inquirer->failure = inquirer->watch(inquirer->context, rows, &inquirer->cause);
    if (inquirer->failure == JUMBLE_OK && !output_failure())
        inquirer->failure = jumble_writer_write(inquirer->writer, rows, &inquirer->cause);
    if (rows->explanation_count > 0)
        output_flush();
    for (size_t i = 0, count = inquiry->queries.count; i < rows->explanation_count; i++)
        explain(count ? jumble_inquiry_label(inquiry, inquirer->explained++ % count)
                      : inquirer->invocation->command->name,
                &rows->explanations[i]);
    terminal_progress("asking", rows->done > 0 ? rows->done : -1);
    return inquirer->failure == JUMBLE_OK &&
           (!output_failure() || (inquirer->watch && output_failure() == EPIPE));
}

jumble_status inquirer_ask(struct inquirer *inquirer)
{
    struct invocation *invocation = inquirer->invocation;
    return jumble_client_inquire(invocation->client, invocation->dataset, inquirer->dataset.id,
                                 inquirer->inquiry, inquirer_take, inquirer, &invocation->error);
}

static bool follow_replacement(struct inquirer *inquirer)
{
    const struct invocation *invocation = inquirer->invocation;
    const jumble_alphabet *alphabet = &inquirer->dataset.alphabet;
    jumble_dataset next;
    if (jumble_client_info(invocation->client, invocation->dataset, &next, NULL) != JUMBLE_OK ||
        strcmp(next.alphabet.name, alphabet->name) != 0 ||
        strcmp(next.alphabet.breaks, alphabet->breaks) != 0)
        return false;
    inquirer->dataset = next;
    return true;
}

jumble_status inquirer_print(struct inquirer *inquirer)
{
    struct invocation *invocation = inquirer->invocation;
    jumble_status status;
    int starts = 0;
    inquirer->explained = 0;
    terminal_progress("asking", -1);
    do
        status = (inquirer->ask ? inquirer->ask : inquirer_ask)(inquirer);
    while (status == JUMBLE_ABORTED && !inquirer->has_answered && starts++ < MAX_FRESH_STARTS &&
           follow_replacement(inquirer));
    output_flush();
    explain_flush();
    if (inquirer->failure != JUMBLE_OK)
        return JUMBLE_FAIL(&invocation->error,
                           inquirer->failure == JUMBLE_INVALID_ARGUMENT ? JUMBLE_INTERNAL
                                                                        : inquirer->failure,
                           "%s", inquirer->cause.message);
    return status;
}

/* Puts the next queries in the inquiry, in place of those that it has. */
static jumble_status next_round(struct inquirer *inquirer, size_t *cursor)
{
    jumble_inquiry *inquiry = inquirer->inquiry;
    bool is_one_call = inquiry->merge_all || inquiry->sorted || inquiry->per;
    size_t most =
        JUMBLE_MIN(JUMBLE_SHARED_COUNTS / inquirer->dataset.alphabet.size, JUMBLE_SHARED_VECTORS);
    jumble_labelled_query entry;
    jumble_inquiry_drop_queries(inquiry);
    for (size_t bytes = 0;
         (is_one_call || (bytes < QUERY_BYTES_PER_CALL && inquiry->queries.count < most)) &&
         jumble_query_texts_next(inquirer->texts, cursor, &entry);
         bytes += strlen(entry.text) + strlen(entry.label))
        JUMBLE_TRY(jumble_inquiry_add_query(inquiry, entry.text, entry.label,
                                            &inquirer->invocation->error));
    return JUMBLE_OK;
}

jumble_status inquirer_print_queries(struct inquirer *inquirer, bool share)
{
    struct invocation *invocation = inquirer->invocation;
    const jumble_alphabet *alphabet = &inquirer->dataset.alphabet;
    JUMBLE_TRY(queries_check_options(invocation));
    JUMBLE_TRY(inquirer_begin(inquirer));
    JUMBLE_TRY(inquirer_open(inquirer));
    JUMBLE_TRY(queries_gather(invocation, inquirer->inquiry, alphabet, &inquirer->texts));
    if (!jumble_inquiry_has_regions(inquirer->inquiry))
        JUMBLE_TRY(queries_announce(invocation, alphabet, inquirer->texts, share));
    size_t cursor = 0;
    size_t asked = 0;
    do {
        JUMBLE_TRY(next_round(inquirer, &cursor));
        JUMBLE_TRY(inquirer_print(inquirer));
        asked += inquirer->inquiry->queries.count;
    } while (asked < jumble_query_texts_size(inquirer->texts) && !output_failure());
    return JUMBLE_OK;
}

jumble_status inquirer_end(struct inquirer *inquirer, jumble_status status)
{
    if (status == JUMBLE_OK && inquirer->writer)
        jumble_writer_finish(inquirer->writer);
    jumble_writer_free(inquirer->writer);
    jumble_inquiry_free(inquirer->inquiry);
    jumble_query_texts_free(inquirer->texts);
    return status;
}
