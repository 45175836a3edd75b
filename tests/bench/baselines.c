/* Built once per instruction set, with the flags of the library's own kernels. */
#include "baselines.h"

#ifdef __AVX2__
#include <immintrin.h>
#endif

#define TILE_STARTS 2048
#define STRIDE 128 /* windows per branch of the fingerprint scan */

static inline struct extremes join(struct extremes a, struct extremes b)
{
    return (struct extremes){a.least < b.least ? a.least : b.least,
                             a.greatest > b.greatest ? a.greatest : b.greatest};
}

/* The two halves have accumulators of their own, so that no vector waits for the one before. */
static inline struct extremes widen(struct extremes seen, const int32_t *prefix, size_t from,
                                    size_t to, size_t length)
{
    if (from >= to)
        return seen;
    size_t half = (to - from + 1) / 2;
    const int32_t *front = prefix + from;
    const int32_t *back = prefix + to - half;
    struct extremes other = seen;
    for (size_t i = 0; i < half; i++) {
        int32_t ones = front[i + length] - front[i];
        int32_t more = back[i + length] - back[i];
        seen = join(seen, (struct extremes){ones, ones});
        other = join(other, (struct extremes){more, more});
    }
    return join(seen, other);
}

static struct extremes one_length(const int32_t *prefix, size_t size, size_t length)
{
    return widen((struct extremes){INT32_MAX, 0}, prefix, 0, size - length + 1, length);
}

static void tile_of_lengths(const int32_t *prefix, size_t size, size_t first, struct extremes *out)
{
    for (size_t i = 0; i < TILE_LENGTHS; i++)
        out[i] = (struct extremes){INT32_MAX, 0};
    for (size_t from = 0; from + first <= size; from += TILE_STARTS) {
        for (size_t i = 0; i < TILE_LENGTHS; i++) {
            size_t end = size - first - i + 1;
            out[i] = widen(out[i], prefix, from,
                           from + TILE_STARTS < end ? from + TILE_STARTS : end, first + i);
        }
    }
}

static inline int any_in_stride(const uint16_t *start, const uint16_t *end, uint16_t target)
{
#if defined __AVX512BW__
    __mmask32 none = 0xffffffff;
    for (size_t i = 0; i < STRIDE; i += 32)
        none = _mm512_mask_cmpneq_epi16_mask(
            none, _mm512_add_epi16(_mm512_loadu_si512(start + i), _mm512_set1_epi16((short)target)),
            _mm512_loadu_si512(end + i));
    return none != 0xffffffff;
#elif defined __AVX2__
    __m256i any = _mm256_setzero_si256();
    for (size_t i = 0; i < STRIDE; i += 16)
        any |= _mm256_cmpeq_epi16(_mm256_add_epi16(_mm256_loadu_si256((const void *)(start + i)),
                                                   _mm256_set1_epi16((short)target)),
                                  _mm256_loadu_si256((const void *)(end + i)));
    return _mm256_movemask_epi8(any);
#else
    uint16_t any = 0;
    for (size_t i = 0; i < STRIDE; i++)
        any |= (uint16_t)(end[i] - start[i]) == target;
    return any;
#endif
}

static size_t next_fingerprint(const uint16_t *prefix, size_t from, size_t starts, size_t length,
                               uint16_t target)
{
    while (from < starts) {
        while (from % STRIDE == 0 && from + STRIDE < starts &&
               !any_in_stride(prefix + from, prefix + from + length, target))
            from += STRIDE;
        if ((uint16_t)(prefix[from + length] - prefix[from]) == target)
            break;
        from++;
    }
    return from;
}

const struct baselines BASELINES = {one_length, tile_of_lengths, next_fingerprint};
