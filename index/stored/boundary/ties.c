/* The descent of prune.c, for the lengths that it put off. It differs in three ways.
 *
 *   Views   Each cell must pass every view (views.h). Of the slopes, a band takes those at which
 * its best windows are most level, since a threshold is that of its lowest length. Seeds   Bounds
 * that tie drop nothing until a window is known that reaches them. So a few promising cells of
 * level 1 are tried first, for all 16 bands. Their windows then set the thresholds of the others.
 *   Twins   See twins.h. They are sought for as long as that pays.
 *
 * A witness only drops cells that are strictly worse, since a view may drop the witness too. */
#include "stored/boundary/ties.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/random.h"
#include "stored/boundary/best.h"

#define PARENTS_PER_BATCH 32
#define SLOPES_PER_BAND 3 /* where the bests turn: those before and after, and one between */
#define NEAR_SLOPE (JUMBLE_TREND_ONE / 128)
#define CELLS_PER_SEED 6 /* at least, for seeds to be worth it */
#define SEED_GROWTH 3
#define MOST_SEEDS 64
#define SURVIVORS_PER_BAND 2 /* that a sample notes, of each level */

struct search {
    jumble_tie_search job;
    jumble_ties *ties;
    jumble_pruner *pruner;
    /* By level, the nanoseconds that twins have saved, less those of seeking them. They are sought
     * until that is below 0 at the end of a group. */
    double twins_gain[2];
    bool seeks_twins[2];
};

/* The tests that the cells of one band must pass. */
struct tests {
    size_t count;
    struct test {
        const jumble_level *level;
        int32_t threshold;
    } items[JUMBLE_MAX_VIEWS];
};

/* The bands of level 0 that are wanted under one of a level. */
static size_t bands_under(const jumble_ties *ties, unsigned level, size_t band)
{
    unsigned shift = level * JUMBLE_FANOUT_BITS;
    return JUMBLE_MIN((size_t)1 << shift, ties->bands - (band << shift));
}

/* Of a slope, for a band. How far its threshold lies below the mean of the best windows is the same
 * for all slopes, but for `dip`. */
struct slope_test {
    struct test test;
    int64_t slope;
    int64_t dip;
};

/* Adds the most level slopes, of which no two are near each other. */
static void add_slopes(struct slope_test *slopes, size_t count, struct tests *tests)
{
    for (size_t taken = 0; taken < SLOPES_PER_BAND && count > 0; taken++) {
        struct slope_test best = slopes[0];
        for (size_t i = 1; i < count; i++)
            best = slopes[i].dip < best.dip ? slopes[i] : best;
        tests->items[tests->count++] = best.test;
        size_t kept = 0;
        for (size_t i = 0; i < count; i++)
            if (llabs(slopes[i].slope - best.slope) > NEAR_SLOPE)
                slopes[kept++] = slopes[i];
        count = kept;
    }
}

/* For a band of level 0 or 1. The views that drop most come first. */
static void choose_tests(const struct search *search, unsigned level, size_t band, bool only_slopes,
                         struct tests *tests)
{
    const jumble_ties *ties = search->ties;
    size_t first = band << level * JUMBLE_FANOUT_BITS;
    size_t count = bands_under(ties, level, band);
    struct slope_test slopes[JUMBLE_MAX_SURVEYED_VIEWS];
    size_t slope_count = 0;
    tests->count = 0;
    for (const jumble_view *view = ties->views; view < ties->views + ties->view_count; view++) {
        if (view->kind != JUMBLE_BY_SLOPE && only_slopes)
            continue;
        struct test test = {&view->pyramid.levels[level],
                            jumble_view_threshold(view, ties->bests, first, count)};
        int64_t slope = view->pyramid.slope;
        if (view->kind == JUMBLE_BY_SLOPE)
            slopes[slope_count++] = (struct slope_test){
                test, slope,
                -slope * (int64_t)(128 * first + 64 * count - 1) / 2 -
                    test.threshold * (INT64_C(1) << view->pyramid.shift)};
        else if (test.threshold > JUMBLE_NO_BOUND)
            tests->items[tests->count++] = test;
    }
    search->pruner->spent += JUMBLE_NS_TABLE_LOOK_UP * (double)(count * slope_count);
    add_slopes(slopes, slope_count, tests);
}

static size_t thin_out(const struct search *search, const struct tests *tests, size_t band,
                       jumble_brood *broods, size_t count)
{
    for (const struct test *test = tests->items; count > 0 && test < tests->items + tests->count; test++) {
        search->pruner->spent += JUMBLE_NS_THIN_OUT * (double)count;
        count = search->pruner->kernels->sums->thin_out(broods, count, test->level->high + band,
                                                        test->level->valley, test->threshold);
    }
    return count;
}

