/* jumble profile. A sum, regions, --per and a dialect make an inquiry. Else it takes the released
 * call, which every daemon has, and which gives a plot its mean. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "cli/inquire.h"
#include "cli/plot.h"
#include "program/output.h"
#include "program/terminal.h"
#include "query/each/columns.h"
#include "query/language/dialect.h"
#include "query/language/items.h"
#include "query/language/spelling.h"
#include "query/language/values.h"
#include "query/profile/subject.h"

struct profile {
    struct inquirer inquirer; /* first, so that `ask` finds the rest */
    jumble_length_range *ranges;
    size_t range_count;
    jumble_row_builder rows;
    struct plot *plot; /* or NULL */
    enum plot_subject subject;
    double mean_share;
};

static jumble_status draw_rows(void *context, const jumble_rows *rows, jumble_error *error)
{
    const struct profile *profile = context;
    const jumble_column *columns = rows->columns;
    bool is_class = profile->subject == PLOT_CLASS;
    bool fits = rows->column_count >= 3;
    for (size_t i = 0; fits && i < 3; i++)
        fits = columns[i].type == (is_class || i == 0 ? JUMBLE_COLUMN_WHOLE : JUMBLE_COLUMN_NUMBER);
    if (!fits)
        return JUMBLE_FAIL(error, JUMBLE_INTERNAL, "the server's reply is not a profile");
    for (size_t i = 0; i < rows->count; i++) {
        double shares[2];
        for (size_t side = 0; side < 2; side++) {
            const jumble_column *column = &columns[1 + side];
            shares[side] = is_class ? (double)column->wholes[i] : column->numbers[i];
            shares[side] /= profile->subject == PLOT_MEAN ? 1 : (double)columns[0].wholes[i];
        }
        if (isfinite(shares[0]) && isfinite(shares[1]))
            plot_add(profile->plot, columns[0].wholes[i], shares[0], shares[1]);
    }
    return JUMBLE_OK;
}

static bool pass_rows(struct profile *profile)
{
    struct inquirer *inquirer = &profile->inquirer;
    inquirer->failure = jumble_rows_finish(&profile->rows, &inquirer->cause);
    bool goes_on = inquirer->failure == JUMBLE_OK && inquirer_take(inquirer, &profile->rows.rows);
    jumble_rows_clear(&profile->rows);
    return goes_on;
}

static void put_place(jumble_row_builder *rows, const jumble_extreme *extreme)
{
    jumble_put_text(rows, extreme->record, strlen(extreme->record));
    jumble_put_whole(rows, extreme->place.start);
}

static bool take_row(void *context, const jumble_profile_row *row)
{
    struct profile *profile = context;
    jumble_row_builder *rows = &profile->rows;
    profile->mean_share = row->mean_share;
    jumble_put_whole(rows, row->length);
    jumble_put_whole(rows, row->min.count);
    jumble_put_whole(rows, row->max.count);
    if (profile->inquirer.inquiry->where) {
        put_place(rows, &row->min);
        put_place(rows, &row->max);
    }
    jumble_end_row(rows);
    return !jumble_rows_are_full(rows) || pass_rows(profile);
}

static void warn(void *context, const char *message)
{
    (void)context;
    terminal_warn(message);
}

/* The released call has no warnings. They are those of a query for the greatest length that was
 * named, or that begins a range. */
static jumble_status ask_for_warnings(const struct profile *profile)
{
    struct invocation *invocation = profile->inquirer.invocation;
    const jumble_dataset *dataset = &profile->inquirer.dataset;
    uint64_t length = 1;
    for (size_t i = 0; i < profile->range_count; i++)
        length = JUMBLE_MAX(length, profile->ranges[i].first);
    const jumble_range range = {.lengths = {length, length}};
    const jumble_batch batch = {invocation->dataset,
                                {.ranges = &range, .range_count = 1},
                                dataset->alphabet.size,
                                dataset->id,
                                NULL};
    jumble_client_on_warning(invocation->client, warn, NULL);
    return jumble_client_exists(invocation->client, &batch, &(bool){false}, &invocation->error);
}

