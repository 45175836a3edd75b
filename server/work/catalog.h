/* The datasets in memory. Each is loaded from the store as deeply as it is needed, and unloaded
 * when it is idle and memory is short. */
#ifndef SERVER_WORK_CATALOG_H
#define SERVER_WORK_CATALOG_H

#include "store/store.h"
#include "work/snapshot.h"

struct catalog;

/* `memory` is the limit of its ledger, and `load_threads` is as in jumble_load_options. */
struct catalog *catalog_new(struct store *store, uint64_t memory, uint32_t load_threads);
void catalog_free(struct catalog *catalog);

/* Has `repair` called with the name of a dataset whose index turns out to be damaged. */
void catalog_on_damage(struct catalog *catalog, void (*repair)(void *context, const char *name),
                       void *context);

struct wanted {
    const char *name;
    enum depth depth;
    uint64_t id;     /* unless 0: if that version is still in memory, it will do */
    unsigned extras; /* JUMBLE_EXTRA_* that the text must have loaded */
};

/* A reference to the dataset if it is at hand, else NULL. It never waits for the disk. */
struct snapshot *catalog_peek(struct catalog *catalog, struct wanted wanted);
/* The same, but it loads what is missing. An index that does not fit in memory is left out.
 * Callers that want one dataset wait for one load. A caller whose monitor says stop keeps nothing
 * of what it has loaded, and one of the others starts again. That second load goes on to its end,
 * or a client whose every deadline is shorter than a load would never be answered. */
jumble_status catalog_get(struct catalog *catalog, struct wanted wanted,
                          const jumble_monitor *monitor, struct snapshot **snapshot,
                          jumble_error *error);

/* These five follow a change that the store has committed, and take over the text or the index.
 * They cannot fail: without memory they forget the dataset, which is then loaded again. */
void catalog_put(struct catalog *catalog, const char *name, int64_t id, jumble_text *text);
/* The same after an append to `base`, which then answers for a while those who name its id. */
void catalog_put_extended(struct catalog *catalog, const char *name, int64_t id, jumble_text *text,
                          struct snapshot *base);
void catalog_put_index(struct catalog *catalog, const char *name, struct snapshot *built_from,
                       jumble_index *index);
void catalog_rename(struct catalog *catalog, const char *name, const char *new_name);
void catalog_forget(struct catalog *catalog, const char *name);
/* Follows a change that failed. If a last sync was what failed, the store has made it anyway. */
void catalog_doubt(struct catalog *catalog, const char *name, jumble_status failure);

struct ledger *catalog_ledger(struct catalog *catalog);
/* Raises a claim, and for that unloads what has been idle longest. */
bool catalog_make_room(struct catalog *catalog, struct claim *claim, uint64_t bytes);
/* The same, but it gives work in progress a moment to end. `what` names the claim in a refusal. */
jumble_status catalog_claim(struct catalog *catalog, struct claim *claim, uint64_t bytes,
                            const char *what, const char *name, const jumble_monitor *monitor,
                            jumble_error *error);

#endif
