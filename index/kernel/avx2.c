/* The kernels for AVX2 with BMI2. A leaf, a probe and a cell's children each take two vectors. */
#include <immintrin.h>
#include <string.h>

#include "kernel/shared.h"

JUMBLE_FRAME __m256i load(const void *at)
{
    return _mm256_loadu_si256(at);
}

JUMBLE_FRAME void store(void *at, __m256i value)
{
    _mm256_storeu_si256(at, value);
}

JUMBLE_FRAME uint64_t byte_mask(__m256i flags)
{
    return (uint32_t)_mm256_movemask_epi8(flags);
}

/* One bit for each 16-bit flag of two vectors. */
JUMBLE_FRAME uint64_t word_mask(__m256i first, __m256i second)
{
    return byte_mask(_mm256_permute4x64_epi64(_mm256_packs_epi16(first, second), 0xd8));
}

JUMBLE_FRAME __m256i bytes_of(unsigned value)
{
    return _mm256_set1_epi8((char)value);
}

static int32_t witness(const jumble_cells *cells, uint32_t *block)
{
    const int32_t *low = cells->level->low + cells->band;
    const int32_t *valley = cells->level->valley;
    __m256i best = _mm256_set1_epi32(INT32_MIN);
    __m256i where = _mm256_setzero_si256();
    for (size_t i = 0; i < cells->parent_count; i++) {
        for (size_t half = 0; half < JUMBLE_FANOUT; half += 8) {
            size_t at = (size_t)cells->parents[i] * JUMBLE_FANOUT + half;
            __m256i bound = _mm256_sub_epi32(_mm256_min_epi32(load(low + at), load(low + at + 1)),
                                             load(valley + at));
            where = _mm256_blendv_epi8(where, _mm256_set1_epi32((int)at),
                                       _mm256_cmpgt_epi32(bound, best));
            best = _mm256_max_epi32(best, bound);
        }
    }
    int32_t bounds[8];
    uint32_t blocks[8];
    store(bounds, best);
    store(blocks, _mm256_add_epi32(where, _mm256_set_epi32(7, 6, 5, 4, 3, 2, 1, 0)));
    return jumble_pick_witness(bounds, blocks, 8, block);
}

static size_t sift(const jumble_cells *cells, int32_t threshold, uint32_t *survivors)
{
    const int32_t *high = cells->level->high + cells->band;
    const int32_t *valley = cells->level->valley;
    const uint32_t *parents = cells->parents;
    __m256i needed = _mm256_set1_epi32(threshold);
    size_t count = 0;
    for (size_t i = 0, total = cells->parent_count; i < total; i++) {
        size_t first = (size_t)parents[i] * JUMBLE_FANOUT;
        unsigned dead = 0;
        for (size_t half = 0; half < JUMBLE_FANOUT; half += 8) {
            size_t at = first + half;
            __m256i bound = _mm256_sub_epi32(_mm256_max_epi32(load(high + at), load(high + at + 1)),
                                             load(valley + at));
            __m256i short_of = _mm256_cmpgt_epi32(needed, bound);
            dead |= (unsigned)_mm256_movemask_ps(_mm256_castsi256_ps(short_of)) << half;
        }
        for (uint64_t alive = dead ^ 0xffff; alive; alive &= alive - 1)
            survivors[count++] = (uint32_t)first + jumble_lowest_one(alive);
    }
    return count;
}

static uint64_t leaves(const jumble_leaf_string *string, size_t band, const uint32_t *blocks,
                       size_t count, jumble_best *best)
{
    __m256i over[2] = {load(best->over), load(best->over + 32)};
    uint64_t origin = best->origin;
    uint64_t tried = 0;
    for (size_t i = 0; i < count; i++) {
        jumble_leaf leaf = jumble_leaf_open(string, band, blocks[i], &origin);
        __m256i first = bytes_of(leaf.first_count);
        __m256i most[2] = {_mm256_setzero_si256(), _mm256_setzero_si256()};
        for (uint64_t rest = leaf.starts; rest;) { /* four at a time, as in avx512.c */
#pragma GCC unroll 4
            for (size_t j = 0; j < 4; j++, rest &= rest - 1) {
                size_t start = _tzcnt_u64(rest) % 64;
                __m256i base = _mm256_add_epi8(bytes_of(leaf.at_start[start]), first);
                for (size_t half = 0; half < 2; half++)
                    most[half] = _mm256_max_epi8(
                        most[half], _mm256_sub_epi8(load(leaf.at_end + start + 32 * half), base));
            }
        }
        for (size_t half = 0; half < 2; half++)
            over[half] = _mm256_max_epu8(_mm256_subs_epu8(over[half], bytes_of(leaf.lower_best)),
                                         _mm256_subs_epu8(most[half], bytes_of(leaf.lower_leaf)));
        tried += jumble_popcount(leaf.starts);
    }
    store(best->over, over[0]);
    store(best->over + 32, over[1]);
    best->origin = origin;
    return tried;
}

