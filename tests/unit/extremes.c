#include "extremes.h"

#include <stdlib.h>

void naive_extremes(const char *digits, int32_t size, int32_t longest, int32_t *fewest,
                    int32_t *most)
{
    int32_t *before = calloc((size_t)size + 1, sizeof *before);
    if (!before)
        abort();
    for (int32_t i = 0; i < size; i++)
        before[i + 1] = before[i] + (digits[i] == '1');
    for (int32_t length = 0; length <= longest; length++) {
        int32_t low = length;
        int32_t high = 0;
        for (int32_t start = 0; start <= size - length; start++) {
            int32_t ones = before[start + length] - before[start];
            low = ones < low ? ones : low;
            high = ones > high ? ones : high;
        }
        fewest[length] = low;
        most[length] = high;
    }
    free(before);
}
