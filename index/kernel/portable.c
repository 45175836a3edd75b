/* The kernels in plain C. They are the reference for the others. */
#include "kernel/shared.h"

static int32_t witness(const jumble_cells *cells, uint32_t *block)
{
    const int32_t *low = cells->level->low + cells->band;
    int32_t best = INT32_MIN;
    *block = 0;
    for (size_t i = 0; i < cells->parent_count; i++) {
        size_t first = (size_t)cells->parents[i] * JUMBLE_FANOUT;
        for (size_t at = first; at < first + JUMBLE_FANOUT; at++) {
            int32_t bound = JUMBLE_MIN(low[at], low[at + 1]) - cells->level->valley[at];
            if (bound > best) {
                best = bound;
                *block = (uint32_t)at;
            }
        }
    }
    return best;
}

static size_t sift(const jumble_cells *cells, int32_t threshold, uint32_t *survivors)
{
    const int32_t *high = cells->level->high + cells->band;
    const int32_t *valley = cells->level->valley;
    size_t count = 0;
    for (size_t i = 0; i < cells->parent_count; i++) {
        size_t first = (size_t)cells->parents[i] * JUMBLE_FANOUT;
        for (size_t at = first; at < first + JUMBLE_FANOUT; at++) {
            survivors[count] = (uint32_t)at;
            count += JUMBLE_MAX(high[at], high[at + 1]) - valley[at] >= threshold;
        }
    }
    return count;
}

static uint8_t lowered(uint8_t value, uint8_t by)
{
    return (uint8_t)(JUMBLE_MAX(value, by) - by);
}

static uint64_t leaves(const jumble_leaf_string *string, size_t band, const uint32_t *blocks,
                       size_t count, jumble_best *best)
{
    enum {
        BIAS = 64 /* makes a leaf's counts unsigned, which compilers vectorise on any processor */
    };
    uint64_t tried = 0;
    for (size_t i = 0; i < count; i++) {
        jumble_leaf leaf = jumble_leaf_open(string, band, blocks[i], &best->origin);
        uint8_t most[64] = {0};
        for (uint64_t rest = leaf.starts; rest; rest &= rest - 1) {
            size_t start = jumble_lowest_one(rest);
            uint8_t base = (uint8_t)(leaf.at_start[start] + leaf.first_count - BIAS);
            for (size_t lane = 0; lane < 64; lane++) {
                uint8_t ones = (uint8_t)(leaf.at_end[start + lane] - base);
                most[lane] = JUMBLE_MAX(most[lane], ones);
            }
        }
        for (size_t lane = 0; lane < 64; lane++) {
            uint8_t found = lowered((uint8_t)(most[lane] - BIAS), leaf.lower_leaf);
            uint8_t known = lowered(best->over[lane], leaf.lower_best);
            best->over[lane] = JUMBLE_MAX(found, known);
        }
        tried += jumble_popcount(leaf.starts);
    }
    return tried;
}

JUMBLE_FRAME unsigned element(const void *array, size_t index, bool wide)
{
    return wide ? ((const uint16_t *)array)[index] : ((const uint8_t *)array)[index];
}

JUMBLE_FRAME uint64_t probe_blocks(const jumble_probe *probe, size_t first, bool wide)
{
    unsigned wrap = wide ? UINT16_MAX : UINT8_MAX;
    uint8_t fails[64] = {0};
    for (unsigned axis = 0; axis < probe->axes; axis++) {
        const void *low = probe->low[axis];
        const void *width = probe->width[axis];
        for (size_t lane = 0; lane < 64; lane++) {
            size_t start = first + lane;
            unsigned slack = element(width, start, wide) + 1;
            unsigned reach = probe->target[axis] + element(low, start, wide) + slack;
            unsigned missed = 0; /* a bit per end block */
            for (size_t next = 0; next < 2; next++) {
                size_t end = start + probe->distance + next;
                missed |= (unsigned)(((reach - element(low, end, wide)) & wrap) >
                                     ((slack + element(width, end, wide)) & wrap))
                          << next;
            }
            fails[lane] |= (uint8_t)(wide && missed != 3 ? 0 : missed);
        }
    }
    return ~(jumble_gather_bits(fails, 0) & jumble_gather_bits(fails, 1));
}

static uint64_t probe_fine(const jumble_probe *probe, size_t first)
{
    return probe_blocks(probe, first, false);
}

static uint64_t probe_coarse(const jumble_probe *probe, size_t first)
{
    return probe_blocks(probe, first, true);
}

JUMBLE_FRAME uint64_t compare(const uint16_t *at_start, const uint16_t *at_end, uint16_t target)
{
    uint8_t equal[64];
    for (size_t i = 0; i < 64; i++)
        equal[i] = (uint16_t)(at_end[i] - at_start[i]) == target;
    return jumble_gather_bits(equal, 0);
}

static void match_fingerprint(const uint16_t *prefix, uint16_t target, jumble_group *group)
{
    jumble_match_fingerprint_with(compare, prefix, target, group);
}

JUMBLE_FRAME uint64_t slide(uint64_t enter, uint64_t leave, int low, unsigned width)
{
    uint64_t places = 0;
    for (unsigned i = 0; i < 64; i++) {
        places |= (uint64_t)((unsigned)-low <= width) << i;
        low -= (int)(enter >> i & 1) - (int)(leave >> i & 1);
    }
    return places;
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

static void sieve(const jumble_sieve *sieves, size_t count, const uint8_t *at_start,
                  const uint8_t *at_end, size_t stride, jumble_group *group)
{
    jumble_sieve_plainly(JUMBLE_SIEVE_LANES, sieves, count, at_start, at_end, stride, group);
}

JUMBLE_FRAME uint64_t in_box(const jumble_slice *slice, const uint8_t *first_heights,
                             const uint8_t *second_heights)
{
    uint8_t inside[64];
    for (size_t i = 0; i < 64; i++)
        inside[i] = ((uint8_t)(first_heights[i] - slice->low[0]) <= slice->width[0]) &
                    ((uint8_t)(second_heights[i] - slice->low[1]) <= slice->width[1]);
    return jumble_gather_bits(inside, 0);
}

static void join(const jumble_columns *columns, const jumble_slice *slice, jumble_slice_hits *hits)
{
    jumble_join_with(in_box, compare, compare, columns, slice, hits);
}

unsigned jumble_encode_portable(const jumble_code_table *table, const uint8_t *characters,
                                jumble_coded *coded)
{
    unsigned seen = 0;
    for (size_t i = 0; i < 64; i++) {
        uint16_t code = table->code[characters[i]];
        coded->symbols[i] = (uint8_t)code;
        seen |= code;
    }
    for (unsigned plane = 0; plane < 2; plane++)
        coded->planes[plane] = jumble_gather_bits(coded->symbols, plane);
    return seen & ~0xffU;
}

const jumble_kernels jumble_kernels_portable = {
    "portable",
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
    {JUMBLE_SIEVE_LANES, 144, JUMBLE_NS_SIEVE_PORTABLE}, /* so a bit map is quicker */
    join,
    jumble_encode_portable,
    &jumble_sum_kernels_portable,
    &jumble_weight_kernels_portable,
};
