/* Inquiries and their rows through the C libraries: in process, on the wire, and as text. */
#include <stdio.h>
#include <stdlib.h>

#include "jumble_cursor.h"
#include "jumble_writer.h"
#include "output/cells.h"
#include "sample.h"
#include "wire/grpc.h"
#include "wire/inquiries.h"
#include "wire/rows.h"

static void gather(void *buffer, const char *text, size_t size)
{
    assert_true(jumble_buffer_append(buffer, text, size));
}

static jumble_text *text_from(const char *letters)
{
    jumble_alphabet dna;
    jumble_text *text;
    assert_ok(jumble_alphabet_init(&dna, "dna", NULL, NULL));
    assert_ok(jumble_text_new(&dna, &text, NULL));
    assert_ok(jumble_text_add_record(text, "x", NULL));
    assert_ok(jumble_text_append(text, (const uint8_t *)letters, strlen(letters), NULL));
    assert_ok(jumble_text_finish(text, NULL));
    return text;
}

static void a_program_gets_what_the_command_prints(void **state)
{
    (void)state;
    jumble_text *text = text_from("GGCATTNA");
    jumble_inquiry *inquiry;
    jumble_writer *writer;
    jumble_cursor *cursor;
    jumble_buffer out = {0};
    const jumble_rows *rows;
    assert_ok(jumble_inquiry_new("track", &inquiry, NULL));
    assert_ok(jumble_inquiry_set(inquiry, "measures", "GC%,region", NULL));
    assert_ok(jumble_inquiry_set(inquiry, "window", "all", NULL));
    assert_ok(jumble_inquiry_add_region(inquiry, "x", 2, 8, NULL, NULL));
    assert_ok(jumble_inquiry_add_region(inquiry, "x", 0, 3, "gene", NULL));
    assert_int_equal(jumble_inquiry_set(inquiry, "merge", "", NULL), JUMBLE_INVALID_ARGUMENT);
    assert_int_equal(jumble_inquiry_set(inquiry, "cumulative", "maybe", NULL),
                     JUMBLE_INVALID_ARGUMENT);
    assert_ok(
        jumble_writer_new(inquiry, "csv", &(jumble_output){gather, NULL, &out}, &writer, NULL));
    assert_ok(jumble_cursor_new(text, NULL, inquiry, NULL, &cursor, NULL));
    while (jumble_cursor_next(cursor, NULL, &rows, NULL) == JUMBLE_OK && rows)
        assert_ok(jumble_writer_write(writer, rows, NULL));
    gather(&out, "", 1);
    assert_string_equal(out.data, "record,first,last,GC%,region\nx,3,8,20,x:3-8\nx,1,3,100,gene\n");
    jumble_cursor_free(cursor);

    assert_ok(jumble_cursor_new(text, NULL, inquiry, NULL, &cursor, NULL));
    assert_int_equal(jumble_cursor_next(cursor, &(jumble_monitor){stop_at_once, NULL}, &rows, NULL),
                     JUMBLE_CANCELLED);
    jumble_cursor_free(cursor);
    jumble_writer_free(writer);
    jumble_inquiry_free(inquiry);
    jumble_buffer_free(&out);
    jumble_text_free(text);
}

/* Else a field that a stock client sets would be ignored in silence. */
static void each_request_has_just_the_options_of_its_command(void **state)
{
    (void)state;
    for (jumble_command command = 0; command < JUMBLE_COMMANDS; command++) {
        jumble_inner_messages inner;
        ProtobufCMessage *request =
            jumble_inquiry_to_wire(&(jumble_addressed){"d", 1, {.command = command}}, &inner);
        for (unsigned i = 2; i < request->descriptor->n_fields; i++)
            assert_true(jumble_option_find(command, request->descriptor->fields[i].name) ||
                        strcmp(request->descriptor->fields[i].name, "dialect") == 0);
        free(request);
    }
    for (unsigned i = 0; i < jumble__v1__dialect__descriptor.n_fields; i++)
        assert_non_null(
            jumble_option_find(JUMBLE_FIND, jumble__v1__dialect__descriptor.fields[i].name));
}

static jumble_status receive(jumble_rows_receiving *receiving, const Jumble__V1__Rows *message)
{
    uint8_t bytes[256];
    return jumble_rows_receive(receiving, bytes, jumble__v1__rows__pack(message, bytes));
}

