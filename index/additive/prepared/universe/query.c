/* A query of a universe. Each s is settled by the first of these that can:
 *
 *   1  its bucket holds a pair of A x B: found;
 *   2  no piece has it among its sums: absent;
 *   3  the transforms of those pieces, one hash function after another. A function under which
 *      nothing lands on s rules a piece out, and one that isolates s and lands on it finds it;
 *   4  a search, which is the naive method.
 *
 * Searches are quick if they soon find a witness. So `auto` starts with them, and turns to 1 to 3
 * only once they prove dear. */
#include <stdlib.h>

#include "additive/fft/hashed.h"
#include "additive/prepared/planning.h"
#include "additive/prepared/universe/universe.h"
#include "base/parallel.h"

#define POINTS_PER_REPORT 256
#define PREFETCH_DISTANCE 6

struct solver {
    jumble_sums_call *call;
    const jumble_universe *universe;
    const jumble_universe_query *query;
    uint8_t *pieces; /* per s: those that may still hold a pair for it */
};

bool jumble_subset_init(jumble_subset *subset, const jumble_roster *side)
{
    *subset = (jumble_subset){.bits = jumble_allocate(side->count / 64 + 1, sizeof(uint64_t))};
    return subset->bits != NULL;
}

bool jumble_subset_seal(jumble_subset *subset, const jumble_roster *side)
{
    size_t count = 0;
    for (size_t word = 0; word <= side->count / 64; word++)
        count += jumble_popcount(subset->bits[word]);
    subset->members = jumble_allocate(count, sizeof *subset->members);
    subset->keys = jumble_allocate(count, sizeof *subset->keys);
    if (!subset->members || !subset->keys)
        return false;
    for (size_t word = 0; word <= side->count / 64; word++) {
        for (uint64_t bits = subset->bits[word]; bits; bits &= bits - 1) {
            size_t number = 64 * word + jumble_lowest_one(bits);
            subset->members[subset->count] = (uint32_t)number;
            subset->keys[subset->count++] = side->keys[number];
        }
    }
    return jumble_key_filter_make(&subset->filter, subset->keys, count);
}

void jumble_subset_free(jumble_subset *subset)
{
    free(subset->bits);
    free(subset->members);
    free(subset->keys);
    free(subset->filter.slots);
}

static bool holds(const jumble_subset *subset, size_t number)
{
    return number != JUMBLE_NO_POINT && subset->bits[number / 64] >> number % 64 & 1;
}

static const int64_t *point_of(const struct solver *solver, size_t i)
{
    return solver->query->s.items + i * solver->universe->sides[0].dimension;
}

/* Whether the other side's subset holds `sum` less a point of this side. */
static bool completes(const struct solver *solver, size_t side, size_t number, uint64_t key,
                      const int64_t *sum)
{
    const jumble_roster *own = &solver->universe->sides[side];
    return holds(solver->query->subsets[!side],
                 jumble_roster_rest(&solver->universe->sides[!side], key - own->keys[number], sum,
                                    jumble_roster_point(own, number)));
}

static size_t smaller_side(const struct solver *solver)
{
    return solver->query->subsets[1]->count < solver->query->subsets[0]->count;
}

/* Settles one s, and returns its cost. */
static double search(struct solver *solver, size_t i)
{
    size_t side = smaller_side(solver);
    const jumble_subset *own = solver->query->subsets[side];
    jumble_key_filter filter = solver->query->subsets[!side]->filter;
    const int64_t *sum = point_of(solver, i);
    uint64_t key = jumble_point_key(sum, solver->universe->sides[0].dimension);
    size_t at = 0;
    while ((at = jumble_key_filter_next(filter, key, own->keys, at, own->count)) < own->count &&
           !completes(solver, side, own->members[at], key, sum))
        at++;
    solver->query->found[i] = at < own->count;
    solver->pieces[i] = 0;
    double look_ups = (double)JUMBLE_MIN(at + 1, own->count);
    solver->call->engine.pairs_direct += look_ups;
    return JUMBLE_NS_FILTER_LOOK_UP * look_ups;
}

static bool may_go_on(const struct solver *solver, size_t i)
{
    return i % POINTS_PER_REPORT > 0 ||
           jumble_proceed(solver->call->engine.monitor, (double)i / (double)solver->query->s.count);
}

