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

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/parallel.h"
#include "stored/boundary/bulk.h"
#include "stored/boundary/sample.h"

#define STRETCHES_PER_SCOUT 8
#define MAX_TRANSFORMED_RUN (UINT64_C(1) << 30) /* so that counts and their shifts fit 32 bits */

struct side {
    jumble_solver *solver;
    uint64_t longest;
    uint64_t *parity;
    size_t stretch_bands; /* a stretch is a task: the lengths of one band of the top level */
    size_t stretches;
    bool *put_off; /* per stretch; NULL if none may be */
    const jumble_aids *aids;
    /* The bands put off, and how much progress the transforms have claimed for them. */
    uint64_t bands_put_off;
    uint64_t claimed;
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

static jumble_pruning pruning_of(const struct side *side, size_t stretch)
{
    bool may_put_off = side->put_off && !side->aids;
    return (jumble_pruning){.walk = &side->solver->walk,
                            .first_band = stretch * side->stretch_bands,
                            .bands = stretch_size(side, stretch),
                            .parity = side->parity,
                            .patience = may_put_off ? side->solver->tuning->patience : INFINITY,
                            .aids = side->aids};
}

static jumble_status prune_stretch(const struct side *side, size_t stretch, unsigned worker)
{
    jumble_solver *solver = side->solver;
    jumble_pruning pruning = pruning_of(side, stretch);
    size_t bands = pruning.bands;
    jumble_status status = jumble_prune(&solver->pruners[worker], &pruning);
    if (status == JUMBLE_ABORTED) {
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
    sample->costs = jumble_allocate(sample->tiles * sample->tiles, sizeof *sample->costs);
    jumble_status status = sample->costs ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    uint64_t random = solver->seed;
    for (size_t stretch = 0; status == JUMBLE_OK && stretch < side->stretches; stretch++) {
        jumble_pruning pruning = pruning_of(side, stretch);
        if (is_put_off(side, stretch))
            status = jumble_sample_add(sample, solver->pruners, &pruning, &random);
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

/* Stages 2 and 3. The aids come with their kinds, and this fills in the rest. They then point into
 * `bulk`. */
static jumble_status transform_bulk(struct side *side, jumble_aids *aids, jumble_bulk *bulk)
{
    jumble_solver *solver = side->solver;
    const jumble_boundary_tuning *tuning = solver->tuning;
    jumble_tiling tiling = {.walk = &solver->walk,
                            .longest = side->longest,
                            .block_bits = jumble_block_bits(tuning->top_level),
                            .kind_of_block = aids->kinds.of_block[tuning->top_level]};
    tiling.tile_bits = tiling.block_bits;
    while (solver->walk.length >> tiling.tile_bits >= tuning->max_tiles)
        tiling.tile_bits++;
    tiling.count = (solver->walk.length >> tiling.tile_bits) + 1;
    tiling.tiles = jumble_allocate(tiling.count, sizeof *tiling.tiles);
    aids->tile_bits = tiling.tile_bits;

    jumble_sample sample = {.tiles = tiling.count};
    jumble_status status = tiling.tiles ? take_sample(side, &sample) : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OK) {
        const jumble_monitor claiming = {claim_progress, side};
        const jumble_monitor *plain = solver->engine.monitor;
        solver->engine.monitor = &claiming;
        status = jumble_bulk_cover(&solver->engine, &tiling, sample.costs, bulk);
        solver->engine.monitor = plain;
    }
    aids->leaves_lack_twins = jumble_sample_lacks_twins(&sample);
    aids->known = bulk->known;
    aids->open = &bulk->open;
    free(sample.costs);
    free(tiling.tiles);
    return status;
}

static jumble_status solve_put_off(struct side *side)
{
    jumble_solver *solver = side->solver;
    jumble_aids aids = {.tuning = solver->tuning};
    jumble_bulk bulk = {.tuning = solver->tuning, .events = solver->pruners->events};
    bulk.events[JUMBLE_BANDS_PUT_OFF] += side->bands_put_off;
    side->aids = &aids;
    jumble_status status = jumble_kinds_make(&aids.kinds, &solver->walk, solver->tuning->top_level)
                               ? JUMBLE_OK
                               : JUMBLE_RESOURCE_EXHAUSTED;
    if (status == JUMBLE_OK && solver->walk.length < MAX_TRANSFORMED_RUN)
        status = transform_bulk(side, &aids, &bulk);
    if (status == JUMBLE_OK)
        status = jumble_parallel(solver->engine.threads, side->stretches, prune_put_off, side);
    side->aids = NULL;
    free(bulk.known);
    jumble_graph_free(&bulk.open);
    jumble_kinds_free(&aids.kinds);
    return status;
}

static jumble_status solve_side(jumble_solver *solver, uint64_t longest, uint64_t *parity)
{
    unsigned top_level = solver->tuning->top_level;
    struct side side = {.solver = solver,
                        .longest = longest,
                        .parity = parity,
                        .stretch_bands = (size_t)1 << top_level * JUMBLE_FANOUT_BITS,
                        .stretches = (longest >> jumble_block_bits(top_level)) + 1};
    if (solver->method == JUMBLE_METHOD_AUTO && solver->walk.level_count > top_level &&
        !(side.put_off = jumble_allocate(side.stretches, sizeof *side.put_off)))
        return JUMBLE_RESOURCE_EXHAUSTED;
    unsigned threads = solver->engine.threads;
    size_t scouts = (side.stretches + STRETCHES_PER_SCOUT - 2) / STRETCHES_PER_SCOUT;
    jumble_status status = jumble_parallel(threads, scouts, prune_scout, &side);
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
