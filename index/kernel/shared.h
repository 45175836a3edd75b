/* The scalar frames around the vector work. Each kernel file passes its own steps in, and the
 * compiler inlines them under that file's instruction set. */
#ifndef JUMBLE_KERNEL_SHARED_H
#define JUMBLE_KERNEL_SHARED_H

#include <string.h>

#include "base/memory.h"
#include "kernel/kernel.h"

#define JUMBLE_FRAME static inline __attribute__((always_inline))

/* One leaf: 64 starts by 64 lengths. Counts are taken relative to the leaf's first window, so they
 * lie in -63..126 and differences of prefix counts modulo 256 give them exactly. The leaf and the
 * best so far are then lowered, with saturation, to the greater of their origins. */
typedef struct jumble_leaf {
    const uint8_t *at_start;
    const uint8_t *at_end;
    uint64_t starts;
    uint8_t first_count; /* modulo 256 */
    uint8_t lower_leaf;
    uint8_t lower_best;
} jumble_leaf;

JUMBLE_FRAME jumble_leaf jumble_leaf_open(const jumble_leaf_string *string, size_t band,
                                          size_t block, uint64_t *origin)
{
    uint64_t first = string->block_prefix[block + band] - string->block_prefix[block];
    uint64_t raised = JUMBLE_MAX(*origin, first);
    jumble_leaf leaf = {
        .at_start = string->prefix + block * 64,
        .at_end = string->prefix + (block + band) * 64,
        .starts = string->starts[block],
        .first_count = (uint8_t)first,
        .lower_leaf = (uint8_t)JUMBLE_MIN(raised - first, 255),
        .lower_best = (uint8_t)JUMBLE_MIN(raised - *origin, 255),
    };
    *origin = raised;
    return leaf;
}

/* Ends a witness search whose lanes each hold their best bound and its first cell. */
JUMBLE_FRAME int32_t jumble_pick_witness(const int32_t *bounds, const uint32_t *blocks,
                                         size_t lanes, uint32_t *block)
{
    int64_t best = INT64_MIN;
    for (size_t lane = 0; lane < lanes; lane++) {
        int64_t key = bounds[lane] * (INT64_C(1) << 32) + ~blocks[lane];
        best = JUMBLE_MAX(best, key);
    }
    *block = ~(uint32_t)best;
    return (int32_t)(best >> 32);
}

/* Which of 64 windows have prefix fingerprints that differ by `target`. */
typedef uint64_t jumble_compare_step(const uint16_t *at_start, const uint16_t *at_end,
                                     uint16_t target);

JUMBLE_FRAME void jumble_match_fingerprint_with(jumble_compare_step *compare,
                                                const uint16_t *prefix, uint16_t target,
                                                jumble_group *group)
{
    const uint16_t *at_start = prefix + group->offset;
    const uint16_t *at_end = at_start + group->length;
    uint64_t soon = group->soon;
    uint64_t kept = 0;
    for (uint64_t rest = group->blocks; rest; rest &= rest - 1) {
        size_t block = jumble_lowest_one(rest);
        size_t ahead = sizeof *prefix * 64 * (64 + jumble_lowest_one(soon | UINT64_C(1) << 63));
        soon &= soon - 1;
        jumble_prefetch(at_start, ahead, 2);
        jumble_prefetch(at_end, ahead, 3);
        uint64_t starts = compare(at_start + block * 64, at_end + block * 64, target);
        group->starts[block] = starts;
        kept |= (uint64_t)(starts != 0) << block;
    }
    group->blocks = kept;
}

/* The places i at which the ones of `enter` below i, less those of `leave`, come to `low` or up to
 * `width` more. Those ends lie from -63 to 63. */
typedef uint64_t jumble_slide_step(uint64_t enter, uint64_t leave, int low, unsigned width);

