#include "rpc/grant.h"

#include <stdlib.h>
#include <string.h>

#include "wire/records.h"

struct grant *grant_keep(struct grant *grant)
{
    if (grant)
        grant->holders++;
    return grant;
}

void grant_release(struct grant *grant)
{
    if (grant && --grant->holders == 0)
        free(grant);
}

/* Only the last star is ever tried again, so the time is at most the product of the lengths. */
static bool matches(const char *pattern, const char *end, const char *name)
{
    const char *after_star = NULL;
    const char *retry = NULL;
    while (*name) {
        if (pattern < end && *pattern == '*') {
            after_star = ++pattern;
            retry = name;
        } else if (pattern < end && *pattern == *name) {
            pattern++;
            name++;
        } else if (after_star) {
            pattern = after_star;
            name = ++retry;
        } else {
            return false;
        }
    }
    while (pattern < end && *pattern == '*')
        pattern++;
    return pattern == end;
}

bool grant_covers(const struct grant *grant, const char *dataset)
{
    if (!grant_is_limited(grant))
        return true;
    /* Damage can leave a dataset or a job without a name, and then it may be anyone's. */
    for (const char *at = grant->patterns, *end = at; *dataset && *end; at = end + 1) {
        end = strchrnul(at, ',');
        if (matches(at, end, dataset))
            return true;
    }
    return false;
}

jumble_status grant_check_known(const struct grant *grant, const char *dataset, jumble_error *error)
{
    JUMBLE_TRY(jumble_check_dataset_name(dataset, error));
    if (grant_covers(grant, dataset))
        return JUMBLE_OK;
    return JUMBLE_FAIL(error, JUMBLE_NOT_FOUND, "there is no dataset named '%s'", dataset);
}

jumble_status grant_check_new(const struct grant *grant, const char *name, jumble_error *error)
{
    JUMBLE_TRY(jumble_check_dataset_name(name, error));
    if (grant_covers(grant, name))
        return JUMBLE_OK;
    return JUMBLE_FAIL(error, JUMBLE_PERMISSION_DENIED,
                       "the name '%s' is not among this token's datasets, which are %s", name,
                       grant->patterns);
}
