/* exists and count: stored answers at once, and the rest as tasks. */
#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/count/batch.h"
#include "query/count/single.h"
#include "query/language/structs.h"
#include "query/search/look_up.h"
#include "query/search/vector.h"
#include "query/search/work.h"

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

/* Vectors whose answers may be stored. */
struct look_ups {
    const jumble_text *text;
    const jumble_index *index;
    const uint64_t *counts;
    size_t count;
    jumble_answers answers;
    size_t next;
    uint64_t length; /* of that one, if it needs a search */
};

/* Answers the next vectors, up to one that needs a search. It is most of a single look-up's time,
 * so it is inlined. */
static inline __attribute__((always_inline)) jumble_status
look_up_some(struct look_ups *vectors, const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_answers answers = vectors->answers;
    uint32_t dimension = vectors->text->alphabet.size;
    size_t i = vectors->next;
    if (i == 0 && answers.found && !answers.windows && !answers.explanations &&
        jumble_index_has(vectors->index, JUMBLE_PART_BOUNDARY))
        i = look_up_boundary(&vectors->index->boundary, vectors->counts, vectors->count,
                             answers.found);
    for (; i < vectors->count; i++) {
        uint64_t windows = 0;
        jumble_explanation explanation;
        if ((i + 1) % LOOK_UPS_PER_PAUSE == 0 && !jumble_proceed(monitor, 0))
            return JUMBLE_STOPPED(error);
        JUMBLE_TRY(jumble_vector_length(vectors->counts, i, dimension, &vectors->length, error));
        jumble_verdict verdict =
            jumble_look_up(vectors->text, vectors->index, vectors->counts + i * dimension,
                           vectors->length, answers.windows ? &windows : NULL, &explanation);
        if (answers.windows)
            answers.windows[i] = windows;
        else if (answers.found)
            answers.found[i] = verdict == JUMBLE_PRESENT;
        if (answers.explanations)
            answers.explanations[i] = explanation;
        if (verdict == JUMBLE_UNPOPULAR || (answers.windows && verdict == JUMBLE_PRESENT))
            break;
    }
    vectors->next = i;
    return JUMBLE_OK;
}

/* For a workload that tells of windows, every vector is open that may have any. */
static jumble_status open_present(jumble_workload *workload, jumble_error *error)
{
    uint32_t dimension = workload->text->alphabet.size;
    for (size_t i = 0; i < workload->vector_count; i++) {
        uint64_t length;
        JUMBLE_TRY(jumble_vector_length(workload->counts, i, dimension, &length, error));
        if (jumble_look_up(workload->text, workload->index, workload->counts + i * dimension,
                           length, NULL, &workload->answers.explanations[i]) != JUMBLE_ABSENT &&
            !keep_open(workload, i, length))
            return JUMBLE_NO_MEMORY(error);
    }
    return JUMBLE_OK;
}

static jumble_status begin_batch(jumble_workload *workload, size_t answered,
                                 const jumble_monitor *monitor, jumble_error *error)
{
    if (!jumble_batch_stage(workload))
        return JUMBLE_NO_MEMORY(error);
    struct look_ups vectors = {workload->text,
                               workload->index,
                               workload->counts,
                               workload->vector_count,
                               workload->answers,
                               answered,
                               0};
    if (workload->take_window)
        JUMBLE_TRY(open_present(workload, error));
    for (; !workload->take_window && vectors.next < vectors.count; vectors.next++) {
        JUMBLE_TRY(look_up_some(&vectors, monitor, error));
        if (vectors.next < vectors.count && !keep_open(workload, vectors.next, vectors.length))
            return JUMBLE_NO_MEMORY(error);
    }
    if (workload->open_count == 0)
        return JUMBLE_OK;
    return jumble_task_outcome(jumble_batch_plan(workload, monitor), error);
}

/* Lists the ranges that are in no team, and with regions the vectors too. */
static bool find_singles(jumble_workload *workload)
{
    const jumble_query_list *list = workload->list;
    const jumble_teams *teams = &workload->teams;
    size_t count = list->scope.regions ? jumble_query_list_size(list) : list->range_count;
    size_t *singles = workload->singles = jumble_allocate(count, sizeof *singles);
    if (!singles || !jumble_teams_form(&workload->teams, list, 0, list->range_count))
        return false;
    for (size_t i = 0; i < count; i++)
        singles[i] = list->scope.regions ? i : list->ranges[i].number;
    for (size_t team = 0; team < teams->count; team++) {
        for (size_t mate = 0; mate < teams->items[team].count; mate++) {
            size_t range = teams->items[team].mates[mate].range;
            singles[list->scope.regions ? list->ranges[range].number : range] = SIZE_MAX;
        }
    }
    for (size_t i = 0; i < count; i++)
        if (singles[i] != SIZE_MAX)
            singles[workload->single_count++] = singles[i];
    return true;
}

