/* jumble top. */
#include "cli/inquire.h"

jumble_status run_top(struct invocation *invocation)
{
    struct inquirer inquirer = {.invocation = invocation};
    return inquirer_end(&inquirer, inquirer_print_queries(&inquirer, false));
}
