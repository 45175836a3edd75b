/* Loading a dataset: it keeps to its threads, and it can be cancelled. Monitors set the order of
 * events, so nothing here depends on time or on the number of processors. */
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory.h"
#include "rpc/call.h"
#include "sample.h"
#include "saved.h"

#define SYMBOLS (5 << 20) /* several chunks of the store, and several tasks of fingerprints */
#define DATABASE "loading.db"
#define MEMORY (UINT64_C(1) << 30)

static const struct wanted whole = {"x", DEPTH_WHOLE, 0, 0};
static const uint64_t vector[] = {30, 25, 20, 25};

static struct store *store;
static jumble_buffer saved; /* the text, and then the index */
static size_t text_bytes;
static uint64_t matches; /* of `vector` */
static unsigned repairs;

static uint64_t count_in(const jumble_text *text, const jumble_index *index)
{
    uint64_t windows;
    assert_ok(jumble_count(text, index, vector, 1, NULL, &windows, NULL));
    return windows;
}

static bool go_on(void *context, double done)
{
    (void)context, (void)done;
    return true;
}

static jumble_text *random_dna(void)
{
    jumble_alphabet alphabet;
    jumble_text *text;
    assert_ok(jumble_alphabet_init(&alphabet, "dna", NULL, NULL));
    assert_ok(jumble_text_new(&alphabet, &text, NULL));
    assert_ok(jumble_text_add_record(text, "r", NULL));
    for (size_t done = 0; done < SYMBOLS; done += 32) {
        uint8_t letters[32];
        uint64_t bits = random_word();
        for (size_t i = 0; i < sizeof letters; i++)
            letters[i] = (uint8_t) "ACGT"[bits >> 2 * i & 3];
        assert_ok(jumble_text_append(text, letters, sizeof letters, NULL));
    }
    assert_ok(jumble_text_finish(text, NULL));
    return text;
}

static int store_a_dataset(void **state)
{
    (void)state;
    jumble_text *text = random_dna();
    const struct new_dataset added = {
        whole.name, text, true, {.budget = JUMBLE_LEAST_BUDGET}, {go_on, NULL}};
    jumble_dataset dataset;
    struct stored_job job;
    jumble_index *index;
    jumble_build_stats stats;
    assert_ok(store_open(DATABASE, STORE_OWN, &store, NULL));
    assert_ok(store_add(store, &added, &dataset, &job, NULL));
    assert_ok(jumble_index_build(text, &added.options, NULL, &index, &stats, NULL));
    assert_ok(store_finish_job(store, &job, index, &stats, NULL));
    saved = save_both(text, index);
    text_bytes = dataset.sequence_bytes;
    matches = count_in(text, NULL);
    assert_int_not_equal(matches, 0);
    jumble_index_free(index);
    jumble_text_free(text);
    return 0;
}

static int remove_the_store(void **state)
{
    (void)state;
    jumble_buffer_free(&saved);
    store_close(store);
    return unlink(DATABASE);
}

static void note_repair(void *context, const char *name)
{
    (void)context, (void)name;
    repairs++;
}

static struct catalog *new_catalog(uint32_t threads)
{
    struct catalog *catalog = catalog_new(store, MEMORY, threads);
    assert_non_null(catalog);
    catalog_on_damage(catalog, note_repair, NULL);
    return catalog;
}

static void assert_whole(struct snapshot *snapshot)
{
    assert_non_null(snapshot_index(snapshot));
    assert_int_equal(count_in(snapshot_text(snapshot), snapshot_index(snapshot)), matches);
    snapshot_release(snapshot);
}

/* A monitor that counts its polls and their threads, and says stop from some poll on. */
struct watch {
    unsigned stop_at; /* from 1; 0 for never */
    void (*before_stopping)(struct watch *watch);
    struct catalog *catalog;
    atomic_uint polls;
    atomic_uint helpers; /* the threads that polled, besides the test's own */
    double done;         /* at the latest poll of the test's own thread */
};

static _Thread_local bool is_known; /* to a watch */
static _Thread_local bool is_tester;