static size_t breed(const uint32_t *parents, size_t count, jumble_brood *broods)
{
    for (size_t i = 0; i < count; i++)
        broods[i] = (jumble_brood){parents[i], (1U << JUMBLE_FANOUT) - 1};
    return count;
}

static size_t list_children(const jumble_brood *broods, size_t count, uint32_t *cells)
{
    size_t listed = 0;
    for (size_t i = 0; i < count; i++)
        for (uint32_t rest = broods[i].children; rest; rest &= rest - 1)
            cells[listed++] = broods[i].parent * JUMBLE_FANOUT + jumble_lowest_one(rest);
    return listed;
}

static size_t gather_broods(const uint32_t *cells, size_t count, jumble_brood *broods)
{
    size_t gathered = 0;
    for (size_t i = 0; i < count; i++) {
        if (gathered == 0 || broods[gathered - 1].parent != cells[i] / JUMBLE_FANOUT)
            broods[gathered++] = (jumble_brood){cells[i] / JUMBLE_FANOUT, 0};
        broods[gathered - 1].children |= 1U << cells[i] % JUMBLE_FANOUT;
    }
    return gathered;
}

static size_t drop_twins(const struct search *search, uint32_t *cells, size_t count)
{
    jumble_pruner *pruner = search->pruner;
    size_t kept = jumble_twins_merge(pruner->twins, cells, count);
    pruner->events[JUMBLE_TWINS_DROPPED] += count - kept;
    pruner->spent += JUMBLE_NS_TWIN * (double)count;
    return kept;
}

static void start_twins(const struct search *search, unsigned level, size_t band)
{
    jumble_twins_start_band(search->pruner->twins, search->ties->walk, &search->ties->kinds, level,
                            band);
}

/* Lists the leaves under some cells of level 1 that pass their tests. */
static size_t sift_leaves(const struct search *search, size_t band, const uint32_t *parents,
                          size_t count, bool only_slopes, uint32_t *leaves)
{
    struct tests tests;
    jumble_brood broods[PARENTS_PER_BATCH];
    choose_tests(search, 0, band, only_slopes, &tests);
    return list_children(
        broods, thin_out(search, &tests, band, broods, breed(parents, count, broods)), leaves);
}

static jumble_status search_band(struct search *search, size_t band, const uint32_t *parents,
                                 size_t count, bool only_slopes)
{
    jumble_pruner *pruner = search->pruner;
    if (search->seeks_twins[0])
        start_twins(search, 0, band);
    for (size_t done = 0; done < count; done += PARENTS_PER_BATCH) {
        uint32_t leaves[PARENTS_PER_BATCH * JUMBLE_FANOUT];
        size_t sifted = sift_leaves(search, band, parents + done,
                                    JUMBLE_MIN(count - done, PARENTS_PER_BATCH), only_slopes, leaves);
        size_t kept = search->seeks_twins[0] ? drop_twins(search, leaves, sifted) : sifted;
        double before = pruner->spent;
        jumble_pruner_try(pruner, search->ties->walk, band, leaves, kept, &search->ties->bests[band]);
        search->twins_gain[0] += (pruner->spent - before) * (double)(sifted - kept) / (double)(kept + 1) -
                                 JUMBLE_NS_TWIN * (double)sifted;
        JUMBLE_TRY(jumble_pruner_pause(pruner));
    }
    return JUMBLE_OK;
}

/* The bands share each batch of cells while it is cached, unless twins need a band's cells in a row. */
static jumble_status search_group(struct search *search, size_t group, const uint32_t *cells,
                                  size_t count, bool only_slopes)
{
    size_t size = search->seeks_twins[0] ? count : PARENTS_PER_BATCH;
    for (size_t done = 0; done < count; done += size)
        for (size_t i = 0; i < bands_under(search->ties, 1, group); i++)
            JUMBLE_TRY(search_band(search, group * JUMBLE_FANOUT + i, cells + done,
                                   JUMBLE_MIN(size, count - done), only_slopes));
    return JUMBLE_OK;
}

/* Takes the cell with the highest bound out of each of `parts` stretches of a list. */
static size_t take_seeds(const struct test *test, size_t group, uint32_t *cells, size_t count,
                         uint32_t *seeds, size_t parts)
{
    const int32_t *high = test->level->high + group;
    size_t kept = 0;
    for (size_t part = 0, i = 0; part < parts; part++) {
        int32_t highest = INT32_MIN;
        size_t first = i;
        for (; i < count * (part + 1) / parts; i++) {
            int32_t own =
                JUMBLE_MAX(high[cells[i]], high[cells[i] + 1]) - test->level->valley[cells[i]];
            seeds[part] = own > highest ? cells[i] : seeds[part];
            highest = JUMBLE_MAX(highest, own);
        }
        for (; first < i; first++) {
            cells[kept] = cells[first];
            kept += cells[kept] != seeds[part];
        }
    }
    return kept;
}

