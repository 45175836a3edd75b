/* A cell is a block of starts by a band of lengths of the same size, so its windows end in two
 * adjacent blocks. The search descends the pyramid, and keeps per band the cells that may still
 * hold a best window. They play the part of the pairs with a* + b* in S* of paper §3.1.
 *
 * - Some best window of each length starts in a valley or ends the run: slide it right past leading
 *   zeros, then left over preceding ones. So only valleys are tried, a quarter of random starts.
 * - A cell's upper bound is its highest end less its lowest valley. Its lower bound, the lowest end
 *   less that valley, holds at every length of the band. The cell with the greatest lower bound is
 *   the band's witness.
 * - Invariant: a band keeps its witness and every cell that could beat the witness by a whole one.
 *
 * On irregular strings a band keeps O(1) cells, and the time is about linear. When many windows
 * tie, as in periodic strings, it is quadratic. */
#include "boundary/prune.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"

#define FANOUT_BITS 4
/* A band's threshold is raised after the leaves under each such batch of cells. */
#define PARENTS_PER_BATCH 32
#define STARTS_PER_PAUSE (1 << 20)

_Static_assert(1 << FANOUT_BITS == JUMBLE_FANOUT, "FANOUT_BITS is the fanout's logarithm");

struct search {
    jumble_pruner *pruner;
    const jumble_walk *walk;
    size_t first_band;
    size_t last_band;
    uint64_t *parity;
    int16_t ramp[64]; /* slope * i in 256ths, rounded up */
};

/* Starts a band with the windows that end the run. */
static jumble_best last_windows(const jumble_walk *walk, size_t band)
{
    uint64_t start = walk->length - band * 64;
    const uint8_t *at = walk->string.prefix + start;
    jumble_best best;
    best.origin = jumble_walk_ones(walk, walk->length) - jumble_walk_ones(walk, start);
    uint8_t reversed[64];
    for (size_t i = 0; i < 64; i += 8) {
        uint64_t eight;
        memcpy(&eight, at - i - 7, sizeof eight);
        eight = __builtin_bswap64(eight);
        memcpy(reversed + i, &eight, sizeof eight);
    }
    for (size_t i = 0; i < 64; i++)
        best.over[i] = (uint8_t)(*at - reversed[i]);
    return best;
}

static uint64_t parity_of(const jumble_best *best)
{
    return jumble_gather_bits(best->over, 0) ^ -(best->origin & 1);
}

/* The least upper bound that could beat a witness. One unit makes up for the valley's rounding. */
static int32_t to_beat_witness(const jumble_walk *walk, int32_t bound)
{
    if (bound < JUMBLE_NO_BOUND)
        return JUMBLE_NO_BOUND;
    return bound - 1 + (int32_t)(JUMBLE_TREND_ONE >> walk->shift);
}

/* The least upper bound that could beat the best so far at some length of the band. */
static int64_t to_beat_best(const struct search *search, size_t band, const jumble_best *best)
{
    int16_t lowest = INT16_MAX;
    for (size_t i = 0; i < 64; i++) {
        int16_t height = (int16_t)(best->over[i] * 256 - search->ramp[i]);
        lowest = JUMBLE_MIN(lowest, height);
    }
    const jumble_walk *walk = search->walk;
    return (jumble_height(walk->slope, best->origin + 1, band * 64) +
            lowest * (JUMBLE_TREND_ONE / 256)) >>
           walk->shift;
}

static void try_leaves(const struct search *search, size_t band, const uint32_t *blocks,
                       size_t count, jumble_best *best)
{
    jumble_pruner *pruner = search->pruner;
    pruner->starts_tried +=
        pruner->kernels->leaves(&search->walk->string, band, blocks, count, best);
}

static void solve_unpruned(const struct search *search, size_t band)
{
    jumble_best best = last_windows(search->walk, band);
    for (uint32_t block = 0; block + band < search->walk->blocks[0]; block++)
        try_leaves(search, band, &block, 1, &best);
    search->parity[band] = parity_of(&best);
}

