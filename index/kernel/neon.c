/* The kernels for NEON, which every arm64 processor has. A leaf, a probe and a cell's children each
 * take four vectors. */
#ifdef __aarch64__
#include <arm_neon.h>
#include <string.h>

#include "kernel/shared.h"

JUMBLE_FRAME uint8x16_t bytes_of(unsigned value)
{
    return vdupq_n_u8((uint8_t)value);
}

/* Bit i % 8 in byte i. */
JUMBLE_FRAME uint8x16_t own_bits(void)
{
    return vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
}

/* One bit for each of 64 flags. NEON has no instruction for it, so the bits are added pairwise. */
JUMBLE_FRAME uint64_t byte_mask(const uint8x16_t flags[4])
{
    uint8x16_t own = own_bits();
    uint8x16_t fours = vpaddq_u8(vpaddq_u8(flags[0] & own, flags[1] & own),
                                 vpaddq_u8(flags[2] & own, flags[3] & own));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0);
}

/* A byte for each 16-bit flag of two vectors. */
JUMBLE_FRAME uint8x16_t narrow(uint16x8_t first, uint16x8_t second)
{
    return vuzp1q_u8(vreinterpretq_u8_u16(first), vreinterpretq_u8_u16(second));
}

static int32_t witness(const jumble_cells *cells, uint32_t *block)
{
    const int32_t *low = cells->level->low + cells->band;
    const int32_t *valley = cells->level->valley;
    int32x4_t best = vdupq_n_s32(INT32_MIN);
    uint32x4_t where = vdupq_n_u32(0);
    for (size_t i = 0; i < cells->parent_count; i++) {
        for (size_t quarter = 0; quarter < JUMBLE_FANOUT; quarter += 4) {
            size_t at = (size_t)cells->parents[i] * JUMBLE_FANOUT + quarter;
            int32x4_t bound = vsubq_s32(vminq_s32(vld1q_s32(low + at), vld1q_s32(low + at + 1)),
                                        vld1q_s32(valley + at));
            where = vbslq_u32(vcgtq_s32(bound, best), vdupq_n_u32((uint32_t)at), where);
            best = vmaxq_s32(best, bound);
        }
    }
    int32_t bounds[4];
    uint32_t blocks[4];
    vst1q_s32(bounds, best);
    vst1q_u32(blocks, vaddq_u32(where, (uint32x4_t){0, 1, 2, 3}));
    return jumble_pick_witness(bounds, blocks, 4, block);
}

static size_t sift(const jumble_cells *cells, int32_t threshold, uint32_t *survivors)
{
    const int32_t *high = cells->level->high + cells->band;
    const int32_t *valley = cells->level->valley;
    const uint32_t *parents = cells->parents;
    int32x4_t needed = vdupq_n_s32(threshold);
    size_t count = 0;
    for (size_t i = 0, total = cells->parent_count; i < total; i++) {
        size_t first = (size_t)parents[i] * JUMBLE_FANOUT;
        uint32x4_t bits = vdupq_n_u32(0);
        for (unsigned quarter = 0; quarter < JUMBLE_FANOUT; quarter += 4) {
            size_t at = first + quarter;
            int32x4_t bound = vsubq_s32(vmaxq_s32(vld1q_s32(high + at), vld1q_s32(high + at + 1)),
                                        vld1q_s32(valley + at));
            bits |= vcgeq_s32(bound, needed) & (uint32x4_t){1, 2, 4, 8} << quarter;
        }
        for (uint64_t alive = vaddvq_u32(bits); alive; alive &= alive - 1)
            survivors[count++] = (uint32_t)first + jumble_lowest_one(alive);
    }
    return count;
}

static uint64_t leaves(const jumble_leaf_string *string, size_t band, const uint32_t *blocks,
                       size_t count, jumble_best *best)
{
    uint8x16_t over[4];
    for (size_t part = 0; part < 4; part++)
        over[part] = vld1q_u8(best->over + 16 * part);
    uint64_t origin = best->origin;
    uint64_t tried = 0;
    for (size_t i = 0; i < count; i++) {
        jumble_leaf leaf = jumble_leaf_open(string, band, blocks[i], &origin);
        uint8x16_t first = bytes_of(leaf.first_count);
        int8x16_t most[4] = {{0}};
        for (uint64_t rest = leaf.starts; rest; rest &= rest - 1) {
            size_t start = jumble_lowest_one(rest);
            uint8x16_t base = vaddq_u8(vld1q_dup_u8(leaf.at_start + start), first);
            for (size_t part = 0; part < 4; part++) {
                uint8x16_t ones = vsubq_u8(vld1q_u8(leaf.at_end + start + 16 * part), base);
                most[part] = vmaxq_s8(most[part], vreinterpretq_s8_u8(ones));
            }
        }
        for (size_t part = 0; part < 4; part++)
            over[part] =
                vmaxq_u8(vqsubq_u8(over[part], bytes_of(leaf.lower_best)),
                         vqsubq_u8(vreinterpretq_u8_s8(most[part]), bytes_of(leaf.lower_leaf)));
        tried += jumble_popcount(leaf.starts);
    }
    for (size_t part = 0; part < 4; part++)
        vst1q_u8(best->over + 16 * part, over[part]);
    best->origin = origin;
    return tried;
}

