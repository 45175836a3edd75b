/* The kernels for AVX-512 F, BW and VL. A leaf, a probe and a cell's children each fill a vector.
 */
#include <immintrin.h>

#include "kernel/shared.h"

#define load _mm512_loadu_si512

JUMBLE_FRAME __m512i children(size_t first)
{
    return _mm512_add_epi32(_mm512_set1_epi32((int)first),
                            _mm512_set_epi32(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0));
}

static int32_t witness(const jumble_cells *cells, uint32_t *block)
{
    const int32_t *low = cells->level->low + cells->band;
    const int32_t *valley = cells->level->valley;
    __m512i best = _mm512_set1_epi32(INT32_MIN);
    __m512i where = _mm512_setzero_si512();
    for (size_t i = 0; i < cells->parent_count; i++) {
        size_t at = (size_t)cells->parents[i] * JUMBLE_FANOUT;
        __m512i bound = _mm512_sub_epi32(_mm512_min_epi32(load(low + at), load(low + at + 1)),
                                         load(valley + at));
        where = _mm512_mask_mov_epi32(where, _mm512_cmpgt_epi32_mask(bound, best), children(at));
        best = _mm512_max_epi32(best, bound);
    }
    int32_t greatest = _mm512_reduce_max_epi32(best);
    __mmask16 holders = _mm512_cmpeq_epi32_mask(best, _mm512_set1_epi32(greatest));
    *block = _mm512_mask_reduce_min_epu32(holders, where);
    return greatest;
}

static size_t sift(const jumble_cells *cells, int32_t threshold, uint32_t *survivors)
{
    const int32_t *high = cells->level->high + cells->band;
    const int32_t *valley = cells->level->valley;
    const uint32_t *parents = cells->parents;
    __m512i needed = _mm512_set1_epi32(threshold);
    size_t count = 0;
    for (size_t i = 0, total = cells->parent_count; i < total; i++) {
        size_t at = (size_t)parents[i] * JUMBLE_FANOUT;
        __m512i bound = _mm512_sub_epi32(_mm512_max_epi32(load(high + at), load(high + at + 1)),
                                         load(valley + at));
        __mmask16 alive = _mm512_cmpge_epi32_mask(bound, needed);
        _mm512_storeu_si512(survivors + count, _mm512_maskz_compress_epi32(alive, children(at)));
        count += jumble_popcount(alive);
    }
    return count;
}

JUMBLE_FRAME __m512i bytes_of(unsigned value)
{
    return _mm512_set1_epi8((char)value);
}

static uint64_t leaves(const jumble_leaf_string *string, size_t band, const uint32_t *blocks,
                       size_t count, jumble_best *best)
{
    __m512i over = load(best->over);
    uint64_t origin = best->origin;
    uint64_t tried = 0;
    for (size_t i = 0; i < count; i++) {
        jumble_leaf leaf = jumble_leaf_open(string, band, blocks[i], &origin);
        __m512i first = bytes_of(leaf.first_count);
        __m512i most = _mm512_setzero_si512();
        /* Four at a time make the loop's end easier to foresee. Any to spare are start 0 again. */
        for (uint64_t rest = leaf.starts; rest;) {
#pragma GCC unroll 4
            for (size_t j = 0; j < 4; j++, rest &= rest - 1) {
                size_t start = _tzcnt_u64(rest) % 64;
                __m512i base = _mm512_add_epi8(bytes_of(leaf.at_start[start]), first);
                most = _mm512_max_epi8(most, _mm512_sub_epi8(load(leaf.at_end + start), base));
            }
        }
        over = _mm512_max_epu8(_mm512_subs_epu8(over, bytes_of(leaf.lower_best)),
                               _mm512_subs_epu8(most, bytes_of(leaf.lower_leaf)));
        tried += jumble_popcount(leaf.starts);
    }
    _mm512_storeu_si512(best->over, over);
    best->origin = origin;
    return tried;
}

