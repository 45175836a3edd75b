/* A 3SUM+ problem, and the tries that all its direct routes end in. Points have additive
 * fingerprints, which rule out nearly every pair. The rest are checked by their coordinates. */
#ifndef JUMBLE_ADDITIVE_THREESUM_HUNT_H
#define JUMBLE_ADDITIVE_THREESUM_HUNT_H

#include "additive/bsg/tiling.h"
#include "additive/points/keys.h"
#include "base/memory.h"

#define JUMBLE_TARGETS 2 /* S, after A and B */

#define JUMBLE_PROBE_NANOSECONDS 1.2 /* a look-up that a filter stops */
#define JUMBLE_RUN_NANOSECONDS 15.0  /* starting a run of them */
/* Up to this many points are compared sooner than looked up. */
#define JUMBLE_FEW_POINTS 96

enum {
    JUMBLE_OPEN,
    JUMBLE_FOUND,
    JUMBLE_ABSENT
};

/* Some points, with their fingerprints. */
typedef struct jumble_printed {
    int64_t *points;
    uint64_t *prints;
    uint16_t *tops; /* the top of each; JUMBLE_TOPS more may be read */
    size_t count;
} jumble_printed;

/* Finds a point among some by its fingerprint. */
typedef struct jumble_lookup {
    jumble_printed set;
    jumble_print_filter filter;
    uint32_t *slots; /* places in the set, from 1, by linear probing */
    unsigned slot_shift;
} jumble_lookup;

typedef struct jumble_hunt {
    jumble_sums_call *call;
    unsigned dimension;
    bool is_levelled;       /* see additive/threesum/frame.h */
    jumble_printed sets[3]; /* sorted, distinct and owned; each has from 1 to 2^31 points */
    uint8_t *states;        /* per target */

    uint64_t factors[JUMBLE_MAX_POINT_DIMENSION];
    jumble_lookup lookups[3]; /* of whole sets, once they are indexed */
    double spent;             /* the expected nanoseconds of the tries so far */
    double pair_nanoseconds;  /* of trying a pair against the targets; 0 until it is sampled */
} jumble_hunt;

/* Given the first three fields and the points. Free the hunt also on failure. */
JUMBLE_MUST_CHECK bool jumble_hunt_init(jumble_hunt *hunt);
void jumble_hunt_free(jumble_hunt *hunt);
/* Makes a set's lookup, unless it has one. */
JUMBLE_MUST_CHECK bool jumble_hunt_index(jumble_hunt *hunt, size_t set);

/* Given the points. Free it, with them, also on failure. */
JUMBLE_MUST_CHECK bool jumble_printed_init(const jumble_hunt *hunt, jumble_printed *set);
void jumble_printed_free(jumble_printed *set);

static inline jumble_printed jumble_printed_part(const jumble_hunt *hunt, jumble_printed all,
                                                 size_t first, size_t end)
{
    return (jumble_printed){all.points + first * hunt->dimension, all.prints + first,
                            all.tops + first, end - first};
}

/* For `count` fingerprints. The caller frees the words. */
JUMBLE_MUST_CHECK bool jumble_print_filter_init(jumble_print_filter *filter, size_t count);

/* A lookup of more than 4 points in the caller's memory: a word and four slots per point. They
 * start as zeros, and it must be filled once. */
jumble_lookup jumble_lookup_in(jumble_printed set, uint64_t *words, uint32_t *slots);
void jumble_lookup_fill(jumble_lookup *lookup);

static inline const int64_t *jumble_hunt_target(const jumble_hunt *hunt, size_t target)
{
    return hunt->sets[JUMBLE_TARGETS].points + target * hunt->dimension;
}

/* Whether a target is point i of `left` plus point j of `right`. It is then marked as found. */
bool jumble_hunt_check(const jumble_hunt *hunt, size_t target, jumble_printed left, size_t i,
                       jumble_printed right, size_t j);

/* These two say whether a target is one of some points plus one of the others, and then mark it as
 * found. The first looks the others up, and the second compares every pair. */
bool jumble_hunt_try(jumble_hunt *hunt, size_t target, jumble_printed some,
                     const jumble_lookup *others);
bool jumble_hunt_compare(jumble_hunt *hunt, size_t target, jumble_printed some,
                         jumble_printed others);

/* These two mark the targets among some sums. The targets must be indexed. The first returns how
 * many sums passed their filter. */
size_t jumble_hunt_try_pairs(jumble_hunt *hunt, jumble_printed outer, jumble_printed inner);
void jumble_hunt_note(jumble_hunt *hunt, const int64_t *sum);

#endif
