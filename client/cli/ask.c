/* jumble exists, count and find. Queries go out in rounds. Those of exists and count are as large
 * as may be, since their vectors share work. Those of find grow while they are quick, so that the
 * progress bar keeps moving whatever a query costs. */
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "cli/command.h"
#include "cli/explain.h"
#include "cli/round.h"
#include "formats/queries/query_list.h"
#include "program/output.h"
#include "program/terminal.h"

#define FIRST_ROUND 16
#define QUICK_ROUND_SECONDS 0.1
#define MAX_FRESH_STARTS 20

struct asker {
    struct invocation *invocation;
    jumble_status (*ask)(struct asker *asker, const jumble_batch *batch, jumble_error *error);
    jumble_merge merge;
    uint64_t limit;
    jumble_dataset dataset;
    struct query_list list;
    size_t cursor; /* in the list */
    struct round round;
    double done;
    bool has_answered;
};

static jumble_status ask_exists(struct asker *asker, const jumble_batch *batch, jumble_error *error)
{
    const struct round *round = &asker->round;
    JUMBLE_TRY(jumble_client_exists(asker->invocation->client, batch, round->found, error));
    for (size_t i = 0; i < round->count; i++) {
        output_text(round->entries[i].label);
        output_text(round->found[round->entries[i].number] ? "\tyes\n" : "\tno\n");
    }
    return JUMBLE_OK;
}

static jumble_status ask_count(struct asker *asker, const jumble_batch *batch, jumble_error *error)
{
    const struct round *round = &asker->round;
    JUMBLE_TRY(jumble_client_count(asker->invocation->client, batch, round->windows, error));
    for (size_t i = 0; i < round->count; i++) {
        output_text(round->entries[i].label);
        output_text("\t");
        output_number(round->windows[round->entries[i].number], '\n');
    }
    return JUMBLE_OK;
}

static bool print_bed(void *context, const jumble_matches *matches)
{
    struct asker *asker = context;
    asker->has_answered = true;
    bool all = asker->merge == JUMBLE_MERGE_ALL;
    const char *label = all ? "." : asker->round.entries[matches->query].label;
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

static jumble_status ask_find(struct asker *asker, const jumble_batch *batch, jumble_error *error)
{
    return jumble_client_find(asker->invocation->client, batch, asker->merge, asker->limit,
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
    const jumble_alphabet *alphabet = &asker->dataset.alphabet;
    const char *path = invocation->option[OPTION_QUERIES];
    jumble_read_options options;
    JUMBLE_TRY(option_reading(invocation, &options));
    for (size_t i = 0; i < invocation->operand_count; i++) {
        const char *text = invocation->operands[i];
        jumble_status status = query_list_add(&asker->list, alphabet, text, &invocation->error);
        if (status == JUMBLE_INVALID_ARGUMENT && access(text, F_OK) == 0)
            return JUMBLE_INVALID(&invocation->error,
                                  "'%s' is a file, not a query: put --queries%s before it", text,
                                  invocation->option[OPTION_FILE] ? " or another --file" : "");
        JUMBLE_TRY(status);
    }
    if (path)
        JUMBLE_TRY(query_list_read(&asker->list, alphabet, path, &options,
                                   invocation->option[OPTION_IGNORE_COLUMNS], &invocation->error));
    if (path && asker->list.count == 0)
        terminal_say("warning: %s is empty: it holds no queries", jumble_file_name(path));
    return JUMBLE_OK;
}

/* Where rows stream out query by query, a round ends before a vector that follows a range. */
static jumble_status fill_round(struct asker *asker, size_t size, bool in_order)
{
    const jumble_alphabet *alphabet = &asker->dataset.alphabet;
    jumble_error *error = &asker->invocation->error;
    struct round *round = &asker->round;
    round_clear(round);
    struct query_entry entry;
    for (size_t cursor = asker->cursor;
         round->count < size && query_list_next(&asker->list, &cursor, &entry);
         asker->cursor = cursor) {
        struct query query;
        JUMBLE_TRY(query_parse(alphabet, entry.text, &query, error));
        if (in_order && !query.is_range && round->queries.range_count > 0)
            break;
        if (!round_add(round, entry.label, &query, alphabet->size))
            return JUMBLE_NO_MEMORY(error);
    }
    round->queries.both_strands = asker->invocation->option[OPTION_BOTH_STRANDS] != NULL;
    return round_close(round, asker->invocation->option[OPTION_EXPLAIN] != NULL)
               ? JUMBLE_OK
               : JUMBLE_NO_MEMORY(error);
}

/* Until its first answer, a command can follow a dataset that is replaced by a like one. */
static jumble_status ask_round(struct asker *asker)
{
    struct invocation *invocation = asker->invocation;
    const jumble_alphabet *alphabet = &asker->dataset.alphabet;
    for (int starts = 0;; starts++) {
        jumble_batch batch = {invocation->dataset, asker->round.queries, alphabet->size,
                              asker->dataset.id, asker->round.explanations};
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

/* Lets --file prepare for the vectors, once the first round is filled. Ranges build what they need
 * themselves. */
static jumble_status announce(struct asker *asker, bool finds)
{
    const jumble_alphabet *alphabet = &asker->dataset.alphabet;
    size_t scans =
        finds ? asker->round.queries.vector_count : round_lengths(&asker->round, alphabet->size);
    struct query_entry entry;
    for (size_t cursor = asker->cursor; finds && query_list_next(&asker->list, &cursor, &entry);) {
        struct query query;
        JUMBLE_TRY(query_parse(alphabet, entry.text, &query, &asker->invocation->error));
        scans += !query.is_range;
    }
    return source_expect(asker->invocation, alphabet->size, scans, !finds);
}

static jumble_status ask_in_rounds(struct asker *asker)
{
    struct invocation *invocation = asker->invocation;
    const struct round *round = &asker->round;
    size_t total = asker->list.count;
    uint32_t dimension = asker->dataset.alphabet.size;
    bool finds = asker->ask == ask_find;
    bool in_order = finds && asker->merge != JUMBLE_MERGE_ALL;
    size_t largest = JUMBLE_MIN(JUMBLE_SHARED_COUNTS / dimension, JUMBLE_SHARED_VECTORS);
    size_t size = in_order ? FIRST_ROUND : finds ? total : largest;
    for (size_t asked = 0; asked < total && !output_failure(); asked += round->count) {
        JUMBLE_TRY(fill_round(asker, size, in_order));
        if (asked == 0 && invocation->option[OPTION_FILE])
            JUMBLE_TRY(announce(asker, finds));
        asker->done = round->count < total ? (double)asked / (double)total : -1;
        terminal_progress("asking", asker->done);
        double started = jumble_now();
        JUMBLE_TRY(ask_round(asker));
        output_flush();
        for (size_t i = 0; round->explanations && i < round->count; i++)
            explain(round->entries[i].label, &round->explanations[round->entries[i].number]);
        explain_flush();
        if (jumble_now() - started < QUICK_ROUND_SECONDS)
            size = JUMBLE_MIN(4 * size, largest);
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
    query_list_free(&asker->list);
    round_free(&asker->round);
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
