/* Snapshots by name, in order of their last use. It has no lock of its own. */
#ifndef SERVER_WORK_SHELF_H
#define SERVER_WORK_SHELF_H

#include <sys/queue.h>

#include "work/snapshot.h"

struct shelf {
    void *tree;
    TAILQ_HEAD(, slot) slots; /* the most recent last */
};

void shelf_init(struct shelf *shelf);
void shelf_clear(struct shelf *shelf);

/* The shelf's own reference, or NULL. It counts as a use. */
struct snapshot *shelf_find(struct shelf *shelf, const char *name);
/* The name that a dataset is under, or NULL. It looks at every slot. */
const char *shelf_name_of(const struct shelf *shelf, int64_t id);
/* Takes over `next`, which is NULL to remove the name. Returns a reference for the caller to
 * release, or NULL: that of the old snapshot, or without memory that of `next`. */
struct snapshot *shelf_swap(struct shelf *shelf, const char *name, struct snapshot *next);
/* Takes off part of the dataset that has been idle longest: its index, or else its sequence.
 * Returns the reference that held it, or NULL if nothing is idle. */
struct snapshot *shelf_take_idle(struct shelf *shelf);

#endif
