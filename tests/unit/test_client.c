/* libjumble-client, against a private daemon. jumbled must be on PATH. */
#include <pthread.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "jumble_client.h"
#include "sample.h"

#define VECTORS 100000

static jumble_upload *start_upload(jumble_client *client, const char *name, const char *characters)
{
    jumble_alphabet alphabet;
    jumble_upload *upload;
    assert_ok(jumble_alphabet_init(&alphabet, "binary", NULL, NULL));
    assert_ok(jumble_upload_begin(
        client, &(jumble_new_dataset){.name = name, .alphabet = &alphabet}, &upload, NULL));
    assert_ok(jumble_upload_add_record(upload, "r", NULL));
    assert_ok(jumble_upload_append(upload, (const uint8_t *)characters, strlen(characters), NULL));
    return upload;
}

static int open_client(void **state)
{
    jumble_client *client;
    jumble_dataset dataset;
    jumble_job job;
    assert_ok(jumble_client_open("client.db", JUMBLE_ACCESS_CREATE, NULL, &client, NULL));
    jumble_upload *upload = start_upload(client, "steps", "0000011111");
    assert_ok(jumble_upload_finish(upload, &dataset, &job, NULL));
    jumble_upload_free(upload);
    assert_ok(jumble_client_wait(client, &job, NULL, NULL, NULL));
    *state = client;
    return 0;
}

static int close_client(void **state)
{
    jumble_client_close(*state);
    return unlink("client.db");
}

static void a_batch_of_many_requests_keeps_its_order(void **state)
{
    static uint64_t counts[2 * VECTORS];
    static uint64_t windows[VECTORS];
    static bool found[VECTORS];
    for (size_t i = 0; i < 2 * VECTORS; i++)
        counts[i] = 1 + random_below(8);
    jumble_batch batch = {"steps", {.counts = counts, .vector_count = VECTORS}, 2, 0, NULL};
    assert_ok(jumble_client_exists(*state, &batch, found, NULL));
    assert_ok(jumble_client_count(*state, &batch, windows, NULL));
    for (size_t i = 0; i < VECTORS; i++) {
        assert_int_equal(found[i], counts[2 * i] <= 5 && counts[2 * i + 1] <= 5);
        assert_int_equal(windows[i], found[i]);
    }

    jumble_error error;
    counts[2 * 20000] = UINT64_MAX;
    assert_int_equal(jumble_client_exists(*state, &batch, found, &error), JUMBLE_INVALID_ARGUMENT);
    assert_non_null(strstr(error.message, "2^64"));
    batch.queries.vector_count = 0;
    assert_ok(jumble_client_exists(*state, &batch, NULL, NULL));
}

static bool take_one(void *context, const jumble_matches *matches)
{
    *(uint64_t *)context = matches->starts[0];
    return false;
}

static void a_callback_stops_a_stream_and_the_client_goes_on(void **state)
{
    const uint64_t counts[] = {2, 1, 1, 0};
    uint64_t start = 0;
    jumble_batch batch = {"steps", {.counts = counts, .vector_count = 2}, 2, 0, NULL};
    jumble_dataset dataset;
    assert_int_equal(
        jumble_client_find(*state, &batch, JUMBLE_MERGE_NONE, 0, take_one, &start, NULL),
        JUMBLE_CANCELLED);
    assert_int_equal(start, 3);
    assert_ok(jumble_client_info(*state, "steps", &dataset, NULL));
    assert_int_equal(dataset.state, JUMBLE_DATASET_READY);
}

static bool note_query(void *context, const jumble_matches *matches)
{
    char *seen = context;
    memset(seen + strlen(seen), '0' + (int)matches->query, matches->count);
    return true;
}

static void parsed_queries_are_answered_in_their_own_order(void **state)
{
    static const char *const texts[] = {"len=9,1=5..", "2,1", "len=2,1=1..", "len=11", "like=1111"};
    jumble_dataset dataset;
    jumble_query_list *list;
    assert_ok(jumble_client_info(*state, "steps", &dataset, NULL));
    assert_ok(jumble_query_list_new(&dataset.alphabet, &list, NULL));
    for (size_t i = 0; i < 5; i++)
        assert_ok(jumble_query_list_add(list, texts[i], NULL));
    jumble_explanation how[5];
    const jumble_parsed_batch batch = {"steps", list, 0, how};
    bool found[5];
    uint64_t windows[5];
    char seen[20] = "";
    assert_ok(jumble_client_count_parsed(*state, &batch, windows, NULL));
    assert_memory_equal(windows, ((uint64_t[]){1, 1, 5, 0, 2}), sizeof windows);
    assert_ok(jumble_client_exists_parsed(*state, &batch, found, NULL));
    assert_memory_equal(found, ((bool[]){true, true, true, false, true}), sizeof found);
    assert_ok(
        jumble_client_find_parsed(*state, &batch, JUMBLE_MERGE_NONE, 0, note_query, seen, NULL));
    assert_string_equal(seen, "012222244");
    for (size_t i = 0; i < 5; i++)
        assert_int_equal(how[i].route == JUMBLE_ROUTE_IMPOSSIBLE, i == 3);
    jumble_query_list_free(list);

    jumble_error error;
    assert_ok(jumble_alphabet_init(&dataset.alphabet, "gc", NULL, NULL));
    assert_ok(jumble_query_list_new(&dataset.alphabet, &list, NULL));
    assert_ok(jumble_query_list_add(list, "GC=1,AT=2", NULL));
    assert_int_equal(jumble_client_exists_parsed(
                         *state, &(jumble_parsed_batch){"steps", list, 0, NULL}, found, &error),
                     JUMBLE_INVALID_ARGUMENT);
    assert_non_null(strstr(error.message, "is on binary"));
    jumble_query_list_free(list);
}