/* Tries ever more seeds, for as long as each round drops many of the other cells. A search that
 * does nothing else goes on regardless, and wants the windows even of leaves that a shift drops. */
static jumble_status seed(struct search *search, size_t group, uint32_t *cells, size_t *count)
{
    jumble_brood *broods = search->pruner->broods;
    size_t left = search->job.most_seeds ? search->job.most_seeds : MOST_SEEDS;
    for (size_t parts = SEED_GROWTH; left > 0; parts *= SEED_GROWTH) {
        parts = JUMBLE_MIN(JUMBLE_MIN(parts, left), JUMBLE_MIN(*count, MOST_SEEDS));
        if (parts == 0 || (!search->job.most_seeds && *count < CELLS_PER_SEED * parts))
            break;
        struct tests tests;
        uint32_t seeds[MOST_SEEDS] = {0};
        choose_tests(search, 1, group, true, &tests);
        size_t before = take_seeds(tests.items, group, cells, *count, seeds, parts);
        JUMBLE_TRY(search_group(search, group, seeds, parts, search->job.most_seeds > 0));
        search->pruner->events[JUMBLE_SEEDS_TRIED] += parts;
        choose_tests(search, 1, group, true, &tests);
        *count = list_children(
            broods, thin_out(search, &tests, group, broods, gather_broods(cells, before, broods)),
            cells);
        search->pruner->spent += 2 * JUMBLE_NS_MARK * (double)before;
        left -= parts;
        if (!search->job.most_seeds && before - *count < parts)
            break;
    }
    return JUMBLE_OK;
}

static bool note(jumble_sample *sample, const uint32_t *cells, size_t count, size_t band,
                 unsigned level, double cost)
{
    if (!jumble_reserve(&sample->survivors, &sample->capacity, sample->count + SURVIVORS_PER_BAND,
                        sizeof *sample->survivors))
        return false;
    for (size_t i = 0; count > 0 && i < SURVIVORS_PER_BAND; i++) {
        uint32_t block = cells[jumble_random(&sample->random) % count];
        block = level ? block * JUMBLE_FANOUT +
                            (uint32_t)(jumble_random(&sample->random) % JUMBLE_FANOUT)
                      : block;
        sample->survivors[sample->count++] =
            (jumble_survivor){block, (uint32_t)band, level, cost / SURVIVORS_PER_BAND};
    }
    return true;
}

/* Follows some cells of the list in each band, a batch at a time. The bests that the earlier
 * batches find stand for those of the whole search, so the last batch is the one to go by. */
static jumble_status sample_band(struct search *search, size_t band, const uint32_t *cells,
                                 size_t count)
{
    jumble_sample *sample = search->job.sample;
    jumble_pruner *pruner = search->pruner;
    size_t all = JUMBLE_MIN(count, sample->parents);
    size_t size = JUMBLE_MIN(all, PARENTS_PER_BATCH);
    uint32_t parents[PARENTS_PER_BATCH];
    for (size_t round = (all - 1) / size + 1; round-- > 0;) {
        for (size_t i = 0; i < size; i++)
            parents[i] = cells[(i * count + jumble_random(&sample->random) % count) / size];
        if (round > 0)
            JUMBLE_TRY(search_band(search, band, parents, size, false));
    }
    uint32_t leaves[PARENTS_PER_BATCH * JUMBLE_FANOUT];
    double weight = sample->weight * (double)count / (double)size;
    double before = pruner->spent;
    size_t sifted = sift_leaves(search, band, parents, size, false, leaves);
    double sifting = pruner->spent - before;
    jumble_pruner_try(pruner, search->ties->walk, band, leaves, sifted, &search->ties->bests[band]);
    double trying = pruner->spent - before - sifting;
    return note(sample, parents, size, band, 1, weight * sifting) &&
                   note(sample, leaves, sifted, band, 0, weight * trying)
               ? JUMBLE_OK
               : JUMBLE_RESOURCE_EXHAUSTED;
}

/* Lists the cells of a group that pass their tests and have no twin. Unless they are few, the
 * witness is the first seed. */
