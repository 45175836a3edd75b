/* Packing characters into a text. */
#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/printable.h"
#include "text/alphabet.h"
#include "text/runs.h"

jumble_status jumble_text_new(const jumble_alphabet *alphabet, jumble_text **text,
                              jumble_error *error)
{
    *text = calloc(1, sizeof **text);
    if (!*text)
        return JUMBLE_NO_MEMORY(error);
    (*text)->alphabet = *alphabet;
    (*text)->kernels = jumble_kernels_best();
    (*text)->axes = alphabet->size == 2 ? 1 : JUMBLE_MAX_AXES;
    jumble_spellings_init(&(*text)->spellings, alphabet);
    (*text)->letters = calloc(1, sizeof(jumble_letters));
    (*text)->descriptions = calloc(1, sizeof(jumble_notes));
    (*text)->files = calloc(1, sizeof(jumble_notes));
    bool skips = jumble_alphabet_skips(alphabet);
    (*text)->skipped = skips ? calloc(1, sizeof(jumble_skipped)) : NULL;
    if ((*text)->letters && (*text)->descriptions && (*text)->files && (!skips || (*text)->skipped))
        return JUMBLE_OK;
    jumble_text_free(*text);
    *text = NULL;
    return JUMBLE_NO_MEMORY(error);
}

void jumble_text_omit(jumble_text *text, jumble_extra extra)
{
    if (extra == JUMBLE_EXTRA_OF_LETTERS)
        jumble_letters_free(atomic_exchange(&text->letters, NULL));
    else if (extra == JUMBLE_EXTRA_OF_DESCRIPTIONS)
        jumble_notes_free(atomic_exchange(&text->descriptions, NULL));
    else if (extra == JUMBLE_EXTRA_OF_FILES)
        jumble_notes_free(atomic_exchange(&text->files, NULL));
}

void jumble_text_free(jumble_text *text)
{
    if (!text)
        return;
    for (jumble_extra extra = 0; extra < JUMBLE_EXTRAS; extra++)
        jumble_text_omit(text, extra);
    jumble_skipped_free(text->skipped);
    free(text->records);
    free(text->runs);
    free(text->samples);
    jumble_buffer_free(&text->names);
    jumble_buffer_free(&text->codes);
    for (unsigned axis = 0; axis < JUMBLE_MAX_AXES; axis++)
        jumble_bits_free(&text->planes[axis]);
    free(text);
}

jumble_status jumble_text_check_finished(const jumble_text *text, jumble_error *error)
{
    if (!text->finished)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "the text is not finished");
    return JUMBLE_OK;
}

static jumble_status check_unfinished(const jumble_text *text, jumble_error *error)
{
    if (text->finished)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "the text is already finished");
    return JUMBLE_OK;
}

/* The run that the next symbol belongs to: the last one, unless a break or a record came since. */
static jumble_run *open_run(jumble_text *text)
{
    uint64_t record = text->size.records - 1;
    uint64_t position = text->records[record].length;
    if (text->run_count > 0) {
        jumble_run *last = &text->runs[text->run_count - 1];
        if (last->record == record && last->start + last->length == position)
            return last;
    }
    if (!jumble_reserve(&text->runs, &text->run_capacity, text->run_count + 1, sizeof *text->runs))
        return NULL;
    text->runs[text->run_count] =
        (jumble_run){.offset = text->size.symbols, .record = record, .start = position};
    return &text->runs[text->run_count++];
}

static void advance(jumble_text *text, uint64_t positions)
{
    text->records[text->size.records - 1].length += positions;
    text->size.length += positions;
}

static bool pack(jumble_text *text, jumble_run *run, const jumble_coded *coded, size_t count)
{
    run->length += count;
    text->size.symbols += count;
    for (unsigned plane = 0; plane < jumble_text_stored_planes(text); plane++)
        if (!jumble_bits_append(&text->planes[plane], coded->planes[plane], count))
            return false;
    return jumble_text_is_planar(text) || jumble_buffer_append(&text->codes, coded->symbols, count);
}

