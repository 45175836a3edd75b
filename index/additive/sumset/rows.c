#include <math.h>

#include "additive/sumset/parts.h"
#include "base/rows.h"

uint64_t *jumble_sum_rows_extend(jumble_sum_rows *rows, unsigned width, size_t count)
{
    size_t words;
    if (__builtin_mul_overflow(rows->count + count, width, &words) ||
        !jumble_reserve(&rows->items, &rows->capacity, words + 1, sizeof *rows->items))
        return NULL;
    rows->count += count;
    return rows->items + (rows->count - count) * width;
}

void jumble_sum_rows_settle(const jumble_sparse *problem, jumble_sum_rows *rows, size_t first)
{
    unsigned width = jumble_sparse_width(problem);
    unsigned words = problem->words;
    size_t count = rows->count - first;
    if (count < 2)
        return;
    uint64_t *last = rows->items + first * width;
    const uint64_t *end = last + count * width;
    const uint64_t *row = last + width;
    while (row < end && jumble_compare_words(row - width, row, words) < 0)
        row += width;
    if (row == end)
        return;
    jumble_sort_rows(last, count, width, words);
    for (row = last + width; row < end; row += width) {
        if (jumble_compare_words(last, row, words) == 0) {
            jumble_value_merge(last + words, row + words, problem->value_words, false);
            continue;
        }
        last += width;
        for (unsigned word = 0; word < width; word++)
            last[word] = row[word];
    }
    rows->count = (size_t)(last - rows->items) / width + 1;
}

void jumble_value_merge(uint64_t *value, const uint64_t *other, unsigned words, bool subtract)
{
    jumble_wide carry = subtract;
    for (unsigned word = 0; word < words; word++, carry >>= 64) {
        carry += (jumble_wide)value[word] + (subtract ? ~other[word] : other[word]);
        value[word] = (uint64_t)carry;
    }
}

void jumble_value_add(uint64_t *value, unsigned words, jumble_signed_wide term, unsigned shift)
{
    jumble_wide low = (jumble_wide)term << shift;
    uint64_t shifted[] = {(uint64_t)low, (uint64_t)(low >> 64),
                          (uint64_t)(term >> 1 >> (127 - shift))};
    jumble_value_merge(value, shifted, JUMBLE_MIN(words, JUMBLE_WIDE_VALUE_WORDS), false);
}

uint64_t jumble_sparse_range(const jumble_sparse *problem, size_t side, unsigned word)
{
    const uint64_t *keys = problem->keys[side];
    if (word == 0)
        return keys[(problem->count[side] - 1) * problem->words] - keys[0];
    uint64_t range = 0;
    for (size_t i = 0; i < problem->count[side]; i++)
        range = JUMBLE_MAX(range, keys[i * problem->words + word]);
    return range;
}

double jumble_sparse_span(const jumble_sparse *problem)
{
    return problem->words > 1 ? INFINITY
                              : (double)jumble_sparse_range(problem, 0, 0) +
                                    (double)jumble_sparse_range(problem, 1, 0) + 1;
}
