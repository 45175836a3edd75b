#include "text/guise.h"

#include <stdlib.h>

#include "base/error.h"
#include "text/runs.h"

uint64_t jumble_guise_most_runs(const jumble_text *source, const jumble_bits *masked)
{
    uint64_t runs = source->run_count;
    for (uint64_t i = 0; masked && i <= masked->length / 64; i++)
        runs += jumble_popcount(masked->words[i] & ~jumble_word_at(masked->words + i, 1));
    return runs;
}

/* The first offset from `from` on that is masked, or is not. It gives `end` if there is none. */
static uint64_t next_with(const jumble_bits *masked, bool is_masked, uint64_t from, uint64_t end)
{
    if (!masked)
        return is_masked ? end : from;
    for (; from < end; from = (from | 63) + 1) {
        uint64_t word = (is_masked ? masked->words[from / 64] : ~masked->words[from / 64]);
        if (word >> from % 64)
            return JUMBLE_MIN(from + jumble_lowest_one(word >> from % 64), end);
    }
    return end;
}

/* Lengthens the last run. */
static bool copy_symbols(jumble_text *guise, const jumble_text *source, uint64_t first,
                         uint64_t count)
{
    guise->runs[guise->run_count - 1].length += count;
    guise->size.symbols += count;
    for (unsigned plane = 0; plane < jumble_text_stored_planes(guise); plane++)
        if (!jumble_bits_append_from(&guise->planes[plane], source->planes[plane].words, first,
                                     count))
            return false;
    return jumble_text_is_planar(guise) ||
           jumble_buffer_append(&guise->codes, source->codes.data + first, count);
}

/* The last run ends where a circular record does. `origin` is the record's offset in the source. */
static bool copy_first_run(jumble_text *guise, const jumble_text *source, uint64_t origin)
{
    const jumble_run *last = &guise->runs[guise->run_count - 1];
    const jumble_run *first = jumble_first_run(guise, last);
    uint64_t size = first->start == 0 ? first->length - (first == last) : 0;
    guise->copied += size;
    return size == 0 || copy_symbols(guise, source, origin, size);
}

static bool copy_run(jumble_text *guise, const jumble_text *source, const jumble_bits *masked,
                     const jumble_run *run)
{
    uint64_t end = run->offset + jumble_run_own(source, run);
    for (uint64_t from, to = run->offset; (from = next_with(masked, false, to, end)) < end;) {
        to = next_with(masked, true, from, end);
        uint64_t start = run->start + from - run->offset;
        guise->runs[guise->run_count++] = (jumble_run){guise->size.symbols, 0, run->record, start};
        if (!copy_symbols(guise, source, from, to - from))
            return false;
        if (jumble_text_record_is_circular(source, run->record) &&
            start + to - from == source->records[run->record].length)
            return copy_first_run(guise, source, jumble_first_run(source, run)->offset);
    }
    return true;
}

static void rename_in_planes(jumble_text *guise, const uint8_t *becomes)
{
    uint64_t symbols = guise->size.symbols;
    unsigned planes = jumble_text_stored_planes(guise);
    for (uint64_t i = 0; 64 * i < symbols; i++) {
        uint64_t low = guise->planes[0].words[i];
        uint64_t high = planes > 1 ? guise->planes[1].words[i] : 0;
        for (unsigned plane = 0; plane < planes; plane++) {
            uint64_t word = 0;
            for (uint32_t symbol = 0; symbol < guise->alphabet.size; symbol++)
                if (becomes[symbol] >> plane & 1)
                    word |= (symbol & 1 ? low : ~low) & (symbol & 2 ? high : ~high);
            guise->planes[plane].words[i] = word & jumble_low_mask(symbols - 64 * i);
        }
    }
}

static void rename_symbols(jumble_text *guise, const uint8_t *becomes)
{
    bool changes = false;
    for (uint16_t *code = guise->alphabet.code; code < guise->alphabet.code + 256; code++) {
        changes |= *code < JUMBLE_MAX_SYMBOLS && becomes[*code] != *code;
        *code = *code < JUMBLE_MAX_SYMBOLS ? becomes[*code] : *code;
    }
    if (changes && jumble_text_is_planar(guise))
        rename_in_planes(guise, becomes);
    uint8_t *codes = guise->codes.data;
    for (size_t i = 0, size = changes ? guise->codes.size : 0; i < size; i++)
        codes[i] = becomes[codes[i]];
}

jumble_status jumble_guise_make(const jumble_text *source, const jumble_bits *masked,
                                const uint8_t *becomes, jumble_text **guise, jumble_error *error)
{
    jumble_text *text = *guise = malloc(sizeof *text);
    if (!text)
        return JUMBLE_NO_MEMORY(error);
    *text = (jumble_text){
        .alphabet = source->alphabet,
        .kernels = source->kernels,
        .size = {source->size.records, source->size.length, 0},
        .records = source->records,
        .names = source->names,
        .runs = jumble_allocate(jumble_guise_most_runs(source, masked), sizeof *text->runs),
        .axes = source->axes,
        .spellings = source->spellings,
        .source = source,
        .is_masked = masked != NULL};
    bool fits = text->runs && (jumble_text_is_planar(text) ||
                               jumble_buffer_room(&text->codes, source->size.symbols + 64) != NULL);
    for (size_t i = 0; fits && i < source->run_count; i++)
        fits = copy_run(text, source, masked, &source->runs[i]);
    if (!fits)
        return JUMBLE_NO_MEMORY(error);
    rename_symbols(text, becomes);
    /* The rest comes afterwards, since its copies are there already and its extras complete. */
    JUMBLE_TRY(jumble_text_finish(text, error));
    text->has_circular = source->has_circular;
    text->skipped = source->skipped;
    text->letters = source->letters;
    text->descriptions = source->descriptions;
    text->files = source->files;
    return JUMBLE_OK;
}

void jumble_guise_free(jumble_text *guise)
{
    if (!guise)
        return;
    guise->records = NULL;
    guise->names = (jumble_buffer){0};
    guise->skipped = NULL;
    guise->letters = NULL;
    guise->descriptions = NULL;
    guise->files = NULL;
    jumble_text_free(guise);
}