static bool append_symbols(jumble_text *text, const jumble_coded *coded, size_t count)
{
    if (count == 0)
        return true;
    jumble_run *run = open_run(text);
    advance(text, count);
    return run && pack(text, run, coded, count);
}

/* Appends symbols that the text has already. Its arrays may move as they grow. */
static bool repeat_symbols(jumble_text *text, uint64_t offset, uint64_t size)
{
    for (unsigned plane = 0; plane < jumble_text_stored_planes(text); plane++) {
        jumble_bits *bits = &text->planes[plane];
        for (uint64_t done = 0; done < size; done += 64)
            if (!jumble_bits_append(bits, jumble_word_at(bits->words, offset + done),
                                    JUMBLE_MIN(size - done, 64)))
                return false;
    }
    return jumble_text_is_planar(text) ||
           (jumble_buffer_room(&text->codes, size) &&
            jumble_buffer_append(&text->codes, text->codes.data + offset, size));
}

/* Ends the last record. If windows can wrap around it, its first run is copied after its last. */
static bool close_record(jumble_text *text)
{
    if (text->letters && !jumble_letters_end_record(text->letters))
        return false;
    if (text->run_count == 0 || !jumble_text_record_is_circular(text, text->size.records - 1))
        return true;
    jumble_run *last = &text->runs[text->run_count - 1];
    if (last->record + 1 != text->size.records ||
        last->start + last->length != text->records[last->record].length)
        return true;
    const jumble_run *first = jumble_first_run(text, last);
    uint64_t size = first->start == 0 ? first->length - (first == last) : 0;
    last->length += size;
    text->size.symbols += size;
    text->copied += size;
    return repeat_symbols(text, first->offset, size);
}

jumble_status jumble_text_set_circular(jumble_text *text, jumble_error *error)
{
    if (text->finished || text->size.records > 0)
        return JUMBLE_FAIL(error, JUMBLE_FAILED_PRECONDITION, "the text is no longer empty");
    text->has_circular = text->implies_circular = true;
    return JUMBLE_OK;
}

/* The file of the next record, or "". */
static const char *last_file(const jumble_notes *files)
{
    return files->count ? jumble_note_text(files, &files->items[files->count - 1]) : "";
}

jumble_status jumble_text_set_file(jumble_text *text, const char *file, jumble_error *error)
{
    JUMBLE_TRY(check_unfinished(text, error));
    jumble_notes *files = text->files;
    file = file ? file : "";
    if (!files)
        return JUMBLE_OK;
    if (files->count > 0 && files->items[files->count - 1].record == text->size.records)
        files->texts.size = files->items[--files->count].text; /* no record came from that one */
    if (strcmp(file, last_file(files)) != 0 &&
        !jumble_notes_add(files, text->size.records, file, strlen(file)))
        return JUMBLE_NO_MEMORY(error);
    return JUMBLE_OK;
}

jumble_status jumble_text_describe(jumble_text *text, const char *description, size_t size,
                                   jumble_error *error)
{
    JUMBLE_TRY(check_unfinished(text, error));
    if (text->size.records == 0)
        return JUMBLE_INVALID(error, "a description came before the first record's name");
    if (size == 0 || !text->descriptions)
        return JUMBLE_OK;
    uint64_t record = text->size.records - 1;
    if (memchr(description, '\0', size))
        return JUMBLE_INVALID(error, "the description of record %.200s holds byte 0x00",
                              jumble_text_record_name(text, record));
    return jumble_notes_add(text->descriptions, record, description, size)
               ? JUMBLE_OK
               : JUMBLE_NO_MEMORY(error);
}

/* Copies take offsets too. */
static jumble_status check_room(const jumble_text *text, bool has_circular, uint64_t positions,
                                jumble_error *error)
{
    uint64_t limit = JUMBLE_MAX_LENGTH >> has_circular;
    uint64_t used = text->skipped ? text->skipped->kept.length : text->size.length;
    if (used > limit || positions > limit - used)
        return JUMBLE_FAIL(error, JUMBLE_RESOURCE_EXHAUSTED,
                           "a dataset holds at most %" PRIu64 " positions", limit);
    return JUMBLE_OK;
}

