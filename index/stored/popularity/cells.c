#include "stored/popularity/cells.h"

#include <stdlib.h>
#include <string.h>

#include "base/serial.h"

#define PLACE_BITS 6
#define WIDTH_MASK ((1 << JUMBLE_CELL_WIDTH_BITS) - 1)

/* Turns each row into a cell and, above the vector's place, its windows. Enters the cells with
 * their vectors and their counts or'ed together. */
static bool gather_cells(jumble_table *cells, const jumble_packing *packing, uint64_t *rows,
                         size_t count)
{
    unsigned words = packing->words;
    uint64_t *cell = NULL;
    for (uint64_t *row = rows; row < rows + count * (words + 1); row += words + 1) {
        unsigned place = jumble_cell_split(packing, row);
        if (!cell || jumble_compare_words(row, cell - words, words) != 0)
            cell = jumble_table_enter(cells, row);
        if (!cell)
            return false;
        cell[0] |= UINT64_C(1) << place;
        cell[1] |= row[words];
        row[words] = row[words] << PLACE_BITS | place;
    }
    return true;
}

/* Copies the cells to a table of just their size, and gives each a place for its counts. */
static bool lay_out(jumble_cell_answers *answers, const jumble_table *loose, bool counted)
{
    if (!jumble_table_init(&answers->cells, loose->words, JUMBLE_CELL_VALUES, loose->count))
        return false;
    for (size_t i = 0; i < loose->capacity; i++) {
        const uint64_t *key = jumble_table_slot(loose, i);
        const uint64_t *values = key + loose->words;
        if (!values[0])
            continue;
        uint64_t *cell = jumble_table_enter(&answers->cells, key);
        uint64_t width = counted ? jumble_bit_length(values[1]) : 0;
        cell[0] = values[0];
        cell[1] = answers->count_bits << JUMBLE_CELL_WIDTH_BITS | width;
        answers->count_bits += jumble_popcount(cell[0]) * width;
        answers->vectors += jumble_popcount(cell[0]);
    }
    answers->counts = jumble_allocate(answers->count_bits / 64 + 2, sizeof *answers->counts);
    return answers->counts != NULL;
}

static void write_counts(jumble_cell_answers *answers, const uint64_t *rows, size_t count)
{
    unsigned words = answers->packing.words;
    const uint64_t *cell = NULL;
    for (const uint64_t *row = rows; row < rows + count * (words + 1); row += words + 1) {
        if (!cell || jumble_compare_words(row, cell - words, words) != 0)
            cell = jumble_table_find(&answers->cells, row);
        uint64_t before =
            jumble_popcount(cell[0] & jumble_low_mask(row[words] % (1 << PLACE_BITS)));
        uint64_t at = (cell[1] >> JUMBLE_CELL_WIDTH_BITS) + before * (cell[1] & WIDTH_MASK);
        uint64_t windows = row[words] >> PLACE_BITS;
        answers->counts[at / 64] |= windows << at % 64;
        answers->counts[at / 64 + 1] |= windows >> 1 >> (63 - at % 64);
    }
}

bool jumble_cell_answers_make(jumble_cell_answers *answers, const jumble_packing *packing,
                              uint64_t *rows, size_t count, bool counted)
{
    *answers = (jumble_cell_answers){.packing = *packing};
    jumble_table loose;
    bool made = jumble_table_init(&loose, packing->words, JUMBLE_CELL_VALUES, count / 8) &&
                gather_cells(&loose, packing, rows, count) && lay_out(answers, &loose, counted);
    jumble_table_free(&loose);
    if (made && counted)
        write_counts(answers, rows, count);
    return made;
}

void jumble_cell_answers_free(jumble_cell_answers *answers)
{
    jumble_table_free(&answers->cells);
    free(answers->counts);
    *answers = (jumble_cell_answers){0};
}

uint64_t jumble_cell_answers_bytes(const jumble_cell_answers *answers)
{
    return sizeof *answers + jumble_table_bytes(&answers->cells) +
           (answers->count_bits / 64 + 2) * sizeof *answers->counts;
}

void jumble_cell_answers_list(const jumble_cell_answers *answers, uint64_t *rows)
{
    unsigned words = answers->packing.words;
    unsigned bits = answers->packing.bits;
    for (size_t i = 0; i < answers->cells.capacity; i++) {
        const uint64_t *key = jumble_table_slot(&answers->cells, i);
        for (uint64_t rest = key[words]; rest; rest &= rest - 1, rows += words + 1) {
            uint64_t place = jumble_lowest_one(rest);
            memcpy(rows, key, words * sizeof *key);
            rows[0] |= (place & 3) | (place >> 2 & 3) << bits | place >> 4 << 2 * bits;
            rows[words] = jumble_cell_windows(answers, key + words, (unsigned)place);
        }
    }
}

jumble_status jumble_cell_answers_save(const jumble_cell_answers *answers, const jumble_sink *sink,
                                       jumble_error *error)
{
    JUMBLE_TRY(jumble_table_save(&answers->cells, sink, error));
    JUMBLE_TRY(jumble_write(sink, &answers->count_bits, sizeof answers->count_bits, error));
    return jumble_write(sink, answers->counts,
                        (answers->count_bits / 64 + 1) * sizeof *answers->counts, error);
}

jumble_status jumble_cell_answers_load(jumble_cell_answers *answers, const jumble_packing *packing,
                                       jumble_source *source, jumble_error *error)
{
    *answers = (jumble_cell_answers){.packing = *packing};
    JUMBLE_TRY(
        jumble_table_load(&answers->cells, packing->words, JUMBLE_CELL_VALUES, source, error));
    JUMBLE_TRY(jumble_read(source, &answers->count_bits, sizeof answers->count_bits, error));
    JUMBLE_TRY(jumble_read_array(source, &answers->counts, answers->count_bits / 64 + 1,
                                 sizeof *answers->counts, error));
    for (size_t i = 0; i < answers->cells.capacity; i++) {
        const uint64_t *cell = jumble_table_slot(&answers->cells, i) + packing->words;
        uint64_t vectors = jumble_popcount(cell[0]);
        if ((cell[1] >> JUMBLE_CELL_WIDTH_BITS) + vectors * (cell[1] & WIDTH_MASK) >
            answers->count_bits)
            return JUMBLE_MALFORMED(error, "a cell's counts lie outside their array");
        answers->vectors += vectors;
    }
    return JUMBLE_OK;
}
