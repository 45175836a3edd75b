/* Sequence files. Settings: the alphabet with two options, and a second form of the file to read.
 * Whatever the reader passes, the library accepts. Text reads the same compressed or with CRLF. No
 * letter of a FASTA record is left out without a warning. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>
#include <zstd.h>

#include "formats/input/archive.h"
#include "formats/input/codec.h"
#include "formats/sequences/format.h"
#include "fuzz.h"
#include "jumble_formats.h"
#include "jumble_records.h"

enum form {
    AS_IT_IS,
    WITH_CRLF,
    COMPRESSED,
    STRETCHED, /* a byte of the file becomes nearly a block, which takes lines past the buffer's end
                */
    FORMS
};

enum {
    ALPHABET_BITS = 0x3f,
    ONE_PER_LINE = 0x40,
    WITH_BREAKS = 0x80,
};

static struct {
    unsigned settings;
    size_t warnings;
    size_t letters;
} reading;

static void count_warning(void *context, const char *message)
{
    (void)context;
    fuzz_check_message(message);
    reading.warnings++;
}

static uint64_t take_piece(const jumble_sequence_piece *piece, jumble_text *text, uint64_t digest)
{
    const char *name = piece->record;
    if (name) {
        fuzz_check_message(name);
        REQUIRE(strlen(name) <= JUMBLE_MAX_RECORD_NAME && !strchr(name, ' '));
        REQUIRE(jumble_text_add_record(text, name, NULL) == JUMBLE_OK);
        digest = XXH3_64bits_withSeed(name, strlen(name), digest);
    }
    REQUIRE(jumble_text_append(text, piece->characters, piece->size, NULL) == JUMBLE_OK);
    for (size_t i = 0; i < piece->size; i++)
        reading.letters += isalpha(piece->characters[i]) != 0;
    return XXH3_64bits_withSeed(piece->characters, piece->size, digest);
}

static jumble_status read_pieces(jumble_sequence_reader *reader, jumble_text **text,
                                 uint64_t *digest, jumble_error *error)
{
    jumble_alphabet alphabet;
    JUMBLE_TRY(jumble_sequence_reader_alphabet(reader, &alphabet, error));
    REQUIRE(jumble_text_new(&alphabet, text, NULL) == JUMBLE_OK);
    for (;;) {
        const jumble_sequence_piece *piece;
        JUMBLE_TRY(jumble_sequence_reader_next(reader, &piece, error));
        REQUIRE(jumble_sequence_reader_progress(reader) <= 1);
        if (!piece)
            return JUMBLE_OK;
        *digest = take_piece(piece, *text, *digest + jumble_sequence_reader_topology(reader));
        REQUIRE(strlen(jumble_sequence_reader_file(reader)) <= JUMBLE_MAX_FILE_NAME);
    }
}

/* The letters outside headers and comments, or SIZE_MAX unless this is FASTA in plain ASCII. */
static size_t letters_of_fasta(const uint8_t *data, size_t size)
{
    size_t letters = 0;
    uint8_t first = 0; /* of the line, blanks aside */
    if (size == 0 || *data != '>' || memmem(data, size, "ORIGIN", 6))
        return SIZE_MAX;
    for (size_t i = 0; i < size; i++) {
        if (data[i] != '\n' && !isprint(data[i]))
            return SIZE_MAX;
        if (data[i] == '\n' || !first)
            first = isgraph(data[i]) ? data[i] : 0;
        letters += isalpha(data[i]) && !strchr(">#;", first);
    }
    return letters;
}

