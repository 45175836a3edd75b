/* The descent of prune.c, for the lengths that it put off. It differs in three ways.
 *
 * Views. Each cell must pass every view (views.h). Of the slopes, a band takes those at which its
 * best windows are most level, since a threshold is that of its lowest length.
 *
 * Seeds. Bounds that tie drop nothing until a window is known that reaches them. So a few promising
 * cells of level 1 are tried first, for all 16 bands. Their windows set the others' thresholds.
 *
 * Twins (twins.h). They are sought for as long as that pays.
 *
 * A witness only drops cells that are strictly worse, since a view may drop the witness too. */
#include "stored/boundary/ties.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/random.h"
#include "stored/boundary/best.h"

#define FEW_PARENTS 8
#define FIRST_LEAVES 2
#define SAMPLED_PER_BATCH 32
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

/* The tests that the cells of one band of a level must pass. */
struct tests {
    unsigned level;
    size_t band;
    size_t count;
    struct test {
        const jumble_view *view;
        int32_t threshold;
    } items[JUMBLE_MAX_VIEWS];
};

/* Of the band's own bests. Only for levels 0 and 1. */
static int32_t threshold_of(const struct search *search, const struct tests *tests,
                            const jumble_view *view)
{
    unsigned shift = tests->level * JUMBLE_FANOUT_BITS;
    size_t count = JUMBLE_MIN((size_t)1 << shift, search->ties->bands - (tests->band << shift));
    search->pruner->spent +=
        jumble_view_is_bound(view) ? JUMBLE_NS_TABLE_LOOK_UP * (double)count : 0;
    return jumble_view_threshold(view, search->ties->bests, tests->band << shift, count);
}

static void add_others(const struct search *search, struct tests *tests, bool only_bounds,
                       bool drops_most)
{
    const jumble_ties *ties = search->ties;
    for (const jumble_view *view = ties->views; view < ties->views + ties->view_count; view++) {
        if (view->kind == JUMBLE_BY_SLOPE || view->drops_most != drops_most ||
            (only_bounds && !jumble_view_is_bound(view)))
            continue;
        tests->items[tests->count] = (struct test){view, threshold_of(search, tests, view)};
        tests->count += tests->items[tests->count].threshold > JUMBLE_NO_BOUND;
    }
}

/* Adds the most level slopes, of which no two are near each other. How far a threshold lies below
 * the mean of the best windows is the same for all slopes, but for its dip. */
static void add_slopes(const struct search *search, struct tests *tests)
{
    struct slope {
        struct test test;
        int64_t dip;
    } slopes[JUMBLE_MAX_SURVEYED_VIEWS];
    size_t count = 0;
    int64_t middle = (int64_t)(2 * tests->band + 1) << (jumble_block_bits(tests->level) - 1);
    const jumble_ties *ties = search->ties;
    for (const jumble_view *view = ties->views; view < ties->views + ties->view_count; view++) {
        if (view->kind != JUMBLE_BY_SLOPE)
            continue;
        int32_t threshold = threshold_of(search, tests, view);
        slopes[count++] = (struct slope){{view, threshold},
                                         -view->pyramid.slope * middle -
                                             threshold * (INT64_C(1) << view->pyramid.shift)};
    }
    for (size_t taken = 0; taken < SLOPES_PER_BAND && count > 0; taken++) {
        struct slope best = slopes[0];
        for (size_t i = 1; i < count; i++)
            best = slopes[i].dip < best.dip ? slopes[i] : best;
        tests->items[tests->count++] = best.test;
        size_t kept = 0;
        for (size_t i = 0; i < count; i++)
            if (llabs(slopes[i].test.view->pyramid.slope - best.test.view->pyramid.slope) >
                NEAR_SLOPE)
                slopes[kept++] = slopes[i];
        count = kept;
    }
}

/* For a band of level 0 or 1. */
static void choose_tests(const struct search *search, unsigned level, size_t band, bool only_bounds,
                         struct tests *tests)
{
    tests->level = level;
    tests->band = band;
    tests->count = 0;
    add_others(search, tests, only_bounds, true);
    add_slopes(search, tests);
    add_others(search, tests, only_bounds, false);
}

