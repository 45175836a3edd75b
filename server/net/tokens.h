/* Bearer tokens, and the role of each. Only their digests are kept, and no message quotes one. */
#ifndef SERVER_NET_TOKENS_H
#define SERVER_NET_TOKENS_H

#include "rpc/call.h"

struct tokens;

/* Reads a file of 'ROLE TOKEN' lines. */
jumble_status tokens_read(const char *path, struct tokens **out, jumble_error *error);
size_t tokens_count(const struct tokens *tokens);
/* The role that the value of an authorization header gives: ROLE_NONE if it is wrong. The time
 * does not depend on the stored tokens, but on their number. False if memory is short. */
JUMBLE_MUST_CHECK bool tokens_judge(const struct tokens *tokens, jumble_span value,
                                    enum role *role);
void tokens_free(struct tokens *tokens); /* accepts NULL */

#endif
