/* Bearer tokens, and the grant of each. Only their digests are kept, and no message quotes one. */
#ifndef SERVER_NET_TOKENS_H
#define SERVER_NET_TOKENS_H

#include "rpc/grant.h"
#include "wire/grpc.h"

struct tokens;

/* Reads a file of 'ROLE TOKEN [name=NAME] [datasets=PATTERN,...]' lines. */
jumble_status tokens_read(const char *path, struct tokens **out, jumble_error *error);
size_t tokens_count(const struct tokens *tokens);
/* The grant that the value of an authorization header gives: NULL if it is wrong. The time does not
 * depend on the stored tokens, but on their number. False if memory is short. */
JUMBLE_MUST_CHECK bool tokens_judge(const struct tokens *tokens, jumble_span value,
                                    struct grant **grant);
/* Whether a grant from an earlier file still has its datasets, and at least its role. */
bool tokens_uphold(const struct tokens *tokens, const struct grant *grant);
void tokens_free(struct tokens *tokens); /* accepts NULL */

#endif
