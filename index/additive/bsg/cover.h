/* The BSG Corollary (paper §2, §7.4): cover a graph by bicliques with small sumsets, but for a
 * remainder. Each biclique takes a share Omega(alpha) of the edges that are left, so O(1 / alpha)
 * of them bring the density down to alpha. */
#ifndef JUMBLE_ADDITIVE_BSG_COVER_H
#define JUMBLE_ADDITIVE_BSG_COVER_H

#include "additive/bsg/graph.h"

typedef struct jumble_cover {
    double alpha;         /* stop at this density */
    size_t max_bicliques; /* or after this many */
    uint64_t *random;     /* NULL for the deterministic construction */
    /* Takes each biclique while its edges are still in the graph. It may change the biclique, and
     * what that then holds leaves the graph. */
    jumble_status (*take)(void *context, jumble_biclique *biclique);
    void *context;
} jumble_cover;

/* Leaves the remainder in the graph. Fails as `take` does, or for lack of memory. */
jumble_status jumble_cover_graph(jumble_graph *graph, const jumble_cover *cover);

#endif
