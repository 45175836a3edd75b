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
 * tie, as in periodic strings, it is quadratic, and stored/boundary/solve.c brings aids. */
#include "stored/boundary/prune.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/parallel.h"

/* A band's threshold is raised after the leaves under each such batch of cells. */
#define PARENTS_PER_BATCH 32
#define WORK_PER_PAUSE (1 << 20)
/* Genomes try about 110 starts per band. The shortest lengths may try every start a few times. */
#define BULK_WORK_PER_BAND 600
#define BULK_GRACE 20000
#define LEAST_CELLS_TO_SEED 128 /* seeding costs as much as sifting this many in each band */

struct search {
    jumble_pruning job;
    jumble_pruner *pruner;
    const jumble_walk *walk;
    size_t last_band;
    uint64_t work_limit;
    bool seeded; /* the bands under the current one of level 1 start from these */
    jumble_best seeds[JUMBLE_FANOUT];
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

/* A window has at least the ones of a longer one, less the difference in length. */
static void add_known(jumble_best *restrict best, const int32_t *restrict known)
{
    int32_t before = (int32_t)best->origin; /* a run that was transformed is short enough */
    int32_t origin = before;
    for (int32_t i = 0; i < 64; i++)
        origin = JUMBLE_MAX(origin, known[i] - i);
    for (size_t i = 0; i < 64; i++) {
        int32_t most = JUMBLE_MAX(before + best->over[i], known[i]);
        best->over[i] = (uint8_t)(JUMBLE_MAX(most, origin) - origin);
    }
    best->origin = (uint64_t)origin;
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
    uint64_t tried = pruner->kernels->leaves(&search->walk->string, band, blocks, count, best);
    pruner->starts_tried += tried;
    pruner->work += tried;
}

static void solve_unpruned(const struct search *search, size_t band)
{
    jumble_best best = last_windows(search->walk, band);
    for (uint32_t block = 0; block + band < search->walk->blocks[0]; block++)
        try_leaves(search, band, &block, 1, &best);
    search->job.parity[band] = parity_of(&best);
}

/* Books each cell of a level to its pair of tiles. */
static void charge(const struct search *search, unsigned level, const uint32_t *cells, size_t count,
                   double without_twins, double with_twins)
{
    const jumble_sample *sample = search->job.sample;
    for (size_t i = 0; sample && i < count; i++) {
        uint64_t start = (64 * (uint64_t)cells[i] + 32) << level * JUMBLE_FANOUT_BITS;
        size_t end =
            JUMBLE_MIN((start + 64 * search->last_band) >> sample->tile_bits, sample->tiles - 1);
        jumble_pruning_cost *cost =
            &sample->costs[JUMBLE_MIN(start >> sample->tile_bits, end) * sample->tiles + end];
        cost->without_twins += without_twins * sample->weight;
        cost->with_twins += with_twins * sample->weight;
    }
}

static size_t merge_twins(const struct search *search, unsigned level, uint32_t *cells,
                          size_t count)
{
    /* A dropped cell is taken to have kept all its leaves. A kept one's are charged in their turn.
     */
    double leaves = JUMBLE_LEAF_NANOSECONDS * (1 << level * JUMBLE_FANOUT_BITS);
    charge(search, level, cells, count, leaves, level == 0 ? JUMBLE_TWIN_NANOSECONDS : 0);
    search->pruner->work += count;
    size_t before = count;
    count = jumble_twins_merge(search->pruner->twins, cells, count);
    if (level == 0 && search->job.sample) {
        search->job.sample->leaves += (double)before;
        search->job.sample->leaves_kept += (double)count;
    }
    charge(search, level, cells, count, level == 0 ? 0 : -leaves, level == 0 ? leaves : 0);
    return count;
}

static jumble_status check_work(struct search *search)
{
    jumble_pruner *pruner = search->pruner;
    if (search->job.may_give_up && pruner->work > search->work_limit)
        return JUMBLE_ABORTED;
    if (pruner->work - pruner->work_at_pause < WORK_PER_PAUSE)
        return JUMBLE_OK;
    pruner->work_at_pause = pruner->work;
    return jumble_proceed(pruner->pause, 0) ? JUMBLE_OK : JUMBLE_CANCELLED;
}

static jumble_status solve_band(struct search *search, const jumble_cells *cells)
{
    jumble_pruner *pruner = search->pruner;
    const jumble_aids *aids = search->job.aids;
    jumble_best best = search->seeded ? search->seeds[cells->band % JUMBLE_FANOUT]
                                      : last_windows(search->walk, cells->band);
    if (aids && aids->known)
        add_known(&best, aids->known + cells->band * 64);
    if (cells->parent_count == 0) {
        search->job.parity[cells->band] = parity_of(&best);
        return JUMBLE_OK;
    }
    if (aids)
        jumble_twins_start_band(pruner->twins, search->walk, &aids->kinds, 0, cells->band);
    uint32_t witness;
    int32_t bound = pruner->kernels->witness(cells, &witness);
    if (bound > JUMBLE_NO_BOUND)
        try_leaves(search, cells->band, &witness, 1, &best);
    int32_t least = to_beat_witness(search->walk, bound);
    search->work_limit += BULK_WORK_PER_BAND;
    pruner->work += 2 * cells->parent_count;

    jumble_cells batch = *cells;
    jumble_status status = JUMBLE_OK;
    for (size_t done = 0; done < cells->parent_count && status == JUMBLE_OK;
         done += PARENTS_PER_BATCH) {
        uint32_t leaves[PARENTS_PER_BATCH * JUMBLE_FANOUT];
        int64_t threshold = to_beat_best(search, cells->band, &best);
        batch.parents = cells->parents + done;
        batch.parent_count = JUMBLE_MIN(cells->parent_count - done, PARENTS_PER_BATCH);
        size_t count = pruner->kernels->sift(&batch, (int32_t)JUMBLE_MAX(threshold, least), leaves);
        if (aids && !aids->leaves_lack_twins)
            count = merge_twins(search, 0, leaves, count);
        try_leaves(search, cells->band, leaves, count, &best);
        status = check_work(search);
    }
    search->job.parity[cells->band] = parity_of(&best);
    return status;
}

/* Drops the cells of level 2 whose windows a transform has taken. */
static size_t drop_covered(const jumble_aids *aids, size_t band, uint32_t *cells, size_t count)
{
    unsigned shift = aids->tile_bits - 6 - 2 * JUMBLE_FANOUT_BITS;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        bool covered = true;
        for (size_t next = 0; next < 2; next++) {
            size_t end = (cells[i] + band + next) >> shift;
            covered &= end >= aids->covered.b_count ||
                       jumble_graph_has(&aids->covered, cells[i] >> shift, end);
        }
        cells[kept] = cells[i];
        kept += !covered;
    }
    return kept;
}

