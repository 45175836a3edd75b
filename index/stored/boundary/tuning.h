/* The sizes and prices by which `auto` plans a boundary, and the counts of what it then did. No
 * setting changes an answer. Tests lower them, so that a string short enough for a naive check
 * takes each route, and they read the counts to see that it did. */
#ifndef JUMBLE_STORED_BOUNDARY_TUNING_H
#define JUMBLE_STORED_BOUNDARY_TUNING_H

#include <stddef.h>
#include <stdint.h>

#define JUMBLE_MAX_TILES 512
#define JUMBLE_MAX_TOP_LEVEL 2

typedef struct jumble_boundary_tuning {
    /* The level of the pyramid (walk.h) that the second pass works from: 1 or 2. Lengths are put
     * off by its bands, tiles are made of its blocks, and twins are sought up to it. */
    unsigned top_level;
    size_t max_tiles;           /* at most JUMBLE_MAX_TILES */
    size_t least_cells_to_seed; /* of a band of level 1: see prune.c */
    uint64_t least_shared_run;  /* the threads share the lengths of a run this long */
    size_t max_transform_bytes; /* or 0 for the engine's own limit */

    /* Factors, which are 1 outside of tests. */
    double patience;      /* on what the first pass may spend before it puts lengths off */
    double pruning_price; /* on the cost of pruning those lengths */
    double overlay_price; /* on the cost of a transform by kinds of block */
    double whole_price;   /* on the cost of one transform of a whole biclique */
} jumble_boundary_tuning;

/* Seeding costs about as much as sifting 128 cells in each band. A run of 2^18 symbols is about
 * 2 ms of work, which repays starting threads. */
#define JUMBLE_USUAL_TUNING                                                                        \
    ((jumble_boundary_tuning){.top_level = JUMBLE_MAX_TOP_LEVEL,                                   \
                              .max_tiles = JUMBLE_MAX_TILES,                                       \
                              .least_cells_to_seed = 128,                                          \
                              .least_shared_run = 1 << 18,                                         \
                              .patience = 1,                                                       \
                              .pruning_price = 1,                                                  \
                              .overlay_price = 1,                                                  \
                              .whole_price = 1})

/* The events that are counted. */
enum {
    JUMBLE_STARTS_TRIED, /* each against the 64 lengths of a band */
    JUMBLE_BANDS_PUT_OFF,
    JUMBLE_BANDS_SEEDED,
    JUMBLE_TWINS_DROPPED,
    JUMBLE_BICLIQUES_CUT, /* to one line */
    JUMBLE_BICLIQUES_WHOLE,
    JUMBLE_BICLIQUES_OVERLAID,
    JUMBLE_OVERLAYS_REUSED,
    JUMBLE_BOUNDARY_EVENTS
};

#endif
