/* profile as rows. Each part is copied out and profiled as a text of its own, since a stored
 * boundary is of the whole. */
#include <math.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/rows.h"
#include "query/each/columns.h"
#include "query/each/each.h"
#include "query/each/extremes.h"
#include "query/each/part.h"
#include "query/footprint.h"
#include "query/language/items.h"
#include "query/language/values.h"
#include "query/profile/subject.h"
#include "query/profile/summed.h"
#include "query/scope/warnings.h"
#include "query/search/work.h"

#define PAGE 4096 /* lengths */
#define FILL_SECONDS 0.005
#define LARGEST_SUM 0x1p60
#define PARTS_PER_LOOK 64 /* at the clock */

struct profiles {
    jumble_parts parts;
    jumble_summed_plan plan;
    bool is_of_class;
    jumble_measure measure;      /* unless it is */
    jumble_length_range *ranges; /* by their first */
    size_t range_count;
    jumble_explanation work;

    /* Of the part in hand, once it has begun. */
    const jumble_text *text;
    bool is_short; /* then it has extremes, and else it is summed */
    jumble_summed summed;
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

static int64_t common_divisor(int64_t a, int64_t b)
{
    return b == 0 ? a : common_divisor(b, a % b);
}

static jumble_levels levels_of(const int32_t *weights, uint32_t symbols)
{
    jumble_levels levels = {.base = weights[0]};
    for (uint32_t symbol = 0; symbol < symbols; symbol++)
        levels.base = JUMBLE_MIN(levels.base, weights[symbol]);
    for (uint32_t symbol = 0; symbol < symbols; symbol++)
        levels.step = common_divisor(weights[symbol] - levels.base, levels.step);
    for (uint32_t symbol = 0; levels.step > 0 && symbol < symbols; symbol++) {
        levels.of[symbol] = (uint32_t)((weights[symbol] - levels.base) / levels.step);
        levels.top = JUMBLE_MAX(levels.top, levels.of[symbol]);
    }
    return levels;
}

static jumble_status read_levels(jumble_cursor *cursor, jumble_levels *levels, jumble_error *error)
{
    struct profiles *profiles = cursor->state;
    const jumble_text *text = cursor->text;
    const char *name = cursor->inquiry->symbol_class;
    if ((profiles->is_of_class = jumble_profile_is_of_class(&cursor->queries, name))) {
        jumble_class members;
        JUMBLE_TRY(read_class(cursor, &members, error));
        if (name)
            jumble_cursor_doubt(cursor, (struct span){name, strlen(name)});
        for (uint32_t symbol = 0; symbol < text->alphabet.size; symbol++)
            levels->of[symbol] = members.has[symbol];
        levels->top = 1;
        return JUMBLE_OK;
    }
    jumble_measure *measure = &profiles->measure;
    JUMBLE_TRY(jumble_cursor_measure(cursor, trimmed(name, name + strlen(name)), measure, error));
    if (measure->kind == JUMBLE_MEASURE_WORD_SUM || measure->kind == JUMBLE_MEASURE_WORD_MEAN)
        return JUMBLE_INVALID(error,
                              "profile takes a sum of symbols, but '%.60s' counts words or letter "
                              "case: top gives its extremes at one length",
                              name);
    if (measure->kind != JUMBLE_MEASURE_SUM && measure->kind != JUMBLE_MEASURE_MEAN &&
        measure->kind != JUMBLE_MEASURE_LENGTH && measure->kind != JUMBLE_MEASURE_MASS)
        return JUMBLE_INVALID(error,
                              "profile takes a class or a sum of symbols, such as GC or G-C, but "
                              "'%.60s' is neither: top gives its extremes at one length",
                              name);
    *levels = levels_of(measure->weights, text->alphabet.size);
    double largest = fabs((double)levels->base) + (double)levels->step * levels->top;
    return largest * 2 * (double)text->longest_run <= LARGEST_SUM
               ? JUMBLE_OK
               : JUMBLE_INVALID(error, "the weights of '%.60s' are too large to be summed exactly",
                                name);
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
    profiles->plan.lengths.first = profiles->ranges->first;
    for (size_t i = 0; i < profiles->range_count; i++) {
        jumble_length_range range = profiles->ranges[i];
        profiles->plan.lengths.last = JUMBLE_MAX(profiles->plan.lengths.last, range.last);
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
    JUMBLE_TRY(read_levels(cursor, &profiles->plan.levels, error));
    profiles->plan.where = cursor->inquiry->where;
    JUMBLE_TRY(read_lengths(cursor, error));
    JUMBLE_TRY(jumble_parts_open(&profiles->parts, cursor, error));
    return jumble_rows_add_profile_columns(
        &cursor->rows, cursor->inquiry->where,
        profiles->is_of_class ? JUMBLE_COLUMN_WHOLE : JUMBLE_COLUMN_NUMBER, error);
}

static jumble_status begin_part(jumble_cursor *cursor, jumble_error *error)
{
    struct profiles *profiles = cursor->state;
    jumble_parts *parts = &profiles->parts;
    jumble_summed_plan *plan = &profiles->plan;
    if (parts->items)
        JUMBLE_TRY(
            jumble_parts_are_records(parts)
                ? jumble_parts_copy(parts, JUMBLE_OF_RECORDS, parts->items, parts->count, error)
                : jumble_parts_copy_windows(parts, false, error));
    const jumble_text *text = profiles->text = parts->items ? parts->excerpt.text : cursor->text;
    const jumble_index *index = parts->items ? NULL : cursor->index;
    profiles->range = profiles->length = 0;
    if ((profiles->is_short = parts->items && jumble_extremes_serve(text, &plan->levels))) {
        jumble_extremes_init(&profiles->extremes, text, &plan->levels);
        return JUMBLE_OK;
    }
    uint64_t copy = parts->items ? jumble_excerpt_footprint(text, text->size.symbols, 0) : 0;
    plan->is_frugal = false;
    if (jumble_parts_claim(parts, copy + jumble_summed_footprint(text, index, plan), error) !=
        JUMBLE_OK) {
        plan->is_frugal = true;
        JUMBLE_TRY(
            jumble_parts_claim(parts, copy + jumble_summed_footprint(text, index, plan), error));
    }
    return jumble_summed_make(&profiles->summed, text, index, plan, cursor->monitor, error);
}

/* A scan's work is given for the shortest length. */
static void add_work(struct profiles *profiles)
{
    jumble_explanation work = {.route = JUMBLE_ROUTE_SCAN, .scanned = UINT64_MAX};
    uint64_t shortest = profiles->ranges->first;
    work = profiles->is_short ? work : jumble_summed_explain(&profiles->summed);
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
    if (!profiles->is_short)
        jumble_summed_free(&profiles->summed);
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
        if (!profiles->is_short) {
            jumble_summed_at(&profiles->summed, length, &profiles->ends[0][row],
                             &profiles->ends[1][row]);
            continue;
        }
        jumble_extremes_at(&profiles->extremes, length, &profiles->ends[0][row],
                           &profiles->ends[1][row]);
        for (size_t side = 0; where && side < 2; side++)
            profiles->places[side][row] =
                jumble_extremes_where(&profiles->extremes, length, profiles->ends[side][row]);
    }
    return where && !profiles->is_short
               ? jumble_summed_where(&profiles->summed, profiles->lengths, profiles->count,
                                     cursor->monitor, profiles->places[0], profiles->places[1],
                                     error)
               : JUMBLE_OK;
}

static double value_of(const struct profiles *profiles, uint64_t length, uint64_t sum)
{
    const jumble_measure *measure = &profiles->measure;
    const jumble_levels *levels = &profiles->plan.levels;
    double value =
        (double)(levels->base * (int64_t)length + levels->step * (int64_t)sum + measure->constant);
    if (measure->kind == JUMBLE_MEASURE_MEAN)
        return (measure->is_percentage ? 100 : 1) * value /
               ((double)measure->unit * (double)length);
    return measure->unit == 1 ? value : value / measure->unit;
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
        for (size_t side = 0; side < 2; side++) {
            if (profiles->is_of_class)
                jumble_put_whole(rows, profiles->ends[side][row]);
            else
                jumble_put_number(
                    rows, value_of(profiles, profiles->lengths[row], profiles->ends[side][row]));
        }
        for (size_t side = 0; cursor->inquiry->where && side < 2; side++) {
            jumble_place place = profiles->places[side][row];
            const jumble_region first = {place.record, place.start, place.start + 1};
            jumble_put_name(rows, jumble_text_record_name(cursor->text, place.record));
            jumble_put_whole(rows, jumble_cursor_place(cursor, first).start);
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
        bool was_long = !profiles->is_short;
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
    jumble_summed_free(&profiles->summed);
    jumble_parts_free(&profiles->parts);
    free(profiles->ranges);
}

const jumble_row_maker jumble_profile_maker = {sizeof(struct profiles), open_profiles,
                                               fill_profiles, release_profiles};
