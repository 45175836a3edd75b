#include "work/formers.h"

#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"

struct snapshot *formers_find(struct formers *formers, const char *name, uint64_t id)
{
    for (struct former *at = formers->items; at < formers->items + MAX_FORMERS; at++) {
        if (at->snapshot && (uint64_t)snapshot_id(at->snapshot) == id &&
            strcmp(at->name, name) == 0) {
            at->used = jumble_now();
            return at->snapshot;
        }
    }
    return NULL;
}

static bool is_less_wanted(const struct former *a, const struct former *b)
{
    return a->used < b->used || (a->used == b->used && a->since < b->since);
}

struct snapshot *formers_add(struct formers *formers, const char *name, struct snapshot *snapshot)
{
    struct former *least = formers->items;
    for (struct former *at = least + 1; at < formers->items + MAX_FORMERS; at++)
        if (is_less_wanted(at, least))
            least = at;
    struct snapshot *unwanted = least->snapshot;
    *least = (struct former){.snapshot = snapshot, .since = jumble_now()};
    snprintf(least->name, sizeof least->name, "%s", name);
    return unwanted;
}

struct snapshot *formers_take(struct formers *formers, const char *name, double seconds)
{
    for (struct former *at = formers->items; at < formers->items + MAX_FORMERS; at++) {
        struct snapshot *snapshot = at->snapshot;
        if (snapshot && (!name || strcmp(at->name, name) == 0) &&
            jumble_now() - JUMBLE_MAX(at->used, at->since) >= seconds) {
            *at = (struct former){0};
            return snapshot;
        }
    }
    return NULL;
}
