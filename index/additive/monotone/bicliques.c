#include "additive/monotone/bicliques.h"

#include <math.h>
#include <stdlib.h>

#include "additive/bsg/cover.h"
#include "additive/fft/fft_lemma.h"
#include "additive/fft/hashed.h"
#include "additive/monotone/superset.h"
#include "base/cgroup.h"
#include "base/error.h"
#include "base/memory.h"
#include "cost/basic.h"

#define BYTES_PER_KEY 128 /* of T, with its buckets and their transform */
#define MEMORY_SHARE 0.25 /* of the machine's, where the engine has no limit */

static jumble_keys gather(jumble_cell_choice side, uint64_t *room)
{
    return (jumble_keys){room, jumble_gather(side.chosen + side.first,
                                             side.list->starts + side.first, side.end - side.first,
                                             side.list->set.items, sizeof *room, room)};
}

/* The FFT Lemma as the paper has it. Knowing T, it hashes only until the targets are isolated,
 * where additive/sumset/ would have to find and prove every sum. The last few targets are tried
 * directly, once that costs less than one more function. `keys` is room for the targets'. */
static jumble_status find_sums(jumble_subproblem *problem, jumble_keys a, jumble_keys b,
                               jumble_keys *superset, jumble_target_list s, uint64_t *keys)
{
    jumble_engine *engine = problem->engine;
    bool *found = problem->recursion->found;
    size_t points = a.count + b.count;
    for (size_t i = 0; i < s.count; i++)
        keys[i] = s.items[i].key;
    double function = jumble_hashed_cost(4 * (double)superset->count, (double)points, 0);
    jumble_family_plan plan = {.superset = *superset,
                               .wanted = {keys, s.count},
                               .random = engine->random,
                               .monitor = engine->monitor,
                               .spared =
                                   (size_t)(function / (JUMBLE_NS_MARK * (double)points + 1))};
    jumble_family family = {0};
    bool *hits = jumble_allocate(s.count, sizeof *hits);
    jumble_status status = hits ? jumble_family_build(&plan, &family) : JUMBLE_RESOURCE_EXHAUSTED;
    free(superset->items); /* The transforms can take its room. */
    superset->items = NULL;
    if (status == JUMBLE_OK)
        status = jumble_fft_lemma(engine, a, b, plan.wanted, &family, hits);
    size_t spared = 0;
    for (size_t i = 0; status == JUMBLE_OK && i < s.count; i++) {
        if (hits[i])
            jumble_target_set_found(found, &s.items[i]);
        if (family.function_of[i] == family.count)
            s.items[spared++] = s.items[i];
    }
    if (spared > 0)
        jumble_targets_try(&problem->recursion->grid, a, b, (jumble_target_list){s.items, spared},
                           found);
    problem->work.transform_steps += family.steps + (family.count + spared) * points;
    for (size_t i = 0; i < family.count; i++)
        problem->work.transform_steps += family.moduli[i];
    jumble_family_free(&family);
    free(hits);
    return status;
}

static jumble_status transform(jumble_subproblem *problem, const jumble_cell_choice sides[2],
                               jumble_superset *superset)
{
    jumble_target_list all = problem->s.all;
    uint64_t *keys =
        jumble_allocate(problem->a.set.count + problem->b.set.count + all.count, sizeof *keys);
    jumble_target_list s = {jumble_allocate(all.count, sizeof *s.items), 0};
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (keys && s.items) {
        jumble_keys a = gather(sides[0], keys);
        jumble_keys b = gather(sides[1], keys + a.count);
        for (const jumble_target *own = all.items; own < all.items + all.count; own++)
            if (!jumble_target_is_found(problem->recursion->found, own) &&
                jumble_superset_holds(superset, own->key))
                s.items[s.count++] = *own;
        problem->work.transform_steps += superset->keys.count + all.count;
        status = find_sums(problem, a, b, &superset->keys, s, b.items + b.count);
    }
    free(keys);
    free(s.items);
    return status;
}

/* Sets `*solved` unless T has more than `most` keys. It halves the sides until T fits the `room`.
 */
