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

jumble_status jumble_subset_make(jumble_subset *subset, const jumble_roster *side,
                                 jumble_points points, size_t *stray)
{
    *subset = (jumble_subset){.bits = jumble_allocate(side->count / 64 + 1, sizeof(uint64_t))};
    if (!subset->bits)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < points.count; i++) {
        size_t number = side->count > 0
                            ? jumble_roster_find(side, points.items + i * side->dimension)
                            : JUMBLE_NO_POINT;
        if (number == JUMBLE_NO_POINT) {
            *stray = i + 1;
            return JUMBLE_INVALID_ARGUMENT;
        }
        subset->bits[number / 64] |= UINT64_C(1) << number % 64;
    }
    size_t count = 0;
    for (size_t word = 0; word <= side->count / 64; word++)
        count += jumble_popcount(subset->bits[word]);
    subset->members = jumble_allocate(count, sizeof *subset->members);
    subset->keys = jumble_allocate(count, sizeof *subset->keys);
    if (!subset->members || !subset->keys)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t word = 0; word <= side->count / 64; word++) {
        for (uint64_t bits = subset->bits[word]; bits; bits &= bits - 1) {
            size_t number = 64 * word + jumble_lowest_one(bits);
            subset->members[subset->count] = (uint32_t)number;
            subset->keys[subset->count++] = side->keys[number];
        }
    }
    return jumble_key_filter_make(&subset->filter, subset->keys, count) ? JUMBLE_OK
                                                                        : JUMBLE_RESOURCE_EXHAUSTED;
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

static const int64_t *point_of(const jumble_universe_query *query, size_t i)
{
    return query->s.items + i * query->universe->sides[0].dimension;
}

/* Whether the other side's subset holds `sum` less a point of this side. */
static bool completes(const jumble_universe_query *query, size_t side, size_t number, uint64_t key,
                      const int64_t *sum)
{
    const jumble_roster *own = &query->universe->sides[side];
    return holds(query->subsets[!side],
                 jumble_roster_rest(&query->universe->sides[!side], key - own->keys[number], sum,
                                    jumble_roster_point(own, number)));
}

static size_t smaller_side(const jumble_universe_query *query)
{
    return query->subsets[1]->count < query->subsets[0]->count;
}

/* Settles one s, and returns its cost. */
static double search(const jumble_universe_query *query, size_t i)
{
    size_t side = smaller_side(query);
    const jumble_subset *own = query->subsets[side];
    jumble_key_filter filter = query->subsets[!side]->filter;
    const int64_t *sum = point_of(query, i);
    uint64_t key = jumble_point_key(sum, query->universe->sides[0].dimension);
    size_t at = 0;
    while ((at = jumble_key_filter_next(filter, key, own->keys, at, own->count)) < own->count &&
           !completes(query, side, own->members[at], key, sum))
        at++;
    query->found[i] = at < own->count;
    query->pieces[i] = 0;
    double look_ups = (double)JUMBLE_MIN(at + 1, own->count);
    query->call->engine.pairs_direct += look_ups;
    return JUMBLE_NS_FILTER_LOOK_UP * look_ups;
}

static jumble_status go_on(const jumble_universe_query *query, size_t i)
{
    const jumble_monitor *monitor = i % POINTS_PER_REPORT ? NULL : query->call->engine.monitor;
    return monitor ? jumble_go_on(monitor, (double)i / (double)query->s.count) : JUMBLE_OK;
}

static void prefetch_buckets(const jumble_universe_query *query, size_t i)
{
    const jumble_universe *universe = query->universe;
    for (size_t ahead = 1; ahead <= 2 && i + ahead * PREFETCH_DISTANCE < query->s.count; ahead++) {
        const int64_t *sum = point_of(query, i + ahead * PREFETCH_DISTANCE);
        jumble_bucket_prefetch(&universe->buckets,
                               jumble_point_key(sum, universe->sides[0].dimension), ahead == 1);
    }
}

static void scan_bucket(const jumble_universe_query *query, size_t i)
{
    const jumble_universe *universe = query->universe;
    const jumble_subset *const *subsets = query->subsets;
    const int64_t *sum = point_of(query, i);
    uint64_t key = jumble_point_key(sum, universe->sides[0].dimension);
    prefetch_buckets(query, i);
    size_t count = 0;
    const uint32_t *rows = jumble_bucket(&universe->buckets, key, &count);
    if (!rows ||
        (universe->has_targets && jumble_roster_find(&universe->targets, sum) == JUMBLE_NO_POINT) ||
        (!query->eager &&
         JUMBLE_NS_PAIR_LOOK_UP * (double)count >
             JUMBLE_NS_FILTER_LOOK_UP * (double)subsets[smaller_side(query)]->count)) {
        search(query, i);
        return;
    }
    bool found = false;
    size_t at = 0;
    for (; at < count && !found; at++)
        if (jumble_key_filter_passes(subsets[1]->filter, key - universe->sides[0].keys[rows[at]]) &&
            holds(subsets[0], rows[at]))
            found = completes(query, 0, rows[at], key, sum);
    query->call->engine.pairs_direct += (double)at;
    query->found[i] = found;
    for (unsigned piece = 0; !found && piece < universe->piece_count; piece++)
        if (jumble_piece_find(&universe->pieces[piece], sum) != JUMBLE_NO_POINT)
            query->pieces[i] |= (uint8_t)(1U << piece);
}

/* A point of S that a piece has yet to settle. */
struct target {
    uint64_t key;
    uint32_t point;
    uint32_t function; /* that isolates it */
};

