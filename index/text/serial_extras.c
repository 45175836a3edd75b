/* Saving and loading the extras of a text, each by itself. docs/storage.md gives the layout. */
#include <stdatomic.h>
#include <stdlib.h>

#include "base/serial.h"
#include "text/text.h"

/* Every extra starts with this. One that all records lack has no more. */
struct header {
    uint64_t records;
    uint64_t lacking;
};

static jumble_status save_notes(const jumble_notes *notes, const jumble_sink *sink,
                                jumble_error *error)
{
    const uint64_t sizes[] = {notes->count, notes->texts.size};
    JUMBLE_TRY(jumble_write(sink, sizes, sizeof sizes, error));
    JUMBLE_TRY(jumble_write(sink, notes->items, notes->count * sizeof *notes->items, error));
    return jumble_write(sink, notes->texts.data, notes->texts.size, error);
}

static jumble_status check(const jumble_text *text, jumble_extra extra, jumble_error *error)
{
    if ((unsigned)extra >= JUMBLE_EXTRAS)
        return JUMBLE_INVALID(error, "a text has no extra number %u", (unsigned)extra);
    return jumble_text_check_finished(text, error);
}

jumble_status jumble_text_save_extra(const jumble_text *text, jumble_extra extra,
                                     const jumble_sink *sink, jumble_error *error)
{
    JUMBLE_TRY(check(text, extra, error));
    const struct header header = {text->size.records, jumble_text_lacking(text, extra)};
    JUMBLE_TRY(jumble_write(sink, &header, sizeof header, error));
    if (header.lacking == header.records)
        return JUMBLE_OK;
    if (extra != JUMBLE_EXTRA_OF_LETTERS)
        return save_notes(extra == JUMBLE_EXTRA_OF_FILES ? text->files : text->descriptions, sink,
                          error);
    const jumble_letters *letters = text->letters;
    return jumble_layers_save(letters->layers, JUMBLE_COUNT_OF(letters->layers), sink, error);
}

static jumble_status read_letters(const jumble_text *text, jumble_letters *letters,
                                  jumble_source *source, jumble_error *error)
{
    letters->records = letters->capacity = text->size.records;
    if (!(letters->starts = jumble_allocate(letters->records, sizeof *letters->starts)))
        return JUMBLE_NO_MEMORY(error);
    for (size_t record = 1; record < letters->records; record++)
        letters->starts[record] = letters->starts[record - 1] + text->records[record - 1].length;
    return jumble_layers_load(letters->layers, JUMBLE_COUNT_OF(letters->layers),
                              JUMBLE_MAX(text->size.length, text->size.records), source, error);
}

static jumble_status load_letters(jumble_text *text, uint64_t lacking, jumble_source *source,
                                  jumble_error *error)
{
    jumble_letters *letters = calloc(1, sizeof *letters);
    jumble_letters *none = NULL;
    if (!letters)
        return JUMBLE_NO_MEMORY(error);
    letters->lacking = lacking;
    jumble_status status = read_letters(text, letters, source, error);
    if (status != JUMBLE_OK || !atomic_compare_exchange_strong(&text->letters, &none, letters))
        jumble_letters_free(letters);
    return status;
}

static jumble_status read_notes(const jumble_text *text, jumble_notes *notes, jumble_source *source,
                                jumble_error *error)
{
    uint64_t sizes[2];
    JUMBLE_TRY(jumble_read(source, sizes, sizeof sizes, error));
    JUMBLE_TRY(jumble_read_array(source, &notes->items, sizes[0], sizeof *notes->items, error));
    JUMBLE_TRY(jumble_read_array(source, &notes->texts.data, sizes[1], 1, error));
    notes->count = notes->capacity = sizes[0];
    notes->texts.size = notes->texts.capacity = sizes[1];
    for (const jumble_note *note = notes->items; note < notes->items + notes->count; note++)
        if (note->record > text->size.records || note->text >= notes->texts.size ||
            (note > notes->items && note->record <= note[-1].record))
            return JUMBLE_MALFORMED(error, "the notes and their records disagree");
    return JUMBLE_OK;
}

static jumble_status load_notes(const jumble_text *text, _Atomic(jumble_notes *) *place,
                                uint64_t lacking, jumble_source *source, jumble_error *error)
{
    jumble_notes *notes = calloc(1, sizeof *notes);
    jumble_notes *none = NULL;
    if (!notes)
        return JUMBLE_NO_MEMORY(error);
    notes->lacking = lacking;
    jumble_status status = read_notes(text, notes, source, error);
    if (status != JUMBLE_OK || !atomic_compare_exchange_strong(place, &none, notes))
        jumble_notes_free(notes);
    return status;
}

jumble_status jumble_text_load_extra(jumble_text *text, jumble_extra extra, jumble_source *source,
                                     jumble_error *error)
{
    struct header header;
    JUMBLE_TRY(check(text, extra, error));
    JUMBLE_TRY(jumble_read(source, &header, sizeof header, error));
    if (header.records != text->size.records || header.lacking > header.records)
        return JUMBLE_MALFORMED(error, "it was saved from another text");
    if (header.lacking == header.records)
        return JUMBLE_OK;
    if (extra == JUMBLE_EXTRA_OF_LETTERS)
        return load_letters(text, header.lacking, source, error);
    return load_notes(text, extra == JUMBLE_EXTRA_OF_FILES ? &text->files : &text->descriptions,
                      header.lacking, source, error);
}