/* For 16 fine blocks: all ones in the lanes that pass on every axis with one of their end blocks.
 */
JUMBLE_FRAME uint8x16_t fine_passes(const jumble_probe *probe, size_t first)
{
    uint8x16_t passes[2] = {bytes_of(UINT8_MAX), bytes_of(UINT8_MAX)};
    for (unsigned axis = 0; axis < probe->axes; axis++) {
        const uint8_t *low = (const uint8_t *)probe->low[axis] + first;
        const uint8_t *width = (const uint8_t *)probe->width[axis] + first;
        uint8x16_t slack = vaddq_u8(vld1q_u8(width), bytes_of(1));
        uint8x16_t reach = vaddq_u8(vaddq_u8(vld1q_u8(low), slack), bytes_of(probe->target[axis]));
        for (size_t next = 0; next < 2; next++)
            passes[next] &= vcleq_u8(vsubq_u8(reach, vld1q_u8(low + probe->distance + next)),
                                     vaddq_u8(slack, vld1q_u8(width + probe->distance + next)));
    }
    return passes[0] | passes[1];
}

static uint64_t probe_fine(const jumble_probe *probe, size_t first)
{
    uint8x16_t passes[4];
    for (size_t part = 0; part < 4; part++)
        passes[part] = fine_passes(probe, first + 16 * part);
    return byte_mask(passes);
}

/* For 8 coarse blocks: all ones in the lanes that pass. */
JUMBLE_FRAME uint16x8_t coarse_passes(const jumble_probe *probe, unsigned axis, size_t first)
{
    const uint16_t *low = (const uint16_t *)probe->low[axis] + first;
    const uint16_t *width = (const uint16_t *)probe->width[axis] + first;
    uint16x8_t slack = vaddq_u16(vld1q_u16(width), vdupq_n_u16(1));
    uint16x8_t reach =
        vaddq_u16(vaddq_u16(vld1q_u16(low), slack), vdupq_n_u16(probe->target[axis]));
    uint16x8_t passes = vdupq_n_u16(0);
    for (size_t next = 0; next < 2; next++)
        passes |= vcleq_u16(vsubq_u16(reach, vld1q_u16(low + probe->distance + next)),
                            vaddq_u16(slack, vld1q_u16(width + probe->distance + next)));
    return passes;
}

static uint64_t probe_coarse(const jumble_probe *probe, size_t first)
{
    uint64_t passed = UINT64_MAX;
    for (unsigned axis = probe->axes; passed && axis-- > 0;) {
        uint8x16_t passes[4];
        for (size_t part = 0; part < 4; part++)
            passes[part] = narrow(coarse_passes(probe, axis, first + 16 * part),
                                  coarse_passes(probe, axis, first + 16 * part + 8));
        passed &= byte_mask(passes);
    }
    return passed;
}

JUMBLE_FRAME uint16x8_t compare_8(const uint16_t *at_start, const uint16_t *at_end, uint16_t target)
{
    return vceqq_u16(vaddq_u16(vld1q_u16(at_start), vdupq_n_u16(target)), vld1q_u16(at_end));
}

JUMBLE_FRAME uint64_t compare(const uint16_t *at_start, const uint16_t *at_end, uint16_t target)
{
    uint8x16_t equal[4];
    for (size_t at = 0; at < 64; at += 16)
        equal[at / 16] = narrow(compare_8(at_start + at, at_end + at, target),
                                compare_8(at_start + at + 8, at_end + at + 8, target));
    return byte_mask(equal);
}

static void match_fingerprint(const uint16_t *prefix, uint16_t target, jumble_group *group)
{
    jumble_match_fingerprint_with(compare, prefix, target, group);
}

/* In byte i, the ones of a word below its byte i. */
JUMBLE_FRAME uint64_t ones_before_bytes(uint64_t word)
{
    return vget_lane_u64(vreinterpret_u64_u8(vcnt_u8(vcreate_u8(word))), 0) * 0x0101010101010100;
}