static int32_t upper_bound(const jumble_cells *cells, uint32_t cell)
{
    const int32_t *high = cells->level->high + cell + cells->band;
    return JUMBLE_MAX(high[0], high[1]) - cells->level->valley[cell];
}

/* On a flat string the witness's bound is far below its windows. This evaluates its leaves in all
 * the bands below one of level 1, and keeps the cells that could beat those. */
static size_t sift_by_seeds(struct search *search, const jumble_cells *cells, uint32_t witness,
                            uint32_t *survivors, size_t count)
{
    size_t blocks = search->walk->blocks[0];
    int64_t threshold = INT64_MAX;
    for (size_t i = 0, band = cells->band * JUMBLE_FANOUT; i < JUMBLE_FANOUT && band < blocks;
         i++, band++) {
        search->seeds[i] = last_windows(search->walk, band);
        for (uint32_t leaf = witness * JUMBLE_FANOUT;
             leaf < (witness + 1) * JUMBLE_FANOUT && leaf + band < blocks; leaf += 2)
            try_leaves(search, band, &leaf, 1, &search->seeds[i]);
        int64_t own = to_beat_best(search, band, &search->seeds[i]);
        threshold = JUMBLE_MIN(threshold, own);
    }
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        survivors[kept] = survivors[i];
        kept += survivors[i] == witness || upper_bound(cells, survivors[i]) >= threshold;
    }
    return kept;
}

/* Lists the cells that a band above the leaves keeps. */
static size_t narrow(struct search *search, unsigned level, const jumble_cells *cells,
                     uint32_t *survivors)
{
    const jumble_kernels *kernels = search->pruner->kernels;
    uint32_t witness;
    int32_t bound = kernels->witness(cells, &witness);
    int32_t threshold = to_beat_witness(search->walk, bound);
    size_t count = kernels->sift(cells, threshold, survivors);
    if (bound > JUMBLE_NO_BOUND && upper_bound(cells, witness) < threshold)
        survivors[count++] = witness;
    const jumble_aids *aids = search->job.aids;
    if (!aids || level >= JUMBLE_TWIN_LEVELS)
        return count;
    if (level == 2 && aids->known)
        count = drop_covered(aids, cells->band, survivors, count);
    jumble_twins_start_band(search->pruner->twins, search->walk, &aids->kinds, level, cells->band);
    count = merge_twins(search, level, survivors, count);
    search->seeded = level == 1 && count >= LEAST_CELLS_TO_SEED && bound > JUMBLE_NO_BOUND;
    if (search->seeded)
        count = sift_by_seeds(search, cells, witness, survivors, count);
    charge(search, level, survivors, count, JUMBLE_SIFT_NANOSECONDS, JUMBLE_SIFT_NANOSECONDS);
    return count;
}

/* Solves the wanted bands of `level` that lie in one band of the level above. */
static jumble_status descend(struct search *search, unsigned level, size_t parent_band,
                             const uint32_t *parents, size_t parent_count)
{
    size_t first = parent_band * JUMBLE_FANOUT;
    size_t last =
        JUMBLE_MIN(first + JUMBLE_FANOUT - 1, search->last_band >> level * JUMBLE_FANOUT_BITS);
    first = JUMBLE_MAX(first, search->job.first_band >> level * JUMBLE_FANOUT_BITS);
    uint32_t *survivors = search->pruner->survivors[level];
    jumble_status status = JUMBLE_OK;
    for (size_t band = first; band <= last && status == JUMBLE_OK; band++) {
        jumble_cells cells = {&search->walk->levels[level], parents, parent_count, band};
        status = level == 0 ? solve_band(search, &cells)
                            : descend(search, level - 1, band, survivors,
                                      narrow(search, level, &cells, survivors));
    }
    return status;
}

jumble_status jumble_prune(jumble_pruner *pruner, const jumble_pruning *pruning)
{
    const jumble_walk *walk = pruning->walk;
    struct search search;
    search.job = *pruning;
    search.pruner = pruner;
    search.walk = walk;
    search.seeded = false;
    search.last_band = pruning->first_band + pruning->bands - 1;
    search.work_limit = pruner->work + BULK_GRACE + (pruning->first_band == 0 ? walk->length : 0);
    if (pruning->aids && !pruner->twins && !(pruner->twins = jumble_twins_new()))
        return JUMBLE_RESOURCE_EXHAUSTED;
    if (walk->level_count == 0) {
        for (size_t band = pruning->first_band; band <= search.last_band; band++)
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
    free(pruner->twins);
}
