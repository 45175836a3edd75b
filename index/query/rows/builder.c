#include "query/rows/builder.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"

const char *jumble_column_text(const jumble_column *column, size_t row, size_t *size)
{
    size_t pick = column->picks ? column->picks[row] : column->text_count == 1 ? 0 : row;
    uint64_t start = pick ? column->ends[pick - 1] : 0;
    *size = column->ends[pick] - start;
    return *size ? column->characters + start : "";
}

const jumble_column *jumble_rows_column(const jumble_rows *rows, const char *name)
{
    for (size_t i = 0; i < rows->column_count; i++)
        if (strcmp(rows->columns[i].name, name) == 0)
            return &rows->columns[i];
    return NULL;
}

jumble_status jumble_rows_add_column(jumble_row_builder *builder, struct span name,
                                     jumble_column_type type, jumble_error *error)
{
    size_t count = builder->rows.column_count;
    if (count == JUMBLE_MAX_COLUMNS)
        return JUMBLE_INVALID(error, "an answer has at most %d columns", JUMBLE_MAX_COLUMNS);
    jumble_cells_of_column *cells = calloc(1, sizeof *cells + name.size + 1);
    if (!cells)
        return JUMBLE_NO_MEMORY(error);
    memcpy(cells->name, name.text, name.size);
    builder->cells[count] = cells;
    builder->columns[count] = (jumble_column){.name = cells->name, .type = type};
    builder->rows.column_count++;
    return JUMBLE_OK;
}

jumble_status jumble_rows_add_columns(jumble_row_builder *builder, const jumble_heading *headings,
                                      size_t count, jumble_error *error)
{
    for (const jumble_heading *heading = headings; heading < headings + count; heading++)
        JUMBLE_TRY(jumble_rows_add_column(
            builder, (struct span){heading->name, strlen(heading->name)}, heading->type, error));
    return JUMBLE_OK;
}

jumble_status jumble_rows_add_hit_columns(jumble_row_builder *builder, jumble_error *error)
{
    static const jumble_heading headings[] = {{"record", JUMBLE_COLUMN_TEXT},
                                              {"start", JUMBLE_COLUMN_START},
                                              {"end", JUMBLE_COLUMN_END},
                                              {"label", JUMBLE_COLUMN_TEXT},
                                              {"strand", JUMBLE_COLUMN_TEXT}};
    return jumble_rows_add_columns(builder, headings, JUMBLE_COUNT_OF(headings), error);
}

char *jumble_put_room(jumble_row_builder *builder, size_t size)
{
    jumble_cells_of_column *cells = builder->cells[builder->next++];
    char *room = (char *)jumble_buffer_room(&cells->characters, size + 1);
    builder->has_failed |= !room;
    builder->text_bytes += size;
    cells->characters.size += room ? size : 0;
    cells->picks[builder->rows.count] = cells->text_count;
    cells->wholes[cells->text_count++] = cells->characters.size;
    return room;
}

void jumble_put_text(jumble_row_builder *builder, const char *text, size_t size)
{
    char *room = jumble_put_room(builder, size);
    if (room && size > 0)
        memcpy(room, text, size);
}

void jumble_rows_warn(jumble_row_builder *builder, const char *format, ...)
{
    jumble_error warning;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning.message, sizeof warning.message, format, arguments);
    va_end(arguments);
    jumble_error_set(&warning, JUMBLE_OK, "%s", warning.message);
    size_t *count = &builder->rows.warning_count;
    if (*count == JUMBLE_MAX_WARNINGS)
        return;
    builder->warnings[*count] = strdup(warning.message);
    builder->has_failed |= !builder->warnings[(*count)++];
}

void jumble_warn_of_limit(jumble_row_builder *builder, uint64_t limit, const char *label)
{
    jumble_rows_warn(builder, "--limit %" PRIu64 " cut off further %s%.100s", limit,
                     label ? "matches of " : "regions", label ? label : "");
}

void jumble_rows_explain(jumble_row_builder *builder, jumble_explanation explanation)
{
    size_t *count = &builder->rows.explanation_count;
    if (jumble_reserve(&builder->explanations, &builder->explanation_capacity, *count + 1,
                       sizeof explanation))
        builder->explanations[(*count)++] = explanation;
    else
        builder->has_failed = true;
}

jumble_status jumble_rows_finish(jumble_row_builder *builder, jumble_error *error)
{
    jumble_rows *rows = &builder->rows;
    for (size_t i = 0; i < rows->column_count; i++) {
        jumble_column *column = &builder->columns[i];
        const jumble_cells_of_column *cells = builder->cells[i];
        if (column->type == JUMBLE_COLUMN_NUMBER) {
            column->numbers = cells->numbers;
        } else if (column->type != JUMBLE_COLUMN_TEXT) {
            column->wholes = cells->wholes;
        } else {
            column->characters = (const char *)cells->characters.data;
            column->ends = cells->wholes;
            column->text_count = cells->text_count;
            column->picks =
                cells->text_count > 1 && cells->text_count < rows->count ? cells->picks : NULL;
        }
    }
    rows->columns = builder->columns;
    rows->warnings = (const char *const *)builder->warnings;
    rows->explanations = builder->explanations;
    return builder->has_failed ? JUMBLE_NO_MEMORY(error) : JUMBLE_OK;
}

void jumble_rows_clear(jumble_row_builder *builder)
{
    jumble_rows *rows = &builder->rows;
    for (size_t i = 0; i < rows->column_count; i++) {
        jumble_cells_of_column *cells = builder->cells[i];
        cells->characters.size = cells->text_count = 0;
        memset(cells->recent, 0, sizeof cells->recent);
    }
    while (rows->warning_count > 0)
        free(builder->warnings[--rows->warning_count]);
    rows->count = rows->explanation_count = builder->text_bytes = builder->next = 0;
}

void jumble_rows_free(jumble_row_builder *builder)
{
    jumble_rows_clear(builder);
    for (size_t i = 0; i < builder->rows.column_count; i++) {
        jumble_buffer_free(&builder->cells[i]->characters);
        free(builder->cells[i]);
    }
    free(builder->explanations);
    *builder = (jumble_row_builder){0};
}
