/* jumble profile. */
#include <stdlib.h>

#include "cli/command.h"
#include "cli/explain.h"
#include "cli/output.h"
#include "cli/terminal.h"
#include "input/query.h"

#define HEADER "#length\tmin\tmax\n"

static bool print_row(void *context, uint64_t length, uint64_t least, uint64_t greatest)
{
    uint64_t *rows = context;
    if (*rows == 0)
        output_text(HEADER); /* not sooner, so that a failed call prints nothing */
    if (++*rows % 65536 == 0)
        terminal_redraw();
    output_number(length, '\t');
    output_number(least, '\t');
    output_number(greatest, '\n');
    return !output_failure();
}

static jumble_status print_profile(struct invocation *invocation, jumble_length_range **ranges)
{
    jumble_profile_query query = {.dataset = invocation->operands[0]};
    if (invocation->operand_count > 1)
        query.symbol_class = invocation->operands[1];
    if (invocation->option[OPTION_LENGTHS])
        JUMBLE_TRY(lengths_parse(invocation->option[OPTION_LENGTHS], ranges, &query.length_count,
                                 &invocation->error));
    jumble_explanation explanation = {0};
    query.lengths = *ranges;
    query.explanation = &explanation;
    uint64_t rows = 0;
    terminal_progress("profiling", -1);
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_READ));
    JUMBLE_TRY(
        jumble_client_profile(invocation->client, &query, print_row, &rows, &invocation->error));
    if (rows == 0)
        output_text(HEADER);
    if (invocation->option[OPTION_EXPLAIN])
        explain("profile", &explanation);
    return JUMBLE_OK;
}

jumble_status run_profile(struct invocation *invocation)
{
    jumble_length_range *ranges = NULL;
    jumble_status status = print_profile(invocation, &ranges);
    free(ranges);
    return status;
}
