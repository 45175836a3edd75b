/* jumble rename. */
#include "cli/command.h"

jumble_status run_rename(struct invocation *invocation)
{
    JUMBLE_TRY(target_connect(invocation, JUMBLE_ACCESS_WRITE));
    return jumble_client_rename(invocation->client, invocation->operands[0],
                                invocation->operands[1], &invocation->error);
}
