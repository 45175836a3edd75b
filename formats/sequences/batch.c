#include "formats/sequences/batch.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/printable.h"

/* The batch that decides the alphabet is held whole, so its gaps and names need a limit. */
#define MOST_SAMPLED (256 * SEQUENCE_BATCH)

void batch_clear(struct sequence_batch *batch)
{
    batch->characters.size = batch->names.size = batch->origin_count = 0;
    batch->continues_description = false;
}

void batch_free(struct sequence_batch *batch)
{
    jumble_buffer_free(&batch->characters);
    jumble_buffer_free(&batch->names);
    free(batch->origins);
}

/* The offset of the first character outside the alphabet, or else `size`. */
static size_t find_foreign(const uint8_t *characters, size_t size, const uint16_t *code)
{
    enum {
        STRIDE = 16
    }; /* one branch for all of them */
    size_t at = 0;
    for (; at + STRIDE <= size; at += STRIDE) {
        unsigned codes = 0;
        for (size_t i = 0; i < STRIDE; i++)
            codes |= code[characters[at + i]];
        if (codes & JUMBLE_CODE_FOREIGN)
            break;
    }
    while (at < size && code[characters[at]] != JUMBLE_CODE_FOREIGN)
        at++;
    return at;
}

jumble_status batch_check(const struct sequence_batch *batch, const jumble_alphabet *alphabet,
                          jumble_error *error)
{
    const uint8_t *characters = batch->characters.data;
    size_t at = find_foreign(characters, batch->characters.size, alphabet->code);
    if (at == batch->characters.size)
        return JUMBLE_OK;
    const struct origin *origin = &batch->origins[batch->origin_count - 1];
    while (origin->offset > at)
        origin--;
    jumble_status status =
        BAD_FILE(error, "%s, line %" PRIu64 ": %s is not in alphabet %s", origin->file,
                 origin->line, jumble_name_character(characters[at]).text, alphabet->name);
    if (batch->source)
        line_input_blame_damage(batch->source, error);
    return status;
}

static bool is_gap(uint8_t character)
{
    return character == '-' || character == '.';
}

bool batch_has_sample(struct sequence_batch *batch)
{
    size_t end = batch->sample_size;
    size_t gaps = batch->sample_gaps;
    /* No step passes the sample's end, since gaps only move that further. */
    for (size_t stop; end < (stop = JUMBLE_MIN(batch->characters.size, SEQUENCE_BATCH + gaps));)
        for (; end < stop; end++)
            gaps += is_gap(batch->characters.data[end]);
    batch->sample_size = end;
    batch->sample_gaps = gaps;
    return end - gaps == SEQUENCE_BATCH || end >= MOST_SAMPLED ||
           batch->names.size + batch->origin_count * sizeof *batch->origins >= MOST_SAMPLED;
}

/* A stray character is the likeliest cause, so it is named. */
static jumble_status refuse_to_guess(const struct sequence_batch *batch, const char *file,
                                     jumble_error *error)
{
    jumble_alphabet any;
    jumble_error stray = {0};
    JUMBLE_TRY(jumble_alphabet_init(&any, "protein", "01", error));
    snprintf(any.name, sizeof any.name, "dna, protein or binary");
    bool has_stray = batch_check(batch, &any, &stray) != JUMBLE_OK;
    return BAD_FILE(error,
                    "%s%scannot tell the alphabet of %s: give --alphabet with dna, gc, protein, "
                    "binary, letters, bytes, or classes such as AG,CT",
                    stray.message, has_stray ? "; " : "", file);
}

jumble_status batch_guess_alphabet(const struct sequence_batch *batch, const char *file,
                                   const char *breaks, jumble_alphabet *alphabet,
                                   jumble_error *error)
{
    if (batch->characters.size == 0)
        return BAD_FILE(error, "%s has headers, but its sequence is empty", file);
    const char *name = jumble_alphabet_guess(batch->characters.data, batch->sample_size);
    return name ? jumble_alphabet_init(alphabet, name, breaks, error)
                : refuse_to_guess(batch, file, error);
}

jumble_sequence_piece batch_piece(const struct sequence_batch *batch, size_t *next)
{
    const struct origin *first = &batch->origins[*next];
    size_t after = *next + 1;
    while (after < batch->origin_count && batch->origins[after].name == NO_NAME)
        after++;
    *next = after;
    size_t end =
        after < batch->origin_count ? batch->origins[after].offset : batch->characters.size;
    return (jumble_sequence_piece){first->name == NO_NAME ? NULL
                                                          : (char *)batch->names.data + first->name,
                                   batch->characters.data + first->offset, end - first->offset};
}
