/* jumble find. A daemon of release 1.0 takes no inquiry, so its matches are made into rows here. */
#include <stdlib.h>

#include "cli/inquire.h"
#include "cli/queries.h"
#include "query/language/inquiry.h"
#include "query/rows/builder.h"

struct old_find {
    struct inquirer *inquirer;
    jumble_query_list *queries;
    jumble_explanation *explanations;
    jumble_row_builder rows;
};

static bool pass_rows(struct old_find *find)
{
    struct inquirer *inquirer = find->inquirer;
    inquirer->failure = jumble_rows_finish(&find->rows, &inquirer->cause);
    bool goes_on = inquirer->failure == JUMBLE_OK && inquirer_take(inquirer, &find->rows.rows);
    jumble_rows_clear(&find->rows);
    return goes_on;
}

static bool take_matches(void *context, const jumble_matches *matches)
{
    struct old_find *find = context;
    const jumble_inquiry *inquiry = find->inquirer->inquiry;
    const char *label = inquiry->merge_all ? "." : jumble_inquiry_label(inquiry, matches->query);
    for (size_t i = 0; i < matches->count; i++) {
        if (jumble_rows_are_full(&find->rows) && !pass_rows(find))
            return false;
        jumble_put_hit(&find->rows, matches->record, matches->starts[i], matches->ends[i], label,
                       (char)(inquiry->merge || inquiry->merge_all ? '.'
                              : matches->reverse[i]                ? '-'
                                                                   : '+'));
        jumble_end_row(&find->rows);
    }
    if (matches->truncated)
        jumble_warn_of_limit(&find->rows, inquiry->limit, inquiry->merge_all ? NULL : label);
    return pass_rows(find);
}

static jumble_status ask_old_daemon(struct old_find *find)
{
    struct inquirer *inquirer = find->inquirer;
    struct invocation *invocation = inquirer->invocation;
    const jumble_inquiry *inquiry = inquirer->inquiry;
    jumble_error *error = &invocation->error;
    size_t count = inquiry->queries.count;
    JUMBLE_TRY(jumble_query_list_new(&inquirer->dataset.alphabet, &find->queries, error));
    if (inquiry->both_strands && count > 0)
        JUMBLE_TRY(jumble_query_list_use_both_strands(find->queries, error));
    for (size_t i = 0; i < count; i++)
        JUMBLE_TRY(jumble_query_list_add(find->queries, inquiry->queries.items[i], error));
    if (inquiry->explain &&
        !(find->explanations = jumble_allocate(count, sizeof *find->explanations)))
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(jumble_rows_add_hit_columns(&find->rows, error));
    const jumble_parsed_batch batch = {invocation->dataset, find->queries, inquirer->dataset.id,
                                       find->explanations};
    if (count > 0)
        JUMBLE_TRY(jumble_client_find_parsed(invocation->client, &batch,
                                             jumble_inquiry_merge(inquiry), inquiry->limit,
                                             take_matches, find, error));
    for (size_t i = 0; find->explanations && i < count; i++)
        jumble_rows_explain(&find->rows, find->explanations[i]);
    return pass_rows(find) ? JUMBLE_OK : JUMBLE_STOPPED(error);
}

static jumble_status ask(struct inquirer *inquirer)
{
    if (!inquirer_has_old_daemon(inquirer))
        return inquirer_ask(inquirer);
    if (queries_new_option(inquirer->invocation))
        return queries_refuse_new_option(inquirer->invocation);
    if (inquirer->inquiry->show.count > 0) /* a format may ask for a column */
        return inquirer_ask(inquirer);
    struct old_find find = {.inquirer = inquirer};
    jumble_status status = ask_old_daemon(&find);
    jumble_query_list_free(find.queries);
    free(find.explanations);
    jumble_rows_free(&find.rows);
    return status;
}

jumble_status run_find(struct invocation *invocation)
{
    struct inquirer inquirer = {.invocation = invocation, .ask = ask};
    return inquirer_end(&inquirer, inquirer_print_queries(&inquirer, true));
}
