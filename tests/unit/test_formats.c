/* What jumble_formats.h promises its callers. The programs' tests cover the formats themselves. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "jumble_formats.h"
#include "sample.h"

#define FIRST "first.txt"
#define SECOND "second.txt"

static const char *write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_true(fputs(text, file) >= 0);
    assert_int_equal(fclose(file), 0);
    return path;
}

static int remove_files(void **state)
{
    (void)state;
    return unlink(FIRST) | unlink(SECOND);
}

static void append(jumble_buffer *buffer, const char *text, size_t size)
{
    assert_true(jumble_buffer_append(buffer, text, size));
}

static void assert_holds(jumble_buffer *buffer, const char *expected)
{
    append(buffer, "", 1);
    assert_string_equal((char *)buffer->data, expected);
    jumble_buffer_free(buffer);
}

static void keep_warning(void *warnings, const char *message)
{
    append(warnings, message, strlen(message));
}

static jumble_sequence_reader *reader_of(const char *text, const char *alphabet,
                                         const jumble_read_options *options)
{
    jumble_sequence_reader *reader;
    assert_ok(jumble_sequence_reader_new(alphabet, NULL, options, &reader, NULL));
    assert_ok(jumble_sequence_reader_add_file(reader, write_file(FIRST, text), NULL));
    return reader;
}

/* Appends each record as ">name:characters". */
static jumble_status read_records(jumble_sequence_reader *reader, jumble_buffer *records,
                                  jumble_error *error)
{
    const jumble_sequence_piece *piece;
    jumble_status status;
    while ((status = jumble_sequence_reader_next(reader, &piece, error)) == JUMBLE_OK && piece) {
        if (piece->record) {
            append(records, ">", 1);
            append(records, piece->record, strlen(piece->record));
            append(records, ":", 1);
        }
        append(records, (const char *)piece->characters, piece->size);
    }
    assert_null(piece);
    return status;
}

static void files_are_one_series_of_records(void **state)
{
    (void)state;
    jumble_buffer records = {0};
    jumble_buffer warnings = {0};
    jumble_read_options options = {.warn = keep_warning, .context = &warnings};
    jumble_sequence_reader *reader = reader_of(">a x\nGAT\nTACA\n>none\n>b\nNc", NULL, &options);
    char path[] = SECOND;
    assert_ok(jumble_sequence_reader_add_file(reader, write_file(path, "@a\nGG\n+\nII\n"), NULL));
    *path = '?'; /* the reader has its own copies */
    options.warn = NULL;
    assert_true(jumble_sequence_reader_progress(reader) == 0);
    assert_ok(read_records(reader, &records, NULL));
    assert_ok(read_records(reader, &records, NULL));
    assert_true(jumble_sequence_reader_progress(reader) == 1);
    assert_holds(&records, ">a:GATTACA>none:>b:Nc>a:GG");
    assert_holds(&warnings, SECOND ", line 1: the name 'a' was already used in " FIRST
                                   ", line 1; both records are kept");
    assert_int_equal(jumble_sequence_reader_add_file(reader, FIRST, NULL), JUMBLE_INVALID_ARGUMENT);
    jumble_sequence_reader_free(reader);
}

static void a_guessed_alphabet_has_the_breaks_and_loses_no_piece(void **state)
{
    (void)state;
    jumble_sequence_reader *reader;
    jumble_alphabet alphabet;
    jumble_buffer records = {0};
    assert_ok(jumble_sequence_reader_new(NULL, "!", NULL, &reader, NULL));
    assert_int_equal(jumble_sequence_reader_add_file(reader, "missing", NULL),
                     JUMBLE_FAILED_PRECONDITION);
    assert_ok(jumble_sequence_reader_add_file(reader, write_file(FIRST, ">\nMEPFWL\n"), NULL));
    for (int times = 0; times < 2; times++)
        assert_ok(jumble_sequence_reader_alphabet(reader, &alphabet, NULL));
    assert_string_equal(alphabet.name, "protein");
    assert_int_equal(alphabet.code['!'], JUMBLE_CODE_BREAK);
    assert_ok(read_records(reader, &records, NULL));
    assert_holds(&records, ">1:MEPFWL");
    jumble_sequence_reader_free(reader);
}

