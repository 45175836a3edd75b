/* The most ones per length of one run, by pruning where many windows tie. */
#ifndef JUMBLE_STORED_BOUNDARY_TIES_H
#define JUMBLE_STORED_BOUNDARY_TIES_H

#include "additive/minplus/bulk.h"
#include "stored/boundary/prune.h"
#include "stored/boundary/views.h"

#define JUMBLE_MAX_SURVEYED_VIEWS 24
#define JUMBLE_MAX_VIEWS (JUMBLE_MAX_SURVEYED_VIEWS + JUMBLE_MAX_BULK_BICLIQUES)

/* One side of a run. A group is a band of level 1: the lengths of 16 bands. */
typedef struct jumble_ties {
    const jumble_walk *walk;
    unsigned top_level;
    size_t bands;       /* that are wanted */
    jumble_best *bests; /* by band, in the groups that were ever open */
    bool *open;         /* by group: whether its bests may still rise */
    jumble_kinds kinds;
    jumble_view views[JUMBLE_MAX_VIEWS]; /* the first is the walk's own pyramid */
    size_t view_count;
} jumble_ties;

static inline size_t jumble_groups_of(size_t bands)
{
    return (bands + JUMBLE_FANOUT - 1) / JUMBLE_FANOUT;
}

/* A cell that survived in a sample: a leaf that was tried, or one of level 1 whose leaves were
 * tested. */
typedef struct jumble_survivor {
    uint32_t cell; /* its block of starts, at its level */
    uint32_t band; /* of level 0 */
    unsigned level;
    double cost; /* the nanoseconds that it stands for */
} jumble_survivor;

/* Set the first three, and zero the rest. The caller frees the survivors. */
typedef struct jumble_sample {
    double weight;  /* the groups that each stands for */
    size_t parents; /* the most cells of level 1 to follow in each band */
    uint64_t random;
    jumble_survivor *survivors;
    size_t count;
    size_t capacity;
    double broods; /* the cells of level 1 that it stands for, each once per band */
} jumble_sample;

typedef struct jumble_tie_search {
    jumble_ties *ties;
    size_t first_group;
    size_t groups;
    /* With either of these it only raises the bests, and leaves open each group that it has not
     * searched through. */
    size_t most_seeds;     /* unless 0, it tries only so many cells of level 1 in a group */
    jumble_sample *sample; /* unless NULL, it takes a sample of the work */
} jumble_tie_search;

/* Settles the open groups. Fails as a task of jumble_parallel does. */
jumble_status jumble_search_ties(jumble_pruner *pruner, const jumble_tie_search *job);

#endif