static bool watch_poll(void *context, double done)
{
    struct watch *watch = context;
    watch->helpers += !is_tester && !is_known;
    is_known = true;
    if (is_tester)
        watch->done = done;
    unsigned poll = ++watch->polls;
    if (poll == watch->stop_at && watch->before_stopping)
        watch->before_stopping(watch);
    return watch->stop_at == 0 || poll < watch->stop_at;
}

static jumble_status get_watched(struct watch *watch, struct snapshot **snapshot)
{
    return catalog_get(watch->catalog, whole, &(jumble_monitor){watch_poll, watch}, snapshot, NULL);
}

static unsigned polls_of_a_whole_load(void)
{
    struct watch watch = {.catalog = new_catalog(1)};
    struct snapshot *snapshot;
    assert_ok(get_watched(&watch, &snapshot));
    assert_whole(snapshot);
    catalog_free(watch.catalog);
    return watch.polls;
}

static struct watch *library_watch;

static jumble_status load_watched(const jumble_text *text, jumble_source *source,
                                  jumble_index **index, jumble_error *error)
{
    return jumble_index_load_with(text, source, &(jumble_load_options){.threads = 1},
                                  &(jumble_monitor){watch_poll, library_watch}, index, error);
}

static void the_library_stops_at_any_poll_and_its_progress_rises(void **state)
{
    (void)state;
    double done = 0;
    jumble_status status = JUMBLE_CANCELLED;
    for (unsigned stop_at = 1; status != JUMBLE_OK; stop_at++) {
        struct watch watch = {.stop_at = stop_at};
        jumble_text *text;
        jumble_index *index;
        library_watch = &watch;
        status = load_both(&saved, load_watched, &text, &index);
        assert_true(watch.done >= done && watch.done <= 1);
        assert_int_equal(watch.helpers, 0);
        done = watch.done;
        if (watch.polls < stop_at) {
            assert_ok(status);
            assert_int_equal(count_in(text, index), matches);
        } else {
            assert_int_equal(status, JUMBLE_CANCELLED);
            assert_int_equal(watch.polls, stop_at);
            assert_null(index);
        }
        jumble_index_free(index);
        jumble_text_free(text);
    }
    assert_true(done > 0.9);
}

static void a_load_keeps_to_its_threads(void **state)
{
    (void)state;
    for (uint32_t threads = 1; threads <= 3; threads++) {
        struct watch watch = {.catalog = new_catalog(threads)};
        struct snapshot *snapshot;
        assert_ok(get_watched(&watch, &snapshot));
        assert_in_range(watch.helpers, 0, threads - 1);
        assert_whole(snapshot);
        catalog_free(watch.catalog);
    }
}

static void a_text_is_cancelled_between_its_chunks(void **state)
{
    (void)state;
    struct watch watch = {.stop_at = (unsigned)(text_bytes >> 18), .catalog = new_catalog(1)};
    struct snapshot *snapshot;
    assert_true(watch.stop_at > 2);
    assert_int_equal(catalog_get(watch.catalog, (struct wanted){whole.name, DEPTH_SEQUENCE, 0, 0},
                                 &(jumble_monitor){watch_poll, &watch}, &snapshot, NULL),
                     JUMBLE_CANCELLED);
    catalog_free(watch.catalog);
}

static void a_cancelled_load_is_no_damage_and_holds_no_memory(void **state)
{
    (void)state;
    for (unsigned stop_at = polls_of_a_whole_load(); stop_at > 0; stop_at--) {
        struct watch watch = {.stop_at = stop_at, .catalog = new_catalog(1)};
        struct snapshot *snapshot;
        assert_int_equal(get_watched(&watch, &snapshot), JUMBLE_CANCELLED);
        assert_null(snapshot);
        assert_int_equal(watch.polls, stop_at);
        assert_int_equal(ledger_free(catalog_ledger(watch.catalog)), MEMORY);
        assert_int_equal(repairs, 0);
        catalog_free(watch.catalog);
    }
}

static void a_second_load_outlasts_its_caller(void **state)
{
    (void)state;
    struct watch watch = {.stop_at = 1, .catalog = new_catalog(1)};
    struct snapshot *snapshot;
    assert_int_equal(get_watched(&watch, &snapshot), JUMBLE_CANCELLED);
    assert_ok(get_watched(&watch, &snapshot));
    assert_whole(snapshot);
    catalog_free(watch.catalog);
}

