/* exists and count as rows. A large part is answered by itself. Small ones are gathered into a
 * bundle, for which each query is made ready once. Either way a part costs in proportion to its
 * size, and the memory does not grow with their number. */
#include <stdlib.h>

#include "base/error.h"
#include "base/parallel.h"
#include "query/count/single.h"
#include "query/each/columns.h"
#include "query/each/each.h"
#include "query/each/masses.h"
#include "query/each/within.h"
#include "query/footprint.h"
#include "query/search/work.h"

#define BUNDLE_PARTS 2048
#define BUNDLE_ANSWERS 65536
#define BUNDLE_POSITIONS (UINT64_C(1) << 20)
/* From here on, a part takes longer to search than to set up, and its vectors gain by sharing. */
#define LARGE_POSITIONS 16384

struct counts {
    jumble_parts parts;
    jumble_shared_masses masses;
    size_t query_count;
    size_t most_parts;

    /* The bundle, or the one large part. */
    size_t part_count;
    jumble_buffer names;
    size_t name_ends[BUNDLE_PARTS];
    uint64_t first_records[BUNDLE_PARTS];
    jumble_region *regions;
    size_t region_count;
    size_t region_capacity;
    uint64_t offsets[BUNDLE_PARTS + 1];
    jumble_wide windows[BUNDLE_PARTS];

    uint64_t *answers; /* by part, and then by query */
    size_t given;
    bool *found; /* per query, for exists */
    jumble_explanation
        *work; /* per query: of all the parts, and then of one. NULL unless asked for */
    size_t explained;
};

static jumble_status claim_counting_room(jumble_cursor *cursor, jumble_error *error)
{
    struct counts *counts = cursor->state;
    uint64_t bytes = jumble_counting_footprint(cursor->text, &cursor->queries);
    jumble_status status = bytes ? jumble_cursor_claim(cursor, bytes, error) : JUMBLE_OK;
    if (status != JUMBLE_RESOURCE_EXHAUSTED)
        return status;
    cursor->queries.lacks_counting_room = counts->masses.others.lacks_counting_room = true;
    return JUMBLE_OK;
}

static jumble_status open_counts(jumble_cursor *cursor, jumble_error *error)
{
    const jumble_inquiry *inquiry = cursor->inquiry;
    struct counts *counts = cursor->state;
    bool counting = inquiry->command == JUMBLE_COUNT;
    cursor->queries.scope.is_apart = jumble_inquiry_per(inquiry) == JUMBLE_PER_REGION;
    JUMBLE_TRY(jumble_cursor_parse(cursor, error));
    JUMBLE_TRY(jumble_parts_open(&counts->parts, cursor, error));
    JUMBLE_TRY(jumble_rows_add_count_columns(&cursor->rows, counting, error));
    size_t queries = counts->query_count = inquiry->queries.count;
    if ((cursor->is_done = queries == 0))
        return JUMBLE_OK;
    counts->most_parts = JUMBLE_MIN(BUNDLE_ANSWERS / queries + 1, BUNDLE_PARTS);
    size_t explanations = inquiry->explain ? 2 * queries : 0;
    JUMBLE_TRY(jumble_cursor_claim(
        cursor, 2 * queries * sizeof *counts->answers + explanations * sizeof *counts->work,
        error));
    counts->answers = jumble_allocate(counts->most_parts * queries, sizeof *counts->answers);
    if (!counts->answers ||
        (!counting && !(counts->found = jumble_allocate(queries, sizeof *counts->found))) ||
        (explanations && !(counts->work = jumble_allocate(explanations, sizeof *counts->work))))
        return JUMBLE_NO_MEMORY(error);
    JUMBLE_TRY(jumble_shared_masses_open(&counts->masses, cursor, error));
    return counting ? claim_counting_room(cursor, error) : JUMBLE_OK;
}

static void add_work(jumble_explanation *total, const jumble_explanation *work)
{
    total->route = JUMBLE_MAX(total->route, work->route);
    total->cell = JUMBLE_MAX(total->cell, work->cell);
    total->shared = JUMBLE_MAX(total->shared, work->shared);
    total->probed += work->probed;
    total->scanned += work->scanned;
    total->verified += work->verified;
}