/* Adds an axis to the excess of 32 fine blocks over each of their two end blocks. It stays 0 in the
 * lanes that pass. */
JUMBLE_FRAME void add_excess(const jumble_probe *probe, unsigned axis, size_t first,
                             __m256i excess[2])
{
    const uint8_t *low = (const uint8_t *)probe->low[axis] + first;
    const uint8_t *width = (const uint8_t *)probe->width[axis] + first;
    __m256i slack = _mm256_add_epi8(load(width), bytes_of(1));
    __m256i reach =
        _mm256_add_epi8(_mm256_add_epi8(load(low), slack), bytes_of(probe->target[axis]));
    for (size_t next = 0; next < 2; next++)
        excess[next] |=
            _mm256_subs_epu8(_mm256_sub_epi8(reach, load(low + probe->distance + next)),
                             _mm256_add_epi8(slack, load(width + probe->distance + next)));
}

static uint64_t probe_fine(const jumble_probe *probe, size_t first)
{
    __m256i zero = _mm256_setzero_si256();
    uint64_t passed = 0;
    for (size_t half = 0; half < 64; half += 32) {
        __m256i excess[2] = {zero, zero};
        for (unsigned axis = 0; axis < probe->axes; axis++)
            add_excess(probe, axis, first + half, excess);
        passed |= byte_mask(_mm256_cmpeq_epi8(_mm256_min_epu8(excess[0], excess[1]), zero)) << half;
    }
    return passed;
}

/* For 16 coarse blocks: all ones in the lanes that pass. */
JUMBLE_FRAME __m256i coarse_passes(const jumble_probe *probe, unsigned axis, size_t first)
{
    const uint16_t *low = (const uint16_t *)probe->low[axis] + first;
    const uint16_t *width = (const uint16_t *)probe->width[axis] + first;
    __m256i slack = _mm256_add_epi16(load(width), _mm256_set1_epi16(1));
    __m256i reach = _mm256_add_epi16(_mm256_add_epi16(load(low), slack),
                                     _mm256_set1_epi16((short)probe->target[axis]));
    __m256i excess[2];
    for (size_t next = 0; next < 2; next++)
        excess[next] =
            _mm256_subs_epu16(_mm256_sub_epi16(reach, load(low + probe->distance + next)),
                              _mm256_add_epi16(slack, load(width + probe->distance + next)));
    return _mm256_cmpeq_epi16(_mm256_min_epu16(excess[0], excess[1]), _mm256_setzero_si256());
}

static uint64_t probe_coarse(const jumble_probe *probe, size_t first)
{
    uint64_t passed = UINT64_MAX;
    for (unsigned axis = probe->axes; passed && axis-- > 0;) {
        uint64_t on_axis = 0;
        for (size_t half = 0; half < 64; half += 32)
            on_axis |= word_mask(coarse_passes(probe, axis, first + half),
                                 coarse_passes(probe, axis, first + half + 16))
                       << half;
        passed &= on_axis;
    }
    return passed;
}

JUMBLE_FRAME uint64_t compare(const uint16_t *at_start, const uint16_t *at_end, uint16_t target)
{
    __m256i wanted = _mm256_set1_epi16((short)target);
    __m256i equal[4];
    for (size_t i = 0; i < 4; i++)
        equal[i] = _mm256_cmpeq_epi16(_mm256_add_epi16(load(at_start + 16 * i), wanted),
                                      load(at_end + 16 * i));
    return word_mask(equal[0], equal[1]) | word_mask(equal[2], equal[3]) << 32;
}