static uint64_t probe_fine(const jumble_probe *probe, size_t first)
{
    uint64_t passed[2] = {UINT64_MAX, UINT64_MAX};
    for (unsigned axis = 0; axis < probe->axes; axis++) {
        const uint8_t *low = (const uint8_t *)probe->low[axis] + first;
        const uint8_t *width = (const uint8_t *)probe->width[axis] + first;
        __m512i slack = _mm512_add_epi8(load(width), bytes_of(1));
        __m512i reach =
            _mm512_add_epi8(_mm512_add_epi8(load(low), slack), bytes_of(probe->target[axis]));
        for (size_t next = 0; next < 2; next++)
            passed[next] &= _mm512_cmple_epu8_mask(
                _mm512_sub_epi8(reach, load(low + probe->distance + next)),
                _mm512_add_epi8(slack, load(width + probe->distance + next)));
    }
    return passed[0] | passed[1];
}

JUMBLE_FRAME uint64_t probe_32(const jumble_probe *probe, unsigned axis, size_t first)
{
    const uint16_t *low = (const uint16_t *)probe->low[axis] + first;
    const uint16_t *width = (const uint16_t *)probe->width[axis] + first;
    __m512i slack = _mm512_add_epi16(load(width), _mm512_set1_epi16(1));
    __m512i reach = _mm512_add_epi16(_mm512_add_epi16(load(low), slack),
                                     _mm512_set1_epi16((short)probe->target[axis]));
    uint64_t either = 0;
    for (size_t next = 0; next < 2; next++)
        either |=
            _mm512_cmple_epu16_mask(_mm512_sub_epi16(reach, load(low + probe->distance + next)),
                                    _mm512_add_epi16(slack, load(width + probe->distance + next)));
    return either;
}

static uint64_t probe_coarse(const jumble_probe *probe, size_t first)
{
    uint64_t passed = UINT64_MAX;
    for (unsigned axis = probe->axes; passed && axis-- > 0;)
        passed &= probe_32(probe, axis, first) | probe_32(probe, axis, first + 32) << 32;
    return passed;
}

JUMBLE_FRAME uint64_t compare(const uint16_t *at_start, const uint16_t *at_end, uint16_t target)
{
    __m512i wanted = _mm512_set1_epi16((short)target);
    uint64_t equal = 0;
    for (size_t half = 0; half < 64; half += 32)
        equal |= (uint64_t)_mm512_cmpeq_epi16_mask(_mm512_add_epi16(load(at_start + half), wanted),
                                                   load(at_end + half))
                 << half;
    return equal;
}

static void match_fingerprint(const uint16_t *prefix, uint16_t target, jumble_group *group)
{
    jumble_match_fingerprint_with(compare, prefix, target, group);
}

JUMBLE_FRAME uint64_t slide(uint64_t enter, uint64_t leave, int low, unsigned width)
{
    /* Prefix sums of the steps: first within each eight bytes, then across them. */
    __m512i zero = _mm512_setzero_si512();
    __m512i sums = _mm512_sub_epi8(_mm512_movm_epi8(leave << 1), _mm512_movm_epi8(enter << 1));
    sums = _mm512_add_epi8(sums, _mm512_slli_epi64(sums, 8));
    sums = _mm512_add_epi8(sums, _mm512_slli_epi64(sums, 16));
    sums = _mm512_add_epi8(sums, _mm512_slli_epi64(sums, 32));
    __m512i last_of_eight = _mm512_set4_epi32(0x0f0f0f0f, 0x0f0f0f0f, 0x07070707, 0x07070707);
    __m512i carry = _mm512_alignr_epi64(_mm512_shuffle_epi8(sums, last_of_eight), zero, 7);
    carry = _mm512_add_epi8(carry, _mm512_alignr_epi64(carry, zero, 7));
    carry = _mm512_add_epi8(carry, _mm512_alignr_epi64(carry, zero, 6));
    carry = _mm512_add_epi8(carry, _mm512_alignr_epi64(carry, zero, 4));
    sums = _mm512_sub_epi8(sums, bytes_of((unsigned)low));
    return _mm512_cmple_epu8_mask(_mm512_add_epi8(sums, carry), bytes_of(width));
}

static void match_plane(const jumble_bits *plane, uint64_t ones, jumble_group *group)
{
    jumble_match_plane_with(slide, plane, ones, group);
}

