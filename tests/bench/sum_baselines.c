/* Built once per instruction set, with the flags of the library's own kernels. */
#include "sum_baselines.h"

#define REGISTER_BYTES 256
#define TILE_ROWS 2048

#define DEFINE_MIN_PLUS(name, lane)                                                                \
    static void name(const void *rows, size_t count, const void *columns, void *least)             \
    {                                                                                              \
        enum {                                                                                     \
            HELD = REGISTER_BYTES / sizeof(lane)                                                   \
        };                                                                                         \
        for (size_t first = 0; first < count; first += TILE_ROWS) {                                \
            size_t end = first + TILE_ROWS < count ? first + TILE_ROWS : count;                    \
            for (size_t from = 0; from < TILE_SUMS; from += HELD) {                                \
                lane held[HELD];                                                                   \
                for (size_t k = 0; k < HELD; k++)                                                  \
                    held[k] = ((lane *)least)[from + k];                                           \
                for (size_t i = first; i < end; i++) {                                             \
                    const lane *column = (const lane *)columns + from - i;                         \
                    for (size_t k = 0; k < HELD; k++) {                                            \
                        lane sum = (lane)(((const lane *)rows)[i] + column[k]);                    \
                        held[k] = sum < held[k] ? sum : held[k];                                   \
                    }                                                                              \
                }                                                                                  \
                for (size_t k = 0; k < HELD; k++)                                                  \
                    ((lane *)least)[from + k] = held[k];                                           \
            }                                                                                      \
        }                                                                                          \
    }

DEFINE_MIN_PLUS(min_plus_16, int16_t)
DEFINE_MIN_PLUS(min_plus_32, int32_t)
DEFINE_MIN_PLUS(min_plus_64, int64_t)

const struct sum_baselines SUM_BASELINES = {{min_plus_16, min_plus_32, min_plus_64}};
