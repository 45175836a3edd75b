#include "work/catalog.h"

#include <pthread.h>
#include <search.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "base/error.h"

/* The snapshots of one dataset share its text. */
struct sequence {
    atomic_size_t references;
    int64_t id;
    jumble_text *text;
};

struct snapshot {
    char name[JUMBLE_MAX_DATASET_NAME + 1]; /* first, so that a snapshot is its own key */
    atomic_size_t references;
    struct sequence *sequence;
    jumble_index *index;
};

struct load {
    const char *name;
    bool outdated; /* the dataset changed meanwhile */
    LIST_ENTRY(load) link;
};

struct catalog {
    struct store *store;
    pthread_mutex_t mutex; /* guards the rest, and is never held across I/O */
    pthread_cond_t load_ended;
    void *tree; /* of snapshots, each with a reference */
    LIST_HEAD(, load) loads;
};

int64_t snapshot_id(const struct snapshot *snapshot)
{
    return snapshot->sequence->id;
}

const jumble_text *snapshot_text(const struct snapshot *snapshot)
{
    return snapshot->sequence->text;
}

const jumble_index *snapshot_index(const struct snapshot *snapshot)
{
    return snapshot->index;
}

static void sequence_release(struct sequence *sequence)
{
    if (atomic_fetch_sub(&sequence->references, 1) == 1) {
        jumble_text_free(sequence->text);
        free(sequence);
    }
}

void snapshot_release(struct snapshot *snapshot)
{
    if (snapshot && atomic_fetch_sub(&snapshot->references, 1) == 1) {
        jumble_index_free(snapshot->index);
        sequence_release(snapshot->sequence);
        free(snapshot);
    }
}

/* Takes over the index and a reference to the sequence, also when it fails. */
static struct snapshot *snapshot_new(const char *name, struct sequence *sequence,
                                     jumble_index *index)
{
    struct snapshot *snapshot = malloc(sizeof *snapshot);
    if (!snapshot) {
        jumble_index_free(index);
        sequence_release(sequence);
        return NULL;
    }
    *snapshot = (struct snapshot){.references = 1, .sequence = sequence, .index = index};
    snprintf(snapshot->name, sizeof snapshot->name, "%s", name);
    return snapshot;
}

static struct snapshot *snapshot_of(const char *name, struct stored_dataset dataset)
{
    struct sequence *sequence = malloc(sizeof *sequence);
    if (!sequence) {
        jumble_index_free(dataset.index);
        jumble_text_free(dataset.text);
        return NULL;
    }
    *sequence = (struct sequence){.references = 1, .id = dataset.id, .text = dataset.text};
    return snapshot_new(name, sequence, dataset.index);
}

struct catalog *catalog_new(struct store *store)
{
    struct catalog *catalog = malloc(sizeof *catalog);
    if (catalog)
        *catalog = (struct catalog){.store = store,
                                    .mutex = PTHREAD_MUTEX_INITIALIZER,
                                    .load_ended = PTHREAD_COND_INITIALIZER};
    return catalog;
}

static void release_node(void *snapshot)
{
    snapshot_release(snapshot);
}

void catalog_free(struct catalog *catalog)
{
    if (catalog)
        tdestroy(catalog->tree, release_node);
    free(catalog);
}

static int by_name(const void *a, const void *b)
{
    return strcmp(a, b);
}

static struct snapshot *find(struct catalog *catalog, const char *name)
{
    struct snapshot **node = tfind(name, &catalog->tree, by_name);
    return node ? *node : NULL;
}

static struct snapshot *referenced(struct snapshot *snapshot)
{
    if (snapshot)
        atomic_fetch_add(&snapshot->references, 1);
    return snapshot;
}

static struct load *find_load(struct catalog *catalog, const char *name)
{
    struct load *load = LIST_FIRST(&catalog->loads);
    while (load && strcmp(load->name, name) != 0)
        load = LIST_NEXT(load, link);
    return load;
}

/* If it succeeds, the tree needs a reference. */
static bool insert(struct catalog *catalog, struct snapshot *snapshot)
{
    return snapshot && tsearch(snapshot, &catalog->tree, by_name);
}

struct snapshot *catalog_peek(struct catalog *catalog, const char *name)
{
    pthread_mutex_lock(&catalog->mutex);
    struct snapshot *snapshot = referenced(find(catalog, name));
    pthread_mutex_unlock(&catalog->mutex);
    return snapshot;
}

jumble_status catalog_get(struct catalog *catalog, const char *name, struct snapshot **snapshot,
                          jumble_error *error)
{
    struct load load = {.name = name};
    pthread_mutex_lock(&catalog->mutex);
    while (!(*snapshot = referenced(find(catalog, name))) && find_load(catalog, name))
        pthread_cond_wait(&catalog->load_ended, &catalog->mutex);
    if (!*snapshot)
        LIST_INSERT_HEAD(&catalog->loads, &load, link);
    pthread_mutex_unlock(&catalog->mutex);
    if (*snapshot)
        return JUMBLE_OK;

    struct stored_dataset dataset;
    jumble_status status = store_load(catalog->store, name, &dataset, error);
    if (status == JUMBLE_OK && !(*snapshot = snapshot_of(name, dataset)))
        status = JUMBLE_NO_MEMORY(error);
    pthread_mutex_lock(&catalog->mutex);
    LIST_REMOVE(&load, link);
    /* An outdated one serves this caller alone, who asked before the change. */
    if (!load.outdated && insert(catalog, *snapshot))
        referenced(*snapshot);
    pthread_cond_broadcast(&catalog->load_ended);
    pthread_mutex_unlock(&catalog->mutex);
    return status;
}

/* Takes over `next`, which may be NULL. Unless `only_id` is 0, it replaces that dataset alone. */
static void replace(struct catalog *catalog, const char *name, struct snapshot *next,
                    int64_t only_id)
{
    pthread_mutex_lock(&catalog->mutex);
    struct load *load = find_load(catalog, name);
    if (load)
        load->outdated = true;
    struct snapshot *old = find(catalog, name);
    bool applies = only_id == 0 || (old && snapshot_id(old) == only_id);
    if (applies)
        tdelete(name, &catalog->tree, by_name);
    bool inserted = applies && insert(catalog, next);
    pthread_mutex_unlock(&catalog->mutex);
    snapshot_release(applies ? old : NULL);
    snapshot_release(inserted ? NULL : next);
}

void catalog_put(struct catalog *catalog, const char *name, int64_t id, jumble_text *text)
{
    replace(catalog, name, snapshot_of(name, (struct stored_dataset){id, text, NULL}), 0);
}

void catalog_put_index(struct catalog *catalog, const char *name, struct snapshot *built_from,
                       jumble_index *index)
{
    int64_t id = snapshot_id(built_from);
    atomic_fetch_add(&built_from->sequence->references, 1);
    replace(catalog, name, snapshot_new(name, built_from->sequence, index), id);
}

void catalog_forget(struct catalog *catalog, const char *name)
{
    replace(catalog, name, NULL, 0);
}
