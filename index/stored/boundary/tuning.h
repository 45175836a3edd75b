/* The sizes and prices by which `auto` plans a boundary, and the counts of what it then did. No
 * setting changes an answer. Tests lower them, so that a string short enough for a naive check
 * takes each route, and they read the counts to see that it did. */
#ifndef JUMBLE_STORED_BOUNDARY_TUNING_H
#define JUMBLE_STORED_BOUNDARY_TUNING_H

#include <stddef.h>
#include <stdint.h>

#include "additive/minplus/residue.h"

#define JUMBLE_MAX_TOP_LEVEL 2

typedef struct jumble_boundary_tuning {
    /* The level of the pyramid (walk.h) by whose bands lengths are put off, and up to which twins
     * are sought: 1 or 2. */
    unsigned top_level;
    uint64_t least_shared_run; /* the threads share the lengths of a run this long */
    jumble_residue_tuning residue;

    /* Factors, which are 1 outside of tests. */
    double patience;      /* on what the first pass may spend before it puts lengths off */
    double view_worth;    /* on what a further view would save */
    double bulk_worth;    /* on what a transform would save */
    double residue_price; /* on the cost of `residue`, at which `auto` hands over to it */
    double forecast;      /* on what the second pass is expected to cost */
} jumble_boundary_tuning;

/* A run of 2^18 symbols is about 2 ms of work, which repays starting threads. */
#define JUMBLE_USUAL_TUNING                                                                        \
    ((jumble_boundary_tuning){.top_level = JUMBLE_MAX_TOP_LEVEL,                                   \
                              .least_shared_run = 1 << 18,                                         \
                              .patience = 1,                                                       \
                              .view_worth = 1,                                                     \
                              .bulk_worth = 1,                                                     \
                              .residue_price = 1,                                                  \
                              .forecast = 1})

/* The events that are counted. */
enum {
    JUMBLE_STARTS_TRIED, /* each against the 64 lengths of a band */
    JUMBLE_BANDS_PUT_OFF,
    JUMBLE_SEEDS_TRIED,
    JUMBLE_TWINS_DROPPED,
    JUMBLE_SLOPES_VIEWED,
    JUMBLE_SHIFTS_VIEWED,
    JUMBLE_FOLDS_VIEWED,
    JUMBLE_BANDS_HANDED_OVER, /* to `residue` */
    JUMBLE_BOUNDARY_EVENTS
};

#endif
