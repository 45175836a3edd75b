/* Ways to change a biclique of a graph. Each takes a few passes over the graph, and none keeps the
 * Graph Lemma's guarantees but this: a part of a biclique has no more sums than it. */
#ifndef JUMBLE_ADDITIVE_BSG_SHAPE_H
#define JUMBLE_ADDITIVE_BSG_SHAPE_H

#include "additive/bsg/graph.h"

size_t jumble_biclique_count(const jumble_graph *graph, const jumble_biclique *biclique,
                             size_t side);

/* Keeps the members that have an edge inside the biclique. Here and below, `degrees` is room for
 * two numbers per vertex of the larger side. */
void jumble_biclique_tighten(const jumble_graph *graph, const jumble_biclique *biclique,
                             size_t *degrees);

/* The neighbours on the other side of the biclique that make a vertex of `side` belong to it. */
size_t jumble_biclique_least_degree(const jumble_graph *graph, const jumble_biclique *biclique,
                                    size_t side);

/* The Graph Lemma's last line again, for each side in turn: its members become the vertices that
 * have many edges into the other side. */
void jumble_biclique_grow(const jumble_graph *graph, const jumble_biclique *biclique,
                          size_t *degrees);

/* Drops the first and last member of each long side, since such a vertex often straddles two
 * structures. Returns whether a side was long. */
bool jumble_biclique_trim(const jumble_graph *graph, const jumble_biclique *biclique);

/* Keeps the half of the larger side that has more edges. Returns false if no side has two members.
 */
bool jumble_biclique_halve(const jumble_graph *graph, const jumble_biclique *biclique,
                           size_t *degrees);

#endif