/* Keeps the name of the part in hand, and goes on to the next. */
static jumble_status pass_part(struct counts *counts, jumble_error *error)
{
    const jumble_buffer *name = &counts->parts.groups.name;
    if (name->size > 0 && !jumble_buffer_append(&counts->names, name->data, name->size))
        return JUMBLE_NO_MEMORY(error);
    counts->name_ends[counts->part_count++] = counts->names.size;
    return jumble_parts_next(&counts->parts, error);
}

static jumble_status answer_alone(struct counts *counts, jumble_error *error)
{
    size_t queries = counts->query_count;
    uint64_t *own = counts->answers + counts->part_count * queries;
    const jumble_answers answers = {counts->found, counts->found ? NULL : own,
                                    counts->work ? counts->work + queries : NULL};
    if (counts->masses.count < queries)
        JUMBLE_TRY(jumble_answer_part(&counts->parts, &counts->masses.others, &answers, error));
    JUMBLE_TRY(jumble_shared_masses_answer(&counts->masses, &counts->parts, &answers, error));
    for (size_t i = 0; counts->found && i < queries; i++)
        own[i] = counts->found[i];
    for (size_t i = 0; counts->work && i < queries; i++)
        add_work(&counts->work[i], &counts->work[queries + i]);
    return pass_part(counts, error);
}

static bool is_small(const jumble_parts *parts)
{
    return !parts->have_ended && parts->per != JUMBLE_PER_DATASET && parts->items &&
           parts->positions < LARGE_POSITIONS;
}

static jumble_status gather_bundle(struct counts *counts, jumble_error *error)
{
    const jumble_parts *parts = &counts->parts;
    counts->region_count = 0;
    for (uint64_t positions = 0; is_small(parts) && counts->part_count < counts->most_parts &&
                                 positions < BUNDLE_POSITIONS;) {
        if (!jumble_reserve(&counts->regions, &counts->region_capacity,
                            counts->region_count + parts->count, sizeof *counts->regions))
            return JUMBLE_NO_MEMORY(error);
        memcpy(counts->regions + counts->region_count, parts->items,
               parts->count * sizeof *parts->items);
        counts->region_count += parts->count;
        positions += parts->positions + parts->count;
        counts->first_records[counts->part_count] =
            parts->per == JUMBLE_PER_REGION ? counts->part_count : parts->items->record;
        JUMBLE_TRY(pass_part(counts, error));
    }
    return JUMBLE_OK;
}

static jumble_status search_bundle(const jumble_cursor *cursor, const jumble_toolbox *toolbox,
                                   jumble_error *error)
{
    struct counts *counts = cursor->state;
    jumble_shares shares = {counts->offsets, counts->part_count, !counts->found,
                            .windows = counts->windows};
    for (size_t part = 0, run = 0; part < shares.count; part++)
        counts->offsets[part] =
            jumble_text_offset(toolbox->text, counts->first_records[part], 0, &run);
    counts->offsets[0] = 0; /* what comes before the first is outside the scope */
    counts->offsets[shares.count] = UINT64_MAX;
    for (size_t query = 0; query < counts->query_count; query++) {
        if (!jumble_proceed(cursor->monitor, cursor->rows.rows.done))
            return JUMBLE_STOPPED(error);
        JUMBLE_TRY(jumble_answer_shares(toolbox, query, &shares, cursor->monitor, error));
        for (size_t part = 0; part < shares.count; part++)
            counts->answers[part * counts->query_count + query] =
                shares.counting ? (uint64_t)shares.windows[part] : shares.windows[part] > 0;
        if (!counts->work)
            continue;
        const jumble_query_list *list = toolbox->list;
        jumble_window_count existing = {
            .lengths = jumble_query_list_lengths(list, jumble_query_list_place(list, query))};
        jumble_work_fit(&shares.work, toolbox->text, &existing);
        add_work(&counts->work[query], &shares.work);
    }
    return JUMBLE_OK;
}

/* Records, and regions that are answered apart, are copied out. The regions of records or files may
 * overlap, so they stay a scope. */
