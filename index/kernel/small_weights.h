/* The step of weights.c for up to 32 symbols whose weights differ by less than 128, as those of
 * charge and hydropathy do. A step then fits a byte, and two steps share a lane of 16 bits, so a
 * vector takes four times as many windows. */
#ifndef JUMBLE_KERNEL_SMALL_WEIGHTS_H
#define JUMBLE_KERNEL_SMALL_WEIGHTS_H

#include "kernel/lanes.h"

#define SMALL_SPREAD 128
#define SMALL_FARTHEST 8192 /* beyond the reach of 64 steps */

/* slide_small gives those of 4 * LANES windows whose sum exceeds the first's by `low`, or by up to
 * `width` more. It adds the change over all their steps to `*change`. */

#if LANES == 16

LANE_STEP __m512i weigh_small(const uint8_t weights[32], const uint8_t *codes)
{
    __m512i own = _mm512_loadu_si512(codes);
    __m512i first = _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)weights));
    __m512i second = _mm512_broadcast_i32x4(_mm_loadu_si128((const void *)(weights + 16)));
    return _mm512_mask_shuffle_epi8(_mm512_shuffle_epi8(first, own),
                                    _mm512_test_epi8_mask(own, _mm512_set1_epi8(16)), second, own);
}

LANE_STEP uint64_t slide_small(const uint8_t weights[32], const uint8_t *entering,
                               const uint8_t *leaving, int32_t low, int32_t width, int32_t *change)
{
    __m512i zero = _mm512_setzero_si512();
    __m512i steps = _mm512_sub_epi8(weigh_small(weights, entering), weigh_small(weights, leaving));
    __m512i pairs = _mm512_maddubs_epi16(_mm512_set1_epi8(1), steps);
    __m512i sums = _mm512_add_epi16(pairs, _mm512_bslli_epi128(pairs, 2));
    sums = _mm512_add_epi16(sums, _mm512_bslli_epi128(sums, 4));
    sums = _mm512_add_epi16(sums, _mm512_bslli_epi128(sums, 8));
    __m512i own = _mm512_shuffle_epi8(sums, _mm512_set1_epi16(0x0f0e));
    __m512i totals = _mm512_add_epi16(own, _mm512_alignr_epi64(own, zero, 6));
    totals = _mm512_add_epi16(totals, _mm512_alignr_epi64(totals, zero, 4));
    *change += (int16_t)_mm_cvtsi128_si32(_mm512_extracti32x4_epi32(totals, 3));
    __m512i back = _mm512_add_epi16(_mm512_add_epi16(pairs, own), _mm512_set1_epi16((short)low));
    __m512i even = _mm512_add_epi16(_mm512_sub_epi16(sums, back), totals);
    __m512i odd = _mm512_add_epi16(even, _mm512_maddubs_epi16(_mm512_set1_epi16(1), steps));
    __m512i most = _mm512_set1_epi16((short)width);
    return _pdep_u64(_mm512_cmple_epu16_mask(even, most), 0x5555555555555555) |
           _pdep_u64(_mm512_cmple_epu16_mask(odd, most), 0xaaaaaaaaaaaaaaaa);
}

#elif LANES == 8

LANE_STEP __m256i weigh_small(const uint8_t weights[32], const uint8_t *codes)
{
    __m256i own = _mm256_loadu_si256((const void *)codes);
    __m256i first = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)weights));
    __m256i second = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)(weights + 16)));
    return _mm256_blendv_epi8(_mm256_shuffle_epi8(first, own), _mm256_shuffle_epi8(second, own),
                              _mm256_slli_epi16(own, 3));
}

LANE_STEP uint64_t slide_small(const uint8_t weights[32], const uint8_t *entering,
                               const uint8_t *leaving, int32_t low, int32_t width, int32_t *change)
{
    __m256i steps = _mm256_sub_epi8(weigh_small(weights, entering), weigh_small(weights, leaving));
    __m256i pairs = _mm256_maddubs_epi16(_mm256_set1_epi8(1), steps);
    __m256i sums = _mm256_add_epi16(pairs, _mm256_slli_si256(pairs, 2));
    sums = _mm256_add_epi16(sums, _mm256_slli_si256(sums, 4));
    sums = _mm256_add_epi16(sums, _mm256_slli_si256(sums, 8));
    __m256i own = _mm256_shuffle_epi8(sums, _mm256_set1_epi16(0x0f0e));
    sums = _mm256_add_epi16(sums, _mm256_permute2x128_si256(own, own, 0x08));
    *change += (int16_t)_mm256_extract_epi16(sums, 15);
    __m256i even = _mm256_sub_epi16(sums, _mm256_add_epi16(pairs, _mm256_set1_epi16((short)low)));
    __m256i odd = _mm256_add_epi16(even, _mm256_maddubs_epi16(_mm256_set1_epi16(1), steps));
    __m256i most = _mm256_set1_epi16((short)width);
    even = _mm256_cmpeq_epi16(even, _mm256_min_epu16(even, most));
    odd = _mm256_cmpeq_epi16(odd, _mm256_min_epu16(odd, most));
    return ((uint32_t)_mm256_movemask_epi8(even) & 0x55555555) |
           ((uint32_t)_mm256_movemask_epi8(odd) & 0xaaaaaaaa);
}

#endif
#endif
