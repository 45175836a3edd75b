/* The queries of a command: its operands, or the file of --queries. */
#ifndef CLIENT_CLI_QUERIES_H
#define CLIENT_CLI_QUERIES_H

#include "cli/command.h"

/* Finds the faults that need no dataset to be seen. */
jumble_status queries_check_options(struct invocation *invocation);
/* The name of the first option that only an inquiry can carry, or NULL. */
const char *queries_new_option(const struct invocation *invocation);
/* Says that a daemon of release 1.0 lacks that option. */
jumble_status queries_refuse_new_option(struct invocation *invocation);
/* Reads and checks them all. The caller frees the texts, also on failure. */
jumble_status queries_gather(struct invocation *invocation, const jumble_inquiry *inquiry,
                             const jumble_alphabet *alphabet, jumble_query_texts **texts);
/* Lets --file prepare for the vectors. If they `share` work it scans once per length, and else once
 * for each. Ranges build what they need themselves. */
jumble_status queries_announce(struct invocation *invocation, const jumble_alphabet *alphabet,
                               const jumble_query_texts *texts, bool share);

#endif
