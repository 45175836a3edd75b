/* The BSG Corollary (paper §2, §7.4): cover a graph by bicliques with small sumsets, but for a
 * remainder. Each biclique takes a share Omega(alpha) of the edges that are left, so O(1 / alpha)
 * of them bring the density down to alpha. Every cover is made by this one loop:
 *
 *   propose  The Graph Lemma gives a biclique, which may grow by degree.
 *   offer    The caller's solver transforms it, if that costs less than the work it takes away.
 *   shrink   Otherwise ever smaller parts of it may be offered.
 *
 * It ends by jumble_cover_rule, or once planning has cost a small share of the work at stake. A
 * round that shapes its biclique takes a few passes over the graph. One that does not reads only
 * the rows of A', besides the lemma and the solver, and all those add up to O(log 1 / alpha) passes
 * (§7.5).
 *
 * A pair leaves `open` only in a biclique that was solved, so no choice here changes an answer. */
#ifndef JUMBLE_ADDITIVE_BSG_COVER_H
#define JUMBLE_ADDITIVE_BSG_COVER_H

#include "additive/bsg/graph.h"
#include "additive/fft/engine.h"

/* Settles every pair of a biclique, and sets `*solved`, if that takes less than `worth`
 * nanoseconds, which are INFINITY in a forced cover. It may change the biclique's members first. */
typedef jumble_status jumble_biclique_solver(void *context, const jumble_biclique *biclique,
                                             double worth, bool *solved);

typedef struct jumble_cover_stop {
    double alpha;     /* at this density */
    size_t bicliques; /* or when the Graph Lemma has proposed this many */
} jumble_cover_stop;

/* Where the cover of a graph stops, if its caller has room for `most` bicliques. */
jumble_cover_stop jumble_cover_rule(const jumble_graph *graph, bool forced, size_t most);

/* Growing before shrinking would only give the solver more to refuse, so a cover does one. */
typedef enum jumble_shaping {
    /* The lemma's A' is only the neighbours of a pivot. Grown, one biclique takes a whole
     * progression, where the lemma's own would take a dozen. But its sumset has no bound. */
    JUMBLE_GROW,
    JUMBLE_SHRINK, /* which helps where vertices that are near in order are alike */
    JUMBLE_AS_PROPOSED
} jumble_shaping;

typedef struct jumble_cover {
    /* The pairs of vertices that the caller's direct route would try. Afterwards the remainder. */
    jumble_graph *open;
    /* [vertices + 1] If these are given, each vertex is a stretch of points, and the engine counts
     * the bicliques and their pairs of points. Otherwise each is one point. */
    const size_t *starts[2];

    /* The direct route's nanoseconds, for each pair of vertices by rows, or with NULL for any one
     * pair of points. Pairs of vertices that cost far less than the mean are no edges. */
    const double *costs;
    double pair_cost;
    bool forced; /* minds no cost, and so stops sooner */

    jumble_biclique_solver *solve;
    void *context;
    double point_cost; /* the nanoseconds per point that the solver takes to refuse a biclique */

    jumble_shaping shaping;
    bool whole_first; /* offers all the edges at once, since the lemma would cut a thin set up */
    const jumble_cover_stop *stop; /* NULL for jumble_cover_rule */

    /* For the solver to read: the edges that no biclique has held yet, solved or refused. */
    const jumble_graph *edges;
    uint64_t steps; /* rises by the Graph Lemma's, and by the pairs in each offer's rows */
} jumble_cover;

/* Fails as the solver does, for lack of memory, or if the engine's monitor cancels. The Graph Lemma
 * is the deterministic one unless the engine has `random`. */
jumble_status jumble_cover_run(jumble_engine *engine, jumble_cover *cover);

/* The direct route's nanoseconds for the open pairs of a biclique. */
double jumble_cover_worth(const jumble_cover *cover, const jumble_biclique *biclique);

/* The points of both sides of a biclique. */
double jumble_cover_points(const jumble_cover *cover, const jumble_biclique *biclique);

#endif
