/* A vector holds the prints of neighbouring starts, and one that is loaded a length further on
 * those of their ends. The least excess over all the lengths is kept in signed numbers, which every
 * instruction set can compare. */
#include "kernel/prints.h"

#include <string.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#if defined __AVX512BW__
#define LANES 32
#elif defined __AVX2__
#define LANES 16
#else
#define LANES 8
#endif
#define VECTORS (LANES == 32 ? 2 : 4) /* that stay in registers */

typedef uint16_t prints_lanes __attribute__((vector_size(2 * LANES)));
typedef int16_t signed_lanes __attribute__((vector_size(2 * LANES)));

#if LANES == 32

static inline signed_lanes lesser_of(signed_lanes a, signed_lanes b)
{
    return (signed_lanes)_mm512_min_epi16((__m512i)a, (__m512i)b);
}

static inline uint64_t at_most(signed_lanes a, signed_lanes b)
{
    return _mm512_cmple_epi16_mask((__m512i)a, (__m512i)b);
}

static void print(const uint32_t weights[JUMBLE_PRINTED_SYMBOLS], const uint8_t *codes,
                  size_t count, uint16_t *prints)
{
    const __m512i first = _mm512_loadu_si512(weights);
    const __m512i second = _mm512_loadu_si512(weights + 16);
    __m512i before = _mm512_setzero_si512();
    for (size_t at = 0; at < count; at += 16) {
        __m512i own = _mm512_permutex2var_epi32(
            first, _mm512_cvtepu8_epi32(_mm_loadu_si128((const void *)(codes + at))), second);
        __m512i sums = _mm512_add_epi32(own, _mm512_slli_epi64(own, 32));
        sums = _mm512_add_epi32(sums, _mm512_maskz_shuffle_epi32(0xcccc, sums, 0x55));
        sums = _mm512_add_epi32(
            sums, _mm512_maskz_permutexvar_epi32(
                      0xf0f0, _mm512_set_epi32(11, 11, 11, 11, 0, 0, 0, 0, 3, 3, 3, 3, 0, 0, 0, 0),
                      sums));
        sums = _mm512_add_epi32(sums,
                                _mm512_maskz_permutexvar_epi32(0xff00, _mm512_set1_epi32(7), sums));
        __m512i top = _mm512_srli_epi32(_mm512_add_epi32(before, _mm512_sub_epi32(sums, own)), 16);
        _mm256_storeu_si256((void *)(prints + at), _mm512_cvtepi32_epi16(top));
        before = _mm512_add_epi32(before, _mm512_permutexvar_epi32(_mm512_set1_epi32(15), sums));
    }
}

#elif LANES == 16

static inline signed_lanes lesser_of(signed_lanes a, signed_lanes b)
{
    return (signed_lanes)_mm256_min_epi16((__m256i)a, (__m256i)b);
}

static inline uint64_t at_most(signed_lanes a, signed_lanes b)
{
    return _pext_u32(~(uint32_t)_mm256_movemask_epi8((__m256i)(a > b)), 0x55555555);
}

/* The prints of eight codes, in 32 bits each. */
static inline __m256i print_eight(const uint32_t *weights, const uint8_t *codes, __m256i *before)
{
    __m256i wide = _mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)codes));
    __m256 own = _mm256_permutevar8x32_ps(_mm256_loadu_ps((const void *)weights), wide);
    own = _mm256_blendv_ps(
        own, _mm256_permutevar8x32_ps(_mm256_loadu_ps((const void *)(weights + 8)), wide),
        (__m256)_mm256_slli_epi32(wide, 28));
    own = _mm256_blendv_ps(
        own, _mm256_permutevar8x32_ps(_mm256_loadu_ps((const void *)(weights + 16)), wide),
        (__m256)_mm256_slli_epi32(wide, 27));
    __m256i sums = _mm256_add_epi32((__m256i)own, _mm256_slli_si256((__m256i)own, 4));
    sums = _mm256_add_epi32(sums, _mm256_slli_si256(sums, 8));
    __m256i totals = _mm256_shuffle_epi32(sums, 0xff);
    sums = _mm256_add_epi32(sums, _mm256_permute2x128_si256(totals, totals, 0x08));
    __m256i whole = _mm256_add_epi32(*before, _mm256_sub_epi32(sums, (__m256i)own));
    *before = _mm256_add_epi32(*before, _mm256_permutevar8x32_epi32(sums, _mm256_set1_epi32(7)));
    return _mm256_srli_epi32(whole, 16);
}

