/* Wildcard matching by transforms, without a check of each match.
 *
 * Each key x of the text belongs to one function, x mod M, that isolates it. For that function a
 * correlation counts, at each shift u, the pairs (x, q) with x = u + q modulo M. If u matches,
 * these are its true pairs, since no other key shares a bucket with x. So u matches exactly if the
 * counts of all the functions add up to the pattern's size, and every pair is true.
 *
 * With the pattern reflected, the correlation is a hashed convolution (additive/fft/hashed.h). A
 * pair is true if x = u + q also modulo a few primes, whose product with M reaches the range, and a
 * turn by each prime tells whether all the pairs of a shift are. */
#include <math.h>
#include <stdlib.h>

#include "additive/fft/hashed.h"
#include "additive/points/roster.h"
#include "additive/prepared/wildcard/correlation.h"
#include "base/parallel.h"
#include "cost/threesum.h"

#define DENSE_RANGE 8.0 /* times the keys: up to here one plain transform is cheapest */
#define BUCKETS_PER_KEY 1.6

#define FIRST_CANDIDATES 16
#define PRIME_BITS 13.0                /* what is usual, for costs */
#define FALSE_PAIR (UINT64_C(1) << 63) /* spoils a count of pairs */

struct matcher {
    jumble_engine *engine;
    const jumble_key_text *text;
    jumble_keys pattern;
    jumble_keys shifts;
    uint64_t *pairs;     /* per shift, over the functions so far */
    jumble_keys own;     /* the text's keys that belong to this function */
    uint64_t top;        /* the pattern's greatest key */
    uint64_t *reflected; /* that, less each of its keys */
};

static bool is_dense(const jumble_key_text *text)
{
    return (double)text->range <= DENSE_RANGE * (double)text->keys.count;
}

double jumble_correlation_size(const jumble_key_text *text)
{
    return is_dense(text) ? (double)text->range : BUCKETS_PER_KEY * (double)text->keys.count;
}

double jumble_correlation_family_cost(const jumble_key_text *text)
{
    return is_dense(text) ? 0 : jumble_family_cost((double)text->keys.count, FIRST_CANDIDATES);
}

jumble_status jumble_correlation_family(jumble_engine *engine, const jumble_key_text *text,
                                        jumble_family *family)
{
    if (!is_dense(text)) {
        jumble_family_plan plan = {.superset = text->keys,
                                   .wanted = text->keys,
                                   .random = engine->random,
                                   .load = 1 / BUCKETS_PER_KEY,
                                   .monitor = engine->monitor,
                                   .first_candidates = FIRST_CANDIDATES};
        return jumble_family_build(&plan, family);
    }
    *family = (jumble_family){jumble_allocate(1, sizeof(uint32_t)), 1,
                              jumble_allocate(text->keys.count, sizeof(uint32_t)), 0};
    if (!family->moduli || !family->function_of)
        return JUMBLE_RESOURCE_EXHAUSTED;
    family->moduli[0] = (uint32_t)text->range;
    return JUMBLE_OK;
}

static double function_cost(const jumble_key_text *text, double modulus)
{
    double primes = ceil(fmax(0, log2((double)text->range / modulus)) / PRIME_BITS);
    return jumble_hashed_cost(2 * modulus, (double)text->keys.count, primes);
}

/* The last functions have few keys, which are quicker to pair with the pattern's. */
static bool is_paired(const jumble_key_text *text, const jumble_family *family, size_t function,
                      double pairs)
{
    return function > 0 &&
           JUMBLE_NS_FILTER_LOOK_UP * pairs < function_cost(text, family->moduli[function]);
}

double jumble_correlation_cost(const jumble_key_text *text, const jumble_family *family,
                               size_t pattern_keys)
{
    if (family->count == 0)
        return function_cost(text, jumble_correlation_size(text));
    double cost = 0;
    for (size_t function = 0; function < family->count; function++) {
        double pairs = 0;
        for (size_t i = 0; function > 0 && i < text->keys.count; i++)
            pairs += family->function_of[i] == function ? (double)pattern_keys : 0;
        cost += is_paired(text, family, function, pairs)
                    ? JUMBLE_NS_FILTER_LOOK_UP * pairs
                    : function_cost(text, family->moduli[function]);
    }
    return cost;
}