jumble_status jumble_text_add_record(jumble_text *text, const char *name, jumble_error *error)
{
    return jumble_text_add_record_with(text, name, JUMBLE_TOPOLOGY_UNSTATED, error);
}

jumble_status jumble_text_add_record_with(jumble_text *text, const char *name,
                                          jumble_topology topology, jumble_error *error)
{
    JUMBLE_TRY(check_unfinished(text, error));
    if ((unsigned)topology > JUMBLE_TOPOLOGY_CIRCULAR)
        return JUMBLE_INVALID(error, "there is no topology %d", (int)topology);
    bool is_stated = topology != JUMBLE_TOPOLOGY_UNSTATED;
    bool is_circular = is_stated ? topology == JUMBLE_TOPOLOGY_CIRCULAR : text->implies_circular;
    JUMBLE_TRY(check_room(text, is_circular, 0, error));
    size_t name_start = text->names.size;
    if (!close_record(text) ||
        !jumble_reserve(&text->records, &text->record_capacity, text->size.records + 1,
                        sizeof *text->records) ||
        !jumble_buffer_append(&text->names, name, strlen(name) + 1) ||
        (text->skipped && !jumble_skipped_add_record(text->skipped)) ||
        (text->letters && !jumble_letters_add_record(text->letters, text->size.length)))
        return JUMBLE_NO_MEMORY(error);
    if (text->files && !*last_file(text->files))
        text->files->lacking++;
    text->records[text->size.records++] =
        (jumble_record){.name = name_start | (is_circular ? 0 : JUMBLE_RECORD_LINEAR) |
                                (is_stated ? JUMBLE_RECORD_STATED : 0)};
    text->has_circular |= is_circular;
    return JUMBLE_OK;
}

/* Keeps the spelling of the next 64 characters or fewer. `seen` is the union of their codes. */
static bool keep_letters(jumble_text *text, const uint8_t *characters, size_t size, unsigned seen)
{
    jumble_letters *letters = text->letters;
    uint8_t placed[64];
    if (!letters)
        return true;
    if (seen & JUMBLE_CODE_SPACE) {
        size_t count = 0;
        for (size_t i = 0; i < size; i++)
            if (text->alphabet.code[characters[i]] != JUMBLE_CODE_SPACE)
                placed[count++] = characters[i];
        characters = placed;
        size = count;
    }
    return jumble_letters_add(letters, &text->spellings, text->size.length, characters, size, seen);
}

static bool append_gathered(jumble_text *text, jumble_coded *coded, size_t count)
{
    for (unsigned plane = 0; count > 0 && plane < jumble_text_stored_planes(text); plane++)
        coded->planes[plane] = jumble_gather_bits(coded->symbols, plane);
    return append_symbols(text, coded, count);
}

/* The slow way, for up to 64 characters that are not all symbols. */
static jumble_status append_mixed(jumble_text *text, const uint8_t *characters, size_t size,
                                  jumble_error *error)
{
    jumble_coded coded = {0};
    size_t count = 0;
    for (size_t i = 0; i < size; i++) {
        uint16_t code = text->alphabet.code[characters[i]];
        if (code < JUMBLE_MAX_SYMBOLS)
            coded.symbols[count++] = (uint8_t)code;
        if (code < JUMBLE_MAX_SYMBOLS || code == JUMBLE_CODE_SPACE)
            continue;
        if (!append_gathered(text, &coded, count))
            return JUMBLE_NO_MEMORY(error);
        count = 0;
        advance(text, 1);
        uint64_t record = text->size.records - 1;
        if (code == JUMBLE_CODE_FOREIGN)
            return JUMBLE_INVALID(
                error, "record %.200s, position %" PRIu64 ": %s is not in alphabet %s",
                jumble_text_record_name(text, record), text->records[record].length - 1,
                jumble_name_character(characters[i]).text, text->alphabet.name);
    }
    return append_gathered(text, &coded, count) ? JUMBLE_OK : JUMBLE_NO_MEMORY(error);
}

