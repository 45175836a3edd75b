#include "additive/bsg/graph.h"

#include <stdlib.h>

#include "base/memory.h"

bool jumble_graph_init(jumble_graph *graph, size_t a_count, size_t b_count)
{
    *graph = (jumble_graph){a_count, b_count, b_count / 64 + 1, NULL};
    graph->rows = jumble_allocate(a_count, graph->words * sizeof *graph->rows);
    return graph->rows != NULL;
}

void jumble_graph_free(jumble_graph *graph)
{
    free(graph->rows);
    graph->rows = NULL;
}

uint64_t jumble_graph_edges(const jumble_graph *graph)
{
    uint64_t edges = 0;
    for (size_t i = 0; i < graph->a_count * graph->words; i++)
        edges += jumble_popcount(graph->rows[i]);
    return edges;
}

static uint64_t columns_word(const jumble_graph *graph, const jumble_biclique *biclique,
                             size_t word)
{
    uint64_t columns = 0;
    for (size_t b = word * 64; b < JUMBLE_MIN(word * 64 + 64, graph->b_count); b++)
        columns |= (uint64_t)biclique->in_b[b] << b % 64;
    return columns;
}

uint64_t jumble_graph_edges_in(const jumble_graph *graph, const jumble_biclique *biclique)
{
    uint64_t edges = 0;
    for (size_t word = 0; word < graph->words; word++) {
        uint64_t columns = columns_word(graph, biclique, word);
        for (size_t a = 0; a < graph->a_count; a++)
            if (biclique->in_a[a])
                edges += jumble_popcount(jumble_graph_row(graph, a)[word] & columns);
    }
    return edges;
}

void jumble_graph_remove(jumble_graph *graph, const jumble_biclique *biclique)
{
    for (size_t word = 0; word < graph->words; word++) {
        uint64_t columns = columns_word(graph, biclique, word);
        for (size_t a = 0; a < graph->a_count; a++)
            if (biclique->in_a[a])
                jumble_graph_row(graph, a)[word] &= ~columns;
    }
}

static size_t members_of(const bool *chosen, size_t count)
{
    size_t members = 0;
    for (size_t i = 0; i < count; i++)
        members += chosen[i];
    return members;
}

bool jumble_biclique_halve(const jumble_graph *graph, jumble_biclique *biclique)
{
    size_t sizes[] = {members_of(biclique->in_a, graph->a_count),
                      members_of(biclique->in_b, graph->b_count)};
    bool rows = sizes[0] > sizes[1];
    bool *chosen = rows ? biclique->in_a : biclique->in_b;
    size_t count = rows ? graph->a_count : graph->b_count;
    size_t size = sizes[!rows];
    uint64_t edges[2] = {0};
    for (size_t i = 0, seen = 0; i < count; seen += chosen[i++])
        for (size_t j = 0; chosen[i] && j < (rows ? graph->b_count : graph->a_count); j++)
            edges[seen >= size / 2] += (rows ? biclique->in_b : biclique->in_a)[j] &&
                                       jumble_graph_joins(graph, i, j, rows);
    for (size_t i = 0, seen = 0; size > 1 && i < count; i++)
        if (chosen[i])
            chosen[i] = (seen++ >= size / 2) == (edges[1] > edges[0]);
    return size > 1;
}
