/* jumble exists, count and find. Queries go out in rounds. Those of exists and count are as large
 * as may be, since their vectors share work. Those of find grow while they are quick, so that the
 * progress bar keeps moving whatever a query costs. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "cli/command.h"
#include "cli/explain.h"
#include "cli/output.h"
#include "cli/terminal.h"
#include "input/bytes.h"
#include "input/query.h"
#include "input/query_list.h"

#define FIRST_ROUND 16
#define QUICK_ROUND_SECONDS 0.1

struct round {
    jumble_batch batch;
    uint64_t limit;
    double done;
    size_t capacity; /* vectors, of each array */
    uint64_t *counts;
    const char **labels;
    bool *found;
    uint64_t *windows;
    jumble_explanation *explanations; /* or NULL */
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

static bool make_room(struct round *round, size_t queries, uint32_t dimension, bool explains)
{
    size_t vectors = JUMBLE_MIN(JUMBLE_SHARED_COUNTS / dimension, JUMBLE_SHARED_VECTORS);
    round->capacity = vectors = JUMBLE_MIN(vectors, queries);
    round->counts = jumble_allocate(vectors, dimension * sizeof *round->counts);
    round->labels = jumble_allocate(vectors, sizeof *round->labels);
    round->found = jumble_allocate(vectors, sizeof *round->found);
    round->windows = jumble_allocate(vectors, sizeof *round->windows);
    round->explanations = explains ? jumble_allocate(vectors, sizeof *round->explanations) : NULL;
    return round->counts && round->labels && round->found && round->windows &&
           (!explains || round->explanations);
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
    if (!make_room(round, list->count, dimension, invocation->option[OPTION_EXPLAIN] != NULL))
        return JUMBLE_NO_MEMORY(error);
    const char *next = (const char *)list->texts.data;
    size_t size = ask == ask_find ? JUMBLE_MIN(FIRST_ROUND, round->capacity) : round->capacity;
    for (size_t asked = 0; asked < list->count && !output_failure();) {
        size = JUMBLE_MIN(size, list->count - asked);
        round->batch =
            (jumble_batch){invocation->operands[0], round->counts, size, dimension, dataset.id,
                           round->explanations};
        round->done = size < list->count ? (double)asked / (double)list->count : -1;
        terminal_progress("asking", round->done);
        for (size_t i = 0; i < size; i++, next += strlen(next) + 1) {
            round->labels[i] = next;
            JUMBLE_TRY(query_parse(&dataset.alphabet, next, round->counts + i * dimension, error));
        }
        double started = jumble_now();
        JUMBLE_TRY(ask(round, invocation->client, error));
        output_flush();
        for (size_t i = 0; round->explanations && i < size; i++)
            explain(round->labels[i], &round->explanations[i]);
        explain_flush();
        asked += size;
        if (jumble_now() - started < QUICK_ROUND_SECONDS)
            size = JUMBLE_MIN(4 * size, round->capacity);
    }
    return JUMBLE_OK;
}

static jumble_status run(struct invocation *invocation, round_asker *ask)
{
    struct round round = {0};
    struct query_list list = {0};
    jumble_status status = ask_in_rounds(invocation, ask, &round, &list);
    jumble_buffer_free(&list.texts);
    free(round.counts);
    free(round.labels);
    free(round.found);
    free(round.windows);
    free(round.explanations);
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