jumble_status jumble_workload_begin(jumble_workload *workload, size_t answered,
                                    const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_query_list *list = workload->list;
    JUMBLE_TRY(jumble_check_list(workload->text, list, error));
    /* Stored answers and the passes of vectors are of the whole text. */
    size_t batched = list->scope.regions ? 0 : list->vector_count;
    if (batched > 0)
        JUMBLE_TRY(begin_batch(workload, answered, monitor, error));
    if (batched == jumble_query_list_size(list))
        return JUMBLE_OK;
    if (!find_singles(workload) || !(workload->toolbox = malloc(sizeof *workload->toolbox)))
        return JUMBLE_NO_MEMORY(error);
    return jumble_toolbox_make(workload->toolbox, workload->text, workload->index, list, monitor,
                               error);
}

static jumble_answers answers_of(const jumble_question *question)
{
    return (jumble_answers){question->found, question->windows, question->explanations};
}

/* Gives the workload a list of its own. */
static jumble_status take_structs(jumble_workload *workload, const jumble_queries *queries,
                                  jumble_error *error)
{
    workload->own_list = jumble_query_list_on(&workload->text->alphabet);
    workload->list = &workload->own_list;
    return jumble_query_list_take(&workload->own_list, queries, error);
}

/* `structs` is NULL if the workload has a list. */
static jumble_status start(jumble_workload fields, const jumble_queries *structs,
                           const jumble_monitor *monitor, jumble_workload **workload,
                           jumble_error *error)
{
    if (!(*workload = malloc(sizeof **workload)))
        return JUMBLE_NO_MEMORY(error);
    **workload = fields;
    jumble_status status = structs ? take_structs(*workload, structs, error) : JUMBLE_OK;
    if (status == JUMBLE_OK)
        status = jumble_workload_begin(*workload, 0, monitor, error);
    if (status != JUMBLE_OK) {
        jumble_workload_free(*workload);
        *workload = NULL;
    }
    return status;
}

jumble_status jumble_workload_new(const jumble_text *text, const jumble_index *index,
                                  const jumble_question *question, const jumble_monitor *monitor,
                                  jumble_workload **workload, jumble_error *error)
{
    return start((jumble_workload){.text = text, .index = index, .asked = answers_of(question)},
                 &question->queries, monitor, workload, error);
}

jumble_status jumble_workload_new_parsed(const jumble_text *text, const jumble_index *index,
                                         const jumble_query_list *queries,
                                         const jumble_answers *answers,
                                         const jumble_monitor *monitor, jumble_workload **workload,
                                         jumble_error *error)
{
    return start(
        (jumble_workload){.text = text, .index = index, .list = queries, .asked = *answers}, NULL,
        monitor, workload, error);
}

size_t jumble_workload_tasks(const jumble_workload *workload)
{
    return workload->task_count + workload->teams.count + workload->single_count;
}

bool jumble_workload_is_slow(const jumble_workload *workload)
{
    const double slow_scan = JUMBLE_SLOW_WINDOWS / 64 * JUMBLE_NS_SCAN_BLOCK;
    for (size_t i = 0; i < workload->teams.count; i++)
        if (jumble_team_cost(workload->toolbox, &workload->teams.items[i]) > slow_scan)
            return true;
    return workload->by_threesum ||
           (workload->toolbox && workload->toolbox->heaviest > JUMBLE_SLOW_WINDOWS);
}

static bool note_match(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    (void)offset, (void)starts, (void)length;
    *(uint64_t *)context = 1;
    return false;
}

static bool add_matches(void *context, uint64_t offset, uint64_t starts, uint64_t length)
{
    (void)offset, (void)length;
    *(uint64_t *)context += jumble_popcount(starts);
    return true;
}

static jumble_status answer_other(const jumble_workload *workload, size_t task,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    const jumble_teams *teams = &workload->teams;
    if (task < teams->count)
        return jumble_team_answer(workload->toolbox, &teams->items[task], &workload->asked, monitor,
                                  error);
    return jumble_answer_single(workload->toolbox, workload->singles[task - teams->count],
                                &workload->asked, monitor, error);
}

