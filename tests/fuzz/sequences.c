/* Sequence files. Settings: the alphabet, and a second form of the file to read.
 * Whatever the reader passes, the library accepts. Text reads the same compressed or with CRLF. */
#include "formats/sequences/batch.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>
#include <zstd.h>

#include "formats/input/codec.h"
#include "fuzz.h"
#include "jumble_records.h"

enum form {
    AS_IT_IS,
    WITH_CRLF,
    COMPRESSED,
    STRETCHED, /* a byte of the file becomes nearly a block, which takes lines past the buffer's end
                */
    FORMS
};

static uint64_t take_batch(const struct sequence_batch *batch, jumble_text *text, uint64_t digest)
{
    for (size_t i = 0; i < batch->origin_count; i++) {
        const struct origin *origin = &batch->origins[i];
        size_t end = i + 1 < batch->origin_count ? origin[1].offset : batch->characters.size;
        REQUIRE(origin->offset <= end && origin->line > 0);
        if (origin->name != NO_NAME) {
            const char *name = (const char *)batch->names.data + origin->name;
            fuzz_check_message(name);
            REQUIRE(strlen(name) <= JUMBLE_MAX_RECORD_NAME && !strchr(name, ' '));
            REQUIRE(jumble_text_add_record(text, name, NULL) == JUMBLE_OK);
            digest = XXH3_64bits_withSeed(name, strlen(name), digest + origin->line);
        }
        const uint8_t *characters = batch->characters.data + origin->offset;
        REQUIRE(jumble_text_append(text, characters, end - origin->offset, NULL) == JUMBLE_OK);
        digest = XXH3_64bits_withSeed(characters, end - origin->offset, digest);
    }
    return digest;
}

static jumble_status read_batches(struct sequence_reader *reader, const jumble_alphabet *alphabet,
                                  jumble_text **text, uint64_t *digest, jumble_error *error)
{
    const struct sequence_batch *batch;
    jumble_alphabet guessed;
    JUMBLE_TRY(sequence_reader_next(reader, &batch, error));
    if (!alphabet) {
        const char *name = jumble_alphabet_guess(batch->characters.data, batch->sample_size);
        if (!name)
            return BAD_FILE(error, "no alphabet fits");
        REQUIRE(jumble_alphabet_init(&guessed, name, NULL, NULL) == JUMBLE_OK);
        alphabet = &guessed;
    }
    REQUIRE(jumble_text_new(alphabet, text, NULL) == JUMBLE_OK);
    while (batch->origin_count > 0) {
        JUMBLE_TRY(sequence_batch_check(batch, alphabet, error));
        *digest = take_batch(batch, *text, *digest);
        REQUIRE(sequence_reader_progress(reader) <= 1);
        JUMBLE_TRY(sequence_reader_next(reader, &batch, error));
    }
    return JUMBLE_OK;
}

/* A digest of the records, or 0 if the file is refused. */
static uint64_t read_file(const void *data, size_t size, const jumble_alphabet *alphabet)
{
    char *path = fuzz_file(data, size);
    struct sequence_reader *reader;
    jumble_text *text = NULL;
    jumble_error error = {0};
    uint64_t digest = 0;
    REQUIRE(sequence_reader_new(&path, 1, alphabet, FUZZ_LIMITS, fuzz_check_message, &reader,
                                NULL) == JUMBLE_OK);
    jumble_status status = read_batches(reader, alphabet, &text, &digest, &error);
    jumble_text_free(text);
    sequence_reader_free(reader);
    if (status == JUMBLE_OK)
        return digest;
    REQUIRE(status == JUMBLE_FAILED_PRECONDITION || status == JUMBLE_RESOURCE_EXHAUSTED);
    fuzz_check_message(error.message);
    return 0;
}

/* Not compressed, not UTF-16, and without a CR. */
static bool is_plain_text(const uint8_t *data, size_t size)
{
    return size >= 4 && data[0] < 0xfe && !memchr(data, '\0', 4) && !memchr(data, '\r', size) &&
           !codec_gzip.starts(data, size) && !codec_xz.starts(data, size) &&
           !codec_zstd.starts(data, size);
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
    const jumble_alphabet *alphabet = data[0] < FUZZ_ALPHABETS ? fuzz_alphabet(data[0]) : NULL;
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
