#include "additive/threesum/hunt.h"

#include <stdlib.h>

#include "additive/points/packing.h"
#include "base/random.h"

#define PRINTS_PER_WORD 4 /* at most: about one look-up in sixty then passes by chance */
#define SMALL_FILTER_BITS                                                                          \
    15 /* these words fit the second-level cache, so more of them are free                         \
        */
#define AHEAD 16
#define COMPARE_NANOSECONDS 0.6 /* a point against JUMBLE_TOPS others */

static uint64_t print_of(const jumble_hunt *hunt, const int64_t *point)
{
    uint64_t print = 0;
    for (unsigned axis = 0; axis < hunt->dimension; axis++)
        print += hunt->factors[axis] * (uint64_t)point[axis];
    return print;
}

bool jumble_printed_init(const jumble_hunt *hunt, jumble_printed *set)
{
    set->prints = jumble_allocate(set->count, sizeof *set->prints);
    set->tops = jumble_allocate(set->count + JUMBLE_TOPS, sizeof *set->tops);
    if (!set->points || !set->prints || !set->tops)
        return false;
    for (size_t i = 0; i < set->count; i++) {
        uint64_t print = set->prints[i] = print_of(hunt, set->points + i * hunt->dimension);
        set->tops[i] = (uint16_t)(print >> 48);
    }
    return true;
}

void jumble_printed_free(jumble_printed *set)
{
    free(set->points);
    free(set->prints);
    free(set->tops);
}

bool jumble_hunt_init(jumble_hunt *hunt)
{
    for (unsigned axis = 0; axis < hunt->dimension; axis++)
        hunt->factors[axis] = jumble_random(&hunt->call->random) | 1;
    for (size_t set = 0; set < 3; set++)
        if (!jumble_printed_init(hunt, &hunt->sets[set]))
            return false;
    return (hunt->states = jumble_allocate(hunt->sets[JUMBLE_TARGETS].count, 1)) != NULL;
}

void jumble_hunt_free(jumble_hunt *hunt)
{
    for (size_t set = 0; set < 3; set++) {
        jumble_printed_free(&hunt->sets[set]);
        free(hunt->lookups[set].filter.words);
        free(hunt->lookups[set].slots);
    }
    free(hunt->states);
}

bool jumble_print_filter_init(jumble_print_filter *filter, size_t count)
{
    unsigned bits = JUMBLE_MAX(JUMBLE_MIN(jumble_bits_to_number(count + 1), SMALL_FILTER_BITS),
                               jumble_bits_to_number((count + PRINTS_PER_WORD) / PRINTS_PER_WORD));
    *filter =
        (jumble_print_filter){jumble_allocate((size_t)1 << bits, sizeof(uint64_t)), 64 - bits};
    return filter->words != NULL;
}

jumble_lookup jumble_lookup_in(jumble_printed set, uint64_t *words, uint32_t *slots)
{
    unsigned bits = jumble_bits_to_number(set.count);
    return (jumble_lookup){set, {words, 65 - bits}, slots, 63 - bits};
}

/* Fingerprints of a progression are evenly spaced, and may crowd a table unless they are mixed. */
static size_t home_of(const jumble_lookup *lookup, uint64_t print)
{
    return (print ^ print >> 29) * 0x9e3779b97f4a7c15 >> lookup->slot_shift;
}

void jumble_lookup_fill(jumble_lookup *lookup)
{
    const uint64_t *prints = lookup->set.prints;
    size_t mask = UINT64_MAX >> lookup->slot_shift;
    for (size_t i = 0; i < lookup->set.count; i++) {
        if (i + AHEAD < lookup->set.count)
            __builtin_prefetch(lookup->slots + home_of(lookup, prints[i + AHEAD]));
        jumble_print_filter_add(&lookup->filter, prints[i]);
        size_t at = home_of(lookup, prints[i]);
        while (lookup->slots[at])
            at = (at + 1) & mask;
        lookup->slots[at] = (uint32_t)i + 1;
    }
}

bool jumble_hunt_index(jumble_hunt *hunt, size_t set)
{
    jumble_lookup *lookup = &hunt->lookups[set];
    if (lookup->slots)
        return true;
    unsigned bits = jumble_bits_to_number(hunt->sets[set].count) + 1;
    *lookup = (jumble_lookup){.set = hunt->sets[set], .slot_shift = 64 - bits};
    if (!jumble_print_filter_init(&lookup->filter, lookup->set.count) ||
        !(lookup->slots = jumble_allocate((size_t)1 << bits, sizeof *lookup->slots)))
        return false;
    jumble_lookup_fill(lookup);
    return true;
}

