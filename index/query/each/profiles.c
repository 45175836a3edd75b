/* profile as rows. Each part is copied out and profiled as a text of its own, since a stored
 * boundary is of the whole. */
#include <stdlib.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/rows.h"
#include "query/each/columns.h"
#include "query/each/each.h"
#include "query/each/extremes.h"
#include "query/each/part.h"
#include "query/footprint.h"
#include "query/language/values.h"
#include "query/scope/warnings.h"
#include "query/search/work.h"

#define PAGE 4096 /* lengths */
#define FILL_SECONDS 0.005
#define PARTS_PER_LOOK 64 /* at the clock */

struct profiles {
    jumble_parts parts;
    jumble_profile_plan plan;
    jumble_length_range *ranges; /* by their first */
    size_t range_count;
    jumble_explanation work;

    /* Of the part in hand, once it has begun. */
    const jumble_text *text;
    jumble_profile *profile; /* or NULL, if the text is short */
    jumble_extremes extremes;
    size_t range;
    uint64_t length; /* the last so far */

    size_t count; /* of the page */
    size_t given;
    uint64_t lengths[PAGE];
    uint64_t ends[2][PAGE];
    jumble_place places[2][PAGE];
};

static jumble_status read_class(const jumble_cursor *cursor, jumble_class *members,
                                jumble_error *error)
{
    const jumble_alphabet *alphabet = &cursor->text->alphabet;
    const char *name = cursor->inquiry->symbol_class;
    if (name && *name)
        return jumble_class_parse(alphabet, name, strlen(name), members, error);
    *members = (jumble_class){.has = {false, true}};
    return alphabet->size == 2
               ? JUMBLE_OK
               : JUMBLE_INVALID(error, "the dataset has %u symbols, so name the class to count",
                                alphabet->size);
}

static void pass_warning(void *rows, const char *message)
{
    jumble_rows_warn(rows, "%s", message);
}

static jumble_status read_lengths(jumble_cursor *cursor, jumble_error *error)
{
    struct profiles *profiles = cursor->state;
    const char *list = cursor->inquiry->lengths;
    JUMBLE_TRY(jumble_lengths_parse(list && *list ? list : "1..", &profiles->ranges,
                                    &profiles->range_count, error));
    jumble_sort_rows(&profiles->ranges->first, profiles->range_count, 2, 1);
    for (size_t i = 0; i < profiles->range_count; i++) {
        jumble_length_range range = profiles->ranges[i];
        profiles->plan.max_length = JUMBLE_MAX(profiles->plan.max_length, range.last);
        profiles->plan.length_count += JUMBLE_MIN(range.last - range.first + 1, JUMBLE_MAX_LENGTH);
    }
    const jumble_scope scope = {false, cursor->regions.items, cursor->regions.count,
                                jumble_inquiry_per(cursor->inquiry) == JUMBLE_PER_REGION};
    return jumble_warn_of_length(cursor->text, &scope,
                                 profiles->ranges[profiles->range_count - 1].first, pass_warning,
                                 &cursor->rows, error);
}

static jumble_status open_profiles(jumble_cursor *cursor, jumble_error *error)
{
    struct profiles *profiles = cursor->state;
    JUMBLE_TRY(read_class(cursor, &profiles->plan.members, error));
    JUMBLE_TRY(read_lengths(cursor, error));
    JUMBLE_TRY(jumble_parts_open(&profiles->parts, cursor, error));
    const jumble_parts *parts = &profiles->parts;
    bool is_stored = !parts->items && !cursor->inquiry->where &&
                     jumble_index_has_profile(cursor->text, cursor->index, &profiles->plan.members);
    uint64_t largest =
        parts->per == JUMBLE_PER_DATASET ? parts->positions : cursor->text->size.symbols;
    cursor->is_slow = !is_stored && largest > JUMBLE_SHORT_TEXT;
    return jumble_rows_add_profile_columns(&cursor->rows, cursor->inquiry->where, error);
}

static jumble_status begin_part(jumble_cursor *cursor, jumble_error *error)
{
    struct profiles *profiles = cursor->state;
    jumble_parts *parts = &profiles->parts;
    const jumble_profile_plan *plan = &profiles->plan;
    if (parts->items)
        JUMBLE_TRY(
            jumble_parts_are_records(parts)
                ? jumble_parts_copy(parts, JUMBLE_OF_RECORDS, parts->items, parts->count, error)
                : jumble_parts_copy_windows(parts, false, error));
    const jumble_text *text = profiles->text = parts->items ? parts->excerpt.text : cursor->text;
    const jumble_index *index = parts->items ? NULL : cursor->index;
    profiles->range = profiles->length = 0;
    if (parts->items && text->size.symbols <= JUMBLE_SHORT_TEXT) {
        jumble_extremes_init(&profiles->extremes, text, &plan->members);
        return JUMBLE_OK;
    }
    uint64_t needed = jumble_index_has_profile(text, index, &plan->members)
                          ? 0
                          : jumble_profile_footprint(text, plan);
    uint64_t spare = JUMBLE_MIN(jumble_profile_useful_bytes(text, plan), needed);
    uint64_t copy = parts->items ? jumble_excerpt_footprint(text, text->size.symbols, 0) : 0;
    JUMBLE_TRY(jumble_parts_claim(parts, copy + needed + spare, error));
    return jumble_profile_new_within(text, index, plan, spare, cursor->monitor, &profiles->profile,
                                     error);
}