static jumble_status list_cells(struct search *search, size_t group, const uint32_t *parents,
                                size_t parent_count, size_t *count)
{
    jumble_pruner *pruner = search->pruner;
    jumble_brood *broods = pruner->broods;
    struct tests tests;
    choose_tests(search, 1, group, false, &tests);
    size_t alive = thin_out(search, &tests, group, broods, breed(parents, parent_count, broods));
    size_t cells = 0;
    for (size_t i = 0; i < alive && cells < CELLS_PER_SEED; i++)
        cells += jumble_popcount(broods[i].children);
    uint32_t witness;
    if (cells >= CELLS_PER_SEED &&
        pruner->kernels->witness(
            &(jumble_cells){&search->ties->walk->pyramid.levels[1], parents, parent_count, group},
            &witness) > JUMBLE_NO_BOUND) {
        JUMBLE_TRY(search_group(search, group, &witness, 1, true));
        choose_tests(search, 1, group, true, &tests);
        alive = thin_out(search, &tests, group, broods, alive);
    }
    *count = cells = list_children(broods, alive, pruner->survivors[1]);
    if (search->seeks_twins[1]) {
        start_twins(search, 1, group);
        *count = drop_twins(search, pruner->survivors[1], cells);
        search->twins_gain[1] += JUMBLE_FANOUT * 4 * JUMBLE_NS_THIN_OUT * (double)(cells - *count) -
                                 JUMBLE_NS_TWIN * (double)cells;
    }
    return JUMBLE_OK;
}

static jumble_status solve_group(struct search *search, size_t group, const uint32_t *parents,
                                 size_t parent_count)
{
    uint32_t *cells = search->pruner->survivors[1];
    size_t count;
    for (size_t level = 0; level < 2; level++)
        search->seeks_twins[level] &= search->twins_gain[level] >= 0;
    JUMBLE_TRY(list_cells(search, group, parents, parent_count, &count));
    JUMBLE_TRY(seed(search, group, cells, &count));
    for (size_t i = 0; search->job.sample && count > 0 && i < bands_under(search->ties, 1, group);
         i++)
        JUMBLE_TRY(sample_band(search, group * JUMBLE_FANOUT + i, cells, count));
    if (search->job.sample || (search->job.most_seeds && count > 0))
        return JUMBLE_OK;
    JUMBLE_TRY(search_group(search, group, cells, count, false));
    search->ties->open[group] = false;
    return JUMBLE_OK;
}

/* Above level 1 there are no bests to go by. Returns how many cells of a band stay. */
static size_t narrow(const struct search *search, unsigned level, size_t band,
                     const uint32_t *parents, size_t count)
{
    const jumble_ties *ties = search->ties;
    jumble_pruner *pruner = search->pruner;
    const jumble_level *own = &ties->walk->pyramid.levels[level];
    int32_t lower_bound =
        pruner->kernels->witness(&(jumble_cells){own, parents, count, band}, &(uint32_t){0});
    /* One unit makes up for the valley's rounding. */
    struct tests tests = {1, {{own, JUMBLE_MAX(lower_bound - 1, JUMBLE_NO_BOUND)}}};
    for (const jumble_view *view = ties->views; view < ties->views + ties->view_count; view++)
        if (view->shift)
            tests.items[tests.count++] = (struct test){&view->pyramid.levels[level],
                                                       jumble_view_threshold(view, NULL, 0, 0)};
    count = thin_out(search, &tests, band, pruner->broods, breed(parents, count, pruner->broods));
    count = list_children(pruner->broods, count, pruner->survivors[level]);
    if (level > ties->top_level)
        return count;
    start_twins(search, level, band);
    return drop_twins(search, pruner->survivors[level], count);
}

static jumble_status descend(struct search *search, unsigned level, size_t parent_band,
                             const uint32_t *parents, size_t count)
{
    const jumble_tie_search *job = &search->job;
    unsigned shift = (level - 1) * JUMBLE_FANOUT_BITS;
    size_t end = JUMBLE_MIN((parent_band + 1) * JUMBLE_FANOUT,
                            ((job->first_group + job->groups - 1) >> shift) + 1);
    for (size_t band = JUMBLE_MAX(parent_band * JUMBLE_FANOUT, job->first_group >> shift);
         band < end; band++) {
        if (level > 1)
            JUMBLE_TRY(descend(search, level - 1, band, search->pruner->survivors[level],
                               narrow(search, level, band, parents, count)));
        else if (search->ties->open[band])
            JUMBLE_TRY(solve_group(search, band, parents, count));
    }
    return JUMBLE_OK;
}

jumble_status jumble_search_ties(jumble_pruner *pruner, const jumble_tie_search *job)
{
    const jumble_walk *walk = job->ties->walk;
    struct search search = {*job, job->ties, pruner, .seeks_twins = {!job->sample, true}};
    if (!pruner->twins)
        pruner->twins = jumble_twins_new();
    if (!pruner->twins || !jumble_pruner_reserve(pruner, walk) ||
        !jumble_reserve(&pruner->broods, &pruner->brood_capacity, walk->blocks[1],
                        sizeof *pruner->broods))
        return JUMBLE_RESOURCE_EXHAUSTED;
    return descend(&search, walk->level_count - 1, 0, &(uint32_t){0}, 1);
}
