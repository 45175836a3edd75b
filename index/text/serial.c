/* Saving and loading a text. docs/storage.md gives the layout. */
#include <string.h>

#include "base/serial.h"
#include "text/runs.h"

enum circularity {
    NONE_CIRCULAR,
    IMPLIED_CIRCULAR, /* format 1 has no other, and no flags in its records */
    STATED_CIRCULAR,
};

struct header {
    char alphabet[JUMBLE_ALPHABET_TEXT_SIZE];
    char breaks[JUMBLE_ALPHABET_TEXT_SIZE];
    jumble_text_size size;
    uint64_t runs;
    uint64_t name_bytes;
    uint64_t circular;
};

jumble_status jumble_text_save(const jumble_text *text, const jumble_sink *sink,
                               jumble_error *error)
{
    struct header header = {.size = text->size,
                            .runs = text->run_count,
                            .name_bytes = text->names.size,
                            .circular = text->implies_circular ? IMPLIED_CIRCULAR
                                        : text->has_circular   ? STATED_CIRCULAR
                                                               : NONE_CIRCULAR};
    memcpy(header.alphabet, text->alphabet.name, sizeof header.alphabet);
    memcpy(header.breaks, text->alphabet.breaks, sizeof header.breaks);
    JUMBLE_TRY(jumble_write(sink, &header, sizeof header, error));
    JUMBLE_TRY(
        jumble_write(sink, text->records, text->size.records * sizeof *text->records, error));
    JUMBLE_TRY(jumble_write(sink, text->names.data, text->names.size, error));
    JUMBLE_TRY(jumble_write(sink, text->runs, text->run_count * sizeof *text->runs, error));
    for (unsigned plane = 0; plane < jumble_text_stored_planes(text); plane++)
        JUMBLE_TRY(jumble_bits_save(&text->planes[plane], sink, error));
    JUMBLE_TRY(jumble_write(sink, text->codes.data, text->codes.size, error));
    return text->skipped ? jumble_skipped_save(text->skipped, sink, error) : JUMBLE_OK;
}

static bool records_fit(const jumble_text *text)
{
    uint64_t length = 0;
    for (uint64_t i = 0; i < text->size.records; i++) {
        const jumble_record *record = &text->records[i];
        if (jumble_record_name_at(record) >= text->names.size ||
            record->length > JUMBLE_MAX_LENGTH - length)
            return false;
        length += record->length;
    }
    return length == text->size.length;
}

/* The symbols that a run must have after its record's end. */
static uint64_t copy_size(const jumble_text *text, const jumble_run *run, uint64_t own)
{
    if (!jumble_text_record_is_circular(text, run->record) ||
        run->start + own < text->records[run->record].length)
        return 0;
    const jumble_run *first = jumble_first_run(text, run);
    return first->start > 0 ? 0 : first == run ? own - 1 : first->length;
}

/* Also counts the copied symbols. */
static bool runs_fit(jumble_text *text)
{
    uint64_t offset = 0;
    for (size_t i = 0; i < text->run_count; i++) {
        const jumble_run *run = &text->runs[i];
        if (run->offset != offset || run->length == 0 || run->record >= text->size.records)
            return false;
        uint64_t room = text->records[run->record].length;
        uint64_t own = JUMBLE_MIN(run->length, room - run->start);
        if (run->start >= room || run->length - own != copy_size(text, run, own))
            return false;
        text->copied += run->length - own;
        offset += run->length;
    }
    return offset == text->size.symbols && offset - text->copied <= text->size.length &&
           offset <= JUMBLE_MAX_LENGTH;
}

static bool symbols_fit(const jumble_text *text)
{
    uint8_t greatest = 0;
    for (size_t i = 0; i < text->codes.size; i++)
        greatest = JUMBLE_MAX(greatest, text->codes.data[i]);
    for (uint64_t i = 0; text->alphabet.size == 3 && i <= text->size.symbols / 64; i++)
        if (text->planes[0].words[i] & text->planes[1].words[i])
            return false;
    return greatest < text->alphabet.size;
}

static jumble_status read_buffer(jumble_source *source, jumble_buffer *buffer, uint64_t size,
                                 jumble_error *error)
{
    JUMBLE_TRY(jumble_read_array(source, &buffer->data, size, 1, error));
    buffer->size = buffer->capacity = size;
    return JUMBLE_OK;
}

static jumble_status load_body(jumble_text *text, const struct header *header,
                               jumble_source *source, jumble_error *error)
{
    text->size = header->size;
    text->run_count = header->runs;
    text->has_circular = header->circular != NONE_CIRCULAR;
    text->implies_circular = header->circular == IMPLIED_CIRCULAR;
    JUMBLE_TRY(jumble_read_array(source, &text->records, text->size.records, sizeof *text->records,
                                 error));
    JUMBLE_TRY(read_buffer(source, &text->names, header->name_bytes, error));
    JUMBLE_TRY(jumble_read_array(source, &text->runs, text->run_count, sizeof *text->runs, error));
    if (!records_fit(text) || !runs_fit(text))
        return JUMBLE_MALFORMED(error, "the records and their runs disagree");
    for (unsigned plane = 0; plane < jumble_text_stored_planes(text); plane++)
        JUMBLE_TRY(jumble_bits_load(&text->planes[plane], text->size.symbols, source, error));
    if (!jumble_text_is_planar(text))
        JUMBLE_TRY(read_buffer(source, &text->codes, text->size.symbols, error));
    if (!symbols_fit(text))
        return JUMBLE_MALFORMED(error, "a symbol is outside the alphabet");
    if (text->skipped)
        JUMBLE_TRY(jumble_skipped_load(text->skipped, text->size.records, source, error));
    JUMBLE_TRY(jumble_text_finish(text, error));
    for (uint64_t i = 0; text->skipped && i < text->size.records; i++)
        if (jumble_text_position(text, i, jumble_text_places(text, i)) != text->records[i].length)
            return JUMBLE_MALFORMED(error, "the records and their skipped bytes disagree");
    return JUMBLE_OK;
}

jumble_status jumble_text_load(jumble_source *source, jumble_text **text, jumble_error *error)
{
    struct header header;
    jumble_alphabet alphabet;
    *text = NULL;
    JUMBLE_TRY(jumble_read(source, &header, sizeof header, error));
    if (header.alphabet[sizeof header.alphabet - 1] || header.breaks[sizeof header.breaks - 1] ||
        jumble_alphabet_init(&alphabet, header.alphabet, header.breaks, NULL) != JUMBLE_OK)
        return JUMBLE_MALFORMED(error, "the alphabet is not valid");
    JUMBLE_TRY(jumble_text_new(&alphabet, text, error));
    for (jumble_extra extra = 0; extra < JUMBLE_EXTRAS; extra++)
        jumble_text_omit(*text, extra);
    jumble_status status = load_body(*text, &header, source, error);
    if (status != JUMBLE_OK) {
        jumble_text_free(*text);
        *text = NULL;
    }
    return status;
}
