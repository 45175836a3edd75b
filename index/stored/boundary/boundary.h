/* The binary index (paper §3.2): the counts of ones that the windows of each length have.
 *
 * Within one run those counts form an interval, and both its ends rise by 0 or 1 per length. Over
 * several runs they form a union of intervals. The lengths are cut into epochs, in each of which
 * the union is a fixed list of strips: disjoint intervals whose ends rise by 0 or 1. Each end is a
 * stretch of a bit vector, read by rank.
 *
 * A length has no more strips than there are runs that long, so the space is O(n). A look-up is
 * O(1) for one run, and otherwise a binary search among the strips of that one length. */
#ifndef JUMBLE_STORED_BOUNDARY_BOUNDARY_H
#define JUMBLE_STORED_BOUNDARY_BOUNDARY_H

#include "text/text.h"

enum {
    JUMBLE_FEWEST,
    JUMBLE_MOST,
    JUMBLE_SIDES
};

/* A band is 64 lengths, and the first starts at length 0. */
static inline size_t jumble_bands_of(uint64_t longest)
{
    return longest / 64 + 1;
}

typedef struct jumble_epoch {
    uint64_t first_length;
    uint64_t first_strip;
} jumble_epoch;

/* At length k, the end on one side is base[side] + rank(steps[side], k + shift), modulo 2^64. */
typedef struct jumble_strip {
    uint64_t base[JUMBLE_SIDES];
    uint64_t shift;
} jumble_strip;

typedef struct jumble_boundary {
    jumble_epoch *epochs; /* [epoch_count + 1]; the last holds longest + 1 and strip_count */
    size_t epoch_count;
    jumble_strip *strips; /* [strip_count], by epoch and then by count */
    size_t strip_count;
    jumble_bits steps[JUMBLE_SIDES];
    jumble_bits epoch_starts; /* bit k - 1 is set where length k starts an epoch */
    uint64_t longest;
} jumble_boundary;

typedef struct jumble_boundary_plan {
    const jumble_text *text; /* for its runs and kernels */
    const jumble_bits *ones; /* a bit per symbol of the text, sealed */
    uint64_t max_length;     /* longer windows are left out */
    jumble_build_options
        options; /* with a number of threads, and the memory beyond plain pruning's */
    const jumble_monitor *monitor;
} jumble_boundary_plan;

/* That memory: the least that a method needs, and the most that it can use. */
uint64_t jumble_boundary_least_bytes(jumble_method method, uint64_t symbols);
uint64_t jumble_boundary_useful_bytes(jumble_method method, uint64_t symbols);

/* Adds to the counts in `stats`, which start at 0. The caller frees the boundary, also on failure.
 */
jumble_status jumble_boundary_build(const jumble_boundary_plan *plan, jumble_boundary *boundary,
                                    jumble_build_stats *stats, jumble_error *error);
void jumble_boundary_free(jumble_boundary *boundary);

/* Makes a boundary ready for look-ups, given its epochs, its unsealed steps, and in each strip's
 * `base` the ends at the first length. */
JUMBLE_MUST_CHECK bool jumble_boundary_seal(jumble_boundary *boundary);

jumble_status jumble_boundary_save(const jumble_boundary *boundary, const jumble_sink *sink,
                                   jumble_error *error);
/* The caller frees the boundary, also on failure. */
jumble_status jumble_boundary_load(jumble_boundary *boundary, uint64_t longest,
                                   jumble_source *source, jumble_error *error);

/* In these two, `length` is from 1 to boundary->longest. */
static inline const jumble_epoch *jumble_boundary_epoch(const jumble_boundary *boundary,
                                                        uint64_t length)
{
    if (boundary->epoch_count == 1)
        return boundary->epochs;
    return boundary->epochs + jumble_bits_rank(&boundary->epoch_starts, length) - 1;
}

static inline uint64_t jumble_strip_end(const jumble_boundary *boundary, const jumble_strip *strip,
                                        unsigned side, uint64_t length)
{
    return strip->base[side] + jumble_bits_rank(&boundary->steps[side], length + strip->shift);
}

static inline bool jumble_boundary_has(const jumble_boundary *boundary, uint64_t length,
                                       uint64_t ones)
{
    if (length - 1 >= boundary->longest)
        return false;
    const jumble_epoch *epoch = jumble_boundary_epoch(boundary, length);
    const jumble_strip *strip = boundary->strips + epoch->first_strip;
    for (size_t count = epoch[1].first_strip - epoch->first_strip; count > 1; count -= count / 2)
        if (jumble_strip_end(boundary, strip + count / 2, JUMBLE_FEWEST, length) <= ones)
            strip += count / 2;
    uint64_t fewest = jumble_strip_end(boundary, strip, JUMBLE_FEWEST, length);
    return ones - fewest <= jumble_strip_end(boundary, strip, JUMBLE_MOST, length) - fewest;
}

#endif