static jumble_status ask_whole(struct inquirer *inquirer)
{
    struct profile *profile = (struct profile *)inquirer;
    struct invocation *invocation = inquirer->invocation;
    const jumble_inquiry *inquiry = inquirer->inquiry;
    jumble_explanation explanation = {0};
    const jumble_profile_query query = {.dataset = invocation->dataset,
                                        .symbol_class = inquiry->symbol_class,
                                        .lengths = profile->ranges,
                                        .length_count = profile->range_count,
                                        .where = inquiry->where,
                                        .explanation = &explanation,
                                        .dataset_id = inquirer->dataset.id};
    jumble_rows_clear(&profile->rows);
    const jumble_query_list list = jumble_query_list_on(&inquirer->dataset.alphabet);
    const char *name = inquiry->symbol_class;
    jumble_error reason;
    if (name && jumble_class_is_wordy(&list, (struct span){name, strlen(name)}, &reason))
        terminal_warn(reason.message);
    JUMBLE_TRY(ask_for_warnings(profile));
    JUMBLE_TRY(
        jumble_client_profile(invocation->client, &query, take_row, profile, &invocation->error));
    if (inquiry->explain)
        jumble_rows_explain(&profile->rows, explanation);
    pass_rows(profile);
    return JUMBLE_OK;
}

/* A plot is still wanted after the table's reader has left. */
static jumble_status finish_plot(const struct profile *profile)
{
    struct invocation *invocation = profile->inquirer.invocation;
    const char *class_name = profile->inquirer.inquiry->symbol_class;
    if (output_failure() && output_failure() != EPIPE)
        return JUMBLE_STOPPED(&invocation->error);
    char second[JUMBLE_ALPHABET_TEXT_SIZE];
    jumble_alphabet_label(&profile->inquirer.dataset.alphabet, 1, second);
    return plot_finish(profile->plot, invocation->dataset,
                       class_name && *class_name ? class_name : second, profile->subject,
                       profile->mean_share, &invocation->error);
}

static jumble_status read_subject(struct profile *profile)
{
    const jumble_inquiry *inquiry = profile->inquirer.inquiry;
    const char *text = inquiry->symbol_class;
    jumble_error *error = &profile->inquirer.invocation->error;
    jumble_query_list list = jumble_query_list_on(&profile->inquirer.dataset.alphabet);
    jumble_dialect *dialect = NULL;
    jumble_status status = jumble_dialect_new(list.alphabet, inquiry, &dialect, error);
    list.dialect = dialect;
    if (status == JUMBLE_OK && !jumble_profile_is_of_class(&list, text)) {
        jumble_measure measure;
        status = jumble_measure_parse(&list, trimmed(text, text + strlen(text)), &measure, error);
        profile->subject =
            status == JUMBLE_OK && measure.kind == JUMBLE_MEASURE_MEAN ? PLOT_MEAN : PLOT_SUM;
    }
    jumble_dialect_free(dialect);
    return status;
}

static jumble_status print_profile(struct profile *profile)
{
    struct inquirer *inquirer = &profile->inquirer;
    struct invocation *invocation = inquirer->invocation;
    const char *const *option = invocation->option;
    jumble_error *error = &invocation->error;
    if (option[OPTION_PLOT] && option[OPTION_PER])
        return JUMBLE_INVALID(
            error, "--plot draws one profile: leave out --per, and choose with --region");
    if (option[OPTION_LENGTHS])
        JUMBLE_TRY(jumble_lengths_parse(option[OPTION_LENGTHS], &profile->ranges,
                                        &profile->range_count, error));
    JUMBLE_TRY(inquirer_begin(inquirer));
    jumble_inquiry *inquiry = inquirer->inquiry;
    if (invocation->operand_count > 0)
        JUMBLE_TRY(jumble_inquiry_set(inquiry, "symbol_class", invocation->operands[0], error));
    if (option[OPTION_PLOT]) {
        JUMBLE_TRY(plot_open(option[OPTION_PLOT], &profile->plot, error));
        inquirer->watch = draw_rows;
        inquirer->context = profile;
    }
    JUMBLE_TRY(inquirer_open(inquirer));
    JUMBLE_TRY(read_subject(profile));
    if (profile->subject == PLOT_CLASS && !inquiry->per && !jumble_inquiry_has_regions(inquiry) &&
        !jumble_inquiry_has_dialect(inquiry)) {
        JUMBLE_TRY(jumble_rows_add_profile_columns(&profile->rows, inquiry->where,
                                                   JUMBLE_COLUMN_WHOLE, error));
        inquirer->ask = ask_whole;
    }
    JUMBLE_TRY(inquirer_print(inquirer));
    return profile->plot ? finish_plot(profile) : JUMBLE_OK;
}

jumble_status run_profile(struct invocation *invocation)
{
    struct profile profile = {.inquirer.invocation = invocation, .mean_share = NAN};
    jumble_status status = print_profile(&profile);
    plot_free(profile.plot);
    jumble_rows_free(&profile.rows);
    free(profile.ranges);
    return inquirer_end(&profile.inquirer, status);
}
