/* Rows of 64-bit words, ordered by their first few. The first word is the most significant. */
#ifndef JUMBLE_BASE_ROWS_H
#define JUMBLE_BASE_ROWS_H

#include <stddef.h>
#include <stdint.h>

/* Below, at or above 0. */
static inline int jumble_compare_words(const uint64_t *left, const uint64_t *right, unsigned words)
{
    for (unsigned word = 0; word < words; word++)
        if (left[word] != right[word])
            return left[word] < right[word] ? -1 : 1;
    return 0;
}

/* How many of `count` sorted rows of `width` words have a first word below `key`. */
static inline size_t jumble_rows_below(const uint64_t *rows, size_t count, unsigned width,
                                       uint64_t key)
{
    size_t low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = (low + high) / 2;
        if (rows[middle * width] < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Sorts `count` rows of `width` words by their first `words`. */
void jumble_sort_rows(uint64_t *rows, size_t count, unsigned width, unsigned words);

#endif
