/* Vectors of 32-bit lanes, as wide as the instruction set that the file is built for. The last
 * form names no instruction, and compilers turn it into SSE2 or NEON. */
#ifndef JUMBLE_KERNEL_LANES_H
#define JUMBLE_KERNEL_LANES_H

#include <stdint.h>
#include <string.h>

#ifdef __SSE2__
#include <immintrin.h>
#endif

#if defined __AVX512BW__
#define LANES 16
#elif defined __AVX2__
#define LANES 8
#else
#define LANES 4
#endif
#define VECTORS (64 / LANES) /* in a block */

#define LANE_STEP static inline __attribute__((always_inline))

typedef int32_t lanes __attribute__((vector_size(4 * LANES)));
typedef uint32_t unsigned_lanes __attribute__((vector_size(4 * LANES)));
typedef uint8_t byte_lanes __attribute__((vector_size(4 * LANES)));
typedef float float_lanes __attribute__((vector_size(4 * LANES)));

LANE_STEP lanes lanes_of(int32_t value)
{
    return (lanes){0} + value;
}

LANE_STEP lanes lanes_at(const int32_t *values)
{
    lanes loaded;
    memcpy(&loaded, values, sizeof loaded);
    return loaded;
}

LANE_STEP byte_lanes bytes_at(const uint8_t *bytes)
{
    byte_lanes loaded;
    memcpy(&loaded, bytes, sizeof loaded);
    return loaded;
}

#if LANES == 16

/* Adds `value` to the lanes whose bit is set. */
LANE_STEP lanes add_where(lanes to, uint64_t bits, lanes value)
{
    return (lanes)_mm512_mask_add_epi32((__m512i)to, (__mmask16)bits, (__m512i)to, (__m512i)value);
}

/* A bit for each lane in which a is at most b. */
LANE_STEP uint64_t at_most(lanes a, lanes b)
{
    return _mm512_cmple_epi32_mask((__m512i)a, (__m512i)b);
}

LANE_STEP lanes greater_of(lanes a, lanes b)
{
    return (lanes)_mm512_max_epi32((__m512i)a, (__m512i)b);
}

/* Each lane with those before it. */
LANE_STEP lanes running(lanes steps)
{
    __m512i zero = _mm512_setzero_si512();
    steps += (lanes)_mm512_alignr_epi32((__m512i)steps, zero, 15);
    steps += (lanes)_mm512_alignr_epi32((__m512i)steps, zero, 14);
    steps += (lanes)_mm512_alignr_epi32((__m512i)steps, zero, 12);
    return steps + (lanes)_mm512_alignr_epi32((__m512i)steps, zero, 8);
}

LANE_STEP lanes last_of(lanes values)
{
    return (lanes)_mm512_permutexvar_epi32(_mm512_set1_epi32(15), (__m512i)values);
}

LANE_STEP lanes widened(const uint8_t *bytes)
{
    return (lanes)_mm512_cvtepu8_epi32(_mm_loadu_si128((const void *)bytes));
}

#else

LANE_STEP lanes add_where(lanes to, uint64_t bits, lanes value)
{
    const lanes own = lanes_at((const int32_t[]){1, 2, 4, 8, 16, 32, 64, 128});
    return to + (value & ((lanes_of((int32_t)(bits & 255)) & own) == own));
}

LANE_STEP uint64_t at_most(lanes a, lanes b)
{
#if LANES == 8
    return (uint64_t)_mm256_movemask_ps((__m256)(a > b)) ^ 255;
#elif defined __SSE2__
    return (uint64_t)_mm_movemask_ps((__m128)(a > b)) ^ 15;
#else
    lanes bits = (a <= b) & (lanes){1, 2, 4, 8};
    return (uint64_t)(bits[0] + bits[1] + bits[2] + bits[3]);
#endif
}

LANE_STEP lanes greater_of(lanes a, lanes b)
{
    return b ^ ((a ^ b) & (a > b));
}

#endif
#if LANES == 8

LANE_STEP lanes running(lanes steps)
{
    steps += (lanes)_mm256_slli_si256((__m256i)steps, 4);
    steps += (lanes)_mm256_slli_si256((__m256i)steps, 8);
    __m256i totals = _mm256_shuffle_epi32((__m256i)steps, 0xff);
    return steps + (lanes)_mm256_permute2x128_si256(totals, totals, 0x08);
}