/* The place of the next point that has a fingerprint, from 1, or 0. `*at` starts at its home. */
static size_t next_place(const jumble_lookup *lookup, uint64_t print, size_t *at)
{
    for (size_t place; (place = lookup->slots[*at]);) {
        *at = (*at + 1) & UINT64_MAX >> lookup->slot_shift;
        if (lookup->set.prints[place - 1] == print)
            return place;
    }
    return 0;
}

bool jumble_hunt_check(const jumble_hunt *hunt, size_t target, jumble_printed left, size_t i,
                       jumble_printed right, size_t j)
{
    unsigned dimension = hunt->dimension;
    for (unsigned axis = 0; axis < dimension; axis++) {
        int64_t sum;
        if (__builtin_add_overflow(left.points[i * dimension + axis],
                                   right.points[j * dimension + axis], &sum) ||
            sum != jumble_hunt_target(hunt, target)[axis])
            return false;
    }
    hunt->states[target] = JUMBLE_FOUND;
    return true;
}

static void count_look_ups(jumble_hunt *hunt, size_t count)
{
    hunt->call->engine.pairs_direct += (double)count;
    hunt->spent += JUMBLE_RUN_NANOSECONDS + JUMBLE_PROBE_NANOSECONDS * (double)count;
}

bool jumble_hunt_try(jumble_hunt *hunt, size_t target, jumble_printed some,
                     const jumble_lookup *others)
{
    const jumble_sum_kernels *kernels = hunt->call->engine.kernels->sums;
    uint64_t print = hunt->sets[JUMBLE_TARGETS].prints[target];
    for (size_t i = 0;
         (i = kernels->next_rest(&others->filter, print, some.prints, i, some.count)) < some.count;
         i++) {
        uint64_t rest = print - some.prints[i];
        for (size_t at = home_of(others, rest), place; (place = next_place(others, rest, &at));) {
            if (jumble_hunt_check(hunt, target, some, i, others->set, place - 1)) {
                count_look_ups(hunt, i + 1);
                return true;
            }
        }
    }
    count_look_ups(hunt, some.count);
    return false;
}

/* The tops of two fingerprints add up to that of their sum, or to one less. */
bool jumble_hunt_compare(jumble_hunt *hunt, size_t target, jumble_printed some,
                         jumble_printed others)
{
    const jumble_sum_kernels *kernels = hunt->call->engine.kernels->sums;
    uint16_t top = hunt->sets[JUMBLE_TARGETS].tops[target];
    hunt->call->engine.pairs_direct += (double)some.count;
    for (size_t from = 0; from < others.count; from += JUMBLE_TOPS) {
        hunt->spent += JUMBLE_RUN_NANOSECONDS + COMPARE_NANOSECONDS * (double)some.count;
        for (uint64_t rest = kernels->match_tops(some.tops, some.count, others.tops + from, top) &
                             jumble_low_mask(others.count - from);
             rest; rest &= rest - 1) {
            size_t j = from + jumble_lowest_one(rest);
            for (size_t i = 0; i < some.count; i++)
                if ((uint16_t)(top - some.tops[i] - others.tops[j]) <= 1 &&
                    jumble_hunt_check(hunt, target, some, i, others, j))
                    return true;
        }
    }
    return false;
}

void jumble_hunt_note(jumble_hunt *hunt, const int64_t *sum)
{
    const jumble_lookup *targets = &hunt->lookups[JUMBLE_TARGETS];
    uint64_t print = print_of(hunt, sum);
    if (!jumble_print_filter_has(&targets->filter, print))
        return;
    for (size_t at = home_of(targets, print), place; (place = next_place(targets, print, &at));)
        if (jumble_compare_points(sum, jumble_hunt_target(hunt, place - 1), hunt->dimension) == 0)
            hunt->states[place - 1] = JUMBLE_FOUND;
}

size_t jumble_hunt_try_pairs(jumble_hunt *hunt, jumble_printed outer, jumble_printed inner)
{
    const jumble_sum_kernels *kernels = hunt->call->engine.kernels->sums;
    const jumble_lookup *targets = &hunt->lookups[JUMBLE_TARGETS];
    size_t hits = 0;
    for (size_t i = 0; i < outer.count; i++) {
        for (size_t j = 0; (j = kernels->next_sum(&targets->filter, outer.prints[i], inner.prints,
                                                  j, inner.count)) < inner.count;
             j++) {
            uint64_t print = outer.prints[i] + inner.prints[j];
            hits++;
            for (size_t at = home_of(targets, print), place;
                 (place = next_place(targets, print, &at));)
                if (hunt->states[place - 1] == JUMBLE_OPEN)
                    jumble_hunt_check(hunt, place - 1, outer, i, inner, j);
        }
        count_look_ups(hunt, inner.count);
    }
    return hits;
}