/* A digest of the records, and of the fault that ends them, which names its line. */
static uint64_t read_file(const void *data, size_t size, const jumble_alphabet *alphabet)
{
    jumble_sequence_reader *reader;
    jumble_text *text = NULL;
    jumble_error error = {0};
    uint64_t digest = 0;
    jumble_read_options options = fuzz_reading;
    bool is_raw = alphabet && jumble_alphabet_is_raw(alphabet);
    options.warn = count_warning;
    reading.warnings = reading.letters = 0;
    REQUIRE(jumble_sequence_reader_new(alphabet ? alphabet->name : NULL,
                                       reading.settings & WITH_BREAKS && !is_raw ? "?*" : NULL,
                                       &options, &reader, NULL) == JUMBLE_OK);
    if (reading.settings & ONE_PER_LINE && !is_raw)
        REQUIRE(jumble_sequence_reader_split_lines(reader, NULL) == JUMBLE_OK);
    REQUIRE(jumble_sequence_reader_keep_descriptions(reader, NULL) == JUMBLE_OK);
    REQUIRE(jumble_sequence_reader_add_file(reader, fuzz_file(data, size), NULL) == JUMBLE_OK);
    jumble_status status = read_pieces(reader, &text, &digest, &error);
    jumble_text_free(text);
    jumble_sequence_reader_free(reader);
    if (status == JUMBLE_OK && reading.warnings == 0 &&
        (!alphabet || !strchr(alphabet->name, ',')) && !is_raw) {
        size_t letters = letters_of_fasta(data, size);
        REQUIRE(letters == SIZE_MAX || letters == reading.letters);
    }
    if (status == JUMBLE_OK)
        return digest;
    REQUIRE(status == JUMBLE_FAILED_PRECONDITION || status == JUMBLE_RESOURCE_EXHAUSTED);
    fuzz_check_message(error.message);
    return XXH3_64bits_withSeed(error.message, strlen(error.message), digest);
}

/* Not compressed, not binary, not UTF-16, and without a CR. */
static bool is_plain_text(const uint8_t *data, size_t size)
{
    const struct span start = {(const char *)data, size};
    return size >= 4 && data[0] < 0xfe && !memchr(data, '\0', 4) && !memchr(data, '\r', size) &&
           !codec_gzip.starts(data, size) && !codec_xz.starts(data, size) &&
           !codec_zstd.starts(data, size) && !codec_bzip2.starts(data, size) &&
           !archive_input_starts(start) && !format_two_bit.starts(NULL, start);
}

static void rewrite(const uint8_t *data, size_t size, enum form form, jumble_buffer *out)
{
    size_t most = form == STRETCHED ? INPUT_BLOCK : ZSTD_compressBound(size);
    REQUIRE(jumble_buffer_room(out, most + size));
    if (form == COMPRESSED) {
        out->size = ZSTD_compress(out->data, most, data, size, 1);
        REQUIRE(!ZSTD_isError(out->size));
    } else if (form == STRETCHED) {
        /* The buffer ends a quarter of the way after the stretch. */
        size_t run = INPUT_BLOCK - size * 3 / 4;
        fuzz_append(out, data, size / 2);
        memset(out->data + out->size, data[size / 2], run);
        out->size += run;
        fuzz_append(out, data + size / 2, size - size / 2);
    } else {
        for (size_t i = 0; i < size; i++)
            fuzz_append(out, data[i] == '\n' ? (const void *)"\r\n" : data + i,
                        1 + (data[i] == '\n'));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    unsigned choice = data[0] & ALPHABET_BITS;
    const jumble_alphabet *alphabet = choice < FUZZ_ALPHABETS ? fuzz_alphabet(choice) : NULL;
    reading.settings = data[0];
    enum form form = data[1] < FORMS ? data[1] : AS_IT_IS;
    data += 2;
    size -= 2;
    uint64_t digest = read_file(data, size, alphabet);
    if (form == AS_IT_IS || size > INPUT_BLOCK / 4 || !is_plain_text(data, size) ||
        (alphabet && jumble_alphabet_is_raw(alphabet)))
        return 0;
    jumble_buffer other = {0};
    rewrite(data, size, form, &other);
    REQUIRE(read_file(other.data, other.size, alphabet) == digest || form == STRETCHED);
    jumble_buffer_free(&other);
    return 0;
}
