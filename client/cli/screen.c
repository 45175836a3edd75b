/* jumble screen. */
#include "cli/inquire.h"

jumble_status run_screen(struct invocation *invocation)
{
    return JUMBLE_FAIL(&invocation->error, JUMBLE_UNIMPLEMENTED, "not built yet"); /* PLACEHOLDER */
}