static struct {
    pthread_t thread;
    sem_t is_waiting;
    jumble_status status;
    struct snapshot *snapshot;
} waiter;

static bool announce_waiting(void *context, double done)
{
    (void)context, (void)done;
    return sem_post(&waiter.is_waiting) == 0;
}

static void *wait_for_dataset(void *catalog)
{
    waiter.status = catalog_get(catalog, whole, &(jumble_monitor){announce_waiting, NULL},
                                &waiter.snapshot, NULL);
    return NULL;
}

static void start_a_waiter(struct watch *watch)
{
    assert_int_equal(pthread_create(&waiter.thread, NULL, wait_for_dataset, watch->catalog), 0);
    assert_int_equal(sem_wait(&waiter.is_waiting), 0);
}

static void a_waiter_gets_the_dataset_whose_load_was_cancelled(void **state)
{
    (void)state;
    const unsigned stops[] = {2, polls_of_a_whole_load()}; /* in the text, and in the index */
    for (size_t i = 0; i < JUMBLE_COUNT_OF(stops); i++) {
        struct watch watch = {
            .stop_at = stops[i], .before_stopping = start_a_waiter, .catalog = new_catalog(1)};
        struct snapshot *snapshot;
        assert_int_equal(sem_init(&waiter.is_waiting, 0, 0), 0);
        assert_int_equal(get_watched(&watch, &snapshot), JUMBLE_CANCELLED);
        assert_int_equal(pthread_join(waiter.thread, NULL), 0);
        assert_ok(waiter.status);
        assert_whole(waiter.snapshot);
        sem_destroy(&waiter.is_waiting);
        catalog_free(watch.catalog);
    }
}

/* It runs inside a load, which cannot end before it does. */
static bool give_up_waiting(void *catalog, double done)
{
    (void)done;
    struct watch watch = {.stop_at = 2, .catalog = catalog};
    struct snapshot *snapshot;
    assert_int_equal(get_watched(&watch, &snapshot), JUMBLE_CANCELLED);
    assert_null(snapshot);
    return true;
}

static void a_cancelled_waiter_leaves_and_the_load_goes_on(void **state)
{
    (void)state;
    struct catalog *catalog = new_catalog(1);
    struct snapshot *snapshot;
    assert_ok(
        catalog_get(catalog, whole, &(jumble_monitor){give_up_waiting, catalog}, &snapshot, NULL));
    assert_whole(snapshot);
    catalog_free(catalog);
}

static void a_wait_for_memory_is_cancelled(void **state)
{
    (void)state;
    struct watch watch = {.stop_at = 1, .catalog = new_catalog(1)};
    struct claim all = {.ledger = catalog_ledger(watch.catalog)};
    struct snapshot *snapshot;
    claim_set(&all, MEMORY);
    assert_int_equal(get_watched(&watch, &snapshot), JUMBLE_CANCELLED);
    catalog_free(watch.catalog);
}

/* A cancel, a deadline and the daemon's stop all reach a step as this one flag. */
static void an_abandoned_call_loads_nothing(void **state)
{
    (void)state;
    struct service service = {.catalog = new_catalog(1)};
    struct call call = {.service = &service, .abandoned = true};
    assert_int_equal(call_open_dataset(&call, whole), JUMBLE_CANCELLED);
    assert_int_equal(ledger_free(catalog_ledger(service.catalog)), MEMORY);
    catalog_free(service.catalog);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_library_stops_at_any_poll_and_its_progress_rises),
        cmocka_unit_test(a_load_keeps_to_its_threads),
        cmocka_unit_test(a_text_is_cancelled_between_its_chunks),
        cmocka_unit_test(a_cancelled_load_is_no_damage_and_holds_no_memory),
        cmocka_unit_test(a_second_load_outlasts_its_caller),
        cmocka_unit_test(a_waiter_gets_the_dataset_whose_load_was_cancelled),
        cmocka_unit_test(a_cancelled_waiter_leaves_and_the_load_goes_on),
        cmocka_unit_test(a_wait_for_memory_is_cancelled),
        cmocka_unit_test(an_abandoned_call_loads_nothing),
    };
    is_tester = true;
    return cmocka_run_group_tests(tests, store_a_dataset, remove_the_store);
}