JUMBLE_FRAME void jumble_match_plane_with(jumble_slide_step *slide, const jumble_bits *plane,
                                          uint64_t ones, jumble_group *group)
{
    const jumble_bits bits = *plane;
    uint64_t offset = group->offset;
    uint64_t length = group->length;
    uint64_t kept = 0;
    for (uint64_t rest = group->blocks; rest; rest &= rest - 1) {
        size_t block = jumble_lowest_one(rest);
        uint64_t start = offset + block * 64;
        int64_t change = (int64_t)(ones + bits.far[start >> 16] + bits.near[start / 64] -
                                   jumble_bits_rank(&bits, start + length));
        if (change < -63 || change > 63)
            continue;
        uint64_t starts = group->starts[block] & slide(jumble_word_at(bits.words, start + length),
                                                       bits.words[start / 64], (int)change, 0);
        group->starts[block] = starts;
        kept |= (uint64_t)(starts != 0) << block;
    }
    group->blocks = kept;
}

/* The members are `flip` xored with `plane`, unless that is NULL. */
JUMBLE_FRAME void jumble_match_class_with(jumble_slide_step *slide,
                                          const jumble_class_reader *shared, const uint64_t *plane,
                                          uint64_t flip, uint64_t least, uint64_t most,
                                          jumble_group *restrict group)
{
    const jumble_class_reader reader = *shared;
    const uint64_t first_block = group->offset / 64;
    const uint64_t length = group->length;
    uint64_t kept = 0;
    uint64_t counted = UINT64_MAX; /* the start whose window holds `count` */
    uint64_t count = 0;
    for (uint64_t rest = group->blocks; rest; rest &= rest - 1) {
        size_t block = jumble_lowest_one(rest);
        uint64_t start = 64 * (first_block + block);
        if (start != counted)
            count = jumble_class_count(&reader, start, start + length);
        int64_t low = JUMBLE_MAX((int64_t)(least - count), -63);
        int64_t high = JUMBLE_MIN((int64_t)(most - count), 63);
        uint64_t enter = plane ? flip ^ jumble_word_at(plane + first_block + block, length)
                               : jumble_class_word(&reader, start + length);
        uint64_t leave =
            plane ? flip ^ plane[first_block + block] : jumble_class_word(&reader, start);
        count += jumble_popcount(enter) - jumble_popcount(leave);
        counted = start + 64;
        if (low > high)
            continue;
        group->starts[block] &= slide(enter, leave, (int)low, (unsigned)(high - low));
        kept |= (uint64_t)(group->starts[block] != 0) << block;
    }
    group->blocks = kept;
}

/* Most classes are one plane or its complement: G and C, any projection, and all marks. */
JUMBLE_FRAME void jumble_match_range_with(jumble_slide_step *slide,
                                          const jumble_class_reader *reader, uint64_t least,
                                          uint64_t most, jumble_group *group)
{
    const uint64_t *masks = reader->masks;
    const uint64_t *plane = masks[3] || !(masks[1] | masks[2])
                                ? NULL
                                : reader->planes[masks[2] ? masks[1] ? 2 : 1 : 0].words;
    if (plane)
        jumble_match_class_with(slide, reader, plane, masks[0], least, most, group);
    else
        jumble_match_class_with(slide, reader, NULL, 0, least, most, group);
}

/* Which of 64 vectors are in a slice's box. */
typedef uint64_t jumble_inside_step(const jumble_slice *slice, const uint8_t *first_heights,
                                    const uint8_t *second_heights);

