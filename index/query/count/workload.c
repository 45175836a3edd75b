/* exists and count: stored answers at once, and the rest as tasks. */
#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/count/batch.h"
#include "query/search/look_up.h"
#include "query/search/vector.h"
#include "text/strands.h"

#define LOOK_UPS_PER_PAUSE 1024

static bool keep_open(jumble_workload *workload, size_t number, uint64_t length)
{
    if (!jumble_reserve(&workload->open, &workload->open_capacity, workload->open_count + 1,
                        sizeof *workload->open))
        return false;
    workload->open[workload->open_count++] =
        (jumble_open_vector){.length = length, .number = number};
    return true;
}

/* The hot path of a two-symbol index. Returns how many vectors it answered before an overflow. */
static size_t look_up_boundary(const jumble_boundary *shared, const uint64_t *counts,
                               size_t vectors, bool *restrict found)
{
    const jumble_boundary boundary = *shared; /* a copy stays in registers */
    for (size_t i = 0; i < vectors; i++) {
        uint64_t length;
        if (__builtin_add_overflow(counts[2 * i], counts[2 * i + 1], &length))
            return i;
        found[i] = jumble_boundary_has(&boundary, length, counts[2 * i + 1]);
    }
    return vectors;
}

static jumble_status look_up_all(jumble_workload *workload, const jumble_monitor *monitor,
                                 jumble_error *error)
{
    const jumble_question question = workload->question;
    const jumble_text *text = workload->text;
    const jumble_index *index = workload->index;
    uint32_t dimension = text->alphabet.size;
    size_t i = 0;
    if (question.found && !question.windows && !question.explanations &&
        jumble_index_has(index, JUMBLE_PART_BOUNDARY))
        i = look_up_boundary(&index->boundary, question.queries.counts,
                             question.queries.vector_count, question.found);
    for (; i < question.queries.vector_count; i++) {
        uint64_t length;
        uint64_t windows = 0;
        jumble_explanation explanation;
        if ((i + 1) % LOOK_UPS_PER_PAUSE == 0 && !jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        JUMBLE_TRY(jumble_vector_length(question.queries.counts, i, dimension, &length, error));
        jumble_verdict verdict =
            jumble_look_up(text, index, question.queries.counts + i * dimension, length,
                           question.windows ? &windows : NULL, &explanation);
        if (question.windows)
            question.windows[i] = windows;
        else if (question.found)
            question.found[i] = verdict == JUMBLE_PRESENT;
        if (question.explanations)
            question.explanations[i] = explanation;
        if ((verdict == JUMBLE_UNPOPULAR || (question.windows && verdict == JUMBLE_PRESENT)) &&
            !keep_open(workload, i, length))
            return JUMBLE_NO_MEMORY(error);
    }
    return JUMBLE_OK;
}

jumble_status jumble_workload_begin(jumble_workload *workload, const jumble_monitor *monitor,
                                    jumble_error *error)
{
    JUMBLE_TRY(jumble_text_check_finished(workload->text, error));
    const jumble_queries *queries = &workload->asked->queries;
    JUMBLE_TRY(jumble_check_strands(workload->text, queries, error));
    if (jumble_has_two_strands(workload->text, queries) && !jumble_batch_add_complements(workload))
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(look_up_all(workload, monitor, error));
    if (queries->range_count > 0) {
        if (!(workload->toolbox = malloc(sizeof *workload->toolbox)))
            return JUMBLE_NO_MEMORY(error);
        JUMBLE_TRY(jumble_toolbox_make(workload->toolbox, workload->text, workload->index, queries,
                                       monitor, error));
    }
    if (workload->open_count == 0)
        return JUMBLE_OK;
    return jumble_task_outcome(jumble_batch_plan(workload, monitor), error);
}

jumble_status jumble_workload_new(const jumble_text *text, const jumble_index *index,
                                  const jumble_question *question, const jumble_monitor *monitor,
                                  jumble_workload **workload, jumble_error *error)
{
    *workload = malloc(sizeof **workload);
    if (!*workload)
        return JUMBLE_NO_MEMORY(error);
    **workload =
        (jumble_workload){.text = text, .index = index, .question = *question, .asked = question};
    jumble_status status = jumble_workload_begin(*workload, monitor, error);
    if (status != JUMBLE_OK) {
        jumble_workload_free(*workload);
        *workload = NULL;
    }
    return status;
}

size_t jumble_workload_tasks(const jumble_workload *workload)
{
    return workload->task_count + workload->asked->queries.range_count;
}

bool jumble_workload_is_slow(const jumble_workload *workload)
{
    return workload->by_threesum ||
           (workload->toolbox && workload->toolbox->heaviest > JUMBLE_SLOW_WINDOWS);
}

static bool note_match(void *context, uint64_t offset, uint64_t starts)
{
    (void)offset;
    *(uint64_t *)context = starts != 0;
    return false;
}

static bool add_matches(void *context, uint64_t offset, uint64_t starts)
{
    (void)offset;
    *(uint64_t *)context += jumble_popcount(starts);
    return true;
}

static jumble_status answer_range(const jumble_workload *workload, size_t range,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_question *asked = workload->asked;
    size_t number = asked->queries.vector_count + range;
    jumble_explanation unwanted;
    return jumble_range_answer(
        workload->toolbox, &asked->queries.ranges[range], workload->has_complements, monitor,
        asked->windows ? NULL : &asked->found[number],
        asked->windows ? &asked->windows[number] : NULL,
        asked->explanations ? &asked->explanations[number] : &unwanted, error);
}

jumble_status jumble_workload_run(jumble_workload *workload, size_t task,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    if (task >= workload->task_count)
        return answer_range(workload, task - workload->task_count, monitor, error);
    const jumble_batch_task *work = &workload->tasks[task];
    if (workload->by_threesum)
        return jumble_task_outcome(jumble_batch_threesum(workload, monitor), error);
    if (work->pass)
        return jumble_task_outcome(jumble_pass_run(workload, work, monitor), error);
    if (work->band)
        return jumble_task_outcome(jumble_join_run(workload, work, monitor), error);
    jumble_open_vector *open = &workload->open[work->first];
    jumble_explanation *explanations = workload->question.explanations;
    jumble_search search = {.text = workload->text,
                            .index = workload->index,
                            .monitor = monitor,
                            .counts = jumble_open_counts(workload, work->first),
                            .length = open->length,
                            .take = workload->question.windows ? add_matches : note_match,
                            .context = &open->windows,
                            .work = explanations ? &explanations[open->number] : NULL};
    return jumble_search_run(&search, error);
}

static void explain(const jumble_workload *workload, const jumble_length_group *group,
                    const jumble_open_vector *open)
{
    jumble_explanation *all = workload->question.explanations;
    jumble_cell cell = all[open->number].cell;
    if (workload->by_threesum)
        all[open->number] = (jumble_explanation){
            .cell = cell, .route = JUMBLE_ROUTE_THREESUM, .shared = workload->open_count};
    else if (group->band)
        all[open->number] = (jumble_explanation){.cell = cell,
                                                 .route = JUMBLE_ROUTE_BUCKET,
                                                 .probed = group->band->work.probed,
                                                 .scanned = group->band->work.scanned,
                                                 .verified = group->band->work.verified,
                                                 .shared = group->band->count};
    else if (group->filters)
        all[open->number] = (jumble_explanation){.cell = cell,
                                                 .route = JUMBLE_ROUTE_PASS,
                                                 .scanned = group->scanned,
                                                 .verified = group->verified,
                                                 .shared = group->count};
    else
        all[open->number] = all[workload->open[open->original].number];
}

void jumble_workload_finish(jumble_workload *workload)
{
    const jumble_question *question = &workload->question;
    for (size_t i = 0; i < workload->group_count; i++) {
        const jumble_length_group *group = &workload->groups[i];
        for (size_t j = 0; group->filters && j < group->keys.capacity; j++) {
            const uint64_t *found = jumble_table_slot(&group->keys, j) + group->keys.words;
            if (found[0])
                workload->open[found[0] - 1].windows = found[1];
        }
        for (size_t j = group->first; j < group->first + group->count; j++) {
            const jumble_open_vector *open = &workload->open[j];
            uint64_t windows = workload->open[open->original].windows;
            if (question->windows)
                question->windows[open->number] = windows;
            else
                question->found[open->number] = windows > 0;
            if (question->explanations)
                explain(workload, group, open);
        }
    }
    if (workload->has_complements)
        jumble_batch_join_complements(workload);
}

static void release(jumble_workload *workload)
{
    for (size_t i = 0; i < workload->group_count; i++) {
        jumble_table_free(&workload->groups[i].keys);
        jumble_table_free(&workload->groups[i].prints);
        free(workload->groups[i].sieves);
        free(workload->groups[i].filters);
    }
    for (size_t i = 0; i < workload->band_count; i++)
        free(workload->bands[i].members);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(workload->spare_tiles); i++)
        free(workload->spare_tiles[i]);
    if (workload->has_complements)
        jumble_batch_free_complements(workload);
    if (workload->toolbox)
        jumble_toolbox_free(workload->toolbox);
    free(workload->toolbox);
    free(workload->open);
    free(workload->groups);
    free(workload->passing);
    free(workload->passes);
    free(workload->bands);
    free(workload->tasks);
}