static void rows_that_would_be_read_out_of_bounds_are_refused(void **state)
{
    (void)state;
    for (unsigned fault = 0; fault <= 7; fault++) {
        uint64_t ends[] = {fault == 1 ? 3 : 1, fault == 2 ? 3 : 2};
        uint32_t picks[] = {0, 1, fault == 3 ? 2 : 0};
        Jumble__V1__Column column = JUMBLE__V1__COLUMN__INIT;
        column.type = fault == 4   ? JUMBLE__V1__COLUMN_TYPE__COLUMN_TYPE_NUMBER
                      : fault == 5 ? JUMBLE__V1__COLUMN_TYPE__COLUMN_TYPE_START
                                   : JUMBLE__V1__COLUMN_TYPE__COLUMN_TYPE_TEXT;
        column.characters = (ProtobufCBinaryData){2, (uint8_t *)"ab"};
        column.ends = ends;
        column.n_ends = 2;
        column.picks = picks;
        column.n_picks = fault == 6 ? 0 : fault == 7 ? 2 : 3;
        Jumble__V1__Rows message = JUMBLE__V1__ROWS__INIT;
        message.count = 3;
        message.columns = &(Jumble__V1__Column *){&column};
        message.n_columns = 1;
        jumble_rows_receiving receiving = {0};
        assert_int_equal(receive(&receiving, &message), fault ? JUMBLE_INTERNAL : JUMBLE_OK);
        jumble_rows_receiving_free(&receiving);
    }
}

static void long_texts_of_several_columns_arrive_whole(void **state)
{
    (void)state;
    static const jumble_heading headings[] = {
        {"a", JUMBLE_COLUMN_TEXT}, {"n", JUMBLE_COLUMN_WHOLE}, {"b", JUMBLE_COLUMN_TEXT}};
    static const size_t sizes[] = {0, 1 << 20, (1 << 20) + 1, 1500000};
    jumble_row_builder builder = {0};
    jumble_rows_receiving receiving = {0};
    assert_ok(jumble_rows_add_columns(&builder, headings, 3, NULL));
    for (size_t i = 0; i < 16; i++) {
        const size_t own[] = {sizes[i / 4], 0, sizes[i % 4]};
        jumble_rows_clear(&builder);
        memset(jumble_put_room(&builder, own[0]), 'a', own[0]);
        jumble_put_whole(&builder, i);
        memset(jumble_put_room(&builder, own[2]), 'b', own[2]);
        jumble_end_row(&builder);
        assert_ok(jumble_rows_finish(&builder, NULL));
        for (jumble_rows_sending sending = {&builder.rows, 0}; sending.rows;) {
            jumble_buffer out = {0};
            assert_true(jumble_rows_send(&sending, &out) && out.size < 1100000);
            assert_ok(jumble_rows_receive(&receiving, out.data + JUMBLE_GRPC_PREFIX,
                                          out.size - JUMBLE_GRPC_PREFIX));
            assert_int_equal(receiving.is_partial, sending.rows != NULL);
            jumble_buffer_free(&out);
        }
        assert_int_equal(receiving.rows.columns[1].wholes[0], i);
        for (size_t column = 0, size; column < 3; column += 2) {
            const char *text = jumble_column_text(&receiving.rows.columns[column], 0, &size);
            assert_int_equal(size, own[column]);
            assert_null(memchr(text, column ? 'a' : 'b', size));
        }
    }
    jumble_rows_receiving_free(&receiving);
    jumble_rows_free(&builder);
}

static void numbers_are_written_as_printf_writes_them(void **state)
{
    (void)state;
    char ours[CELL_NUMBER_ROOM];
    char theirs[CELL_NUMBER_ROOM];
    reseed(1);
    for (unsigned round = 0; round < 100000; round++) {
        uint64_t whole = random_word() >> random_below(64);
        *cell_whole(ours, whole) = '\0';
        snprintf(theirs, sizeof theirs, "%llu", (unsigned long long)whole);
        assert_string_equal(ours, theirs);
        double number = (round % 2 ? -1.0 : 1.0) * (double)whole /
                        (round % 3 ? (double)(1 + random_below(4000000)) : 2e6);
        *cell_number(ours, number, CELL_PLAIN) = '\0';
        int size = snprintf(theirs, sizeof theirs, "%.6f", number);
        while (theirs[size - 1] == '0')
            size--;
        theirs[size - (theirs[size - 1] == '.')] = '\0';
        assert_string_equal(ours, strcmp(theirs, "-0") == 0 ? "0" : theirs);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_program_gets_what_the_command_prints),
        cmocka_unit_test(each_request_has_just_the_options_of_its_command),
        cmocka_unit_test(rows_that_would_be_read_out_of_bounds_are_refused),
        cmocka_unit_test(long_texts_of_several_columns_arrive_whole),
        cmocka_unit_test(numbers_are_written_as_printf_writes_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
