#include "additive/bsg/graph.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

#define ROWS_AT_ONCE 512 /* share the work of making words of a biclique's columns */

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

void jumble_graph_complement(jumble_graph *graph)
{
    for (size_t a = 0; a < graph->a_count; a++)
        for (size_t word = 0; word < graph->words; word++)
            jumble_graph_row(graph, a)[word] ^= jumble_low_mask(graph->b_count - 64 * word);
}

static uint64_t columns_word(const jumble_graph *graph, const bool *in_b, size_t word)
{
    uint64_t columns = 0;
    for (size_t b = word * 64; b < JUMBLE_MIN(word * 64 + 64, graph->b_count); b++)
        columns |= (uint64_t)in_b[b] << b % 64;
    return columns;
}

size_t jumble_gather(const bool *chosen, const size_t *starts, size_t vertices, const void *items,
                     size_t size, void *room)
{
    char *out = room;
    for (size_t i = 0; i < vertices; i++)
        if (chosen[i])
            out = mempcpy(out, (const char *)items + starts[i] * size,
                          (starts[i + 1] - starts[i]) * size);
    return (size_t)(out - (char *)room) / size;
}

static uint64_t count_edges(const jumble_graph *graph, const jumble_biclique *biclique,
                            bool removes)
{
    uint64_t edges = 0;
    for (size_t a = 0; a < graph->a_count;) {
        uint64_t *rows[ROWS_AT_ONCE];
        size_t count = 0;
        for (; a < graph->a_count && count < ROWS_AT_ONCE; a++)
            if (biclique->in_a[a])
                rows[count++] = jumble_graph_row(graph, a);
        for (size_t word = 0; word < graph->words; word++) {
            uint64_t columns = columns_word(graph, biclique->in_b, word);
            for (size_t i = 0; columns && i < count; i++) {
                edges += jumble_popcount(rows[i][word] & columns);
                if (removes)
                    rows[i][word] &= ~columns;
            }
        }
    }
    return edges;
}

uint64_t jumble_graph_edges_in(const jumble_graph *graph, const jumble_biclique *biclique)
{
    return count_edges(graph, biclique, false);
}

uint64_t jumble_graph_remove(jumble_graph *graph, const jumble_biclique *biclique)
{
    return count_edges(graph, biclique, true);
}

void jumble_graph_degrees(const jumble_graph *graph, size_t side, const bool *others,
                          size_t *degrees)
{
    memset(degrees, 0, jumble_graph_count(graph, side) * sizeof *degrees);
    for (size_t word = 0; word < graph->words; word++) {
        uint64_t columns = side == 0 && others ? columns_word(graph, others, word) : UINT64_MAX;
        for (size_t a = 0; a < graph->a_count; a++) {
            uint64_t edges = jumble_graph_row(graph, a)[word] & columns;
            if (side == 0)
                degrees[a] += jumble_popcount(edges);
            else if (!others || others[a])
                for (; edges; edges &= edges - 1)
                    degrees[64 * word + jumble_lowest_one(edges)]++;
        }
    }
}
