/* A search takes each lightest leaf x in turn, tries the y that leave room for a heavier z, and
 * looks z up. One query of the universe tells for all x at once whether total - x is a sum of two
 * weights. Only those x are then searched.
 *
 * Such a sum may use a leaf twice, and then its search fails. If many do, the paper's extra bits
 * decide. Unless all three weigh the same, two lie on one side of total / 3 and the third on the
 * other. The two differ in a bit of their place. So for each side and bit, A takes that side's
 * weights with a 0 there, B those with a 1, and S is total less the other side. */
#include "additive/prepared/universe/leaves.h"

#include <math.h>
#include <stdlib.h>

#include "cost/threesum.h"

#define EVERY_BIT 64U

struct finder {
    jumble_sums_call *call;
    jumble_leaves *leaves;
    uint64_t *keys;
    jumble_key_filter filter;
    size_t light; /* neighbours that weigh at most total / 3 */
    int64_t *targets;
    bool *hits;
};

/* The first place from `from` on whose weight, times `factor`, reaches a bound. */
static size_t reaching(const jumble_leaves *leaves, size_t from, int factor,
                       jumble_signed_wide bound)
{
    for (size_t count = leaves->count - from; count > 0;) {
        size_t half = count / 2;
        bool below = (jumble_signed_wide)leaves->weights[from + half] * factor < bound;
        from += below ? count - half : 0;
        count = half;
    }
    return from;
}

/* The places of the y that go with x. */
static size_t range_of(const jumble_leaves *leaves, size_t x, size_t *end)
{
    jumble_signed_wide rest = leaves->total - leaves->weights[x];
    size_t first = reaching(leaves, x + 1, 1, rest - leaves->weights[leaves->count - 1]);
    *end = reaching(leaves, first, 2, rest + 1);
    return first;
}

/* Returns its cost. */
static double search(struct finder *finder, size_t x)
{
    jumble_leaves *leaves = finder->leaves;
    jumble_signed_wide rest = leaves->total - leaves->weights[x];
    uint64_t key = (uint64_t)rest * jumble_axis_key(0);
    size_t end;
    size_t first = range_of(leaves, x, &end);
    size_t y = first;
    for (; (y = jumble_key_filter_next(finder->filter, key, finder->keys, y, end)) < end; y++) {
        size_t z = reaching(leaves, y + 1, 1, rest - leaves->weights[y]);
        if (z < leaves->count && leaves->weights[z] == rest - leaves->weights[y]) {
            leaves->found = true;
            leaves->places[0] = x;
            leaves->places[1] = y;
            leaves->places[2] = z;
            break;
        }
    }
    finder->call->engine.pairs_direct += (double)(y - first + 1);
    return JUMBLE_NS_FILTER_LOOK_UP * (double)(y - first + 1);
}

/* The weights of some places: all of them, or those with this value of a bit. It uses the room of
 * the targets. */
static jumble_status gather(const struct finder *finder, const size_t places[2], unsigned bit,
                            size_t value, jumble_subset *subset)
{
    jumble_points chosen = {finder->targets, 0};
    for (size_t i = places[0]; i < places[1]; i++)
        if (bit == EVERY_BIT || (i >> bit & 1) == value)
            finder->targets[chosen.count++] = finder->leaves->weights[i];
    return jumble_subset_make(subset, &finder->leaves->universe->sides[0], chosen, &(size_t){0});
}

/* Fills the hits of the places in `thirds` with whether two of `pairs` make up the total. A sum
 * that is too large for the universe counts as a hit. */
static jumble_status ask(struct finder *finder, const size_t pairs[2], unsigned bit,
                         const size_t thirds[2])
{
    const jumble_leaves *leaves = finder->leaves;
    jumble_subset subsets[2] = {0};
    jumble_status status = gather(finder, pairs, bit, 0, &subsets[0]);
    if (status == JUMBLE_OK && bit != EVERY_BIT)
        status = gather(finder, pairs, bit, 1, &subsets[1]);
    for (size_t i = thirds[0]; i < thirds[1]; i++)
        finder->targets[i] = (int64_t)(leaves->total - leaves->weights[i]);
    jumble_universe_query query = {.call = finder->call,
                                   .universe = leaves->universe,
                                   .subsets = {&subsets[0], &subsets[bit != EVERY_BIT]},
                                   .s = {finder->targets + thirds[0], thirds[1] - thirds[0]},
                                   .eager = true,
                                   .found = finder->hits + thirds[0]};
    if (status == JUMBLE_OK)
        status = jumble_universe_solve(&query);
    for (size_t i = thirds[0]; i < thirds[1]; i++)
        finder->hits[i] |= finder->targets[i] != leaves->total - leaves->weights[i];
    jumble_subset_free(&subsets[0]);
    jumble_subset_free(&subsets[1]);
    return status;
}