static void match_fingerprint(const uint16_t *prefix, uint16_t target, jumble_group *group)
{
    jumble_match_fingerprint_with(compare, prefix, target, group);
}

/* -1 in byte i where bit i is set. */
JUMBLE_FRAME __m256i spread(uint32_t bits)
{
    __m256i own_byte =
        _mm256_set_epi64x(0x0303030303030303, 0x0202020202020202, 0x0101010101010101, 0);
    __m256i own_bit = _mm256_set1_epi64x((long long)0x8040201008040201);
    __m256i copies = _mm256_shuffle_epi8(_mm256_set1_epi32((int)bits), own_byte);
    return _mm256_cmpeq_epi8(_mm256_and_si256(copies, own_bit), own_bit);
}

JUMBLE_FRAME uint64_t slide_32(uint32_t enter, uint32_t leave, int low, unsigned width)
{
    __m256i sums = _mm256_sub_epi8(spread(leave << 1), spread(enter << 1));
    sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 1));
    sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 2));
    sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 4));
    sums = _mm256_add_epi8(sums, _mm256_slli_si256(sums, 8));
    __m256i totals = _mm256_shuffle_epi8(sums, bytes_of(15));
    sums = _mm256_add_epi8(sums, _mm256_permute2x128_si256(totals, totals, 0x08));
    sums = _mm256_sub_epi8(sums, bytes_of((unsigned)low));
    return byte_mask(_mm256_cmpeq_epi8(sums, _mm256_min_epu8(sums, bytes_of(width))));
}

JUMBLE_FRAME uint64_t slide(uint64_t enter, uint64_t leave, int low, unsigned width)
{
    int halfway = __builtin_popcount((uint32_t)enter) - __builtin_popcount((uint32_t)leave);
    return slide_32((uint32_t)enter, (uint32_t)leave, low, width) |
           slide_32((uint32_t)(enter >> 32), (uint32_t)(leave >> 32), low - halfway, width) << 32;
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

/* Which of 32 windows pass none of one or two sieves, which share the work on the digits. */
JUMBLE_FRAME uint64_t stopped_by(const __m256i (*tables)[JUMBLE_SIEVE_NIBBLES], size_t count,
                                 const uint8_t *at_start, const uint8_t *at_end, size_t stride)
{
    __m256i buckets[2] = {bytes_of(255), bytes_of(255)};
    for (size_t lane = 0; lane < JUMBLE_SIEVE_LANES; lane++) {
        __m256i sums =
            _mm256_sub_epi8(load(at_end + lane * stride), load(at_start + lane * stride));
        __m256i low = sums & bytes_of(15);
        __m256i high = _mm256_srli_epi16(sums, 3) & bytes_of(15);
        for (size_t i = 0; i < count; i++)
            buckets[i] &= _mm256_shuffle_epi8(tables[i][2 * lane], low) &
                          _mm256_shuffle_epi8(tables[i][2 * lane + 1], high);
    }
    return byte_mask(_mm256_cmpeq_epi8(buckets[0] | buckets[count - 1], _mm256_setzero_si256()));
}

JUMBLE_FRAME void add_passes(const jumble_sieve *sieves, size_t count, const uint8_t *at_start,
                             const uint8_t *at_end, size_t stride, uint64_t *restrict starts)
{
    __m256i tables[2][JUMBLE_SIEVE_NIBBLES];
    for (size_t i = 0; i < count; i++)
        for (size_t digit = 0; digit < JUMBLE_SIEVE_NIBBLES; digit++)
            tables[i][digit] = _mm256_broadcastsi128_si256(
                _mm_loadu_si128((const __m128i *)sieves[i].by_nibble[digit]));
    for (size_t block = 0; block < 64; block++, at_start += 64, at_end += 64)
        starts[block] |= ~(stopped_by(tables, count, at_start, at_end, stride) |
                           stopped_by(tables, count, at_start + 32, at_end + 32, stride) << 32);
}

void jumble_sieve_avx2(const jumble_sieve *sieves, size_t count, const uint8_t *at_start,
                       const uint8_t *at_end, size_t stride, jumble_group *group)
{
    memset(group->starts, 0, sizeof group->starts);
    for (; count >= 2; count -= 2, sieves += 2)
        add_passes(sieves, 2, at_start, at_end, stride, group->starts);
    if (count > 0)
        add_passes(sieves, 1, at_start, at_end, stride, group->starts);
    uint64_t empty = 0;
    for (size_t block = 0; block < 64; block += 4) {
        __m256i none = _mm256_cmpeq_epi64(load(group->starts + block), _mm256_setzero_si256());
        empty |= (uint64_t)_mm256_movemask_pd(_mm256_castsi256_pd(none)) << block;
    }
    group->blocks = ~empty;
}

JUMBLE_FRAME uint64_t in_box(const jumble_slice *slice, const uint8_t *first_heights,
                             const uint8_t *second_heights)
{
    const uint8_t *heights[] = {first_heights, second_heights};
    uint64_t inside = 0;
    for (size_t half = 0; half < 64; half += 32) {
        __m256i excess = _mm256_setzero_si256();
        for (size_t i = 0; i < 2; i++)
            excess |=
                _mm256_subs_epu8(_mm256_sub_epi8(load(heights[i] + half), bytes_of(slice->low[i])),
                                 bytes_of(slice->width[i]));
        inside |= byte_mask(_mm256_cmpeq_epi8(excess, _mm256_setzero_si256())) << half;
    }
    return inside;
}

JUMBLE_FRAME uint64_t any_equal(const uint16_t *at_start, const uint16_t *at_end, uint16_t target)
{
    __m256i wanted = _mm256_set1_epi16((short)target);
    __m256i equal = _mm256_setzero_si256();
    for (size_t at = 0; at < 64; at += 16)
        equal |=
            _mm256_cmpeq_epi16(_mm256_add_epi16(load(at_start + at), wanted), load(at_end + at));
    return byte_mask(equal);
}

void jumble_join_avx2(const jumble_columns *columns, const jumble_slice *slice,
                      jumble_slice_hits *hits)
{
    jumble_join_with(in_box, any_equal, compare, columns, slice, hits);
}

/* By the low six bits of each byte, whose top bit is clear. */
JUMBLE_FRAME __m256i look_up(const uint8_t table[64], __m256i bytes)
{
    __m256i quarters[4];
    for (size_t i = 0; i < 4; i++)
        quarters[i] = _mm256_shuffle_epi8(
            _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)(table + 16 * i))), bytes);
    __m256i is_odd = _mm256_slli_epi16(bytes, 3);
    return _mm256_blendv_epi8(_mm256_blendv_epi8(quarters[0], quarters[1], is_odd),
                              _mm256_blendv_epi8(quarters[2], quarters[3], is_odd),
                              _mm256_slli_epi16(bytes, 2));
}