static jumble_status solve_band(const struct search *search, const jumble_cells *cells)
{
    jumble_pruner *pruner = search->pruner;
    jumble_best best = last_windows(search->walk, cells->band);
    uint32_t witness;
    int32_t bound = pruner->kernels->witness(cells, &witness);
    if (bound > JUMBLE_NO_BOUND)
        try_leaves(search, cells->band, &witness, 1, &best);
    int32_t least = to_beat_witness(search->walk, bound);

    jumble_cells batch = *cells;
    for (size_t done = 0; done < cells->parent_count; done += PARENTS_PER_BATCH) {
        uint32_t leaves[PARENTS_PER_BATCH * JUMBLE_FANOUT];
        int64_t threshold = to_beat_best(search, cells->band, &best);
        batch.parents = cells->parents + done;
        batch.parent_count = JUMBLE_MIN(cells->parent_count - done, PARENTS_PER_BATCH);
        size_t count = pruner->kernels->sift(&batch, (int32_t)JUMBLE_MAX(threshold, least), leaves);
        try_leaves(search, cells->band, leaves, count, &best);
        if (pruner->starts_tried - pruner->tried_at_pause >= STARTS_PER_PAUSE) {
            pruner->tried_at_pause = pruner->starts_tried;
            if (!jumble_proceed(pruner->pause, 0))
                return JUMBLE_CANCELLED;
        }
    }
    search->parity[cells->band] = parity_of(&best);
    return JUMBLE_OK;
}

/* Lists the cells that a band above the leaves keeps. */
static size_t narrow(const struct search *search, const jumble_cells *cells, uint32_t *survivors)
{
    const jumble_kernels *kernels = search->pruner->kernels;
    uint32_t witness;
    int32_t bound = kernels->witness(cells, &witness);
    int32_t threshold = to_beat_witness(search->walk, bound);
    size_t count = kernels->sift(cells, threshold, survivors);
    if (bound > JUMBLE_NO_BOUND) {
        const int32_t *high = cells->level->high + witness + cells->band;
        if (JUMBLE_MAX(high[0], high[1]) - cells->level->valley[witness] < threshold)
            survivors[count++] = witness;
    }
    return count;
}

/* Solves the wanted bands of `level` that lie in one band of the level above. */
static jumble_status descend(const struct search *search, unsigned level, size_t parent_band,
                             const uint32_t *parents, size_t parent_count)
{
    size_t first = parent_band * JUMBLE_FANOUT;
    size_t last = JUMBLE_MIN(first + JUMBLE_FANOUT - 1, search->last_band >> level * FANOUT_BITS);
    first = JUMBLE_MAX(first, search->first_band >> level * FANOUT_BITS);
    uint32_t *survivors = search->pruner->survivors[level];
    jumble_status status = JUMBLE_OK;
    for (size_t band = first; band <= last && status == JUMBLE_OK; band++) {
        jumble_cells cells = {&search->walk->levels[level], parents, parent_count, band};
        status = level == 0 ? solve_band(search, &cells)
                            : descend(search, level - 1, band, survivors,
                                      narrow(search, &cells, survivors));
    }
    return status;
}

jumble_status jumble_prune(jumble_pruner *pruner, const jumble_walk *walk, size_t first_band,
                           size_t end_band, uint64_t *parity)
{
    struct search search;
    search.pruner = pruner;
    search.walk = walk;
    search.first_band = first_band;
    search.last_band = end_band - 1;
    search.parity = parity;
    if (walk->level_count == 0) {
        for (size_t band = first_band; band < end_band; band++)
            solve_unpruned(&search, band);
        return JUMBLE_OK;
    }
    for (int64_t i = 0; i < 64; i++)
        search.ramp[i] = (int16_t)(-(-walk->slope * i >> (JUMBLE_TREND_BITS - 8)));
    for (unsigned level = 1; level < walk->level_count; level++)
        if (!jumble_reserve(&pruner->survivors[level], &pruner->capacity[level],
                            walk->blocks[level] + JUMBLE_FANOUT, sizeof(uint32_t)))
            return JUMBLE_RESOURCE_EXHAUSTED;
    const uint32_t root = 0;
    return descend(&search, walk->level_count - 1, 0, &root, 1);
}

void jumble_pruner_free(jumble_pruner *pruner)
{
    for (unsigned level = 0; level < JUMBLE_MAX_LEVELS; level++)
        free(pruner->survivors[level]);
}
