/* Plain loops of a fixed width, which compilers vectorise for any instruction set. */
#include "kernel/sums.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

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

static void unite(uint8_t *restrict to, const uint8_t *restrict from, size_t size)
{
    for (size_t i = 0; i < size; i++)
        to[i] |= from[i];
}

static void raise_to(int32_t *restrict known, const int32_t *restrict most, size_t count,
                     int32_t shift)
{
    for (size_t i = 0; i < count; i++) {
        int32_t ones = most[i] + shift;
        known[i] = JUMBLE_MAX(known[i], ones);
    }
}

typedef int16_t row __attribute__((vector_size(32), aligned(2), may_alias));

/* The lanes of a comparison, as bits. */
static inline unsigned bits_of(const row *lanes)
{
#ifdef __SSE2__
    const __m128i_u *halves = (const __m128i_u *)lanes;
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16(halves[0], halves[1]));
#else
    unsigned bits = 0;
    for (size_t i = 0; i < 16; i++)
        bits |= ((*lanes)[i] & 1U) << i;
    return bits;
#endif
}

static uint32_t match_tops(const uint16_t *some, size_t count, const uint16_t *others, uint16_t top)
{
    uint16_t rests[JUMBLE_TOPS];
    uint16_t least[JUMBLE_TOPS];
    for (size_t j = 0; j < JUMBLE_TOPS; j++) {
        rests[j] = (uint16_t)(top - others[j]);
        least[j] = UINT16_MAX;
    }
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < JUMBLE_TOPS; j++) {
            uint16_t apart = (uint16_t)(rests[j] - some[i]);
            least[j] = JUMBLE_MIN(least[j], apart);
        }
    }
    row near[] = {(((const row *)least)[0] & -2) == 0, (((const row *)least)[1] & -2) == 0};
    return bits_of(&near[0]) | bits_of(&near[1]) << 16;
}

#define TOPS_AT_ONCE 256

typedef uint16_t top_row __attribute__((vector_size(32), aligned(2), may_alias));

static size_t next_tops(const uint16_t *a, const uint16_t *b, uint16_t top, size_t from,
                        size_t count)
{
    for (; from + TOPS_AT_ONCE <= count; from += TOPS_AT_ONCE) {
        uint16_t least = UINT16_MAX;
        for (size_t i = 0; i < TOPS_AT_ONCE; i++) {
            uint16_t apart = (uint16_t)(top - a[from + i] - b[from + i]);
            least = JUMBLE_MIN(least, apart);
        }
        if (least < 2)
            break;
    }
    for (; from < count; from += JUMBLE_TOPS) {
        const top_row *left = (const top_row *)(a + from);
        const top_row *right = (const top_row *)(b + from);
        row near[] = {(top - left[0] - right[0]) >> 1 == 0, (top - left[1] - right[1]) >> 1 == 0};
        row either = near[0] | near[1];
        if (bits_of(&either))
            return from + (size_t)__builtin_ctz(bits_of(&near[0]) | bits_of(&near[1]) << 16);
    }
    return from;
}

static unsigned boxes_around(const int16_t *a, const int16_t *b, size_t stride,
                             const int16_t *point, unsigned axes)
{
    row outside = {0};
    for (unsigned axis = 0; axis < axes; axis++, a += 2 * stride, b += 2 * stride)
        outside |= (*(const row *)a + *(const row *)b > point[axis]) |
                   (*(const row *)(a + stride) + *(const row *)(b + stride) < point[axis]);
    return bits_of(&outside) ^ 0xffff;
}

const jumble_sum_kernels SUM_KERNELS = {
    {lower_16, lower_32, lower_64},
    {lower_wide_16, lower_wide_32, lower_wide_64},
    unite,
    raise_to,
    match_tops,
    next_tops,
    boxes_around,
};
