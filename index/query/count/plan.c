/* Choosing a route for each group, by expected nanoseconds, and cutting the work into tasks. */
#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "cost/query.h"
#include "query/count/batch.h"
#include "query/search/vector.h"

#define SAMPLED_VECTORS 4
#define TASKS_PER_SECOND 500
#define TASK_SIZE (1e9 / TASKS_PER_SECOND)
#define LARGEST_TILE                                                                               \
    (5 * TASK_SIZE)               /* a task is at least a tile of all the lengths of its pass      \
                                   */
#define FEWEST_BLOCKS_PER_TASK 64 /* of a join: they must outweigh lining its vectors up */
#define FEWEST_TO_SHARE 4         /* open vectors; fewer are not worth an estimate */

/* Finds the vectors of a group that repeat an earlier one. */
static bool index_group(jumble_workload *workload, jumble_length_group *group)
{
    if (!jumble_table_init(&group->keys, group->packing.words, 2, group->count))
        return false;
    for (size_t i = group->first; i < group->first + group->count; i++) {
        uint64_t key[JUMBLE_MAX_KEY_WORDS];
        jumble_pack(&group->packing, jumble_open_counts(workload, i), key);
        uint64_t *original = jumble_table_enter(&group->keys, key);
        *original = *original ? *original : i + 1;
        workload->open[i].original = *original - 1;
    }
    group->distinct = group->keys.count;
    return true;
}

static bool make_groups(jumble_workload *workload)
{
    jumble_open_vector *open = workload->open;
    jumble_sort_rows((uint64_t *)open, workload->open_count, sizeof *open / sizeof(uint64_t), 1);
    size_t lengths = 0;
    for (size_t i = 0; i < workload->open_count; i++)
        lengths += i == 0 || open[i].length != open[i - 1].length;
    workload->groups = jumble_allocate(lengths, sizeof *workload->groups);
    if (!workload->groups)
        return false;
    for (size_t first = 0, end = 0; first < workload->open_count; first = end) {
        while (end < workload->open_count && open[end].length == open[first].length)
            end++;
        jumble_length_group *group = &workload->groups[workload->group_count++];
        *group =
            (jumble_length_group){.packing = jumble_packing_for(workload->text, open[first].length),
                                  .length = open[first].length,
                                  .first = first,
                                  .count = end - first,
                                  .distinct = 1,
                                  .pass_cost = INFINITY};
        open[first].original = first;
        if ((group->count > 1 || workload->route == JUMBLE_ROUTE_PASS) &&
            !index_group(workload, group))
            return false;
    }
    return true;
}

static void estimate(const jumble_workload *workload, jumble_length_group *group)
{
    size_t samples = JUMBLE_MIN(group->count, SAMPLED_VECTORS);
    double cost = 0;
    for (size_t i = 0; i < samples; i++)
        cost += jumble_search_cost(
            &(jumble_search){
                .text = workload->text,
                .index = workload->index,
                .counts = jumble_open_counts(workload, group->first + i * group->count / samples),
                .length = group->length},
            !workload->answers.windows);
    group->search_cost = cost / (double)samples * (double)group->distinct;
    if (group->keys.slots)
        group->pass_cost = jumble_pass_cost(workload, group);
}

static bool add_task(jumble_workload *workload, jumble_batch_task task)
{
    if (!jumble_reserve(&workload->tasks, &workload->task_capacity, workload->task_count + 1,
                        sizeof *workload->tasks))
        return false;
    workload->tasks[workload->task_count++] = task;
    return true;
}

/* Puts some groups of one band in a join, if that is their cheapest route. They then share its cost
 * as that of their searches. */
static bool try_join(jumble_workload *workload, jumble_length_group *groups, size_t count)
{
    double searches = 0;
    double otherwise = JUMBLE_NS_PASS_PRINTS * (double)workload->text->size.symbols *
                       JUMBLE_FINE_BLOCK / JUMBLE_PASS_SPAN;
    for (size_t i = 0; i < count; i++) {
        searches += groups[i].search_cost;
        otherwise += fmin(groups[i].search_cost, groups[i].pass_cost);
    }
    otherwise = workload->route ? INFINITY : fmin(searches, otherwise);
    jumble_join_band *band = &workload->bands[workload->band_count];
    *band = (jumble_join_band){.distance = groups->length / JUMBLE_FINE_BLOCK,
                               .first = groups->first,
                               .count = groups[count - 1].first + groups[count - 1].count -
                                        groups->first};
    double blocks = (double)jumble_band_blocks(workload->text, band);
    if (blocks * JUMBLE_NS_JOIN_BLOCK >= otherwise)
        return true;
    bool prepared = jumble_join_prepare(workload, band);
    double cost = prepared ? jumble_join_cost(workload, band) : INFINITY;
    if (cost >= otherwise) {
        free(band->members);
        return prepared;
    }
    workload->band_count++;
    band->blocks_per_task = (uint64_t)(blocks * TASK_SIZE / cost) + FEWEST_BLOCKS_PER_TASK;
    for (size_t i = 0; i < count; i++) {
        groups[i].band = band;
        groups[i].search_cost = cost / (double)count;
        groups[i].pass_cost = INFINITY;
    }
    return true;
}