static void prefetch_buckets(const struct solver *solver, size_t i)
{
    const jumble_universe *universe = solver->universe;
    for (size_t ahead = 1; ahead <= 2 && i + ahead * PREFETCH_DISTANCE < solver->query->s.count;
         ahead++) {
        const int64_t *sum = point_of(solver, i + ahead * PREFETCH_DISTANCE);
        jumble_bucket_prefetch(&universe->buckets,
                               jumble_point_key(sum, universe->sides[0].dimension), ahead == 1);
    }
}

static void scan_bucket(struct solver *solver, size_t i)
{
    const jumble_universe *universe = solver->universe;
    const jumble_subset *const *subsets = solver->query->subsets;
    const int64_t *sum = point_of(solver, i);
    uint64_t key = jumble_point_key(sum, universe->sides[0].dimension);
    prefetch_buckets(solver, i);
    size_t count = 0;
    const uint32_t *rows = jumble_bucket(&universe->buckets, key, &count);
    if (!rows ||
        (universe->has_targets && jumble_roster_find(&universe->targets, sum) == JUMBLE_NO_POINT) ||
        (!solver->query->eager &&
         JUMBLE_NS_PAIR_LOOK_UP * (double)count >
             JUMBLE_NS_FILTER_LOOK_UP * (double)subsets[smaller_side(solver)]->count)) {
        search(solver, i);
        return;
    }
    bool found = false;
    size_t at = 0;
    for (; at < count && !found; at++)
        if (jumble_key_filter_passes(subsets[1]->filter, key - universe->sides[0].keys[rows[at]]) &&
            holds(subsets[0], rows[at]))
            found = completes(solver, 0, rows[at], key, sum);
    solver->call->engine.pairs_direct += (double)at;
    solver->query->found[i] = found;
    for (unsigned piece = 0; !found && piece < universe->piece_count; piece++)
        if (jumble_piece_find(&universe->pieces[piece], sum) != JUMBLE_NO_POINT)
            solver->pieces[i] |= (uint8_t)(1U << piece);
}

/* The points of S that one piece has yet to settle. */
struct round {
    unsigned number;
    const jumble_piece *piece;
    jumble_keys sides[2];
    jumble_keys keys;
    size_t *points;
    uint32_t *functions; /* that isolates each */
};

static void keep_open(const struct solver *solver, struct round *round)
{
    size_t kept = 0;
    for (size_t i = 0; i < round->keys.count; i++) {
        round->keys.items[kept] = round->keys.items[i];
        round->points[kept] = round->points[i];
        round->functions[kept] = round->functions[i];
        kept += solver->pieces[round->points[i]] >> round->number & 1;
    }
    round->keys.count = kept;
}

/* Searches until a transform proves cheaper. An s that several pieces hold needs them all. */
static bool search_while_cheaper(struct solver *solver, struct round *round, double price)
{
    double spent = 0;
    for (size_t i = 0, count = round->keys.count;
         i < count && !jumble_price_is_better(spent, i, count - i, price); i++) {
        double sharing = (double)jumble_popcount(solver->pieces[round->points[i]]);
        if (!may_go_on(solver, i))
            return false;
        spent += search(solver, round->points[i]) / sharing;
    }
    keep_open(solver, round);
    return true;
}

static jumble_status transform(struct solver *solver, struct round *round, uint32_t function)
{
    jumble_hashed hashed = {.engine = &solver->call->engine,
                            .modulus = round->piece->family.moduli[function],
                            .words = 1,
                            .keys = {round->sides[0].items, round->sides[1].items},
                            .count = {round->sides[0].count, round->sides[1].count}};
    jumble_status status = jumble_hashed_count(&hashed);
    for (size_t i = 0; status == JUMBLE_OK && i < round->keys.count; i++) {
        size_t point = round->points[i];
        if (hashed.pairs[round->keys.items[i] % hashed.modulus] == 0) {
            solver->pieces[point] &= (uint8_t) ~(1U << round->number);
        } else if (round->functions[i] == function) {
            solver->query->found[point] = true;
            solver->pieces[point] = 0;
        }
    }
    jumble_hashed_free(&hashed);
    keep_open(solver, round);
    return status;
}

