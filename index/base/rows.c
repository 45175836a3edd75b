#include "base/rows.h"

#include <stdlib.h>
#include <string.h>

#include "base/bits.h"
#include "base/memory.h"

#define DIGIT_BITS 11
#define FEWEST_FOR_RADIX 1024
#define MOST_RADIX_WORDS 2

static int by_words(const void *left, const void *right, void *words)
{
    return jumble_compare_words(left, right, *(const unsigned *)words);
}

static void sort_by_digit(const uint64_t *from, uint64_t *to, size_t count, size_t width,
                          unsigned word, unsigned shift)
{
    size_t next[1 << DIGIT_BITS] = {0};
    for (size_t i = 0; i < count; i++)
        next[from[i * width + word] >> shift & jumble_low_mask(DIGIT_BITS)]++;
    for (size_t digit = 0, before = 0; digit < JUMBLE_COUNT_OF(next); digit++) {
        before += next[digit];
        next[digit] = before - next[digit];
    }
    for (size_t i = 0; i < count; i++, from += width) {
        uint64_t *row = to + next[from[word] >> shift & jumble_low_mask(DIGIT_BITS)]++ * width;
        for (size_t j = 0; j < width; j++)
            row[j] = from[j];
    }
}

/* Least digit first, skipping the bits in which all rows agree. */
static void sort_by_radix(uint64_t *rows, uint64_t *spare, size_t count, unsigned width,
                          unsigned words)
{
    uint64_t *from = rows;
    for (unsigned word = words; word-- > 0;) {
        uint64_t varying = 0;
        for (size_t i = 0; i < count; i++)
            varying |= from[i * width + word] ^ from[word];
        while (varying) {
            unsigned shift = jumble_lowest_one(varying);
            uint64_t *to = from == rows ? spare : rows;
            sort_by_digit(from, to, count, width, word, shift);
            from = to;
            varying &= ~jumble_low_mask(shift + DIGIT_BITS);
        }
    }
    if (from != rows)
        memcpy(rows, from, count * width * sizeof *rows);
}

void jumble_sort_rows(uint64_t *rows, size_t count, unsigned width, unsigned words)
{
    uint64_t *spare = count >= FEWEST_FOR_RADIX && words <= MOST_RADIX_WORDS
                          ? jumble_allocate(count, width * sizeof *rows)
                          : NULL;
    if (spare)
        sort_by_radix(rows, spare, count, width, words);
    else if (count > 1)
        qsort_r(rows, count, width * sizeof *rows, by_words, &words);
    free(spare);
}