static jumble_status choose_joins(jumble_workload *workload, const jumble_monitor *monitor)
{
    if (!jumble_join_suits(workload) || (workload->route && workload->route != JUMBLE_ROUTE_BUCKET))
        return JUMBLE_OK;
    jumble_length_group *groups = workload->groups;
    size_t bands = groups[workload->group_count - 1].length / JUMBLE_FINE_BLOCK + 1;
    workload->bands =
        jumble_allocate(JUMBLE_MIN(bands, workload->group_count), sizeof(jumble_join_band));
    if (!workload->bands)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t first = 0, end = 0; first < workload->group_count; first = end) {
        while (end < workload->group_count &&
               groups[end].length / JUMBLE_FINE_BLOCK == groups[first].length / JUMBLE_FINE_BLOCK)
            end++;
        if (!jumble_proceed(monitor, 0))
            return JUMBLE_CANCELLED;
        if (!try_join(workload, groups + first, end - first))
            return JUMBLE_RESOURCE_EXHAUSTED;
    }
    return JUMBLE_OK;
}

static bool add_joins(jumble_workload *workload)
{
    for (size_t i = 0; i < workload->band_count; i++) {
        jumble_join_band *band = &workload->bands[i];
        for (uint64_t first = 0; first < jumble_band_blocks(workload->text, band);
             first += band->blocks_per_task)
            if (!add_task(workload, (jumble_batch_task){.band = band, .first = first}))
                return false;
    }
    return true;
}

static bool gains_by_pass(const jumble_workload *workload, const jumble_length_group *group)
{
    return workload->route ? workload->route == JUMBLE_ROUTE_PASS
                           : group->pass_cost < group->search_cost;
}

/* Lists the passes that save more than their fingerprints cost. Returns the cost of all groups. */
static double choose_passes(jumble_workload *workload)
{
    double shared_cost = JUMBLE_NS_PASS_PRINTS * (double)workload->text->size.symbols;
    double most_cost = LARGEST_TILE * ((double)workload->text->size.symbols / JUMBLE_PASS_TILE + 1);
    jumble_length_group **next = workload->passing;
    jumble_pass *pass = workload->passes;
    double total = 0;
    for (size_t i = 0; i < workload->group_count;) {
        double saved = -shared_cost;
        double cost = shared_cost;
        size_t count = 0;
        for (; i < workload->group_count; i++) {
            jumble_length_group *group = &workload->groups[i];
            if (count > 0 &&
                (group->length - next[0]->length > JUMBLE_PASS_SPAN || cost > most_cost))
                break;
            total += group->search_cost;
            if (gains_by_pass(workload, group)) {
                next[count++] = group;
                saved += group->search_cost - group->pass_cost;
                cost += group->pass_cost;
            }
        }
        if (count > 0 && (saved > 0 || workload->route)) {
            double starts = (double)workload->text->size.symbols * TASK_SIZE / cost;
            *pass++ = (jumble_pass){next, count,
                                    ((uint64_t)starts / JUMBLE_PASS_TILE + 1) * JUMBLE_PASS_TILE};
            next += count;
            total -= saved;
        }
    }
    return total;
}

static jumble_status add_passes(jumble_workload *workload, const jumble_monitor *monitor)
{
    jumble_pass_draw_weights(workload);
    for (const jumble_pass *pass = workload->passes; pass->group_count > 0; pass++) {
        if (!jumble_proceed(monitor, 0))
            return JUMBLE_CANCELLED;
        for (size_t i = 0; i < pass->group_count; i++)
            if (!jumble_pass_prepare(workload, pass->groups[i]))
                return JUMBLE_RESOURCE_EXHAUSTED;
        for (uint64_t first = 0; first + pass->groups[0]->length <= workload->text->size.symbols;
             first += pass->starts_per_task)
            if (!add_task(workload, (jumble_batch_task){.pass = pass, .first = first}))
                return JUMBLE_RESOURCE_EXHAUSTED;
    }
    return JUMBLE_OK;
}

static jumble_status share_work(jumble_workload *workload, const jumble_monitor *monitor)
{
    workload->passing = jumble_allocate(workload->group_count, sizeof(jumble_length_group *));
    workload->passes = jumble_allocate(workload->group_count + 1, sizeof *workload->passes);
    if (!workload->passing || !workload->passes)
        return JUMBLE_RESOURCE_EXHAUSTED;
    for (size_t i = 0; i < workload->group_count; i++) {
        if (i % 1024 == 0 && !jumble_proceed(monitor, 0))
            return JUMBLE_CANCELLED;
        estimate(workload, &workload->groups[i]);
    }
    JUMBLE_TRY(choose_joins(workload, monitor));
    double cost = workload->cost = choose_passes(workload);
    workload->by_threesum = !workload->answers.windows &&
                            (workload->route ? workload->route == JUMBLE_ROUTE_THREESUM
                                             : jumble_batch_threesum_cost(workload, cost) < cost);
    if (workload->by_threesum)
        return add_task(workload, (jumble_batch_task){0}) ? JUMBLE_OK : JUMBLE_RESOURCE_EXHAUSTED;
    return add_joins(workload) ? add_passes(workload, monitor) : JUMBLE_RESOURCE_EXHAUSTED;
}

jumble_status jumble_batch_plan(jumble_workload *workload, const jumble_monitor *monitor)
{
    if (!make_groups(workload))
        return JUMBLE_RESOURCE_EXHAUSTED;
    if (workload->open_count >= FEWEST_TO_SHARE || workload->route) {
        jumble_status status = share_work(workload, monitor);
        if (status != JUMBLE_OK || workload->by_threesum)
            return status;
    }
    for (size_t i = 0; i < workload->group_count; i++) {
        const jumble_length_group *group = &workload->groups[i];
        for (size_t open = group->first;
             !group->is_in_pass && !group->band && open < group->first + group->count; open++)
            if (workload->open[open].original == open &&
                !add_task(workload, (jumble_batch_task){.first = open}))
                return JUMBLE_RESOURCE_EXHAUSTED;
    }
    return JUMBLE_OK;
}
