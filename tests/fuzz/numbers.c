/* Files of integers. Setting: the width to ask for.
 * A word has the value that the C library gives it. Text reads the same when it is followed on
 * stdin, and with a space after each line, which keeps it off the path for plain rows. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "formats/input/integer.h"
#include "fuzz.h"
#include "jumble_formats.h"

#define WIDTHS 4

/* A long double holds any 64-bit integer. */
static void check_word(const char *word)
{
    int64_t value;
    const char *fault = integer_parse((struct span){word, strlen(word)}, &value);
    char *end;
    errno = 0;
    long long whole = strtoll(word, &end, 10);
    REQUIRE(*end || (errno ? fault != NULL : !fault && value == whole));
    if (fault)
        return;
    bool has_dash = (uint8_t)*word >= 0x80; /* of three bytes */
    long double real = has_dash ? -strtold(word + 3, &end) : strtold(word, &end);
    REQUIRE(!*end && real == (long double)value);
}

static void check_words(const uint8_t *data, size_t size)
{
    char *text = strndup((const char *)data, size);
    REQUIRE(text);
    char *rest = text;
    for (const char *word; (word = strsep(&rest, " \t\n\v\f\r,;\""));)
        if (*word)
            check_word(word);
    free(text);
}

/* Appends each row's line and numbers. `*line` is that of the row before them, or 0. */
static void take_rows(jumble_buffer *out, const jumble_numbers *numbers, uint64_t *line)
{
    jumble_number_rows rows = jumble_numbers_rows(numbers);
    for (size_t row = 0; row < rows.count; row++) {
        uint64_t before = JUMBLE_MAX(*line, jumble_numbers_header_line(numbers));
        *line = jumble_numbers_line(numbers, row);
        REQUIRE(*line > before);
        fuzz_append(out, line, sizeof *line);
        fuzz_append(out, rows.values + row * rows.width, rows.width * sizeof(int64_t));
    }
}

/* The rows, up to any bad line, and then the status. The caller frees them. */
static jumble_buffer read_rows(const void *data, size_t size, unsigned width, bool follow)
{
    const char *path = fuzz_file(data, size);
    jumble_buffer rows = {0};
    jumble_error error = {0};
    jumble_status status = JUMBLE_OK;
    jumble_numbers *numbers;
    uint64_t line = 0;
    REQUIRE(jumble_numbers_new(width, &fuzz_reading, &numbers, NULL) == JUMBLE_OK);
    if (follow) {
        int file = open(path, O_RDONLY);
        REQUIRE(file > STDIN_FILENO && dup2(file, STDIN_FILENO) == STDIN_FILENO);
        close(file);
        for (bool ended = false; !ended; take_rows(&rows, numbers, &line))
            status = jumble_numbers_follow(numbers, &ended, &error);
    } else {
        status = jumble_numbers_read(numbers, path, &error);
        take_rows(&rows, numbers, &line);
    }
    REQUIRE(width == 0 || jumble_numbers_rows(numbers).width == width);
    jumble_numbers_free(numbers);
    if (status != JUMBLE_OK) {
        REQUIRE(status == JUMBLE_FAILED_PRECONDITION || status == JUMBLE_RESOURCE_EXHAUSTED);
        fuzz_check_message(error.message);
    }
    fuzz_append(&rows, &status, sizeof status);
    return rows;
}

static void check_same(jumble_buffer expected, jumble_buffer rows)
{
    REQUIRE(rows.size == expected.size && memcmp(rows.data, expected.data, rows.size) == 0);
    jumble_buffer_free(&rows);
}

static bool is_ascii_text(const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (!is_visible((char)data[i]) && !is_blank((char)data[i]))
            return false;
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    unsigned width = data[0] % WIDTHS;
    data++;
    size--;
    check_words(data, size);
    jumble_buffer rows = read_rows(data, size, width, false);
    if (size <= INPUT_BLOCK / 4 && is_ascii_text(data, size)) {
        check_same(rows, read_rows(data, size, width, true));
        /* These two mean something else when they are a whole line. */
        if (!memmem(data, size, "\"\"", 2) && !memchr(data, '=', size)) {
            jumble_buffer padded = {0};
            for (size_t i = 0; i < size; i++) {
                if (data[i] == '\r' || (data[i] == '\n' && (i == 0 || data[i - 1] != '\r')))
                    fuzz_append(&padded, " ", 1);
                fuzz_append(&padded, data + i, 1);
            }
            check_same(rows, read_rows(padded.data, padded.size, width, false));
            jumble_buffer_free(&padded);
        }
    }
    jumble_buffer_free(&rows);
    return 0;
}