/* `any` need only tell whether `compare` would give 0. */
JUMBLE_FRAME void jumble_join_with(jumble_inside_step *in_box, jumble_compare_step *any,
                                   jumble_compare_step *compare, const jumble_columns *columns,
                                   const jumble_slice *shared, jumble_slice_hits *restrict hits)
{
    const jumble_slice slice = *shared;
    const uint8_t *heights[] = {columns->height[0] + slice.first, columns->height[1] + slice.first};
    uint16_t inside[JUMBLE_SLICE + 8];
    uint16_t *next = inside;
    jumble_eight base = {0};
    for (size_t at = 0; at < slice.count; at += 64) {
        uint64_t ones =
            in_box(&slice, heights[0] + at, heights[1] + at) & jumble_low_mask(slice.count - at);
        for (size_t i = 0; i < 8; i++, ones >>= 8, base += 8) {
            jumble_eight vectors = base + columns->ones_of_byte[ones & 255];
            memcpy(next, &vectors, sizeof vectors);
            next += jumble_popcount(ones & 255);
        }
    }
    const uint8_t *beyond = columns->beyond + slice.first;
    const uint16_t *fingerprints = columns->fingerprint + slice.first;
    uint16_t *kept = inside;
    for (const uint16_t *at = inside; at < next; at++)
        if (any(slice.at_start, slice.at_end + beyond[*at], fingerprints[*at]))
            *kept++ = *at;
    hits->inside = (size_t)(next - inside);
    hits->count = (size_t)(kept - inside);
    for (size_t i = 0; i < hits->count; i++) {
        hits->vectors[i] = inside[i];
        hits->starts[i] =
            compare(slice.at_start, slice.at_end + beyond[inside[i]], fingerprints[inside[i]]);
    }
}

/* Compilers vectorise this well for any instruction set. */
static inline void jumble_convolve(const jumble_chunk *rising, const jumble_chunk *falling,
                                   size_t count, jumble_chunk *sum)
{
    jumble_chunk total = {{0}, {0}};
    for (size_t i = 0; i < count; i++) {
        const jumble_chunk *a = rising + i;
        const jumble_chunk *b = falling - i;
        for (size_t j = 0; j < JUMBLE_CHUNK; j++) {
            total.re[j] += a->re[j] * b->re[j] - a->im[j] * b->im[j];
            total.im[j] += a->re[j] * b->im[j] + a->im[j] * b->re[j];
        }
    }
    *sum = total;
}

/* What a sieve of any shape computes. */
static inline void jumble_sieve_plainly(unsigned digits, const jumble_sieve *sieves, size_t count,
                                        const uint8_t *at_start, const uint8_t *at_end,
                                        size_t stride, jumble_group *group)
{
    group->blocks = 0;
    for (size_t block = 0; block < 64; block++) {
        uint64_t starts = 0;
        for (size_t at = 64 * block; at < 64 * block + 64; at++) {
            uint32_t print = 0;
            for (size_t lane = 0, place = at; lane < JUMBLE_SIEVE_LANES; lane++, place += stride)
                print |= (uint32_t)(uint8_t)(at_end[place] - at_start[place]) << 8 * lane;
            for (const jumble_sieve *sieve = sieves; sieve < sieves + count; sieve++) {
                unsigned buckets = 0xff;
                for (unsigned digit = 0; digit < digits; digit++)
                    buckets &= ((const uint8_t *)sieve)[jumble_sieve_entry(digits, digit, print)];
                starts |= (uint64_t)(buckets != 0) << at % 64;
            }
        }
        group->starts[block] = starts;
        group->blocks |= (uint64_t)(starts != 0) << block;
    }
}

/* AVX-512 uses it too. */
void jumble_join_avx2(const jumble_columns *columns, const jumble_slice *slice,
                      jumble_slice_hits *hits);

/* The others fall back on the first, and AVX-512 uses the second. */
unsigned jumble_encode_portable(const jumble_code_table *table, const uint8_t *characters,
                                jumble_coded *coded);
unsigned jumble_encode_avx2(const jumble_code_table *table, const uint8_t *characters,
                            jumble_coded *coded);

/* AVX-512 without VBMI uses it too. About one window in a thousand passes a full sieve by chance.
 */
void jumble_sieve_avx2(const jumble_sieve *sieves, size_t count, const uint8_t *at_start,
                       const uint8_t *at_end, size_t stride, jumble_group *group);
#define JUMBLE_SIEVE_SHAPE_AVX2                                                                    \
    {                                                                                              \
        JUMBLE_SIEVE_NIBBLES, 64, JUMBLE_NS_SIEVE_AVX2                                             \
    }

#endif