struct round {
    unsigned number;
    const jumble_piece *piece;
    jumble_keys sides[2];
    struct target *targets;
    size_t count;
};

static void keep_open(const jumble_universe_query *query, struct round *round)
{
    size_t kept = 0;
    for (size_t i = 0; i < round->count; i++) {
        round->targets[kept] = round->targets[i];
        kept += query->pieces[round->targets[i].point] >> round->number & 1;
    }
    round->count = kept;
}

/* Searches until a transform proves cheaper. An s that several pieces hold needs them all. */
static jumble_status search_while_cheaper(const jumble_universe_query *query, struct round *round,
                                          double price)
{
    double spent = 0;
    for (size_t i = 0, count = round->count;
         i < count && !jumble_price_is_better(spent, i, count - i, price); i++) {
        double sharing = (double)jumble_popcount(query->pieces[round->targets[i].point]);
        JUMBLE_TRY(go_on(query, i));
        spent += search(query, round->targets[i].point) / sharing;
    }
    keep_open(query, round);
    return JUMBLE_OK;
}

static jumble_status transform(const jumble_universe_query *query, struct round *round,
                               uint32_t function)
{
    jumble_hashed hashed = {.engine = &query->call->engine,
                            .modulus = round->piece->family.moduli[function],
                            .words = 1,
                            .keys = {round->sides[0].items, round->sides[1].items},
                            .count = {round->sides[0].count, round->sides[1].count}};
    jumble_status status = jumble_hashed_count(&hashed);
    for (size_t i = 0; status == JUMBLE_OK && i < round->count; i++) {
        size_t point = round->targets[i].point;
        if (hashed.pairs[round->targets[i].key % hashed.modulus] == 0) {
            query->pieces[point] &= (uint8_t) ~(1U << round->number);
        } else if (round->targets[i].function == function) {
            query->found[point] = true;
            query->pieces[point] = 0;
        }
    }
    jumble_hashed_free(&hashed);
    keep_open(query, round);
    return status;
}

static void fill_round(const jumble_universe_query *query, struct round *round)
{
    const jumble_piece *piece = round->piece;
    for (size_t i = 0; i < query->s.count; i++) {
        if (query->pieces[i] >> round->number & 1) {
            size_t number = jumble_piece_find(piece, point_of(query, i));
            round->targets[round->count++] =
                (struct target){(uint64_t)piece->sums.points[number], (uint32_t)i,
                                piece->family.function_of[piece->sums.places[number]]};
        }
    }
    for (size_t side = 0; side < 2; side++) {
        const jumble_subset *subset = query->subsets[side];
        jumble_keys *keys = &round->sides[side];
        for (size_t i = 0; round->count > 0 && i < subset->count; i++)
            if (query->universe->memberships[side][subset->members[i]] >> round->number & 1)
                keys->items[keys->count++] = piece->sides[side].items[subset->members[i]];
    }
}

static jumble_status run_round(const jumble_universe_query *query, struct round *round)
{
    fill_round(query, round);
    double pairs = (double)round->sides[0].count * (double)round->sides[1].count;

    for (uint32_t function = 0; pairs > 0 && round->count > 0; function++) {
        double price = jumble_piece_cost(round->piece->family.moduli[function]);
        bool trusted =
            jumble_method_is_forced(query->universe->method) || (query->eager && function == 0);
        if (!trusted)
            JUMBLE_TRY(search_while_cheaper(query, round, price));
        if (round->count == 0)
            break;
        JUMBLE_TRY(transform(query, round, function));
        query->call->engine.bicliques += function == 0;
        query->call->engine.pairs_fft += pairs;
        query->call->route = "bsg";
    }
    return JUMBLE_OK;
}

static jumble_status ask_piece(const jumble_universe_query *query, unsigned number)
{
    size_t first = query->subsets[0]->count;
    uint64_t *keys = jumble_allocate(first + query->subsets[1]->count, sizeof *keys);
    struct target *targets = jumble_allocate(query->s.count, sizeof *targets);
    jumble_status status = JUMBLE_RESOURCE_EXHAUSTED;
    if (keys && targets)
        status = run_round(query, &(struct round){number,
                                                  &query->universe->pieces[number],
                                                  {{keys, 0}, {keys + first, 0}},
                                                  targets,
                                                  0});
    free(keys);
    free(targets);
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

static jumble_status solve(const jumble_universe_query *query)
{
    const jumble_universe *universe = query->universe;
    size_t count = query->s.count;
    bool searching = !query->eager;
    double spent = 0;
    for (size_t i = 0; i < count; i++) {
        JUMBLE_TRY(go_on(query, i));
        if (searching && universe->buckets.stored > 0)
            searching = !jumble_price_is_better(spent, i, count - i,
                                                2 * cost_of_points(universe, count - i));
        if (searching)
            spent += search(query, i);
        else
            scan_bucket(query, i);
    }
    query->call->route = searching || universe->buckets.stored == 0 ? "naive" : "buckets";
    for (unsigned piece = 0; !searching && piece < universe->piece_count; piece++)
        JUMBLE_TRY(ask_piece(query, piece));
    return JUMBLE_OK;
}

jumble_status jumble_universe_solve(jumble_universe_query *query)
{
    query->pieces = jumble_allocate(query->s.count, 1);
    jumble_status status = query->pieces ? solve(query) : JUMBLE_RESOURCE_EXHAUSTED;
    free(query->pieces);
    return status;
}
