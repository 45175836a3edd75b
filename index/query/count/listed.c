/* A workload that counts, and tells of each window that it has counted. It sees the toolbox's whole
 * text, so the scope is applied here. */
#include "query/count/listed.h"

#include <stdlib.h>

#include "base/error.h"
#include "query/count/batch.h"

#define NONE SIZE_MAX

struct lister {
    const jumble_listed_vectors *listed;
    const jumble_workload *workload;
    /* Per open vector: the first of its equals, and the next. They go by the queries' numbers. */
    struct link {
        size_t first;
        size_t next;
    } * links;
};

static bool is_in_scope(const jumble_areas *areas, uint64_t offset, uint64_t length)
{
    if (!areas->items)
        return true;
    size_t i = jumble_areas_from(areas, offset);
    return i < areas->count && areas->items[i].first_start <= offset &&
           offset + length <= areas->items[i].end;
}

static void take_window(void *context, size_t original, uint64_t offset)
{
    const struct lister *lister = context;
    const jumble_listed_vectors *listed = lister->listed;
    const jumble_open_vector *open = lister->workload->open;
    if (!is_in_scope(&listed->toolbox->areas, offset, open[original].length))
        return;
    listed->make_room(listed->taker.context);
    for (size_t i = lister->links[original].first; i != NONE; i = lister->links[i].next) {
        bool reverse = open[i].number >= listed->count; /* the complements come second */
        size_t query = listed->numbers[open[i].number - (reverse ? listed->count : 0)];
        if (!listed->taker.take(listed->taker.context, query, offset, open[i].length, reverse))
            return;
    }
}

/* `opened` gets each staged vector's place among the open ones, or NONE. */
static void link_equals(struct lister *lister, size_t *opened)
{
    const jumble_workload *workload = lister->workload;
    size_t count = lister->listed->count;
    for (size_t i = 0; i < workload->vector_count; i++)
        opened[i] = NONE;
    for (size_t i = 0; i < workload->open_count; i++) {
        opened[workload->open[i].number] = i;
        lister->links[i].first = NONE;
    }
    for (size_t vector = count; vector-- > 0;) {
        for (size_t staged = vector; staged < workload->vector_count; staged += count) {
            if (opened[staged] == NONE)
                continue;
            struct link *head = &lister->links[workload->open[opened[staged]].original];
            lister->links[opened[staged]].next = head->first;
            head->first = opened[staged];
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
