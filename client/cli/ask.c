/* jumble exists, count and find. Queries go out in rounds. Those of exists and count are as large
 * as may be, since their vectors share work. Those of find grow while they are quick, so that the
 * progress bar keeps moving whatever a query costs. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/command.h"
#include "cli/explain.h"
#include "program/output.h"
#include "program/terminal.h"
#include "query/language/model.h"

#define FIRST_ROUND 16
#define QUICK_ROUND_SECONDS 0.1
#define MAX_FRESH_STARTS 20
#define LENGTH_SLOTS 4093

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
    jumble_merge merge;
    uint64_t limit;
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

static bool print_bed(void *context, const jumble_matches *matches)
{
    struct asker *asker = context;
    asker->has_answered = true;
    bool all = asker->merge == JUMBLE_MERGE_ALL;
    const char *label = all ? "." : asker->round.labels[matches->query];
    size_t record_size = strlen(matches->record);
    size_t label_size = strlen(label);
    for (size_t i = 0; i < matches->count; i++) {
        output_bytes(matches->record, record_size);
        output_bytes("\t", 1);
        output_number(matches->starts[i], '\t');
        output_number(matches->ends[i], '\t');
        output_bytes(label, label_size);
        output_bytes(asker->merge ? "\t0\t.\n" : matches->reverse[i] ? "\t0\t-\n" : "\t0\t+\n", 5);
    }
    if (matches->truncated) {
        output_flush();
        terminal_say("warning: --limit %" PRIu64 " cut off further %s%.100s", asker->limit,
                     all ? "regions" : "matches of ", all ? "" : label);
    }
    terminal_progress("asking", asker->done);
    return !output_failure();
}

static jumble_status ask_find(struct asker *asker, const jumble_parsed_batch *batch,
                              jumble_error *error)
{
    return jumble_client_find_parsed(asker->invocation->client, batch, asker->merge, asker->limit,
                                     print_bed, asker, error);
}

static jumble_status read_options(struct asker *asker)
{
    struct invocation *invocation = asker->invocation;
    const char *const *option = invocation->option;
    jumble_error *error = &invocation->error;
    if ((invocation->operand_count > 0) == (option[OPTION_QUERIES] != NULL))
        return JUMBLE_INVALID(error, "give either queries or --queries FILE");
    if (option[OPTION_IGNORE_COLUMNS] && !option[OPTION_QUERIES])
        return JUMBLE_INVALID(error, "--ignore-columns needs --queries FILE");
    if (option[OPTION_MERGE] && option[OPTION_MERGE_ALL])
        return JUMBLE_INVALID(error, "give --merge or --merge-all, not both");
    asker->merge = option[OPTION_MERGE_ALL] ? JUMBLE_MERGE_ALL
                   : option[OPTION_MERGE]   ? JUMBLE_MERGE_EACH
                                            : JUMBLE_MERGE_NONE;
    return option_number(invocation, OPTION_LIMIT, 1, UINT64_MAX, &asker->limit);
}

static jumble_status gather(struct asker *asker)
{
    struct invocation *invocation = asker->invocation;
    jumble_error *error = &invocation->error;
    const char *path = invocation->option[OPTION_QUERIES];
    jumble_read_options options;
    JUMBLE_TRY(option_reading(invocation, &options));
    JUMBLE_TRY(jumble_query_texts_new(&asker->dataset.alphabet, &options, &asker->texts, error));
    for (size_t i = 0; i < invocation->operand_count; i++) {
        const char *text = invocation->operands[i];
        jumble_status status = jumble_query_texts_add(asker->texts, text, error);
        if (status == JUMBLE_INVALID_ARGUMENT && access(text, F_OK) == 0)
            return JUMBLE_INVALID(error, "'%s' is a file, not a query: put --queries%s before it",
                                  text,
                                  invocation->option[OPTION_FILE] ? " or another --file" : "");
        JUMBLE_TRY(status);
    }
    if (!path)
        return JUMBLE_OK;
    JUMBLE_TRY(jumble_query_texts_ignore_columns(asker->texts,
                                                 invocation->option[OPTION_IGNORE_COLUMNS], error));
    JUMBLE_TRY(jumble_query_texts_read(asker->texts, path, error));
    if (jumble_query_texts_size(asker->texts) == 0)
        terminal_say("warning: %s is empty: it holds no queries", jumble_file_name(path));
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

/* About how many lengths the vectors have. It is never more than they do. */
static size_t lengths_of(const jumble_query_list *queries)
{
    bool seen[LENGTH_SLOTS] = {false};
    size_t lengths = 0;
    for (size_t i = 0; i < queries->vector_count; i++) {
        bool *slot = &seen[jumble_query_list_lengths(queries, i).first % LENGTH_SLOTS];
        lengths += !*slot;
        *slot = true;
    }
    return lengths;
}

/* Lets --file prepare for the vectors: find scans once for each, and the others once per length.
 * Ranges build what they need themselves. It judges by the round as it is filled. */
static jumble_status announce(struct asker *asker, bool finds)
{
    const jumble_query_list *queries = asker->round.queries;
    return source_expect(asker->invocation, queries->alphabet->size,
                         finds ? queries->vector_count : lengths_of(queries), !finds);
}

static jumble_status ask_in_rounds(struct asker *asker)
{
    struct invocation *invocation = asker->invocation;
    const struct round *round = &asker->round;
    size_t total = jumble_query_texts_size(asker->texts);
    uint32_t dimension = asker->dataset.alphabet.size;
    bool finds = asker->ask == ask_find;
    bool in_order = finds && asker->merge != JUMBLE_MERGE_ALL;
    size_t largest = JUMBLE_MIN(JUMBLE_SHARED_COUNTS / dimension, JUMBLE_SHARED_VECTORS);
    size_t most = finds && !in_order ? total : JUMBLE_MIN(largest, total);
    size_t size = in_order ? FIRST_ROUND : most;
    JUMBLE_TRY(open_round(asker, most));
    if (in_order && invocation->option[OPTION_FILE]) {
        JUMBLE_TRY(fill_round(asker, most, &(size_t){0}));
        JUMBLE_TRY(announce(asker, finds));
    }
    for (size_t asked = 0; asked < total && !output_failure(); asked += round->count) {
        JUMBLE_TRY(fill_round(asker, size, &asker->cursor));
        if (asked == 0 && !in_order && invocation->option[OPTION_FILE])
            JUMBLE_TRY(announce(asker, finds));
        asker->done = round->count < total ? (double)asked / (double)total : -1;
        terminal_progress("asking", asker->done);
        double started = jumble_now();
        JUMBLE_TRY(ask_round(asker));
        output_flush();
        for (size_t i = 0; round->explanations && i < round->count; i++)
            explain(round->labels[i], &round->explanations[i]);
        explain_flush();
        if (jumble_now() - started < QUICK_ROUND_SECONDS)
            size = JUMBLE_MIN(4 * size, most);
    }
    return JUMBLE_OK;
}

static jumble_status run(struct asker *asker)
{
    jumble_status status = read_options(asker);
    if (status == JUMBLE_OK)
        status = source_open(asker->invocation, &asker->dataset);
    if (status == JUMBLE_OK)
        status = gather(asker);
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

jumble_status run_find(struct invocation *invocation)
{
    return run(&(struct asker){.invocation = invocation, .ask = ask_find});
}