static void an_unfinished_or_bad_upload_stores_nothing(void **state)
{
    jumble_dataset dataset;
    jumble_job job;
    jumble_error error;
    jumble_upload_free(start_upload(*state, "other", "0101"));
    jumble_upload *upload = start_upload(*state, "other", "0121");
    assert_int_equal(jumble_upload_finish(upload, &dataset, &job, &error), JUMBLE_INVALID_ARGUMENT);
    assert_string_equal(error.message, "record r, position 2: '2' is not in alphabet binary");
    jumble_upload_free(upload);
    assert_int_equal(jumble_client_info(*state, "other", &dataset, NULL), JUMBLE_NOT_FOUND);
}

static void a_reading_client_cannot_write(void **state)
{
    (void)state;
    jumble_client *reader;
    assert_ok(jumble_client_open("client.db", JUMBLE_ACCESS_READ, NULL, &reader, NULL));
    assert_int_equal(jumble_client_remove(reader, "steps", NULL), JUMBLE_FAILED_PRECONDITION);
    jumble_client_close(reader);
}

/* A daemon waits only max-handshake for the greeting. */
static void a_client_greets_before_its_first_call(void **state)
{
    (void)state;
    const struct sockaddr_un address = {AF_UNIX, "greeted"};
    int listener = socket(AF_UNIX, SOCK_STREAM, 0);
    assert_int_equal(bind(listener, (const struct sockaddr *)&address, sizeof address), 0);
    assert_int_equal(listen(listener, 1), 0);
    jumble_client *client;
    assert_ok(jumble_client_connect("unix:greeted", NULL, &client, NULL));
    int accepted = accept(listener, NULL, NULL);
    char greeting[15] = "";
    recv(accepted, greeting, sizeof greeting - 1, MSG_DONTWAIT);
    assert_string_equal(greeting, "PRI * HTTP/2.0");
    jumble_client_close(client);
    close(accepted);
    close(listener);
    unlink(address.sun_path);
}

/* A server that greets one connection, answers its first call with these frames, and hangs up. */
struct script {
    int listener;
    const uint8_t *frames;
    size_t size;
};

static void *play(void *context)
{
    const struct script *script = context;
    static const uint8_t settings[] = {0, 0, 0, 4, 0, 0, 0, 0, 0};
    static const uint8_t end_of_request[] = {0, 0, 5, 0, 1, 0, 0, 0, 1};
    uint8_t input[4096];
    int accepted = accept(script->listener, NULL, NULL);
    send(accepted, settings, sizeof settings, MSG_NOSIGNAL);
    ssize_t more = 1;
    for (size_t size = 0; more > 0 && !memmem(input, size, end_of_request, sizeof end_of_request);
         size += (size_t)more)
        more = recv(accepted, input + size, sizeof input - size, 0);
    send(accepted, script->frames, script->size, MSG_NOSIGNAL);
    close(accepted);
    return NULL;
}

/* One client serves for all, so it also connects again after each hang-up. */
static void http_statuses_map_as_in_grpc(void **state)
{
    (void)state;
    static const struct {
        char http[4];
        jumble_status status;
    } cases[] = {{"400", JUMBLE_INTERNAL},          {"401", JUMBLE_UNAUTHENTICATED},
                 {"403", JUMBLE_PERMISSION_DENIED}, {"404", JUMBLE_UNIMPLEMENTED},
                 {"429", JUMBLE_UNAVAILABLE},       {"500", JUMBLE_UNKNOWN},
                 {"502", JUMBLE_UNAVAILABLE},       {"503", JUMBLE_UNAVAILABLE},
                 {"504", JUMBLE_UNAVAILABLE}};
    const struct sockaddr_un address = {AF_UNIX, "scripted"};
    /* HEADERS that end stream 1, with HPACK's name 8, :status, and a value of three bytes. */
    uint8_t reply[14] = {0, 0, 5, 1, 5, 0, 0, 0, 1, 8, 3};
    struct script script = {socket(AF_UNIX, SOCK_STREAM, 0), reply, sizeof reply};
    assert_int_equal(bind(script.listener, (const struct sockaddr *)&address, sizeof address), 0);
    assert_int_equal(listen(script.listener, 1), 0);
    jumble_client *client;
    assert_ok(jumble_client_connect("unix:scripted", NULL, &client, NULL));
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        pthread_t server;
        memcpy(reply + 11, cases[i].http, 3);
        assert_int_equal(pthread_create(&server, NULL, play, &script), 0);
        jumble_status status = jumble_client_status(client, &(jumble_server_status){0}, NULL);
        pthread_join(server, NULL);
        assert_int_equal(status, cases[i].status);
    }
    jumble_client_close(client);
    close(script.listener);
    unlink(address.sun_path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_batch_of_many_requests_keeps_its_order),
        cmocka_unit_test(a_callback_stops_a_stream_and_the_client_goes_on),
        cmocka_unit_test(parsed_queries_are_answered_in_their_own_order),
        cmocka_unit_test(an_unfinished_or_bad_upload_stores_nothing),
        cmocka_unit_test(a_reading_client_cannot_write),
        cmocka_unit_test(a_client_greets_before_its_first_call),
        cmocka_unit_test(http_statuses_map_as_in_grpc),
    };
    return cmocka_run_group_tests(tests, open_client, close_client);
}