static void thin_out(const struct search *search, const struct tests *tests, jumble_broods *broods)
{
    for (const struct test *test = tests->items;
         broods->alive && test < tests->items + tests->count; test++) {
        const jumble_level *level = &test->view->pyramid.levels[tests->level];
        search->pruner->spent += JUMBLE_NS_THIN_OUT * (double)jumble_popcount(broods->alive);
        search->pruner->kernels->sums->thin_out(broods, level->high + tests->band, level->valley,
                                                test->threshold);
    }
}

static size_t list_children(const jumble_broods *broods, uint32_t *cells)
{
    size_t listed = 0;
    for (uint64_t alive = broods->alive; alive; alive &= alive - 1) {
        unsigned i = jumble_lowest_one(alive);
        for (uint32_t rest = broods->children[i]; rest; rest &= rest - 1)
            cells[listed++] = broods->parents[i] * JUMBLE_FANOUT + jumble_lowest_one(rest);
    }
    return listed;
}

/* Lists the children of some cells that pass their tests, and returns how many. */
static size_t sift(const struct search *search, const struct tests *tests, const uint32_t *parents,
                   size_t count, uint32_t *cells)
{
    size_t listed = 0;
    for (size_t done = 0; done < count; done += JUMBLE_BROODS) {
        jumble_broods broods = {.parents = parents + done, .alive = jumble_low_mask(count - done)};
        memset(broods.children, UINT8_MAX, sizeof broods.children);
        thin_out(search, tests, &broods);
        listed += list_children(&broods, cells + listed);
    }
    search->pruner->spent += JUMBLE_NS_MARK * (double)listed;
    return listed;
}

