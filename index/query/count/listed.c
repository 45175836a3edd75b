/* A workload that is planned as for counting, and tells of each window instead. It sees the
 * toolbox's whole text, so the scope is applied here. */
#include "query/count/listed.h"

#include <stdlib.h>

#include "base/error.h"
#include "query/count/batch.h"

#define NONE SIZE_MAX

#define WAITING 64 /* windows, so that their cache misses overlap */

/* An open vector. Equal ones form a chain, by their queries' numbers. */
struct link {
    size_t query_and_strand; /* twice the number, and 1 more for a complement */
    size_t next;
    uint64_t length;
};

struct lister {
    const jumble_listed_vectors *listed;
    const jumble_workload *workload;
    struct link *links; /* per open vector, and a chain starts at its original's */
    size_t count;
    struct {
        size_t original;
        uint64_t offset;
    } waiting[WAITING];
};

static bool is_in_scope(const jumble_areas *areas, uint64_t offset, uint64_t length)
{
    if (!areas->items)
        return true;
    size_t i = jumble_areas_from(areas, offset);
    return i < areas->count && areas->items[i].first_start <= offset &&
           offset + length <= areas->items[i].end;
}

static void give_waiting(struct lister *lister)
{
    const jumble_listed_vectors *listed = lister->listed;
    for (size_t i = 0; i < lister->count; i++) {
        const struct link *link = &lister->links[lister->waiting[i].original];
        uint64_t offset = lister->waiting[i].offset;
        if (!is_in_scope(&listed->toolbox->areas, offset, link->length))
            continue;
        listed->make_room(listed->taker.context);
        while (listed->taker.take(listed->taker.context, link->query_and_strand / 2, offset,
                                  link->length, link->query_and_strand % 2) &&
               link->next != NONE)
            link = &lister->links[link->next];
    }
    lister->count = 0;
}

static void take_window(void *context, size_t original, uint64_t offset)
{
    struct lister *lister = context;
    __builtin_prefetch(&lister->links[original]);
    lister->waiting[lister->count].original = original;
    lister->waiting[lister->count++].offset = offset;
    if (lister->count == WAITING)
        give_waiting(lister);
}

/* `opened` gets each staged vector's place among the open ones, or NONE. The complements are staged
 * second. A chain is made from its end. Each new head pushes the last into a spare link: that of a
 * vector which is no original. */
static void link_equals(struct lister *lister, size_t *opened)
{
    const jumble_workload *workload = lister->workload;
    const jumble_open_vector *open = workload->open;
    size_t count = lister->listed->count;
    for (size_t i = 0; i < workload->vector_count; i++)
        opened[i] = NONE;
    for (size_t i = 0; i < workload->open_count; i++)
        opened[open[i].number] = i;
    for (size_t vector = count, spare = 0; vector-- > 0;) {
        for (size_t staged = vector; staged < workload->vector_count; staged += count) {
            if (opened[staged] == NONE)
                continue;
            struct link *head = &lister->links[open[opened[staged]].original];
            size_t next = NONE;
            if (head->length > 0) {
                while (open[spare].original == spare)
                    spare++;
                lister->links[next = spare++] = *head;
            }
            *head = (struct link){2 * lister->listed->numbers[vector] + (staged != vector), next,
                                  open[opened[staged]].length};
        }
    }
}

static jumble_status run_shared(struct lister *lister, jumble_workload *workload, size_t *opened,
                                const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_listed_vectors *listed = lister->listed;
    link_equals(lister, opened);
    for (size_t task = 0; task < workload->task_count; task++)
        if (workload->tasks[task].pass || workload->tasks[task].band)
            JUMBLE_TRY(jumble_workload_run(workload, task, monitor, error));
    give_waiting(lister);
    jumble_workload_finish(workload);
    /* A vector and its complement are in one group. What is left in `opened` was not searched. */
    for (const jumble_length_group *group = workload->groups;
         group < workload->groups + workload->group_count; group++)
        for (size_t i = 0; (group->is_in_pass || group->band) && i < group->count; i++)
            opened[workload->open[group->first + i].number] = NONE;
    for (size_t i = 0; i < listed->count; i++) {
        if (opened[i] != NONE || opened[workload->vector_count - listed->count + i] != NONE)
            continue;
        listed->explanations[listed->numbers[i]] = workload->asked.explanations[i];
        listed->has_listed(listed->taker.context, listed->numbers[i]);
    }
    return JUMBLE_OK;
}

static jumble_status plan_and_run(struct lister *lister, jumble_workload *workload,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    if (!workload->asked.windows || !workload->asked.explanations)
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(jumble_workload_begin(workload, 0, monitor, error));
    if (workload->open_count == 0 || workload->cost > lister->listed->most_cost)
        return JUMBLE_OK;
    size_t *opened = jumble_allocate(workload->vector_count, sizeof *opened);
    lister->links = jumble_allocate(workload->open_count, sizeof *lister->links);
    jumble_status status = opened && lister->links
                               ? run_shared(lister, workload, opened, monitor, error)
                               : JUMBLE_NO_MEMORY(error);
    free(opened);
    free(lister->links);
    return status;
}

jumble_status jumble_list_vectors(const jumble_listed_vectors *listed,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_query_list *all = listed->toolbox->list;
    const jumble_query_list vectors = {.alphabet = all->alphabet,
                                       .scope.both_strands = all->scope.both_strands,
                                       .counts = all->counts + listed->first * all->alphabet->size,
                                       .vector_count = listed->count};
    jumble_workload *workload = malloc(sizeof *workload);
    if (!workload)
        return JUMBLE_NO_MEMORY(error);
    struct lister lister = {.listed = listed, .workload = workload};
    const jumble_answers answers = {
        .windows = jumble_allocate(listed->count, sizeof *answers.windows),
        .explanations = jumble_allocate(listed->count, sizeof *answers.explanations)};
    *workload = (jumble_workload){.text = listed->toolbox->text,
                                  .index = listed->toolbox->index,
                                  .list = &vectors,
                                  .asked = answers,
                                  .take_window = take_window,
                                  .context = &lister};
    jumble_status status = plan_and_run(&lister, workload, monitor, error);
    jumble_workload_free(workload);
    free(answers.windows);
    free(answers.explanations);
    return status;
}
