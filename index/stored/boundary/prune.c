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
 * boundary/solve.c later searches it again, skipping twins and what transforms have covered. */
#include "stored/boundary/prune.h"

#include <stdlib.h>

#include "base/parallel.h"
#include "cost/stored.h"
#include "stored/boundary/best.h"

/* A band's threshold is raised after the leaves under each such batch of cells. */
#define PARENTS_PER_BATCH 32
#define PAUSE_INTERVAL (1e6 * JUMBLE_NS_START)
/* What is usual for an irregular string, with room to spare: genomes try about 110 starts per band.
 * The shortest lengths may also try every start of the run a few times. */
#define ALLOWANCE_PER_BAND (600 * JUMBLE_NS_START)
#define FIRST_ALLOWANCE (20000 * JUMBLE_NS_START)

struct search {
    jumble_pruning job;
    jumble_pruner *pruner;
    jumble_ramp ramp;
    double limit; /* on pruner->spent */
};

/* The cells of one band that stay in the search, by their start blocks. */
struct survivors {
    uint32_t *cells;
    size_t count;
    bool has_witness; /* it has none if no cell has both a valley and an end at every length */
    uint32_t witness;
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
    return lower_bound - 1 + (int32_t)(JUMBLE_TREND_ONE >> walk->shift);
}

static void try_leaves(const struct search *search, size_t band, const uint32_t *leaves,
                       size_t count, jumble_best *best)
{
    jumble_pruner *pruner = search->pruner;
    uint64_t starts = pruner->kernels->leaves(&search->job.walk->string, band, leaves, count, best);
    pruner->events[JUMBLE_STARTS_TRIED] += starts;
    pruner->spent += JUMBLE_NS_START * (double)starts;
}

static size_t drop_twins(const struct search *search, unsigned level, uint32_t *cells, size_t count)
{
    jumble_pruner *pruner = search->pruner;
    size_t kept = jumble_drop_twins(search->job.aids, pruner->twins, level, cells, count);
    pruner->events[JUMBLE_TWINS_DROPPED] += count - kept;
    pruner->spent += JUMBLE_NS_TWIN * (double)count;
    return kept;
}

static jumble_status check_spending(const struct search *search)
{
    jumble_pruner *pruner = search->pruner;
    if (pruner->spent > search->limit)
        return JUMBLE_ABORTED;
    if (pruner->spent < pruner->next_pause)
        return JUMBLE_OK;
    pruner->next_pause = pruner->spent + PAUSE_INTERVAL;
    return jumble_go_on(pruner->pause, 0);
}

/* Raises `best` by every leaf of a band that could beat it. The witness goes first, because its
 * windows rule out more than its bound does. */
static jumble_status search_leaves(struct search *search, const jumble_cells *cells,
                                   jumble_best *best)
{
    jumble_pruner *pruner = search->pruner;
    const jumble_walk *walk = search->job.walk;
    const jumble_aids *aids = search->job.aids;
    bool seeks_twins = aids && !aids->leaves_lack_twins;
    if (seeks_twins)
        jumble_twins_start_band(pruner->twins, walk, &aids->kinds, 0, cells->band);
    search->limit += search->job.patience * ALLOWANCE_PER_BAND;
    pruner->spent += JUMBLE_NS_SIFT * (double)cells->parent_count;

    uint32_t witness;
    int32_t lower_bound = pruner->kernels->witness(cells, &witness);
    if (lower_bound > JUMBLE_NO_BOUND)
        try_leaves(search, cells->band, &witness, 1, best);
    int32_t least = to_beat_witness(walk, lower_bound);

    jumble_status status = JUMBLE_OK;
    for (size_t done = 0; done < cells->parent_count && status == JUMBLE_OK;
         done += PARENTS_PER_BATCH) {
        jumble_cells batch = {cells->level, cells->parents + done,
                              JUMBLE_MIN(cells->parent_count - done, PARENTS_PER_BATCH),
                              cells->band};
        int64_t threshold = jumble_best_rise_to_beat(best, walk, &search->ramp, cells->band);
        uint32_t leaves[PARENTS_PER_BATCH * JUMBLE_FANOUT];
        size_t count = pruner->kernels->sift(&batch, (int32_t)JUMBLE_MAX(threshold, least), leaves);
        if (seeks_twins)
            count = drop_twins(search, 0, leaves, count);
        try_leaves(search, cells->band, leaves, count, best);
        status = check_spending(search);
    }
    return status;
}

