/* The datasets that appends have just superseded. A command that began on one asks for it by its
 * id, and can end on it. They are the first to go when memory is short. It has no lock of its own.
 */
#ifndef SERVER_WORK_FORMERS_H
#define SERVER_WORK_FORMERS_H

#include "jumble_records.h"
#include "work/snapshot.h"

#define MAX_FORMERS 4

/* All zeros is an empty one. */
struct formers {
    struct former {
        char name[JUMBLE_MAX_DATASET_NAME + 1];
        struct snapshot *snapshot; /* or NULL */
        double used;               /* when last; 0 if never */
        double since;
    } items[MAX_FORMERS];
};

/* Its own reference, or NULL. It counts as a use. */
struct snapshot *formers_find(struct formers *formers, const char *name, uint64_t id);

/* These return a reference for the caller to release, or NULL. The first takes over a snapshot, in
 * place of the one that was used least lately. */
struct snapshot *formers_add(struct formers *formers, const char *name, struct snapshot *snapshot);
/* Takes off one of this name, or of any if that is NULL, which has had no use for so long. */
struct snapshot *formers_take(struct formers *formers, const char *name, double seconds);

#endif