/* Three equal weights lie on one side, so they are looked for apart. It overwrites the hits. */
static jumble_status may_exist(struct finder *finder, bool *may)
{
    const jumble_leaves *leaves = finder->leaves;
    const size_t sides[2][2] = {{0, finder->light}, {finder->light, leaves->count}};
    *may = finder->light >= 3 &&
           (jumble_signed_wide)leaves->weights[finder->light - 3] * 3 == leaves->total;
    for (unsigned step = 0; !*may && step < 2 * jumble_bit_length(leaves->count); step++) {
        const size_t *thirds = sides[!(step % 2)];
        JUMBLE_TRY(ask(finder, sides[step % 2], step / 2, thirds));
        for (size_t i = thirds[0]; i < thirds[1]; i++)
            *may |= finder->hits[i];
    }
    return JUMBLE_OK;
}

static jumble_status search_hits(struct finder *finder, size_t x, double price)
{
    jumble_leaves *leaves = finder->leaves;
    bool forced = jumble_method_is_forced(finder->call->method);
    JUMBLE_TRY(ask(finder, (size_t[]){0, leaves->count}, EVERY_BIT, (size_t[]){x, finder->light}));
    for (double failures = 0; x < finder->light && failures < 2 * jumble_bit_length(leaves->count);
         x++) {
        double spent = finder->hits[x] ? search(finder, x) : 0;
        if (leaves->found)
            return JUMBLE_OK;
        failures += forced ? finder->hits[x] : spent / price;
    }
    bool may = false;
    if (x < finder->light)
        JUMBLE_TRY(may_exist(finder, &may));
    for (; may && x < finder->light && !leaves->found; x++)
        search(finder, x);
    return JUMBLE_OK;
}

static double cost_of_searches(const struct finder *finder, size_t x)
{
    const size_t stride = 16;
    double cost = 0;
    for (size_t end; x < finder->light; x += stride) {
        size_t first = range_of(finder->leaves, x, &end);
        cost += JUMBLE_NS_FILTER_LOOK_UP * (double)((end - first) * stride);
    }
    return cost;
}

static jumble_status find(struct finder *finder)
{
    jumble_leaves *leaves = finder->leaves;
    double price = leaves->universe ? jumble_universe_cost(leaves->universe, finder->light) +
                                          JUMBLE_NS_ROSTER_FIND * (double)leaves->count
                                    : INFINITY;
    bool forced = leaves->universe && jumble_method_is_forced(finder->call->method);
    size_t x = 0;
    for (double spent = 0; !forced && x < finder->light && !leaves->found && spent < price / 16;)
        spent += search(finder, x++);
    if (x < finder->light && !leaves->found && (forced || cost_of_searches(finder, x) > 2 * price))
        return search_hits(finder, x, price);
    while (x < finder->light && !leaves->found)
        search(finder, x++);
    return JUMBLE_OK;
}

jumble_status jumble_leaves_find(jumble_sums_call *call, jumble_leaves *leaves)
{
    size_t count = leaves->count;
    leaves->found = false;
    if (count < 3)
        return JUMBLE_OK;
    struct finder finder = {.call = call,
                            .leaves = leaves,
                            .keys = jumble_allocate(count, 2 * sizeof(uint64_t) + sizeof(bool)),
                            .light = reaching(leaves, 0, 3, leaves->total + 1)};
    if (!finder.keys)
        return JUMBLE_RESOURCE_EXHAUSTED;
    finder.targets = (int64_t *)finder.keys + count;
    finder.hits = (bool *)(finder.targets + count);
    for (size_t i = 0; i < count; i++)
        finder.keys[i] = jumble_point_key(&leaves->weights[i], 1);
    jumble_status status = jumble_key_filter_make(&finder.filter, finder.keys, count)
                               ? find(&finder)
                               : JUMBLE_RESOURCE_EXHAUSTED;
    free(finder.filter.slots);
    free(finder.keys);
    return status;
}
