/* The hand-written Exists codec against protobuf-c, and gRPC's header values. */
#include <string.h>

#include "jumble/v1/jumble.pb-c.h"
#include "sample.h"
#include "wire/exists.h"

static jumble_span only_message(const jumble_buffer *framed)
{
    jumble_span input = {framed->data, framed->size};
    jumble_span message;
    assert_ok(jumble_grpc_take(&input, JUMBLE_MAX_MESSAGE, &message, NULL));
    assert_non_null(message.data);
    assert_int_equal(input.size, 0);
    return message;
}

static void requests_are_the_bytes_that_protobuf_writes(void **state)
{
    (void)state;
    for (int round = 0; round < 2000; round++) {
        uint64_t counts[100];
        size_t count = 1 + random_below(100);
        for (size_t i = 0; i < count; i++) {
            uint64_t power = UINT64_C(1) << random_below(round % 2 ? 64 : 30);
            counts[i] = i % 3 ? power - random_below(2) : power | random_below(power);
        }
        Jumble__V1__ExistsRequest request = JUMBLE__V1__EXISTS_REQUEST__INIT;
        request.dataset = "genome";
        request.counts = counts;
        request.n_counts = count;
        request.dimension = 2 + (uint32_t)random_below(255);
        request.dataset_id = random_below(2) * random_word();
        jumble_buffer ours = {0};
        jumble_buffer theirs = {0};
        assert_true(jumble_exists_write_request(&ours, "genome", counts, count, request.dimension,
                                                request.dataset_id));
        assert_true(jumble_grpc_append(&theirs, &request.base));
        assert_int_equal(ours.size, theirs.size);
        assert_memory_equal(ours.data, theirs.data, ours.size);

        jumble_exists_view view;
        uint64_t decoded[100];
        jumble_span message = only_message(&theirs);
        assert_true(jumble_exists_read_request(message, &view));
        assert_true(jumble_span_is(view.dataset, "genome"));
        assert_int_equal(view.dataset_id, request.dataset_id);
        assert_int_equal(view.dimension, request.dimension);
        assert_int_equal(jumble_varints_count(view.counts), count);
        assert_true(jumble_varints_take(&view.counts, decoded, count));
        assert_memory_equal(decoded, counts, count * sizeof *counts);
        assert_false(jumble_varints_take(&view.counts, decoded, 1));
        message.size--;
        assert_false(jumble_exists_read_request(message, &view));
        jumble_buffer_free(&ours);
        jumble_buffer_free(&theirs);
    }
}

static void responses_are_the_bytes_that_protobuf_writes(void **state)
{
    (void)state;
    for (size_t count = 1; count < 300; count++) {
        protobuf_c_boolean answers[300];
        jumble_buffer ours = {0};
        jumble_buffer theirs = {0};
        bool *place = jumble_exists_write_response(&ours, count);
        for (size_t i = 0; i < count; i++)
            answers[i] = place[i] = random_below(2);
        Jumble__V1__ExistsResponse response = JUMBLE__V1__EXISTS_RESPONSE__INIT;
        response.found = answers;
        response.n_found = count;
        assert_true(jumble_grpc_append(&theirs, &response.base));
        assert_int_equal(ours.size, theirs.size);
        assert_memory_equal(ours.data, theirs.data, ours.size);

        bool found[300];
        assert_false(jumble_exists_read_response(only_message(&theirs), found, count + 1));
        assert_true(jumble_exists_read_response(only_message(&theirs), found, count));
        assert_memory_equal(found, place, count);
        jumble_buffer_free(&ours);
        jumble_buffer_free(&theirs);
    }
}

static jumble_span span_of(const char *text)
{
    return (jumble_span){(const uint8_t *)text, strlen(text)};
}

static void messages_are_percent_encoded_without_blank_ends(void **state)
{
    (void)state;
    char escaped[64];
    char plain[64];
    jumble_grpc_escape(escaped, sizeof escaped, " 5% caf\xc3\xa9\n ");
    assert_string_equal(escaped, "%205%25 caf%C3%A9%0A%20");
    jumble_grpc_unescape(plain, sizeof plain, span_of(escaped));
    assert_string_equal(plain, " 5% caf\xc3\xa9\n ");
    jumble_grpc_unescape(plain, sizeof plain, span_of("100%zz%4"));
    assert_string_equal(plain, "100%zz%4");
}

static void timeouts_are_read_without_overflow(void **state)
{
    (void)state;
    double seconds;
    assert_true(jumble_grpc_timeout(span_of("250m"), &seconds));
    assert_true(seconds == 0.25);
    assert_true(jumble_grpc_timeout(span_of("99999999H"), &seconds));
    assert_true(seconds == 99999999.0 * 3600);
    assert_false(jumble_grpc_timeout(span_of("5"), &seconds));
    assert_false(jumble_grpc_timeout(span_of("5s"), &seconds));
    assert_false(jumble_grpc_timeout(span_of("-5S"), &seconds));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(requests_are_the_bytes_that_protobuf_writes),
        cmocka_unit_test(responses_are_the_bytes_that_protobuf_writes),
        cmocka_unit_test(messages_are_percent_encoded_without_blank_ends),
        cmocka_unit_test(timeouts_are_read_without_overflow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
