/* What a pass would cost for the vectors of one length, and making its filter. */
#include <stdlib.h>

#include "cost/query.h"
#include "query/count/batch.h"
#include "query/count/pass_print.h"

#define SAMPLED_WINDOWS 16

/* 0 if the bit map is the quicker first test. */
static size_t sieves_for(const jumble_workload *workload, const jumble_length_group *group)
{
    const jumble_sieve_shape *shape = &workload->text->kernels->sieve_shape;
    size_t sieves = (group->distinct - 1) / shape->vectors + 1;
    bool pays = workload->sieves_only || (double)sieves * shape->cost < JUMBLE_NS_PASS_MAP;
    return pays && sieves <= JUMBLE_MAX_SIEVES ? sieves : 0;
}

/* `exists` checks a vector once, so its other windows stop at the second map. */
static double cost_of_match(const jumble_workload *workload, const jumble_length_group *group)
{
    if (!workload->answers.windows)
        return JUMBLE_NS_PASS_HIT;
    double steps = (double)jumble_text_farthest_slide(workload->text, group->length);
    return JUMBLE_NS_PASS_HIT + JUMBLE_NS_WINDOW_CHECK + steps * JUMBLE_NS_SLIDE +
           jumble_telling_cost(workload);
}

/* Every window meets the first test, and a sample tells how many match. */
double jumble_pass_cost(const jumble_workload *workload, const jumble_length_group *group)
{
    const jumble_text *text = workload->text;
    double starts = (double)(text->size.symbols - group->length + 1);
    size_t sieves = sieves_for(workload, group);
    double each = sieves ? (double)sieves * text->kernels->sieve_shape.cost : JUMBLE_NS_PASS_MAP;
    double match = cost_of_match(workload, group);
    for (size_t i = 0; i < SAMPLED_WINDOWS && each * starts < group->search_cost; i++) {
        uint64_t key[JUMBLE_MAX_KEY_WORDS];
        uint64_t random = group->length + i;
        jumble_pack_window(&group->packing, jumble_random(&random) % (uint64_t)starts,
                           group->length, key);
        each += *jumble_table_find(&group->keys, key) ? match / SAMPLED_WINDOWS : 0;
    }
    return each * starts;
}

void jumble_pass_draw_weights(jumble_workload *workload)
{
    const jumble_text *text = workload->text;
    jumble_print_draw_weights(workload->weight, text, workload->index ? workload->index->seed : 0);
    for (uint32_t i = 0; workload->same_weights && i < text->used_count; i++)
        workload->weight[text->used[i]] = 1;
}

bool jumble_pass_prepare(const jumble_workload *workload, jumble_length_group *group)
{
    const jumble_text *text = workload->text;
    uint32_t *prints = jumble_allocate(group->distinct, sizeof *prints);
    if (!prints)
        return false;
    for (size_t open = group->first, count = 0; open < group->first + group->count; open++)
        if (workload->open[open].original == open)
            prints[count++] = jumble_print_of(workload->weight, jumble_open_counts(workload, open),
                                              text->alphabet.size);
    group->is_in_pass = true;
    group->unfound = group->distinct;
    bool made = jumble_pass_filter_make(&group->filter, prints, group->distinct,
                                        &text->kernels->sieve_shape, sieves_for(workload, group),
                                        !jumble_text_is_planar(text));
    free(prints);
    return made;
}
