#include "additive/threesum/naive.h"

#include <math.h>

#include "base/number.h"
#include "base/parallel.h"

#define BLOCK 256        /* points that are tried in a row */
#define SAMPLED_ROWS 64  /* of as many pairs each */
#define FIRST_TARGETS 32 /* a price from fewer counts only if it is that many times too high */
#define PATIENCE 32      /* pairs take over only once targets have cost 1 / PATIENCE as much */

/* An order of 0 to count - 1 that is evenly spread however early it is cut short: steps of the
 * golden ratio, going round. */
struct spread {
    size_t count;
    size_t step;
};

static struct spread spread_over(size_t count)
{
    size_t step = (size_t)(0.618 * (double)count);
    while (jumble_gcd(step, count) != 1)
        step++;
    return (struct spread){count, step};
}

static size_t after(struct spread order, size_t at)
{
    return at + order.step - (at + order.step >= order.count ? order.count : 0);
}

/* The share of the pairs whose sums pass the targets' filter. */
static double sample_passing(jumble_hunt *hunt, const jumble_roster *fewer,
                             const jumble_roster *more)
{
    uint64_t *random = &hunt->call->random;
    size_t length = JUMBLE_MIN(more->count, SAMPLED_ROWS);
    size_t passing = 0;
    for (size_t row = 0; row < SAMPLED_ROWS; row++) {
        uint64_t own = fewer->keys[jumble_random(random) % fewer->count];
        const uint64_t *keys = more->keys + jumble_random(random) % (more->count - length + 1);
        for (size_t i = 0; i < length; i++)
            passing += jumble_key_filter_passes(hunt->sets[JUMBLE_TARGETS].filter, own + keys[i]);
    }
    return (double)passing / (double)(SAMPLED_ROWS * length);
}

static jumble_status try_all_pairs(jumble_hunt *hunt, const jumble_roster *fewer,
                                   const jumble_roster *more)
{
    if (!jumble_roster_index(&hunt->sets[JUMBLE_TARGETS]))
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < fewer->count; i++) {
        JUMBLE_TRY(jumble_go_on(hunt->call->engine.monitor, (double)i / (double)fewer->count));
        jumble_roster row = jumble_roster_part(fewer, i, i + 1);
        jumble_hunt_try_pairs(hunt, &row, more);
    }
    return JUMBLE_OK;
}

/* The points that make a target often lie together, and spread blocks reach them sooner. */
static void settle_target(jumble_hunt *hunt, size_t target, const jumble_roster *fewer,
                          const jumble_roster *more, struct spread blocks)
{
    for (size_t i = 0, block = 0; i < blocks.count; i++, block = after(blocks, block)) {
        jumble_roster some =
            jumble_roster_part(fewer, block * BLOCK, JUMBLE_MIN((block + 1) * BLOCK, fewer->count));
        if (jumble_hunt_look_up(hunt, target, &some, more))
            return;
    }
    hunt->states[target] = JUMBLE_TARGET_ABSENT;
}

jumble_status jumble_hunt_naively(jumble_hunt *hunt, double limit, double *rest)
{
    size_t side = hunt->sets[1].count < hunt->sets[0].count;
    const jumble_roster *fewer = &hunt->sets[side];
    jumble_roster *more = &hunt->sets[!side];
    struct spread targets = spread_over(hunt->sets[JUMBLE_TARGETS].count);
    struct spread blocks = spread_over((fewer->count - 1) / BLOCK + 1);
    double pairs = (double)fewer->count * (double)more->count;
    double by_pairs = JUMBLE_NS_FILTER_LOOK_UP * pairs;
    bool wants_sample = pairs > PATIENCE * SAMPLED_ROWS * SAMPLED_ROWS;
    double before = hunt->spent;
    *rest = 0;
    if (!jumble_roster_index(more))
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t done = 0, target = 0; done < targets.count; done++) {
        double spent = hunt->spent - before;
        double by_targets = spent / fmax(1, (double)done) * (double)(targets.count - done);
        /* Pairs cost many times more where a large share of them add up to a target. */
        if (by_pairs < by_targets && wants_sample) {
            if (!jumble_roster_index(&hunt->sets[JUMBLE_TARGETS]))
                return JUMBLE_RESOURCE_EXHAUSTED;
            by_pairs += JUMBLE_NS_ROSTER_FIND * pairs * sample_passing(hunt, fewer, more);
            wants_sample = false;
        }
        if (fmin(by_targets, by_pairs) > limit * (done < FIRST_TARGETS ? FIRST_TARGETS : 1)) {
            *rest = fmin(by_targets, by_pairs);
            return JUMBLE_OK;
        }
        if (by_pairs < by_targets && spent > by_pairs / PATIENCE)
            return try_all_pairs(hunt, fewer, more);
        if (done % 16 == 0)
            JUMBLE_TRY(
                jumble_go_on(hunt->call->engine.monitor, (double)done / (double)targets.count));
        if (hunt->states[target] == JUMBLE_TARGET_OPEN)
            settle_target(hunt, target, fewer, more, blocks);
        target = after(targets, target);
    }
    return JUMBLE_OK;
}
