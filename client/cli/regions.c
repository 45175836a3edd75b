/* --regions. */
#include "cli/inquire.h"

jumble_status regions_read(struct invocation *invocation, jumble_inquiry *inquiry)
{
    (void)inquiry; /* PLACEHOLDER */
    return JUMBLE_FAIL(&invocation->error, JUMBLE_UNIMPLEMENTED, "not built yet");
}
