#include "additive/bsg/shape.h"

#include "base/memory.h"

#define GROWTH_ROUNDS 2
#define DEGREE_SHARE 0.125 /* of the members' mean, to join them */
#define LONG_SIDE 8

size_t jumble_biclique_count(const jumble_graph *graph, const jumble_biclique *biclique,
                             size_t side)
{
    size_t members = 0;
    for (size_t i = 0; i < jumble_graph_count(graph, side); i++)
        members += jumble_biclique_side(biclique, side)[i];
    return members;
}

void jumble_biclique_tighten(const jumble_graph *graph, const jumble_biclique *biclique,
                             size_t *degrees)
{
    for (size_t side = 0; side < 2; side++) {
        jumble_graph_degrees(graph, side, jumble_biclique_side(biclique, !side), degrees);
        for (size_t i = 0; i < jumble_graph_count(graph, side); i++)
            jumble_biclique_side(biclique, side)[i] &= degrees[i] > 0;
    }
}

size_t jumble_biclique_least_degree(const jumble_graph *graph, const jumble_biclique *biclique,
                                    size_t side)
{
    size_t members = JUMBLE_MAX(1, jumble_biclique_count(graph, biclique, side));
    return 1 + (size_t)(DEGREE_SHARE * (double)jumble_graph_edges_in(graph, biclique) /
                        (double)members);
}

/* A vertex of low degree joins too if most of its edges go there. It would otherwise need a
 * transform of its own. */
static void grow_side(const jumble_graph *graph, const jumble_biclique *biclique, size_t side,
                      size_t *degrees)
{
    size_t count = jumble_graph_count(graph, side);
    size_t least = jumble_biclique_least_degree(graph, biclique, side);
    size_t *inside = degrees + count;
    jumble_graph_degrees(graph, side, NULL, degrees);
    jumble_graph_degrees(graph, side, jumble_biclique_side(biclique, !side), inside);
    for (size_t i = 0; i < count; i++)
        jumble_biclique_side(biclique, side)[i] = inside[i] >= least || 2 * inside[i] > degrees[i];
}

void jumble_biclique_grow(const jumble_graph *graph, const jumble_biclique *biclique,
                          size_t *degrees)
{
    for (size_t step = 0; step < (size_t)2 * GROWTH_ROUNDS; step++)
        grow_side(graph, biclique, step % 2, degrees);
}

static bool trim_side(bool *chosen, size_t end)
{
    size_t first = 0;
    while (first < end && !chosen[first])
        first++;
    while (first < end && !chosen[end - 1])
        end--;
    if (end - first >= LONG_SIDE)
        chosen[first] = chosen[end - 1] = false;
    return end - first >= LONG_SIDE;
}

bool jumble_biclique_trim(const jumble_graph *graph, const jumble_biclique *biclique)
{
    bool trimmed = trim_side(biclique->in_a, graph->a_count);
    return trim_side(biclique->in_b, graph->b_count) || trimmed;
}

bool jumble_biclique_halve(const jumble_graph *graph, const jumble_biclique *biclique,
                           size_t *degrees)
{
    size_t sizes[] = {jumble_biclique_count(graph, biclique, 0),
                      jumble_biclique_count(graph, biclique, 1)};
    size_t side = sizes[1] >= sizes[0];
    if (sizes[side] < 2)
        return false;
    bool *chosen = jumble_biclique_side(biclique, side);
    size_t count = jumble_graph_count(graph, side);
    size_t half = sizes[side] / 2;
    size_t edges[2] = {0};
    jumble_graph_degrees(graph, side, jumble_biclique_side(biclique, !side), degrees);
    for (size_t i = 0, seen = 0; i < count; i++)
        if (chosen[i])
            edges[seen++ >= half] += degrees[i];
    for (size_t i = 0, seen = 0; i < count; i++)
        if (chosen[i])
            chosen[i] = (seen++ >= half) == (edges[1] > edges[0]);
    return true;
}
