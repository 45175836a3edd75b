/* Bipartite graphs on A x B as bit matrices, and the Graph Lemma (paper §7.1, §7.2). */
#ifndef JUMBLE_ADDITIVE_BSG_GRAPH_H
#define JUMBLE_ADDITIVE_BSG_GRAPH_H

#include "base/bits.h"

typedef struct jumble_graph {
    size_t a_count;
    size_t b_count;
    size_t words;   /* per row */
    uint64_t *rows; /* [a_count * words] */
} jumble_graph;

/* Makes a graph without edges. Free it also on failure. */
JUMBLE_MUST_CHECK bool jumble_graph_init(jumble_graph *graph, size_t a_count, size_t b_count);
void jumble_graph_free(jumble_graph *graph);

static inline uint64_t *jumble_graph_row(const jumble_graph *graph, size_t a)
{
    return graph->rows + a * graph->words;
}

static inline bool jumble_graph_has(const jumble_graph *graph, size_t a, size_t b)
{
    return jumble_graph_row(graph, a)[b / 64] >> b % 64 & 1;
}

/* The same, where `own` is a vertex of A if `from_a`, and else of B. */
static inline bool jumble_graph_joins(const jumble_graph *graph, size_t own, size_t other,
                                      bool from_a)
{
    return from_a ? jumble_graph_has(graph, own, other) : jumble_graph_has(graph, other, own);
}

static inline void jumble_graph_add(jumble_graph *graph, size_t a, size_t b)
{
    jumble_graph_row(graph, a)[b / 64] |= UINT64_C(1) << b % 64;
}

/* Side 0 is A, and side 1 is B. */
static inline size_t jumble_graph_count(const jumble_graph *graph, size_t side)
{
    return side ? graph->b_count : graph->a_count;
}

static inline double jumble_graph_pairs(const jumble_graph *graph)
{
    return (double)graph->a_count * (double)graph->b_count;
}

uint64_t jumble_graph_edges(const jumble_graph *graph);
void jumble_graph_complement(jumble_graph *graph);
/* For each vertex of a side, its neighbours among `others`, or with NULL all its neighbours. */
void jumble_graph_degrees(const jumble_graph *graph, size_t side, const bool *others,
                          size_t *degrees);

/* A' x B'. Its pairs need not all be edges. */
typedef struct jumble_biclique {
    bool *in_a; /* [a_count] */
    bool *in_b; /* [b_count] */
} jumble_biclique;

static inline bool *jumble_biclique_side(const jumble_biclique *biclique, size_t side)
{
    return side ? biclique->in_b : biclique->in_a;
}

/* Where each vertex is a stretch of items of `size` bytes, as `starts` says, copies those of the
 * chosen vertices end to end. Returns how many items that is. */
size_t jumble_gather(const bool *chosen, const size_t *starts, size_t vertices, const void *items,
                     size_t size, void *room);

/* Both return the edges that lie in a biclique, and read only the rows of A'. */
uint64_t jumble_graph_edges_in(const jumble_graph *graph, const jumble_biclique *biclique);
uint64_t jumble_graph_remove(jumble_graph *graph, const jumble_biclique *biclique);

/* The Graph Lemma, for a graph of so many edges, with density alpha > 0. It finds A' and B' such
 * that (i)  Omega(alpha^5 |A||B|) paths of length 3 join each a in A' to each b in B', and (ii) A'
 * x B' holds at least alpha^2 |A||B| / 128 edges. If the edges are the pairs whose sum lies in S,
 * (i) bounds |A' + B'| (§7.3).
 *
 * With `random`, degrees are estimated from samples, (i) holds with high probability, and (ii) is
 * checked. With NULL, both are certain, by matrix products. It adds the bits and words of graphs
 * that it reads to `*steps`. Fails only for lack of memory. */
JUMBLE_MUST_CHECK bool jumble_graph_lemma(const jumble_graph *graph, uint64_t edges,
                                          uint64_t *random, jumble_biclique *biclique,
                                          uint64_t *steps);

#endif
