#include "stored/popularity/budget.h"

#include <math.h>

#include "stored/census.h"
#include "stored/popularity/popularity.h"

/* With the text, its bounds and its fingerprints, DNA then takes at most 7.6 bytes per symbol. */
#define DEFAULT_BYTES_PER_SYMBOL 5
#define LEAST_DEFAULT_BYTES (UINT64_C(64) << 10)

/* A length costs a pass over the text, so the budget bounds the time too: the default allows 160
 * lengths, and no smaller budget allows fewer. */
#define WINDOWS_PER_BYTE 32
#define LEAST_ROWS (UINT64_C(1) << 20)
#define BUDGET_BYTES_PER_ROW 32
#define DENSE_FIELDS 3 /* up to here the vectors fill their cells */

size_t jumble_budget_rows(const jumble_budget *budget, uint64_t room, unsigned fields,
                          unsigned words)
{
    uint64_t rows = fields <= DENSE_FIELDS ? room : room / (sizeof(uint64_t) * (words + 1));
    rows = JUMBLE_MIN(rows, JUMBLE_MAX(LEAST_ROWS, budget->bytes / BUDGET_BYTES_PER_ROW));
    return JUMBLE_MAX(rows, 2);
}

jumble_budget jumble_budget_for(uint32_t alphabet_size, uint64_t symbols, uint64_t asked)
{
    jumble_budget budget = {
        .bytes =
            asked ? asked : JUMBLE_MAX(DEFAULT_BYTES_PER_SYMBOL * symbols, LEAST_DEFAULT_BYTES)};
    double size = (double)symbols;
    double lengths =
        WINDOWS_PER_BYTE * fmax(DEFAULT_BYTES_PER_SYMBOL, (double)budget.bytes / fmax(size, 1));
    budget.horizon = (uint64_t)fmin(fmin(lengths, size), JUMBLE_MAX_CELL_LENGTH);

    unsigned fields = alphabet_size - 1;
    unsigned words = jumble_packing_words(fields, jumble_field_bits(budget.horizon));
    double possible = jumble_possible_vectors(budget.horizon, fields);
    double alone = 4.0 / 3 * (words + JUMBLE_CELL_VALUES) * sizeof(uint64_t) + 5; /* in its cell */
    double per_length = sizeof(jumble_cell_answers) + 64 +
                        fmin(size * alone, possible * (fields <= DENSE_FIELDS ? 6 : alone));
    budget.stored_bytes = fmin((double)budget.bytes, per_length * (double)budget.horizon);
    double rows = (double)jumble_budget_rows(&budget, budget.bytes, fields, words);
    double pairs = size / (double)jumble_popularity_side(symbols, words);
    budget.thread_bytes = jumble_census_bytes(fmin(rows, fmin(size, possible)), words) +
                          jumble_census_bytes(fmin(pairs, possible), 1) +
                          pairs * sizeof(jumble_pair);
    return budget;
}
