#include "census.h"

#include <stdlib.h>
#include <string.h>

static uint32_t compared_symbols;

static int by_counts(const void *a, const void *b)
{
    const uint64_t *left = a;
    const uint64_t *right = b;
    for (uint32_t symbol = 0; symbol < compared_symbols; symbol++)
        if (left[symbol] != right[symbol])
            return left[symbol] < right[symbol] ? -1 : 1;
    return 0;
}

static void add_row(void *context, jumble_window window, const uint64_t *counts)
{
    (void)window;
    struct naive_census *census = context;
    uint64_t *row = census->rows + census->count++ * (census->symbols + 1);
    memcpy(row, counts, census->symbols * sizeof *row);
    row[census->symbols] = 1;
}

struct naive_census naive_census(const struct sample *sample, uint64_t length)
{
    size_t width = sample->symbols + 1;
    size_t most = sample->size < length ? 1 : sample->size - (sample->circular ? 0 : length) + 1;
    struct naive_census census = {sample->symbols, 0, malloc(most * width * sizeof(uint64_t))};
    assert_non_null(census.rows);
    each_window(sample, length, add_row, &census);
    compared_symbols = sample->symbols;
    qsort(census.rows, census.count, width * sizeof *census.rows, by_counts);
    size_t kept = 0;
    for (size_t i = 0; i < census.count; i++) {
        if (kept > 0 && by_counts(census.rows + (kept - 1) * width, census.rows + i * width) == 0)
            census.rows[kept * width - 1]++;
        else
            memmove(census.rows + kept++ * width, census.rows + i * width,
                    width * sizeof(uint64_t));
    }
    census.count = kept;
    return census;
}

uint64_t naive_windows(const struct naive_census *census, const uint64_t *counts)
{
    compared_symbols = census->symbols;
    const uint64_t *row = bsearch(counts, census->rows, census->count,
                                  (census->symbols + 1) * sizeof *row, by_counts);
    return row ? row[census->symbols] : 0;
}

void draw_near(const struct naive_census *census, uint64_t *counts, size_t vectors)
{
    uint32_t symbols = census->symbols;
    assert_true(census->count > 0);
    for (size_t i = 0; i < vectors; i++, counts += symbols) {
        memcpy(counts, census->rows + random_below(census->count) * (symbols + 1),
               symbols * sizeof *counts);
        uint64_t from[2] = {random_below(symbols), random_below(symbols)};
        for (size_t end = 0; end < 2 && end <= random_below(2);
             end++) /* often both are in the window */
            while (counts[from[end]] == 0)
                from[end] = (from[end] + 1) % symbols;
        counts[from[0]] -= i % 2;
        counts[from[1]] += i % 2;
    }
}
