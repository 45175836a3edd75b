/* What a token allows: a role, on the datasets that its patterns match. */
#ifndef SERVER_RPC_GRANT_H
#define SERVER_RPC_GRANT_H

#include "base/error.h"
#include "jumble_records.h"

/* Each may do all that the later ones may. */
enum role {
    ROLE_ADMIN, /* the default, so a method is closed until it says otherwise */
    ROLE_WRITE,
    ROLE_READ,
    ROLE_NONE /* no token is needed */
};

#define GRANT_DIGEST_SIZE 32

/* It never changes, and outlasts a reload for the calls that hold it. */
struct grant {
    size_t holders; /* only the event loop counts them */
    uint8_t digest[GRANT_DIGEST_SIZE];
    enum role role;
    bool is_named;                        /* else its name is its line in the file */
    char name[JUMBLE_MAX_TOKEN_NAME + 1]; /* several tokens may have the same */
    size_t team;                          /* a number that those have in common */
    char patterns[];                      /* separated by commas; empty for every dataset */
};

/* These accept NULL, which stands for a caller who needs no token. */
struct grant *grant_keep(struct grant *grant);
void grant_release(struct grant *grant);
bool grant_covers(const struct grant *grant, const char *dataset);

static inline bool grant_is_limited(const struct grant *grant)
{
    return grant && *grant->patterns;
}

/* Refuses a dataset that is not covered, in the words for one that is not there. */
jumble_status grant_check_known(const struct grant *grant, const char *dataset,
                                jumble_error *error);
/* Refuses a name that is not covered, whether or not it is in use. */
jumble_status grant_check_new(const struct grant *grant, const char *name, jumble_error *error);

#endif
