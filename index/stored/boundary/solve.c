/* `auto` prunes each side of a run, and counts the work. For most strings that is all. A stretch of
 * lengths that keeps too many leaves is put off, to the second pass (second_pass.c). Every eighth
 * stretch goes first, as a scout.
 *
 * `prune` puts nothing off, and `residue` everything. */
#include "stored/boundary/solve.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/cgroup.h"
#include "base/error.h"
#include "base/memory.h"

#define STRETCHES_PER_SCOUT 8
#define LEAST_FORCED_BYTES ((size_t)32 << 20) /* below which the paper's transforms would crawl */

struct side {
    jumble_solver *solver;
    const jumble_walk *walk;
    uint64_t longest;
    uint64_t *parity;
    size_t stretch_bands; /* a stretch is a task: the lengths of one band of the top level */
    size_t stretches;
    bool *put_off; /* per stretch; NULL if none may be */
    double ceiling;
    atomic_uint_fast64_t spent;
};

static size_t stretch_size(const struct side *side, size_t stretch)
{
    return JUMBLE_MIN(side->stretch_bands,
                      jumble_bands_of(side->longest) - stretch * side->stretch_bands);
}

static bool is_put_off(const struct side *side, size_t stretch)
{
    return side->put_off && side->put_off[stretch];
}

static jumble_status prune_stretch(struct side *side, size_t stretch, unsigned worker)
{
    jumble_solver *solver = side->solver;
    jumble_pruner *pruner = &solver->pruners[worker];
    const jumble_pruning pruning = {.walk = side->walk,
                                    .first_band = stretch * side->stretch_bands,
                                    .bands = stretch_size(side, stretch),
                                    .parity = side->parity,
                                    .patience =
                                        side->put_off ? solver->tuning->patience : INFINITY};
    double before = pruner->spent;
    jumble_status status = side->put_off && (double)atomic_load(&side->spent) > side->ceiling
                               ? JUMBLE_ABORTED
                               : jumble_prune(pruner, &pruning);
    if (side->put_off) {
        atomic_fetch_add(&side->spent, (uint64_t)(pruner->spent - before));
        side->put_off[stretch] = status == JUMBLE_ABORTED;
    }
    if (status == JUMBLE_ABORTED)
        return JUMBLE_OK;
    solver->advance(solver->context, pruning.bands);
    return status == JUMBLE_OK && pruning.bands > 16 ? jumble_go_on(solver->engine.monitor, 0)
                                                     : status;
}

/* The first stretch may work long before it gives up, so it is no scout. */
static jumble_status prune_scout(void *side, size_t scout, unsigned worker)
{
    return prune_stretch(side, 1 + scout * STRETCHES_PER_SCOUT, worker);
}

/* A stretch is not tried if the scouts on both sides, or the first stretch's one, were put off. */
static jumble_status prune_between_scouts(void *context, size_t stretch, unsigned worker)
{
    struct side *side = context;
    if (stretch % STRETCHES_PER_SCOUT == 1)
        return JUMBLE_OK;
    size_t after =
        (stretch + STRETCHES_PER_SCOUT - 1) / STRETCHES_PER_SCOUT * STRETCHES_PER_SCOUT + 1;
    size_t before = stretch == 0 ? after : after - STRETCHES_PER_SCOUT;
    if (after >= side->stretches || !is_put_off(side, before) || !is_put_off(side, after))
        return prune_stretch(side, stretch, worker);
    side->put_off[stretch] = true;
    return JUMBLE_OK;
}

/* Adds to the bands that are put off. `auto` puts none off if it has no memory for a second pass.
 */
static jumble_status first_pass(struct side *side, const jumble_run *run, uint64_t *bands)
{
    jumble_solver *solver = side->solver;
    unsigned top_level = solver->tuning->top_level;
    side->stretch_bands = (size_t)1 << top_level * JUMBLE_FANOUT_BITS;
    side->stretches = (side->longest >> jumble_block_bits(top_level)) + 1;
    if (solver->method == JUMBLE_METHOD_RESIDUE ||
        (solver->method == JUMBLE_METHOD_AUTO && side->walk->level_count > top_level &&
         solver->memory / JUMBLE_SECOND_PASS_BYTES >= run->length)) {
        if (!(side->put_off = jumble_allocate(side->stretches, sizeof *side->put_off)))
            return JUMBLE_RESOURCE_EXHAUSTED;
        side->ceiling = jumble_ceiling_of(solver, run, side->longest);
    }
    unsigned threads = solver->engine.threads;
    size_t scouts = (side->stretches + STRETCHES_PER_SCOUT - 2) / STRETCHES_PER_SCOUT;
    if (solver->method == JUMBLE_METHOD_RESIDUE) {
        memset(side->put_off, true, side->stretches);
    } else {
        JUMBLE_TRY(jumble_parallel(threads, scouts, prune_scout, side));
        JUMBLE_TRY(jumble_parallel(threads, side->stretches, prune_between_scouts, side));
    }
    for (size_t i = 0; i < side->stretches; i++)
        *bands += is_put_off(side, i) ? stretch_size(side, i) : 0;
    return JUMBLE_OK;
}

