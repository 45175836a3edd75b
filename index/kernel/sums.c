/* Plain loops of a fixed width, which compilers vectorise for any instruction set. */
#include "kernel/sums.h"

#ifdef __SSE2__
#include <immintrin.h>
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

static void spin(double *restrict to, const double *restrict from, const double *restrict roots,
                 const double *factor, size_t count)
{
    const double by_re = factor[0];
    const double by_im = factor[1];
    for (size_t i = 0; i < 2 * count; i += 2) {
        double re = roots[i] * by_re - roots[i + 1] * by_im;
        double im = roots[i] * by_im + roots[i + 1] * by_re;
        to[i] += from[i] * re - from[i + 1] * im;
        to[i + 1] += from[i] * im + from[i + 1] * re;
    }
}

typedef double reals __attribute__((vector_size(8 * JUMBLE_LANES), aligned(8), may_alias));
typedef uint64_t words __attribute__((vector_size(8 * JUMBLE_LANES)));
typedef uint32_t halves __attribute__((vector_size(4 * JUMBLE_LANES), aligned(4), may_alias));

/* Adding 1.5 * 2^52 leaves a number's nearest integer in the low bits of its mantissa. */
#define ROUNDED(shares) __builtin_convertvector((words)((shares) + 0x1.8p52), halves)
#define AS_THEY_ARE(shares) (shares)

/* The next call is mostly for as many counters, just after these or just before. */
#define DEFINE_TALLY(name, cut, lanes, convert)                                                    \
    static void name(const double *numbers, size_t count, const void *cuts,                        \
                     const jumble_weights *table, void *counters)                                  \
    {                                                                                              \
        for (size_t i = 0; i < count; i++) {                                                       \
            __builtin_prefetch((lanes *)counters + i + count);                                     \
            __builtin_prefetch((lanes *)counters + i - count);                                     \
            const jumble_weights *from = table + ((const cut *)cuts)[2 * i];                       \
            const jumble_weights *end = table + ((const cut *)cuts)[2 * i + 1];                    \
            ((lanes *)counters)[i] +=                                                              \
                convert(numbers[2 * i] * (*(const reals *)from->re - end->re[0]) +                 \
                        numbers[2 * i + 1] * (*(const reals *)from->im - end->im[0]));             \
        }                                                                                          \
    }

DEFINE_TALLY(tally_narrow, uint16_t, halves, ROUNDED)
DEFINE_TALLY(tally_wide, uint32_t, reals, AS_THEY_ARE)

static void unmix(const double (*rows)[JUMBLE_UNMIXED], const double *weights, size_t count,
                  double *sums)
{
    double own[JUMBLE_UNMIXED] = {0};
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < JUMBLE_UNMIXED; j++)
            own[j] += rows[i][j] * weights[i];
    for (size_t j = 0; j < JUMBLE_UNMIXED; j++)
        sums[j] = own[j];
}

#ifdef __AVX512F__
#define WIDTH 16
#elif defined __AVX2__
#define WIDTH 8
#else
#define WIDTH 4
#endif

/* As many as a register holds, since compilers compare wider vectors one number at a time. */
typedef int32_t signed_run __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
typedef uint32_t run __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));

static void count_within(const uint32_t *rows, const uint32_t *columns, uint32_t lift,
                         const jumble_windows *windows, int32_t sign,
                         int32_t (*counts)[JUMBLE_BAND])
{
    const int32_t stride = (int32_t)windows->stride;
    for (size_t k = 0; k < JUMBLE_BAND; k += WIDTH) {
        const run least = *(const run *)(windows->least + k) - lift;
        const signed_run sizes = *(const signed_run *)(windows->sizes + k);
        signed_run own[JUMBLE_LANES] = {{0}};
        for (size_t i = 0; i < JUMBLE_BAND; i++) {
            signed_run above = (signed_run)(*(const run *)(columns + k - i) + rows[i] - least);
            above |= above >= sizes;
#pragma GCC unroll 4
            for (size_t lane = 0; lane < JUMBLE_LANES; lane++)
                own[lane] -= above >= (int32_t)lane * stride;
        }
        for (size_t lane = 0; lane < JUMBLE_LANES; lane++)
            *(signed_run *)(counts[lane] + k) += sign * own[lane];
    }
}

typedef int16_t row __attribute__((vector_size(32), aligned(2), may_alias));

/* The lanes of a comparison, as bits. */
static inline unsigned bits_of(const row *lanes)
{
#ifdef __SSE2__
    const __m128i_u *parts = (const __m128i_u *)lanes;
    return (unsigned)_mm_movemask_epi8(_mm_packs_epi16(parts[0], parts[1]));
#else
    unsigned bits = 0;
    for (size_t i = 0; i < 16; i++)
        bits |= ((*lanes)[i] & 1U) << i;
    return bits;
#endif
}

typedef int32_t heights __attribute__((vector_size(64), aligned(4), may_alias));

static inline unsigned reaching(const int32_t *high, const int32_t *low, int32_t threshold)
{
    heights needed = *(const heights *)low + threshold;
    heights lacking = (*(const heights *)high - needed) & (*(const heights *)(high + 1) - needed);
#ifdef __AVX512F__
    return _mm512_cmpge_epi32_mask((__m512i)lacking, _mm512_setzero_si512());
#elif defined __AVX2__
    const __m256_u *parts = (const __m256_u *)&lacking;
    return ~(unsigned)(_mm256_movemask_ps(parts[0]) | _mm256_movemask_ps(parts[1]) << 8);
#else
    row fall_short = __builtin_convertvector(lacking >> 31, row);
    return ~bits_of(&fall_short);
#endif
}

static void thin_out(jumble_broods *broods, const int32_t *high, const int32_t *low,
                     int32_t threshold)
{
    const uint32_t *parents = broods->parents;
    uint64_t alive = 0;
    for (uint64_t rest = broods->alive; rest; rest &= rest - 1) {
        unsigned i = (unsigned)__builtin_ctzll(rest);
        size_t at = (size_t)parents[i] * 16;
        broods->children[i] &= (uint16_t)reaching(high + at, low + at, threshold);
        alive |= (uint64_t)(broods->children[i] != 0) << i;
    }
    broods->alive = alive;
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
    spin,
    {tally_narrow, tally_wide},
    unmix,
    count_within,
    thin_out,
    match_tops,
    next_tops,
    boxes_around,
};
