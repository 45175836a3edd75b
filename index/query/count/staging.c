/* A batch answers its vectors in an array of their own, unless that is the start of the caller's.
 * It is not where ranges come between them, or where each vector's complement is asked too. */
#include <stdlib.h>

#include "query/count/batch.h"

/* The vectors, and then their complements. */
static uint64_t *with_complements(const jumble_query_list *list)
{
    size_t vectors = list->vector_count;
    uint64_t *counts = jumble_allocate(2 * vectors, JUMBLE_BASES * sizeof *counts);
    for (size_t i = 0; counts && i < vectors; i++) {
        const uint64_t *forward = list->counts + i * JUMBLE_BASES;
        uint64_t *reverse = counts + (vectors + i) * JUMBLE_BASES;
        memcpy(counts + i * JUMBLE_BASES, forward, JUMBLE_BASES * sizeof *counts);
        if (!jumble_complement_counts(forward, reverse)) /* the zero vector adds nothing */
            memset(reverse, 0, JUMBLE_BASES * sizeof *counts);
    }
    return counts;
}

bool jumble_batch_stage(jumble_workload *workload)
{
    const jumble_query_list *list = workload->list;
    const jumble_answers *asked = &workload->asked;
    jumble_answers *own = &workload->answers;
    workload->counts = list->counts;
    workload->vector_count = list->vector_count;
    workload->is_staged = jumble_has_two_strands(list) || jumble_query_list_is_mixed(list);
    *own = workload->is_staged ? (jumble_answers){0} : *asked;
    if (!workload->is_staged)
        return true;
    if (jumble_has_two_strands(list)) {
        workload->counts = workload->own_counts = with_complements(list);
        workload->vector_count *= 2;
    }
    if (asked->windows)
        own->windows = jumble_allocate(workload->vector_count, sizeof *own->windows);
    else
        own->found = jumble_allocate(workload->vector_count, sizeof *own->found);
    if (asked->explanations)
        own->explanations = jumble_allocate(workload->vector_count, sizeof *own->explanations);
    return workload->counts && (own->windows || own->found) &&
           (own->explanations || !asked->explanations);
}

void jumble_batch_unstage(const jumble_workload *workload)
{
    const jumble_query_list *list = workload->list;
    const jumble_answers *asked = &workload->asked;
    const jumble_answers *own = &workload->answers;
    for (size_t number = 0; workload->is_staged && number < jumble_query_list_size(list);
         number++) {
        size_t forward = jumble_query_list_place(list, number);
        if (forward >= list->vector_count)
            continue;
        size_t reverse = workload->own_counts ? forward + list->vector_count : forward;
        if (asked->windows)
            asked->windows[number] =
                own->windows[forward] + (reverse != forward ? own->windows[reverse] : 0);
        else
            asked->found[number] = own->found[forward] || own->found[reverse];
        if (asked->explanations) {
            const jumble_explanation *how = own->explanations;
            asked->explanations[number] =
                how[how[reverse].route > how[forward].route ? reverse : forward];
        }
    }
}

void jumble_batch_free_staged(jumble_workload *workload)
{
    if (!workload->is_staged)
        return;
    free(workload->own_counts);
    free(workload->answers.windows);
    free(workload->answers.found);
    free(workload->answers.explanations);
}