static jumble_status answer_bundle(const jumble_cursor *cursor, jumble_error *error)
{
    struct counts *counts = cursor->state;
    jumble_parts *parts = &counts->parts;
    JUMBLE_TRY(gather_bundle(counts, error));
    jumble_query_list list = cursor->queries; /* it borrows all that it holds */
    bool is_copied = jumble_parts_are_records(parts) || parts->per == JUMBLE_PER_REGION;
    list.scope.regions = is_copied ? NULL : counts->regions;
    list.scope.region_count = is_copied ? 0 : counts->region_count;
    if (is_copied)
        JUMBLE_TRY(jumble_parts_copy(
            parts, jumble_parts_are_records(parts) ? JUMBLE_OF_RECORDS : JUMBLE_OF_REGIONS,
            counts->regions, counts->region_count, error));
    jumble_toolbox toolbox;
    jumble_status status =
        jumble_toolbox_make(&toolbox, is_copied ? parts->excerpt.text : cursor->text,
                            is_copied ? NULL : cursor->index, &list, cursor->monitor, error);
    if (status == JUMBLE_OK)
        status = search_bundle(cursor, &toolbox, error);
    jumble_toolbox_free(&toolbox);
    return status;
}

static void put_answers(jumble_cursor *cursor)
{
    struct counts *counts = cursor->state;
    jumble_row_builder *rows = &cursor->rows;
    size_t part = counts->given / counts->query_count;
    size_t query = counts->given % counts->query_count;
    while (part < counts->part_count && !jumble_rows_are_full(rows)) {
        size_t from = part > 0 ? counts->name_ends[part - 1] : 0;
        if (counts->parts.per != JUMBLE_PER_DATASET)
            jumble_put_text(rows, counts->names.data ? (const char *)counts->names.data + from : "",
                            counts->name_ends[part] - from);
        jumble_put_name(rows, jumble_inquiry_label(cursor->inquiry, query));
        jumble_put_whole(rows, counts->answers[counts->given++]);
        jumble_end_row(rows);
        query = query + 1 < counts->query_count ? query + 1 : 0;
        part += query == 0;
    }
    if (part == counts->part_count)
        counts->given = counts->part_count = counts->names.size = 0;
}

/* Masses that share a pass gain nothing by a bundle. And an enzyme looks beyond the edges of a
 * region, which a bundle would cut off. */
static jumble_status answer_next(jumble_cursor *cursor, jumble_error *error)
{
    struct counts *counts = cursor->state;
    const jumble_parts *parts = &counts->parts;
    if (!is_small(parts))
        return answer_alone(counts, error);
    if (counts->masses.count == 0 &&
        !(parts->per == JUMBLE_PER_REGION && jumble_has_enzyme(&cursor->queries)))
        return answer_bundle(cursor, error);
    for (uint64_t positions = 0; is_small(parts) && counts->part_count < counts->most_parts &&
                                 positions < BUNDLE_POSITIONS;) {
        positions += parts->positions;
        JUMBLE_TRY(answer_alone(counts, error));
    }
    return JUMBLE_OK;
}

static jumble_status fill_counts(jumble_cursor *cursor, jumble_error *error)
{
    struct counts *counts = cursor->state;
    if (counts->part_count == 0 && !counts->parts.have_ended)
        JUMBLE_TRY(answer_next(cursor, error));
    put_answers(cursor);
    if (counts->part_count > 0 || !counts->parts.have_ended)
        return JUMBLE_OK;
    size_t explanations = counts->work ? counts->query_count : 0;
    while (counts->explained < explanations && !jumble_rows_are_full(&cursor->rows))
        jumble_rows_explain(&cursor->rows, counts->work[counts->explained++]);
    cursor->is_done = counts->explained == explanations;
    return JUMBLE_OK;
}

static void release_counts(void *state)
{
    struct counts *counts = state;
    jumble_parts_free(&counts->parts);
    jumble_shared_masses_free(&counts->masses);
    jumble_buffer_free(&counts->names);
    free(counts->regions);
    free(counts->answers);
    free(counts->found);
    free(counts->work);
}

const jumble_row_maker jumble_count_maker = {sizeof(struct counts), open_counts, fill_counts,
                                             release_counts};
