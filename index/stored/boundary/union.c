/* A sweep over the lengths. At each stop it merges the runs' intervals into components, and notes
 * which run supplies each end. Any two ends draw nearer by at most 1 per length, so the least
 * margin met while merging says for how many more lengths the same runs supply the same ends. Their
 * steps are copied a word at a time, and the sweep skips ahead.
 *
 * A stop costs O(runs that long), with a log factor for those apart from the longest. */
#include "stored/boundary/union.h"

#include <stdlib.h>

#include "base/parallel.h"

#define RUNS_PER_PAUSE (1 << 18)

struct component {
    uint64_t end[JUMBLE_SIDES];
    const jumble_run_boundary *supplier[JUMBLE_SIDES];
    uint64_t whole_for; /* more lengths for which it surely stays one interval */
};

/* A strip of the epoch being written. */
struct open_strip {
    uint64_t end[JUMBLE_SIDES];      /* at the last length written */
    jumble_bits steps[JUMBLE_SIDES]; /* held back until the strips before it are complete */
};

struct sweep {
    uint64_t *const *steps;
    jumble_boundary *boundary;
    size_t epoch_capacity;
    size_t strip_capacity;

    uint64_t length;
    uint64_t margin;
    struct component *components;
    size_t component_count;
    struct open_strip *open;
    size_t open_count;
    size_t open_made;
    size_t open_capacity;
};

static uint64_t ones_in(const uint64_t *words, uint64_t position, uint64_t count)
{
    uint64_t end = position + count;
    uint64_t ones = jumble_popcount(words[end / 64] & jumble_low_mask(end % 64)) -
                    jumble_popcount(words[position / 64] & jumble_low_mask(position % 64));
    for (size_t i = position / 64; i < end / 64; i++)
        ones += jumble_popcount(words[i]);
    return ones;
}

static uint64_t distance(uint64_t a, uint64_t b)
{
    return a > b ? a - b : b - a;
}

/* Whether two intervals overlap or touch. If so, for how many more lengths they surely do. */
static bool meet(const struct component *a, const struct component *b, uint64_t *margin)
{
    uint64_t from = JUMBLE_MAX(a->end[JUMBLE_FEWEST], b->end[JUMBLE_FEWEST]);
    uint64_t to = JUMBLE_MIN(a->end[JUMBLE_MOST], b->end[JUMBLE_MOST]) + 1;
    *margin = to - from;
    return from <= to;
}

static bool covers(const struct component *outer, const struct component *inner)
{
    return outer->end[JUMBLE_FEWEST] <= inner->end[JUMBLE_FEWEST] &&
           outer->end[JUMBLE_MOST] >= inner->end[JUMBLE_MOST];
}

/* For how many more lengths the ends of two intervals surely keep their order. */
static uint64_t order_margin(const struct component *a, const struct component *b)
{
    uint64_t fewest = distance(a->end[JUMBLE_FEWEST], b->end[JUMBLE_FEWEST]);
    uint64_t most = distance(a->end[JUMBLE_MOST], b->end[JUMBLE_MOST]);
    return JUMBLE_MIN(fewest, most);
}

/* Merges `other` into a component if they meet. */
static bool absorb(struct component *into, const struct component *other, uint64_t *margin)
{
    uint64_t overlap;
    if (!meet(into, other, &overlap))
        return false;
    uint64_t order = order_margin(into, other);
    *margin = JUMBLE_MIN(*margin, order);
    if (covers(into, other))
        return true;
    into->whole_for = JUMBLE_MIN(into->whole_for, overlap);
    *margin = JUMBLE_MIN(*margin, overlap);
    bool extends[] = {
        other->end[JUMBLE_FEWEST]<into->end[JUMBLE_FEWEST], other->end[JUMBLE_MOST]> into
            ->end[JUMBLE_MOST]};
    for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
        if (extends[side]) {
            into->end[side] = other->end[side];
            into->supplier[side] = other->supplier[side];
        }
    }
    return true;
}

/* Moves a run on to the sweep's length. */
static struct component interval_of(const struct sweep *sweep, jumble_run_boundary *run)
{
    struct component own = {.whole_for = JUMBLE_MAX_LENGTH};
    for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
        own.supplier[side] = run;
        own.end[side] = run->end[side] += ones_in(
            sweep->steps[side], run->position + run->length + 1, sweep->length - run->length);
    }
    run->length = sweep->length;
    return own;
}

static int by_fewest(const void *a, const void *b)
{
    uint64_t left = ((const struct component *)a)->end[JUMBLE_FEWEST];
    uint64_t right = ((const struct component *)b)->end[JUMBLE_FEWEST];
    return (left > right) - (left < right);
}

/* The longest run usually has the widest interval and swallows the rest, so few are left to sort.
 * A run that lies deep inside it is not looked at again until it could have reached the edge. */
static void find_components(struct sweep *sweep, jumble_run_boundary *runs, size_t alive)
{
    struct component *list = sweep->components;
    struct component widest = interval_of(sweep, runs);
    size_t count = 1;
    uint64_t length = sweep->length;
    uint64_t margin = runs[alive - 1].longest - length;
    for (jumble_run_boundary *run = runs + 1; run < runs + alive; run++) {
        if (run->covered_to < length) {
            struct component own = interval_of(sweep, run);
            if (!covers(&widest, &own)) {
                if (!absorb(&widest, &own, &margin))
                    list[count++] = own;
                continue;
            }
            uint64_t depth = order_margin(&widest, &own);
            run->covered_to = length + JUMBLE_MIN(depth, widest.whole_for);
        }
        margin = JUMBLE_MIN(margin, run->covered_to - length);
    }
    list[0] = widest;
    qsort(list, count, sizeof *list, by_fewest);
    struct component *last = list;
    for (size_t i = 1; i < count; i++) {
        if (absorb(last, &list[i], &margin))
            continue;
        margin = JUMBLE_MIN(margin, list[i].end[JUMBLE_FEWEST] - last->end[JUMBLE_MOST] - 2);
        *++last = list[i];
    }
    sweep->component_count = (size_t)(last - list) + 1;
    sweep->margin = margin;
}

