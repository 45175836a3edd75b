#include "work/catalog.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/error.h"
#include "base/parallel.h"
#include "base/size.h"
#include "log.h"
#include "query/footprint.h"
#include "query/language/inquiry.h"
#include "work/formers.h"
#include "work/shelf.h"

_Static_assert(JUMBLE_EXTRA_LETTERS == 1 << JUMBLE_EXTRA_OF_LETTERS &&
                   JUMBLE_EXTRA_DESCRIPTIONS == 1 << JUMBLE_EXTRA_OF_DESCRIPTIONS,
               "what an inquiry needs must be a set of extras");

#define CLAIM_TRIES 100
#define FORMER_SECONDS 60 /* a superseded dataset that nobody asks for is let go after this */
#define REMEMBERED 1024   /* datasets whose load was cancelled */
#define PAUSE_MICROSECONDS 10000 /* a wait asks its monitor this often */

struct load {
    const char *name;
    const jumble_monitor *monitor;
    bool outdated; /* the dataset changed meanwhile */
    bool damaged;  /* its index is */
    LIST_ENTRY(load) link;
};

struct catalog {
    struct store *store;
    struct ledger ledger;
    uint32_t load_threads;
    void (*repair)(void *context, const char *name);
    void *context;
    pthread_mutex_t mutex; /* guards the rest, and is never held across I/O */
    pthread_cond_t load_ended;
    struct shelf shelf;
    struct formers formers;
    LIST_HEAD(, load) loads;
    uint64_t cancelled[REMEMBERED]; /* hashes of their names, or 0 */
    size_t cancellations;
};

struct catalog *catalog_new(struct store *store, uint64_t memory, uint32_t load_threads)
{
    struct catalog *catalog = malloc(sizeof *catalog);
    if (!catalog)
        return NULL;
    *catalog = (struct catalog){.store = store,
                                .ledger.limit = memory,
                                .load_threads = load_threads,
                                .mutex = PTHREAD_MUTEX_INITIALIZER,
                                .load_ended = PTHREAD_COND_INITIALIZER};
    shelf_init(&catalog->shelf);
    return catalog;
}

/* Lets go of all that formers_take gives, and says whether there were any. */
static bool drop_formers(struct catalog *catalog, const char *name, double seconds)
{
    for (bool any = false;; any = true) {
        pthread_mutex_lock(&catalog->mutex);
        struct snapshot *former = formers_take(&catalog->formers, name, seconds);
        pthread_mutex_unlock(&catalog->mutex);
        if (!former)
            return any;
        snapshot_release(former);
    }
}

void catalog_free(struct catalog *catalog)
{
    if (!catalog)
        return;
    drop_formers(catalog, NULL, 0);
    shelf_clear(&catalog->shelf);
    free(catalog);
}

void catalog_on_damage(struct catalog *catalog, void (*repair)(void *context, const char *name),
                       void *context)
{
    catalog->repair = repair;
    catalog->context = context;
}

struct ledger *catalog_ledger(struct catalog *catalog)
{
    return &catalog->ledger;
}

bool catalog_make_room(struct catalog *catalog, struct claim *claim, uint64_t bytes)
{
    while (!claim_raise(claim, bytes)) {
        if (bytes <= catalog->ledger.limit && drop_formers(catalog, NULL, 0))
            continue;
        if (bytes > catalog->ledger.limit || store_is_scratch(catalog->store))
            return false;
        pthread_mutex_lock(&catalog->mutex);
        struct snapshot *idle = shelf_take_idle(&catalog->shelf);
        pthread_mutex_unlock(&catalog->mutex);
        if (!idle)
            return false;
        snapshot_release(idle);
    }
    return true;
}