unsigned jumble_encode_avx2(const jumble_code_table *table, const uint8_t *characters,
                            jumble_coded *coded)
{
    __m256i halves[2] = {load(characters), load(characters + 32)};
    __m256i least = _mm256_min_epi8(halves[0], halves[1]); /* those from 0x80 on are negative */
    if (byte_mask(_mm256_cmpgt_epi8(bytes_of(0x40), least)))
        return jumble_encode_portable(table, characters, coded);
    coded->planes[0] = coded->planes[1] = 0;
    for (unsigned half = 0; half < 2; half++) {
        __m256i symbols = look_up(table->symbols, halves[half]);
        store(coded->symbols + 32 * half, symbols);
        coded->planes[0] |= byte_mask(_mm256_slli_epi16(symbols, 7)) << 32 * half;
        coded->planes[1] |= byte_mask(_mm256_slli_epi16(symbols, 6)) << 32 * half;
    }
    __m256i flags = look_up(table->flags, halves[0]) | look_up(table->flags, halves[1]);
    __m128i folded = _mm256_castsi256_si128(flags) | _mm256_extracti128_si256(flags, 1);
    uint64_t seen = (uint64_t)(_mm_cvtsi128_si64(folded) | _mm_extract_epi64(folded, 1));
    for (unsigned shift = 32; shift >= 8; shift /= 2)
        seen |= seen >> shift;
    return (unsigned)(seen & 0xff) << 8;
}

const jumble_kernels jumble_kernels_avx2 = {
    "avx2",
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
    &jumble_sum_kernels_avx2,
    &jumble_weight_kernels_avx2,
};
