/* The datasets in memory. Each is loaded from the store when it is first needed.
 *
 * A snapshot is a dataset as it was at one moment. It is immutable and reference-counted, so a
 * query that holds one is unaffected by a rebuild, a replace or a remove. */
#ifndef SERVER_WORK_CATALOG_H
#define SERVER_WORK_CATALOG_H

#include "store/store.h"

struct catalog;
struct snapshot;

struct catalog *catalog_new(struct store *store);
void catalog_free(struct catalog *catalog);

/* A reference to the dataset if it is in memory, else NULL. It never waits for the disk. */
struct snapshot *catalog_peek(struct catalog *catalog, const char *name);
/* The same, but it loads the dataset if need be. */
jumble_status catalog_get(struct catalog *catalog, const char *name, struct snapshot **snapshot,
                          jumble_error *error);

/* These three follow a change that the store has committed, and take over the text or the index.
 * They cannot fail: without memory they forget the dataset, which is then loaded again. */
void catalog_put(struct catalog *catalog, const char *name, int64_t id, jumble_text *text);
void catalog_put_index(struct catalog *catalog, const char *name, struct snapshot *built_from,
                       jumble_index *index);
void catalog_forget(struct catalog *catalog, const char *name);

int64_t snapshot_id(const struct snapshot *snapshot);
const jumble_text *snapshot_text(const struct snapshot *snapshot);
const jumble_index *snapshot_index(const struct snapshot *snapshot); /* may be NULL */
void snapshot_release(struct snapshot *snapshot);                    /* accepts NULL */

#endif