LANE_STEP lanes last_of(lanes values)
{
    return (lanes)_mm256_permutevar8x32_epi32((__m256i)values, _mm256_set1_epi32(7));
}

LANE_STEP lanes widened(const uint8_t *bytes)
{
    return (lanes)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)bytes));
}

#elif LANES == 4

LANE_STEP lanes running(lanes steps)
{
#ifdef __SSE2__
    steps += (lanes)_mm_slli_si128((__m128i)steps, 4);
    return steps + (lanes)_mm_slli_si128((__m128i)steps, 8);
#else
    steps += (lanes){0, steps[0], steps[1], steps[2]};
    return steps + (lanes){0, 0, steps[0], steps[1]};
#endif
}

LANE_STEP lanes last_of(lanes values)
{
    return lanes_of(values[3]);
}

#endif

/* Looks up a block's codes. */
LANE_STEP void look_up(const int32_t *table, const uint8_t *codes, lanes values[VECTORS])
{
    for (size_t i = 0; i < VECTORS; i++) {
        lanes own = {0};
        for (size_t lane = 0; lane < LANES; lane++)
            own[lane] = table[codes[i * LANES + lane]];
        values[i] = own;
    }
}

/* The same, where the table fits a few registers. */
LANE_STEP void look_up_few(const int32_t table[32], const uint8_t *codes, lanes values[VECTORS])
{
#if LANES == 16
    for (size_t i = 0; i < VECTORS; i++)
        values[i] = (lanes)_mm512_permutex2var_epi32((__m512i)lanes_at(table),
                                                     (__m512i)widened(codes + i * LANES),
                                                     (__m512i)lanes_at(table + LANES));
#elif LANES == 8
    for (size_t i = 0; i < VECTORS; i++) {
        __m256i own = (__m256i)widened(codes + i * LANES);
        __m256 eights[4];
        for (size_t j = 0; j < 4; j++)
            eights[j] = _mm256_permutevar8x32_ps((__m256)lanes_at(table + 8 * j), own);
        __m256 is_odd = (__m256)_mm256_slli_epi32(own, 28);
        values[i] = (lanes)_mm256_blendv_ps(_mm256_blendv_ps(eights[0], eights[1], is_odd),
                                            _mm256_blendv_ps(eights[2], eights[3], is_odd),
                                            (__m256)_mm256_slli_epi32(own, 27));
    }
#else
    look_up(table, codes, values);
#endif
}

/* A bit for each of a block's values that lies from 0 to `width`, which is not negative. */
LANE_STEP uint64_t up_to(const lanes values[VECTORS], int32_t width)
{
#if LANES == 16
    __mmask16 own[VECTORS];
    for (size_t i = 0; i < VECTORS; i++)
        own[i] = _mm512_cmple_epu32_mask((__m512i)values[i], (__m512i)lanes_of(width));
    return _mm512_kunpackd(_mm512_kunpackw(own[3], own[2]), _mm512_kunpackw(own[1], own[0]));
#else
    uint64_t bits = 0;
    for (size_t i = 0; i < VECTORS; i += 4) {
        lanes in[4];
        for (size_t j = 0; j < 4; j++)
            in[j] = (unsigned_lanes)values[i + j] <= (uint32_t)width;
#if LANES == 8
        __m256i packed = _mm256_packs_epi16(_mm256_packs_epi32((__m256i)in[0], (__m256i)in[1]),
                                            _mm256_packs_epi32((__m256i)in[2], (__m256i)in[3]));
        packed = _mm256_permutevar8x32_epi32(packed, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
        bits |= (uint64_t)(uint32_t)_mm256_movemask_epi8(packed) << i * LANES;
#else
        const lanes own = {1, 2, 4, 8};
        lanes all = (in[0] & own) | (in[1] & own << 4) | (in[2] & own << 8) | (in[3] & own << 12);
        bits |= (uint64_t)(all[0] | all[1] | all[2] | all[3]) << i * LANES;
#endif
    }
    return bits;
#endif
}

#endif