static void fill_round(const struct solver *solver, struct round *round)
{
    const jumble_universe *universe = solver->universe;
    for (size_t i = 0; i < solver->query->s.count; i++) {
        if (solver->pieces[i] >> round->number & 1) {
            size_t number = jumble_piece_find(round->piece, point_of(solver, i));
            round->points[round->keys.count] = i;
            round->functions[round->keys.count] =
                round->piece->family.function_of[round->piece->sums.places[number]];
            round->keys.items[round->keys.count++] = (uint64_t)round->piece->sums.points[number];
        }
    }
    for (size_t side = 0; side < 2; side++) {
        const jumble_subset *subset = solver->query->subsets[side];
        jumble_keys *keys = &round->sides[side];
        for (size_t i = 0; round->keys.count > 0 && i < subset->count; i++)
            if (universe->memberships[side][subset->members[i]] >> round->number & 1)
                keys->items[keys->count++] = round->piece->sides[side].items[subset->members[i]];
    }
}

static jumble_status run_round(struct solver *solver, struct round *round)
{
    fill_round(solver, round);
    double pairs = (double)round->sides[0].count * (double)round->sides[1].count;

    for (uint32_t function = 0; pairs > 0 && round->keys.count > 0; function++) {
        double price = jumble_piece_cost(round->piece->family.moduli[function]);
        bool trusted = jumble_method_is_forced(solver->universe->method) ||
                       (solver->query->eager && function == 0);
        if (!trusted && !search_while_cheaper(solver, round, price))
            return JUMBLE_CANCELLED;
        if (round->keys.count == 0)
            break;
        JUMBLE_TRY(transform(solver, round, function));
        solver->call->engine.bicliques += function == 0;
        solver->call->engine.pairs_fft += pairs;
        solver->call->route = "bsg";
    }
    return JUMBLE_OK;
}

static jumble_status ask_piece(struct solver *solver, unsigned number)
{
    const jumble_universe_query *query = solver->query;
    size_t count = query->s.count;
    struct round round = {
        .number = number,
        .piece = &solver->universe->pieces[number],
        .sides = {{jumble_allocate(query->subsets[0]->count, sizeof(uint64_t)), 0},
                  {jumble_allocate(query->subsets[1]->count, sizeof(uint64_t)), 0}},
        .keys.items = jumble_allocate(count, sizeof(uint64_t)),
        .points = jumble_allocate(count, sizeof(size_t)),
        .functions = jumble_allocate(count, sizeof(uint32_t))};
    bool fits = round.sides[0].items && round.sides[1].items && round.keys.items && round.points &&
                round.functions;
    jumble_status status = fits ? run_round(solver, &round) : JUMBLE_RESOURCE_EXHAUSTED;
    free(round.sides[0].items);
    free(round.sides[1].items);
    free(round.keys.items);
    free(round.points);
    free(round.functions);
    return status;
}

/* Finding a point among a piece's sums misses the cache half as often as a visit to its bucket. */
static double cost_of_points(const jumble_universe *universe, size_t points)
{
    return (double)points * JUMBLE_NS_BUCKET_VISIT * (1 + universe->piece_count / 2.0);
}

double jumble_universe_cost(const jumble_universe *universe, size_t points)
{
    double cost = cost_of_points(universe, points) +
                  (double)points * JUMBLE_NS_PAIR_LOOK_UP * universe->buckets.mean_size;
    for (size_t i = 0; i < universe->piece_count; i++)
        cost += jumble_piece_cost(universe->pieces[i].family.moduli[0]);
    return universe->buckets.complete ? cost : INFINITY;
}

static jumble_status solve(struct solver *solver)
{
    const jumble_universe *universe = solver->universe;
    size_t count = solver->query->s.count;
    bool searching = !solver->query->eager;
    double spent = 0;
    for (size_t i = 0; i < count; i++) {
        if (!may_go_on(solver, i))
            return JUMBLE_CANCELLED;
        if (searching && universe->buckets.stored > 0)
            searching = !jumble_price_is_better(spent, i, count - i,
                                                2 * cost_of_points(universe, count - i));
        if (searching)
            spent += search(solver, i);
        else
            scan_bucket(solver, i);
    }
    solver->call->route = searching || universe->buckets.stored == 0 ? "naive" : "buckets";
    for (unsigned piece = 0; !searching && piece < universe->piece_count; piece++)
        JUMBLE_TRY(ask_piece(solver, piece));
    return JUMBLE_OK;
}

jumble_status jumble_universe_solve(jumble_sums_call *call, const jumble_universe *universe,
                                    const jumble_universe_query *query)
{
    struct solver solver = {call, universe, query, jumble_allocate(query->s.count, 1)};
    jumble_status status = solver.pieces ? solve(&solver) : JUMBLE_RESOURCE_EXHAUSTED;
    free(solver.pieces);
    return status;
}