static void print(const uint32_t weights[JUMBLE_PRINTED_SYMBOLS], const uint8_t *codes,
                  size_t count, uint16_t *prints)
{
    __m256i before = _mm256_setzero_si256();
    for (size_t at = 0; at < count; at += 16) {
        __m256i first = print_eight(weights, codes + at, &before);
        __m256i second = print_eight(weights, codes + at + 8, &before);
        _mm256_storeu_si256((void *)(prints + at),
                            _mm256_permute4x64_epi64(_mm256_packus_epi32(first, second), 0xd8));
    }
}

#else

static inline signed_lanes lesser_of(signed_lanes a, signed_lanes b)
{
#ifdef __SSE2__
    return (signed_lanes)_mm_min_epi16((__m128i)a, (__m128i)b);
#else
    return b ^ ((a ^ b) & (a < b));
#endif
}

static inline uint64_t at_most(signed_lanes a, signed_lanes b)
{
#ifdef __SSE2__
    return (uint64_t)_mm_movemask_epi8(_mm_packs_epi16((__m128i)(a <= b), _mm_setzero_si128()));
#else
    uint64_t bits = 0;
    for (size_t lane = 0; lane < LANES; lane++)
        bits |= (uint64_t)(a[lane] <= b[lane]) << lane;
    return bits;
#endif
}

static void print(const uint32_t weights[JUMBLE_PRINTED_SYMBOLS], const uint8_t *restrict codes,
                  size_t count, uint16_t *restrict prints)
{
    uint32_t sum = 0;
#pragma GCC unroll 16
    for (size_t at = 0; at < count; at++) {
        prints[at] = (uint16_t)(sum >> 16);
        sum += weights[codes[at]];
    }
}

#endif

static inline prints_lanes lanes_at(const uint16_t *prints)
{
    prints_lanes loaded;
    memcpy(&loaded, prints, sizeof loaded);
    return loaded;
}

static inline uint64_t rise_at(const uint16_t *prints, jumble_length_range lengths, uint16_t floor,
                               signed_lanes most)
{
    prints_lanes bases[VECTORS];
    signed_lanes lowest[VECTORS];
    for (size_t i = 0; i < VECTORS; i++) {
        bases[i] = lanes_at(prints + i * LANES) + floor;
        lowest[i] = (signed_lanes){0} + INT16_MAX;
    }
    for (const uint16_t *ends = prints + lengths.first; ends <= prints + lengths.last; ends++)
        for (size_t i = 0; i < VECTORS; i++)
            lowest[i] = lesser_of(lowest[i], (signed_lanes)(lanes_at(ends + i * LANES) - bases[i]));
    uint64_t passed = 0;
    for (size_t i = 0; i < VECTORS; i++)
        passed |= at_most(lowest[i], most) << i * LANES;
    return passed;
}

static void rise(const uint16_t *prints, size_t blocks, jumble_length_range lengths, uint16_t least,
                 uint16_t width, uint64_t *starts)
{
    const signed_lanes most = (signed_lanes){0} + (int16_t)(INT16_MIN + width);
    for (size_t block = 0; block < blocks; block++) {
        uint64_t passed = 0;
        for (size_t at = 0; at < 64; at += (size_t)VECTORS * LANES)
            passed |= rise_at(prints + 64 * block + at, lengths, least ^ 0x8000, most) << at;
        starts[block] = passed;
    }
}

const jumble_print_kernels PRINT_KERNELS = {print, rise};
