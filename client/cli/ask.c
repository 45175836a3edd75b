/* jumble exists, count and find. Queries go out in rounds that grow while they are quick, so that
 * output and the progress bar keep moving whatever a query costs. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "cli/command.h"
#include "cli/output.h"
#include "cli/terminal.h"
#include "input/bytes.h"
#include "input/query.h"
#include "input/query_list.h"

#define FIRST_ROUND 16
#define MAX_ROUND_COUNTS ((size_t)1 << 17)
#define QUICK_ROUND_SECONDS 0.1

struct round {
    jumble_batch batch;
    uint64_t limit;
    double done;
    uint64_t counts[MAX_ROUND_COUNTS];
    const char *labels[MAX_ROUND_COUNTS / 2];
    bool found[MAX_ROUND_COUNTS / 2];
    uint64_t windows[MAX_ROUND_COUNTS / 2];
};

typedef jumble_status round_asker(struct round *round, jumble_client *client, jumble_error *error);

static jumble_status ask_exists(struct round *round, jumble_client *client, jumble_error *error)
{
    JUMBLE_TRY(jumble_client_exists(client, &round->batch, round->found, error));
    for (size_t i = 0; i < round->batch.vectors; i++) {
        output_text(round->labels[i]);
        output_text(round->found[i] ? "\tyes\n" : "\tno\n");
    }
    return JUMBLE_OK;
}

static jumble_status ask_count(struct round *round, jumble_client *client, jumble_error *error)
{
    JUMBLE_TRY(jumble_client_count(client, &round->batch, round->windows, error));
    for (size_t i = 0; i < round->batch.vectors; i++) {
        output_text(round->labels[i]);
        output_text("\t");
        output_number(round->windows[i], '\n');
    }
    return JUMBLE_OK;
}

static bool print_bed(void *context, const jumble_matches *matches)
{
    const struct round *round = context;
    const char *label = round->labels[matches->query];
    size_t record_size = strlen(matches->record);
    size_t label_size = strlen(label);
    for (size_t i = 0; i < matches->count; i++) {
        output_bytes(matches->record, record_size);
        output_bytes("\t", 1);
        output_number(matches->starts[i], '\t');
        output_number(matches->ends[i], '\t');
        output_bytes(label, label_size);
        output_text("\t0\t+\n");
    }
    if (matches->truncated) {
        output_flush();
        terminal_say("warning: --limit %" PRIu64 " cut off further matches of %.100s", round->limit,
                     label);
    }
    terminal_progress("asking", round->done);
    return !output_failure();
}

static jumble_status ask_find(struct round *round, jumble_client *client, jumble_error *error)
{
    return jumble_client_find(client, &round->batch, round->limit, print_bed, round, error);
}

static jumble_status gather(struct invocation *invocation, const jumble_alphabet *alphabet,
                            struct query_list *list)
{
    const char *path = invocation->option[OPTION_QUERIES];
    for (size_t i = 1; i < invocation->operand_count; i++)
        JUMBLE_TRY(query_list_add(list, alphabet, invocation->operands[i], &invocation->error));
    if (path)
        JUMBLE_TRY(query_list_read(list, alphabet, path, &invocation->error));
    if (path && list->count == 0)
        terminal_say("warning: %s is empty: it holds no queries", input_name(path));
    return JUMBLE_OK;
}

static jumble_status ask_in_rounds(struct invocation *invocation, round_asker *ask,
                                   struct round *round, struct query_list *list)
{
    jumble_error *error = &invocation->error;
    jumble_dataset dataset;
    if ((invocation->operand_count > 1) == (invocation->option[OPTION_QUERIES] != NULL))
        return JUMBLE_INVALID(error, "give either queries or --queries FILE");
    JUMBLE_TRY(option_number(invocation, OPTION_LIMIT, 1, UINT64_MAX, &round->limit));
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_READ));
    JUMBLE_TRY(jumble_client_info(invocation->client, invocation->operands[0], &dataset, error));
    JUMBLE_TRY(gather(invocation, &dataset.alphabet, list));

    uint32_t dimension = dataset.alphabet.size;
    const char *next = (const char *)list->texts.data;
    for (size_t asked = 0, size = FIRST_ROUND; asked < list->count && !output_failure();) {
        size = JUMBLE_MIN(size, list->count - asked);
        round->batch =
            (jumble_batch){invocation->operands[0], round->counts, size, dimension, dataset.id};
        round->done = list->count > FIRST_ROUND ? (double)asked / (double)list->count : -1;
        terminal_progress("asking", round->done);
        for (size_t i = 0; i < size; i++, next += strlen(next) + 1) {
            round->labels[i] = next;
            JUMBLE_TRY(query_parse(&dataset.alphabet, next, round->counts + i * dimension, error));
        }
        double started = jumble_now();
        JUMBLE_TRY(ask(round, invocation->client, error));
        output_flush();
        asked += size;
        if (jumble_now() - started < QUICK_ROUND_SECONDS)
            size = JUMBLE_MIN(4 * size, MAX_ROUND_COUNTS / dimension);
    }
    return JUMBLE_OK;
}

static jumble_status run(struct invocation *invocation, round_asker *ask)
{
    struct round *round = calloc(1, sizeof *round);
    if (!round)
        return JUMBLE_NO_MEMORY(&invocation->error);
    struct query_list list = {0};
    jumble_status status = ask_in_rounds(invocation, ask, round, &list);
    jumble_buffer_free(&list.texts);
    free(round);
    return status;
}

jumble_status run_exists(struct invocation *invocation)
{
    return run(invocation, ask_exists);
}

jumble_status run_count(struct invocation *invocation)
{
    return run(invocation, ask_count);
}

jumble_status run_find(struct invocation *invocation)
{
    return run(invocation, ask_find);
}
