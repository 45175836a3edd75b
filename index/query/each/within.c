/* Stored answers and shared passes are of a whole text. So many vectors are asked of an excerpt
 * that has just the part's windows, and what it has twice is taken off their counts. */
#include "query/each/within.h"

#include <stdlib.h>

#include "base/error.h"
#include "query/count/single.h"

#define VECTORS_TO_SHARE 8

static jumble_status ask_excerpt(jumble_parts *parts, const jumble_query_list *vectors,
                                 bool overlaps, const jumble_answers *answers, jumble_error *error)
{
    JUMBLE_TRY(jumble_parts_copy_windows(parts, overlaps, error));
    return jumble_answer_parsed(parts->excerpt.text, NULL, vectors, answers, parts->cursor->monitor,
                                error);
}

/* The answers are left in the order of the vectors' places. */
static jumble_status answer_vectors(jumble_parts *parts, const jumble_query_list *list,
                                    const jumble_answers *answers, jumble_error *error)
{
    const jumble_query_list vectors = {.alphabet = list->alphabet,
                                       .scope.both_strands = list->scope.both_strands,
                                       .counts = list->counts,
                                       .vector_count = list->vector_count};
    JUMBLE_TRY(ask_excerpt(parts, &vectors, false, answers, error));
    if (!answers->windows || parts->count < 2)
        return JUMBLE_OK;
    uint64_t *again = jumble_allocate(list->vector_count, sizeof *again);
    if (!again)
        return JUMBLE_NO_MEMORY(error);
    jumble_status status =
        ask_excerpt(parts, &vectors, true, &(jumble_answers){.windows = again}, error);
    for (size_t i = 0; i < list->vector_count; i++)
        answers->windows[i] -= again[i];
    free(again);
    return status;
}

/* No vector's number is below its place, so the last moves first. */
static void spread_vectors(const jumble_query_list *list, const jumble_answers *answers)
{
    for (size_t number = jumble_query_list_size(list); number-- > 0;) {
        size_t place = jumble_query_list_place(list, number);
        if (place >= list->vector_count)
            continue;
        if (answers->windows)
            answers->windows[number] = answers->windows[place];
        else
            answers->found[number] = answers->found[place];
        if (answers->explanations)
            answers->explanations[number] = answers->explanations[place];
    }
}

static jumble_status answer_ranges(const jumble_cursor *cursor, const jumble_query_list *list,
                                   const jumble_answers *answers, jumble_error *error)
{
    jumble_toolbox toolbox;
    jumble_status status =
        jumble_toolbox_make(&toolbox, cursor->text, cursor->index, list, cursor->monitor, error);
    for (size_t i = 0; status == JUMBLE_OK && i < list->range_count; i++)
        status =
            jumble_answer_single(&toolbox, list->ranges[i].number, answers, cursor->monitor, error);
    jumble_toolbox_free(&toolbox);
    return status;
}

jumble_status jumble_answer_part(jumble_parts *parts, const jumble_query_list *queries,
                                 const jumble_answers *answers, jumble_error *error)
{
    const jumble_cursor *cursor = parts->cursor;
    jumble_query_list list = *queries; /* it borrows all that it holds */
    if (parts->items && jumble_parts_are_records(parts)) {
        JUMBLE_TRY(jumble_parts_copy(parts, JUMBLE_OF_RECORDS, parts->items, parts->count, error));
        return jumble_answer_parsed(parts->excerpt.text, NULL, &list, answers, cursor->monitor,
                                    error);
    }
    list.scope.regions = parts->items;
    list.scope.region_count = parts->count;
    if (!parts->items || list.vector_count < VECTORS_TO_SHARE)
        return jumble_answer_parsed(cursor->text, cursor->index, &list, answers, cursor->monitor,
                                    error);
    JUMBLE_TRY(answer_vectors(parts, &list, answers, error));
    spread_vectors(&list, answers);
    return list.range_count ? answer_ranges(cursor, &list, answers, error) : JUMBLE_OK;
}
