/* jumble exists and count. Queries go out in rounds that are as large as may be, since their
 * vectors share work. */
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"
#include "cli/explain.h"
#include "cli/queries.h"
#include "program/output.h"
#include "program/terminal.h"
#include "query/language/model.h"

#define MAX_FRESH_STARTS 20

/* The queries that go out together, and room for their answers. */
struct round {
    jumble_query_list *queries;
    size_t count;
    const char **labels;
    uint64_t *windows;
    bool *found;
    jumble_explanation *explanations; /* or NULL */
};

struct asker {
    struct invocation *invocation;
    jumble_status (*ask)(struct asker *asker, const jumble_parsed_batch *batch,
                         jumble_error *error);
    jumble_dataset dataset;
    jumble_query_texts *texts;
    size_t cursor; /* in the texts */
    struct round round;
    double done;
    bool has_answered;
};

static jumble_status ask_exists(struct asker *asker, const jumble_parsed_batch *batch,
                                jumble_error *error)
{
    const struct round *round = &asker->round;
    JUMBLE_TRY(jumble_client_exists_parsed(asker->invocation->client, batch, round->found, error));
    for (size_t i = 0; i < round->count; i++) {
        output_text(round->labels[i]);
        output_text(round->found[i] ? "\tyes\n" : "\tno\n");
    }
    return JUMBLE_OK;
}

static jumble_status ask_count(struct asker *asker, const jumble_parsed_batch *batch,
                               jumble_error *error)
{
    const struct round *round = &asker->round;
    JUMBLE_TRY(jumble_client_count_parsed(asker->invocation->client, batch, round->windows, error));
    for (size_t i = 0; i < round->count; i++) {
        output_text(round->labels[i]);
        output_text("\t");
        output_number(round->windows[i], '\n');
    }
    return JUMBLE_OK;
}

static jumble_status open_round(struct asker *asker, size_t most)
{
    const char *const *option = asker->invocation->option;
    jumble_error *error = &asker->invocation->error;
    struct round *round = &asker->round;
    round->labels = jumble_allocate(most, sizeof *round->labels);
    round->windows = jumble_allocate(most, sizeof *round->windows);
    round->found = jumble_allocate(most, sizeof *round->found);
    if (option[OPTION_EXPLAIN])
        round->explanations = jumble_allocate(most, sizeof *round->explanations);
    if (!round->labels || !round->windows || !round->found ||
        (option[OPTION_EXPLAIN] && !round->explanations))
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(jumble_query_list_new(&asker->dataset.alphabet, &round->queries, error));
    return option[OPTION_BOTH_STRANDS] && most > 0
               ? jumble_query_list_use_both_strands(round->queries, error)
               : JUMBLE_OK;
}

static void close_round(struct round *round)
{
    jumble_query_list_free(round->queries);
    free(round->labels);
    free(round->windows);
    free(round->found);
    free(round->explanations);
}

/* Takes up to `size` queries from a cursor on. */
static jumble_status fill_round(struct asker *asker, size_t size, size_t *cursor)
{
    struct round *round = &asker->round;
    jumble_labelled_query entry;
    jumble_query_list_clear(round->queries);
    for (round->count = 0;
         round->count < size && jumble_query_texts_next(asker->texts, cursor, &entry);) {
        JUMBLE_TRY(jumble_query_list_add(round->queries, entry.text, &asker->invocation->error));
        round->labels[round->count++] = entry.label;
    }
    return JUMBLE_OK;
}

/* Until its first answer, a command can follow a dataset that is replaced by a like one. */
static jumble_status ask_round(struct asker *asker)
{
    struct invocation *invocation = asker->invocation;
    const jumble_alphabet *alphabet = &asker->dataset.alphabet;
    for (int starts = 0;; starts++) {
        jumble_parsed_batch batch = {invocation->dataset, asker->round.queries, asker->dataset.id,
                                     asker->round.explanations};
        jumble_status status = asker->ask(asker, &batch, &invocation->error);
        jumble_dataset next;
        if (status != JUMBLE_ABORTED || asker->has_answered || starts == MAX_FRESH_STARTS ||
            jumble_client_info(invocation->client, invocation->dataset, &next, NULL) != JUMBLE_OK ||
            strcmp(next.alphabet.name, alphabet->name) != 0 ||
            strcmp(next.alphabet.breaks, alphabet->breaks) != 0) {
            asker->has_answered = true;
            return status;
        }
        asker->dataset.id = next.id;
    }
}

static jumble_status ask_in_rounds(struct asker *asker)
{
    struct invocation *invocation = asker->invocation;
    const struct round *round = &asker->round;
    size_t total = jumble_query_texts_size(asker->texts);
    uint32_t dimension = asker->dataset.alphabet.size;
    size_t most =
        JUMBLE_MIN(JUMBLE_MIN(JUMBLE_SHARED_COUNTS / dimension, JUMBLE_SHARED_VECTORS), total);
    JUMBLE_TRY(open_round(asker, most));
    JUMBLE_TRY(queries_announce(invocation, &asker->dataset.alphabet, asker->texts, true));
    for (size_t asked = 0; asked < total && !output_failure(); asked += round->count) {
        JUMBLE_TRY(fill_round(asker, most, &asker->cursor));
        asker->done = round->count < total ? (double)asked / (double)total : -1;
        terminal_progress("asking", asker->done);
        JUMBLE_TRY(ask_round(asker));
        output_flush();
        for (size_t i = 0; round->explanations && i < round->count; i++)
            explain(round->labels[i], &round->explanations[i]);
        explain_flush();
    }
    return JUMBLE_OK;
}

static jumble_status run(struct asker *asker)
{
    jumble_status status = queries_check_options(asker->invocation);
    if (status == JUMBLE_OK)
        status = source_open(asker->invocation, &asker->dataset);
    if (status == JUMBLE_OK)
        status = queries_gather(asker->invocation, &asker->dataset.alphabet, &asker->texts);
    if (status == JUMBLE_OK)
        status = ask_in_rounds(asker);
    jumble_query_texts_free(asker->texts);
    close_round(&asker->round);
    return status;
}

jumble_status run_exists(struct invocation *invocation)
{
    return run(&(struct asker){.invocation = invocation, .ask = ask_exists});
}

jumble_status run_count(struct invocation *invocation)
{
    return run(&(struct asker){.invocation = invocation, .ask = ask_count});
}
