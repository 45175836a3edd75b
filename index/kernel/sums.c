/* Plain loops of a fixed width, which compilers vectorise for any instruction set. */
#include "kernel/sums.h"

#include "base/memory.h"

/* A stretch is as many sums as stay in registers. */
#define DEFINE_LOWER(name, lane, none, band, stretch)                                              \
    static bool name(const void *rows, size_t count, const void *columns, int64_t *best)           \
    {                                                                                              \
        int64_t fell = 0;                                                                          \
        for (size_t from = 0; from < (band); from += (stretch)) {                                  \
            lane least[stretch];                                                                   \
            for (size_t k = 0; k < (stretch); k++)                                                 \
                least[k] = none;                                                                   \
            for (size_t i = 0; i < count; i++) {                                                   \
                const lane *column = (const lane *)columns + from - i;                             \
                for (size_t k = 0; k < (stretch); k++) {                                           \
                    lane sum = (lane)(((const lane *)rows)[i] + column[k]);                        \
                    least[k] = JUMBLE_MIN(least[k], sum);                                          \
                }                                                                                  \
            }                                                                                      \
            for (size_t k = 0; k < (stretch); k++) {                                               \
                int64_t lowered = JUMBLE_MIN(best[from + k], (int64_t)least[k]);                   \
                fell |= lowered ^ best[from + k];                                                  \
                best[from + k] = lowered;                                                          \
            }                                                                                      \
        }                                                                                          \
        return fell != 0;                                                                          \
    }

DEFINE_LOWER(lower_16, uint16_t, UINT16_MAX, JUMBLE_BAND, 32)
DEFINE_LOWER(lower_32, uint32_t, UINT32_MAX, JUMBLE_BAND, 32)
DEFINE_LOWER(lower_64, int64_t, INT64_MAX, JUMBLE_BAND, 32)
DEFINE_LOWER(lower_wide_16, uint16_t, UINT16_MAX, JUMBLE_WIDE_BAND, 128)
DEFINE_LOWER(lower_wide_32, uint32_t, UINT32_MAX, JUMBLE_WIDE_BAND, 64)
DEFINE_LOWER(lower_wide_64, int64_t, INT64_MAX, JUMBLE_WIDE_BAND, 32)

const jumble_sum_kernels SUM_KERNELS = {
    {lower_16, lower_32, lower_64},
    {lower_wide_16, lower_wide_32, lower_wide_64},
};
