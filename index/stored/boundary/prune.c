/* Branch and bound over the grid of starts and lengths.
 *
 * A position's height is the ones before it, less a line of the run's mean slope. A window's rise
 * is the height of its end less that of its start, and at each length the most ones go with the
 * greatest rise. A cell is a block of starts by a band of as many lengths, so its windows end in
 * two adjacent blocks:
 *
 *     block i               block i + band   block i + band + 1
 *     [ starts ] . . . . .  [     ends     ][       ends       ]
 *
 *     upper bound = highest end - lowest valley     no window of the cell rises more
 *     lower bound = lowest end  - lowest valley     at every length, one rises this much
 *
 * A valley is a 1 that follows no 1. Some best window of each length starts in a valley or ends
 * the run: slide it right past leading zeros, then left over preceding ones. So only valleys are
 * tried, a quarter of the starts of a random string.
 *
 * The search descends the pyramid of walk.h. A cell splits into 16 blocks by 16 bands, down to the
 * leaves, of 64 by 64, which a SIMD kernel evaluates. In each band the cell with the greatest lower
 * bound is the witness.
 *
 * Invariant: a band keeps its witness, and every cell whose upper bound beats the witness's lower
 * bound by a whole one. These play the part of the pairs with a* + b* in S* of paper §3.1.
 *
 * Cost: on an irregular string a band keeps O(1) cells, so the time is about linear. Where many
 * windows tie, as in a repeat, it is quadratic. So a band that keeps too many leaves is put off.
 * ties.c later searches it again, with more ways to drop a cell. */
#include "stored/boundary/prune.h"

#include <stdlib.h>

#include "stored/boundary/best.h"

/* A band's threshold is raised after the leaves under each such batch of cells. */
#define PARENTS_PER_BATCH 32
/* What is usual for an irregular string, with room to spare: genomes try about 7 leaves per band.
 * The shortest lengths may also try every start of the run a few times. */
#define ALLOWANCE_PER_BAND (40 * JUMBLE_USUAL_LEAF)
#define FIRST_ALLOWANCE (1250 * JUMBLE_USUAL_LEAF)

struct search {
    jumble_pruning job;
    jumble_pruner *pruner;
    double limit; /* on pruner->spent */
};

static int32_t upper_bound(const jumble_cells *cells, uint32_t cell)
{
    const int32_t *high = cells->level->high + cell + cells->band;
    return JUMBLE_MAX(high[0], high[1]) - cells->level->valley[cell];
}

/* The least upper bound that could beat a witness. One unit makes up for the valley's rounding. */
static int32_t to_beat_witness(const jumble_walk *walk, int32_t lower_bound)
{
    if (lower_bound < JUMBLE_NO_BOUND)
        return JUMBLE_NO_BOUND;
    return lower_bound - 1 + (int32_t)(JUMBLE_TREND_ONE >> walk->pyramid.shift);
}

/* Raises `best` by every leaf of a band that could beat it. The witness goes first, because its
 * windows rule out more than its bound does. */
static jumble_status search_leaves(struct search *search, const jumble_cells *cells,
                                   jumble_best *best)
{
    jumble_pruner *pruner = search->pruner;
    const jumble_walk *walk = search->job.walk;
    search->limit += search->job.patience * ALLOWANCE_PER_BAND;
    pruner->spent += JUMBLE_NS_SIFT * (double)cells->parent_count;

    uint32_t witness;
    int32_t lower_bound = pruner->kernels->witness(cells, &witness);
    if (lower_bound > JUMBLE_NO_BOUND)
        jumble_pruner_try(pruner, walk, cells->band, &witness, 1, best);
    int32_t least = to_beat_witness(walk, lower_bound);

    jumble_status status = JUMBLE_OK;
    for (size_t done = 0; done < cells->parent_count && status == JUMBLE_OK;
         done += PARENTS_PER_BATCH) {
        jumble_cells batch = {cells->level, cells->parents + done,
                              JUMBLE_MIN(cells->parent_count - done, PARENTS_PER_BATCH),
                              cells->band};
        int64_t threshold = jumble_best_rise_to_beat(best, &walk->pyramid, cells->band);
        uint32_t leaves[PARENTS_PER_BATCH * JUMBLE_FANOUT];
        size_t count = pruner->kernels->sift(&batch, (int32_t)JUMBLE_MAX(threshold, least), leaves);
        jumble_pruner_try(pruner, walk, cells->band, leaves, count, best);
        status = pruner->spent > search->limit ? JUMBLE_ABORTED : jumble_pruner_pause(pruner);
    }
    return status;
}

