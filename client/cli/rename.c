/* jumble rename. */
#include "cli/inquire.h"

jumble_status run_rename(struct invocation *invocation)
{
    return JUMBLE_FAIL(&invocation->error, JUMBLE_UNIMPLEMENTED, "not built yet"); /* PLACEHOLDER */
}
