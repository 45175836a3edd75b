/* Vectors on both strands: the batch also asks each one's complement. */
#include <stdlib.h>

#include "query/count/batch.h"
#include "text/strands.h"

bool jumble_batch_add_complements(jumble_workload *workload)
{
    const jumble_question *asked = workload->asked;
    size_t vectors = asked->queries.vector_count;
    uint64_t *counts = jumble_allocate(2 * vectors, JUMBLE_BASES * sizeof *counts);
    jumble_question *both = &workload->question;
    workload->has_complements = true;
    *both = (jumble_question){.queries = {.counts = counts, .vector_count = 2 * vectors}};
    if (asked->windows)
        both->windows = jumble_allocate(2 * vectors, sizeof *both->windows);
    else
        both->found = jumble_allocate(2 * vectors, sizeof *both->found);
    if (asked->explanations)
        both->explanations = jumble_allocate(2 * vectors, sizeof *both->explanations);
    if (!counts || (!both->windows && !both->found) || (asked->explanations && !both->explanations))
        return false;
    for (size_t i = 0; i < vectors; i++) {
        const uint64_t *forward = asked->queries.counts + i * JUMBLE_BASES;
        uint64_t *reverse = counts + (vectors + i) * JUMBLE_BASES;
        memcpy(counts + i * JUMBLE_BASES, forward, JUMBLE_BASES * sizeof *counts);
        if (!jumble_complement_counts(forward, reverse)) /* the zero vector adds nothing */
            memset(reverse, 0, JUMBLE_BASES * sizeof *counts);
    }
    return true;
}

void jumble_batch_join_complements(const jumble_workload *workload)
{
    const jumble_question *asked = workload->asked;
    const jumble_question *both = &workload->question;
    size_t vectors = asked->queries.vector_count;
    for (size_t i = 0; i < vectors; i++) {
        if (asked->windows)
            asked->windows[i] = both->windows[i] + both->windows[vectors + i];
        else
            asked->found[i] = both->found[i] || both->found[vectors + i];
        if (asked->explanations) {
            const jumble_explanation *forward = &both->explanations[i];
            const jumble_explanation *reverse = &both->explanations[vectors + i];
            asked->explanations[i] = reverse->route > forward->route ? *reverse : *forward;
        }
    }
}

void jumble_batch_free_complements(jumble_workload *workload)
{
    free((void *)workload->question.queries.counts);
    free(workload->question.windows);
    free(workload->question.found);
    free(workload->question.explanations);
}
