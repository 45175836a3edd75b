/* `auto` takes each side of a run in stages, and most strings need only the first:
 *
 *   1. Prune, and count the work. A stretch of lengths that keeps too many leaves is put off.
 *      Every eighth goes first, as a scout.
 *   2. Prune two bands of each such stretch, to learn where the work lies.
 *   3. Cover the cells that survive in bulk by bicliques, and transform those that are worth it.
 *   4. Prune the rest, from what the transforms found, and skipping twin cells.
 *
 * It goes by measured cost, and knows no kind of string. */
#include "stored/boundary/solve.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "base/parallel.h"
#include "base/random.h"
#include "stored/boundary/bulk.h"
#include "stored/boundary/tiles.h"

#define STRETCH_BITS 8 /* a task is the bands of one block of level 2 */
#define BANDS_PER_STRETCH ((size_t)1 << STRETCH_BITS)
#define STRETCHES_PER_SCOUT 8
#define SAMPLES_PER_STRETCH 2
#define MAX_TRANSFORMED_RUN (UINT64_C(1) << 30) /* so that counts and their shifts fit 32 bits */

struct side {
    jumble_solver *solver;
    uint64_t longest;
    uint64_t *parity;
    size_t stretches;
    bool *put_off; /* per stretch; NULL if none may be */
    const jumble_aids *aids;
    /* The bands put off, and how much progress the transforms have claimed for them. */
    uint64_t bands_put_off;
    uint64_t claimed;
};

static size_t stretch_size(const struct side *side, size_t stretch)
{
    return JUMBLE_MIN(BANDS_PER_STRETCH,
                      jumble_bands_of(side->longest) - stretch * BANDS_PER_STRETCH);
}

static bool is_put_off(const struct side *side, size_t stretch)
{
    return side->put_off && side->put_off[stretch];
}

static jumble_status prune_stretch(const struct side *side, size_t stretch, unsigned worker)
{
    jumble_solver *solver = side->solver;
    size_t bands = stretch_size(side, stretch);
    jumble_pruning pruning = {.walk = &solver->walk,
                              .first_band = stretch * BANDS_PER_STRETCH,
                              .bands = bands,
                              .parity = side->parity,
                              .may_give_up = side->put_off && !side->aids,
                              .aids = side->aids};
    jumble_status status = jumble_prune(&solver->pruners[worker], &pruning);
    if (status == JUMBLE_ABORTED && pruning.may_give_up) {
        side->put_off[stretch] = true;
        return JUMBLE_OK;
    }
    solver->advance(solver->context,
                    side->aids ? bands - bands * side->claimed / side->bands_put_off : bands);
    return status == JUMBLE_OK && bands > 16 && !jumble_proceed(solver->engine.monitor, 0)
               ? JUMBLE_CANCELLED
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
    const struct side *side = context;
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

static jumble_status prune_put_off(void *side, size_t stretch, unsigned worker)
{
    return is_put_off(side, stretch) ? prune_stretch(side, stretch, worker) : JUMBLE_OK;
}

static jumble_status take_sample(const struct side *side, jumble_sample *sample)
{
    jumble_solver *solver = side->solver;
    *sample = (jumble_sample){.tile_bits = 6 + STRETCH_BITS};
    while (solver->walk.length >> sample->tile_bits >= JUMBLE_MAX_TILES)
        sample->tile_bits++;
    sample->tiles = (solver->walk.length >> sample->tile_bits) + 1;
    sample->costs = jumble_allocate(sample->tiles * sample->tiles, sizeof *sample->costs);
    jumble_status status = sample->costs ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    uint64_t random = solver->seed;
    for (size_t i = 0; status == JUMBLE_OK && i < side->stretches * SAMPLES_PER_STRETCH; i++) {
        size_t stretch = i / SAMPLES_PER_STRETCH;
        size_t bands = stretch_size(side, stretch);
        size_t band = (i % SAMPLES_PER_STRETCH * bands + jumble_random(&random) % bands) /
                      SAMPLES_PER_STRETCH;
        sample->weight = (double)bands / SAMPLES_PER_STRETCH;
        jumble_pruning pruning = {
            &solver->walk, stretch * BANDS_PER_STRETCH + band, 1, side->parity, false, side->aids,
            sample};
        if (is_put_off(side, stretch))
            status = jumble_prune(solver->pruners, &pruning);
    }
    return status;
}

/* Only the engine's calling thread reports a fraction. */
static bool claim_progress(void *context, double done)
{
    struct side *side = context;
    uint64_t due = (uint64_t)(0.9 * done * (double)side->bands_put_off);
    if (done > 0 && due > side->claimed) {
        side->solver->advance(side->solver->context, due - side->claimed);
        side->claimed = due;
    }
    return jumble_proceed(side->solver->pruners->pause, 0);
}

static jumble_status solve_put_off(struct side *side)
{
    jumble_solver *solver = side->solver;
    jumble_engine *engine = &solver->engine;
    jumble_aids aids = {0};
    jumble_sample sample = {0};
    side->aids = &aids;
    jumble_status status =
        jumble_kinds_make(&aids.kinds, &solver->walk) ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OK && solver->walk.length < MAX_TRANSFORMED_RUN)
        status = take_sample(side, &sample);
    aids.leaves_lack_twins = (sample.leaves - sample.leaves_kept) * JUMBLE_LEAF_NANOSECONDS <
                             sample.leaves * JUMBLE_TWIN_NANOSECONDS;
    if (status == JUMBLE_OK && sample.costs) {
        const jumble_monitor claiming = {claim_progress, side};
        const jumble_monitor *plain = engine->monitor;
        engine->monitor = &claiming;
        status = jumble_cover_bulk(engine, &solver->walk, side->longest, &sample, &aids);
        engine->monitor = plain;
    }
    if (status == JUMBLE_OK)
        status = jumble_parallel(engine->threads, side->stretches, prune_put_off, side);
    side->aids = NULL;
    free(sample.costs);
    free(aids.known);
    jumble_graph_free(&aids.covered);
    jumble_kinds_free(&aids.kinds);
    return status;
}