static void a_late_fault_names_its_line_and_is_never_handed_out(void **state)
{
    (void)state;
    jumble_buffer text = {0};
    jumble_buffer records = {0};
    for (int line = 0; line < 300000; line++)
        append(&text, "GATTACAGAT\n", 11);
    append(&text, "GA!\n", 5);
    jumble_sequence_reader *reader = reader_of((char *)text.data, NULL, NULL);
    jumble_error error;
    assert_int_equal(read_records(reader, &records, NULL), JUMBLE_FAILED_PRECONDITION);
    assert_true(records.size > 2000000 && !memchr(records.data, '!', records.size));
    assert_int_equal(read_records(reader, &records, &error), JUMBLE_FAILED_PRECONDITION);
    assert_string_equal(error.message, FIRST ", line 300001: '!' is not in alphabet dna");
    jumble_sequence_reader_free(reader);
    jumble_buffer_free(&text);
    jumble_buffer_free(&records);
}

static void one_limit_leaves_the_others_at_their_defaults(void **state)
{
    (void)state;
    jumble_alphabet alphabet;
    for (uint64_t most = 9; most <= 10; most++) {
        const jumble_read_options options = {.max_input = most};
        jumble_sequence_reader *reader = reader_of(">name\nGAT\n", "gc", &options);
        assert_int_equal(jumble_sequence_reader_alphabet(reader, &alphabet, NULL),
                         most == 10 ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED);
        jumble_sequence_reader_free(reader);
    }
    assert_string_equal(alphabet.name, "gc");
}

static void a_reader_needs_a_valid_alphabet_and_a_file(void **state)
{
    (void)state;
    jumble_sequence_reader *reader;
    assert_int_equal(jumble_sequence_reader_new("A,A", NULL, NULL, &reader, NULL),
                     JUMBLE_INVALID_ARGUMENT);
    assert_null(reader);
    assert_ok(jumble_sequence_reader_new(NULL, NULL, NULL, &reader, NULL));
    assert_int_equal(read_records(reader, &(jumble_buffer){0}, NULL), JUMBLE_INVALID_ARGUMENT);
    jumble_sequence_reader_free(reader);
}

static jumble_query_texts *new_texts(const jumble_read_options *options)
{
    jumble_alphabet dna;
    jumble_query_texts *texts;
    assert_ok(jumble_alphabet_init(&dna, "dna", NULL, NULL));
    assert_ok(jumble_query_texts_new(&dna, options, &texts, NULL));
    return texts;
}

/* Each query is expected as "label:text;". */
static void assert_texts(const jumble_query_texts *texts, size_t count, const char *expected)
{
    jumble_buffer all = {0};
    jumble_labelled_query query;
    for (size_t cursor = 0; jumble_query_texts_next(texts, &cursor, &query);) {
        append(&all, query.label, strlen(query.label));
        append(&all, ":", 1);
        append(&all, query.text, strlen(query.text));
        append(&all, ";", 1);
    }
    assert_holds(&all, expected);
    assert_int_equal(jumble_query_texts_size(texts), count);
}

static void queries_come_in_order_with_their_labels(void **state)
{
    (void)state;
    jumble_buffer warnings = {0};
    jumble_query_texts *texts =
        new_texts(&(jumble_read_options){.warn = keep_warning, .context = &warnings});
    jumble_error error = {.message = "untouched"};
    assert_ok(jumble_query_texts_add(texts, "len=5,GC=2", &error));
    assert_ok(jumble_query_texts_read(texts, write_file(FIRST, "3;2;1;4\n"), &error));
    assert_ok(jumble_query_texts_ignore_columns(texts, "T", &error));
    write_file(SECOND, "id,A,T,remark\nx,2,7,fine\n");
    assert_ok(jumble_query_texts_read(texts, SECOND, &error));
    assert_texts(texts, 3, "len=5,GC=2:len=5,GC=2;3,2,1,4:3,2,1,4;x:A=2;");
    assert_holds(&warnings, SECOND ", line 1: these columns are ignored: 'remark'");
    assert_string_equal(error.message, "untouched");
    jumble_query_texts_free(texts);
}