jumble_status jumble_text_append(jumble_text *text, const uint8_t *characters, size_t size,
                                 jumble_error *error)
{
    JUMBLE_TRY(check_unfinished(text, error));
    if (text->size.records == 0)
        return JUMBLE_INVALID(error, "sequence came before the first record's name");
    JUMBLE_TRY(check_room(text, text->has_circular, size, error));
    for (size_t at = 0; at < size; at += 64) {
        size_t count = JUMBLE_MIN(size - at, 64);
        uint8_t padded[64];
        if (count < 64)
            memcpy(memset(padded, characters[at], sizeof padded), characters + at, count);
        jumble_coded coded;
        unsigned seen = text->kernels->encode(&text->spellings.table,
                                              count < 64 ? padded : characters + at, &coded);
        if (!keep_letters(text, characters + at, count, seen) ||
            (text->skipped &&
             !jumble_skipped_add(text->skipped, &text->alphabet, characters + at, count)))
            return JUMBLE_NO_MEMORY(error);
        if (seen & (JUMBLE_CODE_BREAK | JUMBLE_CODE_SPACE | JUMBLE_CODE_FOREIGN))
            JUMBLE_TRY(append_mixed(text, characters + at, count, error));
        else if (!append_symbols(text, &coded, count))
            return JUMBLE_NO_MEMORY(error);
    }
    return JUMBLE_OK;
}

static bool finish_planes(jumble_text *text)
{
    for (unsigned plane = 0; plane < jumble_text_stored_planes(text); plane++)
        if (!jumble_bits_seal(&text->planes[plane]))
            return false;
    if (text->axes == 1)
        return true;
    const jumble_class odd_parity = {.has = {[1] = true, [2] = true}};
    return jumble_text_project(text, &odd_parity, &text->planes[2]);
}

static bool finish_codes(jumble_text *text)
{
    uint8_t *padding = jumble_buffer_room(&text->codes, 64);
    if (!padding)
        return false;
    memset(padding, 0, 64);

    /* Samples take at most a quarter of a byte per symbol. */
    uint32_t size = text->alphabet.size;
    while (1U << text->sample_shift < 32 * size)
        text->sample_shift++;
    uint64_t count = (text->size.symbols >> text->sample_shift) + 1;
    text->samples = jumble_allocate(count * size, sizeof *text->samples);
    if (!text->samples)
        return false;
    for (uint64_t sample = 1; sample < count; sample++) {
        uint64_t *counts = text->samples + sample * size;
        const uint8_t *codes = text->codes.data + ((sample - 1) << text->sample_shift);
        memcpy(counts, counts - size, size * sizeof *counts);
        for (size_t i = 0; i < (size_t)1 << text->sample_shift; i++)
            counts[codes[i]]++;
    }
    return true;
}

jumble_status jumble_text_finish(jumble_text *text, jumble_error *error)
{
    JUMBLE_TRY(check_unfinished(text, error));
    if (!close_record(text) || (text->skipped && !jumble_bits_seal(&text->skipped->kept)))
        return JUMBLE_NO_MEMORY(error);
    for (const jumble_run *run = text->runs; run < text->runs + text->run_count; run++)
        text->longest_run = JUMBLE_MAX(text->longest_run, jumble_run_longest(text, run));
    text->finished = jumble_text_is_planar(text) ? finish_planes(text) : finish_codes(text);
    if (!text->finished)
        return JUMBLE_NO_MEMORY(error);
    uint64_t counts[JUMBLE_MAX_SYMBOLS];
    jumble_text_tally(text, 0, text->size.symbols, counts);
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        if (counts[symbol] > 0)
            text->used[text->used_count++] = (uint8_t)symbol;
    return JUMBLE_OK;
}