static jumble_status check_pairs(struct matcher *matcher, jumble_hashed *hashed)
{
    const jumble_keys shifts = matcher->shifts;
    JUMBLE_TRY(jumble_hashed_count(hashed));
    for (size_t i = 0; i < shifts.count; i++)
        matcher->pairs[i] += hashed->pairs[(shifts.items[i] + matcher->top) % hashed->modulus];
    bool exact = true;
    for (jumble_wide checked = hashed->modulus; checked < matcher->text->range;
         checked *= hashed->prime) {
        JUMBLE_TRY(jumble_hashed_turn(hashed, 0));
        for (size_t i = 0; i < shifts.count; i++) {
            uint64_t sum = shifts.items[i] + matcher->top;
            if (!jumble_hashed_agrees(hashed, sum % hashed->modulus,
                                      (uint32_t)(sum % hashed->prime), &exact))
                matcher->pairs[i] |= FALSE_PAIR;
        }
    }
    return exact ? JUMBLE_OK : JUMBLE_INTERNAL;
}

static jumble_status transform_function(struct matcher *matcher, uint32_t modulus)
{
    jumble_hashed hashed = {.engine = matcher->engine,
                            .modulus = modulus,
                            .words = 1,
                            .keys = {matcher->own.items, matcher->reflected},
                            .count = {matcher->own.count, matcher->pattern.count},
                            .will_weigh = modulus < matcher->text->range};
    jumble_status status = check_pairs(matcher, &hashed);
    jumble_hashed_free(&hashed);
    matcher->engine->pairs_fft += (double)matcher->own.count * (double)matcher->pattern.count;
    return status;
}

/* In one dimension a roster's keys are exact. */
static jumble_status pair_function(struct matcher *matcher, jumble_roster rosters[2])
{
    const jumble_keys sets[] = {matcher->shifts, matcher->pattern};
    for (size_t i = 0; i < 2; i++)
        if (!rosters[i].points &&
            !jumble_roster_make(&rosters[i],
                                (jumble_points){(int64_t *)sets[i].items, sets[i].count}, 1))
            return JUMBLE_RESOURCE_EXHAUSTED;
    const jumble_roster *shifts = &rosters[0];
    const jumble_roster *pattern = &rosters[1];
    for (size_t i = 0; i < matcher->own.count; i++) {
        uint64_t key = jumble_point_key((const int64_t *)&matcher->own.items[i], 1);
        for (size_t j = 0; (j = jumble_key_filter_next(shifts->filter, key, pattern->keys, j,
                                                       pattern->count)) < pattern->count;
             j++) {
            size_t shift = jumble_roster_with_key(shifts, key - pattern->keys[j]);
            if (shift != JUMBLE_NO_POINT)
                matcher->pairs[shifts->places[shift]]++;
        }
    }
    matcher->engine->pairs_direct += (double)matcher->own.count * (double)pattern->count;
    return jumble_go_on(matcher->engine->monitor, 0);
}

jumble_status jumble_correlation_match(jumble_engine *engine, const jumble_key_text *text,
                                       const jumble_family *family, jumble_keys pattern,
                                       jumble_keys *shifts)
{
    uint64_t *room =
        jumble_allocate(shifts->count + text->keys.count + pattern.count, sizeof *room);
    if (!room)
        return JUMBLE_RESOURCE_EXHAUSTED;
    struct matcher matcher = {.engine = engine,
                              .text = text,
                              .pattern = pattern,
                              .shifts = *shifts,
                              .pairs = room,
                              .own.items = room + shifts->count,
                              .reflected = room + shifts->count + text->keys.count};
    jumble_roster rosters[2] = {0};
    jumble_status status = JUMBLE_OK;
    for (size_t i = 0; i < pattern.count; i++)
        matcher.top = JUMBLE_MAX(matcher.top, pattern.items[i]);
    for (size_t i = 0; i < pattern.count; i++)
        matcher.reflected[i] = matcher.top - pattern.items[i];
    for (size_t function = 0; status == JUMBLE_OK && function < family->count; function++) {
        matcher.own.count = 0;
        for (size_t i = 0; i < text->keys.count; i++)
            if (family->function_of[i] == function)
                matcher.own.items[matcher.own.count++] = text->keys.items[i];
        double pairs = (double)matcher.own.count * (double)pattern.count;
        status = is_paired(text, family, function, pairs)
                     ? pair_function(&matcher, rosters)
                     : transform_function(&matcher, family->moduli[function]);
    }
    shifts->count = 0;
    for (size_t i = 0; status == JUMBLE_OK && i < matcher.shifts.count; i++)
        if (matcher.pairs[i] == pattern.count)
            shifts->items[shifts->count++] = shifts->items[i];
    jumble_roster_free(&rosters[0]);
    jumble_roster_free(&rosters[1]);
    free(room);
    return status;
}