/* A scan's work is given for the shortest length. */
static void add_work(struct profiles *profiles)
{
    jumble_explanation work = {.route = JUMBLE_ROUTE_SCAN, .scanned = UINT64_MAX};
    uint64_t shortest = profiles->ranges->first;
    work = profiles->profile ? jumble_profile_explain(profiles->profile) : work;
    if (work.route == JUMBLE_ROUTE_SCAN)
        jumble_work_fit(&work, profiles->text,
                        &(jumble_window_count){.lengths = {shortest, shortest}});
    profiles->work.route = JUMBLE_MAX(profiles->work.route, work.route);
    profiles->work.scanned += work.scanned;
}

static jumble_status end_part(jumble_cursor *cursor, jumble_error *error)
{
    struct profiles *profiles = cursor->state;
    if (cursor->inquiry->explain && profiles->length > 0)
        add_work(profiles);
    jumble_profile_free(profiles->profile);
    profiles->profile = NULL;
    profiles->text = NULL;
    return jumble_parts_next(&profiles->parts, error);
}

/* Moves on to the next length that is wanted, unless none has a window. */
static bool next_length(struct profiles *profiles)
{
    while (profiles->range < profiles->range_count &&
           profiles->ranges[profiles->range].last <= profiles->length)
        profiles->range++;
    if (profiles->range == profiles->range_count)
        return false;
    uint64_t next = JUMBLE_MAX(profiles->length + 1, profiles->ranges[profiles->range].first);
    if (next > profiles->text->longest_run)
        return false;
    profiles->length = next;
    return true;
}

static jumble_status read_page(jumble_cursor *cursor, jumble_error *error)
{
    struct profiles *profiles = cursor->state;
    bool where = cursor->inquiry->where;
    profiles->given = 0;
    for (profiles->count = 0; profiles->count < PAGE && next_length(profiles); profiles->count++) {
        size_t row = profiles->count;
        uint64_t length = profiles->lengths[row] = profiles->length;
        if (profiles->profile) {
            jumble_profile_at(profiles->profile, length, &profiles->ends[0][row],
                              &profiles->ends[1][row]);
            continue;
        }
        jumble_extremes_at(&profiles->extremes, length, &profiles->ends[0][row],
                           &profiles->ends[1][row]);
        for (size_t side = 0; where && side < 2; side++)
            profiles->places[side][row] =
                jumble_extremes_where(&profiles->extremes, length, profiles->ends[side][row]);
    }
    return where && profiles->profile
               ? jumble_profile_where(profiles->profile, profiles->lengths, profiles->count,
                                      cursor->monitor, profiles->places[0], profiles->places[1],
                                      error)
               : JUMBLE_OK;
}

static void put_page(jumble_cursor *cursor)
{
    struct profiles *profiles = cursor->state;
    jumble_row_builder *rows = &cursor->rows;
    const jumble_buffer *name = &profiles->parts.groups.name;
    for (; profiles->given < profiles->count && !jumble_rows_are_full(rows); profiles->given++) {
        size_t row = profiles->given;
        if (profiles->parts.per != JUMBLE_PER_DATASET)
            jumble_put_text(rows, name->data ? (const char *)name->data : "", name->size);
        jumble_put_whole(rows, profiles->lengths[row]);
        jumble_put_whole(rows, profiles->ends[0][row]);
        jumble_put_whole(rows, profiles->ends[1][row]);
        for (size_t side = 0; cursor->inquiry->where && side < 2; side++) {
            jumble_put_name(
                rows, jumble_text_record_name(cursor->text, profiles->places[side][row].record));
            jumble_put_whole(rows, profiles->places[side][row].start);
        }
        jumble_end_row(rows);
    }
}

static jumble_status fill_profiles(jumble_cursor *cursor, jumble_error *error)
{
    struct profiles *profiles = cursor->state;
    double until = jumble_now() + FILL_SECONDS;
    for (size_t parts = 0; !profiles->parts.have_ended && !jumble_rows_are_full(&cursor->rows);) {
        if (!profiles->text)
            JUMBLE_TRY(begin_part(cursor, error));
        if (profiles->given == profiles->count)
            JUMBLE_TRY(read_page(cursor, error));
        put_page(cursor);
        if (profiles->given < profiles->count || profiles->count == PAGE)
            continue;
        bool was_long = profiles->profile != NULL;
        JUMBLE_TRY(end_part(cursor, error));
        if ((was_long || ++parts % PARTS_PER_LOOK == 0) && jumble_now() > until)
            break;
    }
    if ((cursor->is_done = profiles->parts.have_ended) && cursor->inquiry->explain)
        jumble_rows_explain(&cursor->rows, profiles->work);
    return JUMBLE_OK;
}

static void release_profiles(void *state)
{
    struct profiles *profiles = state;
    jumble_profile_free(profiles->profile);
    jumble_parts_free(&profiles->parts);
    free(profiles->ranges);
}

const jumble_row_maker jumble_profile_maker = {sizeof(struct profiles), open_profiles,
                                               fill_profiles, release_profiles};
