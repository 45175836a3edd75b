/* Reading a finished text. */
#include "text/text.h"

#include <string.h>

#include "text/runs.h"

jumble_text_size jumble_text_measure(const jumble_text *text)
{
    return (jumble_text_size){text->size.records, text->size.length,
                              text->size.symbols - text->copied};
}

uint64_t jumble_text_longest_window(const jumble_text *text)
{
    return text->longest_run;
}

const jumble_alphabet *jumble_text_alphabet(const jumble_text *text)
{
    return &text->alphabet;
}

const char *jumble_text_record_name(const jumble_text *text, uint64_t record)
{
    return (const char *)text->names.data + jumble_record_name_at(&text->records[record]);
}

uint64_t jumble_text_record_length(const jumble_text *text, uint64_t record)
{
    return text->records[record].length;
}

bool jumble_text_record_is_circular(const jumble_text *text, uint64_t record)
{
    return text->has_circular && !(text->records[record].name & JUMBLE_RECORD_LINEAR);
}

uint64_t jumble_text_circular_records(const jumble_text *text)
{
    uint64_t count = 0;
    for (uint64_t record = 0; text->has_circular && record < text->size.records; record++)
        count += jumble_text_record_is_circular(text, record);
    return count;
}

bool jumble_text_is_circular(const jumble_text *text)
{
    return text->has_circular && jumble_text_circular_records(text) == text->size.records;
}

uint64_t jumble_text_most_offsets(const jumble_text *text)
{
    uint64_t last = text->size.records - 1;
    if (text->finished || text->size.records == 0 || !jumble_text_record_is_circular(text, last))
        return text->size.symbols;
    return text->size.symbols + JUMBLE_MIN(text->records[last].length, text->size.symbols);
}

uint64_t jumble_text_lacking(const jumble_text *text, jumble_extra extra)
{
    const jumble_letters *letters = text->letters;
    const jumble_notes *notes = extra == JUMBLE_EXTRA_OF_FILES ? text->files : text->descriptions;
    if (extra == JUMBLE_EXTRA_OF_LETTERS)
        return letters ? letters->lacking : text->size.records;
    return notes ? notes->lacking : text->size.records;
}

uint64_t jumble_text_extra_bytes(const jumble_text *text, jumble_extra extra)
{
    if (extra == JUMBLE_EXTRA_OF_LETTERS)
        return jumble_letters_bytes(text->letters);
    return jumble_notes_bytes(extra == JUMBLE_EXTRA_OF_FILES ? text->files : text->descriptions);
}

uint64_t jumble_axis_count(const jumble_text *text, unsigned axis, const uint64_t *counts)
{
    uint64_t total = 0;
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        if (jumble_axis_has(text, axis, symbol))
            total += counts[symbol];
    return total;
}

static void add_codes(const jumble_text *text, uint64_t from, uint64_t to, uint64_t *counts)
{
    const uint8_t *codes = text->codes.data;
    for (uint64_t at = from; at < to; at++)
        counts[codes[at]]++;
}

void jumble_text_tally(const jumble_text *text, uint64_t offset, uint64_t length, uint64_t *counts)
{
    if (jumble_text_is_planar(text)) {
        uint64_t all[JUMBLE_MAX_PLANAR_SYMBOLS];
        jumble_tally_planes(text, offset, length, all);
        for (uint32_t symbol = 0; symbol < JUMBLE_MAX_PLANAR_SYMBOLS; symbol++)
            if (symbol < text->alphabet.size)
                counts[symbol] = all[symbol];
        return;
    }
    uint32_t size = text->alphabet.size;
    unsigned shift = text->sample_shift;
    uint64_t end = offset + length;
    uint64_t first = (offset >> shift) + 1;
    uint64_t last = end >> shift;
    if (first >= last) {
        memset(counts, 0, size * sizeof *counts);
        add_codes(text, offset, end, counts);
        return;
    }
    for (uint32_t symbol = 0; symbol < size; symbol++)
        counts[symbol] = text->samples[last * size + symbol] - text->samples[first * size + symbol];
    add_codes(text, offset, first << shift, counts);
    add_codes(text, last << shift, end, counts);
}

const uint8_t *jumble_text_read(const jumble_text *text, uint64_t offset, uint8_t room[64])
{
    if (!jumble_text_is_planar(text))
        return text->codes.data + offset;
    uint64_t eights[8] = {0};
    for (unsigned plane = 0; plane < jumble_text_stored_planes(text); plane++) {
        uint64_t word = jumble_word_at(text->planes[plane].words, offset);
        for (size_t i = 0; i < 8; i++, word >>= 8) {
            uint64_t apart =
                ((word & 0x7f) * 0x0002040810204081 & 0x0101010101010101) | (word & 0x80) << 49;
            eights[i] |= apart << plane;
        }
    }
    return memcpy(room, eights, sizeof eights);
}

size_t jumble_text_run_at(const jumble_text *text, uint64_t offset, size_t hint)
{
    size_t step = 1;
    while (hint + step < text->run_count && text->runs[hint + step].offset <= offset) {
        hint += step;
        step *= 2;
    }
    for (step /= 2; step > 0; step /= 2)
        if (hint + step < text->run_count && text->runs[hint + step].offset <= offset)
            hint += step;
    return hint;
}

static bool has_begun(const jumble_run *run, uint64_t record, uint64_t position)
{
    return run->record < record || (run->record == record && run->start <= position);
}

uint64_t jumble_text_offset(const jumble_text *text, uint64_t record, uint64_t position,
                            size_t *hint)
{
    size_t begun = 0; /* the runs that start at or before the position */
    size_t end = text->run_count;
    if (*hint < end && has_begun(&text->runs[*hint], record, position)) {
        begun = *hint + 1;
        for (size_t step = 0; step < 2 && begun < end; step++)
            if (has_begun(&text->runs[begun], record, position))
                begun++;
            else
                end = begun;
    }
    while (begun < end) {
        size_t middle = (begun + end) / 2;
        if (has_begun(&text->runs[middle], record, position))
            begun = middle + 1;
        else
            end = middle;
    }
    if (begun == 0)
        return 0;
    *hint = begun - 1;
    const jumble_run *run = &text->runs[*hint];
    if (run->record < record)
        return run->offset + run->length;
    return run->offset + JUMBLE_MIN(position - run->start, jumble_run_own(text, run));
}

static uint64_t class_word(const jumble_text *text, const jumble_class *members, uint64_t block)
{
    uint64_t word = 0;
    if (!jumble_text_is_planar(text)) {
        uint8_t inside[64];
        for (unsigned i = 0; i < 64; i++)
            inside[i] = members->has[text->codes.data[block * 64 + i]];
        return jumble_gather_bits(inside, 0);
    }
    uint64_t low = text->planes[0].words[block];
    uint64_t high = text->axes > 1 ? text->planes[1].words[block] : 0;
    for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
        if (members->has[symbol])
            word |= (symbol & 1 ? low : ~low) & (symbol & 2 ? high : ~high);
    return word;
}

bool jumble_text_project(const jumble_text *text, const jumble_class *members, jumble_bits *bits)
{
    uint64_t symbols = text->size.symbols;
    if (!jumble_bits_init(bits, symbols))
        return false;
    for (uint64_t block = 0; block <= symbols / 64; block++)
        bits->words[block] =
            class_word(text, members, block) & jumble_low_mask(symbols - block * 64);
    return jumble_bits_seal(bits);
}
