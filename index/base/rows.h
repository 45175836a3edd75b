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

/* Sorts `count` rows of `width` words by their first `words`. */
void jumble_sort_rows(uint64_t *rows, size_t count, unsigned width, unsigned words);

#endif