/* Settles a band of 64 lengths. */
static jumble_status solve_band(struct search *search, const jumble_cells *cells)
{
    jumble_best best;
    jumble_best_start(&best, search->job.walk, cells->band);
    jumble_status status = cells->parent_count ? search_leaves(search, cells, &best) : JUMBLE_OK;
    search->job.parity[cells->band] = jumble_best_parity(&best);
    return status;
}

/* Keeps the invariant for a band above the leaves. Returns how many of its cells stay. */
static size_t narrow(const struct search *search, const jumble_cells *cells, uint32_t *kept)
{
    jumble_pruner *pruner = search->pruner;
    uint32_t witness;
    int32_t lower_bound = pruner->kernels->witness(cells, &witness);
    int32_t threshold = to_beat_witness(search->job.walk, lower_bound);
    size_t count = pruner->kernels->sift(cells, threshold, kept);
    pruner->spent += JUMBLE_NS_SIFT * (double)cells->parent_count;
    /* There is no witness if no cell has both a valley and an end at every length. */
    if (lower_bound > JUMBLE_NO_BOUND && upper_bound(cells, witness) < threshold)
        kept[count++] = witness;
    return count;
}

/* Settles the wanted lengths under a band of the level above `level`, given that band's cells. */
static jumble_status descend(struct search *search, unsigned level, size_t parent_band,
                             const uint32_t *parents, size_t count)
{
    const jumble_pruning *job = &search->job;
    unsigned shift = level * JUMBLE_FANOUT_BITS;
    size_t end = JUMBLE_MIN((parent_band + 1) * JUMBLE_FANOUT,
                            ((job->first_band + job->bands - 1) >> shift) + 1);
    uint32_t *kept = search->pruner->survivors[level];
    jumble_status status = JUMBLE_OK;
    for (size_t band = JUMBLE_MAX(parent_band * JUMBLE_FANOUT, job->first_band >> shift);
         band < end && status == JUMBLE_OK; band++) {
        const jumble_cells cells = {&job->walk->pyramid.levels[level], parents, count, band};
        status = level == 0 ? solve_band(search, &cells)
                            : descend(search, level - 1, band, kept, narrow(search, &cells, kept));
    }
    return status;
}

/* A run too short for a pyramid has all its leaves tried. */
static void try_every_leaf(const struct search *search)
{
    const jumble_pruning *job = &search->job;
    for (size_t band = job->first_band; band < job->first_band + job->bands; band++) {
        jumble_best best;
        jumble_best_start(&best, job->walk, band);
        for (uint32_t leaf = 0; leaf + band < job->walk->blocks[0]; leaf++)
            jumble_pruner_try(search->pruner, job->walk, band, &leaf, 1, &best);
        job->parity[band] = jumble_best_parity(&best);
    }
}

bool jumble_pruner_reserve(jumble_pruner *pruner, const jumble_walk *walk)
{
    for (unsigned level = 1; level < walk->level_count; level++)
        if (!jumble_reserve(&pruner->survivors[level], &pruner->capacity[level],
                            walk->blocks[level] + JUMBLE_FANOUT, sizeof(uint32_t)))
            return false;
    return true;
}

jumble_status jumble_prune(jumble_pruner *pruner, const jumble_pruning *pruning)
{
    const jumble_walk *walk = pruning->walk;
    struct search search; /* not zeroed, since a text may have millions of short runs */
    search.job = *pruning;
    search.pruner = pruner;
    if (walk->level_count == 0) {
        try_every_leaf(&search);
        return JUMBLE_OK;
    }
    if (!jumble_pruner_reserve(pruner, walk))
        return JUMBLE_RESOURCE_EXHAUSTED;
    double shortest =
        pruning->first_band == 0 ? 4 * JUMBLE_USUAL_LEAF * (double)walk->blocks[0] : 0;
    search.limit = pruner->spent + pruning->patience * (FIRST_ALLOWANCE + shortest);
    return descend(&search, walk->level_count - 1, 0, &(uint32_t){0}, 1);
}

void jumble_pruner_free(jumble_pruner *pruner)
{
    for (unsigned level = 0; level < JUMBLE_MAX_LEVELS; level++)
        free(pruner->survivors[level]);
    free(pruner->twins);
}