static jumble_status solve_part(jumble_subproblem *problem, const jumble_cell_choice sides[2],
                                size_t most, size_t room, bool *solved)
{
    jumble_superset superset = {.grid = &problem->recursion->grid,
                                .side_bits = problem->parameters.side_bits,
                                .most_counted = most,
                                .most_listed = room};
    if (!jumble_superset_make(&superset, sides))
        return JUMBLE_RESOURCE_EXHAUSTED;
    problem->work.cover_steps += superset.pairs;
    *solved = superset.keys.count <= most;
    if (superset.keys.items) {
        jumble_status status = transform(problem, sides, &superset);
        free(superset.keys.items);
        return status;
    }
    size_t side = sides[1].end - sides[1].first > sides[0].end - sides[0].first;
    size_t cuts[] = {sides[side].first, (sides[side].first + sides[side].end) / 2, sides[side].end};
    *solved &= cuts[1] > cuts[0];
    for (size_t half = 0; *solved && half < 2; half++) {
        jumble_cell_choice parts[] = {sides[0], sides[1]};
        parts[side].first = cuts[half];
        parts[side].end = cuts[half + 1];
        JUMBLE_TRY(solve_part(problem, parts, most, room, solved));
    }
    return JUMBLE_OK;
}

static jumble_status solve_within(jumble_subproblem *problem, const jumble_biclique *biclique,
                                  size_t most, size_t room, bool *solved)
{
    const jumble_cell_choice sides[] = {{&problem->a, biclique->in_a, 0, problem->a.count},
                                        {&problem->b, biclique->in_b, 0, problem->b.count}};
    JUMBLE_TRY(solve_part(problem, sides, most, room, solved));
    problem->work.bicliques += *solved;
    return JUMBLE_OK;
}

static jumble_status solve_if_small(void *context, const jumble_biclique *biclique, double worth,
                                    bool *solved)
{
    (void)worth;
    jumble_subproblem *problem = context;
    size_t most = problem->recursion->tuning->forced_keys;
    return solve_within(problem, biclique, most, most, solved);
}

static double open_targets(const jumble_subproblem *problem)
{
    size_t open = 0;
    for (size_t i = 0; i < problem->s.all.count; i++)
        open += !jumble_target_is_found(problem->recursion->found, &problem->s.all.items[i]);
    return (double)open;
}

static double keys_in_memory(const jumble_subproblem *problem)
{
    size_t limit = problem->engine->max_bytes;
    double bytes = limit ? (double)limit : MEMORY_SHARE * (double)jumble_usable_memory();
    return fmax((double)problem->recursion->tuning->forced_keys,
                fmin(bytes / BYTES_PER_KEY, JUMBLE_MAX_FAMILY_KEYS));
}

/* Recursion takes no longer for a biclique than trying its pairs, or each target with its points.
 * A T that is p times the room is about p^2 parts. */
static jumble_status solve_if_it_pays(void *context, const jumble_biclique *biclique, double worth,
                                      bool *solved)
{
    (void)worth;
    jumble_subproblem *problem = context;
    jumble_cover by_pairs = {
        .open = &problem->graph, .starts = {problem->a.starts, problem->b.starts}, .pair_cost = 1};
    double tries = fmin(jumble_cover_worth(&by_pairs, biclique),
                        open_targets(problem) * jumble_cover_points(&by_pairs, biclique));
    double keys = tries / problem->recursion->tuning->pairs_per_key;
    double room = keys_in_memory(problem);
    return solve_within(problem, biclique, (size_t)fmin(keys, sqrt(keys * room)), (size_t)room,
                        solved);
}

jumble_status jumble_subproblem_cover(jumble_subproblem *problem)
{
    jumble_cover cover = {.open = &problem->graph,
                          .starts = {problem->a.starts, problem->b.starts},
                          .forced = true,
                          .solve = solve_if_small,
                          .context = problem,
                          .shaping = JUMBLE_SHRINK};
    JUMBLE_TRY(jumble_cover_run(problem->engine, &cover));
    /* The paper's density is of N^2 pairs, which may be many more than the graph has. */
    double cells =
        fmax(problem->parameters.slabs, (double)JUMBLE_MAX(problem->a.count, problem->b.count));
    jumble_cover_stop stop = {
        problem->parameters.alpha * cells * cells / jumble_graph_pairs(&problem->graph), SIZE_MAX};
    cover.solve = solve_if_it_pays;
    cover.shaping = JUMBLE_AS_PROPOSED;
    cover.stop = &stop;
    /* T is no smaller than a biclique's points, so none pays for fewer targets. */
    if (open_targets(problem) >= problem->recursion->tuning->pairs_per_key)
        JUMBLE_TRY(jumble_cover_run(problem->engine, &cover));
    problem->work.cover_steps += cover.steps;
    return JUMBLE_OK;
}
