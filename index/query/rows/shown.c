#include "query/rows/shown.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/rows.h"
#include "query/language/masses.h"
#include "text/letters.h"

#define SORTED_WORDS 4
#define MOST_NAMED 20 /* regions in one cell */

static const char *const kind_names[] = {"seq",    "description", "file",
                                         "region", "mods",        "topology"};

static bool is_exactly(struct span name, const char *word)
{
    return word && name.size == strlen(word) && memcmp(name.text, word, name.size) == 0;
}

static jumble_status sort_regions(jumble_shown *shown, jumble_error *error)
{
    const jumble_regions *regions = &shown->cursor->regions;
    if (!(shown->sorted = jumble_allocate(regions->count, SORTED_WORDS * sizeof *shown->sorted)))
        return JUMBLE_NO_MEMORY(error);
    for (size_t i = 0; i < regions->count; i++) {
        jumble_region region = regions->items[i];
        const uint64_t row[SORTED_WORDS] = {region.record, region.start, i, region.end};
        memcpy(shown->sorted + SORTED_WORDS * i, row, sizeof row);
    }
    jumble_sort_rows(shown->sorted, regions->count, SORTED_WORDS, 3);
    for (size_t i = 1; i < regions->count; i++) {
        uint64_t *row = shown->sorted + SORTED_WORDS * i;
        if (row[0] == row[-SORTED_WORDS])
            row[3] = JUMBLE_MAX(row[3], row[3 - SORTED_WORDS]);
    }
    return JUMBLE_OK;
}

static jumble_status add_column(jumble_shown *shown, struct span name, jumble_error *error)
{
    jumble_cursor *cursor = shown->cursor;
    jumble_shown_column *column = &shown->columns[shown->count++];
    while (column->kind < JUMBLE_SHOW_MEASURE && !is_exactly(name, kind_names[column->kind]))
        column->kind++;
    const char *loss = NULL;
    if (column->kind == JUMBLE_SHOW_MEASURE) {
        jumble_error cause;
        shown->measure_count++;
        if (jumble_cursor_measure(cursor, name, &column->measure, &cause) != JUMBLE_OK)
            return JUMBLE_INVALID(
                error, "%s; a column may also be seq, description, file, region, mods or topology",
                cause.message);
    } else if (column->kind == JUMBLE_SHOW_REGION) {
        JUMBLE_TRY(sort_regions(shown, error));
    } else if (column->kind == JUMBLE_SHOW_MODS) {
        loss = shown->chemistry ? NULL
                                : "the column mods is empty: it lists the shifts of --variable-mod";
    } else if (column->kind != JUMBLE_SHOW_TOPOLOGY) {
        loss = jumble_text_loss(cursor->text, column->kind == JUMBLE_SHOW_SEQ ? JUMBLE_LOST_LETTERS
                                              : column->kind == JUMBLE_SHOW_FILE
                                                  ? JUMBLE_LOST_FILES
                                                  : JUMBLE_LOST_DESCRIPTIONS);
    }
    if (loss)
        jumble_rows_warn(&cursor->rows, "%s", loss);
    return jumble_rows_add_column(
        &cursor->rows, name,
        column->kind == JUMBLE_SHOW_MEASURE ? JUMBLE_COLUMN_NUMBER : JUMBLE_COLUMN_TEXT, error);
}

jumble_status jumble_shown_open(jumble_shown *shown, jumble_cursor *cursor, const char *except,
                                jumble_error *error)
{
    struct span name;
    size_t count = 0;
    for (jumble_shown_names names = {0}; jumble_shown_next(cursor->inquiry, &names, &name);)
        count++;
    shown->cursor = cursor;
    shown->meter.text = cursor->text;
    shown->meter.keeps_ledgers = true;
    shown->region = shown->query = SIZE_MAX;
    shown->chemistry = cursor->inquiry->variable_mod.count > 0 ? cursor->dialect->chemistry : NULL;
    if (!(shown->columns = jumble_allocate(count, sizeof *shown->columns)))
        return JUMBLE_NO_MEMORY(error);
    for (jumble_shown_names names = {0}; jumble_shown_next(cursor->inquiry, &names, &name);)
        if (!is_exactly(name, except))
            JUMBLE_TRY(add_column(shown, name, error));
    return JUMBLE_OK;
}

/* Lists the regions that start by `start` and reach `end`, the one that starts last first. */
static size_t regions_around(const jumble_shown *shown, jumble_region inner, size_t *numbers)
{
    const jumble_regions *regions = &shown->cursor->regions;
    const uint64_t key[] = {inner.record, inner.start};
    size_t begun = 0;
    for (size_t end = regions->count; begun < end;) {
        size_t middle = (begun + end) / 2;
        if (jumble_compare_words(shown->sorted + SORTED_WORDS * middle, key, 2) <= 0)
            begun = middle + 1;
        else
            end = middle;
    }
    size_t count = 0;
    while (begun-- > 0 && count <= MOST_NAMED) {
        const uint64_t *row = shown->sorted + SORTED_WORDS * begun;
        if (row[0] != inner.record || row[3] < inner.end)
            break;
        if (regions->items[row[2]].end >= inner.end)
            numbers[count++] = row[2];
    }
    return count;
}

