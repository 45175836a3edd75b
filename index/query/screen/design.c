/* A piece without breaks is copied from the text's planes, a word per 64 positions. Only the others
 * are spelled out. */
#include "query/screen/design.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "text/alphabet.h"
#include "text/letters.h"

#define PIECE 2048 /* positions */
#define PLANAR_GAP (1U << JUMBLE_DESIGN_PLANES)
#define GAPS "-."

struct code {
    char letter;
    const char *meaning;
};

/* Any other break stands for every symbol. So does the N or X of a break whose letter was lost. */
static const struct code nucleotide_codes[] = {
    {'R', "AG"},  {'Y', "CT"},  {'S', "CG"},  {'W', "AT"},  {'K', "GT"}, {'M', "AC"},
    {'B', "CGT"}, {'D', "AGT"}, {'H', "ACT"}, {'V', "ACG"}, {0}};
static const struct code amino_acid_codes[] = {{'B', "DN"}, {'Z', "EQ"}, {'J', "IL"}, {'O', ""},
                                               {'U', ""},   {'*', ""},   {0}};

static uint8_t symbol_kind(const jumble_design *design, unsigned symbol)
{
    return (uint8_t)(design->is_planar ? 1U << symbol : symbol);
}

/* `meaning` is NULL for every symbol. */
static uint8_t add_break(jumble_design *design, const char *meaning, bool is_gap)
{
    const jumble_alphabet *alphabet = &design->cursor->text->alphabet;
    jumble_kind kind = {.is_break = true, .is_gap = is_gap};
    unsigned number = 1U << JUMBLE_BREAK_PLANE | (is_gap ? PLANAR_GAP : 0);
    for (unsigned symbol = 0; symbol < alphabet->size; symbol++) {
        bool is_allowed = !meaning;
        for (const char *letter = meaning; letter && *letter; letter++)
            is_allowed |= alphabet->code[(uint8_t)*letter] == symbol;
        if (is_allowed)
            kind.symbols[kind.count++] = (uint8_t)symbol;
        number |= is_allowed && design->is_planar ? 1U << symbol : 0;
    }
    number = design->is_planar ? number : design->kind_count++;
    design->kinds[number] = kind;
    return (uint8_t)number;
}

void jumble_design_open(jumble_design *design, jumble_cursor *cursor)
{
    const jumble_alphabet *alphabet = &cursor->text->alphabet;
    design->cursor = cursor;
    design->is_planar = jumble_text_is_planar(cursor->text);
    design->kind_count = alphabet->size;
    for (unsigned symbol = 0; symbol < alphabet->size; symbol++)
        design->kinds[symbol_kind(design, symbol)] =
            (jumble_kind){.count = 1, .symbols = {(uint8_t)symbol}};
    if (jumble_alphabet_is_raw(alphabet))
        return;
    uint8_t any = add_break(design, NULL, false);
    uint8_t gap = add_break(design, NULL, true);
    const struct code *codes = strcmp(alphabet->name, "protein") == 0 ? amino_acid_codes
                               : strcmp(alphabet->name, "dna") == 0   ? nucleotide_codes
                                                                      : &(const struct code){0};
    uint8_t breaks[256];
    memset(breaks, any, sizeof breaks);
    for (const char *letter = GAPS; *letter; letter++)
        breaks[(uint8_t)*letter] = gap;
    for (; codes->letter; codes++)
        breaks[(uint8_t)codes->letter] = add_break(design, codes->meaning, false);
    for (unsigned letter = 0; letter < 256; letter++)
        design->kind_of[letter] = alphabet->code[letter] < JUMBLE_MAX_SYMBOLS
                                      ? symbol_kind(design, alphabet->code[letter])
                                      : breaks[jumble_upper((uint8_t)letter)];
}

bool jumble_design_reserve(jumble_design *design, void *array, size_t *capacity, size_t needed,
                           size_t item_size)
{
    if (design->status == JUMBLE_OK && needed > *capacity)
        design->status = jumble_cursor_claim(
            design->cursor, JUMBLE_MAX(needed - *capacity, *capacity) * item_size, design->error);
    if (design->status == JUMBLE_OK && !jumble_reserve(array, capacity, needed, item_size))
        design->status = JUMBLE_NO_MEMORY(design->error);
    return design->status == JUMBLE_OK;
}

bool jumble_design_poll(jumble_design *design)
{
    const jumble_cursor *cursor = design->cursor;
    if (design->status == JUMBLE_OK && !jumble_proceed(cursor->monitor, cursor->rows.rows.done))
        design->status = JUMBLE_STOPPED(design->error);
    if (design->status == JUMBLE_OK)
        design->unpolled = 0;
    return design->status == JUMBLE_OK;
}