/* Settles a band of 64 lengths, given some of its windows. */
static jumble_status solve_band(struct search *search, const jumble_cells *cells, jumble_best *best)
{
    const jumble_aids *aids = search->job.aids;
    if (aids && aids->known)
        jumble_best_raise(best, aids->known + cells->band * 64);
    jumble_status status = cells->parent_count ? search_leaves(search, cells, best) : JUMBLE_OK;
    search->job.parity[cells->band] = jumble_best_parity(best);
    return status;
}

/* Keeps the invariant for a band above the leaves. */
static struct survivors narrow(const struct search *search, unsigned level,
                               const jumble_cells *cells)
{
    jumble_pruner *pruner = search->pruner;
    struct survivors kept = {.cells = pruner->survivors[level]};
    int32_t lower_bound = pruner->kernels->witness(cells, &kept.witness);
    int32_t threshold = to_beat_witness(search->job.walk, lower_bound);
    kept.has_witness = lower_bound > JUMBLE_NO_BOUND;
    kept.count = pruner->kernels->sift(cells, threshold, kept.cells);
    pruner->spent += JUMBLE_NS_SIFT * (double)cells->parent_count;
    if (kept.has_witness && upper_bound(cells, kept.witness) < threshold)
        kept.cells[kept.count++] = kept.witness;

    const jumble_aids *aids = search->job.aids;
    if (!aids || level > aids->tuning->top_level)
        return kept;
    if (level == aids->tuning->top_level && aids->known)
        kept.count = jumble_drop_covered(aids, cells->band, kept.cells, kept.count);
    jumble_twins_start_band(pruner->twins, search->job.walk, &aids->kinds, level, cells->band);
    kept.count = drop_twins(search, level, kept.cells, kept.count);
    return kept;
}

/* On a flat string a witness's windows rise far more than its lower bound says, so it rules out
 * little. This seeds each band under one of level 1 with half of the witness's leaves, and keeps
 * only the cells that could beat a seed. */
static void seed(const struct search *search, const jumble_cells *cells, struct survivors *kept,
                 jumble_best seeds[JUMBLE_FANOUT])
{
    const jumble_walk *walk = search->job.walk;
    int64_t threshold = INT64_MAX;
    for (size_t i = 0, band = cells->band * JUMBLE_FANOUT;
         i < JUMBLE_FANOUT && band < walk->blocks[0]; i++, band++) {
        jumble_best_start(&seeds[i], walk, band);
        for (uint32_t leaf = kept->witness * JUMBLE_FANOUT;
             leaf < (kept->witness + 1) * JUMBLE_FANOUT && leaf + band < walk->blocks[0]; leaf += 2)
            try_leaves(search, band, &leaf, 1, &seeds[i]);
        int64_t own = jumble_best_rise_to_beat(&seeds[i], walk, &search->ramp, band);
        threshold = JUMBLE_MIN(threshold, own);
        search->pruner->events[JUMBLE_BANDS_SEEDED]++;
    }
    size_t count = 0;
    for (size_t i = 0; i < kept->count; i++) {
        uint32_t cell = kept->cells[count] = kept->cells[i];
        count += cell == kept->witness || upper_bound(cells, cell) >= threshold;
    }
    kept->count = count;
}

struct bands {
    size_t first;
    size_t last;
};

