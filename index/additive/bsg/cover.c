#include "additive/bsg/cover.h"

#include <stdlib.h>

#include "base/memory.h"

jumble_status jumble_cover_graph(jumble_graph *graph, const jumble_cover *cover)
{
    bool *members = jumble_allocate(graph->a_count + graph->b_count, sizeof *members);
    if (!members)
        return JUMBLE_RESOURCE_EXHAUSTED;
    jumble_biclique biclique = {members, members + graph->a_count};
    double allowed = cover->alpha * (double)(graph->a_count * graph->b_count);
    jumble_status status = JUMBLE_OK;
    for (size_t i = 0; status == JUMBLE_OK && i < cover->max_bicliques &&
                       (double)jumble_graph_edges(graph) > allowed;
         i++) {
        status = jumble_graph_lemma(graph, cover->random, &biclique)
                     ? cover->take(cover->context, &biclique)
                     : JUMBLE_RESOURCE_EXHAUSTED;
        jumble_graph_remove(graph, &biclique);
    }
    free(members);
    return status;
}