/* Whether some positions of the record are all symbols, and if so from which offset on. */
static bool is_unbroken(jumble_design *design, uint64_t start, uint64_t count, uint64_t *offset)
{
    const jumble_text *text = design->cursor->text;
    *offset = jumble_text_offset(text, design->region.record, start, &design->run);
    const jumble_run *run = design->run < text->run_count ? &text->runs[design->run] : NULL;
    return run && run->record == design->region.record && run->start <= start &&
           start + count <= run->start + run->length;
}

/* The positions do not wrap. */
static void read_kinds(jumble_design *design, uint64_t position, uint64_t count, uint8_t *kinds)
{
    const jumble_text *text = design->cursor->text;
    uint64_t record = design->region.record;
    uint64_t start = design->region.start + position;
    uint64_t offset;
    bool has_breaks = !is_unbroken(design, start, count, &offset);
    design->has_breaks |= has_breaks;
    if (!has_breaks && !design->is_planar) {
        memcpy(kinds, text->codes.data + offset, count);
        return;
    }
    jumble_text_letters(text, record, start, start + count, false, (char *)kinds);
    for (uint64_t i = 0; i < count; i++)
        kinds[i] = design->kind_of[kinds[i]];
    uint8_t gap = design->kind_of[(uint8_t)*GAPS];
    gap = design->kinds[gap].is_gap ? gap : design->kind_of[(uint8_t)GAPS[1]];
    const uint8_t *first = design->kinds[gap].is_gap ? memchr(kinds, gap, count) : NULL;
    if (!first)
        return;
    const uint8_t *last = memrchr(kinds, gap, count);
    design->gaps[0] = JUMBLE_MIN(design->gaps[0], position + (uint64_t)(first - kinds));
    design->gaps[1] = JUMBLE_MAX(design->gaps[1], position + (uint64_t)(last - kinds) + 1);
}

/* Returns whether it could. */
static bool copy_planes(jumble_design *design, uint64_t position, uint64_t count)
{
    const jumble_text *text = design->cursor->text;
    uint64_t start = design->region.start + position % design->length;
    uint64_t offset;
    if (start + count > design->region.end || !is_unbroken(design, start, count, &offset))
        return false;
    for (uint64_t at = 0; at < count; at += 64) {
        uint64_t low = jumble_word_at(text->planes[0].words, offset + at);
        uint64_t high = text->axes > 1 ? jumble_word_at(text->planes[1].words, offset + at) : 0;
        uint64_t inside = jumble_low_mask(count - at);
        uint64_t *planes = design->planes[(position + at) / 64];
        planes[0] = ~low & ~high & inside;
        planes[1] = low & ~high & inside;
        planes[2] = ~low & high & inside;
        planes[3] = low & high & inside;
        planes[JUMBLE_BREAK_PLANE] = 0;
    }
    return true;
}

static void load_piece(jumble_design *design, uint64_t position, uint64_t count)
{
    if (design->is_planar && copy_planes(design, position, count))
        return;
    uint8_t room[PIECE + 64];
    uint8_t *kinds = design->is_planar ? room : design->bytes + position;
    uint64_t first = position % design->length;
    uint64_t before = JUMBLE_MIN(count, design->length - first);
    read_kinds(design, first, before, kinds);
    if (before < count)
        read_kinds(design, 0, count - before, kinds + before);
    if (!design->is_planar)
        return;
    memset(room + count, 0, 64);
    for (uint64_t at = 0; at < count; at += 64)
        for (unsigned plane = 0; plane < JUMBLE_DESIGN_PLANES; plane++)
            design->planes[(position + at) / 64][plane] = jumble_gather_bits(room + at, plane);
}

jumble_status jumble_design_load(jumble_design *design, jumble_region region, uint64_t reach)
{
    const jumble_cursor *cursor = design->cursor;
    design->number++;
    design->region = region;
    design->length = region.end - region.start;
    design->is_circular =
        jumble_text_record_is_circular(cursor->text, region.record) && !cursor->regions.items;
    reach = design->is_circular ? JUMBLE_MIN(reach, design->length) : 0;
    design->size = design->length + (reach ? reach - 1 : 0);
    design->words = (design->size + 63) / 64 + 2;
    design->has_breaks = false;
    design->gaps[0] = UINT64_MAX;
    design->gaps[1] = 0;
    if (design->is_planar ? !jumble_design_reserve(design, &design->planes, &design->plane_capacity,
                                                   design->words, sizeof *design->planes)
                          : !jumble_design_reserve(design, &design->bytes, &design->byte_capacity,
                                                   64 * design->words, 1))
        return design->status;
    if (design->is_planar)
        memset(design->planes + design->words - 2, 0, 2 * sizeof *design->planes);
    else
        memset(design->bytes + design->size, 0, 64 * design->words - design->size);
    for (uint64_t at = 0; at < design->size && jumble_design_proceed(design, PIECE); at += PIECE)
        load_piece(design, at, JUMBLE_MIN(PIECE, design->size - at));
    return design->status;
}

void jumble_design_free(jumble_design *design)
{
    free(design->planes);
    free(design->bytes);
}
