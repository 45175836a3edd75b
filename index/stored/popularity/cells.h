/* The stored answers of one length.
 *
 * A cell is 4 x 4 x 4 vectors: it is named by a key without the two lowest bits of three fields.
 * A table gives each stored cell a bit per vector that occurs. The numbers of windows follow in a
 * bit string, each as wide as the cell's greatest. On DNA that is about 2 bytes per vector. */
#ifndef JUMBLE_STORED_POPULARITY_CELLS_H
#define JUMBLE_STORED_POPULARITY_CELLS_H

#include "base/table.h"
#include "text/packing.h"

#define JUMBLE_MAX_CELL_LENGTH ((UINT64_C(1) << 21) - 1) /* three fields then share a word */
#define JUMBLE_CELL_VALUES 2
#define JUMBLE_CELL_WIDTH_BITS 6

typedef struct jumble_cell_answers {
    jumble_packing packing;
    /* By cell: the vectors that occur, and the place of their counts above the counts' width. */
    jumble_table cells;
    uint64_t *counts;    /* [count_bits / 64 + 2] */
    uint64_t count_bits; /* 0 if only presence is known */
    uint64_t vectors;
} jumble_cell_answers;

/* Makes a key's first word that of its cell. */
static inline uint64_t jumble_cell_mask(const jumble_packing *packing)
{
    return ~(UINT64_C(3) | UINT64_C(3) << packing->bits | UINT64_C(3) << 2 * packing->bits);
}

/* Turns a vector's key into its cell's, and returns the vector's place in the cell. */
static inline unsigned jumble_cell_split(const jumble_packing *packing, uint64_t *key)
{
    uint64_t first = key[0];
    key[0] &= jumble_cell_mask(packing);
    return (unsigned)((first & 3) | (first >> packing->bits & 3) << 2 |
                      (first >> 2 * packing->bits & 3) << 4);
}

/* The windows of a vector that occurs, given its cell's values. */
static inline uint64_t jumble_cell_windows(const jumble_cell_answers *answers, const uint64_t *cell,
                                           unsigned place)
{
    uint64_t width = cell[1] & jumble_low_mask(JUMBLE_CELL_WIDTH_BITS);
    uint64_t before = jumble_popcount(cell[0] & ((UINT64_C(1) << place) - 1));
    return jumble_word_at(answers->counts, (cell[1] >> JUMBLE_CELL_WIDTH_BITS) + before * width) &
           ((UINT64_C(1) << width) - 1);
}

/* From rows of a key and its number of windows, which it overwrites. Unless `counted`, the numbers
 * are ignored and keys may repeat. Free the answers also on failure. */
JUMBLE_MUST_CHECK bool jumble_cell_answers_make(jumble_cell_answers *answers,
                                                const jumble_packing *packing, uint64_t *rows,
                                                size_t count, bool counted);
void jumble_cell_answers_free(jumble_cell_answers *answers);
uint64_t jumble_cell_answers_bytes(const jumble_cell_answers *answers);

/* Fills `vectors` rows of a key and its number of windows, in no order. The answers have counts. */
void jumble_cell_answers_list(const jumble_cell_answers *answers, uint64_t *rows);

jumble_status jumble_cell_answers_save(const jumble_cell_answers *answers, const jumble_sink *sink,
                                       jumble_error *error);
/* Free the answers also on failure. */
jumble_status jumble_cell_answers_load(jumble_cell_answers *answers, const jumble_packing *packing,
                                       jumble_source *source, jumble_error *error);

#endif