static void match_range(const jumble_class_reader *reader, uint64_t least, uint64_t most,
                        jumble_group *group)
{
    jumble_match_range_with(slide, reader, least, most, group);
}

const jumble_kernels jumble_kernels_avx512 = {
    "avx512bw",
    witness,
    sift,
    leaves,
    probe_fine,
    probe_coarse,
    match_fingerprint,
    match_plane,
    match_range,
    jumble_convolve,
    jumble_sieve_avx2,
    JUMBLE_SIEVE_SHAPE_AVX2,
    jumble_join_avx2,
    jumble_encode_avx2,
    &jumble_sum_kernels_avx512,
    &jumble_weight_kernels_avx512,
};

#define VBMI __attribute__((target("avx512vbmi")))

/* A load that crosses a cache line costs more than shifting two aligned ones. */
JUMBLE_FRAME VBMI void sieve_once(const jumble_sieve *sieve, bool is_first, const uint8_t *at_start,
                                  const uint8_t *at_end, size_t stride, uint64_t *starts)
{
    unsigned skew = (uintptr_t)at_end % 64;
    __m512i shift = _mm512_add_epi8(
        bytes_of(skew), _mm512_set_epi64(0x3f3e3d3c3b3a3938, 0x3736353433323130, 0x2f2e2d2c2b2a2928,
                                         0x2726252423222120, 0x1f1e1d1c1b1a1918, 0x1716151413121110,
                                         0x0f0e0d0c0b0a0908, 0x0706050403020100));
    __m512i tables[JUMBLE_SIEVE_LANES][2];
    __m512i before[JUMBLE_SIEVE_LANES];
    at_end -= skew;
    for (size_t lane = 0; lane < JUMBLE_SIEVE_LANES; lane++) {
        before[lane] = load(at_end + lane * stride);
        for (size_t half = 0; half < 2; half++)
            tables[lane][half] = load(sieve->buckets[lane] + 64 * half);
    }
    for (size_t block = 0; block < 64; block++) {
        __m512i buckets[JUMBLE_SIEVE_LANES];
        for (size_t lane = 0; lane < JUMBLE_SIEVE_LANES; lane++) {
            size_t at = lane * stride + 64 * block;
            __m512i after = load(at_end + at + 64);
            __asm__("" : "+v"(after)); /* or it is loaded twice */
            __m512i ends = _mm512_permutex2var_epi8(before[lane], shift, after);
            buckets[lane] = _mm512_permutex2var_epi8(
                tables[lane][0], _mm512_sub_epi8(ends, load(at_start + at)), tables[lane][1]);
            before[lane] = after;
        }
        uint64_t passed = _mm512_test_epi8_mask(buckets[0] & buckets[1] & buckets[2], buckets[3]);
        starts[block] = is_first ? passed : starts[block] | passed;
    }
}

static VBMI void sieve(const jumble_sieve *sieves, size_t count, const uint8_t *at_start,
                       const uint8_t *at_end, size_t stride, jumble_group *group)
{
    sieve_once(sieves, true, at_start, at_end, stride, group->starts);
    for (size_t i = 1; i < count; i++)
        sieve_once(sieves + i, false, at_start, at_end, stride, group->starts);
    uint64_t blocks = 0;
    for (size_t block = 0; block < 64; block += 8) {
        __m512i eight = load(group->starts + block);
        blocks |= (uint64_t)_mm512_test_epi64_mask(eight, eight) << block;
    }
    group->blocks = blocks;
}

/* The same set, for processors that can look bytes up in two vectors. */
const jumble_kernels jumble_kernels_avx512_vbmi = {
    "avx512",
    witness,
    sift,
    leaves,
    probe_fine,
    probe_coarse,
    match_fingerprint,
    match_plane,
    match_range,
    jumble_convolve,
    sieve,
    {JUMBLE_SIEVE_LANES, 144,
     JUMBLE_NS_SIEVE_VBMI}, /* one window in a thousand then passes by chance */
    jumble_join_avx2,
    jumble_encode_avx2,
    &jumble_sum_kernels_avx512,
    &jumble_weight_kernels_avx512,
};
