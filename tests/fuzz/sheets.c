/* Tables of sequences, and with IN_WORKBOOK workbooks. Settings: the alphabet, and the columns and
 * sheets to choose. A workbook comes as its parts with a NUL between them, and is zipped here,
 * since a mutated archive fails its checksums. Whatever a reader passes, the library accepts. */
#include <isa-l/crc.h>
#include <string.h>

#include "fuzz.h"
#include "jumble_formats.h"

static const struct choice {
    const char *sequences;
    const char *names;
    const char *sheets;
} choices[] = {{0}, {"2", NULL, "all"}, {"Sequence,C", "A", "Two,1"}, {NULL, "none", "Nine"}};

static jumble_read_options reading;

static void put(jumble_buffer *out, uint64_t value, size_t size)
{
    for (size_t i = 0; i < size; i++)
        fuzz_append(out, &(uint8_t){(uint8_t)(value >> 8 * i)}, 1);
}

/* What a member's own header shares with its entry in the directory. */
static void put_member(jumble_buffer *out, const char *name, const uint8_t *data, size_t size)
{
    put(out, 20, 2);
    put(out, 0, 8);
    put(out, crc32_gzip_refl(0, data, size), 4);
    put(out, size, 4);
    put(out, size, 4);
    put(out, strlen(name), 4);
}

static void zip(const uint8_t *data, size_t size, jumble_buffer *out)
{
    static const char *const names[] = {"xl/worksheets/1.xml", "xl/sharedStrings.xml",
                                        "xl/workbook.xml",     "xl/_rels/workbook.xml.rels",
                                        "xl/styles.xml",       "xl/worksheets/2.xml"};
    jumble_buffer directory = {0};
    size_t count = 0;
    for (size_t at = 0; at <= size && count < JUMBLE_COUNT_OF(names); count++) {
        const char *name = names[count];
        size_t part = strnlen((const char *)data + at, size - at);
        fuzz_append(&directory, "PK\1\2\24", 6);
        put_member(&directory, name, data + at, part);
        put(&directory, 0, 2);
        put(&directory, 0, 8);
        put(&directory, out->size, 4);
        fuzz_append(&directory, name, strlen(name));
        fuzz_append(out, "PK\3\4", 4);
        put_member(out, name, data + at, part);
        fuzz_append(out, name, strlen(name));
        fuzz_append(out, data + at, part);
        at += part + 1;
    }
    size_t start = out->size;
    fuzz_append(out, directory.data, directory.size);
    fuzz_append(out, "PK\5\6\0\0\0", 8);
    put(out, count << 16 | count, 4);
    put(out, directory.size, 4);
    put(out, start, 6);
    jumble_buffer_free(&directory);
}

static void read_sequences(const char *path, const char *alphabet_name, struct choice choice)
{
    jumble_sequence_reader *reader;
    jumble_alphabet alphabet;
    jumble_text *text = NULL;
    jumble_error error = {0};
    REQUIRE(jumble_sequence_reader_new(alphabet_name, NULL, &reading, &reader, NULL) == JUMBLE_OK);
    REQUIRE(jumble_sequence_reader_keep_descriptions(reader, NULL) == JUMBLE_OK);
    REQUIRE(jumble_sequence_reader_use_columns(reader, choice.sequences, choice.names, NULL) ==
            JUMBLE_OK);
    REQUIRE(jumble_sequence_reader_use_sheets(reader, choice.sheets, NULL) == JUMBLE_OK);
    REQUIRE(jumble_sequence_reader_add_file(reader, path, NULL) == JUMBLE_OK);
    jumble_status status = jumble_sequence_reader_alphabet(reader, &alphabet, &error);
    REQUIRE(status != JUMBLE_OK || jumble_text_new(&alphabet, &text, NULL) == JUMBLE_OK);
    const jumble_sequence_piece *piece;
    while ((status = jumble_sequence_reader_next(reader, &piece, &error)) == JUMBLE_OK && piece) {
        if (piece->record) {
            fuzz_check_message(piece->record);
            REQUIRE(!strchr(piece->record, ' '));
            REQUIRE(!IN_WORKBOOK || !*jumble_sequence_reader_description(reader));
            REQUIRE(jumble_text_add_record(text, piece->record, NULL) == JUMBLE_OK);
        }
        REQUIRE(jumble_text_append(text, piece->characters, piece->size, NULL) == JUMBLE_OK);
    }
    if (status != JUMBLE_OK) {
        REQUIRE(status == JUMBLE_FAILED_PRECONDITION || status == JUMBLE_RESOURCE_EXHAUSTED);
        fuzz_check_message(error.message);
    }
    jumble_text_free(text);
    jumble_sequence_reader_free(reader);
}

static void read_queries_and_scale(const char *path, const jumble_alphabet *alphabet,
                                   const char *sheets)
{
    jumble_query_texts *texts;
    jumble_inquiry *inquiry;
    jumble_labelled_query entry;
    jumble_error error = {0};
    REQUIRE(jumble_query_texts_new(alphabet, &reading, &texts, NULL) == JUMBLE_OK);
    REQUIRE(jumble_query_texts_use_sheets(texts, sheets, NULL) == JUMBLE_OK);
    if (jumble_query_texts_read(texts, path, &error) != JUMBLE_OK)
        fuzz_check_message(error.message);
    for (size_t cursor = 0; jumble_query_texts_next(texts, &cursor, &entry);)
        REQUIRE(jumble_query_check(alphabet, entry.text, NULL) == JUMBLE_OK);
    jumble_query_texts_free(texts);
    REQUIRE(jumble_inquiry_new("track", &inquiry, NULL) == JUMBLE_OK);
    if (jumble_scale_read(path, &reading, "sum", sheets ? "Two" : "own", inquiry, &error) !=
        JUMBLE_OK)
        fuzz_check_message(error.message);
    jumble_inquiry_free(inquiry);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    const struct choice choice = choices[data[1] % JUMBLE_COUNT_OF(choices)];
    reading = fuzz_reading;
    reading.max_input *= 8; /* each member of an archive counts as some kilobytes */
    jumble_buffer book = {0};
    if (IN_WORKBOOK)
        zip(data + 2, size - 2, &book);
    const char *path =
        IN_WORKBOOK ? fuzz_file(book.data, book.size) : fuzz_file(data + 2, size - 2);
    read_sequences(path, data[0] < FUZZ_ALPHABETS ? fuzz_alphabet(data[0])->name : NULL, choice);
    if (IN_WORKBOOK)
        read_queries_and_scale(path, fuzz_alphabet(data[0]), choice.sheets);
    jumble_buffer_free(&book);
    return 0;
}