/* Keeps those of some cells that pass their tests. */
static size_t sift_again(const struct search *search, const struct tests *tests, uint32_t *cells,
                         size_t count)
{
    for (const struct test *test = tests->items; test < tests->items + tests->count; test++) {
        const jumble_level *level = &test->view->pyramid.levels[tests->level];
        const int32_t *high = level->high + tests->band;
        size_t kept = 0;
        for (size_t i = 0; i < count; i++)
            if (JUMBLE_MAX(high[cells[i]], high[cells[i] + 1]) - level->valley[cells[i]] >=
                test->threshold)
                cells[kept++] = cells[i];
        search->pruner->spent += JUMBLE_NS_MARK * (double)count;
        count = kept;
    }
    return count;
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

/* Scattered leaves are seldom cached, and the processor cannot see past the end of one. */
static void fetch_leaves(const jumble_leaf_string *string, size_t band, const uint32_t *leaves,
                         size_t count)
{
    for (size_t i = 0; count > JUMBLE_FANOUT / 2 && i < count; i++) {
        const uint8_t *at = string->prefix + (size_t)64 * leaves[i];
        __builtin_prefetch(at);
        __builtin_prefetch(at + 64 * band);
        __builtin_prefetch(at + 64 * band + 64);
        __builtin_prefetch(string->starts + leaves[i]);
        __builtin_prefetch(string->block_prefix + leaves[i]);
        __builtin_prefetch(string->block_prefix + leaves[i] + band);
    }
}

/* Returns whether the band's thresholds may have risen. */
static bool try_leaves(struct search *search, size_t band, uint32_t *leaves, size_t count)
{
    jumble_best *best = &search->ties->bests[band];
    size_t kept = search->seeks_twins[0] ? drop_twins(search, leaves, count) : count;
    search->twins_gain[0] +=
        JUMBLE_USUAL_LEAF * (double)(count - kept) - JUMBLE_NS_TWIN * (double)count;
    const jumble_best before = *best;
    fetch_leaves(&search->ties->walk->string, band, leaves, kept);
    jumble_pruner_try(search->pruner, search->ties->walk, band, leaves, kept, best);
    return memcmp(best, &before, sizeof before) != 0;
}

static void raise_thresholds(const struct search *search, struct tests *tests)
{
    for (size_t i = 0; i < tests->count; i++)
        tests->items[i].threshold = threshold_of(search, tests, tests->items[i].view);
}

/* Tries the leaves under at most JUMBLE_BROODS cells. A lone cell is mostly a band's first, and
 * where windows tie, a few of its leaves drop the rest. */
static jumble_status search_batch(struct search *search, struct tests *tests,
                                  const uint32_t *parents, size_t count)
{
    uint32_t leaves[JUMBLE_BROODS * JUMBLE_FANOUT];
    size_t left = sift(search, tests, parents, count, leaves);
    for (size_t few = FIRST_LEAVES; count == 1 && left > 2 * few; few *= 2) {
        left -= few;
        try_leaves(search, tests->band, leaves + left, few);
        raise_thresholds(search, tests);
        left = sift_again(search, tests, leaves, left);
    }
    if (left > 0 && try_leaves(search, tests->band, leaves, left) && count == JUMBLE_BROODS)
        raise_thresholds(search, tests);
    return jumble_pruner_pause(search->pruner);
}

static size_t bands_in(const jumble_ties *ties, size_t group)
{
    return JUMBLE_MIN(JUMBLE_FANOUT, ties->bands - group * JUMBLE_FANOUT);
}

/* The bands share each batch of cells while it is cached, unless twins need a band's cells in a
 * row. */
static jumble_status search_group(struct search *search, size_t group, const uint32_t *cells,
                                  size_t count, bool only_bounds)
{
    struct tests tests[JUMBLE_FANOUT];
    size_t size = search->seeks_twins[0] ? count : JUMBLE_BROODS;
    for (size_t first = 0; first < count; first += size) {
        size_t end = JUMBLE_MIN(first + size, count);
        for (size_t i = 0; i < bands_in(search->ties, group); i++) {
            if (first == 0)
                choose_tests(search, 0, group * JUMBLE_FANOUT + i, only_bounds, &tests[i]);
            if (search->seeks_twins[0])
                start_twins(search, 0, tests[i].band);
            for (size_t at = first; at < end; at += JUMBLE_BROODS)
                JUMBLE_TRY(search_batch(search, &tests[i], cells + at,
                                        JUMBLE_MIN(JUMBLE_BROODS, end - at)));
        }
    }
    return JUMBLE_OK;
}

/* Takes the cell with the highest bound out of each of `parts` stretches of a list. */
static size_t take_seeds(const struct test *test, size_t group, uint32_t *cells, size_t count,
                         uint32_t *seeds, size_t parts)
{
    const jumble_level *level = &test->view->pyramid.levels[1];
    const int32_t *high = level->high + group;
    size_t kept = 0;
    for (size_t part = 0, i = 0; part < parts; part++) {
        int32_t highest = INT32_MIN;
        size_t first = i;
        for (; i < count * (part + 1) / parts; i++) {
            int32_t own = JUMBLE_MAX(high[cells[i]], high[cells[i] + 1]) - level->valley[cells[i]];
            seeds[part] = own > highest ? cells[i] : seeds[part];
            highest = JUMBLE_MAX(highest, own);
        }
        for (; first < i; first++)
            if (cells[first] != seeds[part])
                cells[kept++] = cells[first];
    }
    return kept;
}

/* Tries ever more seeds, for as long as each round drops many of the other cells. A search that
 * does nothing else goes on regardless, and wants the windows even of leaves that a shift drops. */
static jumble_status seed(struct search *search, size_t group, uint32_t *cells, size_t *count)
{
    size_t left = search->job.most_seeds ? search->job.most_seeds : MOST_SEEDS;
    for (size_t parts = SEED_GROWTH; left > 0; parts *= SEED_GROWTH) {
        parts = JUMBLE_MIN(JUMBLE_MIN(parts, left), JUMBLE_MIN(*count, MOST_SEEDS));
        if (parts == 0 || (!search->job.most_seeds && *count < CELLS_PER_SEED * parts))
            break;
        struct tests tests;
        uint32_t seeds[MOST_SEEDS] = {0};
        choose_tests(search, 1, group, true, &tests);
        if (tests.count == 0)
            break;
        size_t before = take_seeds(tests.items, group, cells, *count, seeds, parts);
        JUMBLE_TRY(search_group(search, group, seeds, parts, search->job.most_seeds > 0));
        search->pruner->events[JUMBLE_SEEDS_TRIED] += parts;
        choose_tests(search, 1, group, true, &tests);
        *count = sift_again(search, &tests, cells, before);
        search->pruner->spent += JUMBLE_NS_MARK * (double)before;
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
        uint32_t cell = cells[jumble_random(&sample->random) % count];
        sample->survivors[sample->count++] =
            (jumble_survivor){cell, (uint32_t)band, level, cost / SURVIVORS_PER_BAND};
    }
    return true;
}

/* Follows some cells of the list in a band, a batch at a time. The bests that the earlier batches
 * find stand for those of the whole search, so the last batch is the one to go by. */
static jumble_status sample_band(struct search *search, size_t band, const uint32_t *cells,
                                 size_t count)
{
    jumble_sample *sample = search->job.sample;
    jumble_pruner *pruner = search->pruner;
    size_t all = JUMBLE_MIN(count, sample->parents);
    size_t size = JUMBLE_MIN(all, SAMPLED_PER_BATCH);
    uint32_t parents[SAMPLED_PER_BATCH];
    struct tests tests;
    for (size_t round = (all - 1) / size + 1; round-- > 0;) {
        choose_tests(search, 0, band, false, &tests);
        for (size_t i = 0; i < size; i++)
            parents[i] = cells[(i * count + jumble_random(&sample->random) % count) / size];
        if (round > 0)
            JUMBLE_TRY(search_batch(search, &tests, parents, size));
    }
    uint32_t leaves[SAMPLED_PER_BATCH * JUMBLE_FANOUT];
    double weight = sample->weight * (double)count / (double)size;
    double before = pruner->spent;
    size_t sifted = sift(search, &tests, parents, size, leaves);
    double sifting = pruner->spent - before - JUMBLE_NS_MARK * (double)sifted;
    jumble_pruner_try(pruner, search->ties->walk, band, leaves, sifted, &search->ties->bests[band]);
    double trying = pruner->spent - before - sifting;
    sample->broods += sample->weight * (double)count;
    return note(sample, parents, size, band, 1, weight * sifting) &&
                   note(sample, leaves, sifted, band, 0, weight * trying)
               ? JUMBLE_OK
               : JUMBLE_RESOURCE_EXHAUSTED;
}

/* Lists the cells of a group that pass their tests and have no twin. Unless the first few parents
 * show that they are few, the witness goes first, as a seed. */
static jumble_status list_cells(struct search *search, size_t group, const uint32_t *parents,
                                size_t parent_count, size_t *count)
{
    jumble_pruner *pruner = search->pruner;
    uint32_t *cells = pruner->survivors[1];
    struct tests tests;
    choose_tests(search, 1, group, false, &tests);
    size_t done = 0;
    for (*count = 0; done < parent_count && *count < CELLS_PER_SEED; done += FEW_PARENTS)
        *count += sift(search, &tests, parents + done, JUMBLE_MIN(FEW_PARENTS, parent_count - done),
                       cells + *count);
    if (*count >= CELLS_PER_SEED) {
        const jumble_cells all = {&search->ties->walk->pyramid.levels[1], parents, parent_count,
                                  group};
        uint32_t witness;
        if (pruner->kernels->witness(&all, &witness) > JUMBLE_NO_BOUND)
            JUMBLE_TRY(search_group(search, group, &witness, 1, true));
        choose_tests(search, 1, group, false, &tests);
        *count = sift(search, &tests, parents, parent_count, cells);
    }
    if (search->seeks_twins[1]) {
        size_t listed = *count;
        start_twins(search, 1, group);
        *count = drop_twins(search, cells, listed);
        search->twins_gain[1] +=
            JUMBLE_FANOUT * 4 * JUMBLE_NS_THIN_OUT * (double)(listed - *count) -
            JUMBLE_NS_TWIN * (double)listed;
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
    for (size_t i = 0; search->job.sample && count > 0 && i < bands_in(search->ties, group); i++)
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
    struct tests tests = {
        level, band, 1, {{ties->views, JUMBLE_MAX(lower_bound - 1, JUMBLE_NO_BOUND)}}};
    for (const jumble_view *view = ties->views; view < ties->views + ties->view_count; view++)
        if (view->shift)
            tests.items[tests.count++] =
                (struct test){view, jumble_view_threshold(view, NULL, 0, 0)};
    count = sift(search, &tests, parents, count, pruner->survivors[level]);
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
    if (!pruner->twins || !jumble_pruner_reserve(pruner, walk))
        return JUMBLE_RESOURCE_EXHAUSTED;
    return descend(&search, walk->level_count - 1, 0, &(uint32_t){0}, 1);
}
