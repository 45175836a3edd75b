/* jumble segments and islands. */
#include "cli/inquire.h"

static jumble_status print_segments(struct inquirer *inquirer)
{
    struct invocation *invocation = inquirer->invocation;
    JUMBLE_TRY(inquirer_begin(inquirer));
    for (size_t i = 0; i < invocation->operand_count; i++)
        JUMBLE_TRY(jumble_inquiry_set(inquirer->inquiry, i == 0 ? "by" : "queries",
                                      invocation->operands[i], &invocation->error));
    JUMBLE_TRY(inquirer_open(inquirer));
    return inquirer_print(inquirer);
}

jumble_status run_segments(struct invocation *invocation)
{
    struct inquirer inquirer = {.invocation = invocation};
    return inquirer_end(&inquirer, print_segments(&inquirer));
}
