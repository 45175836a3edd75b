/* jumble profile. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>

#include "cli/command.h"
#include "cli/explain.h"
#include "cli/plot.h"
#include "program/output.h"
#include "program/terminal.h"
#include "query/language/values.h"

struct profile {
    bool where;
    uint64_t rows;
    jumble_dataset dataset;
    struct plot *plot; /* or NULL */
    double mean_share;
};

static void print_header(const struct profile *profile)
{
    output_text(profile->where ? "#length\tmin\tmax\tmin_record\tmin_start\tmax_record\tmax_start\n"
                               : "#length\tmin\tmax\n");
}

/* A plot is still wanted after the table's reader has left. */
static bool goes_on(const struct profile *profile)
{
    return !output_failure() || (profile->plot && output_failure() == EPIPE);
}

static void print_place(const jumble_extreme *extreme, char after)
{
    output_text(extreme->record);
    output_bytes("\t", 1);
    output_number(extreme->place.start, after);
}

static bool print_row(void *context, const jumble_profile_row *row)
{
    struct profile *profile = context;
    if (profile->rows == 0)
        print_header(profile); /* not sooner, so that a failed call prints nothing */
    if (++profile->rows % 65536 == 0)
        terminal_redraw();
    profile->mean_share = row->mean_share;
    if (profile->plot)
        plot_add(profile->plot, row->length, row->min.count, row->max.count);
    if (output_failure())
        return goes_on(profile);
    output_number(row->length, '\t');
    output_number(row->min.count, '\t');
    output_number(row->max.count, profile->where ? '\t' : '\n');
    if (profile->where) {
        print_place(&row->min, '\t');
        print_place(&row->max, '\n');
    }
    return true;
}

static jumble_status finish_plot(struct invocation *invocation, const char *class_name,
                                 const struct profile *profile)
{
    output_flush();
    if (!goes_on(profile))
        return JUMBLE_STOPPED(&invocation->error);
    char second[JUMBLE_ALPHABET_TEXT_SIZE];
    jumble_alphabet_label(&profile->dataset.alphabet, 1, second);
    return plot_finish(profile->plot, invocation->dataset,
                       class_name && *class_name ? class_name : second, profile->mean_share,
                       &invocation->error);
}

static jumble_status print_profile(struct invocation *invocation, jumble_length_range **ranges,
                                   struct profile *profile)
{
    jumble_explanation explanation = {0};
    jumble_profile_query query = {
        .dataset = invocation->dataset, .where = profile->where, .explanation = &explanation};
    if (invocation->operand_count > 0)
        query.symbol_class = invocation->operands[0];
    if (invocation->option[OPTION_LENGTHS])
        JUMBLE_TRY(jumble_lengths_parse(invocation->option[OPTION_LENGTHS], ranges,
                                        &query.length_count, &invocation->error));
    query.lengths = *ranges;
    if (invocation->option[OPTION_PLOT])
        JUMBLE_TRY(plot_open(invocation->option[OPTION_PLOT], &profile->plot, &invocation->error));
    JUMBLE_TRY(source_open(invocation, &profile->dataset));
    query.dataset_id = profile->dataset.id;
    terminal_progress("profiling", -1);
    JUMBLE_TRY(
        jumble_client_profile(invocation->client, &query, print_row, profile, &invocation->error));
    if (profile->rows == 0)
        print_header(profile);
    if (invocation->option[OPTION_EXPLAIN])
        explain("profile", &explanation);
    return profile->plot ? finish_plot(invocation, query.symbol_class, profile) : JUMBLE_OK;
}

jumble_status run_profile(struct invocation *invocation)
{
    jumble_length_range *ranges = NULL;
    struct profile profile = {.where = invocation->option[OPTION_WHERE] != NULL, .mean_share = NAN};
    jumble_status status = print_profile(invocation, &ranges, &profile);
    plot_free(profile.plot);
    free(ranges);
    return status;
}