/* The fewest ones rise exactly where the most zeros do not. */
static void parity_to_steps(uint64_t *words, size_t bands, bool complement)
{
    uint64_t before = 0;
    for (size_t i = 0; i < bands; i++) {
        uint64_t parity = words[i];
        words[i] = parity ^ (parity << 1 | before) ^ -(uint64_t)complement;
        before = parity >> 63;
    }
}

/* Turns the fraction that a route reports into that of some bands. */
struct share {
    jumble_solver *solver;
    const jumble_monitor *pause;
    uint64_t bands;
    atomic_uint_fast64_t claimed;
};

static bool claim_share(void *context, double done)
{
    struct share *share = context;
    uint64_t due = (uint64_t)(done * (double)share->bands);
    uint64_t claimed = atomic_load(&share->claimed);
    if (due > claimed && atomic_compare_exchange_strong(&share->claimed, &claimed, due))
        share->solver->advance(share->solver->context, due - claimed);
    return jumble_proceed(share->pause, 0);
}

/* Runs the second pass on what is put off, or with NULL the paper's route on all. */
static jumble_status solve_bands(jumble_solver *solver, const jumble_run *run, uint64_t longest,
                                 uint64_t bands, const jumble_put_off *put_off,
                                 uint64_t *const steps[JUMBLE_SIDES])
{
    jumble_engine *engine = &solver->engine;
    struct share share = {solver, engine->monitor, bands, 0};
    const jumble_monitor claiming = {claim_share, &share};
    uint64_t random = solver->seed + run->offset;
    engine->random = solver->method == JUMBLE_METHOD_BSG ? &random : NULL;
    engine->monitor = &claiming;
    engine->max_bytes = solver->memory > jumble_usable_memory()
                            ? 0
                            : JUMBLE_MAX(solver->memory, LEAST_FORCED_BYTES);
    jumble_status status = put_off
                               ? jumble_second_pass(solver, run, longest, put_off)
                               : jumble_solve_by_sumset(engine, solver->ones, run, longest, steps);
    engine->random = NULL;
    engine->monitor = share.pause;
    return status == JUMBLE_OK && !claim_share(&share, 1) ? JUMBLE_CANCELLED : status;
}

jumble_status jumble_solve_run(jumble_solver *solver, const jumble_run *run, uint64_t longest,
                               uint64_t *const steps[JUMBLE_SIDES])
{
    if (jumble_method_is_forced(solver->method))
        return solve_bands(solver, run, longest, JUMBLE_SIDES * jumble_bands_of(longest), NULL,
                           steps);
    jumble_put_off put_off[JUMBLE_SIDES] = {{0}};
    uint64_t bands = 0;
    jumble_status status = JUMBLE_OK;
    for (unsigned number = 0; number < JUMBLE_SIDES && status == JUMBLE_OK; number++) {
        jumble_walk *walk = &solver->walks[bands > 0];
        struct side side = {
            .solver = solver, .walk = walk, .longest = longest, .parity = steps[number]};
        uint64_t before = bands;
        status = jumble_walk_prepare(walk, solver->ones, run->offset, run->length,
                                     number == JUMBLE_FEWEST, solver->engine.threads)
                     ? first_pass(&side, run, &bands)
                     : JUMBLE_RESOURCE_EXHAUSTED;
        put_off[number] = (jumble_put_off){bands > before ? walk : NULL, side.put_off, side.parity};
    }
    solver->pruners->events[JUMBLE_BANDS_PUT_OFF] += bands;
    if (status == JUMBLE_OK && bands > 0)
        status = solve_bands(solver, run, longest, bands, put_off, steps);
    for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
        free((void *)put_off[side].stretches);
        parity_to_steps(steps[side], jumble_bands_of(longest), side == JUMBLE_FEWEST);
    }
    return status;
}
