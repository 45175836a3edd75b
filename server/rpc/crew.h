/* Spreading one step of a large batch over the processors.
 *
 * The step queues a helper per processor that its client leaves. All take tasks
 * until the step's time is up, and the step then waits for those that have begun. So a batch holds
 * no thread for longer than a step, and nothing of it runs between steps. */
#ifndef SERVER_RPC_CREW_H
#define SERVER_RPC_CREW_H

#include "rpc/call.h"

/* Runs tasks from number `*done` on, at least one if any is left, and advances it. */
jumble_status crew_work(struct call *call, jumble_workload *workload, size_t *done);

#endif