/* A merged row may lie in no one region. It then gets those that it overlaps. */
static jumble_status put_regions(jumble_shown *shown, jumble_region row, jumble_error *error)
{
    size_t numbers[MOST_NAMED + 1] = {shown->region};
    size_t count = shown->region == SIZE_MAX ? regions_around(shown, row, numbers) : 1;
    if (count == 0)
        count =
            regions_around(shown, (jumble_region){row.record, row.end - 1, row.start + 1}, numbers);
    jumble_buffer *names = &shown->names;
    names->size = 0;
    for (size_t i = count; i-- > 0;)
        if (!(i == MOST_NAMED ? jumble_buffer_append(names, "...", 3)
                              : jumble_regions_name(&shown->cursor->regions, numbers[i], names)) ||
            (i > 0 && !jumble_buffer_append(names, ",", 1)))
            return JUMBLE_NO_MEMORY(error);
    jumble_put_text(&shown->cursor->rows, (const char *)names->data, names->size);
    return JUMBLE_OK;
}

/* The variable shifts with which the row in the meter has the mass of its query, or NULL. */
static const jumble_shift_set *shifts_of_row(const jumble_shown *shown)
{
    const jumble_query_list *list = &shown->cursor->queries;
    if (!shown->chemistry || shown->query == SIZE_MAX)
        return NULL;
    size_t place = jumble_query_list_place(list, shown->query);
    const jumble_test *test =
        place < list->vector_count
            ? NULL
            : jumble_mass_test(list, &list->ranges[place - list->vector_count]);
    return test ? jumble_best_shifts(shown->chemistry, jumble_masses_of(test), shown->meter.counts,
                                     list->alphabet->size)
                : NULL;
}

/* Each is written as it was given, and as often as the row has it. */
static jumble_status put_mods(jumble_shown *shown, const jumble_shift_set *set, jumble_error *error)
{
    jumble_buffer *names = &shown->names;
    names->size = 0;
    for (size_t mod = 0; set && mod < shown->chemistry->mod_count; mod++) {
        const char *text = shown->chemistry->mods[mod].text;
        for (size_t i = 0; i < set->times[mod]; i++)
            if ((names->size > 0 && !jumble_buffer_append(names, ",", 1)) ||
                !jumble_buffer_append(names, text, strlen(text)))
                return JUMBLE_NO_MEMORY(error);
    }
    jumble_put_text(&shown->cursor->rows, names->size ? (const char *)names->data : "",
                    names->size);
    return JUMBLE_OK;
}

static void put_value(jumble_shown *shown, jumble_shown_column *column,
                      const jumble_shift_set *shifts)
{
    jumble_fraction exact = jumble_meter_read(&shown->meter, &column->measure);
    exact.over += shifts && column->measure.kind == JUMBLE_MEASURE_MASS ? shifts->shift : 0;
    double value = jumble_fraction_value(exact);
    if (shown->cursor->inquiry->cumulative)
        value = column->total += isnan(value) ? 0 : value;
    jumble_put_number(&shown->cursor->rows, value);
}

jumble_status jumble_shown_put(jumble_shown *shown, const jumble_region *regions, size_t count,
                               bool reverse, jumble_error *error)
{
    jumble_cursor *cursor = shown->cursor;
    if (shown->measure_count > 0 || shown->chemistry)
        jumble_meter_aim(&shown->meter, regions, count, reverse);
    const jumble_shift_set *shifts = shifts_of_row(shown);
    for (jumble_shown_column *column = shown->columns; column < shown->columns + shown->count;
         column++) {
        if (column->kind == JUMBLE_SHOW_MEASURE) {
            put_value(shown, column, shifts);
        } else if (column->kind == JUMBLE_SHOW_MODS) {
            JUMBLE_TRY(put_mods(shown, shifts, error));
        } else if (column->kind == JUMBLE_SHOW_SEQ) {
            JUMBLE_TRY(jumble_cursor_put_letters(cursor, *regions, reverse, error));
        } else if (column->kind == JUMBLE_SHOW_REGION) {
            JUMBLE_TRY(put_regions(shown, *regions, error));
        } else if (column->kind == JUMBLE_SHOW_TOPOLOGY) {
            bool is_circular = jumble_text_record_is_circular(cursor->text, regions->record);
            jumble_put_name(&cursor->rows, is_circular ? "circular" : "linear");
        } else {
            const char *text = column->kind == JUMBLE_SHOW_FILE
                                   ? jumble_text_file(cursor->text, regions->record)
                                   : jumble_text_description(cursor->text, regions->record);
            jumble_put_name(&cursor->rows, text ? text : "");
        }
    }
    return JUMBLE_OK;
}

void jumble_shown_free(jumble_shown *shown)
{
    jumble_meter_free(&shown->meter);
    free(shown->columns);
    free(shown->sorted);
    jumble_buffer_free(&shown->names);
}
