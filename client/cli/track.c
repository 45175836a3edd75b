/* jumble track. */
#include <stdio.h>

#include "cli/inquire.h"
#include "cli/track_plot.h"

static jumble_status print_track(struct inquirer *inquirer, struct track_plot **plot)
{
    struct invocation *invocation = inquirer->invocation;
    jumble_error *error = &invocation->error;
    JUMBLE_TRY(inquirer_begin(inquirer));
    for (size_t i = 0; i < invocation->operand_count; i++)
        JUMBLE_TRY(
            jumble_inquiry_set(inquirer->inquiry, "measures", invocation->operands[i], error));
    if (invocation->option[OPTION_PLOT]) {
        JUMBLE_TRY(
            track_plot_open(invocation->option[OPTION_PLOT], inquirer->inquiry, plot, error));
        inquirer->watch = track_plot_add;
        inquirer->context = *plot;
    }
    JUMBLE_TRY(inquirer_open(inquirer));
    JUMBLE_TRY(inquirer_print(inquirer));
    char files[32];
    size_t count = invocation->values[OPTION_FILE].count;
    snprintf(files, sizeof files, "%zu files", count);
    return *plot ? track_plot_finish(*plot, count > 1 ? files : invocation->dataset, error)
                 : JUMBLE_OK;
}

jumble_status run_track(struct invocation *invocation)
{
    struct inquirer inquirer = {.invocation = invocation};
    struct track_plot *plot = NULL;
    jumble_status status = print_track(&inquirer, &plot);
    track_plot_free(plot);
    return inquirer_end(&inquirer, status);
}