/* The ones below place i are those of the earlier bytes, and those below it in its own byte. NEON
 * counts the ones of each byte in one step, so no sum has to run along the lanes. */
JUMBLE_FRAME uint64_t slide(uint64_t enter, uint64_t leave, int low, unsigned width)
{
    uint8x8_t earlier =
        vsub_u8(vcreate_u8(ones_before_bytes(enter)), vcreate_u8(ones_before_bytes(leave)));
    uint8x16_t bases = vsubq_u8(vcombine_u8(earlier, earlier), bytes_of((unsigned)low));
    uint8x16_t entering = vreinterpretq_u8_u64(vdupq_n_u64(enter));
    uint8x16_t leaving = vreinterpretq_u8_u64(vdupq_n_u64(leave));
    uint8x16_t below = vsubq_u8(own_bits(), bytes_of(1));
    uint8x16_t within[4];
    for (unsigned part = 0; part < 4; part++) {
        uint8x16_t own_byte = vaddq_u8(vcombine_u8(vdup_n_u8(0), vdup_n_u8(1)), bytes_of(2 * part));
        uint8x16_t change = vsubq_u8(vcntq_u8(vqtbl1q_u8(entering, own_byte) & below),
                                     vcntq_u8(vqtbl1q_u8(leaving, own_byte) & below));
        within[part] = vcleq_u8(vaddq_u8(vqtbl1q_u8(bases, own_byte), change), bytes_of(width));
    }
    return byte_mask(within);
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

/* All ones for those of 16 windows that pass a sieve. */
JUMBLE_FRAME uint8x16_t sieve_passes(const uint8x16_t tables[JUMBLE_SIEVE_NIBBLES],
                                     const uint8_t *at_start, const uint8_t *at_end, size_t stride)
{
    uint8x16_t buckets = bytes_of(UINT8_MAX);
    for (size_t lane = 0; lane < JUMBLE_SIEVE_LANES; lane++) {
        uint8x16_t sums =
            vsubq_u8(vld1q_u8(at_end + lane * stride), vld1q_u8(at_start + lane * stride));
        buckets &= vqtbl1q_u8(tables[2 * lane], sums & bytes_of(15)) &
                   vqtbl1q_u8(tables[2 * lane + 1], vshrq_n_u8(sums, 3) & bytes_of(15));
    }
    return vtstq_u8(buckets, buckets);
}

static void sieve(const jumble_sieve *sieves, size_t count, const uint8_t *at_start,
                  const uint8_t *at_end, size_t stride, jumble_group *group)
{
    memset(group->starts, 0, sizeof group->starts);
    for (size_t i = 0; i < count; i++) {
        uint8x16_t tables[JUMBLE_SIEVE_NIBBLES];
        for (size_t digit = 0; digit < JUMBLE_SIEVE_NIBBLES; digit++)
            tables[digit] = vld1q_u8(sieves[i].by_nibble[digit]);
        for (size_t block = 0; block < 64; block++) {
            uint8x16_t passes[4];
            for (size_t part = 0, at = 64 * block; part < 4; part++, at += 16)
                passes[part] = sieve_passes(tables, at_start + at, at_end + at, stride);
            group->starts[block] |= byte_mask(passes);
        }
    }
    group->blocks = 0;
    for (size_t block = 0; block < 64; block++)
        group->blocks |= (uint64_t)(group->starts[block] != 0) << block;
}

JUMBLE_FRAME uint64_t in_box(const jumble_slice *slice, const uint8_t *first_heights,
                             const uint8_t *second_heights)
{
    uint8x16_t inside[4];
    for (size_t at = 0; at < 64; at += 16)
        inside[at / 16] = vcleq_u8(vld1q_u8(first_heights + at) - bytes_of(slice->low[0]),
                                   bytes_of(slice->width[0])) &
                          vcleq_u8(vld1q_u8(second_heights + at) - bytes_of(slice->low[1]),
                                   bytes_of(slice->width[1]));
    return byte_mask(inside);
}

static void join(const jumble_columns *columns, const jumble_slice *slice, jumble_slice_hits *hits)
{
    jumble_join_with(in_box, compare, compare, columns, slice, hits);
}

/* NEON is the baseline here, so the compiler already uses it for convolve and the sums. */
const jumble_kernels jumble_kernels_neon = {
    "neon",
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
    {JUMBLE_SIEVE_NIBBLES, 64, 3 * JUMBLE_NS_SIEVE_AVX2}, /* a guess: it has half the width */
    join,
    jumble_encode_portable,
    &jumble_sum_kernels_portable,
    &jumble_weight_kernels_portable,
};
#endif