static jumble_status solve_side(jumble_solver *solver, uint64_t longest, uint64_t *parity)
{
    struct side side = {.solver = solver,
                        .longest = longest,
                        .parity = parity,
                        .stretches = (jumble_bands_of(longest) - 1) / BANDS_PER_STRETCH + 1};
    if (solver->method == JUMBLE_METHOD_AUTO && solver->walk.level_count >= JUMBLE_TWIN_LEVELS &&
        !(side.put_off = jumble_allocate(side.stretches, sizeof *side.put_off)))
        return JUMBLE_RESOURCE_EXHAUSTED;
    unsigned threads = solver->engine.threads;
    size_t scouts = (side.stretches + STRETCHES_PER_SCOUT - 2) / STRETCHES_PER_SCOUT;
    jumble_status status =
        scouts ? jumble_parallel(threads, scouts, prune_scout, &side) : JUMBLE_OK;
    if (status == JUMBLE_OK)
        status = jumble_parallel(threads, side.stretches, prune_between_scouts, &side);
    for (size_t i = 0; i < side.stretches; i++)
        side.bands_put_off += is_put_off(&side, i) ? stretch_size(&side, i) : 0;
    if (status == JUMBLE_OK && side.bands_put_off > 0)
        status = solve_put_off(&side);
    free(side.put_off);
    return status;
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

static jumble_status solve_by_sumset(jumble_solver *solver, const jumble_run *run, uint64_t longest,
                                     uint64_t *const steps[JUMBLE_SIDES])
{
    jumble_engine *engine = &solver->engine;
    struct share share = {solver, engine->monitor, JUMBLE_SIDES * jumble_bands_of(longest), 0};
    const jumble_monitor claiming = {claim_share, &share};
    uint64_t random = solver->seed + run->offset;
    engine->random = solver->method == JUMBLE_METHOD_BSG ? &random : NULL;
    engine->monitor = &claiming;
    jumble_status status = jumble_solve_by_sumset(engine, solver->ones, run, longest, steps);
    engine->random = NULL;
    engine->monitor = share.pause;
    return status == JUMBLE_OK && !claim_share(&share, 1) ? JUMBLE_CANCELLED : status;
}

jumble_status jumble_solve_run(jumble_solver *solver, const jumble_run *run, uint64_t longest,
                               uint64_t *const steps[JUMBLE_SIDES])
{
    if (jumble_method_is_forced(solver->method))
        return solve_by_sumset(solver, run, longest, steps);
    for (unsigned side = 0; side < JUMBLE_SIDES; side++) {
        bool complement = side == JUMBLE_FEWEST;
        if (!jumble_walk_prepare(&solver->walk, solver->ones, run->offset, run->length, complement,
                                 solver->engine.threads))
            return JUMBLE_RESOURCE_EXHAUSTED;
        jumble_status status = solve_side(solver, longest, steps[side]);
        if (status != JUMBLE_OK)
            return status;
        parity_to_steps(steps[side], jumble_bands_of(longest), complement);
    }
    return JUMBLE_OK;
}