static void a_file_with_a_bad_query_adds_none(void **state)
{
    (void)state;
    jumble_query_texts *texts = new_texts(NULL);
    assert_ok(jumble_query_texts_add(texts, "A=1", NULL));
    assert_int_equal(jumble_query_texts_add(texts, "A=", NULL), JUMBLE_INVALID_ARGUMENT);
    assert_int_equal(jumble_query_texts_read(texts, write_file(FIRST, "C=1\nZ=1\n"), NULL),
                     JUMBLE_INVALID_ARGUMENT);
    assert_int_equal(jumble_query_texts_read(texts, "missing", NULL), JUMBLE_FAILED_PRECONDITION);
    assert_ok(jumble_query_texts_add(texts, "G=1", NULL));
    assert_texts(texts, 2, "A=1:A=1;G=1:G=1;");
    jumble_query_texts_free(texts);
}

static void numbers_know_their_lines_and_keep_the_rows_above_a_fault(void **state)
{
    (void)state;
    jumble_numbers *numbers;
    assert_ok(jumble_numbers_new(0, NULL, &numbers, NULL));
    assert_int_equal(jumble_numbers_rows(numbers).count, 0);
    write_file(FIRST, "# made up\nx,y\n1,-2\n\n3,4\n5\n");
    assert_int_equal(jumble_numbers_read(numbers, FIRST, NULL), JUMBLE_FAILED_PRECONDITION);
    jumble_number_rows rows = jumble_numbers_rows(numbers);
    assert_true(rows.count == 2 && rows.width == 2);
    assert_memory_equal(rows.values, ((int64_t[]){1, -2, 3, 4}), 4 * sizeof(int64_t));
    assert_int_equal(jumble_numbers_header_line(numbers), 2);
    assert_int_equal(jumble_numbers_line(numbers, 1), 5);
    assert_int_equal(jumble_numbers_read(numbers, FIRST, NULL), JUMBLE_INVALID_ARGUMENT);
    jumble_numbers_free(numbers);
}

static void followed_numbers_come_as_their_lines_end(void **state)
{
    (void)state;
    static const struct {
        const char *text; /* NULL closes the pipe */
        size_t count;
        int64_t last;
        uint64_t line;
    } steps[] = {{"1\n2\n3", 2, 2, 2}, {"4", 0, 0, 0}, {"\n\n5", 1, 34, 3}, {NULL, 1, 5, 5}};
    int ends[2];
    jumble_numbers *numbers;
    assert_true(pipe(ends) == 0 && dup2(ends[0], STDIN_FILENO) == STDIN_FILENO);
    assert_ok(jumble_numbers_new(1, NULL, &numbers, NULL));
    for (size_t i = 0; i < JUMBLE_COUNT_OF(steps); i++) {
        const char *text = steps[i].text;
        bool ended;
        assert_true(text ? write(ends[1], text, strlen(text)) > 0 : close(ends[1]) == 0);
        assert_ok(jumble_numbers_follow(numbers, &ended, NULL));
        jumble_number_rows rows = jumble_numbers_rows(numbers);
        assert_int_equal(ended, !text);
        assert_int_equal(rows.count, steps[i].count);
        if (rows.count > 0) {
            assert_int_equal(rows.values[rows.count - 1], steps[i].last);
            assert_int_equal(jumble_numbers_line(numbers, rows.count - 1), steps[i].line);
        }
    }
    jumble_numbers_free(numbers);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(files_are_one_series_of_records),
        cmocka_unit_test(a_guessed_alphabet_has_the_breaks_and_loses_no_piece),
        cmocka_unit_test(a_late_fault_names_its_line_and_is_never_handed_out),
        cmocka_unit_test(one_limit_leaves_the_others_at_their_defaults),
        cmocka_unit_test(a_reader_needs_a_valid_alphabet_and_a_file),
        cmocka_unit_test(queries_come_in_order_with_their_labels),
        cmocka_unit_test(a_file_with_a_bad_query_adds_none),
        cmocka_unit_test(numbers_know_their_lines_and_keep_the_rows_above_a_fault),
        cmocka_unit_test(followed_numbers_come_as_their_lines_end),
    };
    return cmocka_run_group_tests(tests, NULL, remove_files);
}
