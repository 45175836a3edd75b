/* jumble exists and count. Regions, --per and the options of the dialect make an inquiry, and so do
 * masses, which share work only there. Else the queries go out by the released calls, whose vectors
 * travel as counts and share threads. They go in rounds that are as large as may be, since they
 * share work too. */
#include <stdlib.h>

#include "cli/explain.h"
#include "cli/inquire.h"
#include "cli/queries.h"
#include "program/output.h"
#include "program/terminal.h"
#include "query/each/columns.h"
#include "query/language/inquiry.h"
#include "query/language/model.h"

#define MOST_WARNINGS 8 /* of all the rounds */

struct asker {
    struct inquirer inquirer; /* first, so that `ask` finds the rest */
    bool counting;
    size_t warnings;
    size_t cursor; /* in the texts */
    double done;
    jumble_row_builder rows;

    /* The queries that go out together, and room for their answers. */
    jumble_query_list *queries;
    size_t count;
    jumble_labelled_query *entries;
    uint64_t *windows;
    bool *found;
    jumble_explanation *explanations; /* or NULL */
};

static void warn(void *context, const char *message)
{
    struct asker *asker = context;
    if (asker->warnings++ < MOST_WARNINGS)
        terminal_warn(message);
}

static bool pass_rows(struct asker *asker)
{
    struct inquirer *inquirer = &asker->inquirer;
    asker->rows.rows.done = asker->done;
    inquirer->failure = jumble_rows_finish(&asker->rows, &inquirer->cause);
    bool goes_on = inquirer->failure == JUMBLE_OK && inquirer_take(inquirer, &asker->rows.rows);
    jumble_rows_clear(&asker->rows);
    return goes_on;
}

static bool has_masses(const jumble_query_list *list)
{
    for (size_t i = 0; i < list->test_count; i++)
        if (list->tests[i].kind == JUMBLE_MEASURE_MASS)
            return true;
    return false;
}

static jumble_status inquire_round(struct asker *asker)
{
    struct inquirer *inquirer = &asker->inquirer;
    jumble_inquiry_drop_queries(inquirer->inquiry);
    for (const jumble_labelled_query *entry = asker->entries; entry < asker->entries + asker->count;
         entry++)
        JUMBLE_TRY(jumble_inquiry_add_query(inquirer->inquiry, entry->text, entry->label,
                                            &inquirer->invocation->error));
    return inquirer_ask(inquirer);
}

static jumble_status ask_round(struct inquirer *inquirer)
{
    struct asker *asker = (struct asker *)inquirer;
    if (has_masses(asker->queries) && !inquirer_has_old_daemon(inquirer))
        return inquire_round(asker);
    struct invocation *invocation = inquirer->invocation;
    const jumble_parsed_batch batch = {invocation->dataset, asker->queries, inquirer->dataset.id,
                                       asker->explanations};
    if (asker->count > 0)
        JUMBLE_TRY(asker->counting ? jumble_client_count_parsed(invocation->client, &batch,
                                                                asker->windows, &invocation->error)
                                   : jumble_client_exists_parsed(invocation->client, &batch,
                                                                 asker->found, &invocation->error));
    bool goes_on = true;
    for (size_t i = 0; goes_on && i < asker->count; i++) {
        jumble_put_text(&asker->rows, asker->entries[i].label, strlen(asker->entries[i].label));
        jumble_put_whole(&asker->rows, asker->counting ? asker->windows[i] : asker->found[i]);
        jumble_end_row(&asker->rows);
        goes_on = !jumble_rows_are_full(&asker->rows) || pass_rows(asker);
    }
    if (goes_on)
        pass_rows(asker);
    output_flush();
    for (size_t i = 0; asker->explanations && i < asker->count; i++)
        explain(asker->entries[i].label, &asker->explanations[i]);
    return JUMBLE_OK;
}