void jumble_workload_free(jumble_workload *workload)
{
    if (workload)
        release(workload);
    free(workload);
}

jumble_status jumble_answer(const jumble_text *text, const jumble_index *index,
                            const jumble_question *question, const jumble_monitor *monitor,
                            jumble_error *error)
{
    jumble_workload workload = {
        .text = text, .index = index, .question = *question, .asked = question};
    jumble_status status = jumble_workload_begin(&workload, monitor, error);
    for (size_t task = 0; task < jumble_workload_tasks(&workload) && status == JUMBLE_OK; task++)
        status = jumble_workload_run(&workload, task, monitor, error);
    if (status == JUMBLE_OK)
        jumble_workload_finish(&workload);
    if (workload.open || workload.toolbox || workload.has_complements)
        release(&workload);
    return status;
}

jumble_status jumble_exists(const jumble_text *text, const jumble_index *index,
                            const uint64_t *counts, size_t vectors, const jumble_monitor *monitor,
                            bool *found, jumble_error *error)
{
    jumble_question question = {.queries = {.counts = counts, .vector_count = vectors},
                                .found = found};
    return jumble_answer(text, index, &question, monitor, error);
}

jumble_status jumble_count(const jumble_text *text, const jumble_index *index,
                           const uint64_t *counts, size_t vectors, const jumble_monitor *monitor,
                           uint64_t *windows, jumble_error *error)
{
    jumble_question question = {.queries = {.counts = counts, .vector_count = vectors},
                                .windows = windows};
    return jumble_answer(text, index, &question, monitor, error);
}