jumble_status catalog_claim(struct catalog *catalog, struct claim *claim, uint64_t bytes,
                            const char *what, const char *name, const jumble_monitor *monitor,
                            jumble_error *error)
{
    uint64_t limit = catalog->ledger.limit;
    for (int tries = 0; !catalog_make_room(catalog, claim, bytes); tries++) {
        if (bytes > limit || tries == CLAIM_TRIES)
            return JUMBLE_FAIL(
                error, JUMBLE_RESOURCE_EXHAUSTED,
                "%s '%s' needs %s of memory, and the limit is %s%s", what, name,
                jumble_name_size((double)bytes).text, jumble_name_size((double)limit).text,
                bytes > limit ? ": raise the daemon's --memory"
                              : ", which other work is using: try again, or raise --memory");
        if (!jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        usleep(PAUSE_MICROSECONDS);
    }
    return JUMBLE_OK;
}

/* Leaves `*snapshot` NULL if the dataset has changed since it was described. */
static jumble_status load_text(struct catalog *catalog, const jumble_dataset *dataset,
                               const jumble_monitor *monitor, struct snapshot **snapshot,
                               jumble_error *error)
{
    struct claim claim = {.ledger = &catalog->ledger};
    jumble_text *text = NULL;
    jumble_status status = catalog_claim(
        catalog, &claim, jumble_saved_text_footprint(&dataset->alphabet, dataset->sequence_bytes),
        "dataset", dataset->name, monitor, error);
    if (status == JUMBLE_OK)
        status = store_load_text(catalog->store, dataset, monitor, &text, error);
    if (text && !(*snapshot = snapshot_of_text(&catalog->ledger, (int64_t)dataset->id, text,
                                               1U << JUMBLE_EXTRA_OF_FILES)))
        status = JUMBLE_NO_MEMORY(error);
    claim_set(&claim, 0);
    return status;
}

/* Swaps the snapshot for a deeper one, unless that does not fit. */
static jumble_status deepen(struct catalog *catalog, struct load *load, uint64_t index_bytes,
                            enum depth depth, struct snapshot **snapshot, jumble_error *error)
{
    const jumble_text *text = snapshot_text(*snapshot);
    struct claim claim = {.ledger = &catalog->ledger};
    uint64_t bytes = jumble_saved_index_footprint(text, index_bytes, depth == DEPTH_RANGES);
    if (bytes + jumble_text_footprint(text) > catalog->ledger.limit ||
        !catalog_make_room(catalog, &claim, bytes))
        return JUMBLE_OK;
    const jumble_load_options options = {catalog->load_threads, depth == DEPTH_RANGES};
    jumble_index *index;
    jumble_error cause;
    jumble_status status = store_load_index(catalog->store, snapshot_id(*snapshot), text, &options,
                                            load->monitor, &index, &cause);
    load->damaged = status == JUMBLE_DATA_LOSS;
    if (load->damaged)
        log_line(LOG_WARNING, "the index of dataset '%s' is damaged (%s): queries scan until %s",
                 load->name, cause.message,
                 store_owns_jobs(catalog->store) ? "it is rebuilt" : "'jumble rebuild'");
    bool whole = !index || jumble_text_alphabet(text)->size == 2;
    struct snapshot *deeper =
        status == JUMBLE_OK || load->damaged
            ? snapshot_with_index(*snapshot, index, whole ? DEPTH_WHOLE : depth)
            : NULL;
    claim_set(&claim, 0);
    if (!deeper)
        return status == JUMBLE_OK || load->damaged
                   ? JUMBLE_NO_MEMORY(error)
                   : JUMBLE_FAIL(error, status, "%s", cause.message);
    snapshot_release(*snapshot);
    *snapshot = deeper;
    return JUMBLE_OK;
}

static jumble_status load_extra(struct catalog *catalog, const jumble_dataset *dataset,
                                jumble_extra extra, const jumble_monitor *monitor,
                                struct snapshot *snapshot, jumble_error *error)
{
    struct claim claim = {.ledger = &catalog->ledger};
    uint64_t bytes;
    bool is_current = false;
    JUMBLE_TRY(store_weigh_extra(catalog->store, dataset, extra, &bytes, error));
    JUMBLE_TRY(catalog_claim(catalog, &claim, bytes,
                             extra == JUMBLE_EXTRA_OF_LETTERS ? "loading the letters of"
                                                              : "loading the descriptions of",
                             dataset->name, monitor, error));
    jumble_status status = store_load_extra(catalog->store, dataset, extra, monitor,
                                            snapshot_text_to_load(snapshot), &is_current, error);
    if (status == JUMBLE_OK && is_current)
        snapshot_has_loaded(snapshot, extra);
    claim_set(&claim, 0);
    return status;
}

static bool has_extras(const struct snapshot *snapshot, struct wanted wanted)
{
    return snapshot && (wanted.extras & ~snapshot_extras(snapshot)) == 0;
}

/* Brings a snapshot, which may be NULL, up to date and as deep as is wanted. */
static jumble_status fetch(struct catalog *catalog, struct load *load, struct wanted wanted,
                           struct snapshot **snapshot, jumble_error *error)
{
    bool pinned = has_extras(*snapshot, wanted) && (uint64_t)snapshot_id(*snapshot) == wanted.id;
    bool fresh = false;
    jumble_dataset dataset;
    do {
        jumble_status status = store_describe(catalog->store, wanted.name, &dataset, error);
        if (status != JUMBLE_OK || !*snapshot || (uint64_t)snapshot_id(*snapshot) != dataset.id) {
            if (pinned)
                return JUMBLE_OK;
            snapshot_release(*snapshot);
            *snapshot = NULL;
            JUMBLE_TRY(status);
            JUMBLE_TRY(load_text(catalog, &dataset, load->monitor, snapshot, error));
            fresh = true;
        }
        for (jumble_extra extra = 0; *snapshot && wanted.extras >> extra; extra++)
            if ((wanted.extras & ~snapshot_extras(*snapshot)) >> extra & 1)
                JUMBLE_TRY(load_extra(catalog, &dataset, extra, load->monitor, *snapshot, error));
    } while (!has_extras(*snapshot, wanted));
    for (enum depth depth = wanted.depth; depth > snapshot_depth(*snapshot); depth--)
        JUMBLE_TRY(deepen(catalog, load, dataset.index_bytes, depth, snapshot, error));
    if (fresh && snapshot_depth(*snapshot) < wanted.depth)
        log_line(LOG_WARNING,
                 "the index of dataset '%s' does not fit --memory, so queries are slow",
                 wanted.name);
    return JUMBLE_OK;
}

static struct load *find_load(struct catalog *catalog, const char *name)
{
    struct load *load = LIST_FIRST(&catalog->loads);
    while (load && strcmp(load->name, name) != 0)
        load = LIST_NEXT(load, link);
    return load;
}

/* Where others may change the file, only the store knows which version is current. */
static bool suffices(const struct catalog *catalog, const struct snapshot *snapshot,
                     struct wanted wanted)
{
    return has_extras(snapshot, wanted) && snapshot_depth(snapshot) >= wanted.depth &&
           (!store_is_shared(catalog->store) || (uint64_t)snapshot_id(snapshot) == wanted.id);
}

struct snapshot *catalog_peek(struct catalog *catalog, struct wanted wanted)
{
    pthread_mutex_lock(&catalog->mutex);
    struct snapshot *found = shelf_find(&catalog->shelf, wanted.name);
    found = suffices(catalog, found, wanted) ? snapshot_keep(found) : NULL;
    pthread_mutex_unlock(&catalog->mutex);
    return found;
}

/* Waits for a moment, or until a load ends. The mutex is held. */
static void wait_for_loads(struct catalog *catalog)
{
    const long second = 1000000000;
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    long nanoseconds = until.tv_nsec + PAUSE_MICROSECONDS * 1000L;
    until = (struct timespec){until.tv_sec + nanoseconds / second, nanoseconds % second};
    pthread_cond_clockwait(&catalog->load_ended, &catalog->mutex, CLOCK_MONOTONIC, &until);
}

/* Where a name's hash is kept if its last load was cancelled; else NULL. The mutex is held. */
static uint64_t *find_cancelled(struct catalog *catalog, uint64_t hash)
{
    for (size_t i = 0; i < REMEMBERED; i++)
        if (catalog->cancelled[i] == hash)
            return &catalog->cancelled[i];
    return NULL;
}

/* An append has loaded all its extras, and any depth gives the same answers. */
static struct snapshot *find_former(struct catalog *catalog, struct wanted wanted)
{
    pthread_mutex_lock(&catalog->mutex);
    struct snapshot *found = snapshot_keep(formers_find(&catalog->formers, wanted.name, wanted.id));
    pthread_mutex_unlock(&catalog->mutex);
    drop_formers(catalog, NULL, FORMER_SECONDS);
    return found;
}

jumble_status catalog_get(struct catalog *catalog, struct wanted wanted,
                          const jumble_monitor *monitor, struct snapshot **snapshot,
                          jumble_error *error)
{
    struct load load = {.name = wanted.name, .monitor = monitor};
    bool ready;
    if ((*snapshot = find_former(catalog, wanted)))
        return JUMBLE_OK;
    pthread_mutex_lock(&catalog->mutex);
    while (*snapshot = shelf_find(&catalog->shelf, wanted.name),
           !(ready = suffices(catalog, *snapshot, wanted)) && find_load(catalog, wanted.name)) {
        if (!jumble_proceed(monitor, 0)) {
            pthread_mutex_unlock(&catalog->mutex);
            *snapshot = NULL;
            return JUMBLE_STOPPED(error);
        }
        wait_for_loads(catalog);
    }
    snapshot_keep(*snapshot);
    if (ready) {
        pthread_mutex_unlock(&catalog->mutex);
        return JUMBLE_OK;
    }
    LIST_INSERT_HEAD(&catalog->loads, &load, link);
    uint64_t hash = XXH3_64bits(wanted.name, strlen(wanted.name)) | 1;
    uint64_t *cancelled = find_cancelled(catalog, hash);
    if (cancelled) {
        *cancelled = 0;
        load.monitor = NULL; /* only store_interrupt ends it */
    }
    pthread_mutex_unlock(&catalog->mutex);

    jumble_status status = fetch(catalog, &load, wanted, snapshot, error);
    pthread_mutex_lock(&catalog->mutex);
    LIST_REMOVE(&load, link);
    if (status == JUMBLE_CANCELLED)
        catalog->cancelled[catalog->cancellations++ % REMEMBERED] = hash;
    /* An outdated one serves this caller alone, who asked before the change. */
    bool is_kept = !load.outdated && status != JUMBLE_CANCELLED;
    struct snapshot *old =
        is_kept ? shelf_swap(&catalog->shelf, wanted.name, snapshot_keep(*snapshot)) : NULL;
    pthread_cond_broadcast(&catalog->load_ended);
    pthread_mutex_unlock(&catalog->mutex);
    snapshot_release(old);
    if (load.damaged && !load.outdated && catalog->repair)
        catalog->repair(catalog->context, wanted.name);
    if (status != JUMBLE_OK) {
        snapshot_release(*snapshot);
        *snapshot = NULL;
    }
    return status;
}

/* Takes over `next`, which may be NULL, and returns a reference to release. The mutex is held. */
static struct snapshot *swap(struct catalog *catalog, const char *name, struct snapshot *next)
{
    struct load *load = find_load(catalog, name);
    if (load)
        load->outdated = true;
    return shelf_swap(&catalog->shelf, name, next);
}

static void replace(struct catalog *catalog, const char *name, struct snapshot *next)
{
    pthread_mutex_lock(&catalog->mutex);
    struct snapshot *unwanted = swap(catalog, name, next);
    pthread_mutex_unlock(&catalog->mutex);
    snapshot_release(unwanted);
}

static void put_text(struct catalog *catalog, const char *name, int64_t id, jumble_text *text)
{
    struct snapshot *bare = snapshot_of_text(&catalog->ledger, id, text, ALL_EXTRAS);
    /* It has no index yet, so nothing is left to load. */
    replace(catalog, name, bare ? snapshot_with_index(bare, NULL, DEPTH_WHOLE) : NULL);
    snapshot_release(bare);
}

void catalog_put(struct catalog *catalog, const char *name, int64_t id, jumble_text *text)
{
    put_text(catalog, name, id, text);
    drop_formers(catalog, name, 0);
}

void catalog_put_extended(struct catalog *catalog, const char *name, int64_t id, jumble_text *text,
                          struct snapshot *base)
{
    pthread_mutex_lock(&catalog->mutex);
    struct snapshot *unwanted = formers_add(&catalog->formers, name, snapshot_keep(base));
    pthread_mutex_unlock(&catalog->mutex);
    snapshot_release(unwanted);
    put_text(catalog, name, id, text);
}

void catalog_put_index(struct catalog *catalog, const char *name, struct snapshot *built_from,
                       jumble_index *index)
{
    int64_t id = snapshot_id(built_from);
    struct snapshot *unwanted = snapshot_with_index(built_from, index, DEPTH_WHOLE);
    pthread_mutex_lock(&catalog->mutex);
    struct snapshot *old = shelf_find(&catalog->shelf, name);
    if (!old || snapshot_id(old) != id) {
        /* It may have been renamed during the build, so any load may be of it. */
        for (struct load *load = LIST_FIRST(&catalog->loads); load; load = LIST_NEXT(load, link))
            load->outdated = true;
        name = shelf_name_of(&catalog->shelf, id);
    }
    if (name)
        unwanted = swap(catalog, name, unwanted);
    pthread_mutex_unlock(&catalog->mutex);
    snapshot_release(unwanted);
}

void catalog_rename(struct catalog *catalog, const char *name, const char *new_name)
{
    pthread_mutex_lock(&catalog->mutex);
    struct snapshot *moved = swap(catalog, name, NULL);
    /* If a query has loaded it under the new name already, either copy may lack a new index. */
    bool is_doubtful = shelf_find(&catalog->shelf, new_name) != NULL;
    struct snapshot *unwanted = swap(catalog, new_name, is_doubtful ? NULL : moved);
    pthread_mutex_unlock(&catalog->mutex);
    drop_formers(catalog, name, 0);
    snapshot_release(is_doubtful ? moved : NULL);
    snapshot_release(unwanted);
}

void catalog_forget(struct catalog *catalog, const char *name)
{
    replace(catalog, name, NULL);
    drop_formers(catalog, name, 0);
}

void catalog_doubt(struct catalog *catalog, const char *name, jumble_status failure)
{
    if ((failure == JUMBLE_INTERNAL || failure == JUMBLE_RESOURCE_EXHAUSTED) &&
        !store_is_scratch(catalog->store))
        catalog_forget(catalog, name);
}