static jumble_status open_rounds(struct asker *asker, size_t most)
{
    const struct inquirer *inquirer = &asker->inquirer;
    const jumble_inquiry *inquiry = inquirer->inquiry;
    jumble_error *error = &inquirer->invocation->error;
    asker->entries = jumble_allocate(most, sizeof *asker->entries);
    asker->windows = jumble_allocate(most, sizeof *asker->windows);
    asker->found = jumble_allocate(most, sizeof *asker->found);
    if (inquiry->explain)
        asker->explanations = jumble_allocate(most, sizeof *asker->explanations);
    if (!asker->entries || !asker->windows || !asker->found ||
        (inquiry->explain && !asker->explanations))
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(jumble_rows_add_count_columns(&asker->rows, asker->counting, error));
    JUMBLE_TRY(jumble_query_list_new(&inquirer->dataset.alphabet, &asker->queries, error));
    return inquiry->both_strands && most > 0
               ? jumble_query_list_use_both_strands(asker->queries, error)
               : JUMBLE_OK;
}

/* Takes up to `most` further queries. */
static jumble_status fill_round(struct asker *asker, size_t most)
{
    const struct inquirer *inquirer = &asker->inquirer;
    jumble_labelled_query entry;
    jumble_query_list_clear(asker->queries);
    for (asker->count = 0;
         asker->count < most && jumble_query_texts_next(inquirer->texts, &asker->cursor, &entry);) {
        JUMBLE_TRY(jumble_query_list_add(asker->queries, entry.text, &inquirer->invocation->error));
        asker->entries[asker->count++] = entry;
    }
    return JUMBLE_OK;
}

static jumble_status ask_in_rounds(struct asker *asker)
{
    struct inquirer *inquirer = &asker->inquirer;
    struct invocation *invocation = inquirer->invocation;
    const jumble_alphabet *alphabet = &inquirer->dataset.alphabet;
    JUMBLE_TRY(queries_check_options(invocation));
    JUMBLE_TRY(inquirer_begin(inquirer));
    JUMBLE_TRY(inquirer_open(inquirer));
    JUMBLE_TRY(queries_gather(invocation, inquirer->inquiry, alphabet, &inquirer->texts));
    size_t total = jumble_query_texts_size(inquirer->texts);
    size_t most =
        JUMBLE_MIN(JUMBLE_MIN(JUMBLE_SHARED_COUNTS / alphabet->size, JUMBLE_SHARED_VECTORS), total);
    JUMBLE_TRY(open_rounds(asker, most));
    JUMBLE_TRY(queries_announce(invocation, alphabet, inquirer->texts, true));
    jumble_client_on_warning(invocation->client, warn, asker);
    if (inquirer_has_old_daemon(inquirer) && inquirer->dataset.break_count > 0)
        terminal_warn(
            "the dataset has breaks, and a daemon of release 1.0 cannot say how much of it "
            "lies in no window and is not examined");
    inquirer->ask = ask_round;
    size_t asked = 0;
    do {
        JUMBLE_TRY(fill_round(asker, most));
        asked += asker->count;
        asker->done = most < total ? (double)asked / (double)total : 0;
        JUMBLE_TRY(inquirer_print(inquirer));
    } while (asked < total && !output_failure());
    return JUMBLE_OK;
}

static jumble_status ask_as_inquiry(struct inquirer *inquirer)
{
    return inquirer_has_old_daemon(inquirer) ? queries_refuse_new_option(inquirer->invocation)
                                             : inquirer_ask(inquirer);
}

static jumble_status run(struct invocation *invocation, bool counting)
{
    struct asker asker = {.inquirer = {.invocation = invocation, .ask = ask_as_inquiry},
                          .counting = counting};
    jumble_status status = queries_new_option(invocation)
                               ? inquirer_print_queries(&asker.inquirer, true)
                               : ask_in_rounds(&asker);
    jumble_rows_free(&asker.rows);
    jumble_query_list_free(asker.queries);
    free(asker.entries);
    free(asker.windows);
    free(asker.found);
    free(asker.explanations);
    return inquirer_end(&asker.inquirer, status);
}

jumble_status run_exists(struct invocation *invocation)
{
    return run(invocation, false);
}

jumble_status run_count(struct invocation *invocation)
{
    return run(invocation, true);
}
