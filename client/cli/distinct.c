/* jumble distinct. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/command.h"
#include "cli/explain.h"
#include "program/output.h"
#include "program/terminal.h"
#include "query/language/values.h"

/* The header waits for the first row, so that a failed call prints nothing. */
static void print_header(const char **header)
{
    if (*header)
        output_text(*header);
    *header = NULL;
}

static bool print_number(void *header, uint64_t length, uint64_t vectors)
{
    print_header(header);
    output_number(length, '\t');
    output_number(vectors, '\n');
    return !output_failure();
}

static bool print_vector(void *header, const uint64_t *counts, uint32_t dimension, uint64_t windows)
{
    uint64_t length = 0;
    for (uint32_t symbol = 0; symbol < dimension; symbol++)
        length += counts[symbol];
    print_header(header);
    output_number(length, '\t');
    for (uint32_t symbol = 0; symbol < dimension; symbol++)
        output_number(counts[symbol], symbol + 1 < dimension ? ',' : '\t');
    output_number(windows, '\n');
    return !output_failure();
}

static void explain_length(void *header, uint64_t length, const jumble_explanation *explanation)
{
    (void)header;
    char label[32];
    snprintf(label, sizeof label, "len=%" PRIu64, length);
    explain(label, explanation);
}

static void warn(void *context, const char *message)
{
    (void)context;
    terminal_warn(message);
}

static jumble_status print_distinct(struct invocation *invocation, jumble_length_range **ranges)
{
    bool lists = invocation->option[OPTION_LIST] != NULL;
    const char *header = lists ? "#length\tvector\twindows\n" : "#length\tvectors\n";
    jumble_distinct_query query = {.dataset = invocation->dataset,
                                   .take_number = lists ? NULL : print_number,
                                   .take_vector = lists ? print_vector : NULL,
                                   .explain =
                                       invocation->option[OPTION_EXPLAIN] ? explain_length : NULL,
                                   .context = &header};
    if (!invocation->option[OPTION_LENGTHS])
        return JUMBLE_INVALID(&invocation->error,
                              "distinct needs --lengths, such as --lengths 1..20");
    JUMBLE_TRY(jumble_lengths_parse(invocation->option[OPTION_LENGTHS], ranges, &query.length_count,
                                    &invocation->error));
    query.lengths = *ranges;
    terminal_progress("counting", -1);
    JUMBLE_TRY(source_open(invocation, &(jumble_dataset){0}));
    jumble_client_on_warning(invocation->client, warn, NULL);
    JUMBLE_TRY(jumble_client_distinct(invocation->client, &query, &invocation->error));
    print_header(&header);
    return JUMBLE_OK;
}

jumble_status run_distinct(struct invocation *invocation)
{
    jumble_length_range *ranges = NULL;
    jumble_status status = print_distinct(invocation, &ranges);
    free(ranges);
    return status;
}