static bool continues_epoch(const struct sweep *sweep)
{
    if (sweep->component_count != sweep->open_count)
        return false;
    for (size_t i = 0; i < sweep->open_count; i++)
        for (unsigned side = 0; side < JUMBLE_SIDES; side++)
            if (sweep->components[i].end[side] - sweep->open[i].end[side] > 1)
                return false;
    return true;
}

static bool close_epoch(struct sweep *sweep)
{
    for (size_t i = 1; i < sweep->open_count; i++) {
        for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
            jumble_bits *held = &sweep->open[i].steps[side];
            if (held->length > 0 && !jumble_bits_append_from(&sweep->boundary->steps[side],
                                                             held->words, 0, held->length))
                return false;
            held->length = 0;
        }
    }
    return true;
}

static bool open_epoch(struct sweep *sweep)
{
    jumble_boundary *boundary = sweep->boundary;
    size_t count = sweep->component_count;
    if (!jumble_reserve(&boundary->epochs, &sweep->epoch_capacity, boundary->epoch_count + 2,
                        sizeof *boundary->epochs) ||
        !jumble_reserve(&boundary->strips, &sweep->strip_capacity, boundary->strip_count + count,
                        sizeof *boundary->strips) ||
        !jumble_reserve(&sweep->open, &sweep->open_capacity, count, sizeof *sweep->open))
        return false;
    for (; sweep->open_made < count; sweep->open_made++)
        sweep->open[sweep->open_made] = (struct open_strip){0};
    sweep->open_count = count;
    boundary->epochs[boundary->epoch_count++] =
        (jumble_epoch){sweep->length, boundary->strip_count};
    for (size_t i = 0; i < count; i++) {
        const uint64_t *end = sweep->components[i].end;
        boundary->strips[boundary->strip_count++] =
            (jumble_strip){.base = {end[JUMBLE_FEWEST], end[JUMBLE_MOST]}};
    }
    return true;
}

/* Writes this length, and the `margin` lengths after it. */
static bool write_components(struct sweep *sweep)
{
    bool continues = continues_epoch(sweep);
    if (!continues && !(close_epoch(sweep) && open_epoch(sweep)))
        return false;
    for (size_t i = 0; i < sweep->open_count; i++) {
        const struct component *component = &sweep->components[i];
        struct open_strip *strip = &sweep->open[i];
        for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
            jumble_bits *steps = i == 0 ? &sweep->boundary->steps[side] : &strip->steps[side];
            uint64_t next = component->supplier[side]->position + sweep->length + 1;
            if (!jumble_bits_append(steps, component->end[side] - strip->end[side], continues) ||
                !jumble_bits_append_from(steps, sweep->steps[side], next, sweep->margin))
                return false;
            strip->end[side] =
                component->end[side] + ones_in(sweep->steps[side], next, sweep->margin);
        }
    }
    return true;
}

static jumble_status sweep_lengths(struct sweep *sweep, jumble_run_boundary *runs, size_t alive,
                                   const jumble_monitor *monitor)
{
    size_t since_pause = 0;
    for (sweep->length = 1; sweep->length <= sweep->boundary->longest;
         sweep->length += sweep->margin + 1) {
        while (runs[alive - 1].longest < sweep->length)
            alive--;
        find_components(sweep, runs, alive);
        if (!write_components(sweep))
            return JUMBLE_RESOURCE_EXHAUSTED;
        since_pause += alive;
        if (since_pause >= RUNS_PER_PAUSE && !jumble_proceed(monitor, 1))
            return JUMBLE_CANCELLED;
        since_pause %= RUNS_PER_PAUSE;
    }
    return close_epoch(sweep) && jumble_boundary_seal(sweep->boundary) ? JUMBLE_OK
                                                                       : JUMBLE_RESOURCE_EXHAUSTED;
}

/* Room for two strips per length is rarely outgrown, and costs nothing until it is touched. */
static bool reserve_steps(jumble_boundary *boundary)
{
    for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
        if (!jumble_bits_init(&boundary->steps[side], 2 * boundary->longest))
            return false;
        boundary->steps[side].length = 0;
    }
    return true;
}

jumble_status jumble_boundary_unite(jumble_run_boundary *runs, size_t count,
                                    uint64_t *const steps[JUMBLE_SIDES],
                                    const jumble_monitor *monitor, jumble_boundary *boundary)
{
    struct sweep sweep = {.steps = steps, .boundary = boundary, .epoch_capacity = 1};
    boundary->longest = count ? runs[0].longest : 0;
    boundary->epochs = jumble_allocate(1, sizeof *boundary->epochs);
    sweep.components = jumble_allocate(count, sizeof *sweep.components);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (boundary->epochs && sweep.components && reserve_steps(boundary))
        status = sweep_lengths(&sweep, runs, count, monitor);
    for (size_t i = 0; i < sweep.open_made; i++)
        for (unsigned side = 0; side < JUMBLE_SIDES; side++)
            jumble_bits_free(&sweep.open[i].steps[side]);
    free(sweep.open);
    free(sweep.components);
    return status;
}