jumble_status jumble_workload_run(jumble_workload *workload, size_t task,
                                  const jumble_monitor *monitor, jumble_error *error)
{
    if (task >= workload->task_count)
        return answer_other(workload, task - workload->task_count, monitor, error);
    const jumble_batch_task *work = &workload->tasks[task];
    if (workload->by_threesum)
        return jumble_task_outcome(jumble_batch_threesum(workload, monitor), error);
    if (work->pass)
        return jumble_task_outcome(jumble_pass_run(workload, work, monitor), error);
    if (work->band)
        return jumble_task_outcome(jumble_join_run(workload, work, monitor), error);
    jumble_open_vector *open = &workload->open[work->first];
    jumble_explanation *explanations = workload->answers.explanations;
    jumble_window_sink sink = {.take = workload->answers.windows ? add_matches : note_match,
                               .context = &open->windows};
    jumble_search search = {.text = workload->text,
                            .index = workload->index,
                            .monitor = monitor,
                            .counts = jumble_open_counts(workload, work->first),
                            .length = open->length,
                            .sink = &sink,
                            .work = explanations ? &explanations[open->number] : NULL};
    return jumble_search_run(&search, error);
}

static void explain(const jumble_workload *workload, const jumble_length_group *group,
                    const jumble_open_vector *open, jumble_window_count *existing)
{
    jumble_explanation *all = workload->answers.explanations;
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
    else if (group->is_in_pass)
        all[open->number] = (jumble_explanation){.cell = cell,
                                                 .route = JUMBLE_ROUTE_PASS,
                                                 .scanned = group->scanned,
                                                 .verified = group->verified,
                                                 .shared = group->count};
    else
        all[open->number] = all[workload->open[open->original].number];
    jumble_work_fit(&all[open->number], workload->text, existing);
}

void jumble_workload_finish(jumble_workload *workload)
{
    const jumble_answers *answers = &workload->answers;
    for (size_t i = 0; i < workload->group_count; i++) {
        const jumble_length_group *group = &workload->groups[i];
        for (size_t j = 0; group->is_in_pass && j < group->keys.capacity; j++) {
            const uint64_t *found = jumble_table_slot(&group->keys, j) + group->keys.words;
            if (found[0])
                workload->open[found[0] - 1].windows = found[1];
        }
        jumble_window_count existing = {.lengths = {group->length, group->length}};
        for (size_t j = group->first; j < group->first + group->count; j++) {
            const jumble_open_vector *open = &workload->open[j];
            uint64_t windows = workload->open[open->original].windows;
            if (answers->windows)
                answers->windows[open->number] = windows;
            else
                answers->found[open->number] = windows > 0;
            if (answers->explanations)
                explain(workload, group, open, &existing);
        }
    }
    jumble_batch_unstage(workload);
}

static void release(jumble_workload *workload)
{
    for (size_t i = 0; i < workload->group_count; i++) {
        jumble_table_free(&workload->groups[i].keys);
        jumble_pass_filter_free(&workload->groups[i].filter);
    }
    for (size_t i = 0; i < workload->band_count; i++)
        free(workload->bands[i].members);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(workload->spare_tiles); i++)
        free(workload->spare_tiles[i]);
    jumble_batch_free_staged(workload);
    jumble_query_list_release(&workload->own_list);
    if (workload->toolbox)
        jumble_toolbox_free(workload->toolbox);
    free(workload->toolbox);
    jumble_teams_free(&workload->teams);
    free(workload->singles);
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

/* Runs a whole workload on this thread, and releases it. */
static jumble_status run_all(jumble_workload *workload, size_t answered, jumble_status status,
                             const jumble_monitor *monitor, jumble_error *error)
{
    if (status == JUMBLE_OK)
        status = jumble_workload_begin(workload, answered, monitor, error);
    for (size_t task = 0; status == JUMBLE_OK && task < jumble_workload_tasks(workload); task++)
        status = jumble_workload_run(workload, task, monitor, error);
    if (status == JUMBLE_OK)
        jumble_workload_finish(workload);
    release(workload);
    return status;
}

jumble_status jumble_answer_parsed(const jumble_text *text, const jumble_index *index,
                                   const jumble_query_list *queries, const jumble_answers *answers,
                                   const jumble_monitor *monitor, jumble_error *error)
{
    jumble_workload workload = {.text = text, .index = index, .list = queries, .asked = *answers};
    return run_all(&workload, 0, JUMBLE_OK, monitor, error);
}

jumble_status jumble_answer(const jumble_text *text, const jumble_index *index,
                            const jumble_question *question, const jumble_monitor *monitor,
                            jumble_error *error)
{
    const jumble_queries *queries = &question->queries;
    struct look_ups vectors = {
        text, index, queries->counts, queries->vector_count, answers_of(question), 0, 0};
    /* Setting up a workload takes longer than a look-up, so it waits until one is needed. */
    if (text->finished && !queries->both_strands) {
        JUMBLE_TRY(look_up_some(&vectors, monitor, error));
        if (vectors.next == jumble_queries_count(queries))
            return JUMBLE_OK;
    }
    jumble_workload workload = {.text = text, .index = index, .asked = vectors.answers};
    return run_all(&workload, vectors.next, take_structs(&workload, queries, error), monitor,
                   error);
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