/* The bands of a level that lie under one of the level above, and hold lengths that are wanted. */
static struct bands wanted_under(const jumble_pruning *job, unsigned level, size_t parent_band)
{
    unsigned shift = level * JUMBLE_FANOUT_BITS;
    return (struct bands){JUMBLE_MAX(parent_band * JUMBLE_FANOUT, job->first_band >> shift),
                          JUMBLE_MIN((parent_band + 1) * JUMBLE_FANOUT - 1,
                                     (job->first_band + job->bands - 1) >> shift)};
}

/* Settles the wanted lengths of a band of level 1. */
static jumble_status solve_bands(struct search *search, const jumble_cells *cells)
{
    const jumble_walk *walk = search->job.walk;
    const jumble_aids *aids = search->job.aids;
    double spent_before = search->pruner->spent;
    struct survivors kept = narrow(search, 1, cells);
    jumble_best bests[JUMBLE_FANOUT];
    bool seeded = aids && kept.has_witness && kept.count >= aids->tuning->least_cells_to_seed;
    if (seeded)
        seed(search, cells, &kept, bests);
    double shared = search->pruner->spent - spent_before; /* by 16 bands */
    struct bands wanted = wanted_under(&search->job, 0, cells->band);
    jumble_status status = JUMBLE_OK;
    for (size_t band = wanted.first; band <= wanted.last && status == JUMBLE_OK; band++) {
        jumble_best *best = &bests[band % JUMBLE_FANOUT];
        if (!seeded)
            jumble_best_start(best, walk, band);
        status =
            solve_band(search, &(jumble_cells){walk->levels, kept.cells, kept.count, band}, best);
    }
    if (aids && aids->tally) /* then only one band was wanted */
        aids->tally->nanoseconds =
            search->pruner->spent - spent_before - shared + shared / JUMBLE_FANOUT;
    return status;
}

/* Settles the wanted lengths under a band of the level above `level`, given that band's cells. */
static jumble_status descend(struct search *search, unsigned level, size_t parent_band,
                             struct survivors parents)
{
    struct bands wanted = wanted_under(&search->job, level, parent_band);
    jumble_status status = JUMBLE_OK;
    for (size_t band = wanted.first; band <= wanted.last && status == JUMBLE_OK; band++) {
        jumble_cells cells = {&search->job.walk->levels[level], parents.cells, parents.count, band};
        status = level == 1 ? solve_bands(search, &cells)
                            : descend(search, level - 1, band, narrow(search, level, &cells));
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
            try_leaves(search, band, &leaf, 1, &best);
        job->parity[band] = jumble_best_parity(&best);
    }
}

static bool make_room(jumble_pruner *pruner, const jumble_pruning *pruning)
{
    for (unsigned level = 1; level < pruning->walk->level_count; level++)
        if (!jumble_reserve(&pruner->survivors[level], &pruner->capacity[level],
                            pruning->walk->blocks[level] + JUMBLE_FANOUT, sizeof(uint32_t)))
            return false;
    if (pruning->aids && !pruner->twins)
        pruner->twins = jumble_twins_new();
    return !pruning->aids || pruner->twins;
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
    if (!make_room(pruner, pruning))
        return JUMBLE_RESOURCE_EXHAUSTED;
    double shortest = pruning->first_band == 0 ? JUMBLE_NS_START * (double)walk->length : 0;
    search.limit = pruner->spent + pruning->patience * (FIRST_ALLOWANCE + shortest);
    jumble_ramp_init(&search.ramp, walk);
    uint32_t root = 0;
    return descend(&search, walk->level_count - 1, 0,
                   (struct survivors){.cells = &root, .count = 1});
}

void jumble_pruner_free(jumble_pruner *pruner)
{
    for (unsigned level = 0; level < JUMBLE_MAX_LEVELS; level++)
        free(pruner->survivors[level]);
    free(pruner->twins);
}
